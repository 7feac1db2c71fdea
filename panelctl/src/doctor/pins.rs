// SPDX-License-Identifier: MIT OR GPL-2.0

//! The level of each pin, as its controller reports it in debugfs.

use super::{
    kernel::{Kernel, DEBUGFS},
    report::{Finding, Pin},
};
use crate::files::{self, name_of};
use panel_file::{PanelNode, Wire};
use panel_sysfs::Signal;

/// `signals` are the driver's, if it is bound to the panel.
pub(super) fn read(node: PanelNode<'_>, signals: &[Signal], kernel: &Kernel) -> Vec<Pin> {
    let [gpios, pwms] = ["gpio", "pwm"].map(|it| files::text(DEBUGFS, it));
    let level = |wire: &Wire| {
        if wire.property == "pwms" {
            let node = wire.owner.rsplit('/').next()?.split('@').next()?;
            return waveform(&pwms, &format!("{node:.20}"));
        }
        let mut chips = kernel.devices_of(&wire.controller).map(name_of);
        let is_high = chips.find_map(|chip| gpio_level(&gpios, &chip, wire.number));
        let is_high = is_high.or(level_by_driver(signals, wire.signal))?;
        Some(if is_high { "high" } else { "low" }.into())
    };
    let pin = |wire: Wire| Pin {
        signal: wire.signal,
        level: level(&wire),
        controller: wire.controller_name,
        line: wire.number,
        active_low: wire.is_active_low,
        property: format!("{} {}", wire.owner, wire.property),
    };
    node.wires().into_iter().map(pin).collect()
}

/// The outputs that are high while Vcc is off, or that the tree makes so. Only an inverter on the
/// board keeps such a level from the panel, and software cannot see one.
pub(super) fn high_without_vcc(pins: &[Pin]) -> Vec<Finding> {
    let is_high = |it: &Pin| it.level.as_deref().map(|it| it == "high");
    let vcc = pins.iter().find(|it| it.signal == "VCC");
    let is_vcc_off = vcc.is_some_and(|it| is_high(it) == Some(it.active_low));
    let is_output = |it: &&Pin| {
        it.signal == "BLON"
            || panel_spec::Pin::named(it.signal).is_some_and(panel_spec::Pin::is_input)
    };
    let finding = |it: &Pin| {
        let (signal, place) = (it.signal, format!("line {} of {}", it.line, it.controller));
        let advice = match it.active_low {
            true => format!("{} has GPIO_ACTIVE_LOW. Unless the board has an inverter there, it needs GPIO_ACTIVE_HIGH: disconnect the panel until it has.", it.property),
            false => "Disconnect the panel. Look for a pull-up, or for a bootloader that leaves the line high.".into(),
        };
        match is_vcc_off && is_high(it) == Some(true) {
            true => Some(Finding::problem(
                "high-without-vcc",
                format!("{signal}, on {place}, is high while Vcc is off"),
                advice,
            )),
            false => it.active_low.then(|| {
                Finding::note(
                    "high-without-vcc",
                    format!("{signal}, on {place}, is high whenever Vcc is off"),
                    advice,
                )
            }),
        }
    };
    pins.iter().filter(is_output).filter_map(finding).collect()
}

/// Older kernels number the lines through all chips, and give each chip's first in its heading.
fn gpio_level(list: &str, chip: &str, line: u32) -> Option<bool> {
    let mut lines = list.lines();
    let heading = lines.find_map(|it| it.strip_prefix(chip)?.strip_prefix(": "))?;
    let first = match heading.strip_prefix("GPIOs ") {
        Some(range) => range.split('-').next()?.parse().ok()?,
        None => 0,
    };
    let name = format!("gpio-{}", line.checked_add(first)?);
    let mut own = lines.take_while(|it| !it.starts_with("gpiochip"));
    let own = own.find(|it| it.split([' ', '(']).nth(1) == Some(&name))?;
    let mut words = own.split_once(')')?.1.split_whitespace();
    words
        .find(|it| ["hi", "lo"].contains(it))
        .map(|it| it == "hi")
}

/// The driver gives the level at the panel, and whether the board inverts it.
fn level_by_driver(signals: &[Signal], name: &str) -> Option<bool> {
    let signal = signals.iter().find(|it| it.name == name)?;
    match signal.wire {
        panel_sysfs::Wire::Gpio { is_inverted, .. } => Some(signal.is_high != is_inverted),
        _ => None,
    }
}

/// The duty and the frequency of the PWM that `user` has: a node's name, cut to 20 characters.
/// Kernels word it in two ways.
fn waveform(list: &str, user: &str) -> Option<String> {
    let is_own = |it: &&str| {
        it.split(['(', ')'])
            .nth(1)
            .is_some_and(|name| name.trim() == user)
    };
    let own = list.split(" pwm-").find(is_own)?;
    let words: Vec<_> = own.split([' ', ',', '\n']).collect();
    let after = |word| {
        words
            .get(words.iter().position(|it| *it == word)? + 1)
            .copied()
    };
    let ratio = || words.iter().find_map(|it| it.split_once('/'));
    let (duty, period) = after("duty:").zip(after("period:")).or_else(ratio)?;
    let (duty, period): (f64, f64) = (duty.parse().ok()?, period.parse().ok()?);
    let state = words.iter().find(|it| ["enabled", "disabled"].contains(it));
    Some(match state == Some(&"enabled") && period > 0.0 {
        true => format!("{:.2} % at {:.0} Hz", 100.0 * duty / period, 1e9 / period),
        false => "stopped".into(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_is_found_with_either_way_of_numbering() {
        let old = "gpiochip1: GPIOs 32-63, parent: platform/a, a:\n gpio-35  (   |blon  ) out hi \n\n\
                   gpiochip10: GPIOs 64-95, parent: platform/b, b:\n gpio-67  (hi |lockn ) in  lo IRQ ACTIVE LOW";
        let new = "gpiochip1: 32 GPIOs, parent: platform/a, a:\n gpio-3   (   |blon  ) out hi \n\n\
                   gpiochip10: 32 GPIOs, parent: platform/b, b:\n gpio-3   (hi |lockn ) in  lo IRQ\n gpio-4   (  |x ) in  hi";
        for list in [old, new] {
            assert_eq!(gpio_level(list, "gpiochip1", 3), Some(true));
            assert_eq!(gpio_level(list, "gpiochip10", 3), Some(false));
            assert_eq!(gpio_level(list, "gpiochip1", 4), None);
        }
    }

    #[test]
    fn a_pwm_is_read_in_either_wording() {
        let old = "platform/pwm, 2 PWM devices\n pwm-0   (fan      ): requested period: 40000 ns duty: 0 ns polarity: normal\n \
                   pwm-1   (backlight   ): requested enabled period: 5000000 ns duty: 1000000 ns polarity: normal";
        let new = "0: platform/pwm, 2 PWM devices\n pwm-0   (fan      ): requested\n  requested configuration: disabled, 0/40000 ns, normal polarity\n \
                   pwm-1   (backlight   ): requested\n  requested configuration:  enabled, 1000000/5000000 ns, normal polarity";
        for list in [old, new] {
            assert_eq!(waveform(list, "backlight").unwrap(), "20.00 % at 200 Hz");
            assert_eq!(waveform(list, "fan").unwrap(), "stopped");
            assert_eq!(waveform(list, "panel"), None);
        }
    }
}
