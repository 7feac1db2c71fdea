// SPDX-License-Identifier: MIT OR GPL-2.0

//! The least of a 3D player: it shows red to the left eye and blue to the right, until it is killed.
//!
//! Its argument is the DRM device. Every 100 flips it says how many were on time.

use anyhow::{ensure, Context, Result};
use drm::{
    buffer::DrmFourcc,
    control::{crtc, framebuffer, Device, Event, PageFlipFlags},
};
use paneld_common::card::Card;
use std::process::Command;

/// Each frame is one eye's whole picture, with half the panel's lines.
const SIZE: (u16, u16) = (3840, 1080);

fn main() -> Result<()> {
    let card = Card::open(std::env::args().nth(1).context("give the DRM device")?)?;
    let resources = card.resource_handles()?;
    let (connector, crtc) = (resources.connectors()[0], resources.crtcs()[0]);
    let info = card.get_connector(connector, true)?;
    let modes = info.modes().iter().filter(|it| it.size() == SIZE);
    let mode = *modes
        .min_by_key(|it| it.vrefresh())
        .context("there is no 3D mode")?;
    let (left, right) = (picture(&card, 0xff0000)?, picture(&card, 0x0000ff)?);
    card.set_crtc(crtc, Some(left), (0, 0), &[connector], Some(mode))?;

    // Say once which frames are the left eye's.
    let first_left = flip(&card, crtc, left)?;
    let told = Command::new("busctl")
        .args(["call", "org.paneld.Paneld1", "/org/paneld/Paneld1/panel0"])
        .args([
            "org.paneld.Stereo1",
            "SetLeftFrame",
            "t",
            &first_left.to_string(),
        ])
        .status()?;
    ensure!(told.success(), "paneld refused SetLeftFrame");

    // Choose each picture by the number of its frame, and never by counting flips. A late flip then
    // spoils one frame, and does not swap the eyes for good.
    let is_left = |frame: u32| frame % 2 == first_left % 2;
    let mut shown = first_left;
    loop {
        let mut on_time = 0;
        for _ in 0..100 {
            let next = shown.wrapping_add(1);
            shown = flip(&card, crtc, if is_left(next) { left } else { right })?;
            on_time += u32::from(shown == next);
        }
        println!("frame {first_left} was left; {on_time} of 100 flips were on time");
    }
}

fn picture(card: &Card, colour: u32) -> Result<framebuffer::Handle> {
    let size = (SIZE.0.into(), SIZE.1.into());
    let mut buffer = card.create_dumb_buffer(size, DrmFourcc::Xrgb8888, 32)?;
    for pixel in card.map_dumb_buffer(&mut buffer)?.chunks_exact_mut(4) {
        pixel.copy_from_slice(&colour.to_le_bytes());
    }
    Ok(card.add_framebuffer(&buffer, 24, 32)?)
}

/// Shows `picture` from the next vblank on, and returns the number of that frame.
fn flip(card: &Card, crtc: crtc::Handle, picture: framebuffer::Handle) -> Result<u32> {
    card.page_flip(crtc, picture, PageFlipFlags::EVENT, None)?;
    loop {
        for event in card.receive_events()? {
            if let Event::PageFlip(done) = event {
                return Ok(done.frame);
            }
        }
    }
}
