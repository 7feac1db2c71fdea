// SPDX-License-Identifier: GPL-2.0

//! The panel's sysfs attributes, and its uevents.

use crate::{
    abstractions::sysfs::{Attribute, Show, Store},
    controller::Controller,
    signals,
    spec::{Duty, Mode},
};
use core::fmt::{self, Write};
use kernel::{device::Device, prelude::*, str::kstrtobool_bytes, sync::Arc};

const ATTRIBUTES: [(&CStr, Show<Controller>); 16] = [
    (c"model", |it, out| {
        writeln!(out, "{}", it.config.board.panel.model)
    }),
    (c"state", |it, out| {
        writeln!(out, "{}", it.status().state.name())
    }),
    (c"fault", |it, out| {
        writeln!(out, "{}", it.status().fault_name())
    }),
    (c"link", |it, out| {
        writeln!(out, "{}", it.status().link.name())
    }),
    (c"duty", |it, out| {
        writeln!(out, "{}", it.status().duty.map_or(0, Duty::hundredths))
    }),
    (c"mode", |it, out| {
        show_modes(it.status().mode.as_slice(), out)
    }),
    (c"modes", |it, out| show_modes(&it.config.modes, out)),
    (c"limits", show_limits),
    (c"unkept_rules", |it, out| {
        let mut rules = it.config.board.unkept_rules();
        rules.try_for_each(|rule| writeln!(out, "{}", rule.name()))
    }),
    (c"converter", show_converter),
    (c"signals", signals::show),
    (c"backlight_name", show_backlight_name),
    (c"power_ups", |it, out| {
        writeln!(out, "{}", it.lock().hardware.power_ups())
    }),
    (c"faults", show_faults),
    (c"drm_card", |it, out| {
        let mut found = it.drm.card_and_connector().into_iter();
        found.try_for_each(|(card, _)| writeln!(out, "card{card}"))
    }),
    (c"drm_connector", |it, out| {
        let mut found = it.drm.card_and_connector().into_iter();
        found.try_for_each(|(_, id)| writeln!(out, "{id}"))
    }),
];

const WRITABLE: [(&CStr, Show<Controller>, Store<Controller>); 2] = [
    (
        c"retry",
        |it, out| writeln!(out, "{}", it.lock().seconds_to_wait()),
        |it, text| (text == "1").then(|| it.retry()).ok_or(EINVAL)?,
    ),
    (
        c"standby",
        |it, out| writeln!(out, "{}", u8::from(it.status().standby)),
        |it, text| kstrtobool_bytes(text.as_bytes()).map(|on| it.set_standby(on)),
    ),
];

pub(crate) fn create(
    device: &Device,
    controller: &Arc<Controller>,
) -> Result<KVec<Attribute<Controller>>> {
    let mut attributes = KVec::new();
    let readable = ATTRIBUTES.iter().map(|&(name, show)| (name, show, None));
    let writable = WRITABLE
        .iter()
        .map(|&(name, show, store)| (name, show, Some(store)));
    for (name, show, store) in Iterator::chain(readable, writable) {
        let attribute = Attribute::new(device, name, controller.clone(), show, store)?;
        attributes.push(attribute, GFP_KERNEL)?;
    }
    Ok(attributes)
}

fn show_faults(controller: &Controller, out: &mut dyn Write) -> fmt::Result {
    let running = controller.lock();
    match running.sequencer.failures() {
        Some((count, last)) => writeln!(out, "{count} {} {}", last.name(), running.fault_time),
        None => writeln!(out, "0"),
    }
}

fn show_modes(modes: &[Mode], out: &mut dyn Write) -> fmt::Result {
    modes.iter().try_for_each(|mode| writeln!(out, "{mode}"))
}

fn show_limits(controller: &Controller, out: &mut dyn Write) -> fmt::Result {
    let mut delays = controller.config.board.panel.delays.iter();
    delays.try_for_each(|(delay, limit)| {
        writeln!(out, "{} {} {}", delay.name(), limit.ms(), limit.source)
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
