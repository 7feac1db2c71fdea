// SPDX-License-Identifier: MIT OR GPL-2.0

//! The panels under the `lcd` node of Amlogic's vendor kernels.

use crate::{
    sketch::{fixed, Axis, Sketch},
    tree::Node,
};
use anyhow::{bail, ensure, Context, Result};
use panel_spec::{DataMapping, Delay, Link, Polarity, Range, Syncs};

const TAKEN: [&str; 16] = [
    "paneld,vcc-rise-ms",
    "paneld,vcc-fall-ms",
    "model_name",
    "interface",
    "basic_setting",
    "range_setting",
    "lcd_timing",
    "clk_attr",
    "lvds_attr",
    "vbyone_attr",
    "power_on_step",
    "power_off_step",
    "backlight_index",
    "name",
    "phandle",
    "linux,phandle",
];

/// The types of a power step. Any other is for a part of the board.
const GPIO: u32 = 0;
const SIGNAL: u32 = 2;
const END: u32 = 0xff;

/// A pixel clock under this is a frame rate, and 0 stands for 60 Hz.
const LEAST_CLOCK: u32 = 500;

/// A size under this is only the aspect ratio.
const LEAST_SIZE_MM: u32 = 50;

pub fn is_at(node: Node<'_>) -> bool {
    node.has("basic_setting")
}

pub fn sketch(node: Node<'_>) -> Result<Sketch> {
    let mut sketch = timing(node)?;
    if let Some(model) = node.string("model_name") {
        sketch.model = model.into();
    }
    match node.string("interface") {
        Some("lvds") => {
            let [repack, dual] = required(node, "lvds_attr")?;
            let standard = if repack == 0 || sketch.bits == Some(6) {
                "jeida"
            } else {
                "vesa"
            };
            let bits = sketch.bits.map_or(0, |it| u32::from(it) * 3);
            sketch.mapping = DataMapping::named(&format!("{standard}-{bits}"));
            (sketch.link, sketch.lanes) = (Some(Link::Lvds), Some(if dual == 0 { 1 } else { 2 }));
            if node
                .first("lvds_attr")
                .is_ok_and(|it| it.is_some_and(|[_, _, pairs, ports]| pairs != 0 || ports != 0))
            {
                sketch
                    .lost
                    .push("the swapped pairs or ports of lvds_attr, which are the board's".into());
            }
        }
        Some("vbyone") => {
            let [lanes, regions, bytes] = required(node, "vbyone_attr")?;
            ensure!((1..=64).contains(&lanes), "vbyone_attr has {lanes} lanes");
            (sketch.link, sketch.lanes) = (Some(Link::VByOne), Some(lanes));
            sketch.regions_and_bytes = Some((regions, bytes));
        }
        Some(other) => bail!("the interface is {other:?}, and paneld drives LVDS and V-by-One"),
        None => bail!("interface is missing"),
    }
    delays(node, &mut sketch)?;
    sketch.lost.extend(
        node.property_names()
            .filter(|it| !TAKEN.contains(it))
            .map(String::from),
    );
    Ok(sketch)
}

fn required<const N: usize>(node: Node<'_>, name: &str) -> Result<[u32; N]> {
    node.first(name)?
        .with_context(|| format!("{name} is missing"))
}

fn timing(node: Node<'_>) -> Result<Sketch> {
    let [width, height, htotal, vtotal, bits, width_mm, height_mm] =
        required(node, "basic_setting")?;
    let [hsync, hback, hpolarity, vsync, vback, vpolarity] = required(node, "lcd_timing")?;
    let [_, spread, _, given] = node.first("clk_attr")?.unwrap_or_default();
    let clock = match given {
        LEAST_CLOCK.. => Some(given),
        rate => htotal
            .checked_mul(vtotal)
            .and_then(|it| it.checked_mul(if rate == 0 { 60 } else { rate })),
    };
    let clock = clock.context("the totals of basic_setting give a clock of over 4 GHz")?;

    let limits = node.first::<6>("range_setting")?;
    let mut is_outside = false;
    let mut range =
        |typ: u32, index: usize| match limits.map(|it| (it[2 * index], it[2 * index + 1])) {
            Some((min, max)) if min > 0 && min <= max => {
                is_outside |= !(min..=max).contains(&typ);
                Range::new(min.min(typ), typ, max.max(typ))
            }
            _ => fixed(typ),
        };
    // The front porch takes up whatever the total leaves.
    let axis = |active, total, sync, back| Axis {
        active,
        total: Some(total),
        parts: [None, Some(fixed(sync)), Some(fixed(back))],
    };
    let (across, down) = (
        axis(width, range(htotal, 0), hsync, hback),
        axis(height, range(vtotal, 1), vsync, vback),
    );
    let mut sketch = Sketch::new(node.path(), range(clock, 2), across, down);

    let polarity = |it| {
        Some(if it == 0 {
            Polarity::Low
        } else {
            Polarity::High
        })
    };
    sketch.syncs = Syncs {
        hsync: polarity(hpolarity),
        vsync: polarity(vpolarity),
    };
    sketch.bits = Some(
        bits.try_into()
            .ok()
            .with_context(|| format!("basic_setting has {bits} bits"))?,
    );
    sketch.size_mm = (width_mm.max(height_mm) >= LEAST_SIZE_MM).then_some((width_mm, height_mm));
    sketch.lost.extend(
        spread
            .ne(&0)
            .then(|| "the spread-spectrum level of clk_attr".into()),
    );
    sketch.lost.extend(
        is_outside.then(|| "a limit of range_setting that the source's own timing breaks".into()),
    );
    Ok(sketch)
}

