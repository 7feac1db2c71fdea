// SPDX-License-Identifier: GPL-2.0

//! How the panel hears of video.

use crate::spec::Mode;
use kernel::prelude::*;

/// The child node that asks for request lines.
pub(crate) const REQUESTS: &CStr = c"requests";

#[derive(Clone, Copy)]
pub(crate) enum Attachment {
    /// As a bridge or a panel of DRM, which tells each mode and can be asked to stop video.
    Drm(Handover),
    /// By request lines. They tell no mode, so the tree names this one.
    Lines(Mode),
}

/// What the display controller's driver does to the bootloader's video.
#[derive(Clone, Copy, Default)]
pub(crate) struct Handover {
    /// It stops that video when it starts.
    pub(crate) stops_video: bool,
    /// It may do so, which is enough to put the light out, and not to cut Vcc.
    pub(crate) may_stop_video: bool,
    /// Its first modeset restarts video, even in the bootloader's mode.
    pub(crate) restarts_video: bool,
}

impl Attachment {
    pub(crate) fn handover(&self) -> Handover {
        match self {
            Self::Drm(handover) => *handover,
            Self::Lines(_) => Handover::default(),
        }
    }

    /// The mode, if that is known before any request.
    pub(crate) fn fixed_mode(&self) -> Option<Mode> {
        match self {
            Self::Drm(_) => None,
            Self::Lines(mode) => Some(*mode),
        }
    }
}
