// SPDX-License-Identifier: MIT OR GPL-2.0

//! The three figures that a datasheet gives for a quantity.

/// A datasheet's minimum, typical and maximum value. Both ends are legal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Range<T> {
    /// The minimum.
    pub min: T,
    /// The typical value. Several typical values need not be legal together.
    pub typ: T,
    /// The maximum.
    pub max: T,
}

impl<T: Copy + Ord> Range<T> {
    /// A range, in the order that datasheets print it.
    pub const fn new(min: T, typ: T, max: T) -> Self {
        Self { min, typ, max }
    }

    /// The minimum, the typical value and the maximum.
    pub const fn all(self) -> [T; 3] {
        [self.min, self.typ, self.max]
    }

    /// The same range in another unit.
    pub fn map<U>(self, convert: impl FnMut(T) -> U) -> Range<U> {
        let [min, typ, max] = self.all().map(convert);
        Range { min, typ, max }
    }

    /// Whether `value` is legal.
    pub fn contains(&self, value: T) -> bool {
        self.min <= value && value <= self.max
    }
}
