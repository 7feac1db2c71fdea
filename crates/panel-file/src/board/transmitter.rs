// SPDX-License-Identifier: MIT OR GPL-2.0

//! Holds a panel's wiring to the table of transmitters, and fits an overlay to that table.

use super::{
    mistakes::Found,
    node::{endpoints, PanelNode},
    Board,
};
use crate::dt::{Node, Tree};
use anyhow::Result;
use panel_spec::{
    wiring::{self, Bridge, Connection, Kernel, Refusal, Transmitter, Video, TRANSMITTER_CHECKED},
    DataMapping, Link, Panel,
};

const UNSAFE: &str =
    "The probe fails, so that video cannot harm the panel. If you have measured or \
     patched that driver, `panelctl overlay --transmitter-checked` \
     (innolux,transmitter-checked) lets it start.";
const MOVE_PORT: &str = "`panelctl overlay --base` puts the port where the transmitter needs it.";

impl PanelNode<'_> {
    /// What is wrong with the transmitter on some kernels only, after the words for those kernels.
    pub fn doubts(self) -> Vec<String> {
        let mut found: Vec<_> = Kernel::ALL
            .into_iter()
            .rev()
            .map(|it| (it, self.misfit(it)))
            .collect();
        // One age's words cover all that are older.
        found.dedup_by(|older, newer| older.1 == newer.1);
        let is_partial = found.iter().any(|it| it.1.is_none());
        let found = found.into_iter().filter(|_| is_partial);
        found
            .filter_map(|(kernel, why)| Some(format!("{kernel}, {}", why?.0)))
            .collect()
    }

    /// Whether it is a bare panel behind a transmitter that may, for all we know, start too soon.
    pub fn trusts_unknown_transmitter(self) -> bool {
        let connection = Connection::of(&self.0, Kernel::Newest);
        let is_excused = [TRANSMITTER_CHECKED, wiring::VCC_ALWAYS_ON]
            .iter()
            .any(|it| wiring::Node::has(&self.0, it));
        let is_unknown = connection.transmitter.is_none() && self.transmitter_node().is_some();
        is_unknown && !connection.is_bridged && !is_excused
    }

    /// What is wrong with it on every kernel.
    pub(super) fn wrong_transmitter(self) -> Found {
        let [oldest, older, newest] = Kernel::ALL.map(|it| self.misfit(it));
        // The newest may refuse a driver outright, and so hide a mistake in the wiring.
        newest.and(oldest).and(older)
    }

    fn misfit(self, kernel: Kernel) -> Found {
        let connection = Connection::of(&self.0, kernel);
        let mapping = self.0.string("data-mapping").and_then(DataMapping::named);
        let (why, advice) = match connection.refusal(mapping) {
            Some(why @ (Refusal::NeedsBridge | Refusal::Mapping(_) | Refusal::Logo)) => {
                (why.to_string(), MOVE_PORT)
            }
            Some(why) => (why.to_string(), UNSAFE),
            None if wiring::Node::has(&self.0, TRANSMITTER_CHECKED) => return None,
            None if !connection.can_attach() => (
                "takes no bridge, so the port must be in the panel's own node".into(),
                MOVE_PORT,
            ),
            None => self.wrong_ports(connection.transmitter?)?,
        };
        Some((
            format!("the transmitter {} {why}", connection.name()),
            advice,
        ))
    }

    fn wrong_ports(self, row: &Transmitter) -> Found {
        let panel = self.panel().ok().filter(|it| it.link == Link::Lvds)?;
        let lanes = self
            .0
            .cell("innolux,lanes")
            .ok()?
            .unwrap_or(panel.lanes().into());
        if let Some(ports) = row.ports.filter(|it| u32::from(*it) < lanes) {
            let noun = if ports == 1 { "port" } else { "ports" };
            let why = format!("has {ports} LVDS {noun}, and the panel is wired for {lanes}");
            return Some((
                why,
                "Use another transmitter, or fewer lanes if the panel has a mode for those.",
            ));
        }
        let ends = endpoints(self.0);
        let owner = owner_of(*ends.first()?)?;
        if let Some(name) = row
            .sink_compatible
            .filter(|it| !wiring::Node::is_compatible(&owner, it))
        {
            let why = format!(
                "sends LVDS only if {} is compatible with {name:?}",
                owner.path()
            );
            return Some((why, "`panelctl overlay --base` writes that."));
        }
        // A transmitter's ports, channels and companions all count up from the first.
        let [odd, even] = ["dual-lvds-odd-pixels", "dual-lvds-even-pixels"].map(|pixels| {
            let end = ends
                .iter()
                .find(|it| it.parent().is_some_and(|port| port.has(pixels)));
            end?.target("remote-endpoint").map(Node::path)
        });
        let advice = "Connect its first port to the panel's odd pixels, and name that one first.";
        (odd? > even? && !row.swaps_ports).then(|| ("cannot swap its two ports".into(), advice))
    }
}

/// The node that owns an endpoint's port.
fn owner_of(endpoint: Node<'_>) -> Option<Node<'_>> {
    let mut above = endpoint.ancestors().skip(1);
    above.find(|it| !it.is_named("port") && !it.is_named("ports"))
}

impl Tree {
    /// Has `board` attach as its transmitter needs on any kernel. It returns why, if that is to the
    /// bare panel though the board did not ask for it.
    pub fn fit_transmitter(&self, panel: &Panel, board: &mut Board) -> Result<Option<String>> {
        let Some(output) = board.first_output().and_then(|it| self.node_of(it)) else {
            return Ok(None);
        };
        let mapping = board.choose_mapping(panel)?;
        let rows = Kernel::ALL
            .into_iter()
            .filter_map(|it| Transmitter::of(&output, it));
        let mut reason = None;
        for row in rows.filter(|it| !matches!(it.video, Video::Disorderly(_))) {
            board.tcon_compatible = row.sink_compatible.map(|it| it.to_string_lossy().into());
            reason = match (row.bridge, mapping) {
                (Bridge::NotTaken, _) => Some(format!("{} takes no bridge", row.name)),
                (Bridge::TakenAs(sent), Some(it)) if !sent.contains(&it) => Some(format!(
                    "{} cannot send {} to a bridge",
                    row.name,
                    it.name()
                )),
                _ => reason,
            };
        }
        let reason = reason.filter(|_| !board.bare_panel);
        board.bare_panel |= reason.is_some();
        Ok(reason)
    }
}
