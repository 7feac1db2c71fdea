// SPDX-License-Identifier: MIT OR GPL-2.0

//! What a board can say in its device tree, and what fails the probe.

use crate::support::*;
use nix::errno::Errno;
use panel_spec::Delay;

/// A model, what its node holds beside `power-supply`, and the message that refuses it.
const BAD_NODES: &[(&str, &str, &str)] = &[
    ("v500hj1-pe8", "", "data-mapping is missing"),
    (
        "v500hj1-pe8",
        r#"data-mapping = "vesa-30";"#,
        "data-mapping must be vesa-24 or jeida-24",
    ),
    (
        "v500hj1-pe8",
        "data-mapping;",
        "data-mapping must be a string",
    ),
    (
        "v580dj4-qe1",
        r#"data-mapping = "vesa-30";"#,
        "data-mapping does not apply",
    ),
    ("v580dj4-qe1", "", "backlight is missing"),
    (
        "v580dj4-qe1",
        "/delete-property/ power-supply;",
        "power-supply is missing",
    ),
    (
        "v580dj4-qe1",
        "backlight = <&vbl>; vbl-supply = <&vbl>;",
        "vbl-supply contradicts backlight",
    ),
    (
        "v580dj4-qe1",
        "blon-gpios = <&pins 3 0>;",
        "pwms is missing",
    ),
    (
        "v580dj4-qe1",
        "stereo-gpios = <&pins 7 0>;",
        "stereo-gpios does not apply",
    ),
    (
        "v580dj4-qe1",
        "innolux,lanes = <2>;",
        "innolux,lanes must be from 4 to 8",
    ),
    (
        "v580dj4-qe1",
        "innolux,lanes = <260>;",
        "innolux,lanes must be from 4 to 8",
    ),
    (
        "v580dj4-qe1",
        "innolux,lanes = <4 4>;",
        "innolux,lanes must have 1 cell",
    ),
    (
        "v580dj4-qe1",
        "innolux,vcc-off-ms = <499>;",
        "innolux,vcc-off-ms is below the datasheet's 500 ms",
    ),
    (
        "v580dj4-qe1",
        "innolux,vcc-off-ms = <0xffffffff>;",
        "innolux,vcc-off-ms is above the limit of 10000 ms",
    ),
    (
        "v580dj4-qe1",
        "innolux,mode-change-dark-ms = <700>;",
        "innolux,mode-change-dark-ms does not apply",
    ),
    (
        "v580dj4-qe1",
        "innolux,setup-commands = [61 01 00];",
        "i2c-parent is missing",
    ),
    (
        "v580dj4-qe1",
        "innolux,setup-commands = [61 01 00 61 02 00];",
        "innolux,setup-commands has too few bytes in command 2",
    ),
    (
        "v580dj4-qe1",
        "innolux,setup-commands = [c2 01 00];",
        "innolux,setup-commands has an address outside the 7-bit",
    ),
    (
        "v580dj4-qe1",
        "timing-0 { innolux,timing-row = <1920 1080 60>; innolux,setup-commands = [61 00]; };",
        "innolux,timing-row <1920 1080 60> is not a row",
    ),
    (
        "v580dj4-qe1",
        "innolux,vcom-address = <0x75>;",
        "innolux,vcom-chip is missing",
    ),
    (
        "v580dj4-qe1",
        r#"innolux,vcom-chip = "buf16821";"#,
        "innolux,vcom-chip must be max9668",
    ),
    (
        "v580dj4-qe1",
        r#"innolux,vcom-chip = "max9668"; innolux,vcom-address = <0xea>;"#,
        "innolux,vcom-address must be from 0x08 to 0x77",
    ),
    (
        "v580dj4-qe1",
        r#"innolux,vcom-chip = "max9668"; innolux,vcom-address = <0x75>;"#,
        "i2c-parent is missing",
    ),
    (
        "v580dj4-qe1",
        "innolux,dimming-command = [61 01 20];",
        "innolux,dimming-command does not apply",
    ),
    (
        "v400dj1-ks5",
        "innolux,vcom-burns = <100>;",
        "innolux,vcom-burns does not apply",
    ),
    (
        "v400dj1-ks5",
        "innolux,dimming-command = [61 01 20]; innolux,dimming-range = <7 7>;",
        "innolux,dimming-range must be two different levels",
    ),
    (
        "v400dj1-ks5",
        "innolux,pixel-clocks-khz = <148500>;",
        "innolux,pixel-clocks-khz must have the clock of the preferred mode",
    ),
    ("v400dj1-ks5", "", "vbl-supply is missing"),
    ("v400dj1-ks5", "vbl-supply = <&vbl>;", "pwms is missing"),
    (
        "v400dj1-ks5",
        "default-brightness = <0>;",
        "default-brightness must be from 1 to 10000",
    ),
    (
        "v400dj1-ks5",
        "ld-en-gpios = <&pins 6 0>; innolux,ld-en-tied-low;",
        "innolux,ld-en-tied-low contradicts",
    ),
];

