// SPDX-License-Identifier: GPL-2.0

//! Device attributes, and the two ways to tell user space that one has changed.

use super::{bindings, raw_device};
use core::{fmt, ptr};
use kernel::{
    container_of,
    device::Device,
    error::to_result,
    page::PAGE_SIZE,
    prelude::*,
    str::{CString, Formatter},
    sync::{aref::ARef, Arc},
    types::Opaque,
};

/// Writes an attribute's text, which must fit in a page.
pub(crate) type Show<T> = fn(&T, &mut dyn fmt::Write) -> fmt::Result;

/// Takes what root has written, without the white space around it.
pub(crate) type Store<T> = fn(&T, &str) -> Result;

/// A file in a device's directory.
///
/// # Invariants
///
/// `file` has been created on `device`.
pub(crate) struct Attribute<T> {
    device: ARef<Device>,
    file: Pin<KBox<File<T>>>,
}

// SAFETY: The file may be removed from any thread, and `T` is read from any thread.
unsafe impl<T: Send + Sync> Send for Attribute<T> {}

impl<T: Send + Sync> Attribute<T> {
    pub(crate) fn new(
        device: &Device,
        name: &'static CStr,
        data: Arc<T>,
        show: Show<T>,
        store: Option<Store<T>>,
    ) -> Result<Self> {
        let raw = Opaque::new(bindings::device_attribute::default());
        let mode = if store.is_some() { 0o644 } else { 0o444 };
        let file = KBox::pin(
            File {
                raw,
                data,
                show,
                store,
            },
            GFP_KERNEL,
        )?;
        // SAFETY: `device` is valid, and `file` is pinned until `drop` has removed it.
        to_result(unsafe {
            let (raw, name) = (file.raw.get(), name.as_char_ptr());
            let (show, store) = (File::<T>::show, File::<T>::store);
            bindings::panel_tv_attribute_init(raw, name, mode, Some(show), Some(store));
            bindings::device_create_file(raw_device(device), raw)
        })?;
        // INVARIANT: The file was created above.
        let device = device.into();
        Ok(Self { device, file })
    }
}

impl<T> Drop for Attribute<T> {
    fn drop(&mut self) {
        // SAFETY: The file exists by the type invariants. Removing it waits for its users.
        unsafe { bindings::device_remove_file(raw_device(&self.device), self.file.raw.get()) };
    }
}

struct File<T> {
    raw: Opaque<bindings::device_attribute>,
    data: Arc<T>,
    show: Show<T>,
    store: Option<Store<T>>,
}

impl<T> File<T> {
    /// # Safety
    ///
    /// `raw` must be the field of a live `File<T>`, and `page` an initialised page to write to.
    unsafe extern "C" fn show(
        _device: *mut bindings::device,
        raw: *mut bindings::device_attribute,
        page: *mut c_char,
    ) -> isize {
        // SAFETY: By the safety requirements.
        let file =
            unsafe { &*container_of!(raw.cast::<Opaque<bindings::device_attribute>>(), Self, raw) };
        // SAFETY: By the safety requirements; sysfs clears the page. It keeps the last byte.
        let page = unsafe { core::slice::from_raw_parts_mut(page, PAGE_SIZE - 1) };
        let mut text = Formatter::new(page);
        match (file.show)(&file.data, &mut text) {
            Ok(()) => text.bytes_written() as isize,
            Err(fmt::Error) => EFBIG.to_errno() as isize,
        }
    }

    /// # Safety
    ///
    /// `raw` must be the field of a live `File<T>`, and `text` must hold `count` bytes.
    unsafe extern "C" fn store(
        _device: *mut bindings::device,
        raw: *mut bindings::device_attribute,
        text: *const c_char,
        count: usize,
    ) -> isize {
        // SAFETY: By the safety requirements.
        let file =
            unsafe { &*container_of!(raw.cast::<Opaque<bindings::device_attribute>>(), Self, raw) };
        // SAFETY: By the safety requirements. The bytes are sysfs's own copy.
        let text = core::str::from_utf8(unsafe { core::slice::from_raw_parts(text, count) });
        let stored = match (file.store, text) {
            (Some(store), Ok(text)) => store(&file.data, text.trim_ascii()),
            _ => Err(EINVAL),
        };
        stored.map_or_else(|error| error.to_errno() as isize, |()| count as isize)
    }
}

/// Wakes whoever polls the attribute `name`.
pub(crate) fn notify(device: &Device, name: &CStr) {
    // SAFETY: `device` and `name` are valid. A name that does not exist is ignored.
    unsafe {
        let kobject = &raw mut (*raw_device(device)).kobj;
        bindings::sysfs_notify(kobject, ptr::null(), name.as_char_ptr());
    }
}

/// Sends a `change` uevent with two `KEY=value` variables.
pub(crate) fn send_change(device: &Device, variables: [CString; 2]) -> Result {
    let [first, second] = variables
        .each_ref()
        .map(|text| text.as_char_ptr().cast_mut());
    let mut list = [first, second, ptr::null_mut()];
    // SAFETY: `device` is valid, and `list` is a null-terminated list of strings that are only
    // read.
    to_result(unsafe {
        let kobject = &raw mut (*raw_device(device)).kobj;
        let change = bindings::kobject_action_KOBJ_CHANGE;
        bindings::kobject_uevent_env(kobject, change, list.as_mut_ptr())
    })
}
