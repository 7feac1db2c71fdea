// SPDX-License-Identifier: MIT OR GPL-2.0

//! Lets the driver's own judgement of a board's wiring read this tree.

use super::Node;
use panel_spec::wiring;
use std::{ffi::CStr, fmt};

impl wiring::Node for Node<'_> {
    fn has(&self, property: &CStr) -> bool {
        Node::has(*self, &property.to_string_lossy())
    }

    fn is_compatible(&self, name: &CStr) -> bool {
        let mut names = self.strings("compatible");
        names.any(|it| it.as_bytes().eq_ignore_ascii_case(name.to_bytes()))
    }

    fn is_okay(&self) -> bool {
        self.string("status")
            .is_none_or(|it| ["okay", "ok"].contains(&it))
    }

    fn target(&self, property: &CStr) -> Option<Self> {
        Node::target(*self, &property.to_string_lossy())
    }

    fn parent(&self) -> Option<Self> {
        Node::parent(*self)
    }

    fn child(&self, name: &CStr) -> Option<Self> {
        Node::children(*self).find(|it| it.is_named(&name.to_string_lossy()))
    }

    fn children(&self) -> impl Iterator<Item = Self> {
        Node::children(*self)
    }

    fn consumers(&self) -> impl Iterator<Item = Self> {
        self.tree().nodes().filter(|node| {
            let mut names = node.property_names();
            names.any(|it| it.ends_with("-supply") && Node::target(*node, it) == Some(*self))
        })
    }
}

/// Prints its label with a `&` if it has one, and else its path.
impl fmt::Display for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.label() {
            Some(label) => write!(f, "&{}", label.escape_debug()),
            None => f.write_str(&self.path()),
        }
    }
}
