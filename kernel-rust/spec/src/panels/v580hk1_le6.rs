// SPDX-License-Identifier: MIT OR GPL-2.0

//! Innolux V580HK1-LE6: a 58-inch 1080p120 module on four LVDS ports, with a converter.
//!
//! The transmitter must hold Hsync and Vsync low, which a DRM mode cannot express.

use super::*;

/// Innolux V580HK1-LE6.
pub static V580HK1_LE6: Panel = Panel {
    model: Name::of(b"v580hk1-le6"),
    link: Link::Lvds,
    size_mm: (1270, 721),
    bits: 10,
    clock_khz: Range::new(60_000, 74_250, 80_000),
    rows: List::of([
        // Section 6.1.1.
        Row {
            active: (1920, 1080),
            stereo: false,
            lanes: 4,
            rate: hz(94, 100, 106),
            htotal: Range::new(520, 550, 670),
            vtotal: Range::new(1090, 1350, 1395),
            framing: Framing::NONE,
        },
        // Section 6.1.2.
        Row {
            active: (1920, 1080),
            stereo: false,
            lanes: 4,
            rate: hz(114, 120, 126),
            htotal: Range::new(520, 550, 670),
            vtotal: Range::new(1090, 1125, 1395),
            framing: Framing::NONE,
        },
    ]),
    pins: Pins::of(&[Pin::SelLvds, Pin::LocalDimming, Pin::ConverterError]),
    // Section 6.2 has its figures in a drawing that we lack. These are V500HJ1's.
    delays: EVERY_PANEL.with(CONVERTER).with(&[
        (Delay::VideoOffToVccOff, Limit::assumed(0)),     // T3
        (Delay::VccOff, Limit::assumed(500)),             // T4
        (Delay::VideoToLight, Limit::assumed(500)),       // T5
        (Delay::LightOffToVideoOff, Limit::assumed(100)), // T6
        (Delay::VideoToI2c, Limit::assumed(500)),         // T13
        (Delay::VblRise, Limit::assumed(100)),            // as long as fits inside T5
    ]),
    deadlines: Deadlines::NONE.with(Deadline::VccToVideo, Some(Limit::assumed(200))),
    mode_change: ModeChange::PowerCycle,
    i2c_gap_frames: None,
    demo_register: Some((0x61, 0x01)), // 0xC2 in the datasheet's 8-bit form
    vcom_banks: 0,
    // Section 3.2.
    converter: Some(Converter {
        pwm_hz: Range::new(150, 160, 170),
        min_duty: Duty::from_percent(5),
        max_partial_duty: None,
        local_dimming_needs_full_duty: false,
        life_hours: 30_000,
    }),
    receiver: LVDS_RECEIVER,
    supplies: Supplies {
        vcc_currents: milliamperes(1830, 3510),
        vbl_currents: milliamperes(3150, 4280),
        ..MODULE_SUPPLIES
    },
    levels: MODULE_LEVELS,
    screen: Screen {
        primaries: Some([(638, 333), (308, 618), (150, 60), (280, 290)]),
        ..INNOLUX
    },
    assumed: Assumptions {
        option_order: true,
        vcc_shape: true,
        ..Assumptions::NONE
    },
};
