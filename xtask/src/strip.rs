// SPDX-License-Identifier: MIT OR GPL-2.0

//! The demo's picture: a strip of screenshots above the timing diagram.

use anyhow::{Context, Result};
use base64::prelude::{Engine, BASE64_STANDARD};
use std::fmt::Write;
use virtual_tv::{Picture, Tv};

const MARGIN: usize = 12;
const CAPTION_HEIGHT: usize = 44;

/// Twice what is drawn, for dense screens.
const THUMBNAIL_WIDTH: usize = 320;

#[derive(Default)]
pub(crate) struct Strip(Vec<([String; 2], Picture)>);

impl Strip {
    /// Adds what a viewer sees now. The captions are our own words, and are not escaped.
    pub(crate) fn add(&mut self, tv: &mut Tv, caption: &str, detail: &str) -> Result<()> {
        let picture = tv.screenshot()?.thumbnail(THUMBNAIL_WIDTH);
        self.0.push(([caption, detail].map(String::from), picture));
        Ok(())
    }

    /// One SVG, with `diagram` below the strip.
    pub(crate) fn above(&self, diagram: &str) -> Result<String> {
        let document = roxmltree::Document::parse(diagram)?;
        let size = |name| {
            document
                .root_element()
                .attribute(name)?
                .parse::<usize>()
                .ok()
        };
        let (width, below) = size("width")
            .zip(size("height"))
            .context("the diagram has no size")?;
        let (_, first) = self.0.first().context("the strip is empty")?;
        let pitch = (width - MARGIN) / self.0.len();
        let (across, down) = (
            pitch - MARGIN,
            (pitch - MARGIN) * first.height / first.width,
        );
        let top = MARGIN + down + CAPTION_HEIGHT;
        let height = top + below;

        let mut svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\">\n\
             <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n"
        );
        for (index, ([caption, detail], picture)) in self.0.iter().enumerate() {
            let (x, y) = (MARGIN + index * pitch, MARGIN + down + 16);
            let png = BASE64_STANDARD.encode(picture.to_png()?);
            writeln!(
                svg,
                r#"<image x="{x}" y="{MARGIN}" width="{across}" height="{down}" href="data:image/png;base64,{png}"/>"#
            )?;
            writeln!(svg, r#"<text x="{x}" y="{y}">{caption}</text>"#)?;
            writeln!(
                svg,
                r#"<text x="{x}" y="{}" class="small">{detail}</text>"#,
                y + 14
            )?;
        }
        writeln!(
            svg,
            "<g transform=\"translate(0 {top})\">\n{diagram}</g>\n</svg>"
        )?;
        Ok(svg)
    }
}
