// SPDX-License-Identifier: GPL-2.0

use crate::{prelude::*, types::Opaque};

/// `compat.c` names the module itself.
pub struct ThisModule;

pub unsafe trait DriverLayout {
    type DriverType;
    type DriverData<'bound>;
    const DEVICE_DRIVER_OFFSET: usize;
}

/// `unregister` must undo a `register` that worked, and be called only after one.
pub unsafe trait RegistrationOps: DriverLayout {
    unsafe fn register(
        driver: &Opaque<Self::DriverType>,
        name: &'static CStr,
        module: &'static ThisModule,
    ) -> Result;

    unsafe fn unregister(driver: &Opaque<Self::DriverType>);
}

/// The place of a module's one driver.
pub struct Registration<T: RegistrationOps>(Opaque<T::DriverType>);

// SAFETY: Only the module's init and exit touch it, and the driver core between them.
unsafe impl<T: RegistrationOps> Sync for Registration<T> {}

impl<T: RegistrationOps> Registration<T> {
    #[allow(clippy::new_without_default)]
    pub const fn new() -> Self {
        Self(Opaque::zeroed())
    }

    /// Only the module's init may call this. `name` must end in a zero.
    pub unsafe fn register(&'static self, name: &'static str) -> c_int {
        let name = CStr::from_bytes_with_nul(name.as_bytes()).map_err(|_| EINVAL);
        // SAFETY: The driver is all zeroes, as a new one is, and stays in place.
        let registered = name.and_then(|name| unsafe { T::register(&self.0, name, &ThisModule) });
        registered.map_or_else(Error::to_errno, |()| 0)
    }

    /// Only the module's exit may call this.
    pub unsafe fn unregister(&'static self) {
        // SAFETY: An exit follows only an init that worked.
        unsafe { T::unregister(&self.0) };
    }
}

/// Defines what `compat.c` calls. That file has the module's description and licence too.
#[macro_export]
macro_rules! module_driver {
    (<$generic:ident>, $operations:ty, { type: $driver:ty, name: $name:tt, $($rest:tt)* }) => {
        type Operations<$generic> = $operations;

        static REGISTRATION: $crate::driver::Registration<Operations<$driver>> =
            $crate::driver::Registration::new();

        #[no_mangle]
        extern "C" fn panel_tv_rust_init() -> $crate::ffi::c_int {
            // SAFETY: This is the module's init.
            unsafe { REGISTRATION.register(concat!($name, "\0")) }
        }

        #[no_mangle]
        extern "C" fn panel_tv_rust_exit() {
            // SAFETY: This is the module's exit.
            unsafe { REGISTRATION.unregister() }
        }
    };
}
