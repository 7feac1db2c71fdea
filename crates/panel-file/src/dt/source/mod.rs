// SPDX-License-Identifier: MIT OR GPL-2.0

//! Reads device-tree source with no compiler and none of its includes.
//!
//! It may be a fragment from a forum, so braces need not balance, and what is no statement is
//! passed over. A value that cannot be worked out is kept as unknown, and matters only if it is used.

mod clean;
mod preprocess;
mod value;

pub(crate) use value::evaluate;

use super::{node::HIDDEN, Tree, Value};
use anyhow::{ensure, Result};
use preprocess::branch_of;

/// Each `&label {` could start at the root again, so the tree's depth does not bound this.
const MOST_OPEN: usize = 1000;

impl Tree {
    pub fn from_source(text: &str) -> Result<Self> {
        let text = preprocess::preprocess(&clean::clean(text))?;
        let mut parser = Parser {
            tree: Self::new(),
            open: Vec::new(),
            branch: 0,
            hunks: 0,
        };
        let mut rest = text.as_str();
        while !rest.is_empty() {
            let (statement, end, after) = next_statement(rest);
            let (statement, branch) = parser.unmark(statement);
            match end {
                Some('{') => parser.open_node(&statement)?,
                _ if statement.trim() == clean::NEXT_HUNK => parser.next_hunk()?,
                _ => parser.take(&statement, branch),
            }
            if end == Some('}') {
                parser.open.pop();
            }
            rest = after;
        }
        parser.tree.apply_fragments()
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

/// The include or the macro with arguments that `word` is, which may stand for any properties.
fn hidden_by(word: &str) -> Option<String> {
    let is_macro = |it: &&str| {
        it.len() > 2
            && it
                .bytes()
                .all(|it| matches!(it, b'A'..=b'Z' | b'0'..=b'9' | b'_'))
    };
    let name = word.split_once('(').map(|it| it.0).filter(is_macro);
    let include = word.starts_with("/include/").then(|| "an include".into());
    name.map(|it| format!("the macro {it}")).or(include)
}

struct Parser {
    tree: Tree,
    open: Vec<usize>,
    /// The branch of an `#if` that the text has reached.
    branch: u32,
    hunks: usize,
}

impl Parser {
    fn current(&self) -> usize {
        self.open.last().copied().unwrap_or(Tree::ROOT)
    }

    /// A statement without its marks, and the branch that all of it is in, if there is one.
    fn unmark(&mut self, statement: &str) -> (String, Option<u32>) {
        let (mut text, mut first, mut is_split) = (String::new(), None, false);
        for letter in statement.chars() {
            match branch_of(letter) {
                Some(branch) => self.branch = branch,
                None if letter.is_whitespace() => text.push(letter),
                None => {
                    is_split |= *first.get_or_insert(self.branch) != self.branch;
                    text.push(letter);
                }
            }
        }
        (text, (!is_split).then_some(first.unwrap_or(self.branch)))
    }

    /// A patch does not show which node its next hunk is in, so that gets one of its own.
    fn next_hunk(&mut self) -> Result<()> {
        self.hunks += 1;
        if self.hunks > 1 {
            let name = format!("hunk-{}", self.hunks);
            self.open = vec![self.tree.open(Tree::ROOT, &name)?];
        }
        Ok(())
    }

    fn open_node(&mut self, head: &str) -> Result<()> {
        let line = head.trim().lines().last().unwrap_or_default();
        let mut parts = line
            .rsplit(':')
            .map(|it| it.split_whitespace().last().unwrap_or_default());
        let (name, count) = (parts.next().unwrap_or_default(), self.tree.len());
        let node = match name.starts_with('&') || name == "/" {
            true => self.tree.open_named(name)?,
            false => self.tree.open(self.current(), name)?,
        };
        let own = self.tree.node(node).branch();
        if node >= count {
            self.tree.set_branch(node, self.branch);
        } else if own != 0 && own != self.branch {
            // It is here in trees that lack the branch which gave it its properties.
            self.tree.doubt(node);
            self.tree
                .set_branch(node, if self.branch == 0 { 0 } else { own });
        }
        self.tree
            .labels()
            .extend(parts.map(|label| (label.into(), node)));
        ensure!(
            self.open.len() < MOST_OPEN,
            "over {MOST_OPEN} braces are left open"
        );
        self.open.push(node);
        Ok(())
    }

    fn take(&mut self, mut statement: &str, branch: Option<u32>) {
        let node = self.current();
        let is_sure = branch.is_some_and(|it| it == 0 || it == self.tree.node(node).branch());
        while !statement.is_empty() {
            let (head, value) = statement.split_once('=').unwrap_or((statement, ""));
            // With a semicolon missing, the next property is in this one's value.
            let (value, next) = value::split_off_next(value);
            if let Some(what) = head.split_whitespace().find_map(hidden_by) {
                self.tree.set(node, HIDDEN, Value::Unknown(what));
            }
            let mut words = head.split_whitespace().rev();
            match (words.next(), words.next()) {
                (None, _) => {}
                (Some(name), Some("/delete-node/")) => self.delete(name, is_sure),
                (Some(name), Some("/delete-property/")) => match is_sure {
                    true => self.tree.unset(node, name),
                    false => self.tree.set(node, name, Value::Conditional),
                },
                // Such as `/dts-v1/`.
                (Some(name), _) if name.starts_with(['/', '"']) => {}
                (Some(name), _) => self
                    .tree
                    .set_if_sure(node, name, value::parse(value), is_sure),
            }
            statement = next;
        }
    }

    fn delete(&mut self, name: &str, is_sure: bool) {
        let node = match name.strip_prefix('&') {
            Some(label) => self.tree.labels().get(label).copied(),
            None => self
                .tree
                .node(self.current())
                .child(name)
                .map(|it| it.index()),
        };
        match node {
            Some(node) if is_sure => self.tree.remove(node),
            Some(node) => self.tree.doubt(node),
            None => {}
        }
    }
}
