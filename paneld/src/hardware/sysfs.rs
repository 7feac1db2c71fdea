// SPDX-License-Identifier: MIT OR GPL-2.0

//! A panel under the kernel driver.

use super::{Description, Hardware, Scale, Status};
use crate::waiting::Source;
use nix::sys::epoll::{Epoll, EpollCreateFlags, EpollEvent, EpollFlags};
use panel_spec::panels;
use paneld_interfaces::Mode;
use std::{
    fs::{self, File},
    future::Future,
    io,
    os::{
        fd::{AsFd, BorrowedFd},
        unix::fs::{FileExt, MetadataExt},
    },
    path::Path,
    pin::Pin,
    str::FromStr,
};

const POWER_ON: u32 = 0;
const POWER_OFF: u32 = 4;

/// The attributes stay open, so that a read or a write is one system call.
pub struct SysfsPanel {
    description: Description,
    state: Attribute,
    fault: Attribute,
    link: Attribute,
    mode: Attribute,
    duty: Attribute,
    brightness: Attribute,
    power: Attribute,
    /// These are only watched: reading a file clears its notification.
    _watched: Vec<Attribute>,
    changes: Source<Changes>,
}

impl SysfsPanel {
    pub fn open(panel: &Path) -> io::Result<Self> {
        let of_panel = |name| Attribute::open(panel, name, false);
        // The driver names the backlight, so that another display's is never taken for it.
        let backlight_name: String = of_panel("backlight_name")?.read()?;
        let backlight = Path::new("/sys/class/backlight").join(&backlight_name);
        let of_backlight = |name| Attribute::open(&backlight, name, false);

        let model_file = of_panel("model")?;
        let model: String = model_file.read()?;
        let scale = match panels::find(&model).ok().and_then(|panel| panel.converter) {
            Some(converter) => Scale::of_converter(converter),
            None => Scale::of_board(
                of_backlight("max_brightness")?.read()?,
                of_backlight("scale")?.read::<String>()? != "non-linear",
            ),
        };
        // The driver creates its files at each probe, and sysfs does not use an inode number twice.
        let boot = fs::read_to_string("/proc/sys/kernel/random/boot_id")?;
        let description = Description {
            name: panel
                .file_name()
                .unwrap_or_default()
                .to_string_lossy()
                .into(),
            instance: format!("{}/{}", boot.trim(), model_file.file.metadata()?.ino()),
            backlight: Some(backlight_name),
            model,
            modes: of_panel("modes")?.read_modes()?,
            scale,
        };

        let changes = Epoll::new(EpollCreateFlags::EPOLL_CLOEXEC)?;
        let watched = ["state", "fault", "link", "mode", "duty"]
            .into_iter()
            .map(of_panel);
        // The backlight class notifies this one, and not `brightness`.
        let watched = watched
            .chain([of_backlight("actual_brightness")])
            .collect::<io::Result<Vec<_>>>()?;
        for attribute in &watched {
            changes.add(
                &attribute.file,
                EpollEvent::new(EpollFlags::EPOLLPRI | EpollFlags::EPOLLET, 0),
            )?;
        }
        Ok(Self {
            description,
            state: of_panel("state")?,
            fault: of_panel("fault")?,
            link: of_panel("link")?,
            mode: of_panel("mode")?,
            duty: of_panel("duty")?,
            brightness: Attribute::open(&backlight, "brightness", true)?,
            power: Attribute::open(&backlight, "bl_power", true)?,
            _watched: watched,
            changes: Source::new(Changes(changes))?,
        })
    }
}

impl Hardware for SysfsPanel {
    fn description(&self) -> &Description {
        &self.description
    }

    fn status(&self) -> io::Result<Status> {
        let (state, scale) = (self.state.read::<String>()?, self.description.scale);
        let level = match scale.converter {
            Some(_) => self.duty.read()?,
            None if state == "on" && self.is_powered()? => self.level()?,
            None => 0,
        };
        Ok(Status {
            state,
            fault: self.fault.read()?,
            link: self.link.read()?,
            mode: self.mode.read_modes()?.pop().unwrap_or_default(),
            duty: 100.0 * f64::from(level) / f64::from(scale.max),
        })
    }

    fn level(&self) -> io::Result<u32> {
        self.brightness.read()
    }

    fn set_level(&self, level: u32) -> io::Result<()> {
        self.brightness
            .write(level)
            .map_err(|error| match error.kind() {
                io::ErrorKind::Unsupported => {
                    io::Error::new(error.kind(), "local dimming holds the PWM at 100 %")
                }
                _ => error,
            })
    }

    fn is_powered(&self) -> io::Result<bool> {
        Ok(self.power.read::<i64>()? == i64::from(POWER_ON))
    }

    fn set_powered(&self, powered: bool) -> io::Result<()> {
        self.power.write(if powered { POWER_ON } else { POWER_OFF })
    }

    fn changed(&self) -> Pin<Box<dyn Future<Output = ()> + Send + '_>> {
        Box::pin(async {
            // Which attribute it was does not matter.
            let any = |changes: &Changes| {
                changes
                    .0
                    .wait(&mut [EpollEvent::empty(); 8], 0u8)
                    .ok()
                    .filter(|count| *count > 0)
            };
            if self.changes.next(any).await.is_err() {
                std::future::pending().await
            }
        })
    }
}

struct Changes(Epoll);

impl AsFd for Changes {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0 .0.as_fd()
    }
}

struct Attribute {
    name: &'static str,
    file: File,
}

impl Attribute {
    fn open(dir: &Path, name: &'static str, writable: bool) -> io::Result<Self> {
        let file = File::options()
            .read(true)
            .write(writable)
            .open(dir.join(name))?;
        Ok(Self { name, file })
    }

    fn read<T: FromStr>(&self) -> io::Result<T> {
        let mut page = [0; 4096];
        let count = self.file.read_at(&mut page, 0)?;
        let text = String::from_utf8_lossy(&page[..count]);
        text.trim().parse().map_err(|_| malformed(self.name, &text))
    }

    fn read_modes(&self) -> io::Result<Vec<Mode>> {
        let text: String = self.read()?;
        let parse = |line| parse_mode(line).ok_or_else(|| malformed(self.name, line));
        text.lines().map(parse).collect()
    }

    fn write(&self, value: u32) -> io::Result<()> {
        self.file.write_all_at(value.to_string().as_bytes(), 0)
    }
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
