// SPDX-License-Identifier: MIT OR GPL-2.0

//! Which modes the driver takes, and how it gets from one to the next.

use crate::support::*;
use nix::errno::Errno;
use panel_spec::Rate;
use virtual_tv::Modeline;

const FULL_HD_COMMAND: &str =
    "&panel { timing-0 { innolux,timing-row = <1920 1080 120>; innolux,setup-commands = [61 02 20 78]; }; };";

#[test]
fn the_bridge_refuses_illegal_modes_and_takes_any_legal_one() -> Result<()> {
    let panel = &V500HJ1_PE8;
    let board = Board::driver_only(panel).with_kernel_argument("video=LVDS-1:1920x1080M@75");
    let tv = &mut Tv::boot(board)?;
    assert_eq!(tv.display().probe()?.modes.len(), panel.modes().count());
    assert_contains(&tv.sh("dmesg")?, "is outside 57 to 63 Hz");

    let legal = preferred(panel);
    light(tv, legal)?;
    let before = tv.panel().model().history;
    let interlaced = Modeline {
        flags: 1 << 4,
        ..legal.into()
    };
    for (mode, limit) in [
        (
            Timing {
                clock_khz: 136_000,
                ..legal
            }
            .into(),
            "frame rate 54.949495 Hz is outside 47 to 53 Hz",
        ),
        (
            Timing {
                htotal: 2201,
                ..legal
            }
            .into(),
            "htotal 2201 is not a multiple of the 2 lanes",
        ),
        (
            Timing {
                hdisplay: 1280,
                ..legal
            }
            .into(),
            "size 1280x1080 is not one of 1920x1080",
        ),
        (
            Timing {
                clock_khz: 162_000,
                vtotal: 1227,
                ..legal
            }
            .into(),
            "lane clock 81 MHz is outside 60 to 80 MHz",
        ),
        (interlaced, "only plain, progressive frames"),
    ] {
        assert_eq!(
            tv.display()
                .set_mode(mode)
                .unwrap_err()
                .downcast::<Errno>()?,
            Errno::EINVAL
        );
        assert_contains(&tv.sh("dmesg")?, limit);
    }
    assert_eq!(
        tv.panel().model().history,
        before,
        "a refused mode moved a pin"
    );

    // This panel has no dark time, so a new mode takes a power cycle.
    let custom = panel
        .modes_at(Rate::from_millihertz(51_234))
        .next()
        .unwrap();
    light(tv, custom.timing)?;
    assert_eq!(tv.sh("cat $PANEL/mode")?, custom.to_string());
    assert_eq!(power_ups(tv), 2);
    turn_off(tv)?;

    let custom = "modetest -M virtual-display -s LVDS-1:1920,2008,2052,2200,1080,1084,1089,1125";
    assert_contains(
        &tv.sh(&format!("{custom}-55 2>&1 || true"))?,
        "failed to set mode",
    );
    assert_eq!(power_ups(tv), 2);
    tv.sh(&format!("sleep infinity | {custom}-58 >/dev/null &"))?;
    wait_for_state(tv, "on")?;
    assert_unharmed(tv, &[Rule::VccOff, Rule::VideoToLight]);
    Ok(())
}

#[test]
fn v400dj1_changes_mode_with_vcc_held_and_sends_the_row_commands() -> Result<()> {
    let panel = &V400DJ1_KS5;
    let tv = &mut Tv::boot(
        Board::driver_only(panel)
            .with_source(SETUP_COMMANDS)
            .with_source(FULL_HD_COMMAND),
    )?;
    // A change before the T-con has started up earns no short dark time.
    tv.display().set_mode(mode(panel, "3840x2160@50"))?;
    light(tv, preferred(panel))?;
    let earlier = tv.panel().model().i2c_writes.len();
    light(tv, mode(panel, "1920x1080@119.88"))?;
    light(tv, mode(panel, "3840x2160@24"))?;
    assert_eq!(power_ups(tv), 1);

    let common = [(0x61, vec![0x10, 0x01]), (0x61, vec![0x11])];
    let expected = [&common[..], &[(0x61, vec![0x20, 0x78])], &common].concat();
    let writes = tv.panel().model().i2c_writes;
    assert_eq!(
        (&writes[earlier - 2..earlier], &writes[earlier..]),
        (&common[..], &expected[..])
    );
    assert_commands_came_in_the_dark(tv)?;
    assert_unharmed(
        tv,
        &[Rule::ModeChangeDark, Rule::VideoToLight, Rule::VideoToI2c],
    );
    Ok(())
}

#[test]
fn va00dk1_holds_vcc_only_between_2d_and_3d() -> Result<()> {
    let panel = &VA00DK1_QS1;
    let tv = &mut Tv::boot(Board::driver_only(panel).with_source(SETUP_COMMANDS))?;
    for (name, stereo, expected_power_ups) in [
        ("3840x2160@120", false, 1),
        ("3840x1080@240", true, 1),
        ("3840x2160@100", false, 1),
        ("3840x2160@120", false, 2),
    ] {
        light(tv, mode(panel, name))?;
        assert_eq!(tv.panel().model().level(Line::Pin(Pin::Stereo)), stereo);
        assert_eq!(power_ups(tv), expected_power_ups, "{name}");
    }
    assert_commands_came_in_the_dark(tv)?;
    assert_unharmed(
        tv,
        &[
            Rule::ModeChangeDark,
            Rule::OptionDuringVideo,
            Rule::I2cGap,
            Rule::VccOff,
        ],
    );
    Ok(())
}

#[test]
fn the_bare_panel_lists_only_modes_that_need_no_action() -> Result<()> {
    let panel = &VA00DK1_QS1;
    let own_command = FULL_HD_COMMAND.replace("1920 1080 120", "3840 2160 100");
    let board = Board::driver_only(panel)
        .with_bare_panel()
        .with_source(SETUP_COMMANDS);
    let tv = &mut Tv::boot(board.with_source(&own_command))?;
    let [first, second] = ["3840x2160@120", "3840x2160@119.88"].map(|name| mode(panel, name));
    assert_eq!(
        tv.display().probe()?.modes,
        [(first.into(), true), (second.into(), false)]
    );

    light(tv, first)?;
    light(tv, second)?;
    assert_eq!((power_ups(tv), tv.panel().model().i2c_writes.len()), (2, 4));

    // A fault is retried through the connector here too.
    tv.panel().inject(|faults| faults.no_lock = true);
    tv.panel().wait_until("the retries are spent", |it| {
        it.count(Line::Vcc, true) == 4 && it.is_off()
    })?;
    tv.panel().inject(|faults| faults.no_lock = false);
    light(tv, first)?;
    turn_off(tv)?;
    assert_unharmed(tv, &[Rule::VccOff, Rule::VideoToLight, Rule::VideoToI2c]);
    Ok(())
}

fn assert_commands_came_in_the_dark(tv: &mut Tv) -> Result<()> {
    let mut lit = false;
    for (time, event) in tv.trace()?.events {
        match event {
            Event::Light(level) => lit = level,
            Event::I2c => assert!(!lit, "a command came at {time:?}, with the light on"),
            _ => {}
        }
    }
    Ok(())
}
