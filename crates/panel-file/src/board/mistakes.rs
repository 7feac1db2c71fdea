// SPDX-License-Identifier: MIT OR GPL-2.0

//! What is wrong with a panel's wiring, as far as the tree alone shows.

use super::node::{device_of, endpoints, is_enabled, suppliers_of, PanelNode, Wire};
use crate::dt::Node;
use panel_spec::{
    panels,
    wiring::{self, Switch, VCC_ALWAYS_ON},
    Decimal, Panel, Range,
};

/// How many regulators in a row are followed, which ends a circle of them.
const LONGEST_CHAIN: usize = 8;

#[derive(Debug)]
pub struct Mistake {
    /// A word for its kind, which stays the same.
    pub code: &'static str,
    pub what: String,
    pub advice: &'static str,
}

pub(super) type Found = Option<(String, &'static str)>;
type Check<'a> = fn(PanelNode<'a>) -> Found;

impl<'a> PanelNode<'a> {
    pub fn mistakes(self) -> Vec<Mistake> {
        let checks: [(_, Check<'a>); 7] = [
            ("shared-vcc", Self::unswitched_vcc),
            ("wrong-voltage", Self::wrong_voltage),
            ("disabled-supplier", Self::disabled_supplier),
            ("shared-gpio", Self::shared_gpio),
            ("wrong-endpoint", Self::wrong_endpoint),
            ("disabled-transmitter", Self::disabled_transmitter),
            ("wrong-transmitter", Self::wrong_transmitter),
        ];
        let found = checks.into_iter().filter_map(|(code, check)| {
            check(self).map(|(what, advice)| Mistake { code, what, advice })
        });
        found.collect()
    }

    /// The regulator that `property` names, and each that feeds it.
    fn supplies(self, property: &str) -> impl Iterator<Item = Node<'a>> {
        let first = self.0.target(property);
        std::iter::successors(first, |it| it.target("vin-supply")).take(LONGEST_CHAIN)
    }

    fn unswitched_vcc(self) -> Found {
        let advice = "The driver must be able to switch Vcc off, or it cannot keep the power \
                      sequence. Give the panel a regulator of its own: `panelctl overlay --gpios \
                      VCC=LABEL:N` writes one. If the board has no switch, `--vcc-always-on` \
                      (innolux,vcc-always-on) keeps only the rules of the light and the mode.";
        let why = Switch::of(&self.0, c"power-supply").err()?;
        let is_admitted = wiring::Node::has(&self.0, VCC_ALWAYS_ON);
        (!is_admitted).then(|| (format!("Vcc's regulator {why}"), advice))
    }

    fn wrong_voltage(self) -> Found {
        let panel = self.panel().ok()?;
        let mv = |node: Node<'_>, name| Some(node.cell(name).ok()?? / 1000);
        type Takes = fn(&Panel) -> Option<Range<u32>>;
        let both: [(_, _, _, Takes); 2] = [
            ("Vcc", "power-supply", "vcc-volts", |it| it.supplies.vcc_mv),
            ("VBL", "vbl-supply", "vbl-volts", |it| it.supplies.vbl_mv),
        ];
        both.into_iter().find_map(|(supply, property, key, takes)| {
            let (least, most) = self.supplies(property).find_map(|it| {
                mv(it, "regulator-min-microvolt").zip(mv(it, "regulator-max-microvolt"))
            })?;
            let volts = |mv: u32| Decimal::new(mv.into(), 3);
            let known = panels::ALL.into_iter().filter_map(takes);
            let why = match takes(&panel) {
                Some(it) if least > it.max || most < it.min => {
                    format!("the panel takes {} to {} V", volts(it.min), volts(it.max))
                }
                None if known.map(|it| it.max).all(|max| least > max) => {
                    format!("no built-in panel takes so much, and the panel file has no {key}")
                }
                _ => return None,
            };
            let what = format!("{supply}'s regulator gives {} V, but {why}", volts(least));
            Some((what, "Measure the supply before you connect the panel."))
        })
    }

    /// The backlight and the regulators have suppliers of their own.
    fn disabled_supplier(self) -> Found {
        let mut users = vec![self.0];
        users.extend(self.0.target("backlight"));
        users.extend(
            self.supplies("power-supply")
                .chain(self.supplies("vbl-supply")),
        );
        let what = users.into_iter().find_map(|user| {
            let (property, node) = suppliers_of(user).find(|it| !is_enabled(it.1))?;
            let (property, user) = (property.escape_debug(), user.path());
            Some(format!(
                "{property} of {user} names {node}, which is disabled"
            ))
        });
        Some((
            what?,
            "Enable it, as `panelctl overlay --enable LABEL` does.",
        ))
    }

