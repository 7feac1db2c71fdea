// SPDX-License-Identifier: MIT OR GPL-2.0

//! Describes a virtual TV before it boots, and builds its device tree.

use crate::{Guest, Toolchain};
use anyhow::{ensure, Result};
use panel_spec::Panel;
use std::{fs, path::Path};

/// A virtual TV to boot. It starts as the model's overlay in `dts/virtual-tv` describes it.
#[derive(Clone)]
pub struct Board {
    pub(crate) panels: Vec<&'static Panel>,
    pub(crate) guest: Guest,
    pub(crate) kernel_arguments: Vec<String>,
    pub(crate) left_lit: bool,
    pub(crate) probes: bool,
    pub(crate) remote: bool,
    overlay: String,
}

impl Board {
    pub fn new(panel: &'static Panel) -> Self {
        Self {
            panels: vec![panel],
            guest: Guest::from_environment(),
            kernel_arguments: Vec::new(),
            left_lit: false,
            probes: true,
            remote: false,
            overlay: format!("#include \"{}.dtso\"\n", panel.model),
        }
    }

    /// Appends device-tree source to the overlay. It can use the overlay's labels and macros.
    pub fn with_source(mut self, source: &str) -> Self {
        self.overlay.extend([source, "\n"]);
        self
    }

    pub fn with_kernel_argument(mut self, argument: &str) -> Self {
        self.kernel_arguments.push(argument.into());
        self
    }

    /// Adds a remote control.
    pub fn with_remote(mut self) -> Self {
        self.remote = true;
        self
    }

    /// Makes the boot not wait for the panel's driver.
    pub fn that_does_not_probe(mut self) -> Self {
        self.probes = false;
        self
    }

    /// Attaches the display controller to the panel itself, and not to its T-con.
    pub fn with_bare_panel(self) -> Self {
        self.with_source(include_str!("../boards/bare-panel.dtsi"))
    }

    /// Drives a converter panel with mainline's `panel-lvds` and `pwm-backlight` in place of ours.
    pub fn with_mainline_drivers(self) -> Self {
        self.with_bare_panel()
            .with_source(include_str!("../boards/mainline.dtsi"))
    }

    /// Adds a V500HJ1 with its own display controller, `display2`, as `panel2`.
    pub fn with_second_panel(mut self) -> Self {
        self.panels.push(&panel_spec::panels::V500HJ1_PE8);
        self.with_source(include_str!("../boards/second-panel.dtsi"))
    }

    /// Starts with video on and the light at 70 %, as after a bootloader's splash screen.
    pub fn left_lit(mut self) -> Self {
        self.left_lit = true;
        self.with_source(include_str!("../boards/left-lit.dtsi"))
    }

    /// Applies the overlay to QEMU's own tree, and writes `board.dtb` in `dir`.
    pub(crate) fn build_device_tree(&self, dir: &Path) -> Result<()> {
        fs::write(dir.join("board.dtso"), &self.overlay)?;
        let built = Toolchain::enter()
            .bind(dir, "/vm")
            .command("tests/virtual-tv/guest/build-device-tree")
            .args([&self.guest.dir_inside(), "/vm"])
            .output()?;
        let errors = String::from_utf8_lossy(&built.stderr);
        ensure!(
            built.status.success(),
            "the overlay does not build:\n{errors}"
        );
        Ok(())
    }
}
