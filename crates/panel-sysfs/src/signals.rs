// SPDX-License-Identifier: MIT OR GPL-2.0

//! The file `signals`: what the kernel's tracepoints call each signal, and its level now.

/// A signal at the panel, so that an inverter on the board is undone.
#[derive(Debug, PartialEq)]
pub struct Signal {
    /// The datasheet's.
    pub name: String,
    pub is_high: bool,
    pub wire: Wire,
}

#[derive(Debug, PartialEq)]
pub enum Wire {
    /// Only the driver's own tracepoint shows it.
    Driver,
    /// By the name that the panel's node has for the supply.
    Regulator(String),
    Gpio {
        number: u32,
        is_inverted: bool,
    },
    Pwm {
        chip: u32,
        index: u32,
        is_inverted: bool,
        period_ns: u64,
        high_ns: u64,
    },
    I2c {
        adapter: u32,
    },
    /// The driver is newer than this client.
    Unknown,
}

pub(crate) fn parse(text: &str) -> Option<Vec<Signal>> {
    text.lines().map(signal).collect()
}

fn signal(line: &str) -> Option<Signal> {
    let words: Vec<_> = line.split(' ').collect();
    let [name, kind, level, ref details @ ..] = words[..] else {
        return None;
    };
    let wire = match (kind, details) {
        ("driver", []) => Wire::Driver,
        ("regulator", [supply]) => Wire::Regulator((*supply).into()),
        ("gpio", [number, inverted]) => Wire::Gpio {
            number: number.parse().ok()?,
            is_inverted: *inverted == "1",
        },
        ("pwm", [chip, index, inverted, period, high]) => Wire::Pwm {
            chip: chip.parse().ok()?,
            index: index.parse().ok()?,
            is_inverted: *inverted == "1",
            period_ns: period.parse().ok()?,
            high_ns: high.parse().ok()?,
        },
        ("i2c", [adapter]) => Wire::I2c {
            adapter: adapter.parse().ok()?,
        },
        _ => Wire::Unknown,
    };
    Some(Signal {
        name: name.into(),
        is_high: level == "1",
        wire,
    })
}
