// SPDX-License-Identifier: MIT OR GPL-2.0

//! Derives modes from a timing table.
//!
//! A table's typical values are not always legal together, so modes are solved and never copied.
//! The solver looks first for totals that give 74.25 MHz a lane, so that the transmitter's PLL
//! stays put across rates. Where there are none, it stays nearest the totals of the row's nominal
//! rate and moves the clock, which gives 59.94 Hz the same totals as 60 Hz.

use super::units::{divide, divide_rounding, divide_up};
use super::{Blanking, Mode, Panel, Rate, Row, Syncs, Timing};

const STEADY_LANE_CLOCK_KHZ: u64 = 74_250;
const MICROHERTZ_PER_KHZ: u64 = 1_000_000_000;
const TOLERANCE_MICROHERTZ: u64 = 1_000;

/// The solver tries each line length, so this bounds its time.
const WIDEST_SEARCH: u32 = 2048;

/// As many as fit in the driver's `modes` attribute.
pub(super) const MOST_MODES: usize = 48;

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
    /// The standard modes of the rows that `usable` accepts.
    ///
    /// Each row gives its nominal rate, and the video and film rates that it allows. The preferred
    /// mode is the largest 2D one, at its highest nominal rate. After those, while there is room,
    /// come each row's typical timing, 50 Hz and 60 Hz.
    pub fn modes_where<'a>(
        &'a self,
        usable: impl Fn(usize, &Row) -> bool + 'a,
    ) -> impl Iterator<Item = Mode> + 'a {
        let mut chosen = [false; Self::MAX_ROWS];
        let rows = self.rows.iter().enumerate();
        for (chosen, (index, row)) in chosen.iter_mut().zip(rows.clone()) {
            *chosen = usable(index, row);
        }
        let rows = rows.filter(move |(index, _)| chosen.get(*index) == Some(&true));
        let preferred = rows
            .clone()
            .max_by_key(|(_, row)| (!row.stereo, row.active, row.rate.typ));
        let preferred = preferred.map(|(index, _)| index);
        let main = rows
            .clone()
            .flat_map(move |(index, row)| self.main_modes(index, row, preferred == Some(index)));
        let further = rows.flat_map(|(index, row)| self.further_modes(index, row));
        main.chain(further).take(MOST_MODES)
    }

    pub(super) fn main_modes(
        &self,
        index: usize,
        row: &Row,
        preferred: bool,
    ) -> impl Iterator<Item = Mode> + '_ {
        let nominal = self
            .solve_nominal(index)
            .map(|mode| Mode { preferred, ..mode });
        let others =
            video_and_film_rates(row.rate.typ).filter_map(move |rate| self.solve_row(index, rate));
        nominal.into_iter().chain(others)
    }

    fn further_modes(&self, index: usize, row: &Row) -> impl Iterator<Item = Mode> + '_ {
        let (nominal, [fifty, sixty]) = (self.solve_nominal(index), [50, 60].map(Rate::from_hz));
        let typical = self
            .typical(index)
            .filter(|it| row.rate.typ.is_near(it.timing.rate()));
        let modes = [
            self.solve_row(index, fifty),
            self.solve_row(index, sixty)
                .filter(|_| !sixty.is_near(row.rate.typ)),
        ];
        let modes = modes
            .into_iter()
            .filter(move |mode| *mode != nominal && *mode != typical);
        let is_listed = |it: &Mode| {
            self.main_modes(index, row, false)
                .any(|listed| listed == *it)
        };
        let typical = typical.filter(|it| !is_listed(it));
        // A mode that an earlier row allows too is that row's to list.
        typical
            .into_iter()
            .chain(modes.flatten())
            .filter(move |mode| mode.row == index)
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

    /// The mode at the row's typical rate, or else the one of its other typical figures.
    pub(super) fn solve_nominal(&self, index: usize) -> Option<Mode> {
        let solved = self.solve_row(index, self.rows.get(index)?.rate.typ);
        solved.or_else(|| self.typical(index))
    }

    fn solve_row(&self, index: usize, rate: Rate) -> Option<Mode> {
        let row = self.rows.get(index).filter(|row| row.rate.contains(rate))?;
        // A panel that cares for its porches gets the timing that its maker meant, if that will do.
        let has_rate = |it: &Mode| {
            it.timing.rate().microhertz().abs_diff(rate.microhertz()) < TOLERANCE_MICROHERTZ
        };
        let meant = row
            .framing
            .parts()
            .next()
            .and_then(|_| self.typical(index))
            .filter(has_rate);
        let search = |rate| Search {
            panel: self,
            row,
            rate,
        };
        let typical = (row.htotal.typ.into(), row.vtotal.typ.into());
        meant
            .or_else(|| search(rate).at_steady_clock(typical))
            .or_else(|| {
                let nominal = search(row.rate.typ).at_steady_clock(typical);
                search(rate).at_any_clock(nominal.as_ref().map_or(typical, totals))
            })
    }

    /// The typical totals at the typical clock, if the row allows them together.
    fn typical(&self, index: usize) -> Option<Mode> {
        let row = self.rows.get(index)?;
        let timing = Timing {
            clock_khz: self.clock_khz.typ.checked_mul(row.lanes.into())?,
            ..with_porches(row, (row.htotal.typ.into(), row.vtotal.typ.into()))?
        };
        let mode = self.check(&timing, Syncs::ANY, row.lanes).ok();
        mode.filter(|_| row.rate.contains(timing.rate()))
    }
}

