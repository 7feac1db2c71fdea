// SPDX-License-Identifier: MIT OR GPL-2.0

//! A real panel, and a timer that stands in for one.

use crate::{Frames, Link, Vblank};
use drm::{
    control::{crtc, Device as _},
    Device as _, VblankWaitFlags, VblankWaitTarget,
};
use panel_sysfs::{Device, Eyes};
use paneld_common::card::Card;
use std::{
    io,
    sync::{
        atomic::{AtomicBool, Ordering::Relaxed},
        Arc, Weak,
    },
    thread,
    time::Duration,
};

/// DRM's vblanks, and the driver's `eye` and `glasses` attributes.
pub struct PanelLink {
    card: Arc<Card>,
    /// The picture has gone, so the card must be closed.
    abandoned: Arc<AtomicBool>,
    crtc_index: u32,
    eyes: Eyes,
}

impl PanelLink {
    /// This waits for a modeset that is under way.
    pub fn open(panel: &Device) -> io::Result<Self> {
        let (card, connector) = panel.open_card()?;
        // With no compositor there, opening made us master, which would keep the next one out. With
        // one, this fails.
        let _ = card.release_master_lock();

        let encoder = card.get_connector(connector, false)?.current_encoder();
        let encoder = encoder
            .map(|encoder| card.get_encoder(encoder))
            .transpose()?;
        let (crtc, all) = (encoder.and_then(|it| it.crtc()), card.resource_handles()?);
        let found = (0..).zip(all.crtcs()).find(|(_, it)| Some(**it) == crtc);
        let (crtc_index, &crtc) = found.ok_or_else(|| io::Error::other("the connector is off"))?;

        let (card, abandoned) = (Arc::new(card), Arc::new(AtomicBool::new(false)));
        let (watched, flag) = (Arc::downgrade(&card), abandoned.clone());
        thread::Builder::new().spawn(move || {
            wait_for_last_picture(&watched, crtc);
            flag.store(true, Relaxed);
        })?;
        Ok(Self {
            crtc_index,
            card,
            abandoned,
            eyes: panel.eyes()?,
        })
    }

    fn vblank(&self, ahead: u32) -> io::Result<Vblank> {
        if self.abandoned.load(Relaxed) {
            return Err(io::ErrorKind::ConnectionReset.into());
        }
        let (target, flags) = (VblankWaitTarget::Relative(ahead), VblankWaitFlags::empty());
        let reply = self.card.wait_vblank(target, flags, self.crtc_index, 0)?;
        // DRM has no time to give until the first interrupt.
        let time = reply.time().ok_or(io::ErrorKind::WouldBlock)?;
        Ok(Vblank {
            sequence: reply.frame(),
            time: time.as_nanos() as i64,
        })
    }
}

/// Returns when a framebuffer has gone from `crtc`, or the card has been closed.
///
/// A player that exits can leave its mode set, and the console comes back only when the card's last
/// user closes it. Asking can block, so this has its own thread.
fn wait_for_last_picture(card: &Weak<Card>, crtc: crtc::Handle) {
    let mut had_picture = false;
    while let Some(Ok(info)) = card.upgrade().map(|card| card.get_crtc(crtc)) {
        match info.framebuffer() {
            None if had_picture => return,
            picture => had_picture = picture.is_some(),
        }
        thread::sleep(Duration::from_secs(1));
    }
}

impl Link for PanelLink {
    fn last_vblank(&mut self) -> io::Result<Vblank> {
        self.vblank(0)
    }

    fn next_vblank(&mut self) -> io::Result<Vblank> {
        self.vblank(1)
    }

    fn set_eye(&mut self, left: bool) -> io::Result<()> {
        self.eyes.set(left)
    }

    fn glasses(&mut self) -> io::Result<Option<bool>> {
        self.eyes.glasses()
    }
}

/// Vblanks at each multiple of the period on the monotonic clock. The pins are a closure.
pub struct TimerLink<F> {
    pub frames: Frames,
    /// Drives L/R_I.
    pub set_eye: F,
}

impl<F: FnMut(bool) -> io::Result<()>> Link for TimerLink<F> {
    fn last_vblank(&mut self) -> io::Result<Vblank> {
        let (count, period) = (self.now() / self.frames.period, self.frames.period);
        Ok(Vblank {
            sequence: count as u32,
            time: count * period,
        })
    }

    fn next_vblank(&mut self) -> io::Result<Vblank> {
        let last = self.last_vblank()?;
        let time = last.time + self.frames.period;
        self.sleep_until(time);
        Ok(Vblank {
            sequence: last.sequence.wrapping_add(1),
            time,
        })
    }

    fn set_eye(&mut self, left: bool) -> io::Result<()> {
        (self.set_eye)(left)
    }

    fn glasses(&mut self) -> io::Result<Option<bool>> {
        Ok(None)
    }
}
