// SPDX-License-Identifier: MIT OR GPL-2.0

//! The virtual TV: an ARM board in QEMU, with a virtual panel behind virtio-gpio and virtio-i2c.
//!
//! `cargo xtask` builds the guest. This crate boots it, drives it, and hands its trace to the
//! judge.

mod architecture;
mod board;
mod calls;
mod folders;
mod guest;
mod linux;
mod negation;
pub mod panel;
mod picture;
mod qemu;
mod remote;
pub mod times;
mod toolchain;
mod trace;
mod transmitter;
mod tv;
mod vhost;

pub use architecture::Architecture;
pub use board::Board;
pub use evdev::KeyCode as Key;
pub use folders::{cache_dir, repository, xtask};
pub use guest::Guest;
pub use linux::Linux;
pub use picture::Picture;
pub use qemu::machine;
pub use remote::Remote;
pub use toolchain::Toolchain;
pub use trace::Trace;
pub use transmitter::Transmitter;
pub use tv::{Display, Output, Tv};
pub use virtual_tv_agent::{Connector, Modeline};
