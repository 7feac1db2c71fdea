// SPDX-License-Identifier: MIT OR GPL-2.0

//! `panelctl local-dimming`, `stereo` and `burn-in`.

use crate::bus::Daemon;
use anyhow::Result;
use paneld_interfaces::{BurnIn1Proxy, LocalDimming1Proxy, Stereo1Proxy};
use std::io::Write;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Switch {
    On,
    Off,
}

#[derive(clap::Args)]
pub struct LocalDimming {
    /// A lit panel goes dark for a moment
    enabled: Option<Switch>,

    /// The demo on the right half of the screen
    #[arg(long)]
    demo: Option<Switch>,
}

impl LocalDimming {
    pub async fn run(self, daemon: &Daemon, out: &mut impl Write) -> Result<()> {
        for panel in daemon
            .all::<LocalDimming1Proxy<'_>>("an LD_EN pin that is not tied low")
            .await?
        {
            if let Some(enabled) = self.enabled {
                panel.set_enabled(enabled == Switch::On).await?;
            }
            match self.demo {
                Some(demo) => panel.set_demo(demo == Switch::On).await?,
                None if self.enabled.is_none() => {
                    writeln!(out, "{}", describe_local_dimming(&panel).await?)?
                }
                None => {}
            }
        }
        Ok(())
    }
}

#[derive(clap::Args)]
pub struct Stereo {
    /// Invert left and right
    #[arg(long)]
    swap_eyes: Option<Switch>,

    /// The vblank sequence number of any frame for the left eye
    #[arg(long, value_name = "SEQUENCE")]
    left_frame: Option<u64>,
}

impl Stereo {
    pub async fn run(self, daemon: &Daemon, out: &mut impl Write) -> Result<()> {
        for panel in daemon
            .all::<Stereo1Proxy<'_>>("a 3D panel, with stereo-gpios and lr-in-gpios")
            .await?
        {
            if let Some(sequence) = self.left_frame {
                panel.set_left_frame(sequence).await?;
            }
            match self.swap_eyes {
                Some(swap) => panel.set_swap_eyes(swap == Switch::On).await?,
                None if self.left_frame.is_none() => {
                    writeln!(out, "{}", describe_stereo(&panel).await?)?
                }
                None => {}
            }
        }
        Ok(())
    }
}

#[derive(clap::Args)]
pub struct BurnIn {
    /// Run it for this long, up to 86400; 0 stops it
    #[arg(value_parser = clap::value_parser!(u32).range(..=86_400))]
    seconds: Option<u32>,
}

impl BurnIn {
    pub async fn run(self, daemon: &Daemon, out: &mut impl Write) -> Result<()> {
        for panel in daemon
            .all::<BurnIn1Proxy<'_>>("a TST_AGE pin, with tst-age-gpios")
            .await?
        {
            match self.seconds {
                None => writeln!(out, "{}", on_or_off(panel.active().await?))?,
                Some(0) => panel.stop().await?,
                Some(seconds) => panel.start(seconds).await?,
            }
        }
        Ok(())
    }
}

pub async fn describe_local_dimming(panel: &LocalDimming1Proxy<'_>) -> Result<String> {
    let demo = if panel.demo().await? {
        ", with the demo"
    } else {
        ""
    };
    Ok(format!("{}{demo}", on_or_off(panel.enabled().await?)))
}

pub async fn describe_stereo(panel: &Stereo1Proxy<'_>) -> Result<String> {
    Ok(format!(
        "{}{}; {} frames, {} late, {} missed, {} wrong on L/R_O",
        on_or_off(panel.active().await?),
        if panel.swap_eyes().await? {
            ", swapped"
        } else {
            ""
        },
        panel.frames().await?,
        panel.late_edges().await?,
        panel.missed_frames().await?,
        panel.glasses_errors().await?,
    ))
}

pub fn on_or_off(on: bool) -> &'static str {
    if on {
        "on"
    } else {
        "off"
    }
}
