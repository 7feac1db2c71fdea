// SPDX-License-Identifier: MIT OR GPL-2.0

//! What a datasheet says about a panel.

use super::{units::divide_up, Assumptions, Converter, DataMapping, DataMappings, Deadline};
use super::{Deadlines, Delay, Delays, Framing, InputLevels, Limit, List, OverrideError, Pin};
use super::{Pins, Range, Rate, Receiver, Screen, Source, Supplies, Syncs};
use core::{fmt, time::Duration};

/// One panel model. A figure is the datasheet's, unless its [`Source`] or [`Self::assumed`] says
/// otherwise.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Panel {
    /// The model, in lower case for the built-in panels.
    pub model: Name,
    /// The video link.
    pub link: Link,
    /// The active area's width and height, to the nearest millimetre.
    pub size_mm: (u16, u16),
    /// Bits per colour.
    pub bits: u8,
    /// The clock of one lane, in kilohertz.
    pub clock_khz: Range<u32>,
    /// The timing table.
    pub rows: List<Row, { Panel::MAX_ROWS }>,
    /// The option inputs and status outputs.
    pub pins: Pins,
    /// The waits of the power sequence.
    pub delays: Delays,
    /// The maximums of T2 and T3, where they have one.
    pub deadlines: Deadlines,
    /// Which mode changes may keep Vcc on.
    pub mode_change: ModeChange,
    /// I2C commands must be more than this many frames apart.
    pub i2c_gap_frames: Option<u8>,
    /// The local-dimming demo: its 7-bit address and its register, which takes 0 or 1.
    pub demo_register: Option<(u8, u8)>,
    /// The banks of Vcom that can be adjusted: none, 2D, or 2D and 3D.
    pub vcom_banks: u8,
    /// The built-in backlight converter. An open cell has none, and uses the board's backlight.
    pub converter: Option<Converter>,
    /// What the transmitter must be set to.
    pub receiver: Receiver,
    /// What Vcc and VBL must do.
    pub supplies: Supplies,
    /// The levels of its inputs.
    pub levels: InputLevels,
    /// The maker, the subpixels and the colours.
    pub screen: Screen,
    /// Which of the figures without a [`Source`] are assumed.
    pub assumed: Assumptions,
}

impl Panel {
    /// The most rows that a timing table can have.
    pub(crate) const MAX_ROWS: usize = 16;

    /// The polarities that the panel asks for in a mode of the row with this index.
    pub fn syncs(&self, row: usize) -> Syncs {
        self.rows.get(row).map_or(Syncs::ANY, |it| it.framing.syncs)
    }

