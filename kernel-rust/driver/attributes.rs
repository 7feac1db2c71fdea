// SPDX-License-Identifier: GPL-2.0

//! The panel's sysfs attributes, and its uevents.

use crate::{
    abstractions::sysfs::{Attribute, Show},
    controller::Controller,
    signals,
    spec::{Duty, Mode},
};
use core::fmt::{self, Write};
use kernel::{device::Device, prelude::*, sync::Arc};

const ATTRIBUTES: [(&CStr, Show<Controller>); 14] = [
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
    let retry = Attribute::new(
        device,
        c"retry",
        controller.clone(),
        show_retry,
        Some(store_retry),
    )?;
    attributes.push(retry, GFP_KERNEL)?;
    Ok(attributes)
}

fn show_retry(controller: &Controller, out: &mut dyn Write) -> fmt::Result {
    writeln!(out, "{}", controller.lock().seconds_to_wait())
}

fn store_retry(controller: &Controller, text: &str) -> Result {
    (text == "1").then(|| controller.retry()).ok_or(EINVAL)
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
