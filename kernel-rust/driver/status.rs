// SPDX-License-Identifier: GPL-2.0

//! Tells user space of each change in the panel's status.

use crate::{
    abstractions::{log, sysfs},
    spec::{
        sequencer::{Fault, LinkStatus, State},
        Duty, Mode,
    },
};
use kernel::{device::Device, prelude::*, str::CString};

/// The attributes that change.
#[derive(Default)]
pub(crate) struct Status {
    pub(crate) state: State,
    /// It outlasts [`State::Fault`], until a retry has worked.
    pub(crate) fault: Option<Fault>,
    pub(crate) link: LinkStatus,
    /// The duty on the wire, while the converter is lit.
    pub(crate) duty: Option<Duty>,
    pub(crate) mode: Option<Mode>,
    pub(crate) local_dimming: bool,
    pub(crate) standby: bool,
    pub(crate) burn_in: bool,
}

impl Status {
    pub(crate) fn fault_name(&self) -> &'static str {
        self.fault.map_or(Fault::NO_NAME, Fault::name)
    }

    /// Tells user space what has changed since `before`.
    pub(crate) fn publish(&self, before: &Self, device: &Device) {
        let (state, fault) = (self.state.name(), self.fault_name());
        let changes = [
            (c"state", state != before.state.name()),
            (c"fault", self.fault != before.fault),
            (c"link", self.link != before.link),
            (c"duty", self.duty != before.duty),
            (c"mode", self.mode != before.mode),
            (c"local_dimming", self.local_dimming != before.local_dimming),
            (c"standby", self.standby != before.standby),
            (c"burn_in", self.burn_in != before.burn_in),
        ];
        for (name, _) in changes.into_iter().filter(|(_, changed)| *changed) {
            sysfs::notify(device, name);
        }
        if (self.state, self.fault) == (before.state, before.fault) {
            return;
        }
        if let State::Fault(_) = self.state {
            log::warn_ratelimited(device, format_args!("fault: {fault}"));
        }
        let send = || {
            let state = CString::try_from_fmt(fmt!("PANEL_STATE={}", state))?;
            let fault = CString::try_from_fmt(fmt!("PANEL_FAULT={}", fault))?;
            sysfs::send_change(device, [state, fault])
        };
        if let Err(error) = send() {
            log::warn_ratelimited(device, format_args!("cannot send a uevent: {error:?}"));
        }
    }
}
