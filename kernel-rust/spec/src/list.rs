// SPDX-License-Identifier: MIT OR GPL-2.0

//! A list with a fixed capacity, for tables that must work without an allocator.

use core::ops::Deref;

/// Between one and `N` items.
#[derive(Clone, Copy, Debug)]
pub struct List<T, const N: usize> {
    items: [T; N],
    len: usize,
}

impl<T: Copy, const N: usize> List<T, N> {
    /// A list of one item.
    pub const fn new(first: T) -> Self {
        Self {
            items: [first; N],
            len: 1,
        }
    }

    /// A copy of `items`, for constant tables. The length is checked at compile time.
    #[expect(clippy::indexing_slicing, clippy::arithmetic_side_effects)]
    pub const fn of<const M: usize>(items: [T; M]) -> Self {
        const { assert!(0 < M && M <= N) };
        let mut list = Self::new(items[0]);
        while list.len < M {
            list.items[list.len] = items[list.len];
            list.len += 1;
        }
        list
    }

    /// The item at `index`, to change.
    pub fn get_mut(&mut self, index: usize) -> Option<&mut T> {
        self.items.get_mut(..self.len)?.get_mut(index)
    }

    /// Appends `item`, or hands it back if the list is full.
    pub fn push(&mut self, item: T) -> Result<(), T> {
        *self.items.get_mut(self.len).ok_or(item)? = item;
        self.len = self.len.saturating_add(1);
        Ok(())
    }
}

impl<T, const N: usize> Deref for List<T, N> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        self.items.get(..self.len).unwrap_or_default()
    }
}

impl<T: PartialEq, const N: usize> PartialEq for List<T, N> {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}
