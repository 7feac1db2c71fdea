// SPDX-License-Identifier: MIT OR GPL-2.0

//! A panel that has every rule, with delays so short that a whole cycle fits in a small capture.

use panel_spec::{
    panels::V400DJ1_KS5, Converter, Deadline, Deadlines, Delay, Duty, Limit, Panel, Pin, Range,
    Source,
};

/// In milliseconds.
pub(crate) const RISE: f64 = 2.0;
pub(crate) const T2: (f64, f64) = (3.0, 30.0);
pub(crate) const T3_MOST: f64 = 20.0;
pub(crate) const FALL: f64 = 5.0;
pub(crate) const T4: f64 = 60.0;
pub(crate) const T5: f64 = 40.0;
pub(crate) const T6: f64 = 10.0;
pub(crate) const T13: f64 = 25.0;
pub(crate) const DARK: f64 = 15.0;
/// One frame at 23.6 Hz, rounded up.
pub(crate) const I2C_GAP: f64 = 43.0;
/// The sum of the waits for video, from `RISE` to a timeout of 40.
pub(crate) const IDLE: f64 = RISE + T2.0 + 5.0 + T6 + 40.0;
pub(crate) const VBL_RISE: f64 = 4.0;
pub(crate) const TPWM: f64 = 10.0;
pub(crate) const TON: f64 = 20.0;
pub(crate) const TON1: f64 = 20.0;
pub(crate) const TOFF: f64 = 20.0;
pub(crate) const PWM_OFF: f64 = 15.0;
pub(crate) const VBL_OFF: f64 = 30.0;
pub(crate) const VBL_GAP: f64 = 20.0;
/// The manual's time for a driver to react to a loss of lock.
pub(crate) const REACTION: f64 = 100.0;
/// The PWM's periods, and its duties as shares.
pub(crate) const PERIOD: (f64, f64) = (2.0, 2.5);
pub(crate) const DUTY: (f64, f64) = (0.2, 0.8);

const fn limit(ms: f64) -> Limit {
    Limit::new(ms as u32, Source::Board)
}

pub(crate) static PANEL: Panel = Panel {
    pins: (V400DJ1_KS5.pins.with(Pin::SelLvds, true)).with(Pin::Enable, true),
    delays: V400DJ1_KS5.delays.with(&[
        (Delay::VccRise, limit(RISE)),
        (Delay::VccToVideo, limit(T2.0)),
        (Delay::VccFall, limit(FALL)),
        (Delay::VccOff, limit(T4)),
        (Delay::VideoToLight, limit(T5)),
        (Delay::LightOffToVideoOff, limit(T6)),
        (Delay::VideoToI2c, limit(T13)),
        (Delay::ModeChangeDark, limit(DARK)),
        (Delay::HotPlugTimeout, limit(5.0)),
        (Delay::VideoTimeout, limit(40.0)),
        (Delay::VblRise, limit(VBL_RISE)),
        (Delay::VblToPwm, limit(TPWM)),
        (Delay::PwmToBlon, limit(TON)),
        (Delay::BlonToDutyChange, limit(TON1)),
        (Delay::BlonOff, limit(TOFF)),
        (Delay::BlonOffToPwmOff, limit(PWM_OFF)),
        (Delay::BlonOffToVblOff, limit(VBL_OFF)),
        (Delay::VblOff, limit(VBL_GAP)),
    ]),
    deadlines: Deadlines::NONE
        .with(Deadline::VccToVideo, Some(limit(T2.1)))
        .with(Deadline::VideoOffToVccOff, Some(limit(T3_MOST))),
    i2c_gap_frames: Some(1),
    converter: Some(Converter {
        pwm_hz: Range::new(400, 450, 500),
        min_duty: Duty::from_percent(20),
        max_partial_duty: Some(Duty::from_percent(80)),
        local_dimming_needs_full_duty: true,
        life_hours: 30_000,
    }),
    ..V400DJ1_KS5
};
