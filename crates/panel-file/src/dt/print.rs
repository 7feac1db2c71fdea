// SPDX-License-Identifier: MIT OR GPL-2.0

//! Writes device-tree source that needs no preprocessor.

use super::{Cell, Node, Tree, Value};

impl Tree {
    /// Its fragments as an overlay, under these lines of comment.
    pub(crate) fn overlay_source(&self, comments: &[impl AsRef<str>]) -> String {
        let comment = |line: &str| format!("// {line}").trim_end().to_owned() + "\n";
        let head: String = comments.iter().map(|it| comment(it.as_ref())).collect();
        let fragments = self
            .named_fragments()
            .map(|(target, node)| node.source(&target));
        let fragments = fragments.collect::<Vec<_>>().join("\n");
        format!("{head}\n/dts-v1/;\n/plugin/;\n\n{fragments}")
    }
}

impl Node<'_> {
    /// The node and all that is in it, with `name` for its own.
    pub(crate) fn source(self, name: &str) -> String {
        let (properties, children) = self.as_written();
        // The kernel adds `name` to each node.
        let properties = properties.into_iter().filter(|it| it.0 != "name");
        let properties =
            properties.map(|(name, it)| format!("{}{};\n", name.escape_debug(), value(it)));
        let children = children
            .into_iter()
            .map(|it| it.source(&it.name().escape_debug().to_string()));
        let blocks = [properties.collect::<String>()].into_iter().chain(children);
        let blocks: Vec<_> = blocks.filter(|it| !it.is_empty()).collect();

        let label = self.label().map(|it| format!("{}: ", it.escape_debug()));
        let mut text = format!("{}{name} {{\n", label.unwrap_or_default());
        for line in blocks.join("\n").lines() {
            text.extend([if line.is_empty() { "" } else { "\t" }, line, "\n"]);
        }
        text + "};\n"
    }
}

/// What follows a property's name.
fn value(value: &Value) -> String {
    let cell = |cell: &Cell| match cell {
        Cell::Number(number) => number.to_string(),
        Cell::Hex(number) => format!("{number:#x}"),
        Cell::Reference(label) => format!("&{label}"),
        Cell::Gap => String::new(),
    };
    match value {
        Value::Bytes(bytes) => compiled(bytes),
        Value::Cells(cells) => format!(" = <{}>", join(cells.iter().map(cell), " ")),
        Value::Unknown(why) => format!(" /* {why} */"),
        Value::Conditional => " /* depends on an #if */".into(),
    }
}

/// Bytes do not say which type they have, so this takes the first that gives the same bytes.
fn compiled(bytes: &[u8]) -> String {
    let text = bytes
        .strip_suffix(&[0])
        .and_then(|it| std::str::from_utf8(it).ok());
    let is_string = |it: &str| !it.is_empty() && !it.contains(char::is_control);
    match text.filter(|it| it.split('\0').all(is_string)) {
        _ if bytes.is_empty() => String::new(),
        Some(text) => format!(" = {}", join(text.split('\0').map(quoted), ", ")),
        None if bytes.len() % 4 == 0 => {
            let cells = bytes.chunks_exact(4).filter_map(|it| it.try_into().ok());
            value(&Value::Cells(
                cells.map(|it| u32::from_be_bytes(it).into()).collect(),
            ))
        }
        None => format!(
            " = [{}]",
            join(bytes.iter().map(|it| format!("{it:02x}")), " ")
        ),
    }
}

/// Anything but the plainest characters is escaped, so that it stays text through `cpp` too.
fn quoted(text: &str) -> String {
    let escape = |byte: u8| match byte.is_ascii_alphanumeric() || b" -_,./+()".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("\\{byte:03o}"),
    };
    format!("\"{}\"", text.bytes().map(escape).collect::<String>())
}

fn join(parts: impl Iterator<Item = String>, between: &str) -> String {
    parts.collect::<Vec<_>>().join(between)
}
