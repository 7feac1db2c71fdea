// SPDX-License-Identifier: MIT OR GPL-2.0

//! The first rows of samples. They show what a header does not say.

use super::cells::{fields, moment, number};

/// Fewer rows than this may be evenly spaced by chance.
const FEWEST_EVEN_ROWS: usize = 50;
/// A list of changes may repeat a row now and then, as a marker.
const MOST_MARKERS: usize = 2;

pub(super) struct Head<'a>(Vec<Vec<&'a [u8]>>);

impl<'a> Head<'a> {
    pub(super) fn new(rows: &[&'a [u8]], delimiter: u8) -> Self {
        Self(
            rows.iter()
                .map(|it| fields(it, delimiter).collect())
                .collect(),
        )
    }

    pub(super) fn rows(&self) -> &[Vec<&'a [u8]>] {
        &self.0
    }

    /// The cells of the first sample.
    pub(super) fn first(&self) -> &[&'a [u8]] {
        self.0.first().map_or(&[], Vec::as_slice)
    }

    pub(super) fn cells(&self, column: usize) -> impl Iterator<Item = &'a [u8]> + '_ {
        self.0
            .iter()
            .filter_map(move |row| row.get(column).copied())
    }

    pub(super) fn figures(&self, column: usize) -> impl Iterator<Item = f64> + '_ {
        self.cells(column).filter_map(number)
    }

    /// Whether each figure is written without a fraction.
    pub(super) fn is_whole(&self, column: usize) -> bool {
        let is_whole = |it: &[u8]| {
            it.iter()
                .all(|it| it.is_ascii_digit() || b"+-".contains(it))
        };
        self.cells(column).all(is_whole)
    }

    pub(super) fn is_logic(&self, column: usize) -> bool {
        self.figures(column).all(|it| it == 0.0 || it == 1.0)
    }

    /// The steps between the times in `column`, in its own unit.
    fn gaps(&self, column: usize) -> Vec<f64> {
        let dates: Vec<_> = self.cells(column).map_while(moment).collect();
        let since_first = dates.iter().map(|it| (it - dates[0]) as f64);
        let times: Vec<_> = since_first.chain(self.figures(column)).collect();
        times.windows(2).map(|it| it[1] - it[0]).collect()
    }

    /// The step between the times in `column`, if it is always the same.
    pub(super) fn even_gap(&self, column: usize) -> Option<f64> {
        let gaps = self.gaps(column);
        let first = gaps.first().copied().filter(|it| *it > 0.0);
        first.filter(|first| gaps.iter().all(|it| (it / first - 1.0).abs() < 0.01))
    }

    /// Whether each sample has a row, and not only each change of these `signals`. A change's time
    /// is exact, so a file gets that benefit only if it has nothing but levels, and they change.
    pub(super) fn is_sampled(&self, time: usize, signals: &[usize]) -> bool {
        let is_same =
            |it: &&[Vec<&[u8]>]| signals.iter().all(|at| it[0].get(*at) == it[1].get(*at));
        // The last row marks the end, whatever it holds.
        let rows = &self.0[..self.0.len().saturating_sub(1)];
        let repeats = rows.windows(2).filter(is_same).count();
        let is_even = self.even_gap(time).is_some();
        !signals.iter().all(|it| self.is_logic(*it))
            || repeats > MOST_MARKERS
            || (is_even && (repeats > 0 || self.0.len() >= FEWEST_EVEN_ROWS))
    }
}
