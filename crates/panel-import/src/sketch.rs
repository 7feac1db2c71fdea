// SPDX-License-Identifier: MIT OR GPL-2.0

//! What a source says of a panel, and the panel file that comes of it.

use crate::tree::Node;
use anyhow::{anyhow, ensure, Result};
use panel_spec::{DataMapping, Decimal, Delay, Framing, Link, Range, Source, Syncs, Timing};
use std::fmt::{self, Write};

/// Where the lanes are not known, each is assumed to run no faster than this.
const FASTEST_PORT_HZ: u32 = 120_000_000;

/// The source's figures are the whole panel's. What it lacks is `None`.
pub struct Sketch {
    origin: String,
    pub model: String,
    pub link: Option<Link>,
    pub size_mm: Option<(u32, u32)>,
    pub bits: Option<u8>,
    pub mapping: Option<DataMapping>,
    pub lanes: Option<u32>,
    pub regions_and_bytes: Option<(u32, u32)>,
    pub has_enable: bool,
    clock_hz: Range<u32>,
    axes: [Axis; 2],
    pub syncs: Syncs,
    pub delays: Vec<(Delay, u32)>,
    /// What a panel file cannot say.
    pub lost: Vec<String>,
}

/// It has a total, or each of its parts.
#[derive(Clone, Copy)]
pub struct Axis {
    pub active: u32,
    pub total: Option<Range<u32>>,
    pub parts: [Option<Range<u32>>; 3],
}

pub fn fixed(figure: u32) -> Range<u32> {
    Range::new(figure, figure, figure)
}

impl Axis {
    fn total(&self) -> Range<u32> {
        let sum = |index: usize| {
            self.parts
                .iter()
                .flatten()
                .fold(self.active, |sum, it| sum.saturating_add(it.all()[index]))
        };
        self.total.unwrap_or(Range::new(sum(0), sum(1), sum(2)))
    }

    fn divides_by(&self, lanes: u32) -> bool {
        let parts = self.parts.iter().flatten().map(|it| it.typ);
        parts
            .chain([self.active, self.total().typ])
            .all(|it| it % lanes == 0)
    }
}

impl Sketch {
    pub fn new(origin: String, clock_hz: Range<u32>, across: Axis, down: Axis) -> Self {
        Self {
            origin,
            model: format!("panel-{}x{}", across.active, down.active),
            link: None,
            size_mm: None,
            bits: None,
            mapping: None,
            lanes: None,
            regions_and_bytes: None,
            has_enable: false,
            clock_hz,
            axes: [across, down],
            syncs: Syncs::ANY,
            delays: Vec::new(),
            lost: Vec::new(),
        }
    }

    pub fn of_modeline(timing: &Timing, syncs: Syncs) -> Result<Self> {
        let axis = |numbers: [u16; 4]| {
            ensure!(
                numbers.is_sorted(),
                "sync is not between the active area and the total"
            );
            let [active, start, end, total] = numbers.map(u32::from);
            let parts = [start - active, end - start, total - end].map(|it| Some(fixed(it)));
            Ok(Axis {
                active,
                total: None,
                parts,
            })
        };
        let clock = timing
            .clock_khz
            .checked_mul(1000)
            .ok_or(anyhow!("the clock is over 4 GHz"))?;
        let origin = format!("the modeline {}", timing.modeline());
        let sketch = Self::new(
            origin,
            fixed(clock),
            axis(timing.horizontal())?,
            axis(timing.vertical())?,
        );
        Ok(Self { syncs, ..sketch })
    }

    /// A vendor's waits for T2 and T4 include the supply's rise and fall. `panelctl export` notes
    /// those in `node`.
    pub fn separate_supply_waits(&mut self, node: Node<'_>) -> Result<()> {
        for (part, whole) in [
            (Delay::VccRise, Delay::VccToVideo),
            (Delay::VccFall, Delay::VccOff),
        ] {
            let Some(ms) = node.cell(&format!("paneld,{}-ms", part.name()))? else {
                continue;
            };
            for (_, total) in self.delays.iter_mut().filter(|it| it.0 == whole) {
                *total = total.saturating_sub(ms);
            }
            self.delays.retain(|it| *it != (Delay::VccToVideo, 0));
            self.delays.push((part, ms));
        }
        Ok(())
    }

