// SPDX-License-Identifier: MIT OR GPL-2.0

//! A panel that the driver is bound to.

use crate::{
    attribute::{Access, Attribute},
    signals::{self, Signal},
    values::{self, Dimming, Faults, Word},
    Backlight, Eyes,
};
use drm::control::connector;
use nix::errno::Errno;
use panel_spec::sequencer::{Fault, LinkStatus, Service, State};
use panel_spec::{Converter, Duty};
use paneld_common::card::Card;
use paneld_interfaces::Mode;
use std::{
    fs::{self, File},
    io,
    os::unix::fs::MetadataExt,
    path::{Path, PathBuf},
    time::Duration,
};

pub const MODULE: &str = "panel_innolux_tv";

/// The files that the driver notifies when they change.
const NOTIFIED: [&str; 8] = [
    "state",
    "fault",
    "link",
    "mode",
    "duty",
    "local_dimming",
    "burn_in",
    "standby",
];

/// The files that say how the panel is. Reading one changes nothing.
const TELLING: [&str; 15] = [
    "model",
    "state",
    "fault",
    "faults",
    "retry",
    "standby",
    "link",
    "duty",
    "power_ups",
    "drm_card",
    "mode",
    "modes",
    "limits",
    "unkept_rules",
    "signals",
];

pub fn is_loaded() -> bool {
    driver().exists()
}

fn driver() -> PathBuf {
    Path::new("/sys/bus/platform/drivers").join(MODULE)
}

/// The files that change stay open.
pub struct Device {
    path: PathBuf,
    access: Access,
    state: Attribute,
    fault: Attribute,
    link: Attribute,
    mode: Attribute,
    duty: Attribute,
    power_ups: Attribute,
    /// An older driver lacks these three.
    retry: Option<Attribute>,
    faults: Option<Attribute>,
    standby: Option<Attribute>,
    /// There is one for each function that the board wires.
    local_dimming: Option<Attribute>,
    dimmer: Option<Attribute>,
    vcom_adjust: Option<Attribute>,
    burn_in: Option<Attribute>,
}

impl Device {
    /// The folders of the panels that are bound, in the order of their names.
    pub fn all() -> Vec<PathBuf> {
        let entries = fs::read_dir(driver()).into_iter().flatten().flatten();
        let mut all: Vec<_> = entries
            .map(|it| it.path())
            .filter(|it| Self::is_at(it))
            .collect();
        all.sort();
        all
    }

    /// Whether the driver has the device with this folder.
    pub fn is_at(path: &Path) -> bool {
        path.join("signals").exists()
    }

