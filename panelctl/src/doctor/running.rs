// SPDX-License-Identifier: MIT OR GPL-2.0

//! Why a panel that the driver has is dark.

use super::{faults, kernel::Kernel, light, report::Finding};
use crate::{driver::attribute, pattern::find_connector};
use panel_import::PanelNode;
use std::{io::ErrorKind, path::Path};

pub fn examine(
    node: PanelNode<'_>,
    device: &Path,
    kernel: &Kernel,
    lights: &light::Lights,
) -> Vec<Finding> {
    let [state, fault, standby] = ["state", "fault", "standby"].map(|it| attribute(device, it));
    let cause = match &*state {
        _ if standby == "1" => Some(Finding::problem(
            "standby",
            "the panel is in standby",
            "`panelctl standby off` ends it. A schedule can start it too.",
        )),
        _ if fault != "none" => Some(faults::explain(&fault, node, device, kernel)),
        "off" => Some(unattached(node, device, kernel).unwrap_or_else(|| no_mode(node))),
        "on" => None,
        _ => Some(Finding::note(
            "changing",
            format!("the panel is {state}"),
            "The power sequence takes a few seconds. Run this again.",
        )),
    };
    let is_on = cause.is_none();
    let earlier = faults::earlier(device).filter(|_| fault == "none");
    let limits = light::examine(device, lights, is_on);
    cause.into_iter().chain(earlier).chain(limits).collect()
}

fn unattached(node: PanelNode<'_>, device: &Path, kernel: &Kernel) -> Option<Finding> {
    if node.has_request_lines() || !attribute(device, "drm_card").is_empty() {
        return None;
    }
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
