// SPDX-License-Identifier: MIT OR GPL-2.0

//! A panel under the kernel driver.

mod attribute;
mod i2c;

use super::{
    pinned_duty, Description, Dimming, Faults, Hardware, Scale, Status, Supported, VcomChip,
};
use crate::wait::readable::Source;
use attribute::Attribute;
use nix::sys::epoll::{Epoll, EpollCreateFlags, EpollEvent, EpollFlags};
use panel_spec::{panels, sequencer::Service, Panel};
use std::{
    fs,
    future::Future,
    io,
    os::{
        fd::{AsFd, BorrowedFd},
        unix::fs::MetadataExt,
    },
    path::Path,
    pin::Pin,
    time::Duration,
};
use stereo_sync::{Frames, Link, PanelLink};

const POWER_ON: u32 = 0;
const POWER_OFF: u32 = 4;

pub struct SysfsPanel {
    description: Description,
    state: Attribute,
    fault: Attribute,
    link: Attribute,
    mode: Attribute,
    duty: Attribute,
    brightness: Attribute,
    power: Attribute,
    power_ups: Attribute,
    /// An older driver lacks these three.
    retry: Option<Attribute>,
    faults: Option<Attribute>,
    standby: Option<Attribute>,
    local_dimming: Option<Attribute>,
    /// Only where local dimming can take the PWM away.
    dimmer: Option<Attribute>,
    vcom_adjust: Option<Attribute>,
    burn_in: Option<Attribute>,
    i2c_bus: Option<u32>,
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
        let table = panels::find(&model).ok();
        let scale = match of_panel("converter")?.read_converter()? {
            Some(converter) => Scale::of_converter(converter),
            None => Scale::of_board(
                of_backlight("max_brightness")?.read()?,
                of_backlight("scale")?.read::<String>()? != "non-linear",
            ),
        };
        let converter = scale.converter;
        let needs_full_duty = converter.is_some_and(|it| it.local_dimming_needs_full_duty);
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
            device: panel.into(),
            functions: supported(panel, table, needs_full_duty)?,
        };

        let changes = Epoll::new(EpollCreateFlags::EPOLL_CLOEXEC)?;
        let watched = [
            "state",
            "fault",
            "link",
            "mode",
            "duty",
            "local_dimming",
            "burn_in",
            "standby",
        ]
        .into_iter()
        .filter(|name| panel.join(name).exists())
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
            power_ups: of_panel("power_ups")?,
            retry: Attribute::optional(panel, "retry", true)?,
            faults: Attribute::optional(panel, "faults", false)?,
            standby: Attribute::optional(panel, "standby", true)?,
            local_dimming: Attribute::optional(panel, "local_dimming", true)?,
            dimmer: Attribute::optional(panel, "dimmer", false)?.filter(|_| needs_full_duty),
            vcom_adjust: Attribute::optional(panel, "vcom_adjust", true)?,
            burn_in: Attribute::optional(panel, "burn_in", true)?,
            i2c_bus: Attribute::optional(panel, "i2c_bus", false)?
                .map(|it| it.read())
                .transpose()?,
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
            local_dimming: is_set(self.local_dimming.as_ref())?,
            burn_in: is_set(self.burn_in.as_ref())?,
            power_ups: self.power_ups.read()?,
        })
    }

    fn retry_seconds(&self) -> io::Result<u32> {
        self.retry.as_ref().map_or(Ok(0), Attribute::read)
    }

    fn retry(&self) -> io::Result<()> {
        self.retry.as_ref().map_or(Ok(()), |it| it.write(1))
    }

    fn faults(&self) -> io::Result<Faults> {
        let faults = self.faults.as_ref();
        faults.map_or(Ok(Faults::default()), Attribute::read_faults)
    }

    fn is_in_standby(&self) -> io::Result<bool> {
        is_set(self.standby.as_ref())
    }

    fn set_standby(&self, standby: bool) -> io::Result<()> {
        match &self.standby {
            Some(attribute) => attribute.write(u8::from(standby)),
            None if standby => {
                let why = "the kernel module is older than paneld, and has no standby";
                Err(io::Error::new(io::ErrorKind::Unsupported, why))
            }
            None => Ok(()),
        }
    }

    fn level(&self) -> io::Result<u32> {
        self.brightness.read()
    }

    fn set_level(&self, level: u32) -> io::Result<()> {
        self.brightness
            .write(level)
            .map_err(|error| match error.kind() {
                io::ErrorKind::Unsupported => pinned_duty(),
                _ => error,
            })
    }

    fn dimming(&self) -> Dimming {
        let dimmer = self.dimmer.as_ref().and_then(|it| it.read::<String>().ok());
        match dimmer.as_deref() {
            Some("i2c") => Dimming::I2c,
            Some("none") => Dimming::None,
            _ => Dimming::Direct,
        }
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

    fn set_local_dimming(&self, on: bool) -> io::Result<()> {
        let attribute = self
            .local_dimming
            .as_ref()
            .ok_or(io::ErrorKind::Unsupported)?;
        attribute
            .write(u8::from(on))
            .map_err(|error| match error.kind() {
                kind @ io::ErrorKind::Unsupported => io::Error::new(
                    kind,
                    "the board leaves LD_EN open, so local dimming is always on",
                ),
                _ => error,
            })
    }

    fn transfer(&self, address: u8, written: &[u8], read: &mut [u8]) -> io::Result<()> {
        i2c::transfer(
            self.i2c_bus.ok_or(io::ErrorKind::Unsupported)?,
            address,
            written,
            read,
        )
    }

    fn lease(&self, service: Service, length: Duration) -> io::Result<()> {
        let (attribute, count) = match service {
            Service::VcomAdjustment => (&self.vcom_adjust, length.as_millis()),
            Service::BurnIn => (&self.burn_in, length.as_secs().into()),
        };
        attribute.as_ref().map_or(Ok(()), |it| it.write(count))
    }

    fn is_adjusting(&self) -> io::Result<bool> {
        Ok(self.vcom_adjust.is_none() || is_set(self.vcom_adjust.as_ref())?)
    }

    fn open_stereo(&self, _: Frames) -> io::Result<Box<dyn Link>> {
        Ok(Box::new(PanelLink::open(&self.description.device)?))
    }
}

/// The driver has an attribute for each function that the board wires.
fn supported(panel: &Path, table: Option<&Panel>, needs_full_duty: bool) -> io::Result<Supported> {
    let (has, open) = (
        |name| panel.join(name).exists(),
        |name| Attribute::open(panel, name, false),
    );
    let vcom = || {
        let address: String = open("vcom_address")?.read()?;
        io::Result::Ok(VcomChip {
            address: u8::from_str_radix(address.trim_start_matches("0x"), 16)
                .map_err(io::Error::other)?,
            banks: table.map_or(1, |panel| panel.vcom_banks),
            burns: open("vcom_burns")?.read()?,
        })
    };
    Ok(Supported {
        local_dimming: has("local_dimming"),
        local_dimming_pins_duty: needs_full_duty && !has("of_node/innolux,dimming-command"),
        demo_register: table
            .and_then(|panel| panel.demo_register)
            .filter(|_| has("i2c_bus")),
        vcom: has("vcom_chip").then(vcom).transpose()?,
        stereo: has("eye"),
        burn_in: has("burn_in"),
    })
}

fn is_set(attribute: Option<&Attribute>) -> io::Result<bool> {
    attribute.map_or(Ok(false), |it| Ok(it.read::<u8>()? != 0))
}

struct Changes(Epoll);

impl AsFd for Changes {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0 .0.as_fd()
    }
}
