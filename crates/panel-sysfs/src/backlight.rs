// SPDX-License-Identifier: MIT OR GPL-2.0

//! A panel's backlight class device, which is the driver's own or the board's.

use crate::attribute::{Access, Attribute};
use std::{
    fs::File,
    io,
    path::{Path, PathBuf},
};

const POWER_ON: i64 = 0;
const POWER_OFF: i64 = 4;

pub struct Backlight {
    pub name: String,
    pub path: PathBuf,
    brightness: Attribute,
    power: Attribute,
}

impl Backlight {
    pub(crate) fn open(name: String, access: Access) -> io::Result<Self> {
        let path = Path::new("/sys/class/backlight").join(&name);
        Ok(Self {
            brightness: Attribute::open(&path, "brightness", access)?,
            power: Attribute::open(&path, "bl_power", access)?,
            name,
            path,
        })
    }

    pub fn max_level(&self) -> io::Result<u32> {
        self.attribute("max_brightness")?.read()
    }

    /// Whether light is proportional to the level, unless the device says otherwise.
    pub fn is_linear(&self) -> io::Result<bool> {
        self.attribute("scale")?
            .read_as(|it| Some(it != "non-linear"))
    }

    pub fn level(&self) -> io::Result<u32> {
        self.brightness.read()
    }

    pub fn set_level(&self, level: u32) -> io::Result<()> {
        self.brightness.write(&level.to_string())
    }

    pub fn is_powered(&self) -> io::Result<bool> {
        Ok(self.power.read::<i64>()? == POWER_ON)
    }

    pub fn set_powered(&self, powered: bool) -> io::Result<()> {
        self.power
            .write(&if powered { POWER_ON } else { POWER_OFF }.to_string())
    }

    /// The file to poll for a change of level. The class does not notify `brightness`.
    pub fn notified(&self) -> io::Result<File> {
        Ok(self.attribute("actual_brightness")?.file)
    }

    fn attribute(&self, name: &'static str) -> io::Result<Attribute> {
        Attribute::open(&self.path, name, Access::Read)
    }
}
