// SPDX-License-Identifier: MIT OR GPL-2.0

//! Works out a property's value, as the compiler would.

use crate::dt::{BusFormat, Cell, Value};

/// How deep brackets and signs may nest, which bounds the stack.
const DEEPEST: u32 = 32;

/// From the loosest to the tightest. Within one level, a longer one comes before its start.
const OPERATORS: [&[&str]; 10] = [
    &["||"],
    &["&&"],
    &["|"],
    &["^"],
    &["&"],
    &["==", "!="],
    &["<=", ">=", "<", ">"],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "%"],
];

/// The bytes of the string that `text` begins with, quotes included. It ends with its line.
pub(super) fn string_length(text: &str) -> usize {
    let mut is_escaped = true;
    let ends = |it: char| {
        let was_escaped = std::mem::replace(&mut is_escaped, false);
        is_escaped = it == '\\' && !was_escaped;
        it == '\n' || (it == '"' && !was_escaped)
    };
    text.find(ends).map_or(text.len(), |it| it + 1)
}

/// Splits `text` before a later line that is a property of its own.
pub(super) fn split_off_next(text: &str) -> (&str, &str) {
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

pub(super) fn parse(text: &str) -> Value {
    let label = text
        .trim_start()
        .trim_start_matches('<')
        .trim_start()
        .strip_prefix('&');
    if let Some(label) = label {
        let end = match label.starts_with('{') {
            true => label.find('}').map(|it| it + 1),
            false => label.find(|it: char| !it.is_ascii_alphanumeric() && it != '_'),
        };
        let (label, rest) = label.split_at(end.unwrap_or(label.len()));
        let cells = rest
            .split('>')
            .next()
            .unwrap_or_default()
            .split_whitespace();
        let numbers = cells.map_while(|it| it.parse::<u32>().ok()).map(Cell::from);
        return Value::Cells([Cell::to(label)].into_iter().chain(numbers).collect());
    }
    let unknown = || {
        let text = text
            .split_whitespace()
            .take(60)
            .collect::<Vec<_>>()
            .join(" ");
        let text: String = text.chars().take(60).collect();
        Value::Unknown(format!(
            "is {text:?}, which is no plain value; if it needs an include, compile the tree and \
             import the .dtb"
        ))
    };
    Reader {
        rest: text,
        depth: 0,
    }
    .bytes()
    .map_or_else(unknown, Value::Bytes)
}

/// The value of an expression that has only numbers.
pub(crate) fn evaluate(text: &str) -> Option<u64> {
    let mut reader = Reader {
        rest: text,
        depth: 0,
    };
    reader
        .expression(0)
        .filter(|_| reader.rest.trim().is_empty())
}

struct Reader<'a> {
    rest: &'a str,
    depth: u32,
}

impl Reader<'_> {
    fn bytes(&mut self) -> Option<Vec<u8>> {
        let mut bytes = Vec::new();
        loop {
            if self.eat("\"") {
                while let Some(letter) = self.letter()? {
                    bytes.extend(letter);
                }
                bytes.push(0);
            } else if self.eat("<") {
                while !self.eat(">") {
                    bytes.extend(u32::try_from(self.operand()?).ok()?.to_be_bytes());
                }
            } else if !self.eat(",") {
                return self.rest.is_empty().then_some(bytes);
            }
        }
    }

    /// The bytes of a string's next character, unless it ends here.
    fn letter(&mut self) -> Option<Option<Vec<u8>>> {
        let (text, letter) = (self.rest, self.rest.chars().next()?);
        let digits = |from: usize, most: usize, radix: u32| {
            let count = text[from..]
                .chars()
                .take(most)
                .take_while(|it| it.is_digit(radix))
                .count();
            Some((
                u8::from_str_radix(&text[from..from + count], radix).ok()?,
                from + count,
            ))
        };
        let (bytes, length) = match text.as_bytes() {
            [b'"', ..] => (None, 1),
            [b'\\', b'0'..=b'7', ..] => digits(1, 3, 8).map(|it| (Some(vec![it.0]), it.1))?,
            [b'\\', b'x', ..] => digits(2, 2, 16).map(|it| (Some(vec![it.0]), it.1))?,
            [b'\\', b'n', ..] => (Some(vec![b'\n']), 2),
            [b'\\', own @ (b'"' | b'\\'), ..] => (Some(vec![*own]), 2),
            _ => (Some(letter.to_string().into()), letter.len_utf8()),
        };
        self.rest = &text[length..];
        Some(bytes)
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
        // `|` is not the start of `||`, nor `<` that of `<<`.
        let is_doubled = |text: &str, mark: &str| {
            "|&<>".contains(mark) && text.trim_start().starts_with(&mark.repeat(2))
        };
        while let Some(operator) = operators
            .iter()
            .find(|it| !(it.len() == 1 && is_doubled(self.rest, it)) && self.eat(it))
        {
            let right = self.expression(level + 1)?;
            left = match *operator {
                "||" => (left != 0 || right != 0).into(),
                "&&" => (left != 0 && right != 0).into(),
                "|" => left | right,
                "^" => left ^ right,
                "&" => left & right,
                "==" => (left == right).into(),
                "!=" => (left != right).into(),
                "<=" => (left <= right).into(),
                ">=" => (left >= right).into(),
                "<" => (left < right).into(),
                ">" => (left > right).into(),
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
        let is_bracket = self.eat("(");
        if is_bracket || self.eat("!") {
            self.depth = Some(self.depth + 1).filter(|it| *it <= DEEPEST)?;
            let value = match is_bracket {
                true => self.expression(0).filter(|_| self.eat(")")),
                false => self.operand().map(|it| (it == 0).into()),
            };
            self.depth -= 1;
            return value;
        }
        let end = self
            .rest
            .find(|it: char| !it.is_ascii_alphanumeric() && it != '_');
        let (word, rest) = self.rest.split_at(end.unwrap_or(self.rest.len()));
        self.rest = rest;
        if word.starts_with(|it: char| it.is_ascii_digit()) {
            return literal(word);
        }
        BusFormat::of_macro(word).map(|it| it.number.into())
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
