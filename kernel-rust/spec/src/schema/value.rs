// SPDX-License-Identifier: MIT OR GPL-2.0

//! The forms that a key can have, and values of them.

use super::super::{Assumptions, Currents, DataMapping, DataMappings, Dip, Duty, Figures, Levels};
use super::super::{Link, Name, Pin, Pins, Polarity, Range};

/// What a key holds.
#[derive(Clone, Copy)]
pub enum Form {
    /// It is on or off. In a tree, it is there or not.
    Flag,
    /// A [`Name`].
    Text,
    /// One of some words.
    Word(Choices),
    /// The same, but a tree has the word's index.
    Level(Choices),
    /// Any number of them.
    Words(Choices),
    /// Some numbers.
    Numbers(Count, Unit),
    /// In a file, a table of numbers, or a list if the fields have no names. In a tree, a property
    /// for each. Only the last can have several numbers.
    Fields(&'static [Field]),
}

/// The words that a key takes.
#[derive(Clone, Copy)]
pub struct Choices {
    pub(super) name: fn(usize) -> Option<&'static str>,
    /// The index of another name for one of them.
    pub(super) other: fn(&str) -> Option<usize>,
}

impl Choices {
    /// Each word, by its index.
    pub fn names(self) -> impl Iterator<Item = &'static str> {
        (0..).map_while(self.name)
    }

    /// The index of `word`, in any case.
    pub fn find(self, word: &str) -> Option<u32> {
        let word = word.trim_ascii();
        let index = self.names().position(|it| it.eq_ignore_ascii_case(word));
        index.or_else(|| (self.other)(word))?.try_into().ok()
    }

    /// The word with this index.
    pub fn name(self, index: u32) -> &'static str {
        (self.name)(index as usize).unwrap_or_default()
    }
}

/// How many numbers a key has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Count {
    /// One.
    One,
    /// A width and a height.
    Two,
    /// One figure, a minimum and a maximum, or those with a typical figure between them.
    Range,
    /// A range that is more than one figure, and in order.
    Span,
}

impl Count {
    /// The fewest and the most.
    pub const fn limits(self) -> (usize, usize) {
        match self {
            Self::One => (1, 1),
            Self::Two => (2, 2),
            Self::Range => (1, 3),
            Self::Span => (2, 3),
        }
    }
}

/// How a file and a tree write a figure that a panel holds as a whole number.
#[derive(Clone, Copy, Debug)]
pub struct Unit {
    /// A file's figure has its point this many places to the left.
    pub decimals: u8,
    /// Whether a file's figure is rounded, or must be whole.
    pub is_rounded: bool,
    /// A tree's figure is this many times as large.
    pub tree_times: u32,
    /// The least that a file may give. A tree's is left to the checks of the whole panel.
    pub least: u32,
    /// The most.
    pub most: u32,
}

impl Unit {
    pub(super) const fn whole(most: u32) -> Self {
        Self {
            is_rounded: false,
            ..Self::decimal(0, most)
        }
    }

    pub(super) const fn decimal(decimals: u8, most: u32) -> Self {
        Self {
            decimals,
            is_rounded: true,
            tree_times: 1,
            least: 0,
            most,
        }
    }

    pub(super) const fn at_least(self, least: u32) -> Self {
        Self { least, ..self }
    }

    pub(super) const fn in_tree_times(self, tree_times: u32) -> Self {
        Self { tree_times, ..self }
    }
}

/// A part of a key.
#[derive(Clone, Copy, Debug)]
pub struct Field {
    /// Its name in the key's table.
    pub file: &'static str,
    /// The ending of its property's name.
    pub tree: &'static str,
    /// How many numbers it has.
    pub count: Count,
    /// Their unit.
    pub unit: Unit,
}

/// The value of a key: a name, or some numbers, or the indexes of some words. A flag that is on has
/// neither.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Value {
    name: Option<Name>,
    items: [u32; Pin::ALL.len()],
    count: usize,
}

impl Value {
    /// The value of a text.
    pub fn named(name: Name) -> Self {
        let name = Some(name);
        Self {
            name,
            ..Self::default()
        }
    }

    /// Its text.
    pub fn text(&self) -> &str {
        self.name.as_ref().map_or("", Name::as_str)
    }

    /// Its numbers or indexes.
    pub fn items(&self) -> &[u32] {
        self.items.get(..self.count).unwrap_or_default()
    }

    /// The numbers of each of `fields`.
    pub fn split<'a>(
        &'a self,
        fields: &'a [Field],
    ) -> impl Iterator<Item = (&'a Field, &'a [u32])> {
        fields.iter().enumerate().filter_map(|(index, field)| {
            let rest = self.items().get(index..)?;
            Some((field, rest.get(..field.count.limits().1).unwrap_or(rest)))
        })
    }

    /// Adds a number. No form has more than there is room for.
    pub fn push(&mut self, item: u32) {
        if let Some(place) = self.items.get_mut(self.count) {
            (*place, self.count) = (item, self.count.saturating_add(1));
        }
    }

    /// Adds a word, unless it is there.
    pub fn push_word(&mut self, index: u32) {
        if !self.items().contains(&index) {
            self.push(index);
        }
    }

    fn of(items: impl IntoIterator<Item = u32>) -> Option<Self> {
        let mut value = Self::default();
        items.into_iter().for_each(|it| value.push(it));
        Some(value)
    }

    fn words<'a, T: Copy>(&'a self, all: &'a [T]) -> impl Iterator<Item = T> + 'a {
        self.items()
            .iter()
            .filter_map(|it| all.get(*it as usize).copied())
    }
}

