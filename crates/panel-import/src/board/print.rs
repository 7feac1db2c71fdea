// SPDX-License-Identifier: MIT OR GPL-2.0

//! Prints compiled nodes, much as `dtc` would.

use super::PanelNode;
use crate::tree::Node;

impl PanelNode<'_> {
    /// The panel's node and each that it names, to be read by a person.
    pub fn source(self) -> String {
        let mut nodes = vec![self.0];
        let named = self.supplier_nodes().map(|it| it.1);
        for node in named.chain(self.transmitter_node()) {
            nodes.extend((!nodes.contains(&node)).then_some(node));
        }
        let print = |node: Node<'_>| lines(node, &node.path()).join("\n") + "\n";
        nodes.into_iter().map(print).collect()
    }
}

fn lines(node: Node<'_>, name: &str) -> Vec<String> {
    let property = |name: &str| {
        let value = node.bytes(name).map(Option::unwrap_or_default);
        let value = value.map_or_else(|why| format!(" /* {why} */"), value_of);
        format!("{}{value};", name.escape_debug())
    };
    // The kernel adds `name` to each node.
    let names = node.property_names().filter(|it| *it != "name");
    let children = node.children();
    let children = children.flat_map(|it| lines(it, &it.name().escape_debug().to_string()));
    let inside = names.map(property).chain(children);
    let inside = inside.map(|it| format!("\t{it}"));
    let head = [format!("{name} {{")].into_iter();
    head.chain(inside).chain(["};".into()]).collect()
}

/// A tree does not say which type a property has, so this guesses.
fn value_of(bytes: &[u8]) -> String {
    let strings = bytes
        .strip_suffix(&[0])
        .map(|it| it.split(|byte| *byte == 0));
    let is_text = |it: &[u8]| !it.is_empty() && it.iter().all(|byte| (b' '..=b'~').contains(byte));
    let join = |parts: Vec<String>, between| parts.join(between);
    match strings.filter(|all| all.clone().all(is_text)) {
        _ if bytes.is_empty() => String::new(),
        Some(all) => {
            let quoted = all.map(|it| format!("\"{}\"", it.escape_ascii()));
            format!(" = {}", join(quoted.collect(), ", "))
        }
        None if bytes.len() % 4 == 0 => {
            let cells = bytes.chunks_exact(4).filter_map(|it| it.try_into().ok());
            let cells = cells.map(|it| u32::from_be_bytes(it).to_string());
            format!(" = <{}>", join(cells.collect(), " "))
        }
        None => {
            let bytes = bytes.iter().map(|it| format!("{it:02x}"));
            format!(" = [{}]", join(bytes.collect(), " "))
        }
    }
}
