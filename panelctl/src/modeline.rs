// SPDX-License-Identifier: MIT OR GPL-2.0

//! Reads a mode as X11, `cvt`, `xrandr --verbose` and `modetest` write it.

use anyhow::{bail, ensure, Context, Result};
use panel_spec::{Polarity, Syncs, Timing};

const NUMBERS: [&str; 8] = [
    "hdisplay",
    "hsync_start",
    "hsync_end",
    "htotal",
    "vdisplay",
    "vsync_start",
    "vsync_end",
    "vtotal",
];

pub(crate) struct Modeline {
    pub timing: Timing,
    pub syncs: Syncs,
    /// The flags that ask for something other than progressive frames.
    pub scan_flags: Vec<String>,
}

/// Whether `text` is meant as a mode in one of those forms, be it a good one or not.
pub(crate) fn may_be_one(text: &str) -> bool {
    let words: Vec<_> = text.split_whitespace().collect();
    let is_mark = |it: &&str| {
        ["modeline", "h:", "flags:"]
            .iter()
            .any(|mark| it.eq_ignore_ascii_case(mark))
    };
    let figures = words.iter().filter(|it| it.parse::<f64>().is_ok()).count();
    // A modeline's figures stand together.
    let runs = words
        .split(|it| it.parse::<f64>().is_err())
        .filter(|it| !it.is_empty());
    let is_bare = figures * 2 > words.len() && runs.count() == 1 && !text.contains('=');
    words.iter().any(is_mark) || is_bare
}

/// Line ends do not matter, as a shell may have joined the lines.
pub(crate) fn parse(text: &str) -> Result<Modeline> {
    let words: Vec<_> = text.split_whitespace().collect();
    let find = |mark: &str| {
        let mut places = (0..words.len()).filter(|at| words[*at].eq_ignore_ascii_case(mark));
        let first = places.next();
        ensure!(
            places.next().is_none(),
            "there is more than one mode; give one at a time"
        );
        Ok(first)
    };
    match (find("h:")?, find("flags:")?, find("modeline")?) {
        (Some(at), ..) => from_xrandr(&words[..at], &words[at..]),
        (_, Some(at), _) => from_modetest(&words[..at], &words[at..]),
        // `cvt` puts a comment first.
        (.., at) => from_x11(&words[at.map_or(0, |at| at + 1)..].join(" ")),
    }
}

/// `["name"] MHZ H H H H V V V V [flags]`
fn from_x11(text: &str) -> Result<Modeline> {
    // A name may hold spaces, or look like a number.
    let unnamed = text.splitn(3, '"').nth(2).unwrap_or(text);
    let mut words = unnamed
        .split_whitespace()
        .take_while(|it| *it != "#")
        .peekable();
    words.next_if(|word| word.parse::<f64>().is_err());
    let clock = words.next().context("the modeline has no clock")?;
    let timing = timing(clock, "MHz", &mut words)?;

    let flags: Vec<_> = words.collect();
    for flag in &flags {
        let name = flag.to_ascii_lowercase();
        if !is_scan_flag(flag)
            && !["hsync", "vsync", "csync", "composite"]
                .contains(&name.trim_start_matches(['+', '-']))
        {
            bail!("{flag:?} is not a modeline flag");
        }
    }
    Ok(with_flags(timing, &flags))
}

/// `NAME (0x48) 148.500MHz flags`, then `h: width W start S end E total T ...` and the same for
/// `v:`.
fn from_xrandr(head: &[&str], axes: &[&str]) -> Result<Modeline> {
    let clock = head.iter().find_map(|word| word.strip_suffix("MHz"));
    let is_key = |word: &str| ["width", "height", "start", "end", "total"].contains(&word);
    let mut numbers = axes
        .windows(2)
        .filter(|pair| is_key(pair[0]))
        .map(|pair| pair[1]);
    let clock = clock.context("the line with the clock in MHz is missing; give all three lines")?;
    Ok(with_flags(timing(clock, "MHz", &mut numbers)?, head))
}

/// `[#0] NAME HZ H H H H V V V V KHZ`, then `flags: ...; type: ...`.
fn from_modetest(head: &[&str], flags: &[&str]) -> Result<Modeline> {
    let [numbers @ .., clock] = head
        .last_chunk::<9>()
        .context("modetest's line lacks numbers")?;
    Ok(with_flags(
        timing(clock, "kHz", &mut numbers.iter().copied())?,
        flags,
    ))
}

