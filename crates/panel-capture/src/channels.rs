// SPDX-License-Identifier: MIT OR GPL-2.0

//! Decides which of a capture's signals is which of the panel's.

use crate::{names, wire::Wire, Mapping, Settings};
use anyhow::{bail, ensure, Context, Result};
use panel_judge::Channel;
use panel_spec::Panel;
use std::fmt;

/// The most signals in a capture that can be chosen from.
pub(crate) const MOST_SIGNALS: usize = 4096;

/// A signal, as the file describes it.
#[derive(Clone, Debug)]
pub(crate) struct Column {
    pub name: String,
    /// Its name in each scope or file, or the label that the user gave it on the instrument.
    pub others: Vec<String>,
    /// Its place in the file, from 1.
    pub number: usize,
    /// The stem of its file, if there are several.
    pub file: Option<String>,
    /// It holds volts, as far as the header and the first samples tell.
    pub analog: bool,
    /// The volts in its unit, and those at zero.
    pub scale: (f32, f32),
    /// Hantek's models write millivolts or volts under the same titles. It is read as the first,
    /// but holds the second if it stays under this.
    pub most_if_volts: Option<f32>,
    /// It holds whole numbers.
    pub is_whole: bool,
    /// Why that scale cannot be trusted.
    pub doubt: Option<String>,
    /// It is a trace's VIDEO, which shows the calls to the driver and not the link.
    pub shows_calls: bool,
}

impl Default for Column {
    fn default() -> Self {
        Self {
            name: String::new(),
            others: Vec::new(),
            number: 0,
            file: None,
            analog: false,
            scale: (1.0, 0.0),
            most_if_volts: None,
            is_whole: false,
            doubt: None,
            shows_calls: false,
        }
    }
}

impl Column {
    /// Lets it answer to its file's `stem`: by itself if it `is_only`, and otherwise with its name
    /// or number after a dot.
    pub(crate) fn belong_to(&mut self, stem: &str, is_only: bool, is_alone: bool) {
        if !is_alone {
            self.others.insert(0, format!("{stem}.{}", self.name));
            self.file = Some(stem.into());
        }
        match (is_only, is_alone || Wire::recognise(&self.name).is_some()) {
            (true, true) => self.others.push(stem.into()),
            // What it is called inside may be the same in each file.
            (true, false) => self
                .others
                .push(std::mem::replace(&mut self.name, stem.into())),
            _ => {}
        }
    }

    /// The volts in a count, or zero if it does not hold counts.
    pub(crate) fn resolution(&self) -> f32 {
        let is_counts = self.is_whole && self.scale.0 != 1.0;
        if is_counts {
            self.scale.0.abs()
        } else {
            0.0
        }
    }

    /// The name that is its own, whatever the columns are called.
    fn by_number(&self) -> String {
        let file = self.file.as_ref().map(|it| format!("{it}."));
        format!("{}{}", file.unwrap_or_default(), self.number)
    }

    /// How well `given` names it, if it does. Lower is better.
    pub(crate) fn answers_to(&self, given: &str) -> Option<u8> {
        let is_end_of = |path: &String| {
            let scopes = path.to_lowercase();
            let scopes = scopes.strip_suffix(&given.to_lowercase());
            scopes.is_some_and(|it| it.is_empty() || it.ends_with('.'))
        };
        if self.name.eq_ignore_ascii_case(given) || self.others.iter().any(is_end_of) {
            return Some(0);
        }
        let mut names = [&self.name].into_iter().chain(&self.others);
        if names.any(|it| !it.contains('.') && names::means(given, it))
            || names::means(given, &self.name)
        {
            return Some(1);
        }
        let numbers = [self.number.to_string(), self.by_number()];
        numbers
            .iter()
            .any(|it| it.eq_ignore_ascii_case(given))
            .then_some(2)
    }

