// SPDX-License-Identifier: MIT OR GPL-2.0

//! Derives modes from a timing table.
//!
//! A table's typical values are not always legal together, so modes are solved and never copied.
//! The solver looks first for totals that give 74.25 MHz a lane, so that the transmitter's PLL
//! stays put across rates. Where there are none, it stays nearest the totals of the row's nominal
//! rate and moves the clock, which gives 59.94 Hz the same totals as 60 Hz.

use super::units::{divide, divide_rounding, divide_up};
use super::{Mode, Panel, Rate, Row, Timing};

const STEADY_LANE_CLOCK_KHZ: u64 = 74_250;
const MICROHERTZ_PER_KHZ: u64 = 1_000_000_000;
const TOLERANCE_MICROHERTZ: u64 = 1_000;

/// Nominal rates that video also uses at 1000/1001.
const VIDEO_RATES: [Rate; 4] = [
    Rate::from_hz(24),
    Rate::from_hz(30),
    Rate::from_hz(60),
    Rate::from_hz(120),
];

/// Multiples of 24 Hz, which show film without judder.
const FILM_RATES: [Rate; 2] = [Rate::from_hz(48), Rate::from_hz(96)];

impl Panel {
    /// The standard modes of the rows that `usable` accepts, row by row.
    ///
    /// Each row gives its nominal rate, and the video and film rates that it allows. The preferred
    /// mode is the largest 2D one, at its highest nominal rate.
    pub fn modes_where<'a>(
        &'a self,
        usable: impl Fn(usize, &Row) -> bool + 'a,
    ) -> impl Iterator<Item = Mode> + 'a {
        let rows = self.rows.iter().enumerate();
        let preferred = rows
            .clone()
            .filter(|(index, row)| usable(*index, row))
            .max_by_key(|(_, row)| (!row.stereo, row.active, row.rate.typ))
            .map(|(index, _)| index);
        let rows = rows.filter(move |(index, row)| usable(*index, row));
        rows.flat_map(move |(index, row)| {
            standard_rates(row).filter_map(move |rate| {
                let mut mode = self.solve_row(index, rate)?;
                mode.preferred = preferred == Some(index) && rate == row.rate.typ;
                Some(mode)
            })
        })
    }

    /// The standard modes, on a board that wires every lane.
    pub fn modes(&self) -> impl Iterator<Item = Mode> + '_ {
        self.modes_where(|_, _| true)
    }

    /// One mode within 0.001 Hz of `rate` from each row that has one.
    pub fn modes_at(&self, rate: Rate) -> impl Iterator<Item = Mode> + '_ {
        let preferred = self.modes().find(|mode| mode.preferred);
        (0..self.rows.len()).filter_map(move |index| {
            let mut mode = self.solve_row(index, rate)?;
            mode.preferred = preferred.is_some_and(|preferred| preferred.timing == mode.timing);
            Some(mode)
        })
    }

    pub(super) fn solve_row(&self, index: usize, rate: Rate) -> Option<Mode> {
        let row = self.rows.get(index).filter(|row| row.rate.contains(rate))?;
        let search = |rate| Search {
            panel: self,
            row,
            rate,
        };
        let typical = (row.htotal.typ.into(), row.vtotal.typ.into());
        search(rate).at_steady_clock(typical).or_else(|| {
            let nominal = search(row.rate.typ).at_steady_clock(typical);
            search(rate).at_any_clock(nominal.as_ref().map_or(typical, totals))
        })
    }
}

fn standard_rates(row: &Row) -> impl Iterator<Item = Rate> {
    let nominal = row.rate.typ;
    let video = VIDEO_RATES.contains(&nominal);
    let video = video.then(|| nominal.slowed_for_video());
    let film = FILM_RATES.into_iter().filter(move |rate| *rate != nominal);
    [nominal].into_iter().chain(video).chain(film)
}

/// One lane's clocks in a line, and the lines in a frame.
type Totals = (u64, u64);

fn totals(mode: &Mode) -> Totals {
    let htotal = divide(mode.timing.htotal.into(), mode.lanes.into());
    (htotal, mode.timing.vtotal.into())
}

struct Search<'a> {
    panel: &'a Panel,
    row: &'a Row,
    rate: Rate,
}

