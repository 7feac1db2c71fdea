// SPDX-License-Identifier: MIT OR GPL-2.0

//! The Debian packages, under `dpkg`.

use crate::support::*;
use virtual_tv::Toolchain;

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
        "arm64",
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
    for gone in [
        "pgrep -x paneld",
        "command -v panelctl",
        "modinfo panel-innolux-tv",
    ] {
        assert_refused(tv, gone, "");
    }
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