#[derive(Clone, Copy)]
struct Step {
    kind: u32,
    index: u32,
    wait_ms: u32,
}

fn steps(node: Node<'_>, name: &str) -> Result<Vec<Step>> {
    let cells = node.cells(name)?.unwrap_or_default();
    let steps = cells.chunks_exact(4).map(|cells| Step {
        kind: cells[0],
        index: cells[1],
        wait_ms: cells[3],
    });
    Ok(steps.take_while(|step| step.kind != END).collect())
}

/// Vcc is taken to be the first GPIO to go on.
fn delays(node: Node<'_>, sketch: &mut Sketch) -> Result<()> {
    let names = node.parent().map(|it| it.string("lcd_cpu_gpio_names"));
    if names == Some(Some("POWER_REQUEST")) {
        let why = "the power steps, which move request lines and hold none of the panel's waits";
        sketch.lost.push(why.into());
        return Ok(());
    }
    let sum = |steps: &[Step]| {
        let waits = steps.iter().map(|step| step.wait_ms);
        waits.fold(0, u32::saturating_add)
    };
    let find = |steps: &[Step], kind| steps.iter().position(|step| step.kind == kind);
    let (on, off) = (
        steps(node, "power_on_step")?,
        steps(node, "power_off_step")?,
    );
    let (light, vcc) = (backlight(node)?, find(&on, GPIO));
    if let Some(signal) = find(&on, SIGNAL) {
        let t2 = vcc.filter(|vcc| *vcc < signal);
        let t2 = t2.map(|vcc| (Delay::VccToVideo, sum(&on[vcc..signal])));
        let t5 = light.map(|[ms, _]| (Delay::VideoToLight, sum(&on[signal..]).saturating_add(ms)));
        sketch.delays.extend(t2.into_iter().chain(t5));
    }
    if let Some(signal) = find(&off, SIGNAL) {
        let t6 = light.map(|[_, ms]| sum(&off[..signal]).saturating_add(ms));
        sketch
            .delays
            .extend(t6.map(|ms| (Delay::LightOffToVideoOff, ms)));
        let is_vcc =
            |step: &Step| step.kind == GPIO && vcc.is_none_or(|vcc| on[vcc].index == step.index);
        if let Some(vcc) = off.iter().rposition(is_vcc).filter(|vcc| *vcc > signal) {
            sketch.delays.extend([
                (Delay::VideoOffToVccOff, sum(&off[signal..vcc])),
                (Delay::VccOff, sum(&off[vcc..])),
            ]);
        }
    }
    if on.len() > 2 || off.len() > 2 {
        sketch
            .lost
            .push("the power steps for other GPIOs and chips; only their waits are counted".into());
    }
    sketch.separate_supply_waits(node)
}

/// The waits before the panel's backlight comes on, and after it goes off. The PWM's are among them.
fn backlight(node: Node<'_>) -> Result<Option<[u32; 2]>> {
    let Some(index) = node.cell("backlight_index")? else {
        return Ok(None);
    };
    let name = format!("backlight_{index}");
    // A board may have several `lcd` nodes. Each goes with the backlight node of its `index`.
    let output = |it: Node<'_>| it.parent()?.cell("index").ok()?;
    let is_ours = |it: &Node<'_>| {
        let outputs = output(node).zip(output(*it));
        it.name() == name && outputs.is_none_or(|(ours, its)| ours == its)
    };
    let Some(light) = node.tree().nodes().find(is_ours) else {
        return Ok(None);
    };
    let [_, _, lead, lag] = light.first("bl_pwm_power")?.unwrap_or_default();
    let waits = light.first("bl_power_attr")?;
    Ok(waits.map(|[_, _, _, on, off]| [on.saturating_add(lead), off.saturating_add(lag)]))
}
