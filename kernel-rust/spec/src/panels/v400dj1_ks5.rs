// SPDX-License-Identifier: MIT OR GPL-2.0

//! Innolux V400DJ1-KS5: a 40-inch 2160p60 module on eight V-by-One lanes, with a converter.

use super::*;

/// Innolux V400DJ1-KS5.
pub static V400DJ1_KS5: Panel = Panel {
    model: Name::of(b"v400dj1-ks5"),
    link: Link::VByOne,
    size_mm: (878, 485),
    bits: 10,
    clock_khz: Range::new(70_000, 74_250, 78_000),
    rows: List::of([
        // Section 6.1.7. Its least blanking of 80 would allow a total of 1040; the stricter figure
        // holds.
        Row {
            active: (3840, 2160),
            stereo: false,
            lanes: 4,
            rate: millihertz(23_600, 24_000, 24_500),
            htotal: Range::new(1060, 1100, 1200),
            vtotal: Range::new(2208, 2250, 2750),
            framing: Framing::NONE,
        },
        // Section 6.1.8, which is labelled 1920x1080 by mistake.
        Row {
            active: (3840, 2160),
            stereo: false,
            lanes: 4,
            rate: hz(29, 30, 31),
            htotal: Range::new(1060, 1100, 1200),
            vtotal: Range::new(2208, 2250, 2350),
            framing: Framing::NONE,
        },
        // Section 6.1.1.
        Row {
            active: (3840, 2160),
            stereo: false,
            lanes: 8,
            rate: hz(47, 50, 53),
            htotal: Range::new(530, 550, 600),
            vtotal: Range::new(2200, 2700, 2790),
            framing: Framing::NONE,
        },
        // Section 6.1.2.
        Row {
            active: (3840, 2160),
            stereo: false,
            lanes: 8,
            rate: hz(57, 60, 63),
            htotal: Range::new(530, 550, 600),
            vtotal: Range::new(2208, 2250, 2350),
            framing: Framing::NONE,
        },
        // Section 6.1.3.
        Row {
            active: (1920, 1080),
            stereo: false,
            lanes: 2,
            rate: hz(47, 50, 53),
            htotal: Range::new(1060, 1100, 1340),
            vtotal: Range::new(1104, 1350, 1395),
            framing: Framing::NONE,
        },
        // Section 6.1.4.
        Row {
            active: (1920, 1080),
            stereo: false,
            lanes: 2,
            rate: hz(57, 60, 63),
            htotal: Range::new(1060, 1100, 1340),
            vtotal: Range::new(1104, 1125, 1395),
            framing: Framing::NONE,
        },
        // Section 6.1.5.
        Row {
            active: (1920, 1080),
            stereo: false,
            lanes: 4,
            rate: hz(97, 100, 103),
            htotal: Range::new(530, 550, 670),
            vtotal: Range::new(1104, 1350, 1395),
            framing: Framing::NONE,
        },
        // Section 6.1.6.
        Row {
            active: (1920, 1080),
            stereo: false,
            lanes: 4,
            rate: hz(117, 120, 123),
            htotal: Range::new(530, 550, 670),
            vtotal: Range::new(1104, 1125, 1395),
            framing: Framing::NONE,
        },
    ]),
    pins: Pins::of(&[
        Pin::LocalDimming,
        Pin::HotPlug,
        Pin::Lock,
        Pin::ConverterError,
    ]),
    // Section 6.4.
    delays: EVERY_PANEL.with(V_BY_ONE).with(CONVERTER).with(&[
        (Delay::VideoOffToVccOff, Limit::datasheet(0)), // T3
        (Delay::VccOff, Limit::datasheet(500)),         // T4
        (Delay::VideoToLight, Limit::datasheet(2000)),  // T5
        (Delay::LightOffToVideoOff, Limit::datasheet(100)), // T6
        (Delay::VideoToI2c, Limit::datasheet(1850)),    // T13
        (Delay::ModeChangeDark, Limit::datasheet(650)), // note 6
        (Delay::VblRise, Limit::assumed(1600)),         // as long as fits inside T5
    ]),
    deadlines: Deadlines::NONE,
    mode_change: ModeChange::Hold,
    i2c_gap_frames: None,
    demo_register: None,
    vcom_banks: 0,
    // Section 3.2. It allows duties from 0 %, but calls 5 % valid only electrically.
    converter: Some(Converter {
        pwm_hz: Range::new(150, 160, 170),
        min_duty: Duty::from_percent(5),
        max_partial_duty: Some(Duty::from_percent(97)),
        local_dimming_needs_full_duty: true,
        life_hours: 30_000,
    }),
    receiver: V_BY_ONE_RECEIVER,
    supplies: Supplies {
        vcc_currents: milliamperes(2907, 3500),
        vbl_currents: milliamperes(1900, 3900),
        ..MODULE_SUPPLIES
    },
    levels: MODULE_LEVELS,
    screen: Screen {
        primaries: Some([(670, 307), (259, 648), (151, 54), (280, 290)]),
        most_daily_hours: Some(20),
        ..INNOLUX
    },
    assumed: Assumptions {
        min_duty: true,
        hold_vcc: true,
        ..Assumptions::NONE
    },
};
