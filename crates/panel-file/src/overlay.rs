// SPDX-License-Identifier: MIT OR GPL-2.0

//! Builds the device-tree overlay for a panel on a board.

use crate::{
    board::{gpio_property, Attach, Board, Label, LdEn, Line},
    dt::{Cell, NodeMut, Tree},
    panel::tables,
    vendor::{amlogic, linux::timing},
};
use anyhow::{bail, ensure, Result};
use panel_spec::{
    wiring::{TRANSMITTER_CHECKED, VCC_ALWAYS_ON},
    DataMapping, Link, Panel, Pin,
};
use std::fmt::{self, Display};

const REQUESTS: &str = "tv_requests";
const VCC: &str = "tv_vcc";

/// It prints as source.
pub struct Overlay {
    tree: Tree,
    /// The keys that the board lacks. Labels that no tree has stand in for those, so that the overlay
    /// cannot be applied.
    pub missing: Vec<&'static str>,
}

impl Overlay {
    pub fn new(panel: &Panel, board: &Board) -> Result<Self> {
        ensure!(
            board.lcd.is_none() || board.attach == Attach::Amlogic,
            "lcd is only for attach = amlogic"
        );
        ensure!(
            board.mode.is_none() || board.attach != Attach::Drm,
            "mode is only for attach = gpio or amlogic; through DRM, the compositor chooses"
        );
        let mut tree = Tree::new();
        let mut root = tree.fragment("{/}");
        if let Some(line) = board.gpio("VCC") {
            add_vcc_regulator(&mut root, line, board);
        }
        let node = root.into_child("panel").labelled("tv_panel").index();
        let mut writer = Writer {
            panel,
            board,
            tree,
            node,
            missing: Vec::new(),
        };
        tables::write(panel, &mut writer.node());
        writer.vcc()?;
        writer.light()?;
        writer.link()?;
        writer.gpios()?;
        writer.board_figures()?;
        match board.attach {
            Attach::Drm => writer.graph()?,
            Attach::Gpio | Attach::Amlogic => writer.requests()?,
        }
        writer.ld_en()?;

        let Writer {
            mut tree, missing, ..
        } = writer;
        for label in &board.enable {
            tree.fragment(label.name()).strings("status", ["okay"]);
        }
        Ok(Self { tree, missing })
    }

    pub fn apply_to(&self, base: &mut Tree) -> Result<()> {
        base.apply(&self.tree)
    }
}

impl Display for Overlay {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let head = ["Build this with: dtc -@ -I dts -O dtb -o panel.dtbo panel.dtso"];
        f.write_str(&self.tree.overlay_source(&head))
    }
}

fn add_vcc_regulator(root: &mut NodeMut<'_>, line: &Line, board: &Board) {
    let mut node = root.child("regulator-tv-vcc").labelled(VCC);
    node.strings("compatible", ["regulator-fixed"]);
    node.strings("regulator-name", ["tv-vcc"]);
    node.cells("gpio", specifier(line, false));
    node.flag("enable-active-high", !line.inverted);
    node.cells("vin-supply", board.vcc_source.iter().map(Label::cell));
}

struct Writer<'a> {
    panel: &'a Panel,
    board: &'a Board,
    tree: Tree,
    /// The panel's.
    node: usize,
    missing: Vec<&'static str>,
}

