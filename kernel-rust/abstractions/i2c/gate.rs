// SPDX-License-Identifier: GPL-2.0

//! A child adapter that passes transfers on to its parent, when its keeper lets them through.
//!
//! `i2c-mux` would hold the parent's `mux_lock` while a transfer waits at the gate. That stalls
//! each other multiplexer on the bus, and deadlocks if the keeper needs a GPIO expander behind one.

use super::Bus;
use crate::abstractions::bindings;
use kernel::{container_of, error::to_result, prelude::*, sync::Arc, types::Opaque};

/// Decides when a transfer may pass. The calls for one gate never overlap.
pub(crate) trait Keeper: Send + Sync {
    /// Runs `transfer` once it may pass, or fails.
    fn pass(&self, transfer: impl FnOnce() -> c_int) -> Result<c_int>;
}

/// A registered adapter. Dropping it waits until everyone has closed it, `i2c-dev` included.
///
/// # Invariants
///
/// The adapter has been added, with its `algorithm`.
pub(crate) struct Gate<T>(Pin<KBox<Adapter<T>>>);

// SAFETY: An adapter may be deleted from any thread, and `T` is used from any thread.
unsafe impl<T: Keeper> Send for Gate<T> {}

impl<T: Keeper> Gate<T> {
    /// `name` is cut to the 47 bytes that an adapter has for it.
    pub(crate) fn new(parent: Arc<Bus>, name: &CStr, keeper: Arc<T>) -> Result<Self> {
        let adapter = pin_init!(Adapter {
            raw <- Opaque::ffi_init(|raw: *mut bindings::i2c_adapter| {
                // SAFETY: `raw` is valid for writes, and all zeroes is how an adapter starts.
                unsafe { raw.write_bytes(0, 1) }
            }),
            algorithm <- Opaque::ffi_init(|raw| {
                let (transfer, functionality) = (Adapter::<T>::transfer, Adapter::<T>::functionality);
                // SAFETY: `raw` is valid for writes.
                unsafe { bindings::panel_tv_i2c_algorithm_init(raw, Some(transfer), Some(functionality)) }
            }),
            parent,
            keeper,
        });
        let adapter = KBox::pin_init(adapter, GFP_KERNEL)?;

        // SAFETY: Nothing else knows the adapter yet. It is pinned until `drop` has deleted it, and
        // `parent` keeps its parent device. The last byte of the name stays zero.
        to_result(unsafe {
            let raw = adapter.raw.get();
            for (place, byte) in (*raw).name.iter_mut().zip(name.to_bytes()).take(47) {
                *place = *byte;
            }
            (*raw).owner = bindings::panel_tv_this_module();
            (*raw).algo = adapter.algorithm.get();
            // Below its parent, it gets the right lock class, and the parent's clients are busy.
            (*raw).dev.parent = &raw mut (*adapter.parent.raw()).dev;
            bindings::i2c_add_adapter(raw)
        })?;
        // INVARIANT: It was added above.
        Ok(Self(adapter))
    }

    /// The N of `/dev/i2c-N`.
    pub(crate) fn number(&self) -> c_int {
        // SAFETY: The number of an added adapter does not change.
        unsafe { (*self.0.raw.get()).nr }
    }
}

impl<T> Drop for Gate<T> {
    fn drop(&mut self) {
        // SAFETY: It is added by the type invariants. This returns when no reference is left, so
        // no callback runs or follows.
        unsafe { bindings::i2c_del_adapter(self.0.raw.get()) };
    }
}

#[pin_data]
struct Adapter<T> {
    #[pin]
    raw: Opaque<bindings::i2c_adapter>,
    #[pin]
    algorithm: Opaque<bindings::i2c_algorithm>,
    parent: Arc<Bus>,
    keeper: Arc<T>,
}

impl<T: Keeper> Adapter<T> {
    /// # Safety
    ///
    /// `raw` must be the field of an `Adapter<T>` that outlives `'a`.
    unsafe fn of<'a>(raw: *mut bindings::i2c_adapter) -> &'a Self {
        // SAFETY: By the safety requirements.
        unsafe { &*container_of!(raw.cast::<Opaque<bindings::i2c_adapter>>(), Self, raw) }
    }

    /// # Safety
    ///
    /// Only the I2C core may call this, through `algorithm`.
    unsafe extern "C" fn transfer(
        raw: *mut bindings::i2c_adapter,
        messages: *mut bindings::i2c_msg,
        count: c_int,
    ) -> c_int {
        // SAFETY: The caller holds a reference to the adapter, and its bus lock.
        let this = unsafe { Self::of(raw) };
        // SAFETY: The parent is valid by the invariants of `Bus`, and the core lends the messages.
        let forward = || unsafe { bindings::i2c_transfer(this.parent.raw(), messages, count) };
        this.keeper.pass(forward).unwrap_or_else(Error::to_errno)
    }

    /// # Safety
    ///
    /// Only the I2C core may call this, through `algorithm`.
    unsafe extern "C" fn functionality(raw: *mut bindings::i2c_adapter) -> u32 {
        // SAFETY: The caller holds a reference to the adapter, which holds one to its parent.
        let of_parent =
            unsafe { bindings::panel_tv_i2c_get_functionality(Self::of(raw).parent.raw()) };
        of_parent & bindings::PANEL_TV_I2C_FUNC_PLAIN
    }
}