    pub fn open(path: &Path, access: Access) -> io::Result<Self> {
        let readable = |name| Attribute::open(path, name, Access::Read);
        let optional = |name, access| Attribute::optional(path, name, access);
        Ok(Self {
            path: path.into(),
            access,
            state: readable("state")?,
            fault: readable("fault")?,
            link: readable("link")?,
            mode: readable("mode")?,
            duty: readable("duty")?,
            power_ups: readable("power_ups")?,
            retry: optional("retry", access)?,
            faults: optional("faults", Access::Read)?,
            standby: optional("standby", access)?,
            local_dimming: optional("local_dimming", access)?,
            dimmer: optional("dimmer", Access::Read)?,
            vcom_adjust: optional("vcom_adjust", access)?,
            burn_in: optional("burn_in", access)?,
        })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// It is the same at each boot.
    pub fn name(&self) -> String {
        self.path
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .into()
    }

    /// It differs at each probe in one boot, as sysfs does not use an inode number twice.
    pub fn probe_id(&self) -> io::Result<u64> {
        Ok(self.attribute("model")?.file.metadata()?.ino())
    }

    pub fn model(&self) -> io::Result<String> {
        self.attribute("model")?.read()
    }

    pub fn modes(&self) -> io::Result<Vec<Mode>> {
        self.attribute("modes")?.read_as(values::modes)
    }

    pub fn converter(&self) -> io::Result<Option<Converter>> {
        self.attribute("converter")?.read_as(values::converter)
    }

    /// The driver names it, so that another display's is never taken for it.
    pub fn backlight(&self) -> io::Result<Backlight> {
        Backlight::open(self.attribute("backlight_name")?.read()?, self.access)
    }

    pub fn has_request_lines(&self) -> bool {
        self.has("of_node/requests")
    }

    /// The rules that the board cannot keep, as its Vcc is always on. An older driver names none.
    pub fn unkept_rules(&self) -> io::Result<Vec<String>> {
        let attribute = Attribute::optional(&self.path, "unkept_rules", Access::Read)?;
        let lines = |text: &str| Some(text.lines().map(String::from).collect());
        attribute.map_or(Ok(Vec::new()), |it| it.read_as(lines))
    }

    pub fn has_dimming_command(&self) -> bool {
        self.has("of_node/innolux,dimming-command")
    }

    pub fn has_stereo(&self) -> bool {
        self.has("eye")
    }

    /// The number of the gated adapter, if the board wires the T-con's bus.
    pub fn i2c_bus(&self) -> io::Result<Option<u32>> {
        self.has("i2c_bus")
            .then(|| self.attribute("i2c_bus")?.read())
            .transpose()
    }

    /// The address of the Vcom chip, and how often its memory may be burnt.
    pub fn vcom_chip(&self) -> io::Result<Option<(u8, u32)>> {
        let address = |it: &str| u8::from_str_radix(it.trim_start_matches("0x"), 16).ok();
        let read = || {
            Ok((
                self.attribute("vcom_address")?.read_as(address)?,
                self.attribute("vcom_burns")?.read()?,
            ))
        };
        self.has("vcom_chip").then(read).transpose()
    }

    /// The state, and the fault, which outlasts that state until a retry has worked.
    pub fn state(&self) -> io::Result<(Word<State>, Option<Word<Fault>>)> {
        let name: String = self.state.read()?;
        let fault = self.fault.read_as(|it| Some(values::fault(it)))?;
        let cause = match fault {
            Some(Word::Known(cause)) => Some(cause),
            _ => None,
        };
        Ok((Word::of(&name, State::named(&name, cause)), fault))
    }

    pub fn link(&self) -> io::Result<Word<LinkStatus>> {
        self.link
            .read_as(|it| Some(Word::of(it, LinkStatus::named(it))))
    }

    pub fn mode(&self) -> io::Result<Option<Mode>> {
        Ok(self.mode.read_as(values::modes)?.pop())
    }

    /// The converter's, which is zero while it is dark.
    pub fn duty(&self) -> io::Result<Duty> {
        self.duty.read().map(Duty::from_hundredths)
    }

    /// How often Vcc has come on.
    pub fn power_ups(&self) -> io::Result<u32> {
        self.power_ups.read()
    }

    pub fn faults(&self) -> io::Result<Faults> {
        let faults = self.faults.as_ref();
        faults.map_or(Ok(Faults::default()), |it| it.read_as(values::faults))
    }

    pub fn signals(&self) -> io::Result<Vec<Signal>> {
        self.attribute("signals")?.read_as(signals::parse)
    }

    /// The seconds until the driver tries again after a fault, or 0 if it is not waiting.
    pub fn retry_seconds(&self) -> io::Result<u32> {
        self.retry.as_ref().map_or(Ok(0), Attribute::read)
    }

    /// Ends that wait. On request lines it fails if no try can follow.
    pub fn retry(&self) -> io::Result<()> {
        let written = self.retry.as_ref().map_or(Ok(()), |it| it.write("1"));
        written.map_err(|error| match error.raw_os_error().map(Errno::from_raw) {
            Some(Errno::ENOLINK) => unsupported(
                "the T-con has no lock on the video; the driver tries by itself once it has",
            ),
            Some(Errno::ENOTRECOVERABLE) => unsupported(
                "only the display driver can try again: have it turn its output off and on",
            ),
            _ => error,
        })
    }

    pub fn is_in_standby(&self) -> io::Result<bool> {
        Ok(is_set(&self.standby)?.unwrap_or(false))
    }

    pub fn set_standby(&self, standby: bool) -> io::Result<()> {
        match &self.standby {
            Some(attribute) => attribute.write(digit(standby)),
            None if standby => Err(unsupported(
                "the kernel module is older than paneld, and has no standby",
            )),
            None => Ok(()),
        }
    }

    /// Whether it is on, if the panel has it.
    pub fn local_dimming(&self) -> io::Result<Option<bool>> {
        is_set(&self.local_dimming)
    }

    /// Blocks until LD_EN has moved.
    pub fn set_local_dimming(&self, on: bool) -> io::Result<()> {
        let attribute = self
            .local_dimming
            .as_ref()
            .ok_or(io::ErrorKind::Unsupported)?;
        attribute
            .write(digit(on))
            .map_err(|error| match error.kind() {
                io::ErrorKind::Unsupported => {
                    unsupported("the board leaves LD_EN open, so local dimming is always on")
                }
                _ => error,
            })
    }

    pub fn dimming(&self) -> io::Result<Dimming> {
        let dimmer = self.dimmer.as_ref();
        dimmer.map_or(Ok(Dimming::Direct), |it| it.read_as(values::dimming))
    }

    /// Whether the pins of `service` are high, if the board wires any.
    pub fn is_running(&self, service: Service) -> io::Result<Option<bool>> {
        is_set(match service {
            Service::VcomAdjustment => &self.vcom_adjust,
            Service::BurnIn => &self.burn_in,
        })
    }

    /// Runs `service` for `length`, or ends it. It blocks until the pins, if any, have moved.
    pub fn lease(&self, service: Service, length: Duration) -> io::Result<()> {
        let (attribute, count) = match service {
            Service::VcomAdjustment => (&self.vcom_adjust, length.as_millis()),
            Service::BurnIn => (&self.burn_in, length.as_secs().into()),
        };
        attribute
            .as_ref()
            .map_or(Ok(()), |it| it.write(&count.to_string()))
    }

    pub fn eyes(&self) -> io::Result<Eyes> {
        Eyes::open(&self.path, self.access)
    }

    /// The card and the connector that lead to the panel.
    ///
    /// The driver learns them when the connector is first probed; until then this is `NotFound`.
    pub fn open_card(&self) -> io::Result<(Card, connector::Handle)> {
        let id = self
            .attribute("drm_connector")?
            .read_as(|it| Some(it.parse().ok()))?;
        let connector = id.and_then(drm::control::from_u32).ok_or_else(|| {
            io::Error::new(
                io::ErrorKind::NotFound,
                "no display controller has asked for the modes",
            )
        })?;
        let card: String = self.attribute("drm_card")?.read()?;
        Ok((Card::open(Path::new("/dev/dri").join(card))?, connector))
    }

    /// Whether a display controller has probed the panel's connector.
    pub fn has_card(&self) -> io::Result<bool> {
        self.attribute("drm_card")?
            .read_as(|it| Some(!it.is_empty()))
    }

    /// The files to poll for a change. They are apart, as reading a file clears its notification.
    pub fn notified(&self) -> io::Result<Vec<File>> {
        let names = NOTIFIED.into_iter().filter(|it| self.has(it));
        names.map(|it| Ok(self.attribute(it)?.file)).collect()
    }

    /// The name and the text of each file that says how the panel at `path` is, for a person.
    pub fn texts(path: &Path) -> impl Iterator<Item = (&'static str, io::Result<String>)> + '_ {
        let text = |name| Attribute::open(path, name, Access::Read)?.read();
        TELLING.into_iter().map(move |name| (name, text(name)))
    }

    fn has(&self, name: &str) -> bool {
        self.path.join(name).exists()
    }

    fn attribute(&self, name: &'static str) -> io::Result<Attribute> {
        Attribute::open(&self.path, name, Access::Read)
    }
}

fn is_set(attribute: &Option<Attribute>) -> io::Result<Option<bool>> {
    attribute
        .as_ref()
        .map(|it| Ok(it.read::<u8>()? != 0))
        .transpose()
}

fn digit(on: bool) -> &'static str {
    if on {
        "1"
    } else {
        "0"
    }
}

fn unsupported(why: &str) -> io::Error {
    io::Error::new(io::ErrorKind::Unsupported, why)
}
