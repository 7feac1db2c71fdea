// SPDX-License-Identifier: MIT OR GPL-2.0

//! The request lines, moved by mainline's `panel-lvds` and `gpio-backlight`, and by `gpioset`.

use crate::support::*;
use virtual_tv::Transmitter;
use Rule::*;

/// The same panel and the same use as in `peer.rs`, where these drivers break five rules.
#[test]
fn panel_lvds_breaks_no_rule_of_a_converter() -> Result<()> {
    let panel = &V400DJ1_KS5;
    let tv = &mut Tv::boot(Board::driver_only(panel).with_transmitter(Transmitter::Gpio))?;
    assert_eq!(tv.panel().model().history, []);
    for _ in 0..2 {
        light(tv, preferred(panel))?;
        tv.sh("for it in 98% 1%; do brightnessctl -q -d $(<$PANEL/backlight_name) set $it; done")?;
        tv.display().set_active(false)?;
    }
    assert_eq!(tv.sh("cat $PANEL/fault")?, "none");

    // Nothing can stop this video, so it keeps its Vcc, and each try cycles only the converter.
    light(tv, preferred(panel))?;
    tv.panel().inject(|faults| faults.converter_error = true);
    let starts = tv.panel().model().count(Line::Vbl, true);
    tv.sh("eventually fails holds $PANEL/retry 0; holds $PANEL/fault converter")?;
    tv.panel()
        .wait_until("the converter is off", |it| !it.level(Line::Vbl))?;
    let model = tv.panel().model();
    assert_eq!(model.count(Line::Vbl, true), starts + 2);
    assert!(model.level(Line::Vcc) && model.level(Line::Video) && power_ups(tv) == 3);
    tv.panel().inject(|faults| faults.converter_error = false);
    tv.sh("echo 1 >$PANEL/retry; eventually holds $PANEL/fault none")?;
    assert!(tv.panel().model().is_lit() && power_ups(tv) == 3);
    power_cycle(tv)?;

    tv.sh("suspend_briefly")?;
    wait_for_state(tv, "on")?;
    assert_eq!(power_ups(tv), 5);
    assert_no_kernel_warning(&tv.sh("dmesg")?);
    let report = tv.trace_through("poweroff -ff")?.judge_on_busy_host();
    let converter = [VblToPwm, PwmToBlon, ForbiddenDuty, MinDuty];
    assert_kept(&report, &[&T_CON[..], &converter, &OFF_SEQUENCE].concat());
    let model = tv.panel().model();
    assert!(model.is_off() && model.overstressed.is_empty(), "{model:?}");
    Ok(())
}

#[test]
fn panel_lvds_breaks_no_rule_of_an_open_cell() -> Result<()> {
    let panel = &V500HJ1_PE8;
    let board = Board::driver_only(panel).with_transmitter(Transmitter::Gpio);
    let tv = &mut Tv::boot(board.with_source(SETUP_COMMANDS))?;
    assert_refused(tv, "i2ctransfer -y $(gate) w1@0x61 0", "failed");
    light(tv, preferred(panel))?;
    assert!(is_high(tv, Pin::SelLvds));
    assert_contains(&tv.sh("cat $PANEL/mode")?, "148.5 1920");
    tv.sh("i2ctransfer -y $(gate) w1@0x61 0")?;
    assert_eq!(tv.panel().model().i2c_writes.len(), 3);
    power_cycle(tv)?;

    tv.sh("echo 1 >$PANEL/standby")?;
    let model = tv.panel().model();
    assert!(!model.is_lit() && model.level(Line::Vcc));
    tv.sh("echo 0 >$PANEL/standby")?;
    tv.panel().wait_until_lit()?;

    assert_no_kernel_warning(&tv.sh("dmesg")?);
    tv.sh("echo panel >$DRIVERS/panel_innolux_tv/unbind")?;
    // An older core warns when it unbinds a device that has two ways to one supplier.
    if !kernel_source_has("drivers/base/core.c", "links.status != DL_DEV_UNBINDING") {
        let log = tv.sh("dmesg --read-clear")?;
        let is_that = |line: &&str| line.contains("__device_links_no_driver");
        let mut warnings = log
            .lines()
            .filter(|it| it.contains("WARNING:") || it.contains("Oops"));
        assert_eq!(warnings.find(|line| !is_that(line)), None);
    }
    let model = tv.panel().model();
    // Where the kernel does not unbind the lines' users first, video runs on.
    assert!(!model.is_lit() && model.level(Line::Vcc) == model.level(Line::Video));
    if kernel_has_post_init_providers() {
        assert!(model.is_off(), "{model:?}");
        tv.display().close()?;
        tv.sh("echo panel >$DRIVERS/panel_innolux_tv/bind; eventually has_card")?;
        light(tv, preferred(panel))?;
    }
    assert_unharmed(tv, &[&T_CON[..], &[VideoToI2c, OptionDuringVideo]].concat());
    Ok(())
}

