// SPDX-License-Identifier: GPL-2.0

//! What has become of the bootloader's picture.

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Splash {
    /// The video is still the bootloader's, and is shown.
    Lit,
    /// It is about to be disturbed, so the light is held out.
    Dark,
    /// The display controller's driver has stopped it, and has set no mode yet.
    Stopped,
    /// A modeset has replaced it in the dark, which lasts until DRM has stopped that video too.
    AwaitsRestart,
    /// There was none, or it is no concern any more.
    Over,
}

impl Splash {
    /// Whether no modeset has come since the bootloader.
    pub(crate) fn is_pending(self) -> bool {
        matches!(self, Self::Lit | Self::Dark | Self::Stopped)
    }

    pub(crate) fn holds_light_out(self) -> bool {
        matches!(self, Self::Dark | Self::Stopped | Self::AwaitsRestart)
    }

    pub(crate) fn after_modeset(self) -> Self {
        match self.holds_light_out() {
            true => Self::AwaitsRestart,
            false => Self::Over,
        }
    }
}
