// SPDX-License-Identifier: MIT OR GPL-2.0

//! Device-tree source.

use std::fmt::{self, Display};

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

    pub fn child(&mut self, child: Node) {
        self.children.push(child);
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