#[test]
fn a_sign_heals_when_its_lock_returns_and_says_what_it_cannot_do() -> Result<()> {
    let panel = &VA00DK1_QS1;
    let board = Board::new(panel).with_transmitter(Transmitter::Gpio);
    let tv = &mut Tv::boot(board.with_source(SETUP_COMMANDS))?;
    light(tv, preferred(panel))?;
    tv.panel().inject(|faults| faults.no_lock = true);
    wait_for_state(tv, "fault")?;
    assert_refused(tv, "panelctl retry", "panel0 cannot try now: ");
    assert_refused(tv, "panelctl retry", "the T-con has no lock on the video");
    assert!(!tv.panel().model().is_lit());

    tv.panel().inject(|faults| faults.no_lock = false);
    wait_for_state(tv, "on")?;
    let model = tv.panel().model();
    assert!(model.is_lit() && power_ups(tv) == 1);
    assert_eq!(model.i2c_writes.len(), 4, "the T-con is set up afresh");

    assert_eq!(
        tv.sh("panelctl standby on")?,
        "panel0 is dark, and keeps Vcc: request lines cannot stop its video"
    );
    assert!(!tv.panel().model().is_lit());
    tv.sh("panelctl standby off")?;
    tv.panel().wait_until_lit()?;
    assert_no_kernel_warning(&tv.sh("dmesg")?);
    assert_kept(
        &tv.trace()?.judge_on_busy_host(),
        &[VideoToLight, VideoToI2c],
    );
    Ok(())
}

#[test]
fn the_daemon_vcom_and_trace_need_no_drm_device() -> Result<()> {
    let chip = r#"&panel { innolux,vcom-chip = "max9668"; innolux,vcom-address = <0x75>; };"#;
    let tv = &mut Tv::boot(Board::new(&V580DJ4_QE1).with_amlogic().with_source(chip))?;
    tv.sh("cd /run; panelctl trace &>said & eventually grep -q recording said")?;
    tv.sh("echo 1 >/sys/devices/platform/lcd/enable")?;
    tv.sh("eventually prints 's \"on\"' bus get-property Panel1 State")?;
    assert_contains(&tv.sh("panelctl status")?, "3840x2160@60");
    tv.sh("panelctl brightness 100; bus call Vcom1 Set sq 2d 300")?;
    assert_eq!(tv.trace()?.duties().pop(), Some(100.0));
    assert_eq!(tv.panel().model().vcom.live[0], 300);

    tv.sh("echo 0 >/sys/devices/platform/lcd/enable")?;
    tv.sh("sleep 0.5; pkill -TERM panelctl; eventually fails pgrep panelctl >/dev/null")?;
    let json = tv.sh("panelctl verify v580dj4-qe1 /run/panel.vcd --json || [ $? = 3 ]")?;
    let rules: Vec<serde_json::Value> = serde_json::from_str(&json)?;
    for symbol in ["T3", "T5", "T6", "T13"] {
        let rule = rules.iter().find(|it| it["rule"] == symbol).unwrap();
        let is_kept = rule["margin"].as_f64().is_some_and(|it| it >= 0.0);
        assert!(is_kept && rule["needs"] == "the real VIDEO", "{rule}");
    }
    assert_unharmed(tv, &[VideoToLight, VideoToI2c, LightOffToVideoOff]);
    Ok(())
}

