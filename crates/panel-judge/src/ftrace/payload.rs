// SPDX-License-Identifier: MIT OR GPL-2.0

//! Reads the fields of each tracepoint, as the kernel's `include/trace/events/` prints them.

use super::Wiring;
use crate::{Channel, Event, Waveform};
use std::str::FromStr;

/// A kernel event that we use.
#[derive(Clone, Copy)]
pub(super) enum Tracepoint {
    GpioValue,
    GpioFailed,
    Regulator { on: bool },
    PwmApply,
    I2cMessage,
    Signal,
}

/// What a line means. It holds no event if it concerns other hardware, or changed nothing.
pub(super) enum Payload {
    /// An attempt to write a GPIO.
    Write(Option<Event>),
    /// The task's last such attempt failed.
    WriteFailed,
    Other(Option<Event>),
}

impl Tracepoint {
    /// The tracepoint whose lines begin with `label`, if `wiring` has a use for it.
    pub(super) fn named(label: &str, wiring: &Wiring) -> Option<Self> {
        match label {
            "gpio_value:" => Some(Self::GpioValue),
            "gpio_failed:" => Some(Self::GpioFailed),
            "regulator_enable_complete:" => Some(Self::Regulator { on: true }),
            "regulator_disable_complete:" => Some(Self::Regulator { on: false }),
            "pwm_apply:" => wiring.pwm.and(Some(Self::PwmApply)),
            "i2c_write:" | "i2c_read:" => wiring.i2c_adapter.and(Some(Self::I2cMessage)),
            "panel_tv_signal:" => wiring.driver.as_ref().and(Some(Self::Signal)),
            _ => None,
        }
    }

    /// The meaning of `text`, or nothing if it is malformed.
    pub(super) fn parse(self, text: &str, wiring: &Wiring) -> Option<Payload> {
        let words: Vec<_> = text.split_whitespace().collect();
        match self {
            Self::GpioValue => gpio_value(&words, wiring),
            Self::GpioFailed => gpio_failed(&words),
            Self::Regulator { on } => regulator(text, on, wiring),
            Self::PwmApply => pwm_apply(&words, wiring),
            Self::I2cMessage => i2c_message(&words, wiring),
            Self::Signal => signal(&words, wiring),
        }
    }
}

/// `512 set 1`
fn gpio_value(words: &[&str], wiring: &Wiring) -> Option<Payload> {
    let [gpio, access, value] = *words else {
        return None;
    };
    let (gpio, value): (u32, i32) = (gpio.parse().ok()?, value.parse().ok()?);
    let wired = wiring.gpios.iter().find(|(number, _)| *number == gpio);
    let event = wired.and_then(|(_, channel)| {
        channel.at_level((value != 0) != wiring.inverted.contains(channel))
    });
    let panel_drives = matches!(wired, Some((_, Channel::Pin(pin))) if !pin.is_input());
    match access {
        "set" => Some(Payload::Write(event.filter(|_| !panel_drives))),
        "get" => Some(Payload::Other(event.filter(|_| panel_drives && value >= 0))),
        _ => None,
    }
}

/// `(caller+0x10/0x20 <- gpiod_set_value_cansleep) ret=-22`
fn gpio_failed(words: &[&str]) -> Option<Payload> {
    let result: i64 = words.iter().find_map(|word| field(word, "ret="))?;
    Some(match result {
        ..0 => Payload::WriteFailed,
        _ => Payload::Other(None),
    })
}

/// `name=panel-vcc`
fn regulator(text: &str, on: bool, wiring: &Wiring) -> Option<Payload> {
    let name = text.strip_prefix("name=")?;
    Some(Payload::Other(match name {
        "" => None,
        _ if name == wiring.vcc => Some(Event::Vcc(on)),
        _ if name == wiring.vbl => Some(Event::Vbl(on)),
        _ => None,
    }))
}

/// `pwmchip0.1: period=6250000 duty_cycle=3125000 polarity=0 enabled=1 err=0`
fn pwm_apply(words: &[&str], wiring: &Wiring) -> Option<Payload> {
    // Before Linux 6.11 it has an address in place of the chip, so only the driver's event tells.
    if matches!(words, [address, _, _, _, _] if !address.starts_with("pwmchip")) {
        return Some(Payload::Other(None));
    }
    let [device, period, duty, polarity, enabled, error] = *words else {
        return None;
    };
    let (chip, index) = device.strip_suffix(':')?.split_once('.')?;
    let device = (field(chip, "pwmchip")?, index.parse().ok()?);
    let period_ns: u64 = field(period, "period=")?;
    let active_ns: u64 = field(duty, "duty_cycle=")?;
    let high_ns = if flag(polarity, "polarity=")? != wiring.inverted.contains(&Channel::Pwm) {
        period_ns.saturating_sub(active_ns)
    } else {
        active_ns
    };
    // A PWM at rest is enabled with no duty, since a disabled one has no defined level.
    let runs = flag(enabled, "enabled=")? && high_ns > 0;
    let wave = runs.then_some(Waveform { period_ns, high_ns });
    let applied = field::<i32>(error, "err=")? == 0 && wiring.pwm == Some(device);
    Some(Payload::Other(applied.then_some(Event::Pwm(wave))))
}

/// `i2c-1 #0 a=061 f=0000 l=2 [01-00]`, where a read has no data.
fn i2c_message(words: &[&str], wiring: &Wiring) -> Option<Payload> {
    let [adapter, message, address, flags, length, ..] = *words else {
        return None;
    };
    let address = u16::from_str_radix(address.strip_prefix("a=")?, 16).ok()?;
    u16::from_str_radix(flags.strip_prefix("f=")?, 16).ok()?;
    field::<u16>(length, "l=")?;
    let (adapter, message): (u32, u16) = (field(adapter, "i2c-")?, field(message, "#")?);
    let starts_transfer = message == 0
        && wiring.i2c_adapter == Some(adapter)
        && !wiring.i2c_strangers.contains(&address);
    Some(Payload::Other(starts_transfer.then_some(Event::I2c)))
}

/// `panel VIDEO 1 0 0`, where the last two are a PWM's period and high time.
fn signal(words: &[&str], wiring: &Wiring) -> Option<Payload> {
    let [device, name, level, period, high] = *words else {
        return None;
    };
    let (channel, level) = (Channel::named(name)?, flag(level, "")?);
    let wave = Waveform {
        period_ns: period.parse().ok()?,
        high_ns: high.parse().ok()?,
    };
    let event = channel
        .at_level(level)
        .unwrap_or(Event::Pwm(level.then_some(wave)));
    let (ours, channels) = wiring.driver.as_ref()?;
    Some(Payload::Other(
        (ours == device && channels.contains(&channel)).then_some(event),
    ))
}

fn field<T: FromStr>(word: &str, prefix: &str) -> Option<T> {
    word.strip_prefix(prefix)?.parse().ok()
}

fn flag(word: &str, prefix: &str) -> Option<bool> {
    match word.strip_prefix(prefix)? {
        "0" => Some(false),
        "1" => Some(true),
        _ => None,
    }
}
