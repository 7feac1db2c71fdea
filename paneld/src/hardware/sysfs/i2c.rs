// SPDX-License-Identifier: MIT OR GPL-2.0

//! Transfers through the driver's gated adapter.

use i2cdev::{
    core::{I2CMessage, I2CTransfer},
    linux::{LinuxI2CBus, LinuxI2CMessage},
};
use std::io;

/// The adapter is open only for the transfer, as the driver cannot be unbound until it is closed.
pub(super) fn transfer(bus: u32, address: u8, written: &[u8], read: &mut [u8]) -> io::Result<()> {
    let path = format!("/dev/i2c-{bus}");
    let mut bus = LinuxI2CBus::new(&path).map_err(|error| {
        io::Error::other(format!("cannot open {path}, which needs i2c-dev: {error}"))
    })?;
    let mut messages = vec![LinuxI2CMessage::write(written).with_address(address.into())];
    if !read.is_empty() {
        messages.push(LinuxI2CMessage::read(read).with_address(address.into()));
    }
    match bus.transfer(&mut messages)? as usize == messages.len() {
        true => Ok(()),
        false => Err(io::Error::other("no acknowledgement")),
    }
}
