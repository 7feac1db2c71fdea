// SPDX-License-Identifier: MIT OR GPL-2.0

//! Carries out the guest's command `virtual-tv`.

use crate::{panel::Line, Remote, Tv};
use anyhow::{bail, ensure, Context, Result};
use panel_spec::Pin;

const USAGE: &str =
    "usage: virtual-tv fault NAME on|off, virtual-tv key KEY, or virtual-tv screenshot FILE";

impl Tv {
    /// Returns the contents of the file that it makes, if it makes one.
    pub(crate) fn carry_out(&mut self, arguments: &[String]) -> Result<Vec<u8>> {
        match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
            ["screenshot", _] => return self.screenshot()?.to_png(),
            ["fault", name, state @ ("on" | "off")] => self.set_fault(name, state == "on")?,
            ["key", name] => {
                let key = Remote::key_named(name);
                let key =
                    key.with_context(|| format!("{name:?} is no key, such as KEY_BRIGHTNESSUP"))?;
                self.remote
                    .as_ref()
                    .context("the board has no remote")?
                    .tap(key)?;
            }
            _ => bail!(USAGE),
        }
        Ok(Vec::new())
    }

    fn set_fault(&self, name: &str, on: bool) -> Result<()> {
        let (panel, times) = (self.board.panels[0], if on { u32::MAX } else { 0 });
        let needs = |pin: Pin| {
            ensure!(
                panel.pins.has(pin),
                "{} has no pin {}",
                panel.model,
                pin.name()
            );
            Ok(self.panel())
        };
        match name {
            "lock" => needs(Pin::Lock)?.inject(|it| it.no_lock = on),
            "htpdn" => needs(Pin::HotPlug)?.inject(|it| it.no_hot_plug = on),
            "converter" => needs(Pin::ConverterError)?.inject(|it| it.converter_error = on),
            "glasses" => needs(Pin::EyeOut)?.inject(|it| it.glasses_stick = on),
            "i2c" => self.panel().inject(|it| it.nacks = times),
            "i2c-stall" => self.panel().inject(|it| it.i2c_stalls = on),
            _ => {
                let is_output = |line: &Line| match line {
                    Line::Pin(pin) => pin.is_input() && panel.pins.has(*pin),
                    _ => [Line::Vcc, Line::Vbl, Line::Blon].contains(line),
                };
                let outputs = || Line::all().filter(is_output);
                let Some(line) = outputs().find(|it| it.name().eq_ignore_ascii_case(name)) else {
                    let lines = outputs().map(Line::name).collect::<Vec<_>>().join(", ");
                    bail!("{name:?} is not lock, htpdn, converter, glasses, i2c, i2c-stall, or one of {lines}");
                };
                let writes = [false, true].map(|level| ((line, level), times));
                self.panel().inject(|it| it.failing_writes.extend(writes));
            }
        }
        Ok(())
    }
}