    pub fn summary(&self) -> String {
        let [across, down] = self.axes;
        let hz = f64::from(self.clock_hz.typ)
            / f64::from(across.total().typ)
            / f64::from(down.total().typ);
        format!(
            "{}, {}x{} at {hz:.2} Hz",
            plain(&self.model),
            across.active,
            down.active
        )
    }

    /// The file, if it loads.
    pub fn finish(self) -> Result<String> {
        let (lanes, htotal) = (self.lanes(), self.axes[0].total().typ);
        ensure!(
            htotal % lanes == 0,
            "a line of {htotal} pixels does not divide between {lanes} lanes"
        );
        let has_blanking = self
            .axes
            .iter()
            .all(|it| it.total().max > it.active.saturating_add(1));
        ensure!(
            has_blanking,
            "the timing has no blanking, which a panel on LVDS or V-by-One needs"
        );
        let mut text = String::new();
        self.write(&mut text)?;
        let panel = panel_file::parse(&text).map_err(|why| {
            // The user has not seen the file, so its line numbers mean nothing.
            let why = why.to_string();
            anyhow!(
                "its figures make no panel: {}",
                why.split_once(": ").map_or(&*why, |it| it.1)
            )
        })?;
        text +=
            "\n# The source lacks these, so they are assumed. Put in the datasheet's figures.\n";
        let is_given = |name: &str| self.delays.iter().any(|(delay, _)| delay.name() == name);
        for (name, limit) in panel
            .limits()
            .filter(|it| it.1.source == Source::Assumed && !is_given(it.0))
        {
            writeln!(text, "{name} = {{ assumed = {} }}", limit.ms)?;
        }
        Ok(text)
    }

    /// The source's, or else the fewest that are slow enough and keep the timing as it is.
    fn lanes(&self) -> u32 {
        let dividing = || {
            [1, 2, 4, 8, 16]
                .into_iter()
                .filter(|it| self.axes[0].divides_by(*it) && self.clock_hz.typ / 1000 % it == 0)
        };
        let is_slow = |lanes: &u32| self.clock_hz.typ / lanes <= FASTEST_PORT_HZ;
        let odd_porches = || {
            [4, 8, 16]
                .into_iter()
                .find(is_slow)
                .filter(|_| self.clock_hz.typ > 2 * FASTEST_PORT_HZ)
        };
        self.lanes
            .or(dividing().find(is_slow))
            .or_else(odd_porches)
            .unwrap_or(1)
    }

    fn write(&self, f: &mut String) -> fmt::Result {
        let (lanes, [across, down]) = (self.lanes(), self.axes);
        let (mut lost, mut horizontal) = (self.lost.clone(), across);
        if !across.divides_by(lanes) {
            (horizontal.total, horizontal.parts) = (Some(across.total()), [None; 3]);
            lost.push(format!(
                "the horizontal porches and sync, which do not divide between {lanes} lanes"
            ));
        }
        if self.clock_hz.typ / 1000 % lanes != 0 {
            lost.push(
                "the exact clock, as a lane's is in whole kilohertz; it is still legal".into(),
            );
        }
        writeln!(
            f,
            "# Made by `panelctl import` from {}.",
            plain(&self.origin)
        )?;
        writeln!(
            f,
            "# Check each figure against the datasheet, above all those that are marked assumed."
        )?;
        for what in lost {
            writeln!(f, "# Not carried over: {}", plain(&what))?;
        }
        self.write_panel(f)?;

        writeln!(f, "\n# The frame rate follows from the clock and the totals. Horizontal figures are one lane's.")?;
        writeln!(
            f,
            "[[timing]]\nactive = [{}, {}]",
            across.active, down.active
        )?;
        key(
            f,
            "lanes",
            lanes,
            self.lanes
                .is_none()
                .then_some("from the clock and the porches"),
        )?;
        let [hnames, vnames] = Framing::PARTS;
        for (axis, total, names, lanes) in [
            (horizontal, "htotal", hnames, lanes),
            (down, "vtotal", vnames, 1),
        ] {
            for (name, range) in [(total, axis.total)]
                .into_iter()
                .chain(names.into_iter().zip(axis.parts))
            {
                range.map_or(Ok(()), |it| key(f, name, figures(share(it, lanes)), None))?;
            }
        }
        for (name, polarity) in self.syncs.iter() {
            writeln!(f, "{name} = \"{polarity}\"")?;
        }

        writeln!(f, "\n[sequence-ms]")?;
        if !self.delays.is_empty() {
            writeln!(
                f,
                "# The source's waits. Vendors often wait less than the datasheet asks."
            )?;
        }
        self.delays
            .iter()
            .try_for_each(|(delay, ms)| match (delay, ms) {
                // Stated, these would be taken for seconds.
                (Delay::VccOff | Delay::VideoToLight, 1..10) => {
                    writeln!(f, "{} = {{ assumed = {ms} }}", delay.name())
                }
                _ => writeln!(f, "{} = {ms}", delay.name()),
            })
    }