#[test]
fn a_bad_property_fails_the_probe_by_name() -> Result<()> {
    // They all share one regulator.
    let source = "&panel { pwms = <&pwm 0 50000 0>; innolux,vcc-always-on; };";
    let mut board = Board::driver_only(&V400DJ1_KS5).with_source(source);
    for (index, (model, properties, _)) in BAD_NODES.iter().enumerate() {
        board = board.with_source(&format!(
            r#"&{{/}} {{ bad{index}: bad{index} {{ compatible = "innolux,{model}"; power-supply = <&vcc>; }}; }};
               &bad{index} {{ innolux,vcc-always-on; {properties} }};"#
        ));
    }
    let tv = &mut Tv::boot(board.that_does_not_probe())?;

    let failed =
        "dmesg | grep -oE '[^ ]*: probe (with driver panel_innolux_tv|of [^ ]*) failed' | sort -u";
    let log = tv.sh(&format!(
        "count() {{ {failed} | wc -l; }}; eventually prints {} count; dmesg",
        BAD_NODES.len() + 1
    ))?;
    // A kernel can be built without the names of errors.
    let log = log.replace("error -22", "error -EINVAL");
    for (index, (_, _, message)) in BAD_NODES.iter().enumerate() {
        assert_contains(&log, &format!("bad{index}: error -EINVAL: {message}"));
    }
    assert_contains(&log, "pwms has a period of 50000 ns, outside 150 to 170 Hz");
    assert_eq!(
        tv.sh("find $DRIVERS/panel_innolux_tv -type l -not -name module")?,
        ""
    );
    assert!(tv.panel().model().history.is_empty());
    assert_no_kernel_warning(&log);
    Ok(())
}

#[test]
fn a_missing_resource_defers_the_probe_until_it_comes() -> Result<()> {
    // Without fw_devlink the driver itself has to defer.
    let board = Board::new(&V580HK1_LE6)
        .with_kernel_argument("fw_devlink=off modprobe.blacklist=virtual_pwm");
    let tv = &mut Tv::boot(board.that_does_not_probe())?;
    assert_contains(
        &tv.sh("cat /sys/kernel/debug/devices_deferred")?,
        "pwms is not available",
    );

    tv.sh("modprobe virtual_pwm; eventually has_card")?;
    tv.sh("eventually bus get-property Panel1 Model")?;
    light(tv, preferred(&V580HK1_LE6))?;
    assert_unharmed(tv, &[Rule::VideoToLight]);
    Ok(())
}

#[test]
fn a_board_can_wire_less_and_wait_longer() -> Result<()> {
    let source = "&panel {
        innolux,lanes = <4>;
        innolux,vcc-off-ms = <1200>;
        innolux,video-off-to-vcc-off-ms = <150>;
        innolux,blon-off-to-pwm-off-ms = <20>;
        innolux,vcc-fall-ms = <250>;
        /delete-property/ htpdn-gpios;
        /delete-property/ lockn-gpios;
        /delete-property/ ld-en-gpios;
    };";
    let panel = &V400DJ1_KS5;
    let tv = &mut Tv::boot(Board::new(panel).with_source(source))?;
    let limits = tv.sh("cat $PANEL/limits")?;
    for line in [
        "vcc-off 1200 board",
        "video-to-light 2000 datasheet",
        "vcc-fall 250 board",
        "vbl-rise 1600 assumed",
        "blon-off-to-pwm-off 100 datasheet",
    ] {
        assert_contains(&limits, line);
    }
    let log = tv.sh("dmesg")?;
    assert_contains(
        &log,
        "-pwm-off-ms is below the datasheet's 100 ms, which is used",
    );

    let modes = tv.display().probe()?.modes;
    assert_eq!(modes.len(), 11);
    assert_eq!(modes[0], (mode(panel, "3840x2160@30").into(), true));
    let refusal = tv.display().set_mode(preferred(panel)).unwrap_err();
    assert_eq!(refusal.downcast::<Errno>()?, Errno::EINVAL);
    assert_contains(&tv.sh("dmesg")?, "needs 8 lanes, but the board wires 4");

    light(tv, mode(panel, "3840x2160@30"))?;
    tv.display().set_active(false)?;
    light(tv, mode(panel, "3840x2160@30"))?;

    // With LD_EN open, local dimming is on, and that needs the PWM at 100 %.
    assert_refused(tv, "echo 2000 >$(backlight)/brightness", "not supported");
    assert_eq!(
        tv.sh("cat $(backlight)/{,actual_}brightness")?,
        "10000\n10000"
    );
    assert_eq!(tv.sh("bus get-property LocalDimming1 Enabled")?, "b true");
    assert_refused(
        tv,
        "panelctl local-dimming off",
        "NotSupported: the board leaves LD_EN open",
    );
    assert_refused(
        tv,
        "panelctl brightness 40",
        "NotSupported: local dimming holds the PWM",
    );
    let trace = tv.trace()?;
    assert_eq!(trace.duties(), [100.0, 100.0]);

    let mut as_wired = *panel;
    for (delay, ms) in [
        (Delay::VccOff, 1200),
        (Delay::VideoOffToVccOff, 150),
        (Delay::VccFall, 250),
    ] {
        as_wired.override_delay(delay, ms).unwrap();
    }
    assert_kept(
        &trace.judge_as(&as_wired),
        &[
            Rule::VccOff,
            Rule::VideoOffToVccOff,
            Rule::VideoToLight,
            Rule::BlonOffToPwmOff,
        ],
    );
    Ok(())
}

#[test]
fn a_board_can_leave_out_the_clocks_that_it_cannot_make() -> Result<()> {
    let (panel, source) = (
        &V580HK1_LE6,
        "&panel { innolux,pixel-clocks-khz = <297000>; };",
    );
    let tv = &mut Tv::boot(Board::driver_only(panel).with_source(source))?;
    let timings = panel.modes().map(|mode| mode.timing);
    let (kept, others): (Vec<_>, Vec<_>) = timings.partition(|it| it.clock_khz == 297_000);
    assert_eq!(tv.display().probe()?.modes.len(), kept.len());
    let refusal = tv.display().set_mode(others[0]).unwrap_err();
    assert_eq!(refusal.downcast::<Errno>()?, Errno::EINVAL);
    assert_contains(&tv.sh("dmesg")?, "is not among innolux,pixel-clocks-khz");
    light(tv, preferred(panel))
}
