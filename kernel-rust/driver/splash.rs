// SPDX-License-Identifier: GPL-2.0

//! What has become of the bootloader's picture.

use core::time::Duration;

pub(crate) struct Splash {
    /// The video is still the bootloader's.
    pub(crate) pending: bool,
    /// The light is held out, until DRM has stopped the video.
    pub(crate) dark: bool,
    /// The display controller's driver has stopped the bootloader's video.
    pub(crate) stopped: bool,
    /// When to give up on a modeset, once that video seems to have gone.
    pub(crate) deadline: Option<Duration>,
}

impl Splash {
    pub(crate) fn new(adopted: bool) -> Self {
        Self {
            pending: adopted,
            dark: false,
            stopped: false,
            deadline: None,
        }
    }

    pub(crate) fn is_dark(&self) -> bool {
        self.dark
    }

    pub(crate) fn video_replaced(&mut self) {
        self.pending = false;
    }

    pub(crate) fn needs_restart(&self) -> bool {
        self.dark && !self.pending
    }

    pub(crate) fn end(&mut self) {
        *self = Self::new(false);
    }
}
