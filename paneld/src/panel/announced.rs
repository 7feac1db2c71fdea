// SPDX-License-Identifier: MIT OR GPL-2.0

//! What clients have been told of a panel's properties, so that they hear of each change once.

use paneld_common::lock;
use std::{collections::HashMap, sync::Mutex};
use zbus::{names::InterfaceName, zvariant::Value};

/// An interface, and the name of one of its properties.
pub(crate) type Property = (InterfaceName<'static>, &'static str);

#[derive(Default)]
pub(crate) struct Announced(Mutex<HashMap<Property, Entry>>);

#[derive(Default)]
struct Entry {
    value: Option<Value<'static>>,
    /// Writes under way. zbus itself announces each one that works.
    writes: usize,
}

impl Announced {
    /// Whether `value` must be announced. If so, it counts as announced from now on.
    pub(crate) fn is_news(&self, property: Property, value: &Value<'static>) -> bool {
        let mut entries = lock(&self.0);
        let entry = entries.entry(property).or_default();
        let is_news = entry.writes == 0 && entry.value.as_ref() != Some(value);
        if is_news {
            entry.value = Some(value.clone());
        }
        is_news
    }

    pub(crate) fn start_write(&self, property: Property) {
        lock(&self.0).entry(property).or_default().writes += 1;
    }

    /// `written` is the new value, unless the write failed.
    pub(crate) fn end_write(&self, property: Property, written: Option<Value<'static>>) {
        let mut entries = lock(&self.0);
        let entry = entries.entry(property).or_default();
        entry.writes -= 1;
        entry.value = written.or(entry.value.take());
    }
}
