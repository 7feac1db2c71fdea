// SPDX-License-Identifier: MIT OR GPL-2.0

//! What each rule asks of the named edges of a power cycle.

use crate::panel::*;

/// Analog supplies rise and fall in these times, from zero to their voltage.
pub(crate) const RAMP: f64 = 2.0;

pub(crate) const ANY: f64 = f64::INFINITY;

/// The time from one edge to another must be in this range, or the rule is broken.
#[derive(Clone, Copy)]
pub(crate) struct Limit {
    pub rule: &'static str,
    pub from: &'static str,
    pub to: &'static str,
    pub range: (f64, f64),
    /// Otherwise this does not break the rule, but the scene no longer says what the rule does.
    pub is_premise: bool,
}

pub(crate) fn limits(is_analog: bool) -> Vec<Limit> {
    // A measured rise is over when the supply is on, and a measured T4 starts at 10 %.
    let (rise, vbl_rise) = if is_analog {
        (0.0, 0.0)
    } else {
        (RISE, VBL_RISE)
    };
    let t4 = T4 + if is_analog { (0.75 + 0.8) * RAMP } else { FALL };
    let rules = [
        ("T1", "vcc", "sel", rise, ANY),
        ("T1", "vcc", "enable", rise, ANY),
        ("T1", "vcc", "ld", rise, ANY),
        ("T1", "vcc", "video", rise, ANY),
        ("T2", "vcc", "video", T2.0 + rise, T2.1 + rise),
        ("inputs", "vcc", "sel", 0.0, ANY),
        ("inputs", "vcc", "enable", 0.0, ANY),
        ("inputs", "vcc", "ld", 0.0, ANY),
        ("inputs", "vcc", "video", 0.0, ANY),
        ("inputs", "sel off", "vcc off", 0.0, ANY),
        ("inputs", "enable off", "vcc off", 0.0, ANY),
        ("inputs", "ld off", "vcc off", 0.0, ANY),
        ("inputs", "video off", "vcc off", 0.0, ANY),
        ("T3", "video off", "vcc off", 0.0, T3_MOST),
        ("T4", "vcc off", "vcc again", t4, ANY),
        ("T5", "video", "light", T5, ANY),
        ("T5", "lock", "light", T5, ANY),
        ("T5", "lost", "found", -ANY, REACTION),
        ("mode", "resume", "relight", DARK, ANY),
        ("T6", "dark", "pause", T6, ANY),
        ("T6", "light off", "video off", T6, ANY),
        ("T7/T8", "sel", "video", 0.0, ANY),
        ("T7/T8", "video off", "sel off", 0.0, ANY),
        ("enable", "enable", "video", 0.0, ANY),
        ("enable", "video off", "enable off", 0.0, ANY),
        ("ld-en", "ld", "light", 0.0, ANY),
        ("ld-en", "light off", "ld off", 0.0, ANY),
        ("T13", "video", "first", T13, ANY),
        ("T13", "lock", "first", T13, ANY),
        ("i2c-gap", "first", "second", I2C_GAP, ANY),
        ("idle", "vcc", "video", -ANY, IDLE - RISE + rise),
        ("idle", "pause", "resume", -ANY, IDLE - RISE + rise),
        ("idle", "video off", "vcc off", -ANY, IDLE - RISE + rise),
        ("TPWM", "vbl", "pwm", TPWM + vbl_rise, ANY),
        ("vbl-blon", "vbl", "light", 0.0, ANY),
        ("Ton", "pwm", "light", TON, ANY),
        ("Ton1", "light", "duty", TON1, ANY),
        ("Toff", "dark", "relight", TOFF, ANY),
        ("pwm-off", "light off", "pwm off", PWM_OFF, ANY),
        ("vbl-off", "light off", "vbl off", VBL_OFF, ANY),
        ("pwm-vbl", "pwm off", "vbl off", 0.0, ANY),
        ("vbl-gap", "vbl off", "vbl again", VBL_GAP, ANY),
    ];
    let premises = [
        ("T1 T2 T5 T13 mode", "vcc", "video", 0.0),
        ("T1", "vcc", "sel", 0.0),
        ("T1", "vcc", "enable", 0.0),
        ("T1", "vcc", "ld", 0.0),
        ("T5 T6 ld-en duty-ld", "vbl", "light", 0.0),
        ("T6 ld-en duty-ld", "light off", "vbl off", 0.0),
        ("T6", "light off", "vcc off", 0.0),
        ("T6", "pause", "relight", 0.0),
        ("T5 mode", "resume", "relight", 0.0),
        ("T5 mode", "video", "pause", T5),
        ("T5 mode", "lock", "pause", T5),
        ("T5 mode", "light", "lost", 0.0),
        ("T5", "found", "dark", 0.0),
        ("T13", "second", "pause", 0.0),
        ("T13", "second", "lost", 0.0),
        ("Ton1", "duty", "dark", 0.0),
        ("Ton", "relight", "pwm off", 0.0),
        ("T3 idle", "resume", "vcc off", 0.0),
        ("ld-en", "relight", "ld off", 0.0),
        ("duty-ld", "ld", "light", 0.0),
        ("duty-ld", "light off", "ld off", 0.0),
    ];
    let limit = |rule, from, to, range, is_premise| Limit {
        rule,
        from,
        to,
        range,
        is_premise,
    };
    let rules =
        rules.map(|(rule, from, to, least, most)| limit(rule, from, to, (least, most), false));
    let premises = premises.into_iter().flat_map(|(rules, from, to, least)| {
        rules
            .split(' ')
            .map(move |rule| limit(rule, from, to, (least, ANY), true))
    });
    rules.into_iter().chain(premises).collect()
}
