// SPDX-License-Identifier: GPL-2.0

use crate::{bindings, prelude::*};

#[repr(transparent)]
pub struct DeviceId(bindings::of_device_id);

// SAFETY: It never changes, and its one pointer is null.
unsafe impl Sync for DeviceId {}

impl DeviceId {
    /// For constants only: a name that is too long fails the build.
    #[inline]
    pub const fn new(compatible: &CStr) -> Self {
        // SAFETY: All zeroes is the entry that ends a table.
        let mut id: bindings::of_device_id = unsafe { core::mem::zeroed() };
        let (bytes, mut index) = (compatible.to_bytes_with_nul(), 0);
        while index < bytes.len() {
            id.compatible[index] = bytes[index];
            index += 1;
        }
        Self(id)
    }
}

pub type IdTable<T> = &'static Table<T>;

/// What `of_device_table!` defines. `ids` has one more entry than `infos`, which is empty.
pub struct Table<T: 'static> {
    pub ids: &'static [DeviceId],
    pub infos: &'static [T],
}

impl<T> Table<T> {
    /// The entries, for C. They are null unless they end as they must.
    pub(crate) fn as_ptr(&self) -> *const bindings::of_device_id {
        match self.ids.last().map(|last| last.0.compatible) {
            Some([0, ..]) => self.ids.as_ptr().cast(),
            _ => core::ptr::null(),
        }
    }

    pub(crate) fn info(&self, device: &crate::device::Device) -> Option<&'static T> {
        // SAFETY: The device is valid, and the table is null or ends in an empty entry.
        let found = unsafe { bindings::of_match_device(self.as_ptr(), device.as_raw()) };
        let mut entries = self.ids.iter().zip(self.infos);
        entries.find_map(|(id, info)| core::ptr::eq(&id.0, found).then_some(info))
    }
}

#[macro_export]
macro_rules! of_device_table {
    ($name:ident, $info:ty, [$(($id:expr, $data:expr $(,)?)),* $(,)?]) => {
        static $name: $crate::of::Table<$info> = {
            const INFOS: &[$info] = &[$($data),*];
            #[cfg_attr(MODULE, export_name = env!("PANEL_OF_TABLE"))]
            static IDS: [$crate::of::DeviceId; INFOS.len() + 1] =
                [$($id,)* $crate::of::DeviceId::new(c"")];
            $crate::of::Table { ids: &IDS, infos: INFOS }
        };
    };
}
