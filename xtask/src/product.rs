// SPDX-License-Identifier: MIT OR GPL-2.0

//! Builds the checkout for the guest's processor, and puts it in the guest's image.

use crate::{
    debs, mends,
    programs::{self, Profile},
    setup::{self, kernel::Kernel},
    stack,
    step::Step,
};
use anyhow::{Context, Result};
use std::{fs, path::Path};
use virtual_tv::{repository, Architecture, Guest, Linux, Toolchain};

const STAND_INS: &str = "tests/virtual-tv/soc";
const CODE_ADVICE: &str = "Mend the errors above.";

/// Mainline's drivers for what is on the virtual board. Debian leaves most of them out, so they are
/// built from the kernel's source, or from a later one's if they are newer than it.
const MAINLINE_DRIVERS: [&str; 10] = [
    "gpio/gpio-virtio",
    "gpu/drm/bridge/fsl-ldb",
    "gpu/drm/bridge/lvds-codec",
    "gpu/drm/bridge/ti-sn65dsi83",
    "gpu/drm/panel/panel-lvds",
    "gpu/drm/panel/panel-simple",
    "i2c/busses/i2c-virtio",
    "mfd/sky81452",
    "video/backlight/gpio_backlight",
    "video/backlight/sky81452-backlight",
];

const TOUCHSCREEN: [&str; 5] = [
    "hid-ids.h",
    "i2c-hid/i2c-hid.h",
    "i2c-hid/i2c-hid-core.c",
    "i2c-hid/i2c-hid-dmi-quirks.c",
    "i2c-hid/i2c-hid-of.c",
];

const TOUCHSCREEN_KBUILD: &str = "\
obj-m += i2c-hid-of.o
i2c-hid-of-y := i2c-hid/i2c-hid-of.o
ifndef CONFIG_I2C_HID_CORE
i2c-hid-of-y += i2c-hid/i2c-hid-core.o $(if $(CONFIG_DMI),i2c-hid/i2c-hid-dmi-quirks.o)
endif
";

/// Mainline's display controllers, by their folders, which run over emulated registers.
const CONTROLLERS: [&str; 2] = ["mxsfb", "sun4i"];

/// Comes before their own Makefiles, and chooses among their modules.
const CONTROLLERS_KBUILD: &str = "\
CONFIG_DRM_MXSFB := m
CONFIG_DRM_SUN4I := m
CONFIG_DRM_SUN8I_MIXER := m
CONFIG_DRM_IMX_LCDIF :=
CONFIG_DRM_SUN4I_HDMI :=
CONFIG_DRM_SUN6I_DSI :=
CONFIG_DRM_SUN8I_DW_HDMI :=
ccflags-y += -DUSES_VIRTUAL_REGISTERS -include $(KBUILD_EXTMOD)/../soc/registers.h
KBUILD_EXTRA_SYMBOLS := $(KBUILD_EXTMOD)/../soc/Module.symvers
";

/// Makes `guest` ready to boot, with the programs as they ship.
pub(crate) fn build(guest: Guest) -> Result<()> {
    build_as(guest, Profile::Release)
}

pub(crate) fn build_as(guest: Guest, profile: Profile) -> Result<()> {
    let _cache = setup::prepare(guest)?;
    let kernel = Kernel::of(guest)?;
    build_modules(guest, &kernel)?;
    let programs = programs::build_for_board(Architecture::from_environment(), profile)?;
    debs::build_for_board(guest, &kernel, &programs)?;

    assemble(guest, &kernel, &programs, None)
}

/// After [`build`], writes `root.img` in `dir`: the guest's disk, with the packages in `dir` too.
pub(crate) fn build_disk_with(guest: Guest, dir: &Path) -> Result<()> {
    let programs = programs::dir(Architecture::from_environment().rust, Profile::Release);
    assemble(guest, &Kernel::of(guest)?, &programs, Some(dir))
}

fn assemble(guest: Guest, kernel: &Kernel, programs: &str, extras: Option<&Path>) -> Result<()> {
    let mut toolchain = Toolchain::enter();
    if let Some(dir) = extras {
        toolchain = toolchain.bind(dir, "/tmp/extras");
    }
    let mut image = toolchain.command("tests/virtual-tv/guest/build-image");
    image.args([
        &guest.dir_inside(),
        &setup::guest_tree(),
        &kernel.image,
        &kernel.modules,
        &kernel.release,
    ]);
    image
        .args([programs, &virtual_tv::machine()])
        .args(extras.map(|_| "/tmp/extras"));
    Step {
        title: "Assembling the guest",
        advice: "Check that 1 GB is free, beside the size of any packages that you add.",
    }
    .run(&mut image)
}

