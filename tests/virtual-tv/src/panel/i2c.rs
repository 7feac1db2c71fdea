// SPDX-License-Identifier: MIT OR GPL-2.0

//! The virtio I2C adapter, as the virtio 1.2 specification defines it.

use super::VirtualPanel;
use crate::vhost::{self, Request};
use std::io;

const FEATURE_ZERO_LENGTH_REQUEST: u64 = 1;
const FLAG_READ: u8 = 2;
const OK: u8 = 0;
const ERROR: u8 = 1;

pub(super) struct Device(pub VirtualPanel);

impl vhost::Device for Device {
    const QUEUES: usize = 1;
    const FEATURES: u64 = FEATURE_ZERO_LENGTH_REQUEST;

    fn config(&self) -> Vec<u8> {
        Vec::new()
    }

    fn receive(&self, _queue: usize, request: Request) -> io::Result<()> {
        if self.0.update(|state| {
            state.model.stalled = state.model.faults.i2c_stalls;
            state.model.stalled
        }) {
            // A user's script may keep it up for longer than any test waits.
            let has_ended = |it: &super::Model| !it.faults.i2c_stalls;
            while self.0.wait_until("the stall ends", has_ended).is_err() {}
            self.0.update(|state| state.model.stalled = false);
        }

        let mut answer = vec![0; request.room.saturating_sub(1)];
        let acknowledged = self.0.update(|state| match request.bytes[..] {
            [address, 0, _, _, flags, _, _, _, ref written @ ..] => match flags & FLAG_READ {
                0 => state.model.write(address >> 1, written),
                _ => state.model.read(address >> 1, &mut answer),
            },
            _ => false,
        });
        answer.push(if acknowledged { OK } else { ERROR });
        request.answer(&answer)
    }
}
