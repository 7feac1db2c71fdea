// SPDX-License-Identifier: MIT OR GPL-2.0

//! The formats of Linux's `media-bus-format.h` that Rockchip's trees name.

use panel_spec::DataMapping::{self, Jeida18, Jeida24, Vesa24};

#[derive(Clone, Copy)]
pub(crate) struct BusFormat {
    /// The name of its macro, after `MEDIA_BUS_FMT_`.
    name: &'static str,
    pub number: u32,
    /// What a tree may call it in a string.
    words: &'static [&'static str],
    pub bits: u8,
    /// A parallel format has none.
    pub mapping: Option<DataMapping>,
}

const ALL: [BusFormat; 6] = [
    BusFormat::parallel("RGB666_1X18", 0x1009, &["rgb666"], 6),
    BusFormat::parallel("RGB888_1X24", 0x100a, &["rgb888"], 8),
    BusFormat::parallel("RGB101010_1X30", 0x1018, &["rgb101010"], 10),
    BusFormat::lvds(
        "RGB666_1X7X3_SPWG",
        0x1010,
        &["jeida_18", "vesa_18"],
        Jeida18,
    ),
    BusFormat::lvds("RGB888_1X7X4_SPWG", 0x1011, &["vesa_24"], Vesa24),
    BusFormat::lvds("RGB888_1X7X4_JEIDA", 0x1012, &["jeida_24"], Jeida24),
];

type Words = &'static [&'static str];

impl BusFormat {
    const fn parallel(name: &'static str, number: u32, words: Words, bits: u8) -> Self {
        Self {
            name,
            number,
            words,
            bits,
            mapping: None,
        }
    }

    const fn lvds(name: &'static str, number: u32, words: Words, mapping: DataMapping) -> Self {
        Self {
            mapping: Some(mapping),
            ..Self::parallel(name, number, words, mapping.bits())
        }
    }

    pub(crate) fn of_macro(name: &str) -> Option<Self> {
        let name = name.strip_prefix("MEDIA_BUS_FMT_")?;
        ALL.into_iter().find(|it| it.name == name)
    }

    pub(crate) fn of_number(number: u32) -> Option<Self> {
        ALL.into_iter().find(|it| it.number == number)
    }

    pub(crate) fn of_word(word: &str) -> Option<Self> {
        ALL.into_iter().find(|it| it.words.contains(&word))
    }

    pub(crate) fn of_mapping(mapping: DataMapping) -> Option<Self> {
        ALL.into_iter().find(|it| it.mapping == Some(mapping))
    }
}
