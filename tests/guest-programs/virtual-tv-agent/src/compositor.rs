// SPDX-License-Identifier: MIT OR GPL-2.0

//! The least of a compositor: it stays DRM master, and sets modes with a blank framebuffer.
//!
//! `modetest` sets one mode and then waits, so it cannot change mode or blank at speed.

use drm::{
    buffer::DrmFourcc,
    control::{connector, crtc, framebuffer, Device, Mode, ModeTypeFlags},
};
use nix::errno::Errno;
use paneld_common::card::Card;
use std::{
    collections::{hash_map::Entry, HashMap},
    fs, io,
    path::Path,
    time::Instant,
};
use virtual_tv_agent::{Connector, Kms, Modeline, Reply};

/// Covers every mode of every panel.
const FRAMEBUFFER_SIZE: (u32, u32) = (4096, 2304);
const DPMS_ON: u64 = 0;
const DPMS_OFF: u64 = 3;

/// One for each display controller that is in use.
#[derive(Default)]
pub(crate) struct Compositors(HashMap<String, Compositor>);

impl Compositors {
    pub(crate) fn serve(&mut self, display: String, request: Kms) -> Reply {
        let served = match (request, self.0.entry(display)) {
            (Kms::Close, Entry::Occupied(entry)) => timed(|| {
                entry.remove();
                Ok(())
            }),
            (Kms::Close, Entry::Vacant(_)) => Ok(Reply::Done(0)),
            (Kms::Probe, entry) => open(entry).and_then(Compositor::probe),
            (Kms::DropMaster, entry) => {
                open(entry).and_then(|it| timed(|| drm::Device::release_master_lock(&it.card)))
            }
            (Kms::SetMode(mode), entry) => open(entry).and_then(|it| it.set_mode(mode)),
            (Kms::SetActive(active), entry) => open(entry).and_then(|it| it.set_active(active)),
        };
        served.unwrap_or_else(|error| Reply::Failed(error.raw_os_error().unwrap_or(0)))
    }
}

fn open(entry: Entry<'_, String, Compositor>) -> io::Result<&Compositor> {
    Ok(match entry {
        Entry::Occupied(entry) => entry.into_mut(),
        Entry::Vacant(entry) => {
            let compositor = Compositor::open(entry.key())?;
            entry.insert(compositor)
        }
    })
}

struct Compositor {
    card: Card,
    connector: connector::Handle,
    crtc: crtc::Handle,
    framebuffer: framebuffer::Handle,
}

impl Compositor {
    fn open(display: &str) -> io::Result<Self> {
        // There may be no udev to link the card by its path.
        let nodes = fs::read_dir(format!("/sys/devices/platform/{display}/drm"))?;
        let mut names = nodes.flatten().map(|node| node.file_name());
        let name = names.find(|name| name.as_encoded_bytes().starts_with(b"card"));
        let card = Card::open(Path::new("/dev/dri").join(name.ok_or(Errno::ENODEV)?))?;
        let resources = card.resource_handles()?;
        let connector = *resources.connectors().first().ok_or(Errno::ENODEV)?;
        let crtc = *resources.crtcs().first().ok_or(Errno::ENODEV)?;
        let info = card.get_connector(connector, true)?;
        let create = |size| card.create_dumb_buffer(size, DrmFourcc::Xrgb8888, 32);
        // A real controller needs contiguous memory, of which a kernel may have little.
        let buffer = create(FRAMEBUFFER_SIZE).or_else(|error| {
            let (width, height) = info.modes().first().ok_or(error)?.size();
            create((width.into(), height.into()))
        })?;
        let framebuffer = card.add_framebuffer(&buffer, 24, 32)?;
        Ok(Self {
            card,
            connector,
            crtc,
            framebuffer,
        })
    }

    fn probe(&self) -> io::Result<Reply> {
        let info = self.card.get_connector(self.connector, true)?;
        let describe = |mode: &Mode| {
            let ((width, height), h, v) = (mode.size(), mode.hsync(), mode.vsync());
            let modeline = Modeline {
                clock_khz: mode.clock(),
                horizontal: [width, h.0, h.1, h.2],
                vertical: [height, v.0, v.1, v.2],
                flags: mode.flags().bits(),
            };
            (
                modeline,
                mode.mode_type().contains(ModeTypeFlags::PREFERRED),
            )
        };
        Ok(Reply::Connector(Connector {
            modes: info.modes().iter().map(describe).collect(),
            size_mm: info.size(),
        }))
    }

    fn set_mode(&self, line: Modeline) -> io::Result<Reply> {
        let [hdisplay, hsync_start, hsync_end, htotal] = line.horizontal;
        let [vdisplay, vsync_start, vsync_end, vtotal] = line.vertical;
        let mode = Mode::from(drm_ffi::drm_mode_modeinfo {
            clock: line.clock_khz,
            hdisplay,
            hsync_start,
            hsync_end,
            htotal,
            vdisplay,
            vsync_start,
            vsync_end,
            vtotal,
            flags: line.flags,
            ..Default::default()
        });
        let (framebuffer, connectors) = (Some(self.framebuffer), [self.connector]);
        timed(|| {
            self.card
                .set_crtc(self.crtc, framebuffer, (0, 0), &connectors, Some(mode))
        })
    }

    fn set_active(&self, active: bool) -> io::Result<Reply> {
        let properties = self
            .card
            .get_properties(self.connector)?
            .as_hashmap(&self.card)?;
        let dpms = properties.get("DPMS").ok_or(Errno::ENOENT)?.handle();
        let value = if active { DPMS_ON } else { DPMS_OFF };
        timed(|| self.card.set_property(self.connector, dpms, value))
    }
}

fn timed(call: impl FnOnce() -> io::Result<()>) -> io::Result<Reply> {
    let start = Instant::now();
    call()?;
    Ok(Reply::Done(start.elapsed().as_micros() as u64))
}