    /// Each delay and deadline, with its name.
    pub fn limits(&self) -> impl Iterator<Item = (&'static str, Limit)> + '_ {
        let delays = self
            .delays
            .iter()
            .map(|(delay, limit)| (delay.name(), limit));
        let deadline = |it: Deadline| Some((it.name(), self.deadlines.get(it)?));
        delays.chain(Deadline::ALL.into_iter().filter_map(deadline))
    }

    /// The number of lanes on the connector.
    pub fn lanes(&self) -> u8 {
        self.rows.iter().map(|row| row.lanes).max().unwrap_or(0)
    }

    /// The fewest lanes with which a board has any mode.
    pub fn fewest_lanes(&self) -> u8 {
        self.rows.iter().map(|row| row.lanes).min().unwrap_or(0)
    }

    /// The mappings that the panel takes, if it is on LVDS: those stated, or else all of its depth.
    pub fn data_mappings(&self) -> Option<DataMappings> {
        let usual = match self.bits {
            ..=6 => List::new(DataMapping::Jeida18),
            7..=8 => List::of([DataMapping::Vesa24, DataMapping::Jeida24]),
            _ => List::of([DataMapping::Vesa30, DataMapping::Jeida30]),
        };
        (self.link == Link::Lvds).then(|| self.receiver.mappings.unwrap_or(usual))
    }

    /// Whether SELLVDS must be high for `mapping`.
    pub fn sellvds_for(&self, mapping: DataMapping) -> bool {
        mapping.is_jeida() == self.receiver.sellvds_high_is_jeida
    }

    /// Whether it has a converter whose duty must be 100 % while local dimming is on.
    pub fn local_dimming_pins_duty(&self) -> bool {
        self.converter
            .is_some_and(|it| it.local_dimming_needs_full_duty)
    }

    /// Whether LD_EN is high until someone says otherwise. It is, unless that takes the PWM away.
    pub fn starts_with_local_dimming(&self) -> bool {
        self.pins.has(Pin::LocalDimming) && !self.local_dimming_pins_duty()
    }

    /// [`Self::i2c_gap_frames`] at the slowest legal rate, so that it holds in every mode.
    pub fn i2c_gap(&self) -> Option<Duration> {
        let slowest = self.rows.iter().map(|row| row.rate.min).min()?;
        let frames = u64::from(self.i2c_gap_frames?);
        let ms = divide_up(frames.saturating_mul(1_000_000_000), slowest.microhertz());
        Some(Duration::from_millis(ms))
    }

    /// Takes a board's figure for `delay`: it may lengthen a datasheet's, or replace an assumed
    /// one.
    pub fn override_delay(&mut self, delay: Delay, ms: u32) -> Result<(), OverrideError> {
        let limit = self.delays.get(delay).ok_or(OverrideError::DoesNotApply)?;
        let deadline = match delay {
            // Video waits for the rise, and must still come within T2.
            Delay::VccRise | Delay::VccToVideo => self.deadlines.get(Deadline::VccToVideo),
            Delay::VideoOffToVccOff => self.deadlines.get(Deadline::VideoOffToVccOff),
            _ => None,
        };
        let deadline = deadline.filter(|it| it.source != Source::Assumed);
        let longest = deadline.map_or(Delays::LONGEST_MS, |it| it.micros() / 1000);
        let stated = match (limit.source, delay) {
            (Source::Datasheet, _) => limit.ms(),
            (_, Delay::VblRise) => limit.ms().min(Converter::LEAST_VBL_RISE_MS),
            _ => 0,
        };
        if ms < stated {
            return Err(OverrideError::BelowDatasheet(stated));
        }
        if ms < delay.shortest_ms() {
            return Err(OverrideError::TooShort(delay.shortest_ms()));
        }
        if ms > longest {
            return Err(OverrideError::TooLong(longest));
        }
        self.delays = self.delays.with(&[(delay, Limit::new(ms, Source::Board))]);
        self.drop_assumed_deadlines_that_are_missed();
        Ok(())
    }
}

/// A row of a timing table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Row {
    /// The width and height in pixels.
    pub active: (u16, u16),
    /// Whether the frames alternate between the eyes.
    pub stereo: bool,
    /// The lanes in use, or the ports on LVDS.
    pub lanes: u8,
    /// The frame rate.
    pub rate: Range<Rate>,
    /// The clocks in a line, on one lane.
    pub htotal: Range<u32>,
    /// The lines in a frame.
    pub vtotal: Range<u32>,
    /// The porches, the polarities and the line rate.
    pub framing: Framing,
}

/// The kind of video link.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Link {
    /// LVDS, on one or more ports.
    Lvds,
    /// V-by-One HS.
    VByOne,
}

impl Link {
    const fn name(self) -> &'static str {
        match self {
            Self::Lvds => "lvds",
            Self::VByOne => "v-by-one",
        }
    }
}

impl fmt::Display for Link {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Which mode changes may keep Vcc on, at the price of [`Delay::ModeChangeDark`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ModeChange {
    /// None: each takes a power cycle.
    PowerCycle,
    /// Those between 2D and 3D.
    HoldForStereo,
    /// All of them.
    Hold,
}

/// A model's name, of at most 32 bytes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Name(List<u8, 32>);

impl Name {
    /// What [`Self::new`] asks for.
    pub const RULE: &'static str = "must be 1 to 32 bytes, with no control character";

    /// `name` without the white space around it, if that keeps [`Self::RULE`].
    pub fn new(name: &str) -> Option<Self> {
        let name = Some(name.trim_ascii()).filter(|name| !name.chars().any(char::is_control))?;
        let (first, rest) = name.as_bytes().split_first()?;
        let mut bytes = List::new(*first);
        rest.iter().try_for_each(|byte| bytes.push(*byte)).ok()?;
        Some(Self(bytes))
    }

    /// A name for a constant table.
    pub const fn of<const N: usize>(name: &[u8; N]) -> Self {
        Self(List::of(*name))
    }

    /// The name.
    pub fn as_str(&self) -> &str {
        core::str::from_utf8(&self.0).unwrap_or_default()
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}
