// SPDX-License-Identifier: MIT OR GPL-2.0

//! The D-Bus interfaces, one to a file. `dbus-interfaces/xml` documents them.

mod announcer;
mod backlight;
mod burn_in;
mod config;
mod health;
mod idle;
mod local_dimming;
mod panel;
mod stereo;
pub(crate) mod throttle;
mod vcom;

pub(crate) use announcer::Announcer;
pub(crate) use config::{Config1, Reload};
pub(crate) use idle::Idle1;

use crate::{
    access::Action,
    call_error::{CallError, Result},
    panel::{announced::Property, Panel},
};
use std::{future::Future, ops::RangeInclusive};
use zbus::{
    fdo,
    message::Header,
    zvariant::{Type, Value},
    DBusError,
};

/// Checks the value's type and the caller, and passes it to `write`. A failure gets a standard name.
///
/// A setter on `&mut self` would lock its interface while polkit thinks. One on `&self` must return
/// a `zbus::Error`, which keeps only a standard name, and only if it looks like a reply.
async fn write_property<'v, T, F>(
    panel: &Panel,
    property: Property,
    call: Option<&Header<'_>>,
    value: Value<'v>,
    write: impl FnOnce(T) -> F,
) -> zbus::Result<()>
where
    T: Copy + Type + TryFrom<Value<'v>> + Into<Value<'static>>,
    F: Future<Output = Result<()>>,
{
    let value = T::try_from(value).ok();
    let written = async {
        let mistyped = || CallError::invalid(format!("the value's type must be {}", T::SIGNATURE));
        let value = value.ok_or_else(mistyped)?;
        panel.shared.access.check(call, Action::Dim).await?;
        panel.announced.start_write(property.clone());
        let result = write(value).await;
        panel
            .announced
            .end_write(property, result.is_ok().then(|| value.into()));
        panel.wake();
        result
    };
    let written = written.await;
    written.or_else(|error| {
        let error = match error {
            CallError::Standard(error) => error,
            named => fdo::Error::IOError(named.to_string()),
        };
        Err(error
            .create_reply(call.ok_or(zbus::Error::MissingField)?)?
            .into())
    })
}

fn require(name: &str, value: f64, range: RangeInclusive<f64>) -> Result<()> {
    let (min, max) = (range.start(), range.end());
    match range.contains(&value) {
        true => Ok(()),
        false => Err(CallError::invalid(format!(
            "{name} is {value:?}, outside {min} to {max}"
        ))),
    }
}
