// SPDX-License-Identifier: MIT OR GPL-2.0

//! What the sequencer is told, and what it answers.

use super::super::named::named;
use super::{Deadline, Duty, Illegal, Panel, Pin, Pins, Violation};
use core::time::Duration;

/// A panel as one board wires it.
#[derive(Clone, Copy, Debug)]
pub struct Board {
    /// The panel, with the board's delays in place.
    pub panel: Panel,
    /// The panel's pins that reach a GPIO.
    pub wired: Pins,
    /// Whether LD_EN is left open or tied high, which keeps local dimming on.
    pub local_dimming_always_on: bool,
    /// Whether the board has a command that dims through the T-con, for when the PWM cannot.
    pub dims_by_i2c: bool,
    /// A panel that has been on for this long has its earlier failures forgotten.
    pub stable_after: Duration,
    /// When Vcc is on.
    pub vcc: Vcc,
}

/// When a board's Vcc is on, beside the steps of the display controller.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Vcc {
    /// From the panel's prepare to its unprepare, or less if no video is announced in time. The
    /// transmitter must send none outside that.
    WithPanel,
    /// Until the CRTC has stopped, however long that takes: video may run unannounced till then.
    WithCrtc,
    /// At all times, as the board cannot switch it.
    AlwaysOn,
}

named! {
    /// A rule that only a switch for Vcc can keep. All but the last have the judge's symbols.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub enum Unkept {
        /// Video comes soon after Vcc.
        VccToVideo = "T2",
        /// Video stops before Vcc.
        VideoOffToVccOff = "T3",
        /// Vcc stays off for a while.
        VccOff = "T4",
        /// No input is high while Vcc is off.
        InputWithoutVcc = "inputs",
        /// The panel is never powered without video for long.
        PoweredWithoutVideo = "idle",
        /// The T-con is reset after a fault, and for a change of mode that needs that.
        PowerCycle = "power-cycle",
    }
}

impl Board {
    /// A board that wires every pin of `panel`.
    pub const fn new(panel: &Panel) -> Self {
        Self {
            panel: *panel,
            wired: panel.pins,
            local_dimming_always_on: false,
            dims_by_i2c: false,
            stable_after: Duration::from_secs(60),
            vcc: Vcc::WithPanel,
        }
    }

    /// The panel's rules that this board cannot keep.
    pub fn unkept_rules(&self) -> impl Iterator<Item = Unkept> + '_ {
        let has_t2 = self.panel.deadlines.get(Deadline::VccToVideo).is_some();
        let all = Unkept::ALL.into_iter();
        all.filter(move |it| self.vcc == Vcc::AlwaysOn && (*it != Unkept::VccToVideo || has_t2))
    }
}

/// What the next mode needs from the T-con.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Setup {
    /// The option pins to drive high.
    pub options: Pins,
    /// How many I2C commands to send before the light comes on.
    pub commands: u8,
}

/// The status pins, by meaning. The sequencer ignores those that are not wired.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Inputs {
    /// HTPDN is low.
    pub present: bool,
    /// LOCKN is low.
    pub locked: bool,
    /// ERR is high.
    pub converter_error: bool,
}

/// Everything that the board drives. An output whose level is in doubt counts as on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Outputs {
    /// The T-con's supply.
    pub vcc: bool,
    /// The option pins that are high.
    pub options: Pins,
    /// The converter's supply.
    pub vbl: bool,
    /// The converter's PWM, while it runs.
    pub pwm: Option<Duty>,
    /// BLON, or the gate on the board's own backlight.
    pub light: bool,
}

/// What to do next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// Do this, report it to [`super::Sequencer::complete`], and ask again.
    Do(Action),
    /// Ask again at this time, or sooner if a request or an input changes.
    WaitUntil(Duration),
    /// Ask again when a request or an input changes.
    Idle,
}

/// One change to the hardware.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Action {
    /// Switch the T-con's supply.
    Vcc(bool),
    /// Drive an option pin.
    Option(Pin, bool),
    /// Send the set-up command with this index.
    Command(u8),
    /// Send the board's dimming command, with this level.
    Dim(Duty),
    /// Let the transfer that has [asked](super::Sequencer::request_transfer) go ahead.
    Transfer,
    /// Switch the converter's supply.
    Vbl(bool),
    /// Run the PWM at a duty, or stop it.
    Pwm(Option<Duty>),
    /// Drive BLON, or the gate on the board's own backlight.
    Light(bool),
}

impl Action {
    /// Whether it is an I2C transfer.
    pub const fn is_on_bus(self) -> bool {
        matches!(self, Self::Command(_) | Self::Dim(_) | Self::Transfer)
    }
}

/// What becomes of a request for the T-con's bus.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Admission {
    /// The transfer may go ahead, and the panel stays as it is until it has ended.
    Granted,
    /// The T-con is powered, but not ready.
    Held,
    /// The T-con is unpowered, is about to be, or has a fault.
    Refused,
}

/// The panel's state, as users see it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum State {
    /// Nothing is powered that can be switched off.
    #[default]
    Off,
    /// Powering up, or changing mode.
    Starting,
    /// Showing video, with the light following the backlight's controls.
    On,
    /// Powering down.
    Stopping,
    /// Dark after a fault, until the next try.
    Fault(Fault),
}

impl State {
    const PLAIN: [Self; 4] = [Self::Off, Self::Starting, Self::On, Self::Stopping];

