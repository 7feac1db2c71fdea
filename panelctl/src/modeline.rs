// SPDX-License-Identifier: MIT OR GPL-2.0

//! Reads X11 modelines.

use anyhow::{bail, ensure, Context, Result};
use panel_spec::Timing;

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

pub struct Modeline {
    pub timing: Timing,
    /// The flags that ask for something other than progressive frames.
    pub scan_flags: Vec<String>,
}

/// Reads `[Modeline] ["name"] MHZ H H H H V V V V [flags]`.
pub fn parse(text: &str) -> Result<Modeline> {
    // A name may hold spaces, or look like a number.
    let unnamed = text.splitn(3, '"').nth(2).unwrap_or(text);
    let mut words = unnamed.split_whitespace().peekable();
    words.next_if(|word| word.eq_ignore_ascii_case("modeline"));
    words.next_if(|word| word.parse::<f64>().is_err());

    let clock = words.next().context("the modeline has no clock")?;
    let khz = clock
        .parse()
        .map_or(f64::NAN, |mhz: f64| (mhz * 1000.0).round());
    ensure!(
        (1.0..=f64::from(u32::MAX)).contains(&khz),
        "{clock:?} is not a clock in MHz"
    );
    let mut numbers = [0; NUMBERS.len()];
    for (number, name) in numbers.iter_mut().zip(NUMBERS) {
        let word = words
            .next()
            .with_context(|| format!("the modeline ends before {name}"))?;
        *number = word
            .parse()
            .ok()
            .with_context(|| format!("{name} is {word:?}, not a whole number up to 65535"))?;
    }

    let mut scan_flags = Vec::new();
    for flag in words {
        match flag.to_ascii_lowercase().trim_start_matches(['+', '-']) {
            "hsync" | "vsync" | "csync" | "composite" => {}
            "interlace" | "doublescan" => scan_flags.push(flag.into()),
            _ => bail!("{flag:?} is not a modeline flag"),
        }
    }
    let [hdisplay, hsync_start, hsync_end, htotal, vdisplay, vsync_start, vsync_end, vtotal] =
        numbers;
    let timing = Timing {
        clock_khz: khz as u32,
        hdisplay,
        hsync_start,
        hsync_end,
        htotal,
        vdisplay,
        vsync_start,
        vsync_end,
        vtotal,
    };
    Ok(Modeline { timing, scan_flags })
}