fn timing<'a>(
    clock: &str,
    unit: &str,
    words: &mut impl Iterator<Item = &'a str>,
) -> Result<Timing> {
    let per_unit = if unit == "MHz" { 1000.0 } else { 1.0 };
    let khz = clock
        .parse()
        .map_or(f64::NAN, |it: f64| (it * per_unit).round());
    ensure!(
        (1.0..=f64::from(u32::MAX)).contains(&khz),
        "{clock:?} is not a clock in {unit}"
    );

    let mut axes = [[0; 4]; 2];
    for (number, name) in axes.as_flattened_mut().iter_mut().zip(NUMBERS) {
        let word = words
            .next()
            .with_context(|| format!("the modeline ends before {name}"))?;
        *number = word
            .parse()
            .ok()
            .with_context(|| format!("{name} is {word:?}, not a whole number up to 65535"))?;
    }
    Ok(Timing::new(khz as u32, axes[0], axes[1]))
}

fn with_flags(timing: Timing, words: &[&str]) -> Modeline {
    let flags = words.iter().map(|word| word.trim_end_matches([',', ';']));
    // X11 writes `-hsync`, and modetest `nhsync`.
    let polarity = |name: &str| {
        flags
            .clone()
            .find_map(|flag| match flag.to_ascii_lowercase().strip_suffix(name)? {
                "-" | "n" => Some(Polarity::Low),
                "+" | "p" => Some(Polarity::High),
                _ => None,
            })
    };
    Modeline {
        timing,
        syncs: Syncs {
            hsync: polarity("hsync"),
            vsync: polarity("vsync"),
        },
        scan_flags: flags
            .filter(|it| is_scan_flag(it))
            .map(String::from)
            .collect(),
    }
}

fn is_scan_flag(word: &str) -> bool {
    let name = word.trim_start_matches(['+', '-']).to_ascii_lowercase();
    ["interlace", "doublescan", "dblscan", "dblclk", "clkdiv2"].contains(&name.as_str())
}

#[cfg(test)]
mod tests {
    use super::*;

    const FORMS: [&str; 5] = [
        "148.5 1920 2008 2052 2200 1080 1084 1089 1125",
        "# 1920x1080 60.00 Hz (CVT 2.07M9) hsync: 67.50 kHz; pclk: 148.50 MHz
         Modeline \"1920x1080_60.00\"  148.50  1920 2008 2052 2200  1080 1084 1089 1125 -hsync +vsync",
        "  1920x1080 (0x48) 148.500MHz +HSync +VSync *current +preferred
            h: width  1920 start 2008 end 2052 total 2200 skew    0 clock  67.50KHz
            v: height 1080 start 1084 end 1089 total 1125           clock  60.00Hz",
        "  #0 1920x1080 60.00 1920 2008 2052 2200 1080 1084 1089 1125 148500 flags: phsync, pvsync; type: preferred, driver",
        "1920x1080 60 1920 2008 2052 2200 1080 1084 1089 1125 148500 flags: ; type: driver",
    ];

    #[test]
    fn each_tool_s_form_gives_the_same_mode() {
        for form in FORMS {
            let mode = parse(form).unwrap();
            assert_eq!(
                (mode.timing.modeline().to_string(), mode.scan_flags.len()),
                (FORMS[0].into(), 0)
            );
        }
        for (form, old, new) in [
            (1, "-hsync", "interlace"),
            (2, "+HSync", "Interlace"),
            (3, "pvsync", "interlace"),
        ] {
            assert_eq!(
                parse(&FORMS[form].replace(old, new)).unwrap().scan_flags,
                [new]
            );
            assert!(parse(&[FORMS[form]; 2].join("\n")).is_err());
        }
    }

    #[test]
    fn no_text_panics() {
        fuzz::fuzz(&FORMS.map(str::as_bytes), |input| {
            let panel = &panel_spec::panels::V500HJ1_PE8;
            let mode = parse(&String::from_utf8_lossy(input));
            mode.is_ok_and(|it| {
                panel
                    .check(&it.timing, it.syncs, 2)
                    .map_err(|why| why.to_string())
                    .is_ok()
            })
        });
    }
}