    fn shared_gpio(self) -> Found {
        let (wires, nodes) = (self.wires(), self.0.tree().nodes());
        for node in nodes.filter(|it| is_enabled(*it)) {
            for (property, controller, number) in gpios(node).chain(other_lines(node)) {
                let is_same = |it: &&Wire| {
                    (it.number, it.property == "pwms") == (number, property == "pwms")
                        && it.controller == controller.path()
                        && (&it.owner, &*it.property) != (&node.path(), property)
                };
                if let Some(wire) = wires.iter().find(is_same) {
                    let signal = wire.signal;
                    let what = format!(
                        "{signal} is on line {number} of {controller}, which is also the {} of {node}",
                        property.escape_debug()
                    );
                    return Some((what, "Choose another line, or disable the other node."));
                }
            }
        }
        None
    }

    fn wrong_endpoint(self) -> Found {
        let advice = "Each of the panel's endpoints and one free endpoint of the transmitter must \
                      name each other. Check which output is wired, and disable any other panel on it.";
        if let Some(lines) = self.0.child("requests") {
            let is_used = |node| gpios(node).any(|it| it.1 == lines);
            let mut nodes = self.0.tree().nodes().filter(|it| is_enabled(*it));
            let what = "no display driver's node names the request lines".to_owned();
            let advice = "Give it <&tv_requests 0 0> as its power GPIO, and <&tv_requests 1 0> as \
                          its backlight's.";
            return (!nodes.any(is_used)).then_some((what, advice));
        }
        let ends = endpoints(self.0);
        if ends.is_empty() {
            return Some(("the panel has no port and no request lines".into(), advice));
        }
        let what = ends.into_iter().find_map(|ours| {
            let Some(theirs) = ours.target("remote-endpoint") else {
                return Some(format!("{} has no remote-endpoint", ours.path()));
            };
            let rival = users(theirs, "remote-endpoint").find(|it| *it != ours);
            let why = match (theirs.target("remote-endpoint"), rival) {
                _ if !theirs.is_named("endpoint") => "is no endpoint".into(),
                (None, _) => "does not name the panel's in return".into(),
                (Some(other), _) if other != ours => format!("leads to {other}"),
                (_, Some(rival)) => format!("is connected to {} too", rival.path()),
                _ => return None,
            };
            Some(format!("the panel's endpoint names {theirs}, which {why}"))
        });
        Some((what?, advice))
    }

    fn disabled_transmitter(self) -> Found {
        let ends = endpoints(self.0).into_iter();
        let mut theirs = ends.filter_map(|it| it.target("remote-endpoint"));
        let end = theirs.find(|it| !is_enabled(*it))?;
        let disabled = end.ancestors().filter(|it| !is_enabled(*it)).last();
        let what = format!(
            "the transmitter {} is disabled",
            disabled.or(device_of(end))?
        );
        Some((
            what,
            "Enable it, as `panelctl overlay --enable LABEL` does.",
        ))
    }
}

/// The enabled nodes that name `target` in `property`.
fn users<'a>(target: Node<'a>, property: &'a str) -> impl Iterator<Item = Node<'a>> {
    let nodes = target.tree().nodes();
    nodes.filter(move |node| node.target(property) == Some(target) && is_enabled(*node))
}

/// The PWMs that a node takes, and the lines that interrupt it, in the form of [`gpios`].
fn other_lines(node: Node<'_>) -> impl Iterator<Item = (&str, Node<'_>, u32)> {
    let lists = [
        ("pwms", "#pwm-cells"),
        ("interrupts-extended", "#interrupt-cells"),
    ];
    let listed = lists.into_iter().flat_map(move |(property, size)| {
        let lines = node.specifiers(property, size).into_iter();
        lines.filter_map(move |(controller, cells)| Some((property, controller, *cells.first()?)))
    });
    let own = node
        .target("interrupt-parent")
        .zip(node.cell("interrupts").ok().flatten());
    listed.chain(own.map(|(controller, line)| ("interrupts", controller, line)))
}

/// Each GPIO that a node takes: the property, the controller and the line.
fn gpios(node: Node<'_>) -> impl Iterator<Item = (&str, Node<'_>, u32)> {
    let is_gpio = |it: &&str| {
        let last = it.rsplit(['-', ',']).next();
        matches!(last, Some("gpio" | "gpios")) && !it.ends_with("nr-gpios")
    };
    let names = node.property_names().filter(is_gpio);
    names.flat_map(move |property| {
        // A hog's lines are those of the controller above it, which it does not name.
        let lines = match node.parent().filter(|_| node.has("gpio-hog")) {
            Some(controller) => {
                let cells = node.cells(property).ok().flatten().unwrap_or_default();
                let pairs = cells.chunks(2).map(|it| (controller, it.to_vec()));
                pairs.collect()
            }
            None => node.specifiers(property, "#gpio-cells"),
        };
        let lines = lines.into_iter();
        lines.filter_map(move |(controller, cells)| Some((property, controller, *cells.first()?)))
    })
}
