// SPDX-License-Identifier: MIT OR GPL-2.0

//! The test pictures.

use anyhow::{Context, Result};
use std::{
    fs::File,
    io::{BufWriter, Write},
    path::Path,
};

/// Red, green and blue.
type Colour = [u8; 3];

const BLACK: Colour = [0; 3];
const WHITE: Colour = [255; 3];
/// Mid grey, where light changes most with voltage.
const MIDDLE: u8 = 128;
/// One more than twice the most lanes in a region, so that the lines fall on each lane in turn.
const LINE_PITCH: usize = 33;

#[derive(Clone, Copy, clap::ValueEnum)]
pub(crate) enum Picture {
    White,
    Black,
    #[value(alias = "gray")]
    Grey,
    Red,
    Green,
    Blue,
    /// White, yellow, cyan, green, magenta, red, blue and black, from the left
    Bars,
    /// Grey, red, green and blue, from the top, each rising smoothly from black on the left
    Ramps,
    /// A white line on the outermost pixels, and a red square in the top left corner
    Border,
    /// Thin lines that all look alike. Some are split in two if ports or lanes are swapped
    Ports,
    /// Plain grey. It is a chessboard if the LVDS mapping is wrong
    Mapping,
    /// One wedge that rises to the right. It has steps if the regions are in the wrong order
    Regions,
    /// Every second subpixel, which flickers if Vcom is wrong
    Flicker,
}

impl Picture {
    /// The pixels of row `y`, in a picture of this width and height.
    pub(crate) fn row(self, y: usize, size: (u16, u16)) -> impl Iterator<Item = Colour> {
        let (width, height) = (usize::from(size.0), usize::from(size.1));
        let only = |lit: [u8; 3], level: u8| lit.map(|it| it * level);
        (0..width).map(move |x| match self {
            Self::White => WHITE,
            Self::Black => BLACK,
            Self::Grey => [MIDDLE; 3],
            Self::Red => [255, 0, 0],
            Self::Green => [0, 255, 0],
            Self::Blue => [0, 0, 255],
            Self::Bars => [2, 4, 1].map(|bit| if (x * 8 / width) & bit == 0 { 255 } else { 0 }),
            Self::Ramps => {
                let lit = [[1, 1, 1], [1, 0, 0], [0, 1, 0], [0, 0, 1]][y * 4 / height];
                only(lit, (x * 256 / width) as u8)
            }
            Self::Border if x == 0 || y == 0 || x + 1 == width || y + 1 == height => WHITE,
            Self::Border if x.max(y) < height / 8 => [255, 0, 0],
            // A line of two pixels that starts on the second port is split if the two are swapped.
            Self::Ports if x % LINE_PITCH < 2 => WHITE,
            // These two greys differ in each bit, so any other order of bits sets them far apart.
            Self::Mapping => [MIDDLE - ((x * 8 / width + y * 4 / height) % 2) as u8; 3],
            Self::Regions if (height - 1 - y) * width <= x * height => WHITE,
            Self::Border | Self::Ports | Self::Regions => BLACK,
            // Neighbouring columns of subpixels have opposite polarity, so their flicker cancels.
            // The datasheets' drawing is lost, so this form of it is assumed.
            Self::Flicker => only([[1, 0, 1], [0, 1, 0]][x % 2], MIDDLE),
        })
    }

    /// Writes it as a PNG.
    pub(crate) fn export(self, path: &Path, size: (u16, u16)) -> Result<()> {
        let write = || {
            let file = BufWriter::new(File::create(path)?);
            let mut encoder = png::Encoder::new(file, size.0.into(), size.1.into());
            encoder.set_color(png::ColorType::Rgb);
            encoder.set_compression(png::Compression::Fast);
            let mut image = encoder.write_header()?;
            let mut rows = image.stream_writer()?;
            for y in 0..size.1.into() {
                rows.write_all(self.row(y, size).collect::<Vec<_>>().as_flattened())?;
            }
            rows.finish()?;
            anyhow::Ok(image.finish()?)
        };
        write().with_context(|| format!("cannot write {}", path.display()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_exported_flicker_pattern_lights_every_second_subpixel() -> Result<()> {
        let file = tempfile::NamedTempFile::new()?;
        Picture::Flicker.export(file.path(), (6, 3))?;
        let mut subpixels = [0; 6 * 3 * 3];
        png::Decoder::new(std::io::BufReader::new(file))
            .read_info()?
            .next_frame(&mut subpixels)?;
        assert_eq!(subpixels[..], [128, 0].repeat(27));
        Ok(())
    }

    fn greys(picture: Picture, y: usize) -> Vec<u8> {
        picture.row(y, (1920, 1080)).map(|it| it[0]).collect()
    }

    fn count_lit_runs(row: &[u8]) -> usize {
        row.split(|it| *it == 0).filter(|it| !it.is_empty()).count()
    }

    #[test]
    fn any_two_lanes_that_are_swapped_split_a_line() {
        let right = greys(Picture::Ports, 0);
        for lanes in [2, 4, 8, 16] {
            for (a, b) in (0..lanes).flat_map(|a| (0..a).map(move |b| (a, b))) {
                let mut wrong = right.clone();
                wrong.chunks_mut(lanes).for_each(|it| it.swap(a, b));
                let is_split = count_lit_runs(&wrong) > count_lit_runs(&right);
                assert!(is_split, "lanes {a} and {b} of {lanes}");
            }
        }
    }

    #[test]
    fn the_other_mapping_turns_plain_grey_into_a_chessboard() {
        let contrast = |read: fn(u8) -> u8| {
            let row: Vec<_> = greys(Picture::Mapping, 0).into_iter().map(read).collect();
            row.iter().max().unwrap() - row.iter().min().unwrap()
        };
        assert_eq!(contrast(|it| it), 1);
        // The fourth pair has the two highest bits in VESA's mapping, and the lowest in JEIDA's.
        assert!(contrast(|it| it.rotate_left(2)) > 150);
        assert!(contrast(|it| it.rotate_right(2)) > 150);
    }

    #[test]
    fn any_two_regions_that_are_swapped_put_a_step_in_the_wedge() {
        let rows: Vec<_> = (0..1080).map(|y| greys(Picture::Regions, y)).collect();
        let height = |x: usize| rows.iter().filter(|row| row[x] > 0).count();
        let right: Vec<_> = (0..1920).map(height).collect();
        assert!(right.is_sorted());
        for (a, b) in (0..16).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let mut regions: Vec<_> = right.chunks(120).collect();
            regions.swap(a, b);
            let has_step = regions.concat().windows(2).any(|it| it[0] > it[1] + 100);
            assert!(has_step, "regions {a} and {b}");
        }
    }
}
