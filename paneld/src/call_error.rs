// SPDX-License-Identifier: MIT OR GPL-2.0

//! Why a call failed, by its name on the bus.

use nix::errno::Errno;
use paneld_interfaces::Error;
use std::{fmt, io};
use zbus::{fdo, message::Header, names::ErrorName, DBusError, Message};

pub(crate) type Result<T> = std::result::Result<T, CallError>;

/// One of the standard errors, or one of `org.paneld.Error.*`.
#[derive(Debug)]
pub(crate) enum CallError {
    Standard(fdo::Error),
    Named(Error),
}

impl CallError {
    /// Why an I2C transfer to `address` failed.
    pub(crate) fn of_transfer(address: u8, error: io::Error) -> Self {
        match is_panel_off(&error) {
            true => error.into(),
            false => Error::Transfer(format!("I2C at {address:#04x} failed: {error}")).into(),
        }
    }

    pub(crate) fn panel_off() -> Self {
        Error::PanelOff("the panel is not on; set a mode first".into()).into()
    }

    pub(crate) fn invalid(why: String) -> Self {
        fdo::Error::InvalidArgs(why).into()
    }

    fn inner(&self) -> &dyn DBusError {
        match self {
            Self::Standard(error) => error,
            Self::Named(error) => error,
        }
    }
}

pub(crate) fn is_panel_off(error: &io::Error) -> bool {
    error.raw_os_error() == Some(Errno::ESHUTDOWN as i32)
}

pub(crate) fn hardware_error(error: io::Error) -> fdo::Error {
    match error.kind() {
        io::ErrorKind::Unsupported => fdo::Error::NotSupported(error.to_string()),
        _ => fdo::Error::IOError(format!("the hardware failed: {error}")),
    }
}

impl From<io::Error> for CallError {
    fn from(error: io::Error) -> Self {
        match is_panel_off(&error) {
            true => Self::panel_off(),
            false => hardware_error(error).into(),
        }
    }
}

impl From<fdo::Error> for CallError {
    fn from(error: fdo::Error) -> Self {
        Self::Standard(error)
    }
}

impl From<Error> for CallError {
    fn from(error: Error) -> Self {
        Self::Named(error)
    }
}

impl DBusError for CallError {
    fn create_reply(&self, call: &Header<'_>) -> zbus::Result<Message> {
        self.inner().create_reply(call)
    }

    fn name(&self) -> ErrorName<'_> {
        self.inner().name()
    }

    fn description(&self) -> Option<&str> {
        self.inner().description()
    }
}

impl fmt::Display for CallError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.description().unwrap_or_default())
    }
}
