// SPDX-License-Identifier: MIT OR GPL-2.0

//! Why the driver is not bound to a panel.

use super::{kernel::Kernel, report::Finding};
use crate::files::name_of;
use panel_file::PanelNode;
use panel_sysfs::MODULE;

pub(super) fn examine(node: PanelNode<'_>, kernel: &Kernel) -> Option<Finding> {
    let path = node.path();
    if !node.is_enabled() {
        let advice = "Give it, and each node above it, status = \"okay\".";
        return Some(Finding::problem("disabled", "its node is disabled", advice));
    }
    let Some(device) = kernel.devices_of(&path).next() else {
        let advice = "Move it to the root of the tree, or below a simple-bus.";
        return Some(Finding::problem(
            "no-device",
            "the kernel has made no device of its node",
            advice,
        ));
    };
    if let Ok(driver) = device.join("driver").read_link() {
        let what = format!(
            "the driver {} has it, or is still probing it",
            name_of(&driver)
        );
        let advice = "If that driver is not ours, take its compatible out of the node.";
        return Some(Finding::problem("other-driver", what, advice));
    }

    // The kernel holds a probe back for its suppliers, and then the driver cannot name a property.
    let mut suppliers = node.suppliers().into_iter();
    let lacking = suppliers.find(|it| !kernel.is_served(&it.1));
    let deferred = kernel.why_deferred(device);
    let failure = kernel
        .said_by(device)
        .find_map(|it| it.strip_prefix("error "));
    let failure = failure.filter(|_| deferred.is_none());
    let table = || node.panel().err().map(|why| why.to_string());
    let what = match (failure.map(reason).or_else(table), lacking, deferred) {
        (Some(why), ..) => {
            let advice = "Mend that in the overlay, and boot again.";
            return Some(Finding::problem(
                "probe-failed",
                format!("the probe failed: {why}"),
                advice,
            ));
        }
        (_, Some((property, supplier)), _) => {
            format!("the probe waits for {property}: {supplier} has no driver")
        }
        (_, _, Some(why)) => format!("the probe waits: {why}"),
        _ if !panel_sysfs::is_loaded() => return None,
        _ if kernel.log.is_empty() => {
            let advice = "Run this as root, so that it can read the cause in the kernel's log.";
            return Some(Finding::problem(
                "not-bound",
                "the driver is not bound to it",
                advice,
            ));
        }
        _ => {
            let name = name_of(device);
            let advice = format!(
                "It has been unbound, or the log has lost the cause. To probe it again, run `echo \
                 {name} >/sys/bus/platform/drivers/{MODULE}/bind`."
            );
            return Some(Finding::problem(
                "not-bound",
                "the driver is not bound to it",
                advice,
            ));
        }
    };
    let advice =
        "Load the driver of the device that it waits for. If that is loaded, `dmesg` says \
                  why its own probe failed.";
    Some(Finding::problem("probe-waits", what, advice))
}

/// The kernel puts the error's name before the driver's text.
fn reason(message: &str) -> String {
    message.split_once(": ").map_or(message, |it| it.1).into()
}