/// What a panel holds for a key.
pub(super) trait Held: Sized {
    /// Its value, unless the key is left out.
    fn value(&self) -> Option<Value>;

    fn of(value: &Value) -> Option<Self>;

    fn take_value(&mut self, value: &Value) -> Option<()> {
        Self::of(value).map(|it| *self = it)
    }
}

impl<T: Held> Held for Option<T> {
    fn value(&self) -> Option<Value> {
        self.as_ref()?.value()
    }

    fn of(value: &Value) -> Option<Self> {
        T::of(value).map(Some)
    }
}

/// For a type: how to make a value of one, and one of a value's numbers.
macro_rules! held {
    ($($type:ty: |$it:ident| $to:expr, |$items:pat_param| $from:expr;)+) => {$(
        impl Held for $type {
            fn value(&self) -> Option<Value> {
                let $it = *self;
                Value::of($to)
            }

            fn of(value: &Value) -> Option<Self> {
                match *value.items() {
                    $items => $from,
                    #[allow(unreachable_patterns, reason = "some types take any number")]
                    _ => None,
                }
            }
        }
    )+};
}

held! {
    u8: |it| [it.into()], |[it]| it.try_into().ok();
    u32: |it| [it], |[it]| Some(it);
    Duty: |it| [it.hundredths()], |[it]| Some(Duty::from_hundredths(it));
    (u16, u16): |it| [it.0.into(), it.1.into()], |[a, b]| a.try_into().ok().zip(b.try_into().ok());
    (u32, u32): |it| [it.0, it.1], |ref all| Figures::of(all).map(Figures::range).map(|it| (it.min, it.max));
    Figures: |it| it.range().all(), |ref all| Figures::of(all);
    Range<u32>: |it| it.all(), |ref all| Figures::of(all).map(Figures::range);
    Range<u16>: |it| it.all().map(u32::from), |ref all| Figures::of(all)?.narrow();
    Dip: |it| [it.floor_mv, it.longest_us], |[floor_mv, longest_us]| Some(Dip { floor_mv, longest_us });
    Currents: |it| [it.worst_ma, it.rush_ma], |[worst_ma, rush_ma]| Some(Currents { worst_ma, rush_ma });
    Levels: |it| [it.low_mv, it.high_mv.0, it.high_mv.1], |[low_mv, min, .., max]| Some(Levels { low_mv, high_mv: (min, max) });
    Link: |it| [(it == Link::VByOne).into()], |[it]| Some(if it == 0 { Link::Lvds } else { Link::VByOne });
    Polarity: |it| [(it == Polarity::High).into()], |[it]| Some(if it == 0 { Polarity::Low } else { Polarity::High });
    Standard: |it| [(it == Standard::Jeida).into()], |[it]| Some(if it == 0 { Standard::Vesa } else { Standard::Jeida });
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Standard {
    Vesa,
    Jeida,
}

impl Held for bool {
    fn value(&self) -> Option<Value> {
        self.then(Value::default)
    }

    fn of(_: &Value) -> Option<Self> {
        Some(true)
    }
}

impl Held for Name {
    fn value(&self) -> Option<Value> {
        Some(Value::named(*self))
    }

    fn of(value: &Value) -> Option<Self> {
        value.name
    }
}

impl Held for Pins {
    fn value(&self) -> Option<Value> {
        let all = Pin::ALL.into_iter().zip(0..);
        Value::of(all.filter(|it| self.has(it.0)).map(|it| it.1))
    }

    fn of(value: &Value) -> Option<Self> {
        Some(value.words(&Pin::ALL).collect())
    }
}

impl Held for DataMappings {
    fn value(&self) -> Option<Value> {
        let index = |it: &DataMapping| {
            DataMapping::ALL
                .into_iter()
                .zip(0..)
                .find(|own| own.0 == *it)
        };
        Value::of(self.iter().filter_map(index).map(|it| it.1))
    }

    fn of(value: &Value) -> Option<Self> {
        let mut all = value.words(&DataMapping::ALL);
        let mut list = Self::new(all.next()?);
        all.try_for_each(|it| list.push(it)).ok().map(|()| list)
    }
}

impl Held for Assumptions {
    fn value(&self) -> Option<Value> {
        let all = [
            self.option_order,
            self.min_duty,
            self.hold_vcc,
            self.vcc_shape,
        ];
        let indexes = all.into_iter().zip(0..).filter(|it| it.0).map(|it| it.1);
        Value::of(indexes).filter(|it| it.count > 0)
    }

    fn of(value: &Value) -> Option<Self> {
        let [option_order, min_duty, hold_vcc, vcc_shape] =
            [0, 1, 2, 3].map(|it| value.items().contains(&it));
        Some(Self {
            option_order,
            min_duty,
            hold_vcc,
            vcc_shape,
        })
    }
}