/// Builds the driver and the virtual TV's modules. The driver goes through clippy, and a warning
/// in any of ours is an error, so that each build is its lint too.
fn build_modules(guest: Guest, kernel: &Kernel) -> Result<()> {
    let (dir, inside) = (
        guest.dir().join("modules"),
        format!("{}/modules", guest.dir_inside()),
    );
    debs::unpack_driver_source(guest)?;
    copy_stand_ins(&dir.join("soc"))?;
    copy_mainline_drivers(&dir.join("mainline"))?;

    // A vendor's headers may have warnings of their own.
    let is_debians = matches!(Linux::from_environment(), Linux::Series(_));
    let strict: &[_] = match is_debians {
        true => &["CLIPPY=1", "KRUSTFLAGS=-Dwarnings", "KCFLAGS=-Werror"],
        false => &[],
    };
    for (title, name, options) in [
        ("Building the panel driver", "driver", strict),
        ("Building the stand-in SoC", "soc", strict),
        ("Building mainline's drivers for the board", "mainline", &[]),
    ] {
        let mut make = kernel.make_modules(&format!("{inside}/{name}"));
        Step {
            title,
            advice: CODE_ADVICE,
        }
        .run(make.args(options))?;
    }
    // KASAN pads each frame, and has a larger stack for that.
    if guest != Guest::Debug && is_debians {
        stack::check(&format!("{inside}/driver/panel-innolux-tv.ko"))?;
    }

    let step = Step {
        title: "Building mainline's display controllers",
        advice: CODE_ADVICE,
    };
    let mut make = kernel.make_modules(&format!("{inside}/controllers"));
    match copy_controllers(&dir.join("controllers")).and_then(|()| step.run(&mut make)) {
        // A vendor's may need the rest of its SoC, and nothing else needs them.
        Err(why) if !is_debians => {
            eprintln!("warning: the guest will lack mxsfb and sun4i: {why:#}");
            Ok(())
        }
        built => built,
    }
}

fn copy_controllers(to: &Path) -> Result<()> {
    let drivers = Linux::from_environment()
        .dir()
        .join("source/drivers/gpu/drm");
    let mut kbuild = String::from(CONTROLLERS_KBUILD);
    for folder in CONTROLLERS.map(|it| drivers.join(it)) {
        kbuild += &fs::read_to_string(folder.join("Makefile"))?;
        for entry in fs::read_dir(folder)? {
            let entry = entry?;
            if entry
                .path()
                .extension()
                .is_some_and(|it| it == "c" || it == "h")
            {
                write_if_changed(&to.join(entry.file_name()), &fs::read(entry.path())?)?;
            }
        }
    }
    write_if_changed(&to.join("Kbuild"), kbuild.as_bytes())
}

fn copy_stand_ins(to: &Path) -> Result<()> {
    for entry in fs::read_dir(repository().join(STAND_INS))? {
        let entry = entry?;
        write_if_changed(&to.join(entry.file_name()), &fs::read(entry.path())?)?;
    }
    Ok(())
}

fn copy_mainline_drivers(to: &Path) -> Result<()> {
    let own = Linux::from_environment().dir().join("source");
    let read = |file: &str| {
        let text = match own.join(file).exists() {
            true => fs::read_to_string(own.join(file)),
            false => fs::read_to_string(setup::backports()?.join(file)),
        };
        text.with_context(|| format!("the virtual TV needs the kernel's {file}"))
    };
    let mut kbuild = String::from("include $(KBUILD_EXTMOD)/Kbuild.features\n");
    for driver in MAINLINE_DRIVERS {
        let name = driver.rsplit('/').next().unwrap_or(driver);
        let mut source = read(&format!("drivers/{driver}.c"))?;
        for warning in mends::apply(name, &mut source) {
            eprintln!("warning: {warning}");
        }
        write_if_changed(&to.join(format!("{name}.c")), source.as_bytes())?;
        kbuild += &format!("obj-m += {name}.o\n");
    }
    // Debian's 32-bit kernels lack the touchscreen's driver, and the oldest have no use for it.
    if own.join("drivers/hid/i2c-hid/i2c-hid-of.c").exists() {
        for file in TOUCHSCREEN {
            let text = read(&format!("drivers/hid/{file}"))?;
            write_if_changed(&to.join(file), text.as_bytes())?;
        }
        kbuild += TOUCHSCREEN_KBUILD;
    }
    for header in ["uapi/linux/virtio_gpio.h", "uapi/linux/virtio_i2c.h"] {
        let text = read(&format!("include/{header}"))?;
        write_if_changed(&to.join(header), text.as_bytes())?;
    }
    kbuild += "ccflags-y += -I$(KBUILD_EXTMOD) -I$(KBUILD_EXTMOD)/uapi\n";
    for name in ["Kbuild.features", "backports.h"] {
        let text = fs::read(repository().join(STAND_INS).join(name))?;
        write_if_changed(&to.join(name), &text)?;
    }
    write_if_changed(&to.join("Kbuild"), kbuild.as_bytes())
}

/// Keeps the file's time if its contents stay, so that make has nothing to do.
fn write_if_changed(path: &Path, contents: &[u8]) -> Result<()> {
    if fs::read(path).ok().as_deref() != Some(contents) {
        fs::create_dir_all(path.parent().unwrap_or(path))?;
        fs::write(path, contents)?;
    }
    Ok(())
}
