// SPDX-License-Identifier: MIT OR GPL-2.0

//! Does what `cpp` would, as far as that is known without the includes and the command line.
//!
//! Text under an `#if` of unknown outcome is kept, between marks that name its branch.

use super::value;
use anyhow::{ensure, Result};
use std::collections::HashMap;

/// A mark is this character plus the number of the branch that begins. Branch 0 is certain.
pub(super) const MARKS: u32 = 0xf_0000;
const MOST_BRANCHES: u32 = 0xfff0;
/// How deep macros may nest, and how much text they may add to a file.
const DEEPEST: usize = 32;
const MOST_ADDED: usize = 16 << 20;

pub(super) fn branch_of(mark: char) -> Option<u32> {
    u32::from(mark).checked_sub(MARKS)
}

/// What is known of a name.
#[derive(Clone, PartialEq)]
enum Macro {
    Text(String),
    Undefined,
    /// It is defined, but takes arguments.
    Function,
}

/// One `#if`, up to its `#endif`.
struct Block {
    /// Whether an earlier branch was taken, if that is known.
    was_taken: Option<bool>,
    /// The branch that the text is in, unless it is skipped.
    branch: Option<u32>,
}

#[derive(Default)]
struct Preprocessor {
    /// A name that is not here may have been defined elsewhere.
    macros: HashMap<String, Macro>,
    blocks: Vec<Block>,
    branches: u32,
    has_included: bool,
    added: usize,
}

/// `text` has no comments.
pub(super) fn preprocess(text: &str) -> Result<String> {
    let (mut this, mut done) = (Preprocessor::default(), String::new());
    let text = text.replace("\\\n", " ");
    let mut lines = text.lines().filter(|it| !it.trim().is_empty()).peekable();
    while let Some(line) = lines.next() {
        let before = this.branch();
        match directive(line) {
            Some((word, rest)) => {
                this.obey(word, rest, lines.peek().and_then(|it| directive(it)))?
            }
            None if before.is_some() => this.expand(line, &mut Vec::new(), &mut done)?,
            None => continue,
        }
        if before.is_some() && directive(line).is_some_and(|it| it.0 == "include") {
            done += ";/include/;";
        }
        let mark = this.branch().filter(|it| Some(*it) != before);
        done.extend(mark.and_then(|it| char::from_u32(MARKS + it)));
        done.push('\n');
    }
    Ok(done)
}

/// Properties such as `#address-cells` are none.
fn directive(line: &str) -> Option<(&str, &str)> {
    let text = line.trim_start().strip_prefix('#')?.trim_start();
    let (word, rest) = split_name(text);
    let words = "if ifdef ifndef elif elifdef elifndef else endif define undef include pragma error warning";
    let is_one = words.split(' ').any(|it| it == word) && !rest.starts_with(['-', ',']);
    is_one.then_some((word, rest.trim()))
}

fn split_name(text: &str) -> (&str, &str) {
    let end = text.find(|it: char| !it.is_ascii_alphanumeric() && it != '_');
    text.split_at(end.unwrap_or(text.len()))
}

impl Preprocessor {
    fn branch(&self) -> Option<u32> {
        self.blocks.last().map_or(Some(0), |it| it.branch)
    }

    fn obey(&mut self, word: &str, rest: &str, next: Option<(&str, &str)>) -> Result<()> {
        let (name, body) = split_name(rest);
        match (word, self.branch()) {
            ("if" | "ifdef" | "ifndef", _) => {
                let holds = match word {
                    "if" => self.holds(rest)?,
                    "ifdef" => self.is_defined(name),
                    _ => self
                        .is_defined(name)
                        .map(|it| !it)
                        .or(self.is_guard(name, next)),
                };
                self.enter(Some(false), holds)?;
            }
            ("elif" | "elifdef" | "elifndef" | "else", _) => {
                if let Some(block) = self.blocks.pop() {
                    let holds = match word {
                        "else" => Some(true),
                        "elif" => self.holds(rest)?,
                        _ => self.is_defined(name).map(|it| it == (word == "elifdef")),
                    };
                    self.enter(block.was_taken, holds)?;
                }
            }
            ("endif", _) => drop(self.blocks.pop()),
            ("include", _) => self.has_included = true,
            ("define" | "undef", Some(branch)) => {
                let new = match word {
                    "undef" => Macro::Undefined,
                    _ if body.starts_with('(') => Macro::Function,
                    _ => Macro::Text(body.trim().into()),
                };
                match branch == 0 || self.macros.get(name) == Some(&new) {
                    true => self.macros.insert(name.into(), new),
                    false => self.macros.remove(name),
                };
            }
            _ => {}
        }
        Ok(())
    }

    fn enter(&mut self, was_taken: Option<bool>, holds: Option<bool>) -> Result<()> {
        let branch = match (was_taken, holds, self.branch()) {
            (Some(true), ..) | (_, Some(false), _) | (.., None) => None,
            (Some(false), Some(true), outer) => outer,
            _ => {
                self.branches += 1;
                ensure!(
                    self.branches < MOST_BRANCHES,
                    "the source has too many #ifs"
                );
                Some(self.branches)
            }
        };
        let was_taken = match (was_taken, holds) {
            (Some(true), _) | (_, Some(true)) => Some(true),
            (_, holds) => was_taken.and(holds),
        };
        self.blocks.push(Block { was_taken, branch });
        Ok(())
    }

    fn is_defined(&self, name: &str) -> Option<bool> {
        self.macros.get(name).map(|it| *it != Macro::Undefined)
    }

    /// A header's guard is taken, and so is a default that no include can have set.
    fn is_guard(&self, name: &str, next: Option<(&str, &str)>) -> Option<bool> {
        let (defined, body) = split_name(next.filter(|it| it.0 == "define")?.1);
        (defined == name && (body.is_empty() || !self.has_included)).then_some(true)
    }

    fn holds(&mut self, condition: &str) -> Result<Option<bool>> {
        let mut parts = condition.split("defined");
        let mut plain = parts.next().unwrap_or_default().to_owned();
        for part in parts {
            let inside = part.trim_start().strip_prefix('(');
            let (name, rest) = split_name(inside.unwrap_or(part).trim_start());
            let Some(is_defined) = self.is_defined(name) else {
                return Ok(None);
            };
            let bracket = if inside.is_some() { "(" } else { "" };
            plain += &format!("{bracket}{} {rest}", u8::from(is_defined));
        }
        let mut expanded = String::new();
        self.expand(&plain, &mut Vec::new(), &mut expanded)?;
        Ok(value::evaluate(&expanded).map(|it| it != 0))
    }

    /// Puts each macro's text in its place. One that is `open` stands for itself.
    fn expand(&mut self, mut text: &str, open: &mut Vec<String>, done: &mut String) -> Result<()> {
        while let Some(first) = text.chars().next() {
            let (word, rest) = match split_name(text) {
                _ if first == '"' => text.split_at(value::string_length(text)),
                ("", _) => text.split_at(first.len_utf8()),
                name => name,
            };
            match self.macros.get(word) {
                Some(Macro::Text(body)) if !open.iter().any(|it| it == word) => {
                    let body = body.clone();
                    self.added += body.len() + 1;
                    ensure!(
                        open.len() < DEEPEST && self.added < MOST_ADDED,
                        "its macros nest too deeply, or give over {} MiB",
                        MOST_ADDED >> 20
                    );
                    open.push(word.into());
                    self.expand(&body, open, done)?;
                    open.pop();
                }
                _ => *done += word,
            }
            text = rest;
        }
        Ok(())
    }
}
