// SPDX-License-Identifier: MIT OR GPL-2.0

//! What the kernel's tracepoints call a panel's signals.

use crate::files::folders;
use anyhow::{bail, Context, Result};
use panel_judge::{ftrace::Wiring, Channel, Event, Waveform};
use panel_sysfs::{Device, Signal, Wire};
use std::{fs, path::PathBuf};

#[derive(Default)]
pub(super) struct Signals {
    pub wiring: Wiring,
    /// Where each channel is now.
    pub levels: Vec<Event>,
}

impl Signals {
    /// Reads the driver's `signals` attribute.
    ///
    /// `gpios` are more lines of the board, which know better than the driver.
    pub(super) fn read(panel: &Device, gpios: &[(u32, Channel)]) -> Result<Self> {
        let mut signals = Self::default();
        let device = panel.name();
        for signal in panel.signals()? {
            let added = signals.add(&device, &signal);
            added.with_context(|| format!("cannot use the signal {}", signal.name))?;
        }
        let others = Channel::all().filter(|channel| gpios.iter().all(|it| it.1 != *channel));
        signals.wiring.driver = Some((device, others.collect()));
        signals.wiring.gpios.extend(gpios);
        Ok(signals)
    }

    fn add(&mut self, device: &str, signal: &Signal) -> Result<()> {
        let channel = Channel::named(&signal.name).context("the driver is newer than panelctl")?;
        let wiring = &mut self.wiring;
        self.levels.extend(channel.at_level(signal.is_high));
        match signal.wire {
            Wire::Driver => {}
            Wire::Regulator(ref supply) if channel == Channel::Vcc => {
                wiring.vcc = regulator_name(device, supply)?
            }
            Wire::Regulator(ref supply) => wiring.vbl = regulator_name(device, supply)?,
            Wire::Gpio {
                number,
                is_inverted,
            } => {
                wiring.gpios.push((number, channel));
                wiring.inverted.extend(is_inverted.then_some(channel));
            }
            Wire::Pwm {
                chip,
                index,
                is_inverted,
                period_ns,
                high_ns,
            } => {
                wiring.pwm = Some((chip, index));
                wiring.inverted.extend(is_inverted.then_some(channel));
                let wave = Waveform { period_ns, high_ns };
                self.levels.push(Event::Pwm(signal.is_high.then_some(wave)));
            }
            Wire::I2c { adapter } => {
                wiring.i2c_adapter = Some(adapter);
                wiring.i2c_strangers = clients(&adapter.to_string());
                self.levels.push(Event::I2c);
            }
            Wire::Unknown => bail!("the driver is newer than panelctl"),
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
