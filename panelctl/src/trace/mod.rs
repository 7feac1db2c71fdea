// SPDX-License-Identifier: MIT OR GPL-2.0

//! `panelctl trace`. It needs root and the driver, and no daemon.

mod instance;
mod signals;

use crate::interruption::interruption;
use anyhow::{Context, Result};
use futures_lite::future;
use instance::Instance;
use nix::time::{clock_gettime, ClockId};
use panel_capture::{VcdWriter, VideoSource};
use panel_judge::{ftrace, Channel, Event};
use signals::Signals;
use std::{fs::File, io::BufWriter, path::PathBuf, process::ExitCode, time::Duration};
use tokio::{process::Command, time};

const READ_PERIOD: Duration = Duration::from_millis(100);

#[derive(clap::Args)]
pub(crate) struct Options {
    /// The file to write
    #[arg(default_value = "panel.vcd")]
    file: PathBuf,

    /// Stop after this long [default: at Ctrl-C, or a second after COMMAND has ended]
    #[arg(long, value_parser = clap::value_parser!(u32).range(1..))]
    seconds: Option<u32>,

    /// A GPIO that the kernel writes for VIDEO or BLON, by its number in the gpio_value tracepoint
    #[arg(long, value_name = "NUMBER=SIGNAL", value_parser = parse_gpio)]
    gpio: Vec<(u32, Channel)>,

    /// Run this while recording
    #[arg(last = true)]
    command: Vec<String>,
}

impl Options {
    #[tokio::main(flavor = "current_thread")]
    pub(crate) async fn run(self, number: Option<u32>) -> Result<ExitCode> {
        let panel = crate::panels::bound(number)?;
        let interrupted = interruption()?;
        let mut instance = Instance::create()?;
        let start = now()?;
        let Signals { wiring, levels } = Signals::read(&panel, &self.gpio)?;

        let mut child = match &self.command[..] {
            [] => None,
            [program, arguments @ ..] => {
                let child = Command::new(program)
                    .args(arguments)
                    .kill_on_drop(true)
                    .spawn();
                Some(child.with_context(|| format!("cannot run {program:?}"))?)
            }
        };
        let name = self.file.display();
        let file = File::create(&self.file).with_context(|| format!("cannot write {name}"))?;
        let video = match self.gpio.iter().any(|it| it.1 == Channel::Video) {
            true => VideoSource::Link,
            false => VideoSource::Calls,
        };
        let mut vcd = VcdWriter::new(BufWriter::new(file), &levels, video)?;
        eprintln!("recording into {name}; Ctrl-C ends it");

        let ended = async {
            let Some(child) = &mut child else {
                return future::pending().await;
            };
            // Its status is its own affair. The converter goes off after the call that it made
            // last.
            let _ = child.wait().await;
            time::sleep(Duration::from_secs(1)).await;
        };
        let timed_out = time::sleep(Duration::from_secs(self.seconds.unwrap_or(u32::MAX).into()));
        let mut stop = Box::pin(future::or(interrupted, future::or(ended, timed_out)));
        let mut count = 0;
        loop {
            let stopping = time::timeout(READ_PERIOD, &mut stop).await.is_ok();
            let end = now()?;
            for (time, event) in ftrace::parse(&instance.read_lines()?, &wiring)? {
                count += u64::from(!matches!(event, Event::Pin(pin, _) if !pin.is_input()));
                vcd.event(time.saturating_sub(start), event)?;
            }
            if stopping {
                vcd.finish(end - start)
                    .with_context(|| format!("cannot write {name}"))?;
                eprintln!(
                    "recorded {count} events in {:.1} s",
                    (end - start).as_secs_f64()
                );
                return Ok(ExitCode::SUCCESS);
            }
        }
    }
}

fn now() -> Result<Duration> {
    Ok(clock_gettime(ClockId::CLOCK_MONOTONIC)?.into())
}

fn parse_gpio(text: &str) -> Result<(u32, Channel)> {
    let (number, name) = text.split_once('=').unwrap_or_default();
    let channel = Channel::named(name).filter(|it| matches!(it, Channel::Video | Channel::Light));
    number
        .parse()
        .ok()
        .zip(channel)
        .context("expected a number and VIDEO or BLON, such as 514=VIDEO")
}
