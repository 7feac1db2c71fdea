// SPDX-License-Identifier: MIT OR GPL-2.0

//! Writes a device-tree overlay. It needs no preprocessor.

use crate::{
    node::{overlay_source, Node},
    table,
    vendor::amlogic,
    wiring::{Label, LdEn, Line},
    Attach, Attachment, Wiring,
};
use anyhow::{bail, ensure, Result};
use panel_spec::{panels, DataMapping, Link, Panel, Pin};

const ACTIVE_LOW: u8 = 1;
const REQUESTS: &str = "tv_requests";
const VCC: &str = "tv_vcc";

/// The overlay's source, and the keys that `wiring` lacks. Labels that no tree has stand in for
/// those, so that the overlay cannot be applied.
///
/// A built-in panel gets its own compatible, and any other its tables.
pub fn overlay(panel: &Panel, wiring: &Wiring) -> Result<(String, Vec<&'static str>)> {
    attached_overlay(panel, wiring, &Attachment::default())
}

/// As [`overlay`], for any way to attach the panel.
pub fn attached_overlay(
    panel: &Panel,
    wiring: &Wiring,
    attachment: &Attachment,
) -> Result<(String, Vec<&'static str>)> {
    let attach = attachment.attach.unwrap_or_default();
    ensure!(
        attachment.lcd.is_none() || attach == Attach::Amlogic,
        "lcd is only for attach = amlogic"
    );
    ensure!(
        attachment.mode.is_none() || attach != Attach::Drm,
        "mode is only for attach = gpio or amlogic; through DRM, the compositor chooses"
    );
    let mut writer = Writer {
        panel,
        wiring,
        node: Node::new("tv_panel: panel"),
        missing: Vec::new(),
    };
    match panels::ALL.contains(&panel) {
        true => writer
            .node
            .strings("compatible", [format!("innolux,{}", panel.model).as_str()]),
        false => table::describe(panel, &mut writer.node),
    }
    let regulator = writer.vcc(attachment)?;
    writer.light()?;
    writer.link()?;
    writer.gpios()?;
    writer.board_figures(attachment)?;
    let mut fragments = match attach {
        Attach::Drm => writer.graph(attachment)?,
        _ => writer.requests(attachment)?,
    };
    writer.ld_en()?;

    let mut root = Node::new("&{/}");
    root.children.extend(regulator);
    root.child(writer.node);
    fragments.insert(0, root);
    for label in &wiring.enable {
        let mut node = Node::new(&label.to_string());
        node.strings("status", ["okay"]);
        fragments.push(node);
    }
    let head = ["Build this with: dtc -@ -I dts -O dtb -o panel.dtbo panel.dtso"];
    Ok((overlay_source(&head, &fragments), writer.missing))
}

struct Writer<'a> {
    panel: &'a Panel,
    wiring: &'a Wiring,
    node: Node,
    missing: Vec<&'static str>,
}

impl<'a> Writer<'a> {
    /// Names Vcc's regulator, and returns its node if it is new.
    fn vcc(&mut self, attachment: &Attachment) -> Result<Option<Node>> {
        let (supply, source) = (&self.wiring.power_supply, &attachment.vcc_source);
        let Some(line) = self.gpio("VCC") else {
            ensure!(source.is_none(), "vcc-source is only for a GPIO named VCC");
            self.reference("power-supply", supply);
            return Ok(None);
        };
        ensure!(
            supply.is_none(),
            "give power-supply or the GPIO VCC, and not both; the regulator that feeds that GPIO's switch is vcc-source"
        );
        let mut node = Node::new(&format!("{VCC}: regulator-tv-vcc"));
        node.strings("compatible", ["regulator-fixed"]);
        node.strings("regulator-name", ["tv-vcc"]);
        node.cells("gpio", [specifier(line, false)]);
        node.flag("enable-active-high", !line.inverted);
        node.cells("vin-supply", source);
        self.node.cells("power-supply", [format!("&{VCC}")]);
        Ok(Some(node))
    }

    fn board_figures(&mut self, attachment: &Attachment) -> Result<()> {
        let is_square = attachment
            .rotation
            .is_none_or(|it| it % 90 == 0 && it < 360);
        ensure!(is_square, "rotation must be 0, 90, 180 or 270");
        self.node.cells("rotation", attachment.rotation);
        attachment.with_delays(self.panel)?;
        for (name, ms) in &attachment.delays_ms {
            self.node.cells(&format!("innolux,{name}-ms"), [ms]);
        }
        Ok(())
    }

