// SPDX-License-Identifier: MIT OR GPL-2.0

//! The packages on Debian 12, with its own dpkg, DKMS, initramfs-tools and kmod. The kernels, and
//! Ubuntu's compilers, are stand-ins.

use crate::{assert_has, run};
use anyhow::Result;
use std::{fs, process::Command};
use tempfile::TempDir;
use virtual_tv::{cache_dir, Toolchain};

/// A copy of the system, which lasts for one test.
struct System(TempDir);

impl System {
    fn new() -> Result<Self> {
        let root = tempfile::tempdir_in(cache_dir())?;
        let mut copy = Command::new("cp");
        run(copy
            .arg("-a")
            .arg(cache_dir().join("debian-12/."))
            .arg(root.path()))?;
        let quick = "MODULES=list\nCOMPRESS=gzip\nCOMPRESSLEVEL=1\nBUSYBOX=n\n";
        fs::write(root.path().join("etc/initramfs-tools/conf.d/quick"), quick)?;
        Ok(Self(root))
    }

    /// Returns all that `script` printed. `$PACKAGES` is the folder of ours.
    fn sh(&self, script: &str) -> Result<String> {
        let sandbox = Toolchain::enter_other(self.0.path());
        let mut bash = sandbox
            .env("PACKAGES", "/src/target/trial-package")
            .command("bash");
        let script = format!(". /src/tests/suites/host-tools/stand-ins.sh; {script}");
        run(bash.args(["-euo", "pipefail", "-c", &script]))
    }

    #[track_caller]
    fn assert_says(&self, script: &str, part: &str) {
        assert_has(&self.sh(script).unwrap(), &[part]);
    }

    #[track_caller]
    fn assert_refuses(&self, script: &str, part: &str) {
        assert_has(&self.sh(script).unwrap_err().to_string(), &[part]);
    }

    fn boot_order(&self) -> Result<String> {
        Ok(self.sh("boot_order 5.15.1")?.trim().into())
    }
}

const INSTALL_DKMS: &str = "dpkg --install $PACKAGES/paneld-dkms_*.deb";

#[test]
fn the_amd64_programs_install_and_run() -> Result<()> {
    let system = System::new()?;
    system.sh("dpkg --install $PACKAGES/paneld_*_amd64.deb")?;
    system.assert_says("paneld --version", "paneld 0.");
    system.assert_says("panelctl show v400dj1-ks5", "Vcc off to Vcc on");
    Ok(())
}

