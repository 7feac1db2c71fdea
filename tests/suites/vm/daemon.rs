// SPDX-License-Identifier: MIT OR GPL-2.0

//! paneld on the real driver: the faults that other backlight tools have shipped, keys and sensors.

use crate::support::*;
use std::time::Duration;
use virtual_tv::Key;

const STATE: &str = "/var/lib/paneld/panel-*.json";

fn set(tv: &mut Tv, brightness: u32) -> Result<String> {
    tv.sh(&format!(
        "bus set-property Backlight1 Brightness d {brightness}"
    ))
}

fn wait_for(tv: &mut Tv, property: &str, value: &str) -> Result<String> {
    tv.sh(&format!(
        "eventually prints '{value}' bus get-property Backlight1 {property}"
    ))
}

fn wait_until_saved(tv: &mut Tv, text: &str) -> Result<String> {
    tv.sh(&format!("eventually eval 'grep -q \"{text}\" {STATE}'"))
}

/// The panel appears anew and its backlight starts from the default, as at a boot.
fn probe_again(tv: &mut Tv) -> Result<()> {
    turn_off(tv)?;
    rebind_panel(tv, |_| Ok(()))?;
    tv.sh("udevadm settle")?;
    Ok(())
}

#[test]
fn a_level_is_never_lost_or_replaced_by_a_stale_one() -> Result<()> {
    let (panel, timing) = (&V580HK1_LE6, preferred(&V580HK1_LE6));
    let tv = &mut Tv::boot(Board::new(panel))?;
    tv.sh("panelctl monitor >/run/monitor & eventually grep -q 'panel0 State off' /run/monitor")?;

    // Set while off, and while waking.
    set(tv, 0)?;
    light(tv, timing)?;
    assert_eq!(tv.trace()?.duties(), [5.0]);
    tv.display().set_active(false)?;
    tv.display().set_active(true)?;
    set(tv, 50)?;
    wait_for(tv, "Duty", "d 32.03")?;

    // Another program's write is followed, announced and saved, and a step goes on from it.
    tv.sh("brightnessctl -q -c backlight set 100%; eventually grep -qx 'panel0 Brightness 100' /run/monitor")?;
    wait_until_saved(tv, "brightness.: 100")?;
    tv.sh("panelctl brightness -50")?;
    assert_eq!(tv.sh("panelctl brightness; cat $PANEL/duty")?, "50\n3203");
    // It ends a fade too. sysfs cannot compare and write at once, so a write that lands between a
    // step's look and its own write is lost. That is rare, and gets one more try.
    tv.sh("panelctl brightness 0 --fade 600000
        stands() { brightnessctl -q -c backlight set 20%; sleep 2; holds $(backlight)/brightness 2000; }
        stands || stands")?;
    let earlier = tv.trace()?.duties().len();

    // No flash and no stale level after a resume, a restart, a crash or a boot.
    tv.sh("suspend_briefly")?;
    wait_for_state(tv, "on")?;
    wait_until_saved(tv, "level.: 2000")?;
    let before = tv.panel().model().history;
    tv.sh("systemctl restart paneld; systemctl kill --signal=KILL paneld; eventually bus get-property Panel1 Model")?;
    assert_eq!(
        tv.panel().model().history,
        before,
        "the daemon's end changed the picture"
    );
    tv.sh("bus set-property Backlight1 Enabled b false")?;
    assert!(!tv.panel().model().is_lit());
    probe_again(tv)?;
    light(tv, timing)?;
    assert_eq!(tv.trace()?.duties()[earlier..], [20.0, 20.0]);

    // A write that the daemon never saw stands.
    tv.sh("systemctl stop paneld; brightnessctl -q -c backlight set 100%")?;
    assert_eq!(
        tv.sh("panelctl brightness")?,
        "100",
        "D-Bus activation starts it"
    );

    // A write that fails is reported, once, and is not retried.
    tv.panel()
        .inject(|faults| faults.failing_writes = [((Line::PwmRun, true), 1)].into());
    let refusal = tv.run("panelctl brightness 10")?;
    assert!(
        refusal.status == 1 && refusal.stderr.contains("the hardware failed"),
        "{refusal:?}"
    );
    tv.sh("eventually grep -qx 'panel0 Fault pwm' /run/monitor")?;
    wait_for_state(tv, "on")?;
    assert_eq!(tv.sh("panelctl brightness; cat $PANEL/duty")?, "100\n10000");
    assert_eq!(
        tv.sh("journalctl -o cat PANEL=panel | grep -c 'cannot set'")?,
        "1"
    );
    assert_contains(
        &tv.sh("journalctl -o cat PANEL_STATE=fault PANEL_FAULT=pwm")?,
        "panel has a fault",
    );

    let announced = tv.sh("cat /run/monitor")?;
    for line in [
        "State on",
        "CurrentMode 1920x1080@120",
        "Duty 5",
        "Enabled false",
        "removed",
        "added",
    ] {
        assert_contains(&announced, &format!("panel0 {line}\n"));
    }
    assert_contains(&announced, "paneld stopped\npaneld started\n");
    crate::signs::check_health(tv)?;
    assert_unharmed(tv, &[Rule::BlonToDutyChange]);
    Ok(())
}

#[test]
fn a_capped_level_is_not_saved_even_through_systemd_backlight() -> Result<()> {
    let tv = &mut Tv::boot(Board::new(&V580HK1_LE6))?;
    let sensors = "/sys/module/virtual_sensors/parameters";
    tv.sh("modprobe virtual_sensors")?;
    set(tv, 100)?;
    light(tv, preferred(&V580HK1_LE6))?;
    let thermal = |sensor| format!("[thermal]\n{sensor}\nlimit-celsius = 50\nperiod-ms = 100");
    for (config, parameter, dimming, normal) in [
        (
            "[ambient]\niio = 'virtual-light'\ndark-percent = 50\nperiod-ms = 100".into(),
            "lux",
            4,
            500,
        ),
        (
            thermal("zone = 'virtual-zone'"),
            "millicelsius",
            50_000,
            45_000,
        ),
        (
            thermal("hwmon = 'virtual_hwmon'"),
            "millicelsius",
            50_000,
            45_000,
        ),
    ] {
        tv.sh(&format!(
            "configure \"{config}\"; echo {dimming} >{sensors}/{parameter}"
        ))?;
        wait_for(tv, "Duty", "d 32.03")?;
        tv.sh(&format!("echo {normal} >{sensors}/{parameter}"))?;
        wait_for(tv, "Duty", "d 100")?;
    }

    // A crash inside the hysteresis band keeps both the cap and the request.
    tv.sh(&format!("echo 50000 >{sensors}/millicelsius"))?;
    wait_for(tv, "Duty", "d 32.03")?;
    tv.sh(&format!(
        "echo 47000 >{sensors}/millicelsius; systemctl kill --signal=KILL paneld"
    ))?;
    wait_for(tv, "Limit", "d 50")?;
    assert_contains(
        &tv.sh("panelctl status")?,
        "brightness  100.0, capped at 50 for heat\n  duty        32.03 %",
    );

    // systemd saves the capped level at shutdown, and restores it after paneld has restored its
    // own.
    let systemd_backlight =
        |verb| format!("/usr/lib/systemd/systemd-backlight {verb} backlight:panel");
    tv.sh(&systemd_backlight("save"))?;
    probe_again(tv)?;
    tv.sh(&format!("echo 25000 >{sensors}/millicelsius"))?;
    light(tv, preferred(&V580HK1_LE6))?;
    wait_for(tv, "Duty", "d 100")?;

    // At any other time it is a program like any other.
    tv.sh(&format!(
        "echo 1000 >$(backlight)/brightness; {}",
        systemd_backlight("save")
    ))?;
    set(tv, 100)?;
    tv.sh(&format!(
        "{}; bus call Backlight1 Step d 0",
        systemd_backlight("load")
    ))?;
    assert_eq!(tv.sh("cat $PANEL/duty")?, "1000");
    Ok(())
}

#[test]
fn keys_and_fades_dim_a_board_backlight() -> Result<()> {
    let board = Board::new(&V500HJ1_PE8)
        .with_remote()
        .with_kernel_argument("modprobe.blacklist=virtio_input");
    let tv = &mut Tv::boot(board)?;
    light(tv, preferred(&V500HJ1_PE8))?;
    set(tv, 0)?;
    let earlier = tv.trace()?.events.len();
    tv.sh("bus call Backlight1 Fade du 100 1000")?;
    wait_for(tv, "Duty", "d 100")?;
    let writes = duty_writes(&tv.trace()?.events[earlier..]);
    assert!(
        writes.windows(2).all(|pair| pair[0].1 < pair[1].1),
        "{writes:?}"
    );
    assert_once_a_period(&writes);

    // The remote is plugged in after the daemon has started.
    tv.sh("modprobe virtio_input; eventually eval 'journalctl -u paneld | grep \"listening to the keys\"'")?;
    let remote = tv.remote();
    remote.set(Key::KEY_BRIGHTNESSDOWN, true)?;
    wait_for(tv, "Brightness", "d 0")?;
    remote.set(Key::KEY_BRIGHTNESSDOWN, false)?;
    wait_for(tv, "Duty", "d 2")?;
    remote.tap(Key::KEY_DISPLAYTOGGLE)?;
    wait_for(tv, "Enabled", "b false")?;
    remote.tap(Key::KEY_BRIGHTNESSUP)?;
    wait_for(tv, "Enabled", "b true")?;
    assert_eq!(tv.sh("panelctl brightness")?, "5");

    let open_inputs = "ls -l /proc/$(pgrep -x paneld)/fd | grep -c /dev/input || true";
    assert_eq!(tv.sh(&format!("configure ''; {open_inputs}"))?, "1");
    assert_eq!(
        tv.sh(&format!("configure 'keys.enabled = false'; {open_inputs}"))?,
        "0"
    );
    assert_unharmed(tv, &[Rule::VideoToLight]);
    Ok(())
}

#[test]
fn the_service_is_hardened_quiet_and_loses_nothing_on_a_full_disk() -> Result<()> {
    let tv = &mut Tv::boot(Board::new(&V400DJ1_KS5))?;
    // The threshold is in tenths.
    tv.sh("systemd-analyze security --threshold=25 paneld")?;
    light(tv, preferred(&V400DJ1_KS5))?;
    assert_contains(
        &run_example(tv, "daemon.md", 0)?,
        "panel0: v400dj1-ks5\n  state       on",
    );
    assert_eq!(tv.sh("panelctl brightness")?, "40");
    assert_eq!(tv.run("panelctl brightness 101")?.status, 2);
    assert_eq!(tv.run("panelctl --only 1 status")?.status, 1);

    tv.sh("systemctl stop paneld; mount -t tmpfs -o size=16k tmpfs /var/lib/paneld")?;
    set(tv, 70)?;
    wait_until_saved(tv, "brightness.: 70")?;
    assert_refused(tv, "cat /dev/zero >/var/lib/paneld/filler", "No space");
    set(tv, 20)?;
    tv.sh("eventually eval 'journalctl -u paneld | grep \"No space left\"'")?;
    assert_eq!(
        tv.sh(&format!(
            "grep -c 'brightness.: 70' {STATE}; ls /var/lib/paneld | xargs"
        ))?,
        "1\nfiller last-good-configuration.json panel-v400dj1-ks5.json"
    );
    assert_eq!(
        tv.sh("rm /var/lib/paneld/filler; panelctl brightness")?,
        "20"
    );
    tv.sh("systemctl restart paneld")?;
    wait_until_saved(tv, "brightness.: 20")?;

    // A restart under a cap that the full disk never heard of keeps the request.
    tv.sh(
        "fails eval 'cat /dev/zero >/var/lib/paneld/filler'; panelctl brightness 80
        echo 60000 >/run/temp
        configure \"thermal = { path = '/run/temp', limit-celsius = 50, cap-percent = 0 }\"
        eventually holds $PANEL/duty 500; configure ''",
    )?;
    assert_eq!(
        tv.sh("rm /var/lib/paneld/filler; panelctl brightness")?,
        "80"
    );
    wait_until_saved(tv, "brightness.: 80")?;

    // The watchdog, every 30 s, may be one of them.
    assert!(tv.sh("count_wakeups 10")?.parse::<u32>()? <= 1);

    // A daemon that hangs is replaced.
    tv.sh("mkdir -p /run/systemd/system/paneld.service.d; cd $_
        printf '[Service]\\nWatchdogSec=8\\nWatchdogSignal=SIGKILL\\n' >watchdog.conf
        systemctl daemon-reload; configure ''; pkill -STOP -x paneld
        eventually prints 1 systemctl show -P NRestarts paneld; eventually bus get-property Panel1 Model")?;

    // A bad file stops it only if there is no last good one.
    assert_contains(
        &tv.sh("configure 'keys.step-percent = 0'; panelctl status")?,
        "the last good configuration is in force",
    );
    tv.sh("rm /var/lib/paneld/last-good-configuration.json")?;
    tv.sh("fails configure 'keys.step-percent = 0'; eventually prints failed systemctl show -P ActiveState paneld")?;
    tv.sh("eventually eval 'journalctl -u paneld | grep \"/etc/paneld.toml: line 1: keys.step-percent\"'")?;
    Ok(())
}

/// The time and the high time of each write to the PWM.
pub(crate) fn duty_writes(events: &[(Duration, Event)]) -> Vec<(Duration, u64)> {
    let write = |(time, event): &(Duration, Event)| match event {
        Event::Pwm(Some(wave)) => Some((*time, wave.high_ns)),
        _ => None,
    };
    events.iter().filter_map(write).collect()
}

pub(crate) fn assert_once_a_period(writes: &[(Duration, u64)]) {
    let period = Duration::from_micros(6250);
    assert!(
        writes.len() > 1
            && writes
                .windows(2)
                .all(|pair| pair[1].0 - pair[0].0 >= period),
        "{writes:?}"
    );
}
