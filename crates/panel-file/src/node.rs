// SPDX-License-Identifier: MIT OR GPL-2.0

//! Device-tree source.

use panel_spec::{Framing, Mode, Panel, Polarity, Syncs, Timing};
use std::fmt::{self, Display};

/// The source of an overlay, under these lines of comment.
pub fn overlay_source(comments: &[impl AsRef<str>], fragments: &[Node]) -> String {
    let comment = |line: &str| format!("// {line}").trim_end().to_owned() + "\n";
    let head: String = comments.iter().map(|it| comment(it.as_ref())).collect();
    let fragments: Vec<_> = fragments.iter().map(Node::to_string).collect();
    format!("{head}\n/dts-v1/;\n/plugin/;\n\n{}", fragments.join("\n"))
}

/// The source of a `panel-timing` node for one of the panel's modes.
pub fn panel_timing(panel: &Panel, mode: &Mode) -> String {
    let syncs = panel.framing(mode.row).syncs;
    Node::of_timing("panel-timing", &mode.timing, syncs).to_string()
}

/// A node in device-tree source. A property with no values is left out.
pub struct Node {
    name: String,
    properties: Vec<String>,
    pub children: Vec<Node>,
}

impl Node {
    pub fn new(name: &str) -> Self {
        Self {
            name: name.into(),
            properties: Vec::new(),
            children: Vec::new(),
        }
    }

    /// In the form of Linux's `panel-timing`.
    pub fn of_timing(name: &str, timing: &Timing, syncs: Syncs) -> Self {
        let mut node = Self::new(name);
        node.cells("clock-frequency", [u64::from(timing.clock_khz) * 1000]);
        let axes = [
            ("hactive", timing.horizontal()),
            ("vactive", timing.vertical()),
        ];
        for ((active, ends), parts) in axes.into_iter().zip(Framing::PARTS) {
            node.cells(active, [ends[0]]);
            for (part, pair) in parts.into_iter().zip(ends.windows(2)) {
                node.cells(part, [pair[1] - pair[0]]);
            }
        }
        for (name, polarity) in syncs.iter() {
            let level = u8::from(polarity == Polarity::High);
            node.cells(&format!("{name}-active"), [level]);
        }
        node.cells("de-active", [1]);
        node
    }

    pub fn child(&mut self, child: Node) {
        self.children.push(child);
    }

    /// The child called `name`, which is added if it is new.
    pub fn child_named(&mut self, name: &str) -> &mut Node {
        let index = self.children.iter().position(|it| it.name == name);
        let index = index.unwrap_or_else(|| {
            self.children.push(Node::new(name));
            self.children.len() - 1
        });
        &mut self.children[index]
    }

    pub fn flag(&mut self, name: &str, set: bool) {
        self.properties.extend(set.then(|| name.into()));
    }

    pub fn cells(&mut self, name: &str, cells: impl IntoIterator<Item = impl Display>) {
        let cells: Vec<_> = cells.into_iter().map(|cell| cell.to_string()).collect();
        self.flag(
            &format!("{name} = <{}>", cells.join(" ")),
            !cells.is_empty(),
        );
    }

    /// Anything but the plainest characters is escaped, so that it stays text through `cpp` too.
    pub fn strings<'a>(&mut self, name: &str, strings: impl IntoIterator<Item = &'a str>) {
        let escape = |byte: u8| match byte.is_ascii_alphanumeric() || b" -_,./+()".contains(&byte) {
            true => char::from(byte).to_string(),
            false => format!("\\{byte:03o}"),
        };
        let quote = |text: &str| format!("\"{}\"", text.bytes().map(escape).collect::<String>());
        let strings: Vec<_> = strings.into_iter().map(quote).collect();
        self.flag(
            &format!("{name} = {}", strings.join(", ")),
            !strings.is_empty(),
        );
    }
}

impl Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let properties: String = self.properties.iter().flat_map(|it| [it, ";\n"]).collect();
        let blocks = [properties]
            .into_iter()
            .chain(self.children.iter().map(Node::to_string));
        let blocks: Vec<_> = blocks.filter(|block| !block.is_empty()).collect();
        writeln!(f, "{} {{", self.name)?;
        for line in blocks.join("\n").lines() {
            writeln!(f, "{}{line}", if line.is_empty() { "" } else { "\t" })?;
        }
        writeln!(f, "}};")
    }
}
