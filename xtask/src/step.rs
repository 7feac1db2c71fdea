// SPDX-License-Identifier: MIT OR GPL-2.0

//! Runs one step of a task: it shows progress, keeps a log, and says what to do if it fails.

use crate::time_report;
use anyhow::{bail, Context, Result};
use std::{
    fs::{self, File},
    path::{Path, PathBuf},
    process::{Command, Stdio},
    thread,
    time::{Duration, Instant},
};
use virtual_tv::repository;

const PROGRESS_PERIOD: Duration = Duration::from_secs(15);
const LINES_SHOWN: usize = 60;

pub(crate) struct Step<'a> {
    /// What is being done, as a sentence without its full stop.
    pub title: &'a str,
    /// What to do if it fails.
    pub advice: &'a str,
}

impl Step<'_> {
    /// Runs `command` with its output in a log, whose last line is shown now and then.
    pub(crate) fn run(&self, command: &mut Command) -> Result<()> {
        eprintln!("==> {}", self.title);
        let path = self.log_path();
        fs::create_dir_all(path.parent().unwrap_or(&path))?;
        let log = File::create(&path)?;
        command
            .stdin(Stdio::null())
            .stdout(log.try_clone()?)
            .stderr(log);
        let mut child = command
            .spawn()
            .with_context(|| self.cannot_start(command))?;

        let start = Instant::now();
        let mut next_report = PROGRESS_PERIOD;
        let status = loop {
            if let Some(status) = child.try_wait()? {
                break status;
            }
            if start.elapsed() > next_report {
                next_report += PROGRESS_PERIOD;
                eprintln!(
                    "    {:>4} s  {:.90}",
                    start.elapsed().as_secs(),
                    tail(&path, 1).trim()
                );
            }
            thread::sleep(Duration::from_millis(20));
        };
        time_report::record_step(self.name(), start.elapsed());
        if !status.success() {
            eprintln!("{}", tail(&path, LINES_SHOWN));
            bail!(
                "{} failed. {}\nThe whole log is {}",
                self.title,
                self.advice,
                path.display()
            );
        }
        Ok(())
    }

    /// Runs `command` on this process's terminal.
    pub(crate) fn run_visibly(&self, command: &mut Command) -> Result<()> {
        eprintln!("==> {}", self.title);
        let start = Instant::now();
        let status = command.status();
        time_report::record_step(self.name(), start.elapsed());
        if !status
            .with_context(|| self.cannot_start(command))?
            .success()
        {
            bail!("{} failed. {}", self.title, self.advice);
        }
        Ok(())
    }

    fn cannot_start(&self, command: &Command) -> String {
        format!("cannot start {:?}. {}", command.get_program(), self.advice)
    }

    /// The title, without its estimate of the time.
    fn name(&self) -> &str {
        self.title.split(" (").next().unwrap_or_default()
    }

    fn log_path(&self) -> PathBuf {
        let name = self.name().to_lowercase();
        let name = name.replace(|c: char| !c.is_alphanumeric(), "-");
        repository().join(format!("target/logs/{name}.log"))
    }
}

fn tail(path: &Path, count: usize) -> String {
    let bytes = fs::read(path).unwrap_or_default();
    let text = String::from_utf8_lossy(&bytes);
    let lines: Vec<_> = text.lines().collect();
    lines[lines.len().saturating_sub(count)..].join("\n")
}
