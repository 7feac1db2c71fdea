// SPDX-License-Identifier: MIT OR GPL-2.0

//! How long each guest took to boot and to be used, so that a run can say where its time went.

use std::{
    env,
    fs::{self, File},
    io::Write,
    path::Path,
    thread,
    time::Duration,
    time::Instant,
};

/// How long to wait for anything that should happen, even on a slow and busy machine.
pub(crate) const PATIENCE: Duration = Duration::from_secs(300);

/// Names the file to which each guest adds a line when it ends.
pub const VARIABLE: &str = "PANELD_TIMES";

/// One guest's line in that file.
pub struct Life {
    pub test: String,
    pub systemd: bool,
    pub boot_seconds: f64,
    pub seconds: f64,
}

/// The guests in `file`. If there were none, it does not exist.
pub fn read(file: &Path) -> Vec<Life> {
    let life = |line: &str| {
        let mut fields = line.split('\t');
        Some(Life {
            test: fields.next()?.into(),
            systemd: fields.next()? == "systemd",
            boot_seconds: fields.next()?.parse().ok()?,
            seconds: fields.next()?.parse().ok()?,
        })
    };
    let text = fs::read_to_string(file).unwrap_or_default();
    text.lines().filter_map(life).collect()
}

/// Times a guest until this is dropped.
pub(crate) struct Times {
    systemd: bool,
    start: Instant,
    boot_seconds: f64,
}

impl Times {
    pub(crate) fn start(systemd: bool) -> Self {
        Self {
            systemd,
            start: Instant::now(),
            boot_seconds: 0.0,
        }
    }

    pub(crate) fn note_booted(&mut self) {
        self.boot_seconds = self.start.elapsed().as_secs_f64();
    }
}

impl Drop for Times {
    fn drop(&mut self) {
        let Some(path) = env::var_os(VARIABLE) else {
            return;
        };
        // A test's thread has the test's name.
        let line = format!(
            "{}\t{}\t{:.1}\t{:.1}\n",
            thread::current().name().unwrap_or_default(),
            if self.systemd { "systemd" } else { "driver" },
            self.boot_seconds,
            self.start.elapsed().as_secs_f64()
        );
        let file = File::options().create(true).append(true).open(path);
        if let Err(error) = file.and_then(|mut file| file.write_all(line.as_bytes())) {
            eprintln!("cannot record a guest's times: {error}");
        }
    }
}
