// SPDX-License-Identifier: MIT OR GPL-2.0

//! How one panel is connected to its transmitter, and whether that is safe.

use super::super::{sequencer::Vcc, DataMapping, Deadline, Panel};
use super::{ancestors, Bridge, Case, Kernel, Node, Switch, Transmitter, Video};
use super::{TRANSMITTERS, TRANSMITTER_CHECKED, VCC_ALWAYS_ON};
use core::fmt;

/// A panel on DRM.
#[derive(Clone, Copy, Debug)]
pub struct Connection {
    /// The table's row, if it has one.
    pub transmitter: Option<&'static Transmitter>,
    /// The port is in the node `tcon`.
    pub is_bridged: bool,
    is_checked: bool,
    is_always_on: bool,
    /// Rockchip's kernel is to take U-Boot's logo over on this output.
    has_logo: bool,
}

/// Why a transmitter must not start. It prints as what follows the transmitter's name.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Refusal {
    /// It starts before a bare panel is called, and takes a bridge.
    NeedsBridge,
    /// It starts before a bare panel is called, and takes nothing else.
    StartsEarly,
    /// See [`Video::NeverStops`].
    NeverStops,
    /// See [`Video::Disorderly`].
    Disorderly(&'static str),
    /// It sends a bridge another mapping than this, the panel's.
    Mapping(DataMapping),
    /// The kernel may take the bare panel for one of `panel-simple`'s, and crash.
    Logo,
}

impl Connection {
    /// That of the panel with this node, under `kernel`.
    pub fn of<N: Node>(panel: &N, kernel: Kernel) -> Self {
        let bridged = panel.child(c"tcon").and_then(|it| remote_endpoint(&it));
        let is_bridged = bridged.is_some();
        let endpoint = bridged.or_else(|| remote_endpoint(panel));
        Self {
            is_bridged,
            is_checked: panel.has(TRANSMITTER_CHECKED),
            is_always_on: panel.has(VCC_ALWAYS_ON),
            has_logo: endpoint
                .as_ref()
                .and_then(device_of)
                .is_some_and(|it| has_logo(&it)),
            transmitter: endpoint.and_then(|it| Transmitter::of(&it, kernel)),
        }
    }

    /// What follows "the transmitter" in a message.
    pub fn name(&self) -> &'static str {
        self.transmitter.map_or("of this board", |it| it.name)
    }

    /// Whether the transmitter's driver looks for what the panel offers it.
    pub fn can_attach(&self) -> bool {
        !self.is_bridged
            || self
                .transmitter
                .is_none_or(|it| it.bridge != Bridge::NotTaken)
    }

    /// Why the probe must fail, for a panel that takes `mapping`.
    pub fn refusal(&self, mapping: Option<DataMapping>) -> Option<Refusal> {
        let logo = (self.has_logo && !self.is_bridged).then_some(Refusal::Logo);
        let refusal = self.refusal_by_table(mapping).or(logo);
        refusal.filter(|_| !self.is_checked)
    }

    fn refusal_by_table(&self, mapping: Option<DataMapping>) -> Option<Refusal> {
        let transmitter = self.transmitter?;
        let takes_bridge = transmitter.bridge != Bridge::NotTaken;
        match (transmitter.video, transmitter.bridge) {
            (Video::Disorderly(why), _) => Some(Refusal::Disorderly(why)),
            (Video::NeverStops, _) if !self.is_always_on => Some(Refusal::NeverStops),
            (Video::WithCrtc, _) if !self.is_always_on && !takes_bridge => {
                Some(Refusal::StartsEarly)
            }
            (Video::WithCrtc, _) if !self.is_always_on && !self.is_bridged => {
                Some(Refusal::NeedsBridge)
            }
            (_, Bridge::TakenAs(sent)) if self.is_bridged => mapping
                .filter(|it| !sent.contains(it))
                .map(Refusal::Mapping),
            _ => None,
        }
    }

    /// When Vcc is to be on. Spanning the CRTC lengthens T2 and T3, so a panel that limits those
    /// goes without where that is known to be safe.
    pub fn vcc(&self, panel: &Panel) -> Vcc {
        let is_limited = Deadline::ALL
            .into_iter()
            .any(|it| panel.deadlines.get(it).is_some());
        match self.transmitter.map(|it| it.video) {
            _ if self.is_always_on => Vcc::AlwaysOn,
            Some(Video::WithPanel) if is_limited => Vcc::WithPanel,
            _ => Vcc::WithCrtc,
        }
    }
}

impl Transmitter {
    /// The row of the device that has this endpoint or port.
    pub fn of<N: Node>(output: &N, kernel: Kernel) -> Option<&'static Self> {
        let device = &device_of(output)?;
        TRANSMITTERS.iter().find(|row| {
            row.compatibles.iter().any(|it| device.is_compatible(it))
                && match row.case {
                    Case::Any => true,
                    Case::UpTo(newest) => kernel <= newest,
                    Case::With(property) => device.has(property),
                    Case::Switched(supply) => {
                        device.has(supply) && Switch::of(device, supply).is_ok()
                    }
                    Case::Below(name) => device
                        .child(name)
                        .is_some_and(|child| ancestors(output).any(|it| it == child)),
                    Case::Rockchip => rockchip_routes(device).is_some(),
                }
        })
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const EARLY: &str = "starts video before a bare panel can be powered";
        match self {
            Self::NeedsBridge => write!(f, "{EARLY}, so the port must be in the node tcon"),
            Self::StartsEarly => write!(f, "{EARLY}, and takes no bridge"),
            Self::NeverStops => write!(f, "never stops its output, so Vcc could never go off"),
            Self::Disorderly(why) => f.write_str(why),
            Self::Mapping(it) => write!(f, "cannot send {} to a bridge, so the port must be in the panel's own node", it.name()),
            Self::Logo => write!(f, "can crash on a bare panel while U-Boot shows a logo, so the port must be in the node tcon, or the logo's route disabled"),
        }
    }
}

/// The far end of the first endpoint of `owner`.
fn remote_endpoint<N: Node>(owner: &N) -> Option<N> {
    let of_port = |port: N| port.children().find_map(|it| it.target(c"remote-endpoint"));
    let ports = || owner.child(c"ports")?.children().find_map(of_port);
    owner.child(c"port").and_then(of_port).or_else(ports)
}

fn device_of<N: Node>(part: &N) -> Option<N> {
    ancestors(part).find(|it| it.has(c"compatible"))
}

/// Only Rockchip's own trees have this node.
fn rockchip_routes<N: Node>(any: &N) -> Option<N> {
    let is_subsystem = |it: &N| it.is_compatible(c"rockchip,display-subsystem");
    let subsystem = ancestors(any).last()?.children().find(is_subsystem);
    subsystem?.child(c"route")
}

/// U-Boot adds the logo's place to the route on which it shows one.
fn has_logo<N: Node>(transmitter: &N) -> bool {
    let output = |route: N| device_of(&route.target(c"connect")?.target(c"remote-endpoint")?);
    rockchip_routes(transmitter).is_some_and(|routes| {
        let shown = routes
            .children()
            .filter(|it| it.is_okay() && it.has(c"logo,offset"));
        shown.filter_map(output).any(|it| it == *transmitter)
    })
}
