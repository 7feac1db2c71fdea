// SPDX-License-Identifier: MIT OR GPL-2.0

//! A sign with nobody there: a read-only root, a clock that moves, idleness and a reload.

use crate::support::*;
use virtual_tv::Key;

fn wait_for_reasons(tv: &mut Tv, reasons: &str) -> Result<String> {
    tv.sh(&format!(
        "eventually prints 'as {reasons}' bus get-property Backlight1 Reasons"
    ))
}

fn reload(tv: &mut Tv, configuration: &str) -> Result<String> {
    tv.sh(&format!(
        "echo '{configuration}' >/run/paneld.toml; systemctl reload paneld"
    ))
}

#[test]
fn a_sign_keeps_its_hours_wakes_on_any_input_and_needs_no_disk() -> Result<()> {
    let board = Board::new(&V580HK1_LE6).with_remote();
    let tv = &mut Tv::boot(board.with_kernel_argument("disk=ro"))?;
    light(tv, preferred(&V580HK1_LE6))?;
    assert_refused(tv, "mkdir /var/lib/paneld", "Read-only file system");
    tv.sh("panelctl brightness 50; eventually holds $PANEL/duty 3203
        mkdir -p /run/systemd/system/paneld.service.d; cd $_; : >/run/paneld.toml
        printf '[Service]\\nExecStart=\\nExecStart=paneld --config /run/paneld.toml' >config.conf
        systemctl daemon-reload; systemctl restart paneld")?;
    let process = tv.sh("pgrep -x paneld")?;
    assert_eq!(
        tv.sh("panelctl light off; panelctl light; panelctl light toggle; panelctl light")?,
        "off\non"
    );

    // The clock is set late, and then an edge passes by itself.
    tv.sh("date -s '2030-01-07 03:00'")?;
    reload(
        tv,
        "[[schedule]]\ndays = [\"mon\"]\non = \"07:00\"\noff = \"22:00\"",
    )?;
    wait_for_reasons(tv, "1 \"schedule\"")?;
    assert!(!tv.panel().model().is_lit());
    assert_contains(&tv.sh("panelctl status")?, "schedule");
    tv.sh("date -s '2030-01-07 12:00'")?;
    tv.panel().wait_until_lit()?;
    tv.sh("date -s '2030-01-07 21:59:58'")?;
    wait_for_reasons(tv, "1 \"schedule\"")?;
    tv.sh("panelctl light on; suspend_briefly")?;
    tv.panel().wait_until_lit()?;

    // The watchdog, every 30 s, may be the one.
    tv.sh("echo -e '[idle]\noff-after-s = 3600' >>/run/paneld.toml; systemctl reload paneld")?;
    assert!(tv.sh("count_wakeups 10")?.parse::<u32>()? <= 1);

    // A key that paneld has no use for is input too.
    reload(tv, "idle.off-after-s = 5\nkeys.enabled = false")?;
    wait_for_reasons(tv, "1 \"idle\"")?;
    tv.sh("eventually holds $PANEL/duty 0")?;
    tv.remote().tap(Key::BrightnessDown)?;
    tv.panel().wait_until_lit()?;
    assert_eq!(tv.sh("pgrep -x paneld")?, process);
    assert_unharmed(tv, &[Rule::VideoToLight]);
    Ok(())
}
