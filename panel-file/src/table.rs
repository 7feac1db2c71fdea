// SPDX-License-Identifier: MIT OR GPL-2.0

//! A panel's tables as device-tree source, for the driver's generic compatible.

use crate::{format::VCC_TO_VIDEO_MAX, node::Node};
use panel_spec::{ModeChange, Panel, Range, Source};

/// Adds the compatible and the tables to the panel's `node`.
pub fn describe(panel: &Panel, node: &mut Node) {
    node.strings("compatible", ["panel-tv"]);
    node.strings("label", [panel.model.as_str()]);
    node.cells("width-mm", [panel.size_mm.0]);
    node.cells("height-mm", [panel.size_mm.1]);

    let mut table = Node::new("datasheet");
    table.strings("link", [panel.link.to_string().as_str()]);
    table.cells("bits-per-color", [panel.bits]);
    table.cells("lane-clock-khz", all(panel.clock_khz));
    table.strings("connector-pins", panel.pins.iter().map(|pin| pin.name()));
    table.cells("i2c-gap-frames", panel.i2c_gap_frames);
    table.flag(
        "hold-vcc-only-for-3d",
        panel.mode_change == ModeChange::HoldForStereo,
    );

    let delays = panel
        .delays
        .iter()
        .map(|(delay, limit)| (delay.name(), limit));
    let delays: Vec<_> = delays
        .chain(panel.vcc_to_video_max.map(|it| (VCC_TO_VIDEO_MAX, it)))
        .collect();
    for (name, limit) in &delays {
        table.cells(&format!("{name}-ms"), [limit.ms]);
    }
    let assumed = delays
        .iter()
        .filter(|(_, limit)| limit.source == Source::Assumed);
    table.strings("assumed", assumed.map(|(name, _)| *name));

    if let Some(converter) = panel.converter {
        let mut child = Node::new("converter");
        child.cells("pwm-hz", all(converter.pwm_hz));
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
        child.cells(
            "rate-millihertz",
            all(row.rate).map(|rate| rate.microhertz() / 1000),
        );
        child.cells("lane-htotal", all(row.htotal));
        child.cells("vtotal", all(row.vtotal));
        child.flag("stereo", row.stereo);
        table.child(child);
    }
    node.child(table);
}

fn all<T>(range: Range<T>) -> [T; 3] {
    [range.min, range.typ, range.max]
}