    fn write_panel(&self, f: &mut String) -> fmt::Result {
        let (lanes, [across, down]) = (self.lanes(), self.axes);
        let link = self
            .link
            .unwrap_or(if lanes > 4 { Link::VByOne } else { Link::Lvds });
        let at_96_dpi = [across, down].map(|it| (f64::from(it.active) * 25.4 / 96.0).ceil() as u32);
        let size_mm = self.size_mm.filter(|it| it.0 > 0 && it.1 > 0);
        let mut model = plain(&self.model).replace(['"', '\\'], "'");
        while model.len() > 32 {
            model.pop();
        }
        writeln!(
            f,
            "version = 1\n\nmodel = \"{}\"",
            Some(model.trim())
                .filter(|it| !it.is_empty())
                .unwrap_or("panel")
        )?;
        key(
            f,
            "link",
            format!("\"{link}\""),
            self.link.is_none().then_some("from the lanes"),
        )?;
        key(
            f,
            "size-mm",
            format!("{:?}", size_mm.map_or(at_96_dpi, Into::into)),
            size_mm.is_none().then_some("at 96 dpi"),
        )?;
        key(
            f,
            "bits",
            self.bits.unwrap_or(8),
            self.bits.is_none().then_some("as on most panels"),
        )?;
        // DRM cuts a clock to whole kilohertz. One that does not divide must still be legal.
        let whole = self.clock_hz.map(|hz| hz / 1000);
        let mut clock = share(whole, lanes);
        clock.min = clock.min.min(whole.typ / lanes);
        clock.max = clock.max.max(whole.typ.div_ceil(lanes));
        if whole.min == whole.max {
            writeln!(f, "# Only this clock is legal. If the SoC cannot make it exactly, give the datasheet's range.")?;
        }
        key(
            f,
            "clock-mhz",
            figures(clock.map(|khz| Decimal::new(khz.into(), 3).to_string())),
            None,
        )?;
        match self.mapping {
            Some(mapping) => writeln!(f, "data-mapping = [\"{mapping}\"]")?,
            None if link == Link::Lvds => writeln!(f, "# data-mapping is assumed to be any of this depth. List those that the panel takes.")?,
            None => {}
        }
        if let Some((regions, bytes)) = self.regions_and_bytes {
            writeln!(f, "regions = {regions}\nbyte-mode = {bytes}")?;
        }
        let status = ["HTPDN", "LOCKN"]
            .into_iter()
            .filter(|_| link == Link::VByOne);
        let pins: Vec<_> = status.chain(self.has_enable.then_some("ENABLE")).collect();
        key(f, "pins", format!("{pins:?}"), Some("to be all"))
    }
}

fn key(f: &mut String, name: &str, value: impl fmt::Display, assumed: Option<&str>) -> fmt::Result {
    let line = format!("{name} = {value}");
    match assumed {
        Some(how) => writeln!(f, "{line:<30} # assumed {how}"),
        None => writeln!(f, "{line}"),
    }
}

/// One lane's part of `range`. Its ends are rounded inward, so that they stay legal.
fn share(range: Range<u32>, lanes: u32) -> Range<u32> {
    let typ = range.typ.saturating_add(lanes / 2) / lanes;
    Range::new(
        range.min.div_ceil(lanes).min(typ),
        typ,
        (range.max / lanes).max(typ),
    )
}

fn figures<T: fmt::Display + PartialEq>(Range { min, typ, max }: Range<T>) -> String {
    match min == max {
        true => typ.to_string(),
        false => format!("[{min}, {typ}, {max}]"),
    }
}

/// Someone's text, with nothing in it that could end a comment or steer a terminal.
fn plain(text: &str) -> String {
    text.chars()
        .take(200)
        .map(|it| if it.is_control() { '?' } else { it })
        .collect()
}
