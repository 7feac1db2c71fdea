// SPDX-License-Identifier: MIT OR GPL-2.0

//! A panel in this process. It runs the driver's own sequencer, and powers on by itself.

mod vcom;

use super::{
    pinned_duty, Description, Dimming, Faults, Hardware, Scale, Status, Supported, VcomChip,
};
use crate::{store::versioned, wait::timers::sleep_until};
use anyhow::{Context, Result};
use nix::errno::Errno;
use panel_spec::{
    sequencer::{Action, Admission, Board, Inputs, Outputs, Sequencer, Service, Setup},
    Duty, Mode, Panel, Pin, Pins,
};
use panel_sysfs::Word;
use paneld_common::lock;
use std::{
    future::Future,
    io,
    path::Path,
    sync::{Mutex, MutexGuard},
    thread,
    time::{Duration, SystemTime},
};
use stereo_sync::{Frames, Link, TimerLink};
use tokio::time::Instant;
use vcom::SimulatedChip;

/// The burns that a board allows unless it says otherwise.
const BURNS: u32 = 16;

/// The levels of the backlight that the simulated board gives an open cell.
const BOARD_LEVELS: u32 = 1000;

pub(crate) struct SimulatedPanel {
    description: Description,
    board: Board,
    mode: Mode,
    /// The origin of the sequencer's time.
    start: Instant,
    inner: Mutex<Inner>,
}

struct Inner {
    sequencer: Sequencer,
    level: u32,
    powered: bool,
    standby: bool,
    power_ups: u32,
    local_dimming: bool,
    chip: Option<SimulatedChip>,
    wake: Option<Instant>,
}

impl SimulatedPanel {
    /// It shows the mode called `mode`, or the preferred one. A Vcom chip keeps its memory in
    /// `dir`.
    pub(crate) fn new(panel: &Panel, mode: Option<&str>, dir: &Path) -> Result<Self> {
        let chosen = |it: &Mode| mode.map_or(it.preferred, |name| it.timing.to_string() == name);
        let mode = panel.modes().find(chosen).with_context(|| {
            let names: Vec<_> = panel.modes().map(|it| it.timing.to_string()).collect();
            format!(
                "{} has no such mode; choose from {}",
                panel.model,
                names.join(", ")
            )
        })?;
        // Only the datasheet with two banks lists the chip's registers.
        let vcom = (panel.vcom_banks == 2).then_some(VcomChip {
            address: vcom_model::ADDRESS,
            banks: 2,
            burns: BURNS,
        });
        let memory = versioned::path(dir, "simulated", panel.model.as_str(), ".chip");
        let scale = panel
            .converter
            .map_or(Scale::of_board(BOARD_LEVELS, true), Scale::of_converter);
        let description = Description {
            name: "simulated".into(),
            instance: SystemTime::UNIX_EPOCH
                .elapsed()
                .unwrap_or_default()
                .as_nanos()
                .to_string(),
            backlight: None,
            model: panel.model.to_string(),
            modes: panel.modes().map(Into::into).collect(),
            scale,
            device: Default::default(),
            power: Default::default(),
            functions: Supported {
                local_dimming: panel.pins.has(Pin::LocalDimming),
                local_dimming_pins_duty: panel.local_dimming_pins_duty(),
                demo_register: panel.demo_register,
                vcom,
                stereo: panel.pins.has(Pin::EyeIn),
                burn_in: panel.pins.has(Pin::BurnIn),
            },
        };
        let (board, zero) = (Board::new(panel), Default::default());
        let inner = Inner {
            sequencer: Sequencer::new(&board, Outputs::default(), Inputs::default(), zero),
            standby: false,
            power_ups: 0,
            level: scale.max / 2,
            powered: true,
            local_dimming: panel.starts_with_local_dimming(),
            chip: vcom.map(|_| SimulatedChip::open(memory)),
            wake: None,
        };
        Ok(Self {
            description,
            board,
            mode,
            start: Instant::now(),
            inner: Mutex::new(inner),
        })
    }

    /// Brings the panel up to the present. Its display controller starts video as soon as it may.
    fn advance(&self) -> MutexGuard<'_, Inner> {
        let mut inner = lock(&self.inner);
        let Inner {
            ref mut sequencer,
            ref mut chip,
            ref mut power_ups,
            level,
            powered,
            local_dimming,
            standby,
            ..
        } = *inner;
        let now = || self.start.elapsed();
        sequencer.set_backlight(powered && level > 0, Duty::from_hundredths(level));
        sequencer.set_local_dimming(&self.board, local_dimming);

