// SPDX-License-Identifier: MIT OR GPL-2.0

//! Reads the settings that an instrument writes above its samples: `Sample Interval,10,ms`,
//! `tInc = 1e-5` or `#Sample rate: 8000Hz`.
//!
//! A title about time or scale is understood, known not to matter, or a reason to ask the user.

use super::cells::{cells_of, hertz, is_among, number, seconds, split_label, time_unit};
use super::cells::{split_unit, unbracketed, volt_unit};
use crate::{names::plain, read::lines::quote};
use anyhow::{anyhow, bail, ensure, Context, Result};

const STEP_KEYS: &str = "sampleinterval samplinginterval sampleperiod samplingperiod increment \
    xincrement xincr xinc tinc timeinterval timestep interval step dt deltat hresolution clock";
const RATE_KEYS: &str = "samplerate samplingrate samplingfrequency samplefrequency metasamplerate";
const START_KEYS: &str = "t0 xorigin xorg xzero xstart hoffset start";
const TIME_UNIT_KEYS: &str = "horizontalunit horizontalunits horzunits hunit xunit xunits \
    timeunit timeunits";
const VOLT_UNIT_KEYS: &str = "verticalunit verticalunits vunit yunit yunits unit units";
const SOURCE_KEYS: &str = "source channel channeldata tracename";
/// The volts in a count, and those in a division of the screen.
const COUNT_KEYS: &str = "ymult yincrement yinc voltspercount voltpercount voltsperbit lsb";
const DIVISION_KEYS: &str = "verticalscale vscale voltsdiv voltdiv vdiv voltbase";

const TIME_WORDS: &str = "time interval period rate freq clock horiz xscale tick decim downsampl";
const SCALE_WORDS: &str = "scale gain mult factor lsb resolution count adc";
/// These describe the screen, the trigger or the record, or what the instrument has applied.
const HARMLESS_WORDS: &str = "div position offset delay trig date stamp start length mode total \
    duration segment range timebase horizontalscale oldscale probe atten samplecount pointcount";

/// Hantek's 6022 saves records of these sizes. Its CLOCK is the time per division, where that of
/// their other programs is the time between samples.
const SIZES_WITH_SCREEN_CLOCK: [f64; 4] = [1016.0, 130_048.0, 523_264.0, 1_047_552.0];

/// The most words of a line that are looked at.
const MOST_WORDS: usize = 64;

#[derive(Default)]
pub(super) struct Titles {
    all: Vec<Title>,
    /// The lines that mention a unit or a factor of time, and whether a harmless title does.
    with_units: Vec<(String, bool)>,
}

/// A word or a few, and all that follows it on its line.
struct Title {
    key: String,
    /// The unit in its key, as in `Rate (Hz)`.
    unit: Option<String>,
    values: Vec<String>,
    /// Its line, to quote.
    text: String,
}

impl Titles {
    pub(super) fn take(&mut self, line: &[u8]) {
        let marks = line.iter().take_while(|it| b"#;%/, ".contains(it));
        let cells = cells_of(&line[marks.count()..]);
        // `CH1:V CH2:V` has a value for each channel.
        let mark = |cell: String, it: u8| cell.replace(&format!("CH{it}:"), ":");
        let cells: Vec<_> = cells.into_iter().map(|it| (1..=8).fold(it, mark)).collect();
        let words = cells.iter().flat_map(|cell| cell.split([':', '=']));
        let words = words.map(|it| it.trim_matches([' ', '"', '#', ',']));
        let words = words.flat_map(split_figure).filter(|it| !it.is_empty());
        let words: Vec<String> = words.take(MOST_WORDS).map(String::from).collect();
        self.add(&words, line);
    }

