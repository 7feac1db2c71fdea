// SPDX-License-Identifier: MIT OR GPL-2.0

//! Innolux V500HJ1-PE8: a 50-inch 1080p60 open cell on two LVDS ports.

use super::*;

/// Innolux V500HJ1-PE8.
pub static V500HJ1_PE8: Panel = Panel {
    model: Name::of(b"v500hj1-pe8"),
    link: Link::Lvds,
    size_mm: (1096, 616),
    bits: 8,
    clock_khz: Range::new(60_000, 74_250, 80_000),
    rows: List::of([
        // Section 6.1, Fr5.
        Row {
            active: (1920, 1080),
            stereo: false,
            lanes: 2,
            rate: hz(47, 50, 53),
            htotal: Range::new(1030, 1100, 1325),
            vtotal: Range::new(1090, 1125, 1480),
            framing: Framing::NONE,
        },
        // Section 6.1, Fr6.
        Row {
            active: (1920, 1080),
            stereo: false,
            lanes: 2,
            rate: hz(57, 60, 63),
            htotal: Range::new(1030, 1100, 1325),
            vtotal: Range::new(1090, 1125, 1480),
            framing: Framing::NONE,
        },
    ]),
    pins: Pins::of(&[Pin::SelLvds]),
    // Section 6.2. It has no T13: I2C is assumed to work by the time that the light may come on.
    delays: EVERY_PANEL.with(&[
        (Delay::VideoOffToVccOff, Limit::datasheet(0)), // T3
        (Delay::VccOff, Limit::datasheet(500)),         // T4
        (Delay::VideoToLight, Limit::datasheet(500)),   // T5
        (Delay::LightOffToVideoOff, Limit::datasheet(100)), // T6
        (Delay::VideoToI2c, Limit::assumed(500)),       // T13
    ]),
    deadlines: Deadlines::NONE.with(Deadline::VccToVideo, Some(Limit::datasheet(200))),
    mode_change: ModeChange::PowerCycle,
    i2c_gap_frames: None,
    demo_register: None,
    vcom_banks: 1, // section 5.4
    converter: None,
    receiver: LVDS_RECEIVER,
    supplies: Supplies {
        vcc_currents: milliamperes(830, 2000),
        ..OPEN_CELL_SUPPLIES
    },
    levels: OPEN_CELL_LEVELS,
    screen: INNOLUX,
    assumed: Assumptions::NONE,
};
