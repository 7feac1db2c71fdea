// SPDX-License-Identifier: MIT OR GPL-2.0

//! The likely causes of each fault.

use super::{kernel::Kernel, report::Finding};
use panel_file::PanelNode;
use panel_spec::{sequencer::Fault, Pin};
use panel_sysfs::{Device, Faults, Word};
use std::io;

/// What a fault means, what to check, and the status pin that reports it. Each fault is named, so
/// that a new one does not compile until it has advice.
fn causes(fault: &Word<Fault>) -> (&'static str, &'static str, Option<Pin>) {
    let Word::Known(fault) = fault else {
        return (
            "this panelctl does not know it",
            "The kernel module is newer, so upgrade paneld.",
            None,
        );
    };
    match fault {
        Fault::NoHotPlug => (
            "HTPDN is not low, so the T-con seems to be absent",
            "Check the cable, and that Vcc reaches the connector.",
            Some(Pin::HotPlug),
        ),
        Fault::NoLock | Fault::LockLost => (
            "LOCKN is not low, so the T-con has no lock on the video",
            "Check the cable, the number and order of the lanes, and the transmitter's byte mode.",
            Some(Pin::Lock),
        ),
        Fault::Converter => (
            "ERR is high, so the backlight's converter has shut down",
            "Check that VBL reaches it and holds under load, and the cables of the LED strings.",
            Some(Pin::ConverterError),
        ),
        Fault::I2c => (
            "the T-con did not acknowledge a set-up command",
            "Check i2c-parent, the 7-bit address in innolux,setup-commands, and the pull-ups.",
            None,
        ),
        Fault::NoVideo => (
            "the panel was powered, but video did not start in time",
            "Look for an error of the display driver in `dmesg`. If it is only slow, raise \
             innolux,video-timeout-ms.",
            None,
        ),
        Fault::EarlyVideo => (
            "video started before the panel was powered",
            "The display driver must prepare the panel first. On request lines, check that the two \
             are not swapped.",
            None,
        ),
        Fault::ModeRate | Fault::ModeClock | Fault::ModeHtotal | Fault::ModeVtotal | Fault::ModeLineRate | Fault::ModeSync | Fault::ModeFormat => (
            "the mode that reached the panel is illegal",
            "Another driver may have changed it, most often its clock. List the clocks that the \
             board can make in innolux,pixel-clocks-khz.",
            None,
        ),
        Fault::Vcc | Fault::Vbl | Fault::Gpio | Fault::Pwm | Fault::Light => (
            "the driver could not switch that output",
            "Check the regulator, GPIO or PWM controller, and any I2C bus that it is on.",
            None,
        ),
    }
}

pub(super) fn explain(
    fault: Word<Fault>,
    node: PanelNode<'_>,
    device: &Device,
    kernel: &Kernel,
) -> io::Result<Finding> {
    let (meaning, checks, pin) = causes(&fault);
    let mut advice = Vec::new();
    let wire = pin
        .and_then(|pin| Some(pin).zip(node.wires().into_iter().find(|it| it.signal == pin.name())));
    if let Some((pin, wire)) = wire.filter(|(pin, wire)| wire.is_active_low != pin.is_active_low())
    {
        let flag = |is_low| {
            if is_low {
                "GPIO_ACTIVE_LOW"
            } else {
                "GPIO_ACTIVE_HIGH"
            }
        };
        advice.push(format!(
            "{} is probably inverted: {} has {}, and unless the board has an inverter it needs {}.",
            pin.name(),
            wire.property,
            flag(wire.is_active_low),
            flag(pin.is_active_low())
        ));
    }
    advice.push(checks.into());
    if pin.is_none() {
        let is_detail = |it: &&str| it.contains(" failed: ") || it.contains("illegal");
        let detail = kernel.said_by(device.path()).find(is_detail);
        advice.extend(detail.map(|it| format!("The driver logged: {it}.")));
    }
    advice.push(match device.retry_seconds()? {
        0 if node.has_request_lines() => "If it does not light by itself then, have the display driver turn its output off and on.".into(),
        0 => "Then set a mode again.".into(),
        wait => format!("The driver tries again in {wait} s, or now with `panelctl retry`."),
    });
    let what = format!("fault {fault}: {meaning}");
    Ok(Finding::problem("fault", what, advice.join(" ")))
}

/// The faults that the panel has since recovered from.
pub(super) fn earlier(device: &Device) -> io::Result<Option<Finding>> {
    let Faults {
        count,
        last: Some((last, _)),
    } = device.faults()?
    else {
        return Ok(None);
    };
    let (all, (meaning, checks, _)) = (device.power_ups()?, causes(&last));
    let what = format!("{count} faults in {all} power-ups; the last was {last}: {meaning}");
    Ok(Some(Finding::note("earlier-faults", what, checks)))
}
