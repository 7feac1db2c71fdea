// SPDX-License-Identifier: MIT OR GPL-2.0

//! A panel under the kernel driver.

use super::{Description, Hardware, Scale, Status};
use panel_spec::panels;
use paneld_interfaces::Mode;
use std::{
    fs, io,
    path::{Path, PathBuf},
    str::FromStr,
};

pub struct SysfsPanel {
    description: Description,
    panel: PathBuf,
    backlight: PathBuf,
}

impl SysfsPanel {
    pub fn open(panel: &Path) -> io::Result<Self> {
        let model: String = read(panel, "model")?;
        // The driver names the backlight, so that another display's is never taken for it.
        let backlight =
            Path::new("/sys/class/backlight").join(read::<String>(panel, "backlight_name")?);
        let scale = match panels::find(&model).ok().and_then(|panel| panel.converter) {
            Some(converter) => Scale::of_converter(converter),
            None => Scale {
                min: 1,
                max: read::<u32>(&backlight, "max_brightness")?.max(1),
                linear: read::<String>(&backlight, "scale")? != "non-linear",
                converter: None,
            },
        };
        let modes = read_modes(panel, "modes")?;
        Ok(Self {
            description: Description {
                model,
                modes,
                scale,
            },
            panel: panel.into(),
            backlight,
        })
    }
}

impl Hardware for SysfsPanel {
    fn description(&self) -> &Description {
        &self.description
    }

    fn status(&self) -> io::Result<Status> {
        Ok(Status {
            state: read(&self.panel, "state")?,
            fault: read(&self.panel, "fault")?,
            link: read(&self.panel, "link")?,
            mode: read_modes(&self.panel, "mode")?.pop().unwrap_or_default(),
        })
    }

    fn level(&self) -> io::Result<u32> {
        read(&self.backlight, "brightness")
    }

    fn set_level(&self, level: u32) -> io::Result<()> {
        fs::write(self.backlight.join("brightness"), level.to_string())
    }
}

fn read<T: FromStr>(dir: &Path, name: &str) -> io::Result<T> {
    let text = fs::read_to_string(dir.join(name))?;
    text.trim().parse().map_err(|_| malformed(name, &text))
}

fn read_modes(dir: &Path, name: &str) -> io::Result<Vec<Mode>> {
    let text: String = read(dir, name)?;
    let parse = |line| parse_mode(line).ok_or_else(|| malformed(name, line));
    text.lines().map(parse).collect()
}

fn parse_mode(line: &str) -> Option<Mode> {
    let mut words = line.split(' ');
    let clock_khz = (words.next()?.parse::<f64>().ok()? * 1000.0).round() as u32;
    let mut number = || words.next()?.parse().ok();
    Some(Mode {
        clock_khz,
        hdisplay: number()?,
        hsync_start: number()?,
        hsync_end: number()?,
        htotal: number()?,
        vdisplay: number()?,
        vsync_start: number()?,
        vsync_end: number()?,
        vtotal: number()?,
        lanes: words.next()?.strip_prefix("lanes=")?.parse().ok()?,
        stereo: words.clone().any(|word| word == "stereo"),
        preferred: words.any(|word| word == "preferred"),
    })
}

fn malformed(name: &str, text: &str) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, format!("{name} holds {text:?}"))
}
