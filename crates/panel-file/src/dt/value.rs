// SPDX-License-Identifier: MIT OR GPL-2.0

//! What a property holds.

#[derive(Clone, PartialEq)]
pub(crate) enum Value {
    /// As compiled. A string ends in a zero.
    Bytes(Vec<u8>),
    /// As written in source, where a label has no number yet.
    Cells(Vec<Cell>),
    /// Source that has no value without other files, and why.
    Unknown(String),
    /// Source that depends on an `#if`, so that it may not be there at all.
    Conditional,
}

#[derive(Clone, PartialEq)]
pub(crate) enum Cell {
    Number(u64),
    /// A number that is known by its hexadecimal form.
    Hex(u32),
    /// A label, or a path in braces.
    Reference(String),
    /// It only sets groups of cells apart, for whoever reads the source.
    Gap,
}

impl Cell {
    pub(crate) fn to(label: &str) -> Self {
        Self::Reference(label.into())
    }

    /// Its value, if it is a number that fits in a cell.
    pub(crate) fn number(&self) -> Option<u32> {
        match *self {
            Self::Number(number) => number.try_into().ok(),
            Self::Hex(number) => Some(number),
            Self::Reference(_) | Self::Gap => None,
        }
    }
}

impl<T: Into<u64>> From<T> for Cell {
    fn from(number: T) -> Self {
        Self::Number(number.into())
    }
}
