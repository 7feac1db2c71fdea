// SPDX-License-Identifier: MIT OR GPL-2.0

//! Sensors in sysfs.

use anyhow::{ensure, Context, Result};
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
        // A scale or an offset may be shared by the channels of one direction, or by all.
        let prefixes = ["in_illuminance0_", "in_illuminance_", "in_", ""];
        let own = if ["input", "raw"].contains(&suffix) {
            2
        } else {
            prefixes.len()
        };
        let files: Vec<_> = prefixes[..own]
            .iter()
            .map(|prefix| device.join(format!("{prefix}{suffix}")))
            .collect();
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

/// The degrees Celsius in a file of thousandths. A hwmon channel's other files may disown it.
pub fn temperature(file: &Path) -> Result<f64> {
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    if let Some(channel) = name.strip_suffix("_input") {
        for (suffix, bad, why) in [
            ("fault", 1.0, "has a fault"),
            ("enable", 0.0, "is disabled"),
        ] {
            let flag = file.with_file_name(format!("{channel}_{suffix}"));
            ensure!(
                !flag.exists() || number(&flag)? != bad,
                "{} says that the sensor {why}",
                flag.display()
            );
        }
    }
    let celsius = number(file)? / 1000.0;
    // The thermal core's mark for a reading that is not valid is under absolute zero.
    ensure!(
        celsius > -273.15,
        "{} holds no valid temperature",
        file.display()
    );
    Ok(celsius)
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

#[cfg(test)]
mod tests {
    use super::*;

    fn with(files: &[(&str, &str)], read: impl Fn(&Path) -> Result<f64>) -> Option<f64> {
        let dir = tempfile::tempdir().unwrap();
        files
            .iter()
            .for_each(|(name, text)| fs::write(dir.path().join(name), text).unwrap());
        read(dir.path()).ok()
    }

    #[test]
    fn a_temperature_that_its_driver_disowns_is_no_reading() {
        for (name, text, expected) in [
            ("temp2_fault", "0", Some(21.5)),
            ("temp1_fault", "1", Some(21.5)),
            ("temp2_fault", "1\n", None),
            ("temp2_enable", "0", None),
            ("temp2_input", "-274000", None),
        ] {
            let files = [("temp2_input", "21500\n"), (name, text)];
            assert_eq!(
                with(&files, |dir| temperature(&dir.join("temp2_input"))),
                expected,
                "{name}"
            );
        }
    }

    #[test]
    fn a_scale_counts_however_it_is_shared() {
        for name in ["in_illuminance_scale", "in_scale", "scale"] {
            let files = [
                ("in_illuminance_raw", "100"),
                ("offset", "-20"),
                (name, "0.5"),
            ];
            assert_eq!(with(&files, illuminance), Some(40.0), "{name}");
        }
    }
}
