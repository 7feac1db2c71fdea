// SPDX-License-Identifier: MIT OR GPL-2.0

//! Linux's `panel-timing` and `display-timings` nodes, and what the panel's node says beside them.

use crate::{
    sketch::{Axis, Sketch},
    tree::Node,
};
use anyhow::{bail, ensure, Context, Result};
use panel_spec::{DataMapping, Delay, Figures, Framing, Link, Polarity, Range, Syncs};

/// What Rockchip's and other vendors' `simple-panel` nodes call the delays.
const DELAYS: [(&str, Delay); 4] = [
    ("prepare-delay-ms", Delay::VccToVideo),
    ("enable-delay-ms", Delay::VideoToLight),
    ("disable-delay-ms", Delay::LightOffToVideoOff),
    ("unprepare-delay-ms", Delay::VccOff),
];

/// What is read from the timing's node beside its porches, or says nothing of the panel.
const TAKEN: [&str; 9] = [
    "clock-frequency",
    "hactive",
    "vactive",
    "hsync-active",
    "vsync-active",
    "de-active",
    "name",
    "phandle",
    "linux,phandle",
];

pub fn is_at(node: Node<'_>) -> bool {
    node.has("hactive") || node.has("vactive")
}

pub fn sketch(node: Node<'_>) -> Result<Sketch> {
    for flag in ["interlaced", "doublescan", "doubleclk"] {
        ensure!(
            !node.has(flag),
            "the timing has {flag}, and paneld drives only plain, progressive frames"
        );
    }
    let clock_hz = range(node, "clock-frequency")?;
    ensure!(
        clock_hz.typ > 0,
        "clock-frequency is 0: the source leaves the clock to its driver"
    );
    let [across, down] = Framing::PARTS;
    let mut sketch = Sketch::new(
        node.path(),
        clock_hz,
        axis(node, "hactive", across)?,
        axis(node, "vactive", down)?,
    );
    let polarity = |name| {
        anyhow::Ok(node.cell(name)?.map(|it| {
            if it == 0 {
                Polarity::Low
            } else {
                Polarity::High
            }
        }))
    };
    sketch.syncs = Syncs {
        hsync: polarity("hsync-active")?,
        vsync: polarity("vsync-active")?,
    };

    let is_taken =
        |name: &&str| TAKEN.contains(name) || Framing::PARTS.as_flattened().contains(name);
    sketch.lost.extend(
        node.property_names()
            .filter(|it| !is_taken(it))
            .map(String::from),
    );
    if node.cell("de-active")? == Some(0) {
        sketch
            .lost
            .push("de-active = 0: the driver asks for an active-high DE".into());
    }
    let mut above = node.ancestors().skip(1);
    let panel = above
        .find(|it| !it.name().contains("display-timings"))
        .unwrap_or(node);
    describe_panel(panel, &mut sketch)?;
    Ok(sketch)
}

fn range(node: Node<'_>, name: &str) -> Result<Range<u32>> {
    let cells = node
        .cells(name)?
        .with_context(|| format!("{name} is missing"))?;
    let figures = Figures::of(&cells).filter(|_| cells.len() != 2 && cells.is_sorted());
    match figures {
        Some(figures) => Ok(figures.range()),
        None => bail!("{name} is {cells:?}, and must be one figure, or min, typ and max"),
    }
}

fn axis(node: Node<'_>, active: &str, parts: [&str; 3]) -> Result<Axis> {
    let [front, sync, back] = parts.map(|name| range(node, name));
    Ok(Axis {
        active: range(node, active)?.typ,
        total: None,
        parts: [Some(front?), Some(sync?), Some(back?)],
    })
}

fn describe_panel(panel: Node<'_>, sketch: &mut Sketch) -> Result<()> {
    let is_generic = |it: &str| {
        it.starts_with("panel-") || it.contains("simple-panel") || it.ends_with(",panel")
    };
    let specific = panel.strings("compatible").find(|it| !is_generic(it));
    let model = panel
        .string("label")
        .or(specific.and_then(|it| it.rsplit(',').next()));
    if let Some(model) = model.filter(|_| !panel.has("reg") || panel.name().contains("panel")) {
        sketch.model = model.into();
    }
    sketch.size_mm = panel.cell("width-mm")?.zip(panel.cell("height-mm")?);
    sketch.mapping = mapping(panel, sketch);
    sketch.bits = sketch.mapping.map(DataMapping::bits);
    sketch.has_enable = panel.has("enable-gpios");

    let is_lvds = |node: Node<'_>| {
        node.strings("compatible")
            .chain([node.name()])
            .any(|it| it.contains("lvds") || it.contains("ldb"))
    };
    if sketch.mapping.is_some() || panel.ancestors().any(is_lvds) {
        sketch.link = Some(Link::Lvds);
    } else if let Some(other) = panel
        .strings("compatible")
        .find(|it| ["dpi", "dsi", "edp"].iter().any(|link| it.contains(link)))
    {
        sketch.lost.push(format!(
            "the link of {other}: paneld drives LVDS and V-by-One"
        ));
    }
    let ports = || {
        panel
            .children()
            .filter(|it| it.name() == "ports")
            .flat_map(Node::children)
    };
    if ports().any(|it| it.has("dual-lvds-odd-pixels"))
        || panel.ancestors().any(|it| it.has("fsl,dual-channel"))
    {
        sketch.lanes = Some(2);
    }
    for (name, delay) in DELAYS {
        sketch
            .delays
            .extend(panel.cell(name)?.map(|ms| (delay, ms)));
    }
    sketch.separate_supply_waits(panel)?;
    for name in ["reset-gpios", "panel-init-sequence", "data-mirror"] {
        sketch.lost.extend(panel.has(name).then(|| name.into()));
    }
    Ok(())
}

fn mapping(panel: Node<'_>, sketch: &mut Sketch) -> Option<DataMapping> {
    let of_vendor = |vendor: &str| {
        let name = panel.string(&format!("{vendor},data-mapping"))?;
        let width = panel.cell(&format!("{vendor},data-width")).ok()??;
        // At 18 bits the standards agree.
        Some(format!(
            "{}-{width}",
            if name == "jeida" || width == 18 {
                "jeida"
            } else {
                "vesa"
            }
        ))
    };
    let of_bus = panel
        .has("bus-format")
        .then(|| match panel.cell("bus-format") {
            Ok(Some(0x1010)) => "jeida-18".into(),
            Ok(Some(0x1011)) => "vesa-24".into(),
            Ok(Some(0x1012)) => "jeida-24".into(),
            _ => "in bus-format".into(),
        });
    let name = panel.string("data-mapping").map(String::from);
    let name = name
        .or(of_vendor("fsl"))
        .or(of_vendor("rockchip"))
        .or(of_bus)?;
    let mapping = DataMapping::named(&name);
    sketch
        .lost
        .extend(mapping.is_none().then(|| format!("the mapping {name}")));
    mapping
}
