// SPDX-License-Identifier: MIT OR GPL-2.0

//! Works out a property's value, as the compiler would.

use super::clean::Macros;
use crate::tree::Value;

/// How many brackets and macros one value may have, which bounds the time and the stack.
const MOST_STEPS: u32 = 200;

/// Rockchip's trees name the mapping by these, from Linux's `media-bus-format.h`.
const BUS_FORMATS: [(&str, u32); 3] = [
    ("MEDIA_BUS_FMT_RGB666_1X7X3_SPWG", 0x1010),
    ("MEDIA_BUS_FMT_RGB888_1X7X4_SPWG", 0x1011),
    ("MEDIA_BUS_FMT_RGB888_1X7X4_JEIDA", 0x1012),
];

/// From the loosest to the tightest.
const OPERATORS: [&[&str]; 5] = [&["|"], &["&"], &["<<", ">>"], &["+", "-"], &["*", "/", "%"]];

/// Splits `text` before a later line that is a property of its own.
pub fn split_off_next(text: &str) -> (&str, &str) {
    let ends = text.match_indices('\n').map(|(at, _)| at);
    let mut ends = ends.filter(|at| {
        text[..*at]
            .trim_end_matches([' ', '\t'])
            .ends_with(['>', '"'])
    });
    text.split_at(
        ends.next()
            .filter(|at| text[*at..].contains('='))
            .unwrap_or(text.len()),
    )
}

pub fn parse(text: &str, macros: &Macros) -> Value {
    let mut reader = Reader {
        rest: text,
        macros,
        steps: 0,
    };
    reader.bytes().map_or_else(
        || {
            let text: String = text.split_whitespace().collect::<Vec<_>>().join(" ").chars().take(60).collect();
            Value::Unknown(format!("is {text:?}, which is no plain value; if it needs an include, compile the tree and import the .dtb"))
        },
        Value::Bytes,
    )
}

struct Reader<'a> {
    rest: &'a str,
    macros: &'a Macros,
    steps: u32,
}

impl Reader<'_> {
    fn bytes(&mut self) -> Option<Vec<u8>> {
        let mut bytes = Vec::new();
        loop {
            if self.eat("\"") {
                let (string, rest) = self.rest.split_once('"')?;
                bytes.extend(string.bytes().chain([0]));
                self.rest = rest;
            } else if self.eat("<") {
                while !self.eat(">") {
                    bytes.extend(u32::try_from(self.operand()?).ok()?.to_be_bytes());
                }
            } else if !self.eat(",") {
                return self.rest.is_empty().then_some(bytes);
            }
        }
    }

    fn eat(&mut self, mark: &str) -> bool {
        self.rest = self.rest.trim_start();
        self.rest
            .strip_prefix(mark)
            .map(|rest| self.rest = rest)
            .is_some()
    }

    fn expression(&mut self, level: usize) -> Option<u64> {
        let Some(operators) = OPERATORS.get(level) else {
            return self.operand();
        };
        let mut left = self.expression(level + 1)?;
        while let Some(operator) = operators.iter().find(|it| self.eat(it)) {
            let right = self.expression(level + 1)?;
            left = match *operator {
                "|" => left | right,
                "&" => left & right,
                "<<" => left.checked_shl(right.try_into().ok()?)?,
                ">>" => left.checked_shr(right.try_into().ok()?)?,
                "+" => left.checked_add(right)?,
                "-" => left.checked_sub(right)?,
                "*" => left.checked_mul(right)?,
                "/" => left.checked_div(right)?,
                _ => left.checked_rem(right)?,
            };
        }
        Some(left)
    }

    fn operand(&mut self) -> Option<u64> {
        if self.eat("(") {
            self.step()?;
            return self.expression(0).filter(|_| self.eat(")"));
        }
        let end = self
            .rest
            .find(|it: char| !it.is_ascii_alphanumeric() && it != '_');
        let (word, rest) = self.rest.split_at(end.unwrap_or(self.rest.len()));
        self.rest = rest;
        if word.starts_with(|it: char| it.is_ascii_digit()) {
            return literal(word);
        }
        let Some(body) = self.macros.get(word) else {
            return BUS_FORMATS
                .iter()
                .find(|it| it.0 == word)
                .map(|it| it.1.into());
        };
        self.step()?;
        self.rest = body.as_deref()?;
        let value = self.expression(0).filter(|_| self.rest.trim().is_empty());
        self.rest = rest;
        value
    }

    fn step(&mut self) -> Option<()> {
        self.steps += 1;
        (self.steps <= MOST_STEPS).then_some(())
    }
}

fn literal(word: &str) -> Option<u64> {
    let word = word.to_ascii_lowercase();
    let word = word.trim_end_matches(['u', 'l']);
    match word.strip_prefix("0x") {
        Some(digits) => u64::from_str_radix(digits, 16).ok(),
        None => u64::from_str_radix(word, if word.starts_with('0') { 8 } else { 10 }).ok(),
    }
}
