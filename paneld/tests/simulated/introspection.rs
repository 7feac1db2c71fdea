// SPDX-License-Identifier: MIT OR GPL-2.0

use crate::rig::*;
use roxmltree::{Document, Node, ParsingOptions};
use std::{collections::BTreeSet, fs};

#[tokio::test]
async fn the_documented_xml_is_what_the_daemon_serves() -> Result<()> {
    let mut documented = BTreeSet::new();
    for file in fs::read_dir(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../dbus-interfaces/xml"
    ))? {
        documented.extend(members(&fs::read_to_string(file?.path())?)?);
    }
    let mut served = BTreeSet::new();
    for (model, functions) in [
        ("v500hj1-pe8", &[][..]),
        ("v580hk1-le6", &["LocalDimming1"]),
        ("v580dj4-qe1", &[]),
        ("v400dj1-ks5", &["LocalDimming1"]),
        ("va00dk1-qs1", &["Vcom1", "Stereo1", "BurnIn1"]),
    ] {
        let rig = Rig::new(model).await?;
        let _paneld = rig.start().await?;
        let xml = rig.panel.inner().introspect().await?;
        for name in ["LocalDimming1", "Vcom1", "Stereo1", "BurnIn1"] {
            assert_eq!(
                xml.contains(name),
                functions.contains(&name),
                "{model}: {name}"
            );
        }
        served.extend(members(&xml)?);
        let idle: paneld_interfaces::Idle1Proxy<'_> = proxy(&rig.bus).await?;
        served.extend(members(&idle.inner().introspect().await?)?);
    }
    assert_eq!(served, documented);
    assert!(documented.iter().any(|member| member.contains("name=Fade")));
    Ok(())
}

/// Each member of our interfaces, with its attributes, arguments and annotations.
fn members(xml: &str) -> Result<BTreeSet<String>> {
    let options = ParsingOptions {
        allow_dtd: true,
        ..Default::default()
    };
    let document = Document::parse_with_options(xml.trim_start(), options)?;
    let ours = |node: &Node| {
        node.attribute("name")
            .is_some_and(|name| name.starts_with("org.paneld."))
    };
    let interfaces = document.root_element().children().filter(ours);
    let members = interfaces.flat_map(|interface| interface.children().filter(Node::is_element));
    Ok(members
        .map(|member| {
            format!(
                "{:?} {}",
                member.parent().unwrap().attribute("name"),
                describe(member)
            )
        })
        .collect())
}

fn describe(node: Node) -> String {
    let attributes: BTreeSet<_> = node
        .attributes()
        .map(|it| format!("{}={}", it.name(), it.value()))
        .collect();
    let children: Vec<_> = node
        .children()
        .filter(Node::is_element)
        .map(describe)
        .collect();
    format!(
        "{} {attributes:?} ({})",
        node.tag_name().name(),
        children.join(", ")
    )
}
