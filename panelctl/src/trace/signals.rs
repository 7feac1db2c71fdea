// SPDX-License-Identifier: MIT OR GPL-2.0

//! What the kernel's tracepoints call a panel's signals.

use crate::driver::folders;
use anyhow::{bail, Context, Result};
use panel_judge::{ftrace::Wiring, Channel, Event, Waveform};
use std::{
    fs,
    path::{Path, PathBuf},
};

#[derive(Default)]
pub struct Signals {
    pub wiring: Wiring,
    /// Where each channel is now.
    pub levels: Vec<Event>,
}

impl Signals {
    /// Reads the driver's `signals` attribute.
    ///
    /// `gpios` are more lines of the board, which know better than the driver.
    pub fn read(panel: &Path, gpios: &[(u32, Channel)]) -> Result<Self> {
        let mut signals = Self::default();
        let device = panel.file_name().unwrap_or_default().to_string_lossy();
        for line in fs::read_to_string(panel.join("signals"))?.lines() {
            signals
                .add(&device, line)
                .with_context(|| format!("cannot use the signal {line:?}"))?;
        }
        let others = Channel::all().filter(|channel| gpios.iter().all(|it| it.1 != *channel));
        signals.wiring.driver = Some((device.into(), others.collect()));
        signals.wiring.gpios.extend(gpios);
        Ok(signals)
    }

    fn add(&mut self, device: &str, line: &str) -> Result<()> {
        let words: Vec<_> = line.split(' ').collect();
        let [name, kind, level, ref details @ ..] = words[..] else {
            bail!("it is too short")
        };
        let channel = Channel::named(name).context("the driver is newer than panelctl")?;
        let (wiring, high) = (&mut self.wiring, level == "1");
        self.levels.extend(channel.at_level(high));
        match (kind, details) {
            ("driver", []) => {}
            ("regulator", [supply]) => {
                let name = if channel == Channel::Vcc {
                    &mut wiring.vcc
                } else {
                    &mut wiring.vbl
                };
                *name = regulator_name(device, supply)?;
            }
            ("gpio", [number, inverted]) => {
                wiring.gpios.push((number.parse()?, channel));
                wiring
                    .inverted
                    .extend((*inverted == "1").then_some(channel));
            }
            ("pwm", [chip, index, inverted, period, time_high]) => {
                wiring.pwm = Some((chip.parse()?, index.parse()?));
                wiring
                    .inverted
                    .extend((*inverted == "1").then_some(channel));
                let wave = Waveform {
                    period_ns: period.parse()?,
                    high_ns: time_high.parse()?,
                };
                self.levels.push(Event::Pwm(high.then_some(wave)));
            }
            ("i2c", [adapter]) => {
                wiring.i2c_adapter = Some(adapter.parse()?);
                wiring.i2c_strangers = clients(adapter);
                self.levels.push(Event::I2c);
            }
            _ => bail!("the driver is newer than panelctl"),
        }
        Ok(())
    }
}

/// A regulator's folder has a link to each of its users.
fn regulator_name(device: &str, supply: &str) -> Result<String> {
    let mut regulators = folders("/sys/class/regulator");
    let regulator = regulators.find(|it| it.join(format!("{device}-{supply}")).exists());
    Ok(
        fs::read_to_string(regulator.context("no regulator supplies it")?.join("name"))?
            .trim()
            .into(),
    )
}

/// The addresses of the devices that the kernel knows on a bus. The T-con is not among them.
fn clients(adapter: &str) -> Vec<u16> {
    let address = |client: PathBuf| {
        let name = client.file_name()?.to_str()?;
        u16::from_str_radix(name.strip_prefix(adapter)?.strip_prefix('-')?, 16).ok()
    };
    folders("/sys/bus/i2c/devices")
        .filter_map(address)
        .collect()
}
