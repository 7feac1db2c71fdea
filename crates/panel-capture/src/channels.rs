// SPDX-License-Identifier: MIT OR GPL-2.0

//! Decides which of a capture's signals is which of the panel's.

use crate::{
    names::{self, plain},
    Settings,
};
use anyhow::{bail, ensure, Context, Result};
use panel_judge::Channel;
use panel_spec::Panel;
use std::{fmt, str::FromStr};

/// The most signals in a capture that can be chosen from.
pub const MOST_SIGNALS: usize = 4096;

/// One of the panel's wires.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Wire {
    /// On I2C's, each rising edge is a transfer.
    Channel(Channel),
    Sda,
    Scl,
    /// A pulse for each frame.
    Vsync,
}

impl Wire {
    /// In the order of the power sequence.
    pub fn all() -> impl Iterator<Item = Self> {
        Channel::all()
            .map(Self::Channel)
            .chain([Self::Sda, Self::Scl, Self::Vsync])
    }

    /// Its place in a sample.
    pub fn bit(self) -> u32 {
        1 << Self::all().take_while(|wire| *wire != self).count()
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Channel(channel) => channel.name(),
            Self::Sda => "SDA",
            Self::Scl => "SCL",
            Self::Vsync => "VSYNC",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        // The datasheets call it EPWM and E_PWM.
        let name = plain(name).replace("epwm", "pwm");
        Self::all().find(|wire| plain(wire.name()) == name)
    }

    fn is_on(self, panel: &Panel) -> bool {
        match self {
            Self::Channel(Channel::Pin(pin)) => panel.pins.has(pin),
            Self::Channel(Channel::Vbl | Channel::Pwm) => panel.converter.is_some(),
            Self::Vsync => panel.i2c_gap_frames.is_some(),
            _ => true,
        }
    }
}

/// `D0=VCC`, or `D0=!VCC` for a probe that sees the inverse.
#[derive(Clone, Debug)]
pub struct Mapping {
    pub(crate) signal: String,
    wire: Wire,
    inverted: bool,
}

impl FromStr for Mapping {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        let (signal, name) = text
            .rsplit_once('=')
            .context("expected a signal and a pin, such as D0=VCC")?;
        let choices = || Wire::all().map(Wire::name).collect::<Vec<_>>().join(", ");
        let wire =
            Wire::named(name).with_context(|| format!("{name:?} is not one of {}", choices()))?;
        Ok(Self {
            signal: signal.trim().into(),
            wire,
            inverted: name.trim().starts_with('!'),
        })
    }
}

/// A signal, as the file describes it.
#[derive(Clone, Debug, Default)]
pub struct Column {
    pub name: String,
    /// Its name in each scope, or the label that the user gave it on the instrument.
    pub others: Vec<String>,
    /// It holds volts, as far as the header and the first sample tell.
    pub analog: bool,
}

impl Column {
    pub fn named(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            ..Self::default()
        }
    }

    /// How well `given` names it, if it does. Lower is better.
    pub fn answers_to(&self, given: &str) -> Option<u8> {
        let is_end_of = |path: &String| {
            let scopes = path.to_lowercase();
            let scopes = scopes.strip_suffix(&given.to_lowercase());
            scopes.is_some_and(|it| it.is_empty() || it.ends_with('.'))
        };
        if self.name.eq_ignore_ascii_case(given) || self.others.iter().any(is_end_of) {
            return Some(0);
        }
        names::means(given, &self.name).then_some(1)
    }

    fn recognise(&self) -> Option<(Wire, bool)> {
        let labels = self.others.iter().filter(|it| !it.ends_with(&self.name));
        names::recognise(&self.name).or(labels.map(|it| names::recognise(it)).find_map(|it| it))
    }

    /// A name that tells it from another of the same name.
    fn full_name(&self) -> &str {
        let path = self.others.iter().find(|it| it.ends_with(&self.name));
        path.unwrap_or(&self.name)
    }
}

/// The capture's signals, in the file's order. It prints which is which.
#[derive(Clone)]
pub struct Signals(pub(crate) Vec<Signal>);

#[derive(Clone)]
pub(crate) struct Signal {
    pub column: Column,
    pub wire: Option<Wire>,
    pub inverted: bool,
    /// What `--threshold` gives it.
    pub threshold: Option<f32>,
}

impl Signals {
    pub(crate) fn choose(columns: Vec<Column>, panel: &Panel, settings: &Settings) -> Result<Self> {
        let signal = |column| Signal {
            column,
            wire: None,
            inverted: false,
            threshold: None,
        };
        let mut signals = Self(columns.into_iter().map(signal).collect());
        signals.map(&settings.mappings)?;
        signals.recognise(panel)?;
        for signal in &mut signals.0 {
            signal.wire = signal.wire.filter(|wire| wire.is_on(panel));
        }
        ensure!(
            !signals.channels().is_empty(),
            "nothing can be checked, as no signal has the name of a pin. The capture has {}; name \
             them as in --map {}=VCC",
            signals.listed(),
            signals
                .0
                .first()
                .map_or("D0".into(), |it| shell_word(&it.column.name))
        );
        for threshold in &settings.thresholds {
            let (name, used) = (&threshold.name, signals.to_string());
            let is_meant = |it: &&mut Signal| {
                let answers = it.column.answers_to(name).is_some();
                it.wire.is_some() && (answers || it.wire == Wire::named(name))
            };
            let meant = signals.0.iter_mut().find(is_meant);
            let meant = meant
                .with_context(|| format!("--threshold names {name:?}, but the capture {used}"))?;
            meant.threshold = Some(threshold.volts);
        }
        Ok(signals)
    }

