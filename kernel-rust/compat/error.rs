// SPDX-License-Identifier: GPL-2.0

use crate::{ffi::c_int, raw};
use core::{
    convert::Infallible,
    fmt,
    num::{NonZeroI32, TryFromIntError},
    str::Utf8Error,
};

pub type Result<T = (), E = Error> = core::result::Result<T, E>;

const MAX_ERRNO: c_int = 4095;

/// A negative `errno`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Error(NonZeroI32);

pub mod code {
    macro_rules! codes {
        ($($name:ident)*) => {
            $(pub const $name: super::Error =
                super::Error(core::num::NonZeroI32::new(-(crate::raw::$name as i32)).unwrap());)*
        };
    }
    codes!(EBUSY EFBIG EINVAL EIO ENODEV ENOENT ENOMEM EPROBE_DEFER ERANGE ERESTARTSYS);
}

impl Error {
    pub fn from_errno(errno: c_int) -> Self {
        let valid = NonZeroI32::new(errno).filter(|_| (-MAX_ERRNO..0).contains(&errno));
        valid.map_or(code::EINVAL, Self)
    }

    pub fn to_errno(self) -> c_int {
        self.0.get()
    }
}

/// Its name, such as `EIO`, if the kernel knows the names, and else its number.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut name = [0; 24];
        // SAFETY: The buffer has that many bytes.
        unsafe { raw::panel_tv_compat_errname(name.as_mut_ptr(), name.len(), self.to_errno()) };
        let mut letters = name.into_iter().take_while(|it| *it != 0).skip(1);
        letters.try_for_each(|letter| fmt::Write::write_char(f, letter.into()))
    }
}

macro_rules! conversions {
    ($($cause:ty => $code:ident),*) => {
        $(impl From<$cause> for Error {
            fn from(_: $cause) -> Self {
                code::$code
            }
        })*
    };
}

conversions!(TryFromIntError => EINVAL, Utf8Error => EINVAL);

impl From<Infallible> for Error {
    fn from(never: Infallible) -> Self {
        match never {}
    }
}

pub fn to_result(result: c_int) -> Result {
    match result {
        ..0 => Err(Error::from_errno(result)),
        _ => Ok(()),
    }
}

pub fn from_err_ptr<T>(pointer: *mut T) -> Result<*mut T> {
    match c_int::try_from(pointer as isize) {
        Ok(errno) if (-MAX_ERRNO..0).contains(&errno) => Err(Error::from_errno(errno)),
        _ => Ok(pointer),
    }
}
