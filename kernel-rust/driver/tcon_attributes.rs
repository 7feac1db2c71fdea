// SPDX-License-Identifier: GPL-2.0

//! The sysfs attributes of the T-con's functions. A panel has those that it and its board support.

use crate::{
    abstractions::{alarm, errno::Errno, sysfs::Attribute},
    controller::{Controller, Running},
    spec::{sequencer::Service, Pin, Pins},
};
use core::time::Duration;
use kernel::{device::Device, prelude::*, str::kstrtobool_bytes, sync::Arc, sync::MutexGuard};

type Files = KVec<Attribute<Controller>>;

pub(crate) fn create(device: &Device, controller: &Arc<Controller>) -> Result<Files> {
    let (config, mut files) = (&controller.config, Files::new());
    let wired = config.board.wired;
    let mut add = |name, show, store| -> Result {
        let file = Attribute::new(device, name, controller.clone(), show, store)?;
        Ok(files.push(file, GFP_KERNEL)?)
    };

    if wired.has(Pin::LocalDimming) || config.board.local_dimming_always_on {
        add(
            c"local_dimming",
            |it, out| writeln!(out, "{}", u8::from(it.status().local_dimming)),
            Some(store_local_dimming),
        )?;
        add(c"dimmer", |it, out| writeln!(out, "{}", dimmer(it)), None)?;
    }
    if config.vcom.is_some() {
        add(
            c"vcom_chip",
            |it, out| {
                it.config
                    .vcom
                    .iter()
                    .try_for_each(|it| writeln!(out, "{}", it.chip))
            },
            None,
        )?;
        add(
            c"vcom_address",
            |it, out| {
                it.config
                    .vcom
                    .iter()
                    .try_for_each(|it| writeln!(out, "{:#04x}", it.address))
            },
            None,
        )?;
        add(
            c"vcom_burns",
            |it, out| {
                it.config
                    .vcom
                    .iter()
                    .try_for_each(|it| writeln!(out, "{}", it.burns))
            },
            None,
        )?;
    }
    if wired.and(Service::VcomAdjustment.pins()) != Pins::NONE {
        add(
            c"vcom_adjust",
            |it, out| writeln!(out, "{}", u8::from(is_running(it, Service::VcomAdjustment))),
            Some(|it, text| {
                lease(
                    it,
                    Service::VcomAdjustment,
                    Duration::from_millis(number(text)?),
                )
            }),
        )?;
    }
    if wired.has(Pin::BurnIn) {
        add(
            c"burn_in",
            |it, out| writeln!(out, "{}", u8::from(is_running(it, Service::BurnIn))),
            Some(|it, text| lease(it, Service::BurnIn, Duration::from_secs(number(text)?))),
        )?;
    }
    if wired.has(Pin::EyeIn) && wired.has(Pin::Stereo) {
        add(
            c"eye",
            |it, out| {
                writeln!(
                    out,
                    "{}",
                    eye(it.lock().sequencer.outputs().options.has(Pin::EyeIn))
                )
            },
            Some(store_eye),
        )?;
    }
    if wired.has(Pin::EyeOut) {
        add(
            c"glasses",
            |it, out| {
                writeln!(
                    out,
                    "{}",
                    it.lock().hardware.glasses().map_or("unknown", eye)
                )
            },
            None,
        )?;
    }
    Ok(files)
}

/// What the backlight's brightness acts through.
fn dimmer(controller: &Controller) -> &'static str {
    let board = &controller.config.board;
    match controller.lock().sequencer.is_duty_pinned(board) {
        false => "pwm",
        true if board.dims_by_i2c => "i2c",
        true => "none",
    }
}

fn store_local_dimming(controller: &Controller, text: &str) -> Result {
    let on = kstrtobool_bytes(text.as_bytes())?;
    if controller.config.board.local_dimming_always_on {
        return on.then_some(()).ok_or(Errno::Unsupported.into());
    }
    let mut running = controller.lock();
    running.controls.local_dimming = on;
    settle(controller, &mut running)
}

fn lease(controller: &Controller, service: Service, length: Duration) -> Result {
    if length > service.longest() {
        return Err(ERANGE);
    }
    let mut running = controller.lock();
    if running.controls.inhibited || !running.sequencer.lease(service, length, alarm::now()) {
        return length.is_zero().then_some(()).ok_or(Errno::ShutDown.into());
    }
    settle(controller, &mut running)
}

/// Waits until the pins have followed a request.
fn settle(controller: &Controller, running: &mut MutexGuard<'_, Running>) -> Result {
    let has_fault = |running: &Running| running.sequencer.state().fault().is_some();
    let had_fault = has_fault(running);
    controller.advance_until(running, |running| {
        !running
            .sequencer
            .owes_pin(&controller.config.board, alarm::now())
    });
    (had_fault || !has_fault(running)).then_some(()).ok_or(EIO)
}

fn is_running(controller: &Controller, service: Service) -> bool {
    let high = controller.lock().sequencer.outputs().options;
    high.and(service.pins()) != Pins::NONE
}

/// This comes each frame, so it reads no status pin and waits for nothing.
fn store_eye(controller: &Controller, text: &str) -> Result {
    let left = [true, false].into_iter().find(|left| eye(*left) == text);
    let mut running = controller.lock();
    running.sequencer.set_eye(left.ok_or(EINVAL)?);
    controller.advance(&mut running)
}

fn eye(left: bool) -> &'static str {
    match left {
        true => "left",
        false => "right",
    }
}

fn number(text: &str) -> Result<u64> {
    text.parse().map_err(|_| EINVAL)
}