fn video_and_film_rates(nominal: Rate) -> impl Iterator<Item = Rate> {
    let video = VIDEO_RATES.contains(&nominal);
    let video = video.then(|| nominal.slowed_for_video());
    let film = FILM_RATES.into_iter().filter(move |rate| *rate != nominal);
    video.into_iter().chain(film)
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
        let (clock, (least_lines, most_lines)) = (self.panel.clock_khz, self.vtotals());
        let [slowest, fastest] =
            [clock.min, clock.max].map(|khz| u64::from(khz).saturating_mul(MICROHERTZ_PER_KHZ));
        self.nearest(target, |htotal| {
            let fewest = divide_up(slowest, self.rate_times(htotal)).max(least_lines);
            let most = divide(fastest, self.rate_times(htotal)).min(most_lines);
            self.mode((htotal, target.1.max(fewest).min(most)))
        })
    }

    /// The fewest and the most lines that the totals, the porches and the line rate allow.
    fn vtotals(&self) -> (u64, u64) {
        let (vtotal, blanking) = (self.row.vtotal, self.row.framing.vertical);
        let porches = match blanking == Blanking::default() {
            true => vtotal,
            false => blanking.span(self.row.active.1.into()),
        };
        let (slowest, fastest) = self.row.framing.line_rate_hz.unwrap_or((0, u32::MAX));
        let [slowest, fastest] =
            [slowest, fastest].map(|hz| u64::from(hz).saturating_mul(1_000_000));
        let rate = self.rate.microhertz();
        (
            divide_up(slowest, rate).max(vtotal.min.max(porches.min).into()),
            divide(fastest, rate).min(vtotal.max.min(porches.max).into()),
        )
    }

    /// Of the modes that `candidate` gives for each line length, the one nearest to `target`.
    fn nearest(&self, target: Totals, candidate: impl Fn(u64) -> Option<Mode>) -> Option<Mode> {
        let range = self.row.htotal;
        let around_typical = range.typ.saturating_sub(WIDEST_SEARCH / 2);
        let shortest = around_typical
            .min(range.max.saturating_sub(WIDEST_SEARCH))
            .max(range.min);
        let longest = shortest.saturating_add(WIDEST_SEARCH).min(range.max);
        let htotals = (shortest..=longest).map(u64::from);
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
        let timing = with_porches(self.row, totals)?;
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
                self.panel.check(&timing, Syncs::ANY, self.row.lanes).ok()
            })
            .find(|mode| {
                let rate = mode.timing.rate().microhertz();
                rate.abs_diff(self.rate.microhertz()) < TOLERANCE_MICROHERTZ
            })
    }
}

/// A timing without a clock.
fn with_porches(row: &Row, (htotal, vtotal): Totals) -> Option<Timing> {
    let ((hdisplay, vdisplay), lanes) = (row.active, u16::from(row.lanes));
    let htotal = u16::try_from(htotal).ok()?.checked_mul(lanes)?;
    Some(Timing::new(
        0,
        place_sync(&row.framing.horizontal, hdisplay, htotal, lanes)?,
        place_sync(&row.framing.vertical, vdisplay, vtotal.try_into().ok()?, 1)?,
    ))
}

/// The four numbers of one axis, in whole `step`s.
fn place_sync(blanking: &Blanking, active: u16, total: u16, step: u16) -> Option<[u16; 4]> {
    let (front, sync) = blanking.share(total.checked_sub(active)?.checked_div(step)?);
    let start = active.checked_add(front.checked_mul(step)?)?;
    let end = start.checked_add(sync.checked_mul(step)?)?;
    Some([active, start, end, total])
}
