// SPDX-License-Identifier: GPL-2.0

use crate::{
    bindings,
    device::{self, Core, DeviceContext},
    driver::{DriverLayout, RegistrationOps},
    error::to_result,
    of,
    prelude::*,
    types::Opaque,
};
use core::{marker::PhantomData, mem::offset_of, ptr};

/// # Invariants
///
/// The device is valid, and is as `Context` says.
#[repr(transparent)]
pub struct Device<Context>(Opaque<bindings::platform_device>, PhantomData<Context>);

impl<Context: DeviceContext> AsRef<device::Device<Context>> for Device<Context> {
    fn as_ref(&self) -> &device::Device<Context> {
        // SAFETY: By the type invariants.
        unsafe { device::Device::from_raw(&raw mut (*self.0.get()).dev) }
    }
}

pub trait Driver {
    type IdInfo: 'static;
    type Data<'bound>: Send + 'bound;
    const OF_ID_TABLE: Option<of::IdTable<Self::IdInfo>>;

    fn probe<'bound>(
        device: &'bound Device<Core<'_>>,
        info: Option<&'bound Self::IdInfo>,
    ) -> impl PinInit<Self::Data<'bound>, Error> + 'bound;

    fn unbind<'bound>(device: &'bound Device<Core<'_>>, this: Pin<&Self::Data<'bound>>);
}

pub struct Adapter<T>(PhantomData<T>);

// SAFETY: A `platform_driver` has its `device_driver` at that offset, and `probe` stores that data.
unsafe impl<T: Driver> DriverLayout for Adapter<T> {
    type DriverType = bindings::platform_driver;
    type DriverData<'bound> = T::Data<'bound>;
    const DEVICE_DRIVER_OFFSET: usize = offset_of!(bindings::platform_driver, driver);
}

// SAFETY: The two C functions undo each other.
unsafe impl<T: Driver> RegistrationOps for Adapter<T> {
    unsafe fn register(
        driver: &Opaque<Self::DriverType>,
        name: &'static CStr,
        _: &'static ThisModule,
    ) -> Result {
        let driver = driver.get();
        // SAFETY: The caller lends a driver that is not registered yet, and keeps it in place. The
        // name and the table are static.
        to_result(unsafe {
            (*driver).driver.name = name.as_char_ptr();
            (*driver).driver.of_match_table = T::OF_ID_TABLE.map_or(ptr::null(), |it| it.as_ptr());
            (*driver).probe = Some(Self::probe);
            bindings::panel_tv_compat_driver_register(driver, Some(Self::remove))
        })
    }

    unsafe fn unregister(driver: &Opaque<Self::DriverType>) {
        // SAFETY: The caller lends a registered driver.
        unsafe { bindings::platform_driver_unregister(driver.get()) };
    }
}

impl<T: Driver> Adapter<T> {
    unsafe extern "C" fn probe(raw: *mut bindings::platform_device) -> c_int {
        // SAFETY: The bus lends a device that it is probing, and `Device` is transparent.
        let device = unsafe { &*raw.cast::<Device<Core<'_>>>() };
        let info = T::OF_ID_TABLE.and_then(|table| table.info(device.as_ref()));
        match KBox::pin_init::<Error>(T::probe(device, info), GFP_KERNEL) {
            // SAFETY: The data stays in place until `remove` drops it, and the device is ours.
            Ok(data) => unsafe {
                (*raw).dev.driver_data = KBox::into_raw(Pin::into_inner_unchecked(data)).cast();
                0
            },
            Err(error) => error.to_errno(),
        }
    }

    /// Before 6.11 it returns a zero, and since then nothing.
    unsafe extern "C" fn remove<Done: Default>(raw: *mut bindings::platform_device) -> Done {
        // SAFETY: The bus lends a device whose probe has worked, once.
        let (device, data) = unsafe {
            let data = KBox::<T::Data<'_>>::from_raw((*raw).dev.driver_data.cast());
            (&*raw.cast::<Device<Core<'_>>>(), Pin::new_unchecked(data))
        };
        T::unbind(device, data.as_ref());
        Done::default()
    }
}
