// SPDX-License-Identifier: MIT OR GPL-2.0

//! Makes a manual page for each D-Bus interface, from its documented XML.

use anyhow::{Context, Result};
use roxmltree::{Document, Node, ParsingOptions};
use std::{fs, path::Path};
use virtual_tv::repository;

pub(crate) fn write_interface_pages(dir: &Path) -> Result<()> {
    fs::create_dir_all(dir)?;
    for file in fs::read_dir(repository().join("dbus-interfaces/xml"))? {
        let xml = fs::read_to_string(file?.path())?;
        let options = ParsingOptions {
            allow_dtd: true,
            ..Default::default()
        };
        let document = Document::parse_with_options(&xml, options)?;
        let interface = document
            .root_element()
            .first_element_child()
            .context("no interface")?;
        fs::write(
            dir.join(format!("{}.5", attribute(interface, "name"))),
            page(interface),
        )?;
    }
    Ok(())
}

fn page(interface: Node<'_, '_>) -> String {
    let (name, version) = (attribute(interface, "name"), env!("CARGO_PKG_VERSION"));
    let mut page = format!(
        ".TH {name} 5 \"\" \"paneld {version}\"\n.SH NAME\n{name} \\- D-Bus interface of paneld\n"
    );
    page += &format!(".SH DESCRIPTION\n{}\n", comment_before(interface));
    let object = interface.parent().and_then(|it| it.attribute("name"));
    let object = object.unwrap_or("/org/paneld/Paneld1/panel0 and up");
    page += &format!(".PP\nIt is on {object}, of the service org.paneld.Paneld1.\n.SH MEMBERS\n");
    for member in interface.children().filter(Node::is_element) {
        let arguments = member.children().filter(|it| it.has_tag_name("arg"));
        let describe = |it| {
            ["direction", "type", "name"]
                .map(|key| attribute(it, key))
                .join(" ")
        };
        let signature = match member.has_tag_name("method") {
            true => format!(
                "({})",
                arguments.map(describe).collect::<Vec<_>>().join(", ")
            ),
            false => format!(
                ": {}, {}",
                attribute(member, "type"),
                attribute(member, "access")
            ),
        };
        let (name, comment) = (attribute(member, "name"), comment_before(member));
        page += &format!(".TP\n\\fB{name}\\fR{signature}\n{comment}\n");
    }
    page + ".SH SEE ALSO\n.BR paneld (8),\n.BR busctl (1)\n"
}

fn attribute<'a>(node: Node<'a, '_>, name: &str) -> &'a str {
    node.attribute(name).unwrap_or_default()
}

/// As one line of roff.
fn comment_before(node: Node<'_, '_>) -> String {
    let before = node.prev_siblings().skip(1).find(|it| !it.is_text());
    let text = before
        .filter(Node::is_comment)
        .and_then(|it| it.text())
        .unwrap_or_default();
    format!(
        "\\&{}",
        text.split_whitespace()
            .collect::<Vec<_>>()
            .join(" ")
            .replace('\\', "\\e")
    )
}
