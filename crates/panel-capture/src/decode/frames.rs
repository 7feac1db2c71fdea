// SPDX-License-Identifier: MIT OR GPL-2.0

//! Measures the frame rate, for a panel that counts its I2C gap in frames.

use super::events::Widths;
use crate::wire::Wire;
use panel_judge::Channel;
use panel_spec::{Panel, Pin, Rate};
use std::ops::RangeInclusive;

pub(super) struct Frames {
    /// VSYNC, which rises for each frame, or else L/R_I, which changes for each in 3D.
    bit: u32,
    is_eye: bool,
    video: u32,
    stereo: u32,
    /// The nanoseconds that a frame can last. Any other gap is a pause.
    lengths: RangeInclusive<i64>,
    last: Option<i64>,
    longest: Option<i64>,
    /// By how much a frame's length can be wrong.
    error: i64,
    /// There was video in 2D, whose rate L/R_I does not show.
    missed: bool,
}

impl Frames {
    pub(super) fn new(panel: &Panel, present: u32) -> Option<Self> {
        panel.i2c_gap_frames?;
        let bit = |channel| Wire::Channel(channel).bit();
        let [video, stereo, eye] = [
            Channel::Video,
            Channel::Pin(Pin::Stereo),
            Channel::Pin(Pin::EyeIn),
        ]
        .map(bit);
        let is_eye = present & Wire::Vsync.bit() == 0;
        if is_eye && !present & (video | stereo | eye) != 0 {
            return None;
        }
        let length = |rate: Rate| (1e15 / rate.microhertz() as f64) as i64;
        let fastest = panel.rows.iter().map(|row| row.rate.max).max()?;
        let slowest = panel.rows.iter().map(|row| row.rate.min).min()?;
        Some(Self {
            bit: if is_eye { eye } else { Wire::Vsync.bit() },
            is_eye,
            video,
            stereo,
            lengths: length(fastest) * 9 / 10..=length(slowest),
            last: None,
            longest: None,
            error: 0,
            missed: false,
        })
    }

    pub(super) fn observe(&mut self, time: i64, old: u32, new: u32, widths: &Widths) {
        let in_2d = |levels| levels & (self.video | self.stereo) == self.video;
        self.missed |= self.is_eye && (in_2d(old) || in_2d(new));
        if (old ^ new) & self.bit != 0 && (self.is_eye || new & self.bit != 0) {
            self.error = self.error.max(widths[self.bit.trailing_zeros() as usize]);
            let length = self.last.replace(time).map(|last| time - last);
            self.longest = self
                .longest
                .max(length.filter(|it| self.lengths.contains(it)));
        }
    }

    /// The least and the most that the slowest rate can be.
    pub(super) fn slowest_rate(self) -> Option<(Rate, Rate)> {
        let longest = self.longest.filter(|_| !self.missed)?;
        let rate = |length: i64| Rate::from_millihertz((1e12 / length.max(1) as f64) as u32);
        let slowest = (longest + self.error).min(*self.lengths.end());
        Some((rate(slowest), rate(longest - self.error)))
    }
}
