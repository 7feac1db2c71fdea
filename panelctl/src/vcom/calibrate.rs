// SPDX-License-Identifier: MIT OR GPL-2.0

//! `panelctl vcom calibrate`.

use super::{burn, keys, meter::Meter, search};
use crate::{
    bus::Daemon,
    interruption::interruption,
    pattern::{Picture, Screen, POWER_UP_PATIENCE},
};
use anyhow::{anyhow, bail, ensure, Context, Result};
use panel_sysfs::{Access, Device};
use paneld_interfaces::{Mode, Panel1Proxy, Vcom1Proxy};
use serde::Serialize;
use std::{
    fmt,
    io::{self, Write},
    path::{Path, PathBuf},
    time::Duration,
};
use tokio::time;

#[derive(clap::Args)]
pub(super) struct Options {
    /// Search by itself, with this IIO light sensor: its name or its folder
    #[arg(long, value_name = "IIO", conflicts_with = "meter")]
    sensor: Option<String>,

    /// Search by itself, with a shell command that prints the flicker on a linear scale. It finds
    /// the code in $VCOM_CODE
    #[arg(long, value_name = "COMMAND")]
    meter: Option<String>,

    /// How long the panel gets to settle before each reading
    #[arg(long, value_name = "MS", default_value_t = 100, value_parser = clap::value_parser!(u64).range(..=10_000))]
    settle_ms: u64,

    /// What to do with the result
    #[arg(long, default_value = "keep")]
    then: Then,

    /// Write the pattern to this file [default: vcom-pattern.png, if a compositor owns the display]
    #[arg(long, value_name = "FILE")]
    png: Option<PathBuf>,

    /// The pattern is on the screen already, so leave the display alone
    #[arg(long)]
    pattern_shown: bool,
}

#[derive(Clone, Copy, PartialEq, Serialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
enum Then {
    /// Keep it on disk, with no burn
    Keep,
    /// Burn it into the chip
    Store,
    /// Leave it in the live register, until the next power cycle
    Leave,
}

/// The fields are the keys of `--json`.
#[derive(Serialize)]
pub(super) struct Calibration {
    bank: String,
    code: u16,
    was: u16,
    then: Then,
    #[serde(flatten)]
    stored: Option<burn::Stored>,
}

impl fmt::Display for Calibration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {} (was {}), ", self.bank, self.code, self.was)?;
        match (&self.stored, self.then) {
            (Some(stored), _) => stored.fmt(f),
            (None, Then::Keep) => f.write_str("kept on disk"),
            (None, _) => f.write_str("live until the next power cycle"),
        }
    }
}

impl Options {
    pub(super) async fn run(
        self,
        daemon: &Daemon,
        vcom: &Vcom1Proxy<'_>,
        bank: &str,
        yes: bool,
    ) -> Result<Calibration> {
        let meter = Meter::choose(self.sensor.as_deref(), self.meter.as_deref())?;
        let panel: Panel1Proxy<'_> = daemon.proxy(vcom.inner().path()).await?;
        let (mode, device) = (mode_for(&panel, bank).await?, panel.device().await?);
        if let Some(file) = &self.png {
            Picture::Flicker.export(file, (mode.hdisplay, mode.vdisplay))?;
        }
        let _shown = match self.pattern_shown || device.is_empty() {
            true => None,
            false => Some(self.show_pattern(Path::new(&device), &mode)?),
        };
        wait_until_on(&panel).await?;

        let (old, limits) = (vcom.get(bank).await?, vcom.get_limits(bank).await?);
        // A result that cannot be saved is not worth the search.
        match self.then {
            Then::Keep => burn::require_record(vcom, &["agrees", "unchecked"]).await?,
            Then::Store => burn::require_record(vcom, &["agrees"]).await?,
            Then::Leave => {}
        }
        if self.then == Then::Store && !yes {
            burn::confirm(vcom, bank, "the result").await?;
        }
        let interrupted = interruption()?;
        let finding = async {
            let set = async |code| Ok(vcom.set(bank, code).await?);
            let Some(meter) = meter else {
                return keys::adjust(old, limits, set).await;
            };
            let best = search::least(limits, async |code| {
                set(code).await?;
                time::sleep(Duration::from_millis(self.settle_ms)).await;
                let flicker = meter.read(code).await?;
                writeln!(io::stderr(), "code {code:>4}: flicker {flicker:.5}")?;
                Ok(flicker)
            });
            let best = best.await?;
            set(best).await.map(|()| best)
        };
        let found = tokio::select! {
            found = finding => found,
            () = interrupted => Err(anyhow!("interrupted")),
        };

        let code = match found {
            Ok(code) => code,
            Err(error) => match vcom.set(bank, old).await {
                Ok(()) => bail!("{error:#}; the code is {old} again"),
                Err(second) => bail!("{error:#}; nor can the code be put back to {old}: {second}"),
            },
        };
        let stored = self.save(vcom, bank, code).await;
        Ok(Calibration {
            bank: bank.into(),
            code,
            was: old,
            then: self.then,
            stored: stored.with_context(|| format!("found {code}, but cannot save it"))?,
        })
    }

    async fn save(
        &self,
        vcom: &Vcom1Proxy<'_>,
        bank: &str,
        code: u16,
    ) -> Result<Option<burn::Stored>> {
        match self.then {
            Then::Store => return burn::store(vcom, bank, code).await.map(Some),
            Then::Keep => {
                vcom.keep(bank).await?;
                let (_, _, kept) = vcom.get_codes(bank).await?;
                ensure!(
                    kept == i32::from(code),
                    "a power cycle has reset it to {kept}"
                );
            }
            Then::Leave => {}
        }
        Ok(None)
    }

    fn show_pattern(&self, device: &Path, mode: &Mode) -> Result<Screen> {
        if let Some(screen) =
            Screen::take(&Device::open(device, Access::Read)?).context("cannot show the pattern")?
        {
            screen.show(&screen.draw(Picture::Flicker, mode.timing())?)?;
            return Ok(screen);
        }
        let file = self.png.as_deref().unwrap_or(Path::new("vcom-pattern.png"));
        Picture::Flicker.export(file, (mode.hdisplay, mode.vdisplay))?;
        let file = file.display();
        bail!(
            "a compositor owns the display, so the pattern is in {file}. Show it full screen and \
             unscaled at {}, and run this again with --pattern-shown",
            mode.timing()
        )
    }
}

/// The present mode if it suits the bank, and else the best that does.
async fn mode_for(panel: &Panel1Proxy<'_>, bank: &str) -> Result<Mode> {
    let (current, mut modes) = (panel.current_mode().await?, panel.modes().await?);
    modes.retain(|mode| mode.stereo == (bank == "3d"));
    let best = modes
        .into_iter()
        .max_by_key(|mode| (*mode == current, mode.preferred));
    best.with_context(|| format!("the panel has no mode for bank {bank}"))
}

async fn wait_until_on(panel: &Panel1Proxy<'_>) -> Result<()> {
    let deadline = time::Instant::now() + POWER_UP_PATIENCE;
    loop {
        match panel.state().await?.as_str() {
            "on" => return Ok(()),
            "starting" if time::Instant::now() < deadline => {
                time::sleep(Duration::from_millis(50)).await
            }
            state => bail!("the panel is not on; its state is {state}"),
        }
    }
}
