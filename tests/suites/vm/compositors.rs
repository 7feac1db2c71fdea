// SPDX-License-Identifier: MIT OR GPL-2.0

//! What compositors and touchscreens learn of the panel.

use crate::support::*;

#[test]
fn weston_lights_the_panel_and_knows_what_it_is() -> Result<()> {
    let panel = &V580HK1_LE6;
    let tv = &mut Tv::boot(Board::new(panel))?;
    let edid = "od -An -v -tu1 /sys/class/drm/card0-LVDS-1/edid";
    let info = tv.sh(
        "export XDG_RUNTIME_DIR=/run/weston WAYLAND_DISPLAY=tv; mkdir -m 700 $XDG_RUNTIME_DIR
         seatd >/dev/null 2>&1 &
         eventually test -e /run/seatd.sock
         WAYLAND_DISPLAY= weston --backend=drm --renderer=pixman --shell=kiosk --socket=tv \
             --continue-without-input >/run/weston/log 2>&1 &
         eventually wayland-info -i wl_output || cat /run/weston/log",
    )?;
    for part in [
        "model: 'V580HK1-LE6'",
        "physical_width: 1270 mm, physical_height: 721 mm",
        "subpixel_orientation: horizontal rgb",
    ] {
        assert_contains(&info, part);
    }
    assert_contains(&info.to_lowercase(), "make: 'innolux");
    tv.panel().wait_until_lit()?;

    let bytes = tv.sh(edid)?;
    let bytes: Vec<u8> = bytes.split_whitespace().flat_map(str::parse).collect();
    assert_eq!(bytes, panel.edid(&preferred(panel)).bytes());
    let modes = tv.sh("wc -l </sys/class/drm/card0-LVDS-1/modes")?;
    assert_eq!(modes, panel.modes().count().to_string());
    assert_unharmed(tv, &[Rule::VideoToLight]);
    Ok(())
}

#[test]
fn a_touchscreen_follows_the_bridge() -> Result<()> {
    follow(Board::new(&V500HJ1_PE8)).map(drop)
}

#[test]
fn a_touchscreen_follows_the_bare_panel_which_reports_its_rotation() -> Result<()> {
    let board = Board::new(&V500HJ1_PE8).with_bare_panel();
    let tv = &mut follow(board.with_source("&panel { rotation = <90>; };"))?;
    let right_side_up = "3";
    assert_eq!(
        tv.sh("connector_property 'panel orientation'")?,
        right_side_up
    );
    Ok(())
}

fn follow(board: Board) -> Result<Tv> {
    let mut tv = Tv::boot(board.with_touchscreen())?;
    let found = "compgen -G '/sys/bus/hid/devices/0018:*'";
    tv.sh(&format!(
        "eventually compgen -G '/sys/bus/i2c/drivers/i2c_hid_of/*-005d'; ! {found}"
    ))?;
    light(&mut tv, preferred(&V500HJ1_PE8))?;
    tv.sh(&format!("eventually {found}"))?;
    power_cycle(&mut tv)?;
    assert_unharmed(&mut tv, &[Rule::VccOff, Rule::VideoToLight]);
    Ok(tv)
}
