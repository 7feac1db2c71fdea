// SPDX-License-Identifier: MIT OR GPL-2.0

//! The Debian packages, under `dpkg`.

use crate::support::*;
use std::fs;
use virtual_tv::{xtask, Architecture, Linux, Toolchain};

/// The guest's own packages were only unpacked, so `dpkg` does not know that they are there.
const DPKG: &str = "dpkg --force-depends";

#[test]
fn install_upgrade_and_removal_keep_the_state_and_the_picture() -> Result<()> {
    let panel = &VA00DK1_QS1;
    let shared = tempfile::tempdir()?;
    let tv = &mut Tv::boot(Board::new(panel).with_share(shared.path().into()))?;
    tv.sh("systemctl disable --now paneld; rm -r /var/lib/paneld; mkdir -p /var/lib/dpkg; cd /var/cache/virtual-tv
           for package in *.deb; do dpkg-deb --fsys-tarfile $package | tar -t | grep -v '/$' | (cd /; xargs rm); done
           depmod; systemctl daemon-reload; fails modinfo panel-innolux-tv")?;

    tv.sh(&format!("{DPKG} --install /var/cache/virtual-tv/*.deb"))?;
    assert_eq!(
        tv.sh("systemctl is-enabled paneld; systemctl is-active paneld")?,
        "enabled\nactive"
    );
    assert_contains(&tv.sh("modinfo -n panel-innolux-tv")?, "/updates/");
    light(tv, preferred(panel))?;
    let first = tv.sh(
        "panelctl vcom set 400; panelctl vcom store; panelctl brightness 33; pgrep -x paneld",
    )?;
    let (history, duties) = (tv.panel().model().history, tv.trace()?.duties());

    // A later build of the same programs.
    tv.sh("mkdir /mnt/host/programs; cp /usr/bin/{paneld,panelctl} /mnt/host/programs")?;
    let mut build = Toolchain::enter()
        .bind(shared.path(), "/tmp/host")
        .command("packaging/debian/build");
    build.args([
        "/tmp/host",
        env!("CARGO_PKG_VERSION"),
        "programs",
        Architecture::from_environment().name,
        "/tmp/host/programs",
        "target/man",
    ]);
    let built = build.output()?;
    assert!(built.status.success(), "{built:?}");
    tv.sh(&format!(
        "{DPKG} --refuse-downgrade --skip-same-version --install /mnt/host/*.deb"
    ))?;
    assert_ne!(tv.sh("pgrep -x paneld")?, first);
    assert_eq!(
        tv.sh("panelctl brightness; bus get-property Vcom1 StoresLeft")?,
        "33\nu 15"
    );

    tv.sh(&format!(
        "{DPKG} --remove paneld paneld-modules-$(uname -r)"
    ))?;
    // Each of these says "no" in a way of its own, which a broken command would not.
    let left = "pgrep -x paneld || echo pgrep $?; test -e /usr/bin/panelctl || echo test $?
                find /lib/modules/ -name 'panel-innolux-tv.ko*'";
    assert_eq!(tv.sh(left)?, "pgrep 1\ntest 1");
    assert_refused(tv, "modinfo panel-innolux-tv", "not found");
    assert_contains(
        &tv.sh("cat /var/lib/paneld/panel-va00dk1-qs1.json")?,
        "\"brightness\": 33",
    );
    tv.sh(&format!("{DPKG} --purge paneld"))?;
    assert_eq!(
        tv.sh("ls /var/lib/paneld; find /etc/systemd -name 'paneld*'")?,
        "panel-va00dk1-qs1.vcom.json"
    );
    assert_eq!(
        (tv.panel().model().history, tv.trace()?.duties()),
        (history, duties)
    );
    Ok(())
}

#[test]
fn a_module_built_from_debians_headers_package_lights_the_panel() -> Result<()> {
    let ending = format!("-{}_", Architecture::from_environment().flavour);
    let files = fs::read_dir(Linux::from_environment().dir().join("debs"))?;
    let mut files = files.map(|it| it.unwrap().path());
    let headers = files
        .find(|it| it.to_string_lossy().contains(&ending))
        .unwrap();
    let built = xtask()?
        .args(["package", "--headers"])
        .arg(headers)
        .output()?;
    assert!(
        built.status.success(),
        "{}",
        String::from_utf8_lossy(&built.stderr)
    );
    let shared = tempfile::tempdir()?;
    fs::copy(
        String::from_utf8(built.stdout)?.trim(),
        shared.path().join("built.deb"),
    )?;

    let panel = &V400DJ1_KS5;
    let board = Board::driver_only(panel).with_share(shared.path().into());
    let board = board.with_kernel_argument("modprobe.blacklist=panel_innolux_tv");
    let tv = &mut Tv::boot(board.that_does_not_probe())?;
    tv.sh(&format!(
        "rm $(modinfo -n panel_innolux_tv); mkdir -p /var/lib/dpkg; {DPKG} --install /mnt/host/built.deb
         modprobe panel_innolux_tv; /usr/lib/virtual-tv/wait-for-board"
    ))?;
    light(tv, preferred(panel))?;
    turn_off(tv)?;
    assert_unharmed(tv, &OFF_SEQUENCE);
    Ok(())
}

/// Leaves the panel's folder with the files that the first release's driver has. They stay the
/// kernel's own, in a folder that udev's library would take for no part of sysfs.
const FIRST_DRIVERS_FILES: &str = r#"
    folder=$(realpath $PANEL); mkdir /run/older
    for entry in $folder/*; do
        copy=/run/older/${entry##*/}
        case ${entry##*/} in faults | retry | standby) continue ;; esac
        if [ -L $entry ]; then cp -P $entry $copy; continue; fi
        if [ -d $entry ]; then mkdir $copy; else touch $copy; fi
        mount --bind $entry $copy
    done
    mount --rbind /run/older $folder
    systemctl set-environment SYSTEMD_DEVICE_VERIFY_SYSFS=0"#;

#[test]
fn the_programs_work_with_the_older_driver_that_runs_until_the_reboot() -> Result<()> {
    let panel = &V580HK1_LE6;
    let tv = &mut Tv::boot(Board::new(panel))?;
    light(tv, preferred(panel))?;
    tv.sh(&format!(
        "systemctl stop paneld; {FIRST_DRIVERS_FILES}; fails test -e $PANEL/standby; systemctl start paneld"
    ))?;
    assert_eq!(
        tv.sh("bus get-property Panel1 State Standby; bus get-property Health1 LastFault")?,
        "s \"on\"\nb false\n(sx) \"none\" 0"
    );
    tv.sh("panelctl brightness 100; eventually holds $PANEL/duty 10000
           panelctl status; panelctl retry; panelctl standby off; panelctl doctor")?;
    assert_refused(
        tv,
        "panelctl standby on",
        "the kernel module is older than paneld",
    );
    assert_eq!(tv.sh("cat $PANEL/state $PANEL/duty")?, "on\n10000");
    Ok(())
}
