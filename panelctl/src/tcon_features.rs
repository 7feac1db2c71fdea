// SPDX-License-Identifier: MIT OR GPL-2.0

//! `panelctl local-dimming`, `stereo` and `burn-in`.

use crate::bus::Daemon;
use anyhow::Result;
use paneld_interfaces::{BurnIn1Proxy, LocalDimming1Proxy, Stereo1Proxy};
use serde::Serialize;
use std::{fmt, io::Write};

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub(crate) enum Switch {
    On,
    Off,
}

#[derive(clap::Args)]
pub(crate) struct LocalDimming {
    /// A lit panel goes dark for a moment
    enabled: Option<Switch>,

    /// The demo on the right half of the screen
    #[arg(long)]
    demo: Option<Switch>,
}

impl LocalDimming {
    pub(crate) async fn run(self, daemon: &Daemon, out: &mut impl Write) -> Result<()> {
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
                    writeln!(out, "{}", LocalDimmingState::read(&panel).await?)?
                }
                None => {}
            }
        }
        Ok(())
    }
}

#[derive(clap::Args)]
pub(crate) struct Stereo {
    /// Invert left and right
    #[arg(long)]
    swap_eyes: Option<Switch>,

    /// The vblank sequence number of any frame for the left eye
    #[arg(long, value_name = "SEQUENCE")]
    left_frame: Option<u64>,
}

impl Stereo {
    pub(crate) async fn run(self, daemon: &Daemon, out: &mut impl Write) -> Result<()> {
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
                    writeln!(out, "{}", StereoState::read(&panel).await?)?
                }
                None => {}
            }
        }
        Ok(())
    }
}

#[derive(clap::Args)]
pub(crate) struct BurnIn {
    /// Run it for this long, up to 86400; 0 stops it
    #[arg(value_parser = clap::value_parser!(u32).range(..=86_400))]
    seconds: Option<u32>,
}

impl BurnIn {
    pub(crate) async fn run(self, daemon: &Daemon, out: &mut impl Write) -> Result<()> {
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

#[derive(Serialize)]
pub(crate) struct LocalDimmingState {
    pub enabled: bool,
    demo: bool,
}

impl LocalDimmingState {
    pub(crate) async fn read(panel: &LocalDimming1Proxy<'_>) -> Result<Self> {
        Ok(Self {
            enabled: panel.enabled().await?,
            demo: panel.demo().await?,
        })
    }
}

impl fmt::Display for LocalDimmingState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let demo = if self.demo { ", with the demo" } else { "" };
        write!(f, "{}{demo}", on_or_off(self.enabled))
    }
}

#[derive(Serialize)]
pub(crate) struct StereoState {
    active: bool,
    swap_eyes: bool,
    frames: u64,
    late_edges: u64,
    missed_frames: u64,
    glasses_errors: u64,
}

impl StereoState {
    pub(crate) async fn read(panel: &Stereo1Proxy<'_>) -> Result<Self> {
        Ok(Self {
            active: panel.active().await?,
            swap_eyes: panel.swap_eyes().await?,
            frames: panel.frames().await?,
            late_edges: panel.late_edges().await?,
            missed_frames: panel.missed_frames().await?,
            glasses_errors: panel.glasses_errors().await?,
        })
    }
}

impl fmt::Display for StereoState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}{}; {} frames, {} late, {} missed, {} wrong on L/R_O",
            on_or_off(self.active),
            if self.swap_eyes { ", swapped" } else { "" },
            self.frames,
            self.late_edges,
            self.missed_frames,
            self.glasses_errors,
        )
    }
}

pub(crate) fn on_or_off(on: bool) -> &'static str {
    if on {
        "on"
    } else {
        "off"
    }
}
