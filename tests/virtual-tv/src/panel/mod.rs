// SPDX-License-Identifier: MIT OR GPL-2.0

//! The virtual panel: a model of the T-con, the converter and the Vcom chip, served to QEMU over
//! vhost-user.

mod gpio;
mod i2c;
mod model;

pub(crate) use model::SENSOR_ADDRESS;
pub use model::{Faults, Line, Model};

use crate::{times::PATIENCE, vhost};
use anyhow::{ensure, Result};
use panel_spec::Panel;
use std::{
    path::Path,
    sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError},
};
use vcom_model::{Chip, Memory};

/// A handle to a virtual panel, through which tests watch it and inject faults.
#[derive(Clone)]
pub struct VirtualPanel(Arc<Shared>);

struct Shared {
    state: Mutex<State>,
    changed: Condvar,
}

struct State {
    model: Model,
    controller: gpio::Controller,
}

impl VirtualPanel {
    /// Listens on `gpio<index>` and `i2c<index>` in `dir`, until QEMU has come and gone.
    pub(crate) fn serve(
        panel: &'static Panel,
        lit: bool,
        dir: &Path,
        index: usize,
    ) -> Result<Self> {
        let model = Model::new(panel, lit);
        let controller = gpio::Controller::new(&model);
        let this = Self(Arc::new(Shared {
            state: Mutex::new(State { model, controller }),
            changed: Condvar::new(),
        }));
        vhost::serve(
            gpio::Device(this.clone()),
            &dir.join(format!("gpio{index}")),
        )?;
        vhost::serve(i2c::Device(this.clone()), &dir.join(format!("i2c{index}")))?;
        Ok(this)
    }

    /// A copy of the model as it is now.
    pub fn model(&self) -> Model {
        self.lock().model.clone()
    }

    pub fn inject(&self, change: impl FnOnce(&mut Faults)) {
        self.update(|state| change(&mut state.model.faults));
    }

    /// Plugs in another panel of the same model, as it left its factory.
    pub fn replace(&self) {
        self.update(|state| state.model.vcom = Chip::new(Memory::default()));
    }

    pub(crate) fn forget_the_past(&self) {
        self.update(|State { model, .. }| {
            model.faults = Faults::default();
            model.history.clear();
            model.i2c_writes.clear();
            model.overstressed.clear();
        });
    }

    /// Waits until `condition` holds. `what` names it in the error if that takes too long.
    pub fn wait_until(&self, what: &str, condition: impl Fn(&Model) -> bool) -> Result<()> {
        let waited = self
            .0
            .changed
            .wait_timeout_while(self.lock(), PATIENCE, |state| !condition(&state.model));
        let (state, result) = waited.unwrap_or_else(PoisonError::into_inner);
        ensure!(
            !result.timed_out(),
            "gave up waiting until {what}: {:?}",
            state.model
        );
        Ok(())
    }

    pub fn wait_until_lit(&self) -> Result<()> {
        self.wait_until("the panel is lit", Model::is_lit)
    }

    pub fn wait_until_off(&self) -> Result<()> {
        self.wait_until("the panel is off", Model::is_off)
    }

    /// Changes the state, then tells the guest's interrupts and the host's waiters.
    fn update<R>(&self, change: impl FnOnce(&mut State) -> R) -> R {
        let state = &mut *self.lock();
        let result = change(state);
        state.controller.raise_interrupts(&state.model);
        self.0.changed.notify_all();
        result
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.0.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
