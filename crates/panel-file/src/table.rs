// SPDX-License-Identifier: MIT OR GPL-2.0

//! A panel's tables as device-tree source, for the driver's generic compatible.

use crate::node::Node;
use panel_spec::{ModeChange, Panel, Polarity, Source};

/// Adds the compatible and the tables to the panel's `node`.
pub fn describe(panel: &Panel, node: &mut Node) {
    node.strings("compatible", ["panel-tv"]);
    node.strings("label", [panel.model.as_str()]);
    node.cells("width-mm", [panel.size_mm.0]);
    node.cells("height-mm", [panel.size_mm.1]);

    let mut table = Node::new("datasheet");
    table.strings("link", [panel.link.to_string().as_str()]);
    table.cells("bits-per-color", [panel.bits]);
    table.cells("lane-clock-khz", panel.clock_khz.all());
    let mappings = panel.receiver.mappings;
    table.strings(
        "data-mappings",
        mappings
            .iter()
            .flat_map(|list| list.iter().map(|it| it.name())),
    );
    table.strings(
        "sellvds-high",
        panel.receiver.sellvds_high_is_jeida.then_some("jeida"),
    );
    table.strings("connector-pins", panel.pins.iter().map(|pin| pin.name()));
    table.cells("i2c-gap-frames", panel.i2c_gap_frames);
    table.flag(
        "hold-vcc-only-for-3d",
        panel.mode_change == ModeChange::HoldForStereo,
    );

    for (name, limit) in panel.limits() {
        match limit.micros() % 1000 {
            0 => table.cells(&format!("{name}-ms"), [limit.ms]),
            _ => table.cells(&format!("{name}-us"), [limit.micros()]),
        }
    }
    let assumed = panel
        .limits()
        .filter(|(_, limit)| limit.source == Source::Assumed);
    table.strings("assumed", assumed.map(|(name, _)| name));

    if let Some(converter) = panel.converter {
        let mut child = Node::new("converter");
        child.cells("pwm-hz", converter.pwm_hz.all());
        child.cells("min-duty-bp", [converter.min_duty.hundredths()]);
        child.cells(
            "max-partial-duty-bp",
            converter.max_partial_duty.map(|it| it.hundredths()),
        );
        child.flag(
            "local-dimming-needs-full-duty",
            converter.local_dimming_needs_full_duty,
        );
        child.cells("life-hours", [converter.life_hours]);
        table.child(child);
    }
    for (index, row) in panel.rows.iter().enumerate() {
        let mut child = Node::new(&format!("row-{index}"));
        child.cells("active", <[_; 2]>::from(row.active));
        child.cells("lanes", [row.lanes]);
        if !row.has_implied_rate(panel.clock_khz) {
            child.cells(
                "rate-millihertz",
                row.rate.all().map(|rate| rate.microhertz() / 1000),
            );
        }
        child.cells("lane-htotal", row.htotal.all());
        child.cells("vtotal", row.vtotal.all());
        let framing = panel.framing(index);
        child.cells(
            "line-rate-hz",
            framing.line_rate_hz.into_iter().flat_map(<[_; 2]>::from),
        );
        for (name, range) in framing.parts() {
            let prefix = if name.starts_with('h') { "lane-" } else { "" };
            child.cells(&format!("{prefix}{name}"), range.all());
        }
        for (name, polarity) in framing.syncs.iter() {
            child.cells(
                &format!("{name}-active"),
                [u8::from(polarity == Polarity::High)],
            );
        }
        child.flag("stereo", row.stereo);
        table.child(child);
    }
    node.child(table);
}
