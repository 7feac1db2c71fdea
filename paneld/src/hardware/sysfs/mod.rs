// SPDX-License-Identifier: MIT OR GPL-2.0

//! A panel under the kernel driver.

mod i2c;

use super::{pinned_duty, Description, Hardware, Power, Scale, Status, Supported, VcomChip};
use crate::wait::readable::Source;
use nix::sys::epoll::{Epoll, EpollCreateFlags, EpollEvent, EpollFlags};
use panel_spec::{
    panels,
    sequencer::{Service, State},
};
use panel_sysfs::{Access, Backlight, Device, Dimming, Faults};
use std::{
    fs::{self, File},
    future::Future,
    io,
    os::fd::{AsFd, BorrowedFd},
    path::Path,
    pin::Pin,
    time::Duration,
};
use stereo_sync::{Frames, Link, PanelLink};

pub(super) struct SysfsPanel {
    description: Description,
    device: Device,
    backlight: Backlight,
    /// Local dimming can take the PWM away.
    needs_full_duty: bool,
    i2c_bus: Option<u32>,
    _watched: Vec<File>,
    changes: Source<Changes>,
}

impl SysfsPanel {
    pub(super) fn open(path: &Path) -> io::Result<Self> {
        let device = Device::open(path, Access::Write)?;
        let (backlight, model, converter) =
            (device.backlight()?, device.model()?, device.converter()?);
        let needs_full_duty = converter.is_some_and(|it| it.local_dimming_needs_full_duty);
        let (table, i2c_bus) = (panels::find(&model).ok(), device.i2c_bus()?);
        let functions = Supported {
            local_dimming: device.local_dimming()?.is_some(),
            local_dimming_pins_duty: needs_full_duty && !device.has_dimming_command(),
            demo_register: i2c_bus.and(table).and_then(|it| it.demo_register),
            vcom: device.vcom_chip()?.map(|(address, burns)| VcomChip {
                address,
                banks: table.map_or(1, |it| it.vcom_banks),
                burns,
            }),
            stereo: device.has_stereo(),
            burn_in: device.is_running(Service::BurnIn)?.is_some(),
        };
        let boot = fs::read_to_string("/proc/sys/kernel/random/boot_id")?;
        let unkept_rules = device.unkept_rules()?;
        let power = Power {
            stays_on_in_standby: device.has_request_lines() || !unkept_rules.is_empty(),
            unkept_rules,
        };
        let description = Description {
            name: device.name(),
            instance: format!("{}/{}", boot.trim(), device.probe_id()?),
            backlight: Some(backlight.name.clone()),
            model,
            modes: device.modes()?,
            scale: match converter {
                Some(converter) => Scale::of_converter(converter),
                None => Scale::of_board(backlight.max_level()?, backlight.is_linear()?),
            },
            device: path.into(),
            functions,
            power,
        };

        let (changes, mut watched) = (
            Epoll::new(EpollCreateFlags::EPOLL_CLOEXEC)?,
            device.notified()?,
        );
        watched.push(backlight.notified()?);
        for file in &watched {
            changes.add(
                file,
                EpollEvent::new(EpollFlags::EPOLLPRI | EpollFlags::EPOLLET, 0),
            )?;
        }
        Ok(Self {
            description,
            device,
            backlight,
            needs_full_duty,
            i2c_bus,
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
        let (device, scale) = (&self.device, self.description.scale);
        let (state, fault) = device.state()?;
        let level = match scale.converter {
            Some(_) => device.duty()?.hundredths(),
            None if state.is(State::On) && self.is_powered()? => self.level()?,
            None => 0,
        };
        Ok(Status {
            state,
            fault,
            link: device.link()?,
            mode: device.mode()?.unwrap_or_default(),
            duty: 100.0 * f64::from(level) / f64::from(scale.max),
            local_dimming: device.local_dimming()?.unwrap_or(false),
            burn_in: device.is_running(Service::BurnIn)?.unwrap_or(false),
            power_ups: device.power_ups()?,
        })
    }

    fn retry_seconds(&self) -> io::Result<u32> {
        self.device.retry_seconds()
    }

    fn retry(&self) -> io::Result<()> {
        self.device.retry()
    }

    fn faults(&self) -> io::Result<Faults> {
        self.device.faults()
    }

    fn is_in_standby(&self) -> io::Result<bool> {
        self.device.is_in_standby()
    }

    fn set_standby(&self, standby: bool) -> io::Result<()> {
        self.device.set_standby(standby)
    }

    fn level(&self) -> io::Result<u32> {
        self.backlight.level()
    }

    fn set_level(&self, level: u32) -> io::Result<()> {
        let set = self.backlight.set_level(level);
        set.map_err(|error| match error.kind() {
            io::ErrorKind::Unsupported => pinned_duty(),
            _ => error,
        })
    }

    fn dimming(&self) -> Dimming {
        let dimming = self.needs_full_duty.then(|| self.device.dimming());
        dimming.and_then(Result::ok).unwrap_or(Dimming::Direct)
    }

    fn is_powered(&self) -> io::Result<bool> {
        self.backlight.is_powered()
    }

    fn set_powered(&self, powered: bool) -> io::Result<()> {
        self.backlight.set_powered(powered)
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
        self.device.set_local_dimming(on)
    }

    fn transfer(&self, address: u8, written: &[u8], read: &mut [u8]) -> io::Result<()> {
        let bus = self.i2c_bus.ok_or(io::ErrorKind::Unsupported)?;
        i2c::transfer(bus, address, written, read)
    }

    fn lease(&self, service: Service, length: Duration) -> io::Result<()> {
        self.device.lease(service, length)
    }

    fn is_adjusting(&self) -> io::Result<bool> {
        Ok(self
            .device
            .is_running(Service::VcomAdjustment)?
            .unwrap_or(true))
    }

    fn open_stereo(&self, _: Frames) -> io::Result<Box<dyn Link>> {
        Ok(Box::new(PanelLink::open(&self.device)?))
    }
}

struct Changes(Epoll);

impl AsFd for Changes {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0 .0.as_fd()
    }
}
