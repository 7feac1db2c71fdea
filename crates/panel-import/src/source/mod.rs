// SPDX-License-Identifier: MIT OR GPL-2.0

//! Reads device-tree source with no compiler and none of its includes.
//!
//! It may be a fragment from a forum, so braces need not balance, and what is no statement is
//! passed over. A value that cannot be worked out is kept as unknown, and matters only if it is used.

mod clean;
mod value;

use crate::tree::{Tree, Value};
use anyhow::Result;
use clean::{Cleaned, Macros, CONDITIONAL};

impl Tree {
    pub fn from_source(text: &str) -> Result<Self> {
        let Cleaned { text, macros } = clean::clean(text);
        let mut parser = Parser {
            tree: Self::new(),
            open: Vec::new(),
            macros,
        };
        let mut rest = text.as_str();
        while !rest.is_empty() {
            let (statement, end, after) = next_statement(rest);
            match end {
                Some('{') => parser.open_node(statement)?,
                Some('}') => {
                    parser.take(statement);
                    parser.open.pop();
                }
                _ => parser.take(statement),
            }
            rest = after;
        }
        Ok(parser.tree)
    }
}

/// The text up to the next brace or semicolon, that mark, and the rest.
fn next_statement(text: &str) -> (&str, Option<char>, &str) {
    let (mut quoted, mut in_path, mut before) = (false, false, ' ');
    for (at, mark) in text.char_indices() {
        match mark {
            '"' if before != '\\' => quoted = !quoted,
            // A stray quote or brace ends with its line.
            '\n' => (quoted, in_path) = (false, false),
            _ if quoted => {}
            '{' if before == '&' => in_path = true,
            '}' if in_path => in_path = false,
            '{' | '}' | ';' => return (&text[..at], Some(mark), &text[at + 1..]),
            _ => {}
        }
        before = mark;
    }
    (text, None, "")
}

struct Parser {
    tree: Tree,
    open: Vec<usize>,
    macros: Macros,
}

impl Parser {
    fn current(&self) -> usize {
        self.open.last().copied().unwrap_or(Tree::ROOT)
    }

    fn open_node(&mut self, head: &str) -> Result<()> {
        let head = head.replace(CONDITIONAL, " ");
        let line = head.trim().lines().last().unwrap_or_default();
        let mut parts = line
            .rsplit(':')
            .map(|it| it.split_whitespace().last().unwrap_or_default());
        let name = parts.next().unwrap_or_default();
        let node = if let Some(path) = name.strip_prefix("&{") {
            let mut names = path
                .trim_end_matches('}')
                .split('/')
                .filter(|it| !it.is_empty());
            names.try_fold(Tree::ROOT, |node, name| self.tree.open(node, name))?
        } else if let Some(label) = name.strip_prefix('&') {
            let known = self.tree.labels().get(label).copied();
            known.map_or_else(|| self.tree.open(Tree::ROOT, name), Ok)?
        } else if name == "/" {
            Tree::ROOT
        } else {
            self.tree.open(self.current(), name)?
        };
        self.tree
            .labels()
            .extend(parts.map(|label| (label.into(), node)));
        // Each `&label {` could start at the root again, so the tree's depth does not bound this.
        anyhow::ensure!(self.open.len() < 1000, "over 1000 braces are left open");
        self.open.push(node);
        Ok(())
    }

    fn take(&mut self, statement: &str) {
        let (node, is_conditional) = (self.current(), statement.contains(CONDITIONAL));
        let statement = statement.replace(CONDITIONAL, " ");
        let (head, value) = statement.split_once('=').unwrap_or((&statement, ""));
        let mut words = head.split_whitespace().rev();
        let Some(name) = words.next() else { return };
        match words.next() {
            Some("/delete-node/") => self.tree.remove(node, name),
            Some("/delete-property/") => drop(self.tree.properties(node).remove(name)),
            _ => {
                // With a semicolon missing, the next property is in this one's value.
                let (value, next) = value::split_off_next(value);
                let (mut value, properties) = (
                    value::parse(value, &self.macros),
                    self.tree.properties(node),
                );
                if is_conditional && properties.get(name).is_some_and(|old| *old != value) {
                    value = Value::Unknown(
                        "depends on an #if; compile the tree, and import the .dtb".into(),
                    );
                }
                properties.insert(name.into(), value);
                for line in next.lines() {
                    self.take(line);
                }
            }
        }
    }
}