    /// Takes keys and values that are already apart.
    pub(super) fn add(&mut self, words: &[String], line: &[u8]) {
        // The title that a word is the key, the value or the unit of.
        let mut owner = None;
        for (index, word) in words.iter().enumerate() {
            let is_key = word.starts_with(char::is_alphabetic) && !is_unit(word);
            if is_key && index + 1 < words.len() {
                let (key, unit) = split_label(word);
                let is_per_division = word.to_lowercase().contains("/div");
                self.all.push(Title {
                    key: key + if is_per_division { "div" } else { "" },
                    unit: unit.map(String::from),
                    values: words[index + 1..].into(),
                    text: quote(line),
                });
                owner = self.all.len().checked_sub(1);
            }
            let owner = owner.map(|it| &self.all[it]);
            if mentions_time(word) && !owner.is_some_and(Title::is_read) {
                self.with_units
                    .push((quote(line), owner.is_some_and(Title::is_harmless)));
            }
        }
    }

    fn with<'a>(&'a self, keys: &'a str) -> impl Iterator<Item = &'a Title> {
        self.all.iter().filter(move |it| it.is(keys))
    }

    pub(super) fn figure(&self, keys: &str) -> Option<f64> {
        let figure = |it: &Title| Some(split_unit(it.values[0].split('(').next()?)?.0);
        self.with(keys).find_map(figure)
    }

    /// The seconds in the unit that a title gives to all times.
    pub(super) fn time_unit(&self) -> Result<Option<f64>> {
        let unit = |it: &Title| {
            time_unit(&it.values[0]).with_context(|| format!("{} has no unit of time", it.text))
        };
        self.with(TIME_UNIT_KEYS).next().map(unit).transpose()
    }

    /// The seconds between samples. The user may have given the `unit` of a bare figure.
    pub(super) fn step(&self, unit: Option<f64>) -> Result<Option<f64>> {
        let unit = unit.map_or_else(|| self.time_unit(), |it| Ok(Some(it)))?;
        let mut found = None::<(f64, &str)>;
        for title in self.with(STEP_KEYS).chain(self.with(RATE_KEYS)) {
            let Some(value) = title.quantity()? else {
                continue;
            };
            let size = self.figure("size").filter(|_| title.key == "clock");
            ensure!(
                !size.is_some_and(|it| SIZES_WITH_SCREEN_CLOCK.contains(&it)),
                "{} may be the time per division",
                title.text
            );
            let step = match (title.is(STEP_KEYS), number(value.as_bytes())) {
                (true, Some(bare)) => Some(bare * unit.unwrap_or(1.0)),
                (true, None) => seconds(&value),
                (false, _) => hertz(&value).map(f64::recip),
            };
            let step = step.filter(|it| *it > 0.0 && it.is_finite());
            let step = step.with_context(|| format!("{} is not understood", title.text))?;
            let (first, text) = *found.get_or_insert((step, &title.text));
            let agrees = (step / first - 1.0).abs() < 0.01;
            ensure!(agrees, "{text} and {} disagree", title.text);
        }
        Ok(found.map(|it| it.0))
    }

    /// The time of the first sample, in seconds.
    pub(super) fn start(&self) -> Option<f64> {
        let start = |it: &Title| seconds(&it.quantity().ok()??);
        START_KEYS
            .split(' ')
            .find_map(|key| self.with(key).find_map(start))
    }

    /// Refuses a title that may change what the times mean. If those `may_be_ticks`, any mention
    /// of a smaller unit may.
    pub(super) fn ensure_time_is_understood(&self, may_be_ticks: bool) -> Result<()> {
        let is_unknown = |it: &&Title| {
            // After "Time" alone comes the time of day, or the number of a channel.
            let has_value = (is_figure(&it.values[0]) && it.key != "time") || it.has("unit");
            it.has(TIME_WORDS) && has_value && !it.is_read() && !it.is_harmless()
        };
        let unknown = self.all.iter().find(is_unknown).map(|it| &it.text);
        let mentioned = self.with_units.iter().find(|it| may_be_ticks || !it.1);
        match unknown.or(mentioned.map(|it| &it.0)) {
            Some(text) => bail!("{text} says something about time that is not understood"),
            None => Ok(()),
        }
    }

