// SPDX-License-Identifier: MIT OR GPL-2.0

//! The ways to build the driver for a kernel.

use crate::{assert_has, run, sh};
use anyhow::Result;
use virtual_tv::{cache_dir, Guest, Linux, Toolchain};

const ACROSS: &str = "ARCH=$ARCH CROSS_COMPILE=$CROSS_COMPILE CC=${CROSS_COMPILE}gcc";

/// Stand-ins for Ubuntu 24.04's tools, in `bin`. Its `rustc-1.85` has no source under its own root.
const UBUNTUS_TOOLS: &str = r#"mkdir bin; tool() { printf '#!/bin/sh\n%s\n' "$2" >bin/$1; chmod +x bin/$1; }
    tool rustc 'echo rustc 1.75.0'; tool rustc-1.99 'echo rustc 1.99.0'; tool bindgen 'exit 127'
    tool rustc-1.85 '[ "$*" != "--print sysroot" ] || exec echo /usr/lib/rust-1.85; exec /usr/bin/rustc "$@"'
    tool bindgen-0.71 'exec /usr/bin/bindgen "$@"'"#;

/// Debian's headers package, which has no Rust metadata, or else the kernel that set-up has built.
fn headers() -> &'static str {
    match Linux::from_environment().is_packaged() {
        true => "/linux/headers",
        false => "/linux/build",
    }
}

#[test]
fn dkms_builds_the_package_against_headers_alone_with_ubuntus_tools() -> Result<()> {
    let dir = tempfile::tempdir()?;
    let (guest, headers) = (Guest::Debian.dir_inside(), headers());
    let said = sh(
        dir.path(),
        &format!(
            "dpkg-deb --extract {guest}/dkms/*.deb .; mkdir tree; {UBUNTUS_TOOLS}
             ln -s $(which ${{CROSS_COMPILE}}strip) bin/strip
             PATH=$PWD/bin:$PATH MAKEFLAGS=\"{ACROSS} PANEL_COMPAT=1\" dkms build paneld/$(dpkg-deb --field {guest}/dkms/*.deb Version) --dkmstree $PWD/tree \\
                 --sourcetree $PWD/usr/src --kernelsourcedir {headers} -k any -a $ARCH >&2 ||
                 {{ find tree -name make.log | xargs cat >&2; exit 1; }}
             xz -dfc $(find tree -name '*.ko*') >built.ko; modinfo built.ko
             ${{CROSS_COMPILE}}nm --extern-only built.ko; ${{CROSS_COMPILE}}objdump -d built.ko"
        ),
    )?;
    assert!(said.contains("of:N*T*Cpanel-tv"));
    assert!(said.contains(" T panel_tv_rust_init"));
    let first_with = |parts: [&str; 2]| {
        said.lines()
            .find(|line| parts.iter().any(|it| line.contains(it)))
    };
    // A Rust symbol that is global or undefined could meet the kernel's own.
    assert_eq!(first_with([" T _R", " U _R"]), None);
    // The shadow call stack's register, where Rust's code could take it for a temporary one.
    assert_eq!(first_with(["\tw18,", "\tx18,"]), None);
    Ok(())
}

#[test]
fn what_is_missing_is_named_before_anything_is_built() -> Result<()> {
    let dir = tempfile::tempdir()?;
    sh(
        dir.path(),
        "cp -r /src/kernel-rust .; printf '#!/bin/sh\\necho rustc 1.63.0' >old; chmod +x old",
    )?;
    for (setting, cause) in [
        ("KDIR=/tmp", "has no headers of a configured kernel"),
        ("RUSTC=missing", "1.85 or later, and 'missing' does not run"),
        ("RUSTC=$PWD/old", "old' is 1.63.0"),
        ("RUST_LIB_SRC=/tmp", "needs rust-src, which is not in /tmp"),
        ("BINDGEN=missing", "0.60 or later, and 'missing' does not"),
        ("LIBCLANG_PATH=/nowhere", "finds no libclang"),
    ] {
        let make = format!(
            "make -C kernel-rust KDIR={} {ACROSS} PANEL_COMPAT=1 {setting}",
            headers()
        );
        let error = sh(dir.path(), &make).unwrap_err().to_string();
        assert!(error.contains(cause), "{setting}: {error}");
    }
    assert_eq!(
        sh(dir.path(), "find kernel-rust -name '*.o' -newer old")?,
        ""
    );
    Ok(())
}