    /// The name of [`Self::Fault`], whatever its cause.
    pub const FAULT_NAME: &'static str = "fault";

    /// The name in sysfs and on D-Bus.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Off => "off",
            Self::Starting => "starting",
            Self::On => "on",
            Self::Stopping => "stopping",
            Self::Fault(_) => Self::FAULT_NAME,
        }
    }

    /// The fault, if there is one.
    pub const fn fault(self) -> Option<Fault> {
        match self {
            Self::Fault(fault) => Some(fault),
            _ => None,
        }
    }

    /// The state called `name`. The name `fault` needs its cause.
    pub fn named(name: &str, fault: Option<Fault>) -> Option<Self> {
        let mut all = Self::PLAIN.into_iter().chain(fault.map(Self::Fault));
        all.find(|it| it.name() == name)
    }

    /// The name of each.
    pub fn names() -> impl Iterator<Item = &'static str> {
        let plain = Self::PLAIN.into_iter().map(Self::name);
        plain.chain([Self::FAULT_NAME])
    }
}

named! {
    /// The state of the video link.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub enum LinkStatus {
        /// Vcc is off.
        #[default]
        Down = "down",
        /// The board does not wire LOCKN, or the panel has none.
        Unknown = "unknown",
        /// HTPDN is high.
        Absent = "absent",
        /// LOCKN is high.
        Unlocked = "unlocked",
        /// LOCKN is low.
        Locked = "locked",
    }
}

named! {
    /// The first thing that went wrong in a power cycle.
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
    pub enum Fault {
        /// HTPDN did not fall, or rose again.
        NoHotPlug = "no-htpdn",
        /// LOCKN did not fall.
        NoLock = "no-lock",
        /// LOCKN rose during video.
        LockLost = "lock-lost",
        /// The converter raised ERR.
        Converter = "converter",
        /// A set-up command was not acknowledged.
        I2c = "i2c",
        /// The Vcc regulator failed.
        Vcc = "vcc",
        /// The VBL regulator failed.
        Vbl = "vbl",
        /// An option pin could not be driven.
        Gpio = "gpio",
        /// The PWM could not be set.
        Pwm = "pwm",
        /// BLON or the board's backlight could not be switched.
        Light = "light",
        /// The panel was powered, but no video came, or a request line was let go.
        NoVideo = "no-video",
        /// Video came before the panel was powered, or the request lines were out of order.
        EarlyVideo = "early-video",
        /// The mode that was set has a frame rate that the panel does not take.
        ModeRate = "mode-rate",
        /// The mode's lane clock is outside the panel's limits.
        ModeClock = "mode-clock",
        /// The mode's line length is outside the panel's limits.
        ModeHtotal = "mode-htotal",
        /// The mode's number of lines is outside the panel's limits.
        ModeVtotal = "mode-vtotal",
        /// The mode's line rate is outside the panel's limits.
        ModeLineRate = "mode-line-rate",
        /// The mode has a porch, a sync pulse or a polarity that the panel does not take.
        ModeSync = "mode-sync",
        /// The mode has the wrong size or scan, or needs lanes or a pin that the board does not wire.
        ModeFormat = "mode-format",
    }
}

impl Fault {
    /// What stands in place of a name while there is no fault.
    pub const NO_NAME: &'static str = "none";

    /// Whether the mode is illegal, so that the same one cannot work later.
    pub(super) const fn is_of_mode(self) -> bool {
        matches!(
            self,
            Self::ModeRate
                | Self::ModeClock
                | Self::ModeHtotal
                | Self::ModeVtotal
                | Self::ModeLineRate
                | Self::ModeSync
                | Self::ModeFormat
        )
    }

    /// Whether a try that leaves Vcc and video on can get over it. After any other, the T-con's
    /// inputs or its video are in doubt.
    pub(super) const fn can_heal_in_place(self) -> bool {
        let is_of_link = matches!(self, Self::NoHotPlug | Self::NoLock | Self::LockLost);
        is_of_link || self.is_of_light() || matches!(self, Self::I2c)
    }

    /// Whether only lighting the panel can show that the fault is over.
    pub(super) const fn is_of_light(self) -> bool {
        matches!(self, Self::Converter | Self::Vbl | Self::Pwm | Self::Light)
    }
}

/// The fault that names a mode's first broken limit.
impl From<Illegal<'_>> for Fault {
    fn from(illegal: Illegal<'_>) -> Self {
        match illegal.violations().next() {
            Some(Violation::Rate { .. }) => Self::ModeRate,
            Some(Violation::Clock { .. }) => Self::ModeClock,
            Some(Violation::Htotal { .. } | Violation::HtotalMultiple { .. }) => Self::ModeHtotal,
            Some(Violation::Vtotal { .. }) => Self::ModeVtotal,
            Some(Violation::LineRate { .. }) => Self::ModeLineRate,
            Some(Violation::Porch { .. } | Violation::Polarity { .. }) => Self::ModeSync,
            _ => Self::ModeFormat,
        }
    }
}

/// What the display controller must do about a fault. Vcc cannot drop until video has stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Recovery {
    /// Turn the output off and on again, inside [`super::Sequencer::set_retrying`].
    Restart,
    /// Turn the output off: the retries are spent. Turn it on again after any
    /// [wait](super::Sequencer::wait_end).
    Stop,
}