    fn recognise(&self) -> Option<(Wire, bool)> {
        let mut labels = self.others.iter().filter(|it| !it.ends_with(&self.name));
        Wire::recognise(&self.name).or_else(|| labels.find_map(|it| Wire::recognise(it)))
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
        let absent = signals.0.iter().filter_map(|it| it.wire);
        let absent = absent.filter(|wire| !wire.is_on(panel)).map(Wire::name);
        let absent = absent.collect::<Vec<_>>().join(", ");
        for signal in &mut signals.0 {
            signal.wire = signal.wire.filter(|wire| wire.is_on(panel));
        }
        if signals.channels().is_empty() {
            let first = signals.0.first().map(|it| signals.handle(it));
            let why = match first {
                _ if !absent.is_empty() => format!("{} has no {absent}", panel.model),
                _ if signals.present() != 0 => format!(
                    "the capture {signals}, and no rule is about that alone. Add VCC, VIDEO or BLON"
                ),
                Some(first) => format!(
                    "no signal has the name of a pin. The capture has {}; name them as in --map \
                     {first}=VCC",
                    signals.listed()
                ),
                None => "the capture has no signal of one bit, and no voltage".into(),
            };
            bail!("nothing can be checked, as {why}");
        }
        for threshold in &settings.thresholds {
            signals.meant("--threshold", &threshold.name)?.threshold = Some(threshold.volts);
        }
        for scale in &settings.scales {
            let column = &mut signals.meant("--scale", &scale.name)?.column;
            (column.scale, column.analog, column.doubt) = ((scale.volts, 0.0), true, None);
            column.most_if_volts = None;
        }
        for signal in &signals.0 {
            if let (Some(wire), Some(doubt)) = (signal.wire, &signal.column.doubt) {
                bail!("{:?}: {doubt}; {}", signal.column.name, advise_scale(wire));
            }
        }
        Ok(signals)
    }

    /// The signal in use that a `flag` names, by its own name or by its pin's.
    fn meant(&mut self, flag: &str, name: &str) -> Result<&mut Signal> {
        let used = self.to_string();
        let rank = |it: &Signal| match it.wire? {
            wire if Some(wire) == Wire::named(name) => Some(0),
            _ => it.column.answers_to(name).map(|rank| rank + 1),
        };
        let meant = self.0.iter_mut().filter(|it| rank(it).is_some());
        let meant = meant.min_by_key(|it| rank(it));
        meant.with_context(|| format!("{flag} names {name:?}, but the capture {used}"))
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
            ensure!(
                self.present() & mapping.wire.bit() == 0,
                "--map gives two signals for {}",
                mapping.wire.name()
            );
            let index = self.only(mapping.wire, |it| it.column.answers_to(given) == best)?;
            let signal = &mut self.0[index.unwrap_or_default()];
            ensure!(signal.wire.is_none(), "--map names {given:?} twice");
            (signal.wire, signal.inverted) = (Some(mapping.wire), mapping.inverted);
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
            (Some((_, first)), Some((_, second))) => {
                let is_own = |it: &Signal| self.answering(&it.column.by_number()) == 1;
                ensure!(
                    is_own(second) || self.answering(second.column.full_name()) == 1,
                    "two signals would be {}, and their files have the same name; rename one",
                    wire.name()
                );
                bail!(
                    "both {:?} and {:?} would be {}; choose with --map {}={2}",
                    first.column.full_name(),
                    second.column.full_name(),
                    wire.name(),
                    self.handle(second)
                )
            }
            (first, _) => Ok(first.map(|(index, _)| index)),
        }
    }

    /// How many signals answer best to `name`.
    fn answering(&self, name: &str) -> usize {
        let ranks = || self.0.iter().filter_map(|it| it.column.answers_to(name));
        let best = ranks().min();
        ranks().filter(|it| Some(*it) == best).count()
    }

    /// A name for `signal` that `--map` will take, and that may be pasted into a shell.
    fn handle(&self, signal: &Signal) -> String {
        let column = &signal.column;
        let names = [&column.name, column.full_name(), &column.by_number()].map(String::from);
        let mut own = names.into_iter().filter(|it| self.answering(it) == 1);
        own.find_map(|it| shell_word(&it))
            .unwrap_or_else(|| "NAME".into())
    }

    fn listed(&self) -> String {
        let names: Vec<_> = self.0.iter().take(32).map(|it| &it.column.name).collect();
        format!("{names:?}")
    }

    /// The judge's channels that the capture has.
    pub(crate) fn channels(&self) -> Vec<Channel> {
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

pub(crate) fn advise_scale(wire: Wire) -> String {
    let name = shell_word(wire.name()).unwrap_or_default();
    format!("give the volts in one of its units, as in --scale {name}=0.001, or =1 for volts")
}

fn shell_word(name: &str) -> Option<String> {
    let is_plain = |it: char| it.is_ascii_alphanumeric() || "_.".contains(it);
    match name
        .chars()
        .all(|it| is_plain(it) || " ()[]/-".contains(it))
    {
        true if name.chars().all(is_plain) => Some(name.into()),
        true => Some(format!("'{name}'")),
        false => None,
    }
}