/// Amlogic's driver takes no line before its first step, which leaves them to `gpioset`.
#[test]
fn lines_that_are_out_of_order_forgotten_or_released_light_nothing() -> Result<()> {
    let board = Board::driver_only(&V580DJ4_QE1).with_amlogic();
    let tv = &mut Tv::boot(board.with_source("&panel { innolux,video-timeout-ms = <300>; };"))?;
    tv.sh("gpioset -t0 VIDEO_RUNNING=1; holds $PANEL/fault early-video")?;
    assert_eq!(tv.panel().model().history, []);

    // Video is said to run, so Vcc comes on when it is asked for, and outlasts that claim.
    tv.sh("gpioset -t0 POWER_REQUEST=1; gpioset -t0 POWER_REQUEST=0; sleep 1")?;
    assert_eq!(tv.panel().model().history, [(Line::Vcc, true)]);
    tv.sh("gpioset -t0 VIDEO_RUNNING=0")?;
    tv.panel().wait_until_off()?;

    // Without LOCKN, nothing shows that there is no video.
    tv.sh("gpioset POWER_REQUEST=1 &>/dev/null &
        eventually holds $PANEL/power_ups 2; eventually holds $PANEL/state fault
        gpioset -t0 VIDEO_RUNNING=1; sleep 2.5; pkill gpioset; eventually fails pgrep gpioset")?;
    assert!(tv.panel().model().level(Line::Vcc));
    tv.sh("gpioset -t0 VIDEO_RUNNING=0; gpioset -t0 POWER_REQUEST=0")?;
    assert!(tv.panel().model().is_off());
    assert_eq!(tv.panel().model().count(Line::Blon, true), 0);

    // A driver that is unbound lets go of its lines, and may leave video running.
    tv.sh("echo 1 >/sys/devices/platform/lcd/enable")?;
    wait_for_state(tv, "on")?;
    tv.sh("echo lcd >$DRIVERS/virtual-amlogic/unbind; holds $PANEL/fault no-video")?;
    assert_refused(tv, "put 1 $PANEL/retry", "State not recoverable");
    let model = tv.panel().model();
    assert!(!model.is_lit() && model.level(Line::Vcc));
    assert_unharmed(tv, &[VccOff, VideoToLight]);
    Ok(())
}

#[test]
fn a_tree_with_no_legal_mode_is_refused() -> Result<()> {
    const LINES: &str = "requests { gpio-controller; #gpio-cells = <2>; };";
    let timing = |mhz, lines| {
        format!(
            "panel-timing {{ clock-frequency = <{mhz}000000>;
                hactive = <3840>; hfront-porch = <128>; hsync-len = <64>; hback-porch = <368>;
                vactive = <{lines}>; vfront-porch = <11>; vsync-len = <5>; vback-porch = <29>; }};"
        )
    };
    let cases = [
        (LINES.into(), "panel-timing is missing"),
        (timing(594, 2160) + LINES, "panel-timing is illegal: "),
        (timing(1188, 1080) + LINES, "panel-timing is a 3D mode"),
        (
            timing(1188, 65535) + LINES,
            "vfront-porch makes the total too large",
        ),
        (
            timing(1188, 2160) + LINES + "port { };",
            "port contradicts requests",
        ),
        (
            timing(1188, 2160) + &LINES.replace("<2>", "<1>"),
            "#gpio-cells must be 2",
        ),
    ];
    let mut board = Board::driver_only(&V580DJ4_QE1);
    for (index, (children, _)) in cases.iter().enumerate() {
        let compatible = r#"compatible = "innolux,va00dk1-qs1";"#;
        board = board.with_source(&format!(
            "&{{/}} {{ bad{index} {{ {compatible} {children} }}; }};"
        ));
    }
    let tv = &mut Tv::boot(board)?;
    for (index, (_, message)) in cases.iter().enumerate() {
        assert_contains(&tv.sh(&format!("dmesg | grep 'bad{index}: '"))?, message);
    }
    Ok(())
}
