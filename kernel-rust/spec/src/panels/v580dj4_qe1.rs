// SPDX-License-Identifier: MIT OR GPL-2.0

//! Innolux V580DJ4-QE1: a 58-inch 2160p60 open cell on eight V-by-One lanes.

use super::*;

/// Innolux V580DJ4-QE1.
pub static V580DJ4_QE1: Panel = Panel {
    model: Name::of(b"v580dj4-qe1"),
    link: Link::VByOne,
    size_mm: (1270, 721),
    bits: 10,
    clock_khz: Range::new(69_000, 74_250, 79_000),
    rows: List::of([
        // Section 5.1.3.
        Row {
            active: (3840, 2160),
            stereo: false,
            lanes: 4,
            rate: millihertz(23_700, 24_000, 24_300),
            htotal: Range::new(1060, 1125, 1180),
            vtotal: Range::new(2208, 2750, 3200),
            framing: Framing::NONE,
        },
        // Section 5.1.4.
        Row {
            active: (3840, 2160),
            stereo: false,
            lanes: 4,
            rate: millihertz(29_500, 30_000, 30_500),
            htotal: Range::new(1060, 1100, 1180),
            vtotal: Range::new(2208, 2250, 2450),
            framing: Framing::NONE,
        },
        // Section 5.1.1.
        Row {
            active: (3840, 2160),
            stereo: false,
            lanes: 8,
            rate: hz(49, 50, 51),
            htotal: Range::new(530, 550, 590),
            vtotal: Range::new(2200, 2700, 2790),
            framing: Framing::NONE,
        },
        // Section 5.1.2.
        Row {
            active: (3840, 2160),
            stereo: false,
            lanes: 8,
            rate: hz(59, 60, 61),
            htotal: Range::new(530, 550, 600),
            vtotal: Range::new(2230, 2250, 2350),
            framing: Framing::NONE,
        },
    ]),
    pins: Pins::of(&[Pin::VcomAdjust, Pin::HotPlug, Pin::Lock]),
    // Section 5.4.
    delays: EVERY_PANEL.with(V_BY_ONE).with(&[
        (Delay::VideoOffToVccOff, Limit::datasheet(0)), // T3
        (Delay::VccOff, Limit::datasheet(500)),         // T4
        (Delay::VideoToLight, Limit::datasheet(2000)),  // T5
        (Delay::LightOffToVideoOff, Limit::datasheet(100)), // T6
        (Delay::VideoToI2c, Limit::datasheet(1850)),    // T13
    ]),
    deadlines: Deadlines::NONE,
    mode_change: ModeChange::PowerCycle,
    i2c_gap_frames: None,
    demo_register: None,
    vcom_banks: 1, // section 4.3
    converter: None,
    receiver: V_BY_ONE_RECEIVER,
    supplies: Supplies {
        vcc_currents: milliamperes(2451, 2947),
        ..OPEN_CELL_SUPPLIES
    },
    levels: OPEN_CELL_LEVELS,
    screen: INNOLUX,
    assumed: Assumptions::NONE,
};
