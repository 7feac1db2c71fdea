// SPDX-License-Identifier: MIT OR GPL-2.0

//! Figures that make a legal panel, but are more likely a slip of the pen.

use panel_spec::{Decimal, Delay, Link, Panel, Rate};
use std::time::Duration;

/// Few LVDS receivers take more than this many kilohertz on a port.
const FASTEST_PORT_KHZ: u32 = 135_000;
/// The slowest rate that a TV panel is built for, in hertz.
const SLOWEST_USUAL_HZ: u32 = 47;

/// A sentence on each.
pub fn slips(panel: &Panel) -> Vec<String> {
    let (clock, mut all) = (panel.clock_khz, Vec::new());
    let mhz = |khz: u32| Decimal::new(khz.into(), 3);
    // Where no rate is stated, nothing contradicts a clock that is too fast by the number of lanes.
    let is_multiplied = |row: &&panel_spec::Row| {
        let least = Rate::from_hz(SLOWEST_USUAL_HZ * u32::from(row.lanes));
        row.lanes > 1 && row.has_implied_rate(clock) && row.rate.typ >= least
    };
    if let Some(row) = panel.rows.iter().find(is_multiplied) {
        all.push(format!(
            "clock-mhz is one lane's, so {} MHz gives {:.0} Hz. If it is the whole panel's, write {}",
            mhz(clock.typ),
            row.rate.typ.microhertz() as f64 / 1e6,
            mhz(clock.typ / u32::from(row.lanes))
        ));
    } else if panel.link == Link::Lvds && clock.typ > FASTEST_PORT_KHZ {
        all.push(format!(
            "{} MHz is fast for one LVDS port. Check whether the panel has more ports than lanes says",
            mhz(clock.typ)
        ));
    }
    let t6 = panel.delays.duration(Delay::LightOffToVideoOff);
    if !t6.is_zero() && t6 < Duration::from_millis(5) {
        let (name, ms) = (Delay::LightOffToVideoOff.name(), t6.as_secs_f64() * 1e3);
        all.push(format!(
            "{name} (T6) is {ms} ms. If the datasheet has seconds, write {}",
            ms * 1e3
        ));
    }
    all
}
