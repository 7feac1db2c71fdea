// SPDX-License-Identifier: MIT OR GPL-2.0

//! Holds the labels in a board file to the board's own tree.

use super::{node::device_of, Attach, Board, Label};
use crate::dt::{Node, Tree};
use anyhow::{bail, ensure, Result};

const MOST_SUGGESTED: usize = 4;

/// What a label must stand for.
#[derive(Clone, Copy)]
struct Kind {
    name: &'static str,
    fits: fn(Node<'_>) -> bool,
    /// Otherwise a node that does not look like one may still be one.
    is_sure: bool,
}

const fn kind(name: &'static str, is_sure: bool, fits: fn(Node<'_>) -> bool) -> Kind {
    Kind {
        name,
        fits,
        is_sure,
    }
}

const ENDPOINT: Kind = kind("an endpoint", true, |it| it.is_named("endpoint"));
const PORT: Kind = kind("a port", true, |it| it.is_named("port"));
const GPIO: Kind = kind("a GPIO controller with 2 cells", true, |it| {
    it.cell("#gpio-cells").ok() == Some(Some(2))
});
const PWM: Kind = kind("a PWM controller with 3 cells", true, |it| {
    it.cell("#pwm-cells").ok() == Some(Some(3))
});
const REGULATOR: Kind = kind("a regulator", true, |it| {
    mentions(it, &["regulator"]) || it.path().contains("regulator")
});
const BACKLIGHT: Kind = kind("a backlight", true, |it| {
    mentions(it, &["backlight", "brightness", "led", "-bl", "_bl"])
});
const I2C: Kind = kind("an I2C bus", true, |it| mentions(it, &["i2c"]));
const TRANSMITTER: Kind = kind("a device with ports", true, |node| {
    node.children()
        .any(|it| it.is_named("port") || it.is_named("ports"))
});
const DEVICE: Kind = kind("a device", false, |it| it.has("compatible"));

/// Whether one of `words` is in its name, its compatible or the name of a property.
fn mentions(node: Node<'_>, words: &[&str]) -> bool {
    let mut names = node
        .property_names()
        .chain(node.strings("compatible"))
        .chain([node.name()]);
    names.any(|it| words.iter().any(|word| it.contains(word)))
}

impl Tree {
    /// Fails unless the overlay for this wiring can be applied to this tree.
    pub fn check_labels(&self, board: &Board) -> Result<()> {
        ensure!(
            self.labelled_nodes().next().is_some(),
            "the tree has no labels, so no overlay applies to it; build it with `dtc -@`"
        );
        let mut taken = ["panel", "regulator-tv-vcc"].into_iter();
        if let Some(name) = taken.find(|it| self.root().child(it).is_some()) {
            bail!(
                "the tree has a node /{name} already, and the overlay's would be mixed with it; \
                 take it out of the board's tree"
            );
        }
        let lcd: Label = board.lcd().parse().map_err(anyhow::Error::msg)?;
        let lcd = Some(&lcd).filter(|_| board.attach == Attach::Amlogic);
        let pwm = board.pwm.as_ref().map(|it| &it.controller);
        let lists = [
            ("endpoints", ENDPOINT, Vec::from_iter(&board.endpoints)),
            ("ports", PORT, Vec::from_iter(&board.ports)),
            ("enable", DEVICE, Vec::from_iter(&board.enable)),
            (
                "power-supply",
                REGULATOR,
                Vec::from_iter(&board.power_supply),
            ),
            ("vcc-source", REGULATOR, Vec::from_iter(&board.vcc_source)),
            ("vbl-supply", REGULATOR, Vec::from_iter(&board.vbl_supply)),
            ("backlight", BACKLIGHT, Vec::from_iter(&board.backlight)),
            ("pwm", PWM, Vec::from_iter(pwm)),
            ("i2c", I2C, Vec::from_iter(&board.i2c)),
            (
                "transmitter",
                TRANSMITTER,
                Vec::from_iter(&board.transmitter),
            ),
            ("lcd", DEVICE, Vec::from_iter(lcd)),
        ];
        let gpios = board.gpios.iter();
        let gpios = gpios.map(|(pin, line)| (&**pin, GPIO, vec![&line.controller]));
        let mut wrong = Vec::new();
        for (key, kind, labels) in lists.into_iter().chain(gpios) {
            let whys = labels.into_iter().filter_map(|it| self.blame(it, kind));
            wrong.extend(whys.map(|why| format!("{key}: {why}")));
        }
        ensure!(wrong.is_empty(), "{}", wrong.join("\n"));
        Ok(())
    }

    /// The label of the device that has this endpoint or port, if it has one.
    pub fn device_with(&self, part: &Label) -> Option<Label> {
        device_of(self.node_of(part)?)?.label()?.parse().ok()
    }

    pub(super) fn node_of(&self, label: &Label) -> Option<Node<'_>> {
        let mut all = self.labelled_nodes();
        all.find(|it| it.0 == label.name()).map(|it| it.1)
    }

    fn blame(&self, label: &Label, kind: Kind) -> Option<String> {
        let why = match self.node_of(label) {
            Some(node) if (kind.fits)(node) || !kind.is_sure => return None,
            Some(node) => format!("{label} is {}, and not {}", node.path(), kind.name),
            None => format!("the tree has no label {label}"),
        };
        let wanted = label.name().to_ascii_lowercase();
        let likeness = |it: &str| strsim::jaro_winkler(&it.to_ascii_lowercase(), &wanted);
        let fitting = self.labelled_nodes().filter(|it| (kind.fits)(it.1));
        let mut near: Vec<_> = fitting.map(|it| (likeness(it.0), it.0)).collect();
        near.sort_by(|a, b| b.0.total_cmp(&a.0));
        let near = near.iter().take(MOST_SUGGESTED);
        let near: Vec<_> = near.map(|it| it.1.escape_debug().to_string()).collect();
        Some(match near.is_empty() {
            true => format!("{why}; it has no label for {}", kind.name),
            false => format!(
                "{why}; the nearest for {} are {}",
                kind.name,
                near.join(", ")
            ),
        })
    }
}
