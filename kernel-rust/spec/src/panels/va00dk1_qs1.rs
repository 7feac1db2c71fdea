// SPDX-License-Identifier: MIT OR GPL-2.0

//! Innolux VA00DK1-QS1: a 100-inch 2160p120 open cell on sixteen V-by-One lanes, with 3D.

use super::*;

/// Innolux VA00DK1-QS1.
pub static VA00DK1_QS1: Panel = Panel {
    model: Name::of(b"va00dk1-qs1"),
    link: Link::VByOne,
    size_mm: (2203, 1239),
    bits: 10,
    clock_khz: Range::new(70_000, 74_300, 80_000),
    rows: List::of([
        // Section 5.1.1, 2D.
        Row {
            active: (3840, 2160),
            stereo: false,
            lanes: 16,
            rate: hz(94, 100, 106),
            htotal: Range::new(270, 285, 300),
            vtotal: Range::new(2200, 2250, 2790),
            framing: Framing::NONE,
        },
        // Section 5.1.2, 2D.
        Row {
            active: (3840, 2160),
            stereo: false,
            lanes: 16,
            rate: hz(114, 120, 126),
            htotal: Range::new(270, 285, 300),
            vtotal: Range::new(2200, 2250, 2790),
            framing: Framing::NONE,
        },
        // Section 5.1.1, 3D.
        Row {
            active: (3840, 1080),
            stereo: true,
            lanes: 16,
            rate: hz(188, 200, 212),
            htotal: Range::new(270, 285, 300),
            vtotal: Range::new(1116, 1125, 1396),
            framing: Framing::NONE,
        },
        // Section 5.1.2, 3D.
        Row {
            active: (3840, 1080),
            stereo: true,
            lanes: 16,
            rate: hz(228, 240, 252),
            htotal: Range::new(270, 285, 300),
            vtotal: Range::new(1116, 1125, 1200),
            framing: Framing::NONE,
        },
    ]),
    pins: Pins::of(&[
        Pin::Stereo,
        Pin::EyeIn,
        Pin::VcomAdjust,
        Pin::FlickerAdjust,
        Pin::BurnIn,
        Pin::HotPlug,
        Pin::Lock,
        Pin::EyeOut,
    ]),
    // Sections 5.5 and 5.6 have their figures in drawings that we lack. The assumed ones are
    // V580DJ4's.
    delays: EVERY_PANEL.with(V_BY_ONE).with(&[
        (Delay::VideoOffToVccOff, Limit::assumed(0)),     // T3
        (Delay::VccOff, Limit::assumed(500)),             // T4
        (Delay::VideoToLight, Limit::assumed(2000)),      // T5
        (Delay::LightOffToVideoOff, Limit::assumed(100)), // T6
        (Delay::VideoToI2c, Limit::assumed(1850)),        // T13
        (Delay::ModeChangeDark, Limit::datasheet(250)),   // note 6
    ]),
    deadlines: Deadlines::NONE,
    mode_change: ModeChange::HoldForStereo,
    i2c_gap_frames: Some(10),
    demo_register: None,
    vcom_banks: 2, // section 4.3
    converter: None,
    // The pin list has 2 areas of 8 lanes, but the mapping table and the timing rows have 4 of 4.
    receiver: Receiver {
        regions: Some(4),
        ..V_BY_ONE_RECEIVER
    },
    supplies: Supplies {
        vcc_currents: milliamperes(7420, 9620),
        ..OPEN_CELL_SUPPLIES
    },
    levels: InputLevels {
        eye: levels(800, 2000, 3300),
        ..OPEN_CELL_LEVELS
    },
    screen: INNOLUX,
    assumed: Assumptions {
        option_order: true,
        vcc_shape: true,
        ..Assumptions::NONE
    },
};
