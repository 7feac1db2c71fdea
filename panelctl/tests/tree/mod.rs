// SPDX-License-Identifier: MIT OR GPL-2.0

//! A small board's device tree, as the folder that a running kernel shows.

use std::{fs, io, path::Path};

const TREE: [(&str, &[u8]); 8] = [
    ("__symbols__/display_out", b"/lvds/port/endpoint\0"),
    ("__symbols__/lvds", b"/lvds\0"),
    ("__symbols__/gpio1", b"/gpio\0"),
    ("__symbols__/backlight", b"/backlight\0"),
    ("lvds/compatible", b"acme,lvds\0"),
    ("lvds/port/endpoint/phandle", &[0, 0, 0, 1]),
    ("gpio/#gpio-cells", &[0, 0, 0, 2]),
    ("backlight/compatible", b"gpio-backlight\0"),
];

pub(crate) fn write(folder: &Path) -> io::Result<()> {
    TREE.into_iter().try_for_each(|(path, bytes)| {
        let path = folder.join(path);
        fs::create_dir_all(path.parent().unwrap())?;
        fs::write(path, bytes)
    })
}
