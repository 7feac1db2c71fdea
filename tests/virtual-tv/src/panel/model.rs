// SPDX-License-Identifier: MIT OR GPL-2.0

//! How the T-con, the converter and the Vcom chip behave. Checking times is the judge's job.

use panel_judge::Channel;
use panel_spec::{Panel, Pin, Pins};
use std::{
    collections::{BTreeMap, BTreeSet},
    time::Instant,
};
use vcom_model::{Chip, Flicker, Memory};

/// The address at which every virtual T-con answers. Only V580HK1's datasheet gives one.
const TCON_ADDRESS: u8 = 0x61;

/// A photodiode that is held against the screen. It shares the bus, and has its own supply.
pub(crate) const SENSOR_ADDRESS: u8 = 0x29;
const SENSOR_COUNTS: f64 = 30_000.0;

/// A line of the virtio GPIO controller.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Line {
    /// The enable input of the Vcc regulator.
    Vcc,
    Vbl,
    Video,
    Blon,
    /// High while the PWM runs.
    PwmRun,
    Pin(Pin),
}

impl Line {
    /// The lines in the order of their numbers, as in `dts/virtual-tv/macros.dtsi`.
    pub fn all() -> impl Iterator<Item = Self> {
        let board = [Self::Vcc, Self::Vbl, Self::Video, Self::Blon, Self::PwmRun];
        board.into_iter().chain(Pin::ALL.map(Self::Pin))
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Vcc => "VCC",
            Self::Vbl => "VBL",
            Self::Video => "VIDEO",
            Self::Blon => "BLON",
            Self::PwmRun => "PWM_RUN",
            Self::Pin(pin) => pin.name(),
        }
    }

    /// The judge's channel, unless it has a tracepoint of its own.
    pub(crate) fn channel(self) -> Option<Channel> {
        match self {
            Self::Video => Some(Channel::Video),
            Self::Blon => Some(Channel::Light),
            Self::Pin(pin) => Some(Channel::Pin(pin)),
            Self::Vcc | Self::Vbl | Self::PwmRun => None,
        }
    }

    fn reaches_tcon(self) -> bool {
        matches!(self, Self::Video | Self::Pin(_))
    }
}

/// What is wrong with the panel or its board.
#[derive(Clone, Debug, Default)]
pub struct Faults {
    pub no_hot_plug: bool,
    pub no_lock: bool,
    pub converter_error: bool,
    /// How many more I2C messages get no acknowledgement.
    pub nacks: u32,
    /// The next I2C message is not answered until this is cleared.
    pub i2c_stalls: bool,
    /// L/R_O stays low.
    pub glasses_stick: bool,
    /// How many more writes of each level to each line fail, and leave it as it is.
    pub failing_writes: BTreeMap<(Line, bool), u32>,
}

#[derive(Clone, Debug)]
pub struct Model {
    pub faults: Faults,
    /// Each change to a line that the board drives.
    pub history: Vec<(Line, bool)>,
    /// Each I2C write that was acknowledged: the address and the bytes.
    pub i2c_writes: Vec<(u8, Vec<u8>)>,
    /// The inputs that have been high while Vcc was off, which can destroy a real T-con.
    pub overstressed: BTreeSet<Line>,
    pub vcom: Chip,
    pub flicker: Flicker,
    /// Whether an I2C message is being held up by [`Faults::i2c_stalls`].
    pub stalled: bool,
    /// The pins that must be high for the Vcom chip to take a write.
    unlocking: Pins,
    start: Instant,
    high: BTreeSet<Line>,
}