    fn map(&mut self, mappings: &[Mapping]) -> Result<()> {
        for mapping in mappings {
            let (given, listed) = (&mapping.signal, self.listed());
            let ranks = self.0.iter().map(|it| it.column.answers_to(given));
            let best = ranks.flatten().min();
            ensure!(
                best.is_some(),
                "--map names {given:?}, but the capture has {listed}"
            );
            let index = self.only(mapping.wire, |it| it.column.answers_to(given) == best)?;
            let signal = &mut self.0[index.unwrap_or_default()];
            ensure!(signal.wire.is_none(), "--map names {given:?} twice");
            (signal.wire, signal.inverted) = (Some(mapping.wire), mapping.inverted);
            self.only(mapping.wire, |it| it.wire == Some(mapping.wire))?;
        }
        Ok(())
    }

    /// A pin's own name comes before any other for it.
    fn recognise(&mut self, panel: &Panel) -> Result<()> {
        let names: Vec<_> = self.0.iter().map(|it| it.column.recognise()).collect();
        for exact in [true, false] {
            for wire in Wire::all().filter(|wire| wire.is_on(panel)) {
                let mut names = names.iter();
                let is_free = self.present() & wire.bit() == 0;
                let claims = |it: &Signal| {
                    names.next() == Some(&Some((wire, exact))) && it.wire.is_none() && is_free
                };
                if let Some(index) = self.only(wire, claims)? {
                    self.0[index].wire = Some(wire);
                }
            }
        }
        Ok(())
    }

    /// The signal that `claims` to be `wire`, unless there are two.
    fn only(&self, wire: Wire, mut claims: impl FnMut(&Signal) -> bool) -> Result<Option<usize>> {
        let mut found = self.0.iter().enumerate().filter(|(_, it)| claims(it));
        match (found.next(), found.next()) {
            (Some((_, first)), Some((_, second))) => bail!(
                "both {:?} and {:?} would be {}; choose with --map {}={2}",
                first.column.full_name(),
                second.column.full_name(),
                wire.name(),
                shell_word(second.column.full_name())
            ),
            (first, _) => Ok(first.map(|(index, _)| index)),
        }
    }

    fn listed(&self) -> String {
        let names: Vec<_> = self.0.iter().take(32).map(|it| &it.column.name).collect();
        format!("{names:?}")
    }

    /// The judge's channels that the capture has.
    pub fn channels(&self) -> Vec<Channel> {
        let has = |wire: Wire| self.present() & wire.bit() != 0;
        let on_the_bus = has(Wire::Sda) && has(Wire::Scl);
        Channel::all()
            .filter(|it| has(Wire::Channel(*it)) || (*it == Channel::I2c && on_the_bus))
            .collect()
    }

    /// The bits of a sample that the capture has.
    pub(crate) fn present(&self) -> u32 {
        let wires = self.0.iter().filter_map(|signal| signal.wire);
        wires.fold(0, |bits, wire| bits | wire.bit())
    }

    pub(crate) fn is_used(&self, index: usize) -> bool {
        self.0[index].wire.is_some()
    }

    pub(crate) fn name(&self, index: usize) -> &str {
        &self.0[index].column.name
    }
}

impl fmt::Display for Signals {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let describe = |signal: &Signal| {
            let (pin, column) = (signal.wire?.name(), &signal.column);
            let inverted = if signal.inverted { "inverted " } else { "" };
            let is_unique = self
                .0
                .iter()
                .filter(|it| it.column.name == column.name)
                .count()
                == 1;
            let name = if is_unique {
                &column.name
            } else {
                column.full_name()
            };
            Some(match name == pin && !signal.inverted {
                true => pin.to_owned(),
                false => format!("{inverted}{name:?} as {pin}"),
            })
        };
        let used: Vec<_> = self.0.iter().filter_map(describe).collect();
        write!(f, "uses {}", used.join(", "))?;
        let ignored = self.0.iter().filter(|it| it.wire.is_none());
        let ignored: Vec<_> = ignored.map(|it| &it.column.name).collect();
        match ignored.len() {
            0 => Ok(()),
            1..=16 => write!(f, "; ignores {ignored:?}"),
            count => write!(f, "; ignores {count} others"),
        }
    }
}

/// A name in advice that may be pasted into a shell.
fn shell_word(name: &str) -> String {
    let is_plain = |it: char| it.is_ascii_alphanumeric() || "_.".contains(it);
    match name
        .chars()
        .all(|it| is_plain(it) || " ()[]/-".contains(it))
    {
        true if name.chars().all(is_plain) => name.into(),
        true => format!("'{name}'"),
        false => "NAME".into(),
    }
}
