// SPDX-License-Identifier: MIT OR GPL-2.0

//! What is wrong or doubtful in a panel's node, whether or not the driver has it.

use super::report::Finding;
use panel_file::{PanelNode, Unknown};

pub(super) fn examine(node: PanelNode<'_>) -> Vec<Finding> {
    let mistakes = node.mistakes().into_iter();
    let mistakes = mistakes.map(|it| Finding::problem(it.code, it.what, it.advice));
    let unknown = node.unknown_properties().into_iter().map(unknown_property);
    let trusted = node.trusts_unknown_transmitter().then(|| {
        Finding::note(
            "unknown-transmitter",
            "the transmitter is not in the table, and DRM starts its CRTC before a bare panel has Vcc",
            "Attach it to the tcon bridge if it takes one. Otherwise check at the connector that \
             video waits for Vcc, and then set innolux,transmitter-checked.",
        )
    });
    mistakes.chain(unknown).chain(trusted).collect()
}

fn unknown_property(it: Unknown) -> Finding {
    let what = format!("the driver does not know the property {}", it.property);
    let advice = match it.nearest {
        Some(name) => format!("It has no effect. Did you mean {name}?"),
        None => "It has no effect. The binding panel-tv.yaml lists those that have.".into(),
    };
    match it.is_ours {
        true => Finding::problem("unknown-property", what, advice),
        false => Finding::note("unknown-property", what, advice),
    }
}
