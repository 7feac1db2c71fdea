// SPDX-License-Identifier: GPL-2.0

use crate::prelude::*;
use kernel::types::Opaque;

pub unsafe trait DriverLayout {
    type DriverType: Default;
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

/// # Invariants
///
/// The driver is registered.
pub struct Registration<T: RegistrationOps>(Pin<KBox<Opaque<T::DriverType>>>);

// SAFETY: A driver may be unregistered from any thread.
unsafe impl<T: RegistrationOps> Send for Registration<T> {}
// SAFETY: It has no method that takes `&self`.
unsafe impl<T: RegistrationOps> Sync for Registration<T> {}

impl<T: RegistrationOps> Registration<T> {
    /// `name` must end in a zero.
    pub fn new(name: &'static str, module: &'static ThisModule) -> Result<Self> {
        let name = CStr::from_bytes_with_nul(name.as_bytes()).map_err(|_| EINVAL)?;
        let driver = KBox::pin(Opaque::new(T::DriverType::default()), GFP_KERNEL)?;
        // SAFETY: The driver is new, and stays in place until `drop` has unregistered it.
        unsafe { T::register(&driver, name, module) }?;
        // INVARIANT: It was registered above.
        Ok(Self(driver))
    }
}

impl<T: RegistrationOps> Drop for Registration<T> {
    fn drop(&mut self) {
        // SAFETY: By the type invariants.
        unsafe { T::unregister(&self.0) };
    }
}

/// Series spell `authors` differently, so it is left out. `<linux/pwm.h>` imports its namespace.
#[macro_export]
macro_rules! module_driver {
    (<$generic:ident>, $operations:ty, {
        type: $driver:ty,
        name: $name:tt,
        authors: $authors:tt,
        description: $description:tt,
        license: $license:tt,
        imports_ns: $namespaces:tt,
    }) => {
        type Operations<$generic> = $operations;

        struct DriverModule {
            _driver: $crate::driver::Registration<Operations<$driver>>,
        }

        impl $crate::Module for DriverModule {
            fn init(module: &'static $crate::ThisModule) -> $crate::error::Result<Self> {
                let _driver = $crate::driver::Registration::new(concat!($name, "\0"), module)?;
                Ok(Self { _driver })
            }
        }

        $crate::prelude::module! {
            type: DriverModule,
            name: $name,
            description: $description,
            license: $license,
        }
    };
}
