// SPDX-License-Identifier: MIT OR GPL-2.0

//! What the virtual TV shows.

use crate::Tv;
use anyhow::{ensure, Context, Result};
use panel_judge::Event;
use std::io;

const FRAME: &str = "mountpoint -q /sys/kernel/debug || mount -t debugfs debugfs /sys/kernel/debug
    card=$(echo /sys/devices/platform/display/drm/card*); cat /sys/kernel/debug/dri/${card##*card}/frame";

/// The power that turns a pixel's value into light. It is assumed.
const GAMMA: f64 = 2.2;

#[derive(Clone, PartialEq)]
pub struct Picture {
    pub width: usize,
    pub height: usize,
    /// Red, green and blue of each pixel, row by row.
    pub subpixels: Vec<u8>,
}

impl Tv {
    /// The frame that the display controller scans out, if it is on.
    pub fn frame(&mut self) -> Result<Option<Picture>> {
        let mut ppm = Vec::new();
        let status = self.relay(FRAME, None, &mut ppm, &mut io::stderr())?;
        ensure!(status == Some(0), "the display controller has gone");
        let parsed = (!ppm.is_empty()).then(|| Picture::from_ppm(&ppm));
        parsed
            .map(|it| it.context("the frame is damaged"))
            .transpose()
    }

    /// The backlight's level on the wire, from 0 to 1.
    pub fn light(&mut self) -> Result<f64> {
        if !self.panel().model().is_lit() {
            return Ok(0.0);
        }
        let trace = self.trace()?;
        let last = trace
            .events
            .iter()
            .rev()
            .find_map(|(_, event)| match event {
                Event::Pwm(wave) => Some(*wave),
                _ => None,
            });
        Ok(last
            .flatten()
            .map_or(0.0, |it| it.high_ns as f64 / it.period_ns as f64))
    }

    /// What a viewer would see: the frame under the backlight.
    pub fn screenshot(&mut self) -> Result<Picture> {
        let light = self.light()?;
        let panel = self.board.panels[0];
        let preferred = panel.modes().find(|mode| mode.preferred);
        let timing = preferred.context("no mode is preferred")?.timing;
        let black = || Picture::black(timing.hdisplay.into(), timing.vdisplay.into());
        let frame = if light > 0.0 { self.frame()? } else { None };
        Ok(frame.unwrap_or_else(black).under(light))
    }
}

impl Picture {
    fn black(width: usize, height: usize) -> Self {
        Self {
            width,
            height,
            subpixels: vec![0; width * height * 3],
        }
    }

    fn from_ppm(ppm: &[u8]) -> Option<Self> {
        let mut lines = ppm.splitn(4, |byte| *byte == b'\n');
        let (width, height) = std::str::from_utf8(lines.nth(1)?).ok()?.split_once(' ')?;
        let (width, height) = (width.parse().ok()?, height.parse().ok()?);
        let subpixels = lines.nth(1).filter(|it| it.len() == width * height * 3)?;
        Some(Self {
            width,
            height,
            subpixels: subpixels.into(),
        })
    }

    /// As it looks under a backlight at this share of its full light.
    pub fn under(mut self, light: f64) -> Self {
        let gain = light.powf(1.0 / GAMMA);
        let dimmed: [u8; 256] = std::array::from_fn(|value| (value as f64 * gain).round() as u8);
        self.subpixels
            .iter_mut()
            .for_each(|it| *it = dimmed[usize::from(*it)]);
        self
    }

    /// A copy that is `width` wide.
    pub fn thumbnail(&self, width: usize) -> Self {
        let height = self.height * width / self.width;
        let pixel = |index: usize| {
            let (x, y) = (
                index % width * self.width / width,
                index / width * self.height / height,
            );
            &self.subpixels[(y * self.width + x) * 3..][..3]
        };
        let subpixels = (0..width * height).flat_map(pixel).copied().collect();
        Self {
            width,
            height,
            subpixels,
        }
    }

    pub fn to_png(&self) -> Result<Vec<u8>> {
        let mut file = Vec::new();
        let mut encoder =
            png::Encoder::new(&mut file, self.width.try_into()?, self.height.try_into()?);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_compression(png::Compression::Fast);
        let mut image = encoder.write_header()?;
        image.write_image_data(&self.subpixels)?;
        image.finish()?;
        Ok(file)
    }
}