    fn light(&mut self) -> Result<()> {
        let wiring = self.wiring;
        let Some(converter) = self.panel.converter else {
            let own =
                wiring.vbl_supply.is_some() || wiring.pwm.is_some() || self.gpio("BLON").is_some();
            ensure!(!own, "the panel has no converter, so it takes a backlight, and no vbl-supply, pwm or BLON");
            self.reference("backlight", &wiring.backlight);
            return Ok(());
        };
        ensure!(wiring.backlight.is_none(), "the panel has its own converter, so it takes vbl-supply, pwm and BLON, and no backlight");
        let shared = wiring.vbl_supply.is_some() && wiring.vbl_supply == wiring.power_supply;
        ensure!(
            !shared,
            "power-supply and vbl-supply must be two regulators"
        );
        self.reference("vbl-supply", &wiring.vbl_supply);

        // Rounded toward the middle of the range, in case the typical frequency is at one end.
        let (hz, second) = (u64::from(converter.pwm_hz.typ), 1_000_000_000u64);
        let period = Some(second / hz)
            .filter(|it| converter.accepts_period(*it))
            .unwrap_or(second.div_ceil(hz));
        let pwm = wiring.pwm.as_ref().map(|it| {
            format!(
                "{} {} {period} {}",
                it.controller,
                it.number,
                u8::from(it.inverted)
            )
        });
        let pwm = self.or_placeholder("pwm", pwm, &format!(" 0 {period} 0"));
        self.node.cells("pwms", [pwm]);
        let blon = self.or_placeholder(
            "BLON",
            self.gpio("BLON").map(|it| specifier(it, false)),
            " 0 0",
        );
        self.node.cells("blon-gpios", [blon]);
        Ok(())
    }

    fn link(&mut self) -> Result<()> {
        let (panel, wiring) = (self.panel, self.wiring);
        let mapping = wiring.choose_mapping(panel)?;
        self.node
            .strings("data-mapping", mapping.map(DataMapping::name));
        let (fewest, most) = (panel.fewest_lanes(), panel.lanes());
        let enough = wiring
            .lanes
            .is_none_or(|lanes| (fewest..=most).contains(&lanes));
        ensure!(enough, "lanes must be from {fewest} to {most}");
        self.node.cells("innolux,lanes", wiring.lanes);
        self.node.cells("i2c-parent", &wiring.i2c);
        Ok(())
    }

    fn gpios(&mut self) -> Result<()> {
        for (name, line) in &self.wiring.gpios {
            for (other, its) in self.wiring.gpios.iter().filter(|(other, _)| *other != name) {
                let is_same = other.eq_ignore_ascii_case(name)
                    || Pin::named(name).is_some_and(|it| Pin::named(other) == Some(it));
                ensure!(!is_same, "the pin {name:?} is wired twice");
                let shared = (&its.controller, its.number) == (&line.controller, line.number);
                ensure!(!shared, "the pin {name:?} shares its GPIO with {other:?}");
            }
            match Pin::named(name).filter(|pin| self.panel.pins.has(*pin)) {
                Some(pin) => {
                    let property = format!("{}-gpios", pin.gpio_name().to_string_lossy());
                    self.node
                        .cells(&property, [specifier(line, pin.is_active_low())]);
                }
                None if ["BLON", "VCC"]
                    .iter()
                    .any(|it| it.eq_ignore_ascii_case(name)) => {}
                None => {
                    let pins: Vec<_> = self.panel.pins.iter().map(Pin::name).collect();
                    bail!("the panel has no pin {name:?}; it has {pins:?}");
                }
            }
        }
        Ok(())
    }

    /// Where an open LD_EN takes all dimming away, silence must not stand for that.
    fn ld_en(&mut self) -> Result<()> {
        let (panel, said) = (self.panel, self.wiring.ld_en);
        let mut names = self.wiring.gpios.keys();
        let has_gpio = names.any(|it| Pin::named(it) == Some(Pin::LocalDimming));
        if !panel.pins.has(Pin::LocalDimming) {
            ensure!(said.is_none(), "ld-en is for a panel with the pin LD_EN");
            return Ok(());
        }
        let pins_duty = panel
            .converter
            .is_some_and(|it| it.local_dimming_needs_full_duty);
        match said {
            Some(LdEn::TiedLow | LdEn::Open) if has_gpio => bail!("ld-en contradicts the GPIO LD_EN"),
            Some(LdEn::TiedLow) => self.node.flag("innolux,ld-en-tied-low", true),
            Some(LdEn::Open) => {}
            _ if has_gpio || (said.is_none() && !pins_duty) => {}
            None if self.missing.is_empty() => bail!(
                "say what the board does with LD_EN: give its GPIO, or ld-en = \"tied-low\" or \"open\". \
                 Left open, it holds the duty at 100 %, which not even heat can lower"
            ),
            _ => {
                let line = self.or_placeholder("LD_EN", None, " 0 0");
                self.node.cells("ld-en-gpios", [line]);
            }
        }
        Ok(())
    }

