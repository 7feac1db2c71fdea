// SPDX-License-Identifier: MIT OR GPL-2.0

//! A trace instance of our own, so that nobody else's tracing is disturbed.

use anyhow::{Context, Result};
use nix::fcntl::OFlag;
use std::{
    fs::{self, File},
    io::{ErrorKind, Read},
    os::unix::fs::OpenOptionsExt,
    path::PathBuf,
    process,
};

const INSTANCES: &str = "/sys/kernel/tracing/instances";

/// A kernel that lacks one of these subsystems has no panel wired through it.
const EVENTS: [&str; 7] = [
    "panel_tv/panel_tv_signal",
    "gpio/gpio_value",
    "regulator/regulator_enable_complete",
    "regulator/regulator_disable_complete",
    "pwm/pwm_apply",
    "i2c/i2c_write",
    "i2c/i2c_read",
];

/// It records from its creation until it is dropped.
pub(super) struct Instance {
    // The kernel refuses to remove an instance whose pipe is open, so this is dropped first.
    pipe: File,
    _folder: Folder,
    unfinished: Vec<u8>,
}

struct Folder(PathBuf);

impl Instance {
    pub(super) fn create() -> Result<Self> {
        let path = PathBuf::from(format!("{INSTANCES}/panelctl-{}", process::id()));
        fs::create_dir(&path).with_context(|| {
            format!("cannot trace in {INSTANCES}; that takes root, and tracefs mounted")
        })?;
        let folder = Folder(path);
        let set = |name: &str, value| {
            fs::write(folder.0.join(name), value).with_context(|| format!("cannot set {name}"))
        };
        set("trace_clock", "mono")?;
        for (index, event) in EVENTS.iter().enumerate() {
            let file = format!("events/{event}/enable");
            if index == 0 || folder.0.join(&file).exists() {
                set(&file, "1")?;
            }
        }
        // An instance starts with the options of the top one, and these change the format.
        for (option, value) in [
            ("latency-format", "0"),
            ("context-info", "1"),
            ("raw", "0"),
            ("hex", "0"),
            ("bin", "0"),
            ("fields", "0"),
        ] {
            // An older kernel lacks `fields`.
            let file = format!("options/{option}");
            if folder.0.join(&file).exists() {
                set(&file, value)?;
            }
        }
        let pipe = File::options()
            .read(true)
            .custom_flags(OFlag::O_NONBLOCK.bits())
            .open(folder.0.join("trace_pipe"))?;
        Ok(Self {
            pipe,
            _folder: folder,
            unfinished: Vec::new(),
        })
    }

    /// The whole lines that have come since the last call.
    pub(super) fn read_lines(&mut self) -> Result<String> {
        match self.pipe.read_to_end(&mut self.unfinished) {
            Err(error) if error.kind() != ErrorKind::WouldBlock => return Err(error.into()),
            _ => {}
        }
        let end = self
            .unfinished
            .iter()
            .rposition(|byte| *byte == b'\n')
            .map_or(0, |at| at + 1);
        let lines: Vec<_> = self.unfinished.drain(..end).collect();
        Ok(String::from_utf8_lossy(&lines).into())
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        if let Err(error) = fs::remove_dir(&self.0) {
            eprintln!("panelctl: cannot remove {}: {error}", self.0.display());
        }
    }
}