    /// The value of one of `keys` for a signal. It may have a title of its own, or a place in one.
    fn of_signal<'a>(&'a self, keys: &'a str, index: usize) -> Option<(&'a Title, &'a str)> {
        let values = self.with(keys).flat_map(|title| {
            let own = title
                .values
                .iter()
                .take_while(|it| !is_among(&plain(it), keys));
            own.map(move |it| (title, it.as_str()))
        });
        let values: Vec<_> = values.collect();
        values.get(index).or(values.first()).copied()
    }

    /// The channels that the instrument says it has saved.
    pub(super) fn sources(&self) -> Vec<String> {
        let values = self.with(SOURCE_KEYS).flat_map(|title| {
            let is_key = |it: &&String| is_among(&plain(it), SOURCE_KEYS);
            title.values.iter().take_while(move |it| !is_key(it))
        });
        values.cloned().collect()
    }

    /// The volts in the unit that a title gives to a signal.
    pub(super) fn volt_unit(&self, index: usize) -> Result<Option<f32>> {
        match self.of_signal(VOLT_UNIT_KEYS, index) {
            Some((_, unit)) if is_unit(unit) => Ok(None),
            Some((title, unit)) => volt_unit(unit)
                .map(Some)
                .with_context(|| format!("{} is not in volts", title.text)),
            None => Ok(None),
        }
    }

    /// The volts in a division of the screen.
    pub(super) fn division(&self, index: usize) -> Option<f64> {
        let (title, value) = self.of_signal(DIVISION_KEYS, index)?;
        match title.key == "voltbase" {
            // Hantek's is in microvolts, whatever its label says.
            true => Some(self.figure("voltbase")? / 1e6),
            false => volts(value, title),
        }
    }

    /// The volts in a count, and those at a count of zero.
    pub(super) fn count(&self, index: usize) -> Option<(f64, f64)> {
        let of = |keys| {
            self.of_signal(keys, index)
                .and_then(|(title, it)| volts(it, title))
        };
        let each = of(COUNT_KEYS)?;
        let (origin, reference) = (of("yzero yorigin yorg"), of("yoff yreference"));
        Some((
            each,
            origin.unwrap_or(0.0) - reference.unwrap_or(0.0) * each,
        ))
    }

    pub(super) fn ensure_scale_is_understood(&self) -> Result<()> {
        let is_unknown = |it: &&Title| {
            let figure = split_unit(&it.values[0]).map(|it| it.0);
            let is_other = it.is(DIVISION_KEYS) || it.is(STEP_KEYS) || it.has(TIME_WORDS);
            let matters = it.has(SCALE_WORDS) && !it.has(HARMLESS_WORDS) && it.key != "count";
            matters && figure.is_some_and(|it| it != 1.0) && !is_other
        };
        match self.all.iter().find(is_unknown) {
            Some(it) => bail!(
                "{} says something about scale that is not understood",
                it.text
            ),
            None => Ok(()),
        }
    }
}

impl Title {
    fn is(&self, keys: &str) -> bool {
        is_among(&self.key, keys)
    }

    fn has(&self, words: &str) -> bool {
        words.split_whitespace().any(|it| self.key.contains(it))
    }

    fn is_read(&self) -> bool {
        [STEP_KEYS, RATE_KEYS, START_KEYS, TIME_UNIT_KEYS]
            .iter()
            .any(|it| self.is(it))
    }

    fn is_harmless(&self) -> bool {
        // These four are what an oscilloscope has measured on the signal.
        (self.has(HARMLESS_WORDS) && !self.has("unit resolution factor"))
            || self.is("period t frequency f")
    }