impl Writer<'_> {
    fn node(&mut self) -> NodeMut<'_> {
        self.tree.edit(self.node)
    }

    fn vcc(&mut self) -> Result<()> {
        let board = self.board;
        if board.gpio("VCC").is_none() {
            ensure!(
                board.vcc_source.is_none(),
                "vcc-source is only for a GPIO named VCC"
            );
            self.reference("power-supply", &board.power_supply);
            self.node()
                .flag(&VCC_ALWAYS_ON.to_string_lossy(), board.vcc_always_on);
            return Ok(());
        }
        ensure!(
            board.power_supply.is_none(),
            "give power-supply or the GPIO VCC, and not both; the regulator that feeds that GPIO's switch is vcc-source"
        );
        ensure!(
            !board.vcc_always_on,
            "vcc-always-on contradicts the GPIO VCC"
        );
        self.node().cells("power-supply", [Cell::to(VCC)]);
        Ok(())
    }

    fn board_figures(&mut self) -> Result<()> {
        let board = self.board;
        let is_square = board.rotation.is_none_or(|it| it % 90 == 0 && it < 360);
        ensure!(is_square, "rotation must be 0, 90, 180 or 270");
        self.node().cells("rotation", board.rotation);
        board.with_delays(self.panel)?;
        for (name, ms) in &board.delays_ms {
            self.node().cells(&format!("innolux,{name}-ms"), [*ms]);
        }
        Ok(())
    }

    fn light(&mut self) -> Result<()> {
        let board = self.board;
        let Some(converter) = self.panel.converter else {
            let own =
                board.vbl_supply.is_some() || board.pwm.is_some() || board.gpio("BLON").is_some();
            ensure!(!own, "the panel has no converter, so it takes a backlight, and no vbl-supply, pwm or BLON");
            self.reference("backlight", &board.backlight);
            return Ok(());
        };
        ensure!(board.backlight.is_none(), "the panel has its own converter, so it takes vbl-supply, pwm and BLON, and no backlight");
        let shared = board.vbl_supply.is_some() && board.vbl_supply == board.power_supply;
        ensure!(
            !shared,
            "power-supply and vbl-supply must be two regulators"
        );
        self.reference("vbl-supply", &board.vbl_supply);

        // Rounded toward the middle of the range, in case the typical frequency is at one end.
        let (hz, second) = (u64::from(converter.pwm_hz.typ), 1_000_000_000u64);
        let period = Some(second / hz)
            .filter(|it| converter.accepts_period(*it))
            .unwrap_or(second.div_ceil(hz));
        let pwm = self.line("pwm", board.pwm.as_ref());
        let cells = [pwm.number.into(), period, pwm.inverted.into()].map(Cell::from);
        self.node()
            .cells("pwms", [pwm.controller.cell()].into_iter().chain(cells));
        let blon = self.line("BLON", board.gpio("BLON"));
        self.node().cells("blon-gpios", specifier(&blon, false));
        Ok(())
    }

    fn link(&mut self) -> Result<()> {
        let (panel, board) = (self.panel, self.board);
        let mapping = board.choose_mapping(panel)?;
        self.node()
            .strings("data-mapping", mapping.map(DataMapping::name));
        let (fewest, most) = (panel.fewest_lanes(), panel.lanes());
        let enough = board
            .lanes
            .is_none_or(|lanes| (fewest..=most).contains(&lanes));
        ensure!(enough, "lanes must be from {fewest} to {most}");
        self.node().cells("innolux,lanes", board.lanes);
        self.node()
            .cells("i2c-parent", board.i2c.iter().map(Label::cell));
        Ok(())
    }

    fn gpios(&mut self) -> Result<()> {
        for (name, line) in &self.board.gpios {
            for (other, its) in self.board.gpios.iter().filter(|(other, _)| *other != name) {
                let is_same = other.eq_ignore_ascii_case(name)
                    || Pin::named(name).is_some_and(|it| Pin::named(other) == Some(it));
                ensure!(!is_same, "the pin {name:?} is wired twice");
                let shared = (&its.controller, its.number) == (&line.controller, line.number);
                ensure!(!shared, "the pin {name:?} shares its GPIO with {other:?}");
            }
            match Pin::named(name).filter(|pin| self.panel.pins.has(*pin)) {
                Some(pin) => {
                    let property = gpio_property(pin);
                    self.node()
                        .cells(&property, specifier(line, pin.is_active_low()));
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
        let (panel, said) = (self.panel, self.board.ld_en);
        let mut names = self.board.gpios.keys();
        let has_gpio = names.any(|it| Pin::named(it) == Some(Pin::LocalDimming));
        if !panel.pins.has(Pin::LocalDimming) {
            ensure!(said.is_none(), "ld-en is for a panel with the pin LD_EN");
            return Ok(());
        }
        match said {
            Some(LdEn::TiedLow | LdEn::Open) if has_gpio => bail!("ld-en contradicts the GPIO LD_EN"),
            Some(LdEn::TiedLow) => self.node().flag("innolux,ld-en-tied-low", true),
            Some(LdEn::Open) => {}
            _ if has_gpio || (said.is_none() && !panel.local_dimming_pins_duty()) => {}
            None if self.missing.is_empty() => bail!(
                "say what the board does with LD_EN: give its GPIO, or ld-en = \"tied-low\" or \"open\". \
                 Left open, it holds the duty at 100 %, which not even heat can lower"
            ),
            _ => {
                let line = self.line("LD_EN", None);
                self.node().cells("ld-en-gpios", specifier(&line, false));
            }
        }
        Ok(())
    }

    /// Adds the request lines, their mode, and the nodes of a driver that moves them.
    fn requests(&mut self) -> Result<()> {
        let (panel, board) = (self.panel, self.board);
        ensure!(
            board.endpoints.is_empty() && board.ports.is_empty() && !board.bare_panel,
            "request lines take the place of endpoints, ports and bare-panel"
        );
        let mode = board.choose_mode(panel)?;
        let mut node = self.node();
        timing::write(
            &mut node.child(timing::NODE),
            &mode.timing,
            panel.syncs(mode.row),
        );
        let mut lines = node.into_child("requests").labelled(REQUESTS);
        lines.flag("gpio-controller", true);
        lines.cells("#gpio-cells", [2u32]);
        match board.attach {
            Attach::Amlogic => {
                amlogic::on_request_lines(&mut self.tree, panel, &mode, board, REQUESTS)
            }
            Attach::Gpio | Attach::Drm => Ok(()),
        }
    }

    /// Adds our side of the graph, and the transmitter's.
    fn graph(&mut self) -> Result<()> {
        let board = self.board;
        let endpoints = board.endpoints.iter().map(|it| (it.clone(), false));
        let ports = board.ports.iter().map(|it| (it.clone(), true));
        let mut ends: Vec<_> = endpoints.chain(ports).collect();
        if ends.is_empty() {
            ends.push((self.placeholder("endpoints"), false));
        }
        let dual = ends.len() == 2 && self.panel.link == Link::Lvds;
        ensure!(
            dual || ends.len() == 1,
            "give one endpoint or port, or two for dual-port LVDS"
        );
        // Some transmitters drive two ports from one endpoint, so only that way round is legal.
        let lanes = board.lanes(self.panel);
        let ports = if lanes == 1 { "port" } else { "ports" };
        ensure!(!dual || lanes == 2, "two endpoints are for a panel on 2 LVDS ports, and this one has {lanes} {ports}; give one");

        // Without this the kernel tries to link the bound panel to its transmitter, and logs that it
        // cannot. An endpoint or a port stands for its device once that has probed.
        let (mut owner, mut provider) = (self.node(), board.transmitter.as_ref());
        owner.flag(
            &TRANSMITTER_CHECKED.to_string_lossy(),
            board.transmitter_checked,
        );
        if !board.bare_panel {
            (owner, provider) = (owner.into_child("tcon"), provider.or(Some(&ends[0].0)));
            owner.strings("compatible", board.tcon_compatible.as_deref());
        }
        owner.cells("post-init-providers", provider.map(Label::cell));
        if dual {
            owner = owner.into_child("ports");
            owner.cells("#address-cells", [1u32]);
            owner.cells("#size-cells", [0u32]);
        }
        let owner = owner.index();

        for ((label, is_port), index) in ends.into_iter().zip(0u8..) {
            let (ours, added) = (
                format!("tv_panel_in{index}"),
                format!("tv_panel_out{index}"),
            );
            let mut far = self.tree.fragment(label.name());
            if is_port {
                far = far.into_child("endpoint").labelled(&added);
            }
            far.cells("remote-endpoint", [Cell::to(&ours)]);

            let name = if dual {
                format!("port@{index}")
            } else {
                "port".into()
            };
            let mut port = self.tree.edit(owner).into_child(&name);
            port.cells("reg", dual.then_some(index));
            port.flag(
                ["dual-lvds-odd-pixels", "dual-lvds-even-pixels"][usize::from(index)],
                dual,
            );
            let theirs = if is_port { &added } else { label.name() };
            let mut near = port.into_child("endpoint").labelled(&ours);
            near.cells("remote-endpoint", [Cell::to(theirs)]);
        }
        Ok(())
    }

    fn reference(&mut self, key: &'static str, given: &Option<Label>) {
        let label = given.clone().unwrap_or_else(|| self.placeholder(key));
        self.node().cells(key, [label.cell()]);
    }

    fn line(&mut self, key: &'static str, given: Option<&Line>) -> Line {
        given.cloned().unwrap_or_else(|| Line {
            controller: self.placeholder(key),
            number: 0,
            inverted: false,
        })
    }

    fn placeholder(&mut self, key: &'static str) -> Label {
        self.missing.push(key);
        Label::not_given(key)
    }
}

/// Its last cell is `GPIO_ACTIVE_LOW`, or zero.
fn specifier(line: &Line, active_low: bool) -> [Cell; 3] {
    let is_low = active_low != line.inverted;
    [line.controller.cell(), line.number.into(), is_low.into()]
}
