// SPDX-License-Identifier: GPL-2.0

//! An atomic commit, which can be waited for from another thread.

use crate::abstractions::bindings;
use core::ptr::NonNull;

/// # Invariants
///
/// This holds a reference to the commit, which needs nothing of its device.
#[derive(PartialEq)]
pub(crate) struct Commit(NonNull<bindings::drm_crtc_commit>);

// SAFETY: The reference may be used and released from any thread.
unsafe impl Send for Commit {}

impl Commit {
    /// # Safety
    ///
    /// `raw` must be valid.
    pub(super) unsafe fn get(raw: NonNull<bindings::drm_crtc_commit>) -> Self {
        // SAFETY: By the safety requirements.
        // INVARIANT: This takes the reference.
        unsafe { bindings::panel_tv_crtc_commit_get(raw.as_ptr()) };
        Self(raw)
    }

    /// Waits up to 10 s until it has made its last change to the hardware, and says whether it has.
    pub(crate) fn wait(&self) -> bool {
        // SAFETY: It is valid by the type invariants.
        unsafe { bindings::panel_tv_crtc_commit_wait(self.0.as_ptr()) }
    }
}

impl Clone for Commit {
    fn clone(&self) -> Self {
        // SAFETY: It is valid by the type invariants.
        unsafe { Self::get(self.0) }
    }
}

impl Drop for Commit {
    fn drop(&mut self) {
        // SAFETY: This holds the reference, by the type invariants.
        unsafe { bindings::panel_tv_crtc_commit_put(self.0.as_ptr()) };
    }
}
