// SPDX-License-Identifier: MIT OR GPL-2.0

//! `panelctl pattern`, by the pixels that the display controller scans out.

use crate::support::*;

/// A place in a picture of 1920 by 1080, and its red, green and blue.
type Pixel = (usize, usize, u32);

const PICTURES: [(&str, &[Pixel]); 12] = [
    ("white", &[(0, 0, 0xffffff), (1919, 1079, 0xffffff)]),
    ("black", &[(0, 0, 0), (1919, 1079, 0)]),
    ("grey", &[(5, 5, 0x808080)]),
    ("red", &[(5, 5, 0xff0000)]),
    ("green", &[(5, 5, 0x00ff00)]),
    ("blue", &[(5, 5, 0x0000ff)]),
    (
        "bars",
        &[
            (239, 0, 0xffffff),
            (240, 0, 0xffff00),
            (480, 9, 0x00ffff),
            (720, 9, 0x00ff00),
            (960, 9, 0xff00ff),
            (1200, 9, 0xff0000),
            (1440, 9, 0x0000ff),
            (1680, 1079, 0),
        ],
    ),
    (
        "ramps",
        &[
            (0, 0, 0),
            (960, 269, 0x808080),
            (1919, 270, 0xff0000),
            (480, 540, 0x004000),
            (1919, 1079, 0x0000ff),
        ],
    ),
    (
        "border",
        &[
            (0, 500, 0xffffff),
            (1, 500, 0),
            (1919, 500, 0xffffff),
            (900, 1079, 0xffffff),
            (900, 1078, 0),
            (1, 1, 0xff0000),
        ],
    ),
    (
        "ports",
        &[
            (1, 9, 0xffffff),
            (2, 9, 0),
            (32, 9, 0),
            (33, 9, 0xffffff),
            (34, 9, 0xffffff),
            (35, 9, 0),
        ],
    ),
    (
        "mapping",
        &[(0, 0, 0x808080), (240, 0, 0x7f7f7f), (240, 270, 0x808080)],
    ),
    (
        "regions",
        &[
            (0, 1079, 0xffffff),
            (0, 1070, 0),
            (960, 530, 0),
            (960, 550, 0xffffff),
            (1919, 0, 0xffffff),
        ],
    ),
];

#[test]
fn each_pattern_is_shown_and_cycles_keep_the_rules() -> Result<()> {
    let tv = &mut Tv::boot(Board::driver_only(&V500HJ1_PE8))?;
    for (name, pixels) in PICTURES {
        tv.sh(&format!(
            "cd /run; rm -f said; panelctl pattern {name} &>said & eventually grep -q ': on' said"
        ))?;
        assert!(tv.panel().model().is_lit());
        let frame = tv.frame()?.unwrap();
        assert_eq!((frame.width, frame.height), (1920, 1080));
        for (x, y, colour) in pixels {
            let found = &frame.subpixels[(y * 1920 + x) * 3..][..3];
            assert_eq!(found, &colour.to_be_bytes()[1..], "{name} at {x}, {y}");
        }
        tv.sh("pkill -TERM panelctl; eventually fails pgrep panelctl >/dev/null")?;
        tv.panel().wait_until_off()?;
    }

    let before = power_ups(tv);
    let said = tv.sh("panelctl pattern bars --cycles 3 --seconds 0 --mode 1920x1080@50")?;
    assert_eq!(said.lines().last(), Some("1920x1080@50: on, cycle 3 of 3"));
    assert_eq!(power_ups(tv), before + 3);
    assert!(tv.panel().model().is_off());
    assert_refused(
        tv,
        "panelctl pattern bars --mode 640x480@60",
        "one of 1920x1080@60",
    );
    light(tv, preferred(&V500HJ1_PE8))?;
    assert_refused(tv, "panelctl pattern bars", "a compositor owns the display");
    assert_unharmed(tv, &T_CON);
    Ok(())
}
