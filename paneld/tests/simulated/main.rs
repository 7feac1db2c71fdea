// SPDX-License-Identifier: MIT OR GPL-2.0

//! The real daemon with a simulated panel, on a bus of its own, through the typed proxies.

mod configuration;
mod dimming;
mod introspection;
mod released;
mod rig;
mod state;
mod tcon_features;
mod unattended;
mod vcom;
