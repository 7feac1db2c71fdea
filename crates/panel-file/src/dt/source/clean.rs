// SPDX-License-Identifier: MIT OR GPL-2.0

//! Takes out comments, and what a web page, a mail or a patch has added.

use super::{preprocess::branch_of, value::string_length};

/// It stands where a patch goes on at another place of its file.
pub(super) const NEXT_HUNK: &str = "/next-hunk/";

const REPLACEMENTS: [(&str, &str); 7] = [
    ("&lt;", "<"),
    ("&gt;", ">"),
    ("&quot;", "\""),
    ("&amp;", "&"),
    ("&nbsp;", " "),
    ("\u{201c}", "\""),
    ("\u{201d}", "\""),
];

pub(super) fn clean(text: &str) -> String {
    let text = text.replace(|it| branch_of(it).is_some(), " ");
    let text = REPLACEMENTS
        .iter()
        .fold(text, |text, (old, new)| text.replace(old, new));
    without_comments(&as_patched(&without_margin(&text)))
}

/// Drops a mail's `>`, and a listing's line numbers.
fn without_margin(text: &str) -> Vec<&str> {
    let is_numbered = |line: &&str| {
        line.trim_start()
            .starts_with(|it: char| it.is_ascii_digit())
    };
    let lines = || text.lines().filter(|line| !line.trim().is_empty());
    let has_numbers = lines().filter(is_numbered).count() * 10 > lines().count() * 9;
    let bare = text.lines().map(|mut line| {
        while let Some(rest) = line
            .strip_prefix('>')
            .filter(|rest| !rest.trim_start().starts_with([';', ',']))
        {
            line = rest.strip_prefix(' ').unwrap_or(rest);
        }
        match has_numbers {
            true => line
                .trim_start()
                .trim_start_matches(|it: char| it.is_ascii_digit() || it == '.' || it == ':'),
            false => line,
        }
    });
    bare.collect()
}

/// The lines of a patch as they are after it. Any other text stays as it is.
fn as_patched(lines: &[&str]) -> String {
    // A forum may have indented all of it.
    let is_marked =
        |it: &str| it.starts_with("@@ ") || (it.starts_with(['+', '-']) && it.contains(" = "));
    let marked = lines.iter().find(|it| is_marked(it.trim_start()));
    let indent = marked.map_or("", |it| &it[..it.len() - it.trim_start().len()]);
    let lines: Vec<_> = lines
        .iter()
        .map(|it| it.strip_prefix(indent).unwrap_or(it))
        .collect();
    let is_change = |line: &&str| line.starts_with(['+', '-']) && line.trim_end().ends_with(';');
    let is_patch = lines
        .iter()
        .any(|it| it.starts_with("@@ ") || is_change(it));
    let mut text = String::new();
    for line in lines {
        match line.split_at_checked(1).filter(|_| is_patch) {
            Some(("-", _)) => {}
            Some(("+", rest)) if rest.starts_with("++ ") => {}
            Some(("+", rest)) => text += rest,
            Some(("@", _)) => text.extend([";", NEXT_HUNK, ";"]),
            _ => text += line,
        }
        text.push('\n');
    }
    text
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
            [b'"', ..] => (string_length(rest), &rest[..string_length(rest)]),
            _ => (1, "/"),
        };
        kept += stands_for;
        rest = &rest[length..];
    }
    kept + rest
}