    /// Its figure with the unit from its key or from the next cell, unless it has no figure.
    fn quantity(&self) -> Result<Option<String>> {
        let (mut value, mut rest) = (self.values[0].clone(), &self.values[1..]);
        if !is_figure(&value) {
            return Ok(None);
        }
        let two_readings = || anyhow!("the number in {} has two readings", self.text);
        let is_whole = value.bytes().all(|it| it.is_ascii_digit());
        if let Some(next) = rest
            .first()
            .filter(|it| is_whole && is_figure(it) && **it != value)
        {
            // A comma has cut it in two.
            ensure!(value == "0", two_readings());
            (value, rest) = (format!("0.{next}"), &rest[1..]);
        }
        // A word that a figure follows is the next key, unless it is a unit.
        let is_own = |it: &&String| {
            !is_figure(it) && (is_unit(it) || !rest.get(1).is_some_and(|it| is_figure(it)))
        };
        let unit = self
            .unit
            .as_deref()
            .or(rest.first().filter(is_own).map(|it| unbracketed(it)));
        let value = value.trim_matches(['(', ')']).replace('(', " ");
        let value = match unit.filter(|_| number(value.as_bytes()).is_some()) {
            Some(unit) => format!("{value} {unit}"),
            None => value,
        };

        // Some write a thousand as 1,000 and others as 1.000, which no rate in kilohertz would be.
        let groups = value.split_once([',', '.']).is_some_and(|(whole, part)| {
            let unit = part.trim_start_matches(|it: char| it.is_ascii_digit());
            let is_hertz = self.is(RATE_KEYS) && hertz(&format!("1{unit}")) == Some(1.0);
            let is_group = part.len() - unit.len() == 3 && !unit.starts_with(['e', 'E']);
            is_group && whole != "0" && whole.len() <= 3 && (is_hertz || value.contains(','))
        });
        ensure!(!groups, two_readings());
        Ok(Some(value))
    }
}

fn is_figure(word: &str) -> bool {
    let digits = word.trim_start_matches(['(', '+', '-', '.']);
    digits.starts_with(|it: char| it.is_ascii_digit())
}

/// Whether it is a unit of time or of a rate.
fn is_unit(word: &str) -> bool {
    let word = unbracketed(word);
    time_unit(word).is_some() || (word.len() > 1 && hertz(&format!("1 {word}")).is_some())
}

/// Whether it has a unit other than seconds and hertz, or is a sentence with a factor for the time.
fn mentions_time(word: &str) -> bool {
    let word = word.to_lowercase().replace("ms/s", "");
    let is_unit = |it: &str| time_unit(it).is_some_and(|it| it < 1.0) || is_among(it, "khz mhz");
    let is_fraction = |it: &str| number(it.as_bytes()).is_some_and(|it| 0.0 < it && it < 1.0);
    word.split(|it: char| !it.is_alphabetic()).any(is_unit)
        || (word.contains("time") && word.split(' ').any(is_fraction))
}

/// `Sample rate 100 Hz` has nothing but a space after its key.
fn split_figure(word: &str) -> [&str; 2] {
    let starts = |(at, it): &(usize, char)| it.is_ascii_digit() && word[..*at].ends_with(' ');
    let at = word.char_indices().find(starts).map(|it| it.0);
    let is_key = |at: &usize| {
        let key = plain(&word[..*at]);
        is_among(&key, STEP_KEYS) || is_among(&key, RATE_KEYS)
    };
    let (key, value) = word.split_at(at.filter(is_key).unwrap_or(word.len()));
    [key.trim(), value]
}

/// `5.0E+00` or `500mV`.
fn volts(value: &str, title: &Title) -> Option<f64> {
    let (figure, unit) = split_unit(value)?;
    let unit = [unit].into_iter().chain(title.unit.as_deref());
    let unit = unit
        .filter_map(|it| volt_unit(it.split('/').next()?))
        .next();
    Some(figure * f64::from(unit.unwrap_or(1.0)))
}