    /// Adds the request lines and their mode, and returns the nodes of a driver that moves them.
    fn requests(&mut self, attachment: &Attachment) -> Result<Vec<Node>> {
        let (panel, wiring) = (self.panel, self.wiring);
        ensure!(
            wiring.endpoints.is_empty() && wiring.ports.is_empty() && !wiring.bare_panel,
            "request lines take the place of endpoints, ports and bare-panel"
        );
        let mode = attachment.choose_mode(panel, wiring.lanes.unwrap_or(panel.lanes()))?;
        let syncs = panel.framing(mode.row).syncs;
        self.node
            .child(Node::of_timing("panel-timing", &mode.timing, syncs));
        let mut lines = Node::new(&format!("{REQUESTS}: requests"));
        lines.flag("gpio-controller", true);
        lines.cells("#gpio-cells", [2]);
        self.node.child(lines);

        if attachment.attach != Some(Attach::Amlogic) {
            return Ok(Vec::new());
        }
        let mapping = wiring.choose_mapping(panel)?;
        let lcd = amlogic::Lcd::new(panel, &mode, mapping, attachment)?;
        Ok(vec![lcd.on_request_lines(REQUESTS)])
    }

    /// Adds our side of the graph, and returns the transmitter's.
    fn graph(&mut self, attachment: &Attachment) -> Result<Vec<Node>> {
        let wiring = self.wiring;
        let mut ends: Vec<_> = wiring
            .endpoints
            .iter()
            .map(|it| (it.to_string(), false))
            .collect();
        ends.extend(wiring.ports.iter().map(|it| (it.to_string(), true)));
        if ends.is_empty() {
            ends.push((self.or_placeholder("endpoints", None, ""), false));
        }
        let dual = ends.len() == 2 && self.panel.link == Link::Lvds;
        ensure!(
            dual || ends.len() == 1,
            "give one endpoint or port, or two for dual-port LVDS"
        );
        // Some transmitters drive two ports from one endpoint, so only that way round is legal.
        let lanes = wiring.lanes.unwrap_or(self.panel.lanes());
        let ports = if lanes == 1 { "port" } else { "ports" };
        ensure!(!dual || lanes == 2, "two endpoints are for a panel on 2 LVDS ports, and this one has {lanes} {ports}; give one");

        // Without this the kernel tries to link the bound panel to its transmitter, and logs that it
        // cannot. An endpoint or a port stands for its device once that has probed.
        let providers = match &attachment.transmitter {
            Some(device) => device.to_string(),
            None => ends[0].0.clone(),
        };
        let (mut ports, mut fragments) = (Vec::new(), Vec::new());
        for (index, (label, is_port)) in ends.into_iter().enumerate() {
            let (ours, mut far) = (format!("tv_panel_in{index}"), Node::new(&label));
            let theirs = if is_port {
                format!("&tv_panel_out{index}")
            } else {
                label
            };
            if is_port {
                far.child(endpoint(&theirs[1..], &format!("&{ours}")));
            } else {
                far.cells("remote-endpoint", [format!("&{ours}")]);
            }
            fragments.push(far);

            let mut port = Node::new(&if dual {
                format!("port@{index}")
            } else {
                "port".into()
            });
            port.cells("reg", dual.then_some(index));
            port.flag(
                ["dual-lvds-odd-pixels", "dual-lvds-even-pixels"][index],
                dual,
            );
            port.child(endpoint(&ours, &theirs));
            ports.push(port);
        }
        if dual {
            let mut all = Node::new("ports");
            all.cells("#address-cells", [1]);
            all.cells("#size-cells", [0]);
            all.children = ports;
            ports = vec![all];
        }
        match wiring.bare_panel {
            true => {
                self.node
                    .cells("post-init-providers", &attachment.transmitter);
                self.node.children.extend(ports);
            }
            false => {
                let mut tcon = Node::new("tcon");
                tcon.cells("post-init-providers", [providers]);
                tcon.children = ports;
                self.node.child(tcon);
            }
        }
        Ok(fragments)
    }

    fn gpio(&self, name: &str) -> Option<&'a Line> {
        let mut lines = self.wiring.gpios.iter();
        lines
            .find(|(it, _)| it.eq_ignore_ascii_case(name))
            .map(|(_, line)| line)
    }

    fn reference(&mut self, name: &'static str, label: &Option<Label>) {
        let value = self.or_placeholder(name, label.as_ref().map(Label::to_string), "");
        self.node.cells(name, [value]);
    }

    /// `cells` follow the placeholder's label.
    fn or_placeholder(&mut self, key: &'static str, given: Option<String>, cells: &str) -> String {
        self.missing.extend(given.is_none().then_some(key));
        given.unwrap_or_else(|| format!("{}{cells}", Label::not_given(key)))
    }
}

fn specifier(line: &Line, active_low: bool) -> String {
    let flags = if active_low != line.inverted {
        ACTIVE_LOW
    } else {
        0
    };
    format!("{} {} {flags}", line.controller, line.number)
}

fn endpoint(label: &str, remote: &str) -> Node {
    let mut node = Node::new(&format!("{label}: endpoint"));
    node.cells("remote-endpoint", [remote]);
    node
}