        let mut perform = |action| match action {
            Action::Transfer => None,
            Action::Vcc(true) => {
                *power_ups += 1;
                chip.iter_mut().for_each(SimulatedChip::power_on);
                Some(true)
            }
            Action::Vcc(false) => Some(chip.iter_mut().all(|it| it.power_off(now()).is_ok())),
            _ => Some(true),
        };
        if !standby && !sequencer.may_have_video() {
            let options = Pins::NONE.with(Pin::Stereo, self.mode.stereo);
            sequencer.power_on(
                &self.board,
                Setup {
                    options,
                    commands: 0,
                },
            );
        } else if standby {
            sequencer.video_ending(now());
        }
        let mut wake = sequencer.run(&self.board, inputs(sequencer), now, &mut perform);
        if sequencer.is_ready() && sequencer.may_have_video() && !sequencer.has_video() {
            match standby {
                true => sequencer.power_off(&self.board, now()),
                false => sequencer.video_started(&self.board, now()),
            }
            wake = sequencer.run(&self.board, inputs(sequencer), now, &mut perform);
        }
        inner.wake = wake.map(|time| self.start + time);
        inner
    }

    /// Blocks until `done`, as a write to the driver does.
    fn advance_until(&self, done: impl Fn(&Sequencer) -> bool) -> MutexGuard<'_, Inner> {
        loop {
            let wake = match self.advance() {
                inner if done(&inner.sequencer) => return inner,
                inner => inner.wake,
            };
            thread::sleep(wake.map_or(Duration::from_millis(1), |time| time - Instant::now()));
        }
    }

    fn wait_for_pins(&self) {
        drop(self.advance_until(|it| !it.owes_pin(&self.board, self.start.elapsed())));
    }
}

/// The status pins of a healthy panel.
fn inputs(sequencer: &Sequencer) -> Inputs {
    Inputs {
        present: true,
        locked: sequencer.has_video(),
        converter_error: false,
    }
}

impl Hardware for SimulatedPanel {
    fn description(&self) -> &Description {
        &self.description
    }

    fn status(&self) -> io::Result<Status> {
        let inner = self.advance();
        let (sequencer, outputs) = (&inner.sequencer, inner.sequencer.outputs());
        let level = if outputs.light {
            outputs.pwm.map_or(inner.level, Duty::hundredths)
        } else {
            0
        };
        Ok(Status {
            state: Word::Known(sequencer.state()),
            fault: sequencer.state().fault().map(Word::Known),
            link: Word::Known(sequencer.link_status(&self.board, inputs(sequencer))),
            mode: self.mode.into(),
            duty: 100.0 * f64::from(level) / f64::from(self.description.scale.max),
            local_dimming: inner.local_dimming,
            burn_in: outputs.options.has(Pin::BurnIn),
            power_ups: inner.power_ups,
        })
    }

    /// It is always healthy, so it never waits.
    fn retry_seconds(&self) -> io::Result<u32> {
        Ok(0)
    }

    fn retry(&self) -> io::Result<()> {
        Ok(())
    }

    fn faults(&self) -> io::Result<Faults> {
        Ok(Faults::default())
    }

    fn is_in_standby(&self) -> io::Result<bool> {
        Ok(self.advance().standby)
    }

    fn set_standby(&self, standby: bool) -> io::Result<()> {
        self.advance().standby = standby;
        Ok(())
    }

    fn level(&self) -> io::Result<u32> {
        Ok(self.advance().level)
    }

    fn set_level(&self, level: u32) -> io::Result<()> {
        if self.dimming() == Dimming::None && level < self.description.scale.max {
            return Err(pinned_duty());
        }
        self.advance().level = level;
        Ok(())
    }

    /// The dimming command is not public, so the simulated board has none.
    fn dimming(&self) -> Dimming {
        match self.advance().sequencer.is_duty_pinned(&self.board) {
            true => Dimming::None,
            false => Dimming::Direct,
        }
    }

    fn is_powered(&self) -> io::Result<bool> {
        Ok(self.advance().powered)
    }

    fn set_powered(&self, powered: bool) -> io::Result<()> {
        self.advance().powered = powered;
        Ok(())
    }

    fn changed(&self) -> std::pin::Pin<Box<dyn Future<Output = ()> + Send + '_>> {
        // Advancing here could make a change that nobody then hears of.
        Box::pin(sleep_until(lock(&self.inner).wake))
    }

    fn set_local_dimming(&self, on: bool) -> io::Result<()> {
        self.advance().local_dimming = on;
        self.wait_for_pins();
        Ok(())
    }

    fn transfer(&self, address: u8, written: &[u8], read: &mut [u8]) -> io::Result<()> {
        self.advance().sequencer.request_transfer();
        let inner = &mut *self.advance_until(|it| it.admission() != Admission::Held);
        let unlocked = inner.sequencer.outputs().options.has(Pin::VcomAdjust);
        let result = match &mut inner.chip {
            _ if inner.sequencer.admission() == Admission::Refused => Err(Errno::ESHUTDOWN.into()),
            Some(chip) if address == vcom_model::ADDRESS => {
                chip.transfer(written, read, unlocked, self.start.elapsed())
            }
            // The demo has no picture to change.
            _ => Ok(()),
        };
        inner
            .sequencer
            .end_transfer(&self.board, self.start.elapsed());
        result
    }

    fn lease(&self, service: Service, length: Duration) -> io::Result<()> {
        if !self
            .advance()
            .sequencer
            .lease(service, length, self.start.elapsed())
        {
            return Err(Errno::ESHUTDOWN.into());
        }
        self.wait_for_pins();
        Ok(())
    }

    fn is_adjusting(&self) -> io::Result<bool> {
        Ok(self
            .advance()
            .sequencer
            .outputs()
            .options
            .has(Pin::VcomAdjust))
    }

    fn open_stereo(&self, frames: Frames) -> io::Result<Box<dyn Link>> {
        Ok(Box::new(TimerLink {
            frames,
            set_eye: |_| Ok(()),
        }))
    }
}
