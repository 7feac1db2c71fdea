// SPDX-License-Identifier: GPL-2.0

use crate::{bindings, types::Opaque};

#[repr(transparent)]
pub struct Queue(Opaque<bindings::workqueue_struct>);

pub fn system_highpri() -> &'static Queue {
    // SAFETY: The queue is made early in the boot, and stays. `Queue` is transparent.
    unsafe { &*bindings::system_highpri_wq.cast() }
}

pub fn system_freezable() -> &'static Queue {
    // SAFETY: As above.
    unsafe { &*bindings::system_freezable_wq.cast() }
}