#[test]
fn a_configuration_that_cannot_work_is_named() -> Result<()> {
    let dir = tempfile::tempdir()?;
    let needed = "OF GPIOLIB I2C PWM REGULATOR BACKLIGHT_CLASS_DEVICE DRM DRM_PANEL DRM_KMS_HELPER";
    sh(
        dir.path(),
        "mkdir -p include/config rust; touch rust/libkernel.rmeta",
    )?;
    for (series, options, lacks, says) in [
        ("5.4", "ARM64", "", "This is Linux 5.4."),
        ("6.1", "ARM64", "I2C PWM ", "needs CONFIG_I2C CONFIG_PWM,"),
        ("6.1", "X86_64", "", "not for ARM"),
        ("6.1", "ARM AEABI CPU_V6K", "", "needs CONFIG_CPU_V7"),
        ("6.12", "ARM AEABI CPU_V7 CFI_CLANG", "", "Rust has no CFI"),
        ("6.1", "ARM64 CPU_BIG_ENDIAN", "", "CONFIG_CPU_BIG_ENDIAN"),
        (
            "5.10",
            "ARM64 GCC_PLUGIN_RANDSTRUCT",
            "",
            "CONFIG_RANDSTRUCT",
        ),
        ("5.15", "ARM64 CFI_CLANG", "", "unset CONFIG_CFI_CLANG"),
        ("6.18", "ARM64 CFI", "", "Set CONFIG_CFI_ICALL_NORMALIZE_"),
        (
            "6.18",
            "ARM64 CFI CFI_ICALL_NORMALIZE_INTEGERS",
            "",
            "way=compat",
        ),
        (
            "5.10",
            "ARM64 RANDSTRUCT_NONE MODVERSIONS",
            "",
            "way=compat",
        ),
        ("7.3", "ARM64", "", "way=kernel"),
        ("7.3", "ARM AEABI CPU_V7", "", "way=compat"),
        ("7.4", "ARM64", "", "way=compat"),
    ] {
        let others = needed.replacen(lacks, "", 1);
        let said = sh(
            dir.path(),
            &format!(
                "printf 'CONFIG_%s=y\\n' {options} {others} >include/config/auto.conf
                 /src/kernel-rust/compat/check-kernel . {series}"
            ),
        );
        assert_eq!(
            said.is_ok(),
            says.starts_with("way="),
            "{options}: {said:?}"
        );
        let said = said.unwrap_or_else(|why| why.to_string());
        assert!(said.contains(says), "{options}: {said}");
    }
    Ok(())
}

/// The driver is configured and compiled in the tree. Linking it would take the whole kernel.
#[test]
fn the_driver_builds_inside_a_kernel_tree() -> Result<()> {
    // The copy takes the original's place, so that what is built already stays valid.
    let dir = tempfile::tempdir_in(cache_dir())?;
    let copy = format!(
        "/cache/{}",
        dir.path().file_name().unwrap().to_string_lossy()
    );
    sh(
        dir.path(),
        &format!(
            "cd /cache/linux/{}; cp -al source {copy}
             if [ -d build ]; then cp -a build {copy}; else install -D -t {copy}/build headers/.config; fi",
            Linux::from_environment().name()
        ),
    )?;
    let make = format!("make --silent -j2 -C /linux/source O=/linux/build {ACROSS}");
    let script = format!(
        "kernel-rust/add-to-kernel /linux/source; kernel-rust/add-to-kernel /linux/source
         cd /linux/build; ../source/scripts/config --module DRM_PANEL_INNOLUX_TV
         release=$(cat include/config/kernel.release || echo any)
         {make} KERNELRELEASE=$release olddefconfig; {make} KERNELRELEASE=$release drivers/gpu/drm/panel/innolux-tv/panel-innolux-tv.o
         grep -c innolux-tv source/drivers/gpu/drm/panel/{{Kconfig,Makefile}}; ls drivers/gpu/drm/panel/innolux-tv
         source/scripts/config --disable RUST --enable MODVERSIONS --disable OF --disable PWM
         {make} olddefconfig; grep INNOLUX_TV .config"
    );
    let said = run(Toolchain::enter()
        .bind(dir.path(), "/linux")
        .command("bash")
        .args(["-euc", &script]))?;
    assert_has(
        &said,
        &["Kconfig:1", "Makefile:1", "panel-innolux-tv.o", "_TV=m"],
    );
    Ok(())
}