impl Model {
    pub(super) fn new(panel: &Panel, lit: bool) -> Self {
        let sellvds = panel
            .pins
            .has(Pin::SelLvds)
            .then_some(Line::Pin(Pin::SelLvds));
        let when_lit = [Line::Vcc, Line::Vbl, Line::Video, Line::Blon, Line::PwmRun];
        Self {
            faults: Faults::default(),
            history: Vec::new(),
            i2c_writes: Vec::new(),
            overstressed: BTreeSet::new(),
            vcom: Chip::new(Memory::default()),
            flicker: Flicker::new(437, 0),
            stalled: false,
            unlocking: panel
                .pins
                .and(Pins::of(&[Pin::VcomAdjust, Pin::FlickerAdjust])),
            start: Instant::now(),
            high: when_lit
                .into_iter()
                .chain(sellvds)
                .filter(|_| lit)
                .collect(),
        }
    }

    pub fn level(&self, line: Line) -> bool {
        let high = |line| self.high.contains(&line);
        let present = high(Line::Vcc) && !self.faults.no_hot_plug;
        match line {
            Line::Pin(Pin::HotPlug) => !present,
            Line::Pin(Pin::Lock) => !present || !high(Line::Video) || self.faults.no_lock,
            // An open collector: it floats high without a supply too.
            Line::Pin(Pin::ConverterError) => !high(Line::Vbl) || self.faults.converter_error,
            Line::Pin(Pin::EyeOut) if self.faults.glasses_stick => false,
            Line::Pin(Pin::EyeOut) => high(Line::Pin(Pin::Stereo)) && high(Line::Pin(Pin::EyeIn)),
            line => high(line),
        }
    }

    pub fn is_lit(&self) -> bool {
        self.level(Line::Blon) && self.level(Line::Vbl)
    }

    /// Whether the board drives nothing high.
    pub fn is_off(&self) -> bool {
        self.high.is_empty()
    }

    /// How often `line` has changed to `level`.
    pub fn count(&self, line: Line, level: bool) -> usize {
        self.history
            .iter()
            .filter(|edge| **edge == (line, level))
            .count()
    }

    /// Whether a write of `level` to `line` goes through. A refusal uses up one injected failure.
    pub(super) fn accepts_write(&mut self, line: Line, level: bool) -> bool {
        let failures = self.faults.failing_writes.get_mut(&(line, level));
        !failures.is_some_and(use_up)
    }

    pub(super) fn drive(&mut self, line: Line, level: bool) {
        let changed = if level {
            self.high.insert(line)
        } else {
            self.high.remove(&line)
        };
        if changed {
            self.history.push((line, level));
        }
        if !self.level(Line::Vcc) {
            self.vcom.power_off(self.start.elapsed());
            self.overstressed
                .extend(self.high.iter().filter(|line| line.reaches_tcon()));
        }
    }

    /// Takes an I2C write, and says whether it was acknowledged.
    pub(super) fn write(&mut self, address: u8, bytes: &[u8]) -> bool {
        let unlocked = self.unlocking.iter().all(|pin| self.level(Line::Pin(pin)));
        let acknowledged = self.hears()
            && match address {
                vcom_model::ADDRESS => self.vcom.write(bytes, unlocked, self.start.elapsed()),
                _ => address == TCON_ADDRESS,
            };
        if acknowledged {
            self.i2c_writes.push((address, bytes.into()));
        }
        acknowledged
    }

    /// Fills `bytes` for an I2C read, and says whether it was acknowledged.
    pub(super) fn read(&mut self, address: u8, bytes: &mut [u8]) -> bool {
        bytes.fill(0xff);
        match (address, bytes) {
            (SENSOR_ADDRESS, [high, low]) => {
                let light =
                    self.flicker.light(self.vcom.live[0]) * f64::from(u8::from(self.is_lit()));
                [*high, *low] = ((light * SENSOR_COUNTS) as u16).to_be_bytes();
                true
            }
            (vcom_model::ADDRESS, bytes) => {
                self.hears() && self.vcom.read(bytes, self.start.elapsed())
            }
            _ => address == TCON_ADDRESS && self.hears(),
        }
    }

    fn hears(&mut self) -> bool {
        self.level(Line::Vcc) && !use_up(&mut self.faults.nacks)
    }
}

fn use_up(count: &mut u32) -> bool {
    let any = *count > 0;
    *count = count.saturating_sub(1);
    any
}
