// SPDX-License-Identifier: MIT OR GPL-2.0

//! Takes out comments, the preprocessor's lines, and what a web page or a patch has added.

use std::collections::HashMap;

/// It starts each line that is inside an `#if`, whose outcome is not known.
pub const CONDITIONAL: char = '\u{1}';

const REPLACEMENTS: [(&str, &str); 8] = [
    ("&lt;", "<"),
    ("&gt;", ">"),
    ("&quot;", "\""),
    ("&amp;", "&"),
    ("&nbsp;", " "),
    ("\u{201c}", "\""),
    ("\u{201d}", "\""),
    ("\u{1}", " "),
];

/// A macro that is defined twice has no value.
pub type Macros = HashMap<String, Option<String>>;

pub struct Cleaned {
    pub text: String,
    pub macros: Macros,
}

pub fn clean(text: &str) -> Cleaned {
    let text = REPLACEMENTS
        .iter()
        .fold(text.to_owned(), |text, (old, new)| text.replace(old, new));
    let mut cleaned = Cleaned {
        text: String::new(),
        macros: Macros::new(),
    };
    // Whether each open `#if` is taken, if that is known.
    let mut branches: Vec<Option<bool>> = Vec::new();
    for line in without_comments(&without_margin(&text)).lines() {
        let directive = line
            .trim_start()
            .strip_prefix('#')
            .unwrap_or_default()
            .trim();
        let (word, rest) = directive
            .split_once(char::is_whitespace)
            .unwrap_or((directive, ""));
        let outer = branches.last().copied().unwrap_or(Some(true));
        match (word, rest.trim()) {
            ("if" | "ifdef" | "ifndef", _) if outer == Some(false) => {
                branches.extend([outer, outer])
            }
            ("if", "0") => branches.extend([outer, Some(false)]),
            ("if", "1") => branches.extend([Some(false), outer]),
            ("if" | "ifdef" | "ifndef", _) => branches.extend([None, None]),
            ("elif", _) => branches.iter_mut().rev().take(2).for_each(|it| *it = None),
            ("else", _) => {
                if let [.., other, this] = &mut branches[..] {
                    *this = *other;
                }
            }
            ("endif", _) => branches.truncate(branches.len().saturating_sub(2)),
            _ if outer == Some(false) => {}
            ("define", definition) => cleaned.define(definition),
            ("include" | "undef", _) => {}
            _ => {
                cleaned.text.extend(outer.is_none().then_some(CONDITIONAL));
                cleaned.text.extend([line, "\n"]);
            }
        }
    }
    cleaned
}

impl Cleaned {
    fn define(&mut self, definition: &str) {
        if let Some((name, body)) = definition.split_once(char::is_whitespace) {
            let body = Some(body.trim().to_owned());
            let known = self.macros.entry(name.into()).or_insert(body.clone());
            *known = body.filter(|body| known.as_ref() == Some(body));
        }
    }
}

/// Drops a mail's `>`, a listing's line numbers, a patch's `+`, and the lines that a patch removes.
fn without_margin(text: &str) -> String {
    let is_patch = text
        .lines()
        .any(|line| line.starts_with('+') && line.ends_with(';'));
    let is_numbered = |line: &&str| {
        line.trim_start()
            .starts_with(|it: char| it.is_ascii_digit())
    };
    let lines = || text.lines().filter(|line| !line.trim().is_empty());
    let has_numbers = lines().filter(is_numbered).count() * 10 > lines().count() * 9;
    let kept = text.lines().filter_map(|mut line| {
        while let Some(rest) = line
            .strip_prefix('>')
            .filter(|rest| !rest.starts_with([';', ',']))
        {
            line = rest.trim_start();
        }
        if has_numbers {
            line = line
                .trim_start()
                .trim_start_matches(|it: char| it.is_ascii_digit() || it == '.' || it == ':');
        }
        match line.split_at_checked(1) {
            Some(("-" | "@", _)) if is_patch => None,
            Some(("+", rest)) if is_patch => Some(rest),
            _ => Some(line),
        }
    });
    kept.flat_map(|line| [line, "\n"]).collect()
}

fn without_comments(text: &str) -> String {
    let (mut kept, mut rest) = (String::new(), text);
    while let Some(at) = rest.find(['/', '"']) {
        kept += &rest[..at];
        rest = &rest[at..];
        let end = |from: usize, mark: &str| {
            rest[from..]
                .find(mark)
                .map_or(rest.len(), |it| from + it + mark.len())
        };
        let (length, stands_for) = match rest.as_bytes() {
            [b'/', b'*', ..] => (end(2, "*/"), " "),
            [b'/', b'/', ..] => (end(2, "\n"), "\n"),
            [b'"', ..] => {
                let length = rest[1..].find(['"', '\n']).map_or(rest.len(), |it| it + 2);
                (length, &rest[..length])
            }
            _ => (1, "/"),
        };
        kept += stands_for;
        rest = &rest[length..];
    }
    kept + rest
}