#[test]
fn dkms_takes_ubuntus_rust_keeps_each_initramfs_right_and_fails_no_kernel() -> Result<()> {
    let system = System::new()?;
    // As Khadas's board package leaves it.
    system.sh(
        "printf '%s\\n' amlogic-dvb amlogic-later aml_media >/etc/initramfs-tools/modules; mkdir -p /etc/modprobe.d
         echo 'softdep aml_media pre: amlogic-dvb' >/etc/modprobe.d/initramfs-modules-load-order.conf
         install_kernel 5.15.1; install_headers 5.15.1 works
         install_empty rustc=1.75.0 rust-src=1.75.0 bindgen=0.66.1 libclang1=1:18.0",
    )?;
    assert_eq!(system.boot_order()?, "amlogic_dvb=1 aml_media=1");
    system.assert_refuses(INSTALL_DKMS, "Version of rustc on system is 1.75.0");

    system.sh(&format!(
        "install_empty rustc-1.85=1.85.1 rust-1.85-src=1.85.1; {INSTALL_DKMS}"
    ))?;
    let version = system.sh("dpkg-query --show --showformat '${Version}' paneld-dkms")?;
    assert_eq!(
        system.boot_order()?,
        format!("amlogic_dvb=1 panel_innolux_tv={version} aml_media=1")
    );
    // Once the root is mounted, the package's own file counts.
    system.assert_says(
        "modprobe --set-version 5.15.1 --show-depends aml_media | grep -o '[^/]*.ko' | xargs",
        "amlogic-dvb.ko panel-innolux-tv.ko aml_media.ko",
    );

    // An upgrade, after the vendor has changed its own order.
    system.sh(
        "sed -i s/dvb/later/ /etc/modprobe.d/initramfs-modules-load-order.conf
         SOURCE_DATE_EPOCH=4102444800 packaging/debian/build /tmp 9 dkms; dpkg --install /tmp/*.deb",
    )?;
    assert_eq!(
        system.boot_order()?,
        "amlogic_later=1 panel_innolux_tv=9+21000101000000 aml_media=1"
    );

    // Another build of the kernel with the same release, and then a change that is not one.
    let reinstall = "touch /tmp/mark; install_headers 5.15.1 works; find /boot -newer /tmp/mark -name 'initrd*'";
    let other = "echo 0x1 >/usr/src/linux-headers-5.15.1/Module.symvers";
    system.assert_says(
        &format!("{other}; {reinstall}"),
        "\n/boot/initrd.img-5.15.1\n",
    );
    assert!(!system.sh(reinstall)?.contains("initrd"));

    let left = "is left without the panel driver.";
    system.assert_says(
        "install_kernel 6.1.1",
        &format!("6.1.1 {left} Its headers are not"),
    );
    system.assert_says(
        "install_headers 6.1.1 broken",
        &format!("6.1.1 {left} The build failed"),
    );
    system.sh("dpkg --purge linux-headers-6.1.1; install_headers 6.1.1 works")?;
    system.assert_says("boot_order 6.1.1", "panel_innolux_tv=9+");
    // Each is made once, and the newest last, as some boards boot whichever that is.
    for changed in ["5.15.1", "*"] {
        let made = system.sh(&format!(
            "echo 0x2 | tee -a $(printf '%s/Module.symvers ' /usr/src/linux-headers-{changed}) >/dev/null
             install_headers 6.1.1 works 2>&1 | sed -n 's/.*Generating .*initrd.img-//p' | xargs"
        ))?;
        assert_eq!(made, "5.15.1 6.1.1\n");
    }
    let by_hand = "dkms unbuild paneld/9+21000101000000 -k 6.1.1; dkms autoinstall -k 6.1.1";
    system.assert_says(&format!("{by_hand}; dkms status -k 6.1.1"), ": installed");
    system.assert_says(
        "install_headers 6.1.2 headless; install_kernel 6.1.2; dkms autoinstall -k 6.1.2",
        &format!("6.1.2 {left} The panel driver needs CONFIG_DRM CONFIG_DRM_PANEL"),
    );
    // DKMS's own hook would fail here.
    system.sh("install_headers 6.1.3 broken; install_kernel 6.1.3")?;
    assert_eq!(system.sh("dpkg --audit")?, "");

    system.assert_refuses(
        "dpkg --force-architecture --force-depends --install $PACKAGES/paneld-modules-*.deb",
        "paneld-dkms conflicts with paneld-modules",
    );
    system.sh("dpkg --purge linux-image-6.1.{1,2,3}; dpkg --remove paneld-dkms")?;
    assert_eq!(system.boot_order()?, "amlogic_later=1 aml_media=1");
    system.sh("install_empty paneld-modules-5.15.1=0.1.0")?;
    system.assert_refuses(INSTALL_DKMS, "takes the place of paneld-modules-5.15.1.");
    Ok(())
}

#[test]
fn the_modules_package_keeps_the_initramfs_right() -> Result<()> {
    let system = System::new()?;
    system.sh(
        "echo aml_media >/etc/initramfs-tools/modules; install_kernel 5.15.1
         make_module /tmp/panel-innolux-tv.ko 2
         CROSS_COMPILE= PANELD_ARCH=amd64 packaging/debian/build /tmp 9 module 5.15.1 /tmp/*.ko
         dpkg --install /tmp/paneld-modules-*.deb",
    )?;
    assert_eq!(
        system.boot_order()?,
        "amlogic_dvb=1 panel_innolux_tv=2 aml_media=1"
    );
    system.sh("dpkg --remove paneld-modules-5.15.1")?;
    assert_eq!(system.boot_order()?, "aml_media=1");
    Ok(())
}
