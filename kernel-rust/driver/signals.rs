// SPDX-License-Identifier: GPL-2.0

//! The `signals` attribute: the names that tracepoints have for each signal, and its level now.
//!
//! Levels are the panel's, so an inverter on the board is undone. `panelctl trace` reads it.

use crate::{abstractions::gpio::Identity, controller::Controller, spec::Pin};
use core::fmt::{self, Write};

pub(crate) fn show(controller: &Controller, out: &mut dyn Write) -> fmt::Result {
    let running = controller.lock();
    let (hardware, outputs) = (&running.hardware, running.sequencer.outputs());
    writeln!(out, "VCC regulator {} power", u8::from(outputs.vcc))?;
    writeln!(out, "VIDEO driver {}", u8::from(running.video))?;

    match hardware.converter() {
        None => writeln!(out, "BLON driver {}", u8::from(outputs.light))?,
        Some((blon, pwm)) => {
            writeln!(out, "VBL regulator {} vbl", u8::from(outputs.vbl))?;
            show_gpio("BLON", blon, outputs.light, false, out)?;
            let ((chip, index, inverted), period) = (pwm.identity(), pwm.period());
            let (on, high) = (
                u8::from(outputs.pwm.is_some()),
                outputs.pwm.map_or(0, |it| it.of(period)),
            );
            writeln!(
                out,
                "PWM pwm {on} {chip} {index} {} {period} {high}",
                u8::from(inverted)
            )?;
        }
    }
    for (pin, line) in hardware.lines() {
        let high = match pin {
            Pin::HotPlug => !running.inputs.present,
            Pin::Lock => !running.inputs.locked,
            Pin::ConverterError => running.inputs.converter_error,
            _ => outputs.options.has(pin),
        };
        show_gpio(pin.name(), line, high, pin.is_active_low(), out)?;
    }
    let mut bus = controller.bus.iter();
    bus.try_for_each(|bus| writeln!(out, "I2C i2c 0 {}", bus.number()))
}

fn show_gpio(
    name: &str,
    line: Identity,
    high: bool,
    active_low: bool,
    out: &mut dyn Write,
) -> fmt::Result {
    let inverted = u8::from(line.active_low != active_low);
    writeln!(
        out,
        "{name} gpio {} {} {inverted}",
        u8::from(high),
        line.number
    )
}
