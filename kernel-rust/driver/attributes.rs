// SPDX-License-Identifier: GPL-2.0

//! The panel's sysfs attributes, and its uevents.

use crate::{
    abstractions::{
        log,
        sysfs::{self, Attribute, Show},
    },
    controller::{Controller, Running},
    signals,
    spec::{
        sequencer::{Board, LinkStatus, State},
        Duty, Mode, Pin,
    },
};
use core::fmt::{self, Write};
use kernel::{device::Device, prelude::*, str::CString, sync::Arc};

const ATTRIBUTES: [(&CStr, Show<Controller>); 14] = [
    (c"model", |it, out| {
        writeln!(out, "{}", it.config.board.panel.model)
    }),
    (c"state", |it, out| {
        writeln!(out, "{}", status(it).state.name())
    }),
    (c"fault", |it, out| {
        writeln!(out, "{}", status(it).state.fault_name())
    }),
    (c"link", |it, out| {
        writeln!(out, "{}", status(it).link.name())
    }),
    (c"duty", |it, out| {
        writeln!(out, "{}", status(it).duty.map_or(0, Duty::hundredths))
    }),
    (c"mode", |it, out| {
        show_modes(status(it).mode.as_slice(), out)
    }),
    (c"modes", |it, out| show_modes(&it.config.modes, out)),
    (c"limits", show_limits),
    (c"converter", show_converter),
    (c"signals", signals::show),
    (c"backlight_name", show_backlight_name),
    (c"power_ups", |it, out| {
        writeln!(out, "{}", it.lock().power_ups)
    }),
    (c"drm_card", |it, out| {
        let mut found = it.drm.card_and_connector().into_iter();
        found.try_for_each(|(card, _)| writeln!(out, "card{card}"))
    }),
    (c"drm_connector", |it, out| {
        let mut found = it.drm.card_and_connector().into_iter();
        found.try_for_each(|(_, id)| writeln!(out, "{id}"))
    }),
];

pub(crate) fn create(
    device: &Device,
    controller: &Arc<Controller>,
) -> Result<KVec<Attribute<Controller>>> {
    let mut attributes = KVec::new();
    for (name, show) in ATTRIBUTES {
        attributes.push(
            Attribute::new(device, name, controller.clone(), show, None)?,
            GFP_KERNEL,
        )?;
    }
    Ok(attributes)
}

/// The attributes that change.
#[derive(Default)]
pub(crate) struct Status {
    state: State,
    link: LinkStatus,
    /// The duty on the wire, while the converter is lit.
    duty: Option<Duty>,
    mode: Option<Mode>,
    pub(crate) local_dimming: bool,
    burn_in: bool,
}

impl Status {
    pub(crate) fn of(running: &Running, board: &Board) -> Self {
        let outputs = running.sequencer.outputs();
        Self {
            state: running.sequencer.state(),
            link: running.sequencer.link_status(board, running.inputs),
            duty: outputs.pwm.filter(|_| outputs.light),
            mode: running.mode,
            local_dimming: running.controls.local_dimming || board.local_dimming_always_on,
            burn_in: outputs.options.has(Pin::BurnIn),
        }
    }

    /// Tells user space what has changed since `before`.
    pub(crate) fn publish(&self, before: &Self, device: &Device) {
        let (state, fault) = (self.state.name(), self.state.fault_name());
        let changes = [
            (c"state", state != before.state.name()),
            (c"fault", fault != before.state.fault_name()),
            (c"link", self.link != before.link),
            (c"duty", self.duty != before.duty),
            (c"mode", self.mode != before.mode),
            (c"local_dimming", self.local_dimming != before.local_dimming),
            (c"burn_in", self.burn_in != before.burn_in),
        ];
        for (name, _) in changes.into_iter().filter(|(_, changed)| *changed) {
            sysfs::notify(device, name);
        }
        if self.state == before.state {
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

pub(crate) fn status(controller: &Controller) -> Status {
    Status::of(&controller.lock(), &controller.config.board)
}

fn show_modes(modes: &[Mode], out: &mut dyn Write) -> fmt::Result {
    modes.iter().try_for_each(|mode| writeln!(out, "{mode}"))
}

fn show_limits(controller: &Controller, out: &mut dyn Write) -> fmt::Result {
    let mut delays = controller.config.board.panel.delays.iter();
    delays.try_for_each(|(delay, limit)| {
        writeln!(out, "{} {} {}", delay.name(), limit.ms, limit.source)
    })
}

fn show_converter(controller: &Controller, out: &mut dyn Write) -> fmt::Result {
    let Some(converter) = controller.config.board.panel.converter else {
        return Ok(());
    };
    let (hz, most) = (
        converter.pwm_hz,
        converter.max_partial_duty.unwrap_or(Duty::FULL),
    );
    write!(out, "{} {} {} ", hz.min, hz.typ, hz.max)?;
    write!(
        out,
        "{} {} ",
        converter.min_duty.hundredths(),
        most.hundredths()
    )?;
    writeln!(
        out,
        "{} {}",
        u8::from(converter.local_dimming_needs_full_duty),
        converter.life_hours
    )
}

fn show_backlight_name(controller: &Controller, out: &mut dyn Write) -> fmt::Result {
    let running = controller.lock();
    let backlight = running
        .hardware
        .board_backlight()
        .unwrap_or(&controller.device);
    writeln!(out, "{}", backlight.name().to_str().unwrap_or_default())
}
