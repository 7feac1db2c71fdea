// SPDX-License-Identifier: MIT OR GPL-2.0

//! Sensors in sysfs.

use anyhow::{Context, Result};
use std::{
    fs,
    path::{Path, PathBuf},
};

/// The folder of the IIO device called `name`.
pub fn iio_device(name: &str) -> Result<PathBuf> {
    find("/sys/bus/iio/devices", "name", name)
}

/// The light on the IIO `device`, in lux.
pub fn illuminance(device: &Path) -> Result<f64> {
    // Drivers name the channel with an index or without, and give lux or leave the scaling to us.
    let optional = |suffix: &str| {
        let files = ["", "0"].map(|index| device.join(format!("in_illuminance{index}_{suffix}")));
        files
            .iter()
            .find(|file| file.exists())
            .map(|file| number(file))
            .transpose()
    };
    if let Some(lux) = optional("input")? {
        return Ok(lux);
    }
    let raw = optional("raw")?
        .with_context(|| format!("{} has no illuminance channel", device.display()))?;
    Ok((raw + optional("offset")?.unwrap_or(0.0)) * optional("scale")?.unwrap_or(1.0))
}

/// Devices are numbered as they appear, so one is looked up by name each time.
pub fn find(class: &str, attribute: &str, name: &str) -> Result<PathBuf> {
    let mut devices = fs::read_dir(class)
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path());
    let named = |device: &PathBuf| {
        fs::read_to_string(device.join(attribute)).is_ok_and(|it| it.trim() == name)
    };
    devices
        .find(named)
        .with_context(|| format!("nothing in {class} has the {attribute} {name:?}"))
}

pub fn number(file: &Path) -> Result<f64> {
    let text = fs::read_to_string(file).with_context(|| file.display().to_string())?;
    let number = text
        .trim()
        .parse()
        .ok()
        .filter(|number: &f64| number.is_finite());
    number.with_context(|| format!("{} holds no number", file.display()))
}
