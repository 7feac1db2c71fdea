// SPDX-License-Identifier: MIT OR GPL-2.0

//! The D-Bus interfaces, one to a file. `dbus-interfaces/xml` documents them.

mod announcer;
mod backlight;
mod panel;

pub use announcer::Announcer;

use std::{future::Future, io};
use zbus::{
    fdo,
    message::Header,
    zvariant::{Type, Value},
    DBusError,
};

/// Checks the value's type, and passes it to `write`. A failure keeps its standard name.
///
/// A setter on `&mut self` would lock its interface while polkit thinks. One on `&self` must return
/// a `zbus::Error`, which keeps its name only if it looks like a reply.
async fn write_property<'v, T: TryFrom<Value<'v>> + Type, F: Future<Output = fdo::Result<()>>>(
    call: Option<&Header<'_>>,
    value: Value<'v>,
    write: impl FnOnce(T) -> F,
) -> zbus::Result<()> {
    let written = match T::try_from(value).ok() {
        Some(value) => write(value).await,
        None => Err(fdo::Error::InvalidArgs(format!(
            "the value's type must be {}",
            T::SIGNATURE
        ))),
    };
    written.or_else(|error| {
        Err(error
            .create_reply(call.ok_or(zbus::Error::MissingField)?)?
            .into())
    })
}

fn hardware_error(error: io::Error) -> fdo::Error {
    match error.kind() {
        io::ErrorKind::Unsupported => fdo::Error::NotSupported(error.to_string()),
        _ => fdo::Error::IOError(format!("the hardware failed: {error}")),
    }
}
