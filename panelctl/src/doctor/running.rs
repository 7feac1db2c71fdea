// SPDX-License-Identifier: MIT OR GPL-2.0

//! Why a panel that the driver has is dark.

use super::{faults, kernel::Kernel, light, report::Finding};
use crate::pattern::find_connector;
use panel_file::PanelNode;
use panel_spec::sequencer::State;
use panel_sysfs::{Access, Device, Signal, Word};
use std::{
    io::{self, ErrorKind},
    path::Path,
};

pub(super) struct Running {
    pub state: Word<State>,
    pub signals: Vec<Signal>,
    pub findings: Vec<Finding>,
}

pub(super) fn examine(
    node: PanelNode<'_>,
    path: &Path,
    kernel: &Kernel,
    lights: &light::Lights,
) -> io::Result<Running> {
    let device = &Device::open(path, Access::Read)?;
    let (state, fault) = device.state()?;
    // Each state is named, so that a new one does not compile until it has advice.
    let cause = match (&state, fault.clone()) {
        _ if device.is_in_standby()? => Some(Finding::problem(
            "standby",
            "the panel is in standby",
            "`panelctl standby off` ends it. A schedule can start it too.",
        )),
        (_, Some(fault)) => Some(faults::explain(fault, node, device, kernel)?),
        (Word::Known(State::Off), None) => {
            let has_driver = node.has_request_lines() || device.has_card()?;
            let unattached = (!has_driver).then(|| unattached(node, device, kernel));
            Some(unattached.flatten().unwrap_or_else(|| no_mode(node)))
        }
        (Word::Known(State::On), None) => None,
        (
            Word::Known(State::Starting | State::Stopping | State::Fault(_)) | Word::Unknown(_),
            None,
        ) => Some(Finding::note(
            "changing",
            format!("the panel is {state}"),
            "The power sequence takes a few seconds. Run this again.",
        )),
    };
    let is_on = cause.is_none();
    // The rest may be missing during a probe or an unbind, and what is known still counts.
    let mut findings = Vec::from_iter(cause);
    let earlier = faults::earlier(device).map(|it| Vec::from_iter(it.filter(|_| fault.is_none())));
    for more in [
        earlier,
        unkept(device),
        light::examine(device, lights, is_on),
    ] {
        findings.extend(more.unwrap_or_else(|error| vec![unreadable(&error)]));
    }
    let signals = device
        .signals()
        .map_err(|error| findings.push(unreadable(&error)));
    Ok(Running {
        state,
        signals: signals.unwrap_or_default(),
        findings,
    })
}

fn unkept(device: &Device) -> io::Result<Vec<Finding>> {
    let rules = device.unkept_rules()?.join(", ");
    let what = format!("Vcc is always on, so these rules are not kept: {rules}");
    let advice = "The T-con stays powered without video, and no retry can reset it. Only a switch for Vcc mends that.";
    Ok(Vec::from_iter(
        (!rules.is_empty()).then(|| Finding::note("vcc-always-on", what, advice)),
    ))
}

pub(super) fn unreadable(error: &io::Error) -> Finding {
    Finding::problem(
        "unreadable",
        format!("cannot read the driver's files: {error}"),
        "The driver may have been unbound just now. Run this again.",
    )
}

fn unattached(node: PanelNode<'_>, device: &Device, kernel: &Kernel) -> Option<Finding> {
    let path = node.transmitter().unwrap_or_default();
    let is_bound = kernel.bound_device(&path).is_some();
    match find_connector(device).map_err(|it| it.kind()) {
        Ok(_) => return None,
        Err(ErrorKind::PermissionDenied) if is_bound => return None,
        Err(_) => {}
    }
    let waits = kernel
        .devices_of(&path)
        .find_map(|it| kernel.why_deferred(it));
    let mut advice =
        match (is_bound, waits) {
            _ if path.is_empty() => "Connect the panel's port to the transmitter's.".into(),
            (true, _) => format!(
            "{path} has its driver, but no connector leads to the panel. Check that the endpoint \
             is the output that is wired, and that the display controller has probed. If that \
             driver takes no bridge, use `panelctl overlay --bare-panel`."
        ),
            (false, Some(why)) => format!(
            "The probe of {path} waits{}. Check the endpoints. If its driver takes no bridge, use \
             `panelctl overlay --bare-panel`.",
            if why.is_empty() { why } else { format!(" ({why})") }
        ),
            (false, None) => format!(
            "{path} has no driver. Load its module; if that is loaded, `dmesg` says why its probe \
             failed."
        ),
        };
    for name in node.disabled_neighbours() {
        advice += &format!(" It is connected to {name}, which is disabled.");
    }
    let what = "no display driver has attached to the panel";
    Some(Finding::problem("not-attached", what, advice))
}

fn no_mode(node: PanelNode<'_>) -> Finding {
    let (what, advice) = match node.has_request_lines() {
        true => (
            "the display driver has not raised POWER_REQUEST",
            "Check that it has probed, and have it turn its output on.",
        ),
        false => (
            "no mode is set, so the panel is unpowered",
            "Start the compositor, or run `panelctl pattern bars`. If one is running, it has \
             blanked the output, or `dmesg` says why its mode was refused.",
        ),
    };
    Finding::problem("no-mode", what, advice)
}
