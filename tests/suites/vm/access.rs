// SPDX-License-Identifier: MIT OR GPL-2.0

//! Who may do what, with polkit and without it.

use crate::{
    daemon::{assert_once_a_period, duty_writes},
    support::*,
};

const BACKLIGHT: &str = "org.paneld.Paneld1 /org/paneld/Paneld1/panel0 org.paneld.Backlight1";

/// Asserts what a caller can do. It can always read, and a refusal changes nothing.
#[track_caller]
fn check(tv: &mut Tv, caller: &str, may_dim: bool, may_service: bool) {
    tv.sh("panelctl brightness 50; bus set-property Backlight1 Enabled b true")
        .unwrap();
    let script = format!(
        r#"try() {{ busctl "$1" {BACKLIGHT} "${{@:2}}" 2>&1 >/dev/null | grep -E "not allowed|Access denied|uthentication" >/dev/null
            echo -n "${{PIPESTATUS[*]}},"; }}
        try get-property Brightness
        try set-property Brightness d 10; try set-property Enabled b false
        try call Fade du 20 0; try call Step d 5
        try call ResetHours"#
    );
    let statuses = tv
        .sh(&format!(
            "cat >/run/try <<'END'\n{script}\nEND\n{caller} bash /run/try"
        ))
        .unwrap();
    let status = |allowed| if allowed { "0 1," } else { "1 0," };
    assert_eq!(
        statuses,
        [
            status(true),
            &status(may_dim).repeat(4),
            status(may_service)
        ]
        .concat(),
        "{caller}"
    );
    let expected = if may_dim {
        "d 25\nb false"
    } else {
        "d 50\nb true"
    };
    assert_eq!(
        tv.sh("bus get-property Backlight1 Brightness Enabled")
            .unwrap(),
        expected
    );
}

#[test]
fn polkit_decides_and_root_and_video_need_none() -> Result<()> {
    let tv = &mut Tv::boot(Board::new(&V580HK1_LE6))?;
    check(tv, "as viewer", false, false);
    check(tv, "on_console 1", true, false);
    check(tv, "on_console 2", false, false);
    check(tv, "as technician", true, false);

    // A yes ends when the session is no longer the active one.
    let switch = "busctl call org.freedesktop.login1 /org/freedesktop/login1/seat/seat0 org.freedesktop.login1.Seat SwitchTo u";
    tv.sh(&format!(
        "on_console 1 bash -ec '. /usr/lib/virtual-tv/functions.sh
            panelctl brightness 10; {switch} 3; eventually fails panelctl brightness 20'
        {switch} 1"
    ))?;

    // A rule stands in for an administrator's password.
    tv.sh(r#"echo 'polkit.addRule(function (action, subject) {
            if (action.id == "org.paneld.service" && subject.user == "viewer") return "yes";
        });' >/etc/polkit-1/rules.d/10-test.rules; systemctl restart polkit"#)?;
    check(tv, "as viewer", false, true);

    // A session's remembered yes ends with polkit.
    tv.sh("mkfifo -m 666 /run/asked /run/done
        { read -r </run/asked; systemctl mask --now polkit; echo >/run/done; } &>/dev/null &
        on_console 1 bash -ec '. /usr/lib/virtual-tv/functions.sh
            panelctl brightness 10; echo >/run/asked; read -r </run/done
            fails panelctl brightness 20'")?;
    check(tv, "on_console 1", false, false);
    check(tv, "as technician", true, false);
    check(tv, "", true, true);
    Ok(())
}

#[test]
fn the_last_of_a_flood_through_polkit_wins() -> Result<()> {
    let tv = &mut Tv::boot(Board::new(&V580HK1_LE6))?;
    light(tv, preferred(&V580HK1_LE6))?;
    // Under emulation this takes minutes, and prints nothing.
    tv.allow_silence(None)?;
    tv.sh("on_console 1 timeout 1200 dim-client flood 10000")?;
    assert_eq!(tv.sh("panelctl brightness; cat $PANEL/duty")?, "50\n3203");
    assert_once_a_period(&duty_writes(&tv.trace()?.events));
    Ok(())
}

#[test]
fn a_terminal_is_asked_for_one_password_in_a_whole_calibration() -> Result<()> {
    let tv = &mut Tv::boot(Board::new(&VA00DK1_QS1))?;
    light(tv, preferred(&VA00DK1_QS1))?;
    tv.sh(
        "printf '%s\n' 'auth required pam_exec.so expose_authtok quiet /usr/bin/grep -qzx right' \
            'account required pam_permit.so' >/etc/pam.d/polkit-1
        chmod u+s /usr/lib/polkit-1/polkit-agent-helper-1",
    )?;
    let calibrate = |tv: &mut Tv, password: &str, meter: &str| {
        tv.sh(&format!(
            "TYPE={password} perl -e '{TYPIST}' setpriv --reuid=viewer --regid=viewer --init-groups \
                panelctl vcom calibrate --pattern-shown --settle-ms 0 --then leave --meter '{meter}'
            fails pgrep pkttyagent"
        ))
    };
    let meter = "echo $(((VCOM_CODE - 500) * (VCOM_CODE - 500) + 9))";
    let refused = calibrate(tv, "wrong", meter)?;
    assert_contains(&refused, "Password");
    assert_contains(&refused, "not allowed to org.paneld.service");
    let done = calibrate(tv, "right", meter)?;
    assert_contains(&done, "2d: 500");
    assert_eq!(done.matches("Password").count(), 1, "{done}");

    // The yes ends with polkit, here in the middle of a calibration.
    tv.sh("mkfifo -m 666 /run/asked /run/done
        { read -r </run/asked; systemctl mask --now polkit; echo >/run/done; } &>/dev/null &")?;
    let cut_short = calibrate(
        tv,
        "right",
        "echo >/run/asked; read -r _ </run/done; echo 1",
    )?;
    assert_contains(&cut_short, "polkit cannot be asked");
    Ok(())
}
