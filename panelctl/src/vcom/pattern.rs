// SPDX-License-Identifier: MIT OR GPL-2.0

//! The flicker pattern for column inversion.
//!
//! Neighbouring columns of subpixels have opposite polarity, so their flicker cancels. With every
//! second one black, it shows. The datasheets' drawing is lost, so this form of it is assumed.

use anyhow::{Context, Result};
use drm::{
    buffer::{Buffer, DrmFourcc},
    control::{connector, Device},
    Device as _,
};
use paneld_common::card::Card;
use paneld_interfaces::Mode;
use std::{
    fs::{self, File},
    io::{self, BufWriter, Write},
    path::Path,
};

/// Mid grey, where light changes most with voltage.
const LEVEL: u8 = 128;

/// The pattern stays up until this is dropped.
pub struct Shown {
    _card: Card,
}

/// Shows it on the panel whose folder in sysfs is `device`, unless someone else is DRM master.
pub fn show(device: &Path, mode: &Mode) -> Result<Option<Shown>> {
    let (card, connector) = find_connector(device)?;
    if card.acquire_master_lock().is_err() {
        return Ok(None);
    }
    let info = card.get_connector(connector, true)?;
    let is_it = |it: &&drm::control::Mode| {
        (it.clock(), it.size(), it.hsync().2, it.vsync().2)
            == (
                mode.clock_khz,
                (mode.hdisplay, mode.vdisplay),
                mode.htotal,
                mode.vtotal,
            )
    };
    let listed = info.modes().iter().find(is_it);
    let listed =
        listed.with_context(|| format!("the display controller lacks {}", mode.timing()))?;
    let encoder = info.current_encoder().or(info.encoders().first().copied());
    let encoder = card.get_encoder(encoder.context("the connector has no encoder")?)?;
    let possible = card
        .resource_handles()?
        .filter_crtcs(encoder.possible_crtcs());
    let crtc = encoder
        .crtc()
        .or(possible.first().copied())
        .context("there is no CRTC")?;

    let size = (mode.hdisplay.into(), mode.vdisplay.into());
    let mut buffer = card.create_dumb_buffer(size, DrmFourcc::Xrgb8888, 32)?;
    let line: Vec<_> = pixels(mode)
        .flat_map(|[red, green, blue]| [blue, green, red, 0])
        .collect();
    let pitch = buffer.pitch() as usize;
    for row in card.map_dumb_buffer(&mut buffer)?.chunks_exact_mut(pitch) {
        row[..line.len()].copy_from_slice(&line);
    }
    let framebuffer = card.add_framebuffer(&buffer, 24, 32)?;
    card.set_crtc(crtc, Some(framebuffer), (0, 0), &[connector], Some(*listed))?;
    Ok(Some(Shown { _card: card }))
}

pub fn export(path: &Path, mode: &Mode) -> Result<()> {
    write_png(path, mode).with_context(|| format!("cannot write {}", path.display()))
}

fn write_png(path: &Path, mode: &Mode) -> Result<()> {
    let file = BufWriter::new(File::create(path)?);
    let mut encoder = png::Encoder::new(file, mode.hdisplay.into(), mode.vdisplay.into());
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(png::Compression::Fast);
    let mut image = encoder.write_header()?;
    let (mut rows, line) = (
        image.stream_writer()?,
        pixels(mode).flatten().collect::<Vec<_>>(),
    );
    (0..mode.vdisplay).try_for_each(|_| rows.write_all(&line))?;
    rows.finish()?;
    Ok(image.finish()?)
}

/// The red, green and blue of each pixel in a line.
fn pixels(mode: &Mode) -> impl Iterator<Item = [u8; 3]> {
    let pair = [[LEVEL, 0, LEVEL], [0, LEVEL, 0]];
    pair.into_iter().cycle().take(mode.hdisplay.into())
}

/// The driver does not know its connector until that has been probed, so this may probe them all.
fn find_connector(device: &Path) -> io::Result<(Card, connector::Handle)> {
    match Card::of_panel(device) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => {}
        found => return found,
    }
    let nodes = fs::read_dir("/dev/dri")?.flatten();
    let cards = nodes.filter(|node| node.file_name().as_encoded_bytes().starts_with(b"card"));
    for card in cards.filter_map(|node| Card::open(node.path()).ok()) {
        for connector in card
            .resource_handles()
            .iter()
            .flat_map(|it| it.connectors())
        {
            // Another display's failure is no concern here.
            let _ = card.get_connector(*connector, true);
        }
    }
    Card::of_panel(device)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_exported_pattern_lights_every_second_subpixel() -> Result<()> {
        let (file, mode) = (
            tempfile::NamedTempFile::new()?,
            Mode {
                hdisplay: 6,
                vdisplay: 3,
                ..Mode::default()
            },
        );
        export(file.path(), &mode)?;
        let mut subpixels = [0; 6 * 3 * 3];
        png::Decoder::new(io::BufReader::new(file))
            .read_info()?
            .next_frame(&mut subpixels)?;
        assert_eq!(subpixels[..], [128, 0].repeat(27));
        Ok(())
    }
}
