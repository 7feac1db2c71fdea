// SPDX-License-Identifier: GPL-2.0

//! The T-con's I2C bus: our own commands, and the gate through which everyone else must go.
//!
//! No transfer is made under the controller's mutex, so a slow one holds up only the power-off.

use crate::{
    abstractions::{alarm, errno::Errno, i2c, log, sysfs::Attribute},
    controller::Controller,
    spec::sequencer::{Action, Admission},
};
use kernel::{device::Device, prelude::*, sync::Arc};

/// The name of the gated adapter, as `i2cdetect -l` shows it.
const GATE_NAME: &CStr = c"panel T-con gate";

/// The gated adapter, and the attribute that names it.
pub(crate) struct Gate {
    _name: Attribute<c_int>,
    _adapter: i2c::Gate<Controller>,
}

impl Gate {
    /// There is one if the board gives the T-con's bus.
    pub(crate) fn new(device: &Device, controller: &Arc<Controller>) -> Result<Option<Self>> {
        let Some(bus) = controller.bus.clone() else {
            return Ok(None);
        };
        let adapter = i2c::Gate::new(bus, GATE_NAME, controller.clone())?;
        let number = Arc::new(adapter.number(), GFP_KERNEL)?;
        Ok(Some(Self {
            _name: Attribute::new(
                device,
                c"i2c_bus",
                number,
                |it, out| writeln!(out, "{it}"),
                None,
            )?,
            _adapter: adapter,
        }))
    }
}

impl Controller {
    /// Sends the command that the sequencer has started.
    pub(crate) fn send_command(&self) {
        let (action, row) = {
            let running = self.lock();
            (
                running.sequencer.on_bus(),
                running.mode.map(|mode| mode.row),
            )
        };
        let Some(action) = action.filter(|action| *action != Action::Transfer) else {
            return;
        };
        let sent = self.bus.as_ref().ok_or(ENODEV).and_then(|bus| {
            let (address, bytes) = self.config.commands.message(action, row)?;
            bus.write(address, bytes)
        });
        if let Err(error) = sent {
            log::warn_ratelimited(&self.device, format_args!("{action:?} failed: {error:?}"));
        }

        let mut running = self.lock();
        running.last_command = sent;
        let board = &self.config.board;
        running
            .sequencer
            .complete(board, action, sent.is_ok(), alarm::now());
        self.sense_and_advance(&mut running);
    }
}

impl i2c::Keeper for Controller {
    fn pass(&self, transfer: impl FnOnce() -> c_int) -> Result<c_int> {
        let admitted = {
            let mut running = self.lock();
            // Once the driver is going, no timer is left to end a wait.
            if running.controls.inhibited {
                return Err(Errno::ShutDown.into());
            }
            running.sequencer.request_transfer();
            let decided = self.advance_until_interrupted(&mut running, |running| {
                running.sequencer.admission() != Admission::Held || running.controls.inhibited
            });
            decided.and(match running.sequencer.admission() {
                Admission::Granted => Ok(()),
                _ => Err(Errno::ShutDown.into()),
            })
        };
        let result = admitted.map(|()| transfer());

        let mut running = self.lock();
        running
            .sequencer
            .end_transfer(&self.config.board, alarm::now());
        self.sense_and_advance(&mut running);
        result
    }
}
