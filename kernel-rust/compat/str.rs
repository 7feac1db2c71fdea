// SPDX-License-Identifier: GPL-2.0

use crate::{
    bindings,
    error::to_result,
    prelude::{c_char, KVec, Result, EINVAL, ENOMEM, GFP_KERNEL},
};
use core::{ffi::CStr, fmt, ops::Deref};

pub trait CStrExt {
    fn as_char_ptr(&self) -> *const c_char;
}

impl CStrExt for CStr {
    fn as_char_ptr(&self) -> *const c_char {
        self.as_ptr().cast()
    }
}

/// # Invariants
///
/// The last byte is zero, and no other is.
pub struct CString(KVec<u8>);

impl CString {
    pub fn try_from_fmt(text: fmt::Arguments<'_>) -> Result<Self> {
        let mut bytes = Growing(KVec::new());
        fmt::write(&mut bytes, text).map_err(|_| ENOMEM)?;
        Self::terminate(bytes.0)
    }

    pub(crate) fn terminate(mut bytes: KVec<u8>) -> Result<Self> {
        if bytes.contains(&0) {
            return Err(EINVAL);
        }
        bytes.push(0, GFP_KERNEL)?;
        // INVARIANT: Established just above.
        Ok(Self(bytes))
    }
}

impl Deref for CString {
    type Target = CStr;

    fn deref(&self) -> &CStr {
        // SAFETY: By the type invariants.
        unsafe { CStr::from_bytes_with_nul_unchecked(&self.0) }
    }
}

struct Growing(KVec<u8>);

impl fmt::Write for Growing {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let added = self.0.extend_from_slice(text.as_bytes(), GFP_KERNEL);
        added.map_err(|_| fmt::Error)
    }
}

pub struct Formatter<'a> {
    buffer: &'a mut [u8],
    written: usize,
}

impl<'a> Formatter<'a> {
    pub fn new(buffer: &'a mut [u8]) -> Self {
        Self { buffer, written: 0 }
    }

    pub fn bytes_written(&self) -> usize {
        self.written
    }
}

impl fmt::Write for Formatter<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let end = self.written.saturating_add(text.len());
        let room = self.buffer.get_mut(self.written..end).ok_or(fmt::Error)?;
        room.iter_mut()
            .zip(text.bytes())
            .for_each(|(place, byte)| *place = byte);
        self.written = end;
        Ok(())
    }
}

pub fn kstrtobool_bytes(text: &[u8]) -> Result<bool> {
    // It reads at most two characters.
    let byte = |index| text.get(index).copied().unwrap_or(0);
    let (text, mut value) = ([byte(0), byte(1), 0], false);
    // SAFETY: `text` ends in a zero, and `value` is writable.
    to_result(unsafe { bindings::kstrtobool(text.as_ptr(), &mut value) })?;
    Ok(value)
}
