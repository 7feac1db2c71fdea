// SPDX-License-Identifier: MIT OR GPL-2.0

//! `cargo xtask package --headers`, with packages that are laid out as vendors' are.

use crate::{assert_has, run, sh};
use anyhow::Result;
use std::path::Path;
use virtual_tv::xtask;

/// Debian's headers in one folder, with the source of the tools, as `make bindeb-pkg` packs them.
/// `fixdep` is the board's, and `modpost` is left for it to compile.
const VENDORS: &str = r#"headers=tree/usr/src/linux-headers-9.9.9-Vendor_1; mkdir -p $headers/tools tree/DEBIAN
    for part in /linux/packages/usr/src/*-common /linux/headers; do
        rsync -a --exclude={/scripts,/tools} --ignore-existing $part/ $headers
    done
    cp -r /linux/source/{Makefile,scripts} $headers; cp -r /linux/source/tools/include $headers/tools
    cp $(find /linux/headers/ -name module.lds) $headers/scripts
    ${CROSS_COMPILE}gcc -I $headers/scripts/include -o $headers/scripts/basic/fixdep{,.c}
    echo '#define UTS_RELEASE "9.9.9-Vendor_1"' >$headers/include/generated/utsrelease.h
    printf '%s\n' 'Package: linux-headers-vendor' 'Version: 1.7' "Architecture: $PANELD_ARCH" \
        'Maintainer: paneld' 'Description: stand-in' >tree/DEBIAN/control
    dpkg-deb -Znone --build tree 'the vendor.deb'"#;

fn package(file: &Path) -> Result<String> {
    run(xtask()?.args(["package", "--headers"]).arg(file))
}

#[test]
fn a_vendors_headers_give_a_module_that_is_tied_to_that_build() -> Result<()> {
    let dir = tempfile::tempdir()?;
    sh(dir.path(), VENDORS)?;
    let said = package(&dir.path().join("the vendor.deb"))?;
    let built = said.lines().next().unwrap();
    std::fs::copy(built, dir.path().join("built.deb"))?;
    std::fs::remove_file(built)?;
    let said = sh(
        dir.path(),
        "dpkg-deb --field built.deb; dpkg-deb --extract built.deb built; modinfo $(find built -name '*.ko')",
    )?;
    assert_has(
        &said,
        &[
            "Package: paneld-modules-9.9.9-vendor-1\n",
            "Depends: kmod, linux-image-vendor (= 1.7)\n",
            "/modules/9.9.9-Vendor_1/updates/",
            "9.9.9-Vendor_1 SMP",
            "of:N*T*Cpanel-tv",
        ],
    );
    Ok(())
}

#[test]
fn a_package_that_cannot_work_is_told_why() -> Result<()> {
    let dir = tempfile::tempdir()?;
    sh(
        dir.path(),
        r#". /src/tests/suites/host-tools/stand-ins.sh; echo text >text.deb; pack empty empty 1
           config=headless/usr/src/linux/include/config; mkdir -p $config headless/usr/src/linux/scripts; touch headless/usr/src/linux/Makefile
           grep -v CONFIG_PWM= /linux/headers/include/config/auto.conf >$config/auto.conf; pack headless headless 1
           echo 'Depends: make, linux-kbuild-9.9' >>headless/DEBIAN/control; dpkg-deb --build headless split.deb
           mv /tmp/*.deb ."#,
    )?;
    for (file, why) in [
        ("text.deb", "text.deb is not a Debian package"),
        ("empty.deb", "has no headers of a configured kernel"),
        ("headless.deb", "needs CONFIG_PWM, which this kernel lacks"),
        (
            "split.deb",
            "needs linux-kbuild-9.9, which Debian does not have",
        ),
    ] {
        let error = package(&dir.path().join(file)).unwrap_err().to_string();
        assert!(error.contains(why), "{error}");
    }
    Ok(())
}