impl Search<'_> {
    fn at_steady_clock(&self, target: Totals) -> Option<Mode> {
        let steady = STEADY_LANE_CLOCK_KHZ.saturating_mul(self.row.lanes.into());
        let lane_clock = STEADY_LANE_CLOCK_KHZ.saturating_mul(MICROHERTZ_PER_KHZ);
        self.nearest(target, |htotal| {
            let vtotal = divide_rounding(lane_clock, self.rate_times(htotal));
            let mode = self.mode((htotal, vtotal))?;
            (u64::from(mode.timing.clock_khz) == steady).then_some(mode)
        })
    }

    fn at_any_clock(&self, target: Totals) -> Option<Mode> {
        let (clock, vtotal) = (self.panel.clock_khz, self.row.vtotal);
        let [slowest, fastest] =
            [clock.min, clock.max].map(|khz| u64::from(khz).saturating_mul(MICROHERTZ_PER_KHZ));
        self.nearest(target, |htotal| {
            let fewest = divide_up(slowest, self.rate_times(htotal)).max(vtotal.min.into());
            let most = divide(fastest, self.rate_times(htotal)).min(vtotal.max.into());
            self.mode((htotal, target.1.max(fewest).min(most)))
        })
    }

    /// Of the modes that `candidate` gives for each line length, the one nearest to `target`.
    fn nearest(&self, target: Totals, candidate: impl Fn(u64) -> Option<Mode>) -> Option<Mode> {
        let longest = self.row.htotal.max.min(u16::MAX.into());
        let htotals = (self.row.htotal.min..=longest).map(u64::from);
        htotals.filter_map(candidate).min_by_key(|mode| {
            // The sum of both relative errors, multiplied by both targets.
            let (htotal, vtotal) = totals(mode);
            let horizontal = htotal.abs_diff(target.0).saturating_mul(target.1);
            horizontal.saturating_add(vtotal.abs_diff(target.1).saturating_mul(target.0))
        })
    }

    fn rate_times(&self, count: u64) -> u64 {
        self.rate.microhertz().saturating_mul(count)
    }

    /// The mode with these totals, if it is legal.
    fn mode(&self, totals: Totals) -> Option<Mode> {
        let timing = self.with_porches(totals)?;
        let exact = self.rate_times(timing.frame_pixels());
        // At either end of a rate's range, only one of the two roundings stays inside.
        [divide_rounding, divide, divide_up]
            .into_iter()
            .filter_map(|round| {
                let clock_khz = round(exact, MICROHERTZ_PER_KHZ).try_into().ok()?;
                let timing = Timing {
                    clock_khz,
                    ..timing
                };
                self.panel.check(&timing, self.row.lanes).ok()
            })
            .find(|mode| {
                let rate = mode.timing.rate().microhertz();
                rate.abs_diff(self.rate.microhertz()) < TOLERANCE_MICROHERTZ
            })
    }

    /// A timing without a clock. The panels follow DE alone, so the porches are ours to choose.
    fn with_porches(&self, (htotal, vtotal): Totals) -> Option<Timing> {
        let (hdisplay, vdisplay) = self.row.active;
        let lanes = u16::from(self.row.lanes);
        let htotal = u16::try_from(htotal).ok()?.checked_mul(lanes)?;
        let vtotal = u16::try_from(vtotal).ok()?;
        let (hsync_start, hsync_end) = place_sync(hdisplay, htotal, lanes)?;
        let (vsync_start, vsync_end) = place_sync(vdisplay, vtotal, 1)?;
        Some(Timing::new(
            0,
            [hdisplay, hsync_start, hsync_end, htotal],
            [vdisplay, vsync_start, vsync_end, vtotal],
        ))
    }
}

/// Gives a quarter of the blanking to the front porch and an eighth to sync, in whole `step`s.
fn place_sync(active: u16, total: u16, step: u16) -> Option<(u16, u16)> {
    let steps = total.checked_sub(active)?.checked_div(step)?;
    let start = active.checked_add((steps / 4).max(1).checked_mul(step)?)?;
    let end = start.checked_add((steps / 8).max(1).checked_mul(step)?)?;
    Some((start, end))
}
