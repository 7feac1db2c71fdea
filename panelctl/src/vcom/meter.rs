// SPDX-License-Identifier: MIT OR GPL-2.0

//! Measures flicker, with a light sensor or with someone's meter.

use anyhow::{ensure, Context, Result};
use paneld_common::sensor;
use std::{path::PathBuf, process::Stdio, time::Duration};
use tokio::{io::AsyncReadExt, process::Command, task, time};

/// The samples of light in one reading. They need not keep step with the frames.
const SAMPLES: usize = 128;

const PATIENCE: Duration = Duration::from_secs(60);
const MOST_OUTPUT: u64 = 4096;

pub(super) enum Meter {
    /// The folder of an IIO device.
    Sensor(PathBuf),
    Command(String),
}

impl Meter {
    pub(super) fn choose(sensor: Option<&str>, command: Option<&str>) -> Result<Option<Self>> {
        let device = match sensor {
            None => return Ok(command.map(|command| Self::Command(command.into()))),
            Some(folder) if folder.contains('/') => folder.into(),
            Some(name) => sensor::iio_device(name)?,
        };
        sensor::illuminance(&device)?;
        Ok(Some(Self::Sensor(device)))
    }

    /// The flicker now, when the chip holds `code`.
    pub(super) async fn read(&self, code: u16) -> Result<f64> {
        let reading = async {
            match self {
                Self::Sensor(device) => modulation(device.clone()).await,
                Self::Command(command) => ask(command, code).await,
            }
        };
        let late = || format!("no reading came in {} s", PATIENCE.as_secs());
        time::timeout(PATIENCE, reading)
            .await
            .ok()
            .with_context(late)?
    }
}

/// The light's standard deviation, as a share of its mean.
async fn modulation(device: PathBuf) -> Result<f64> {
    let sample = move || (0..SAMPLES).map(|_| sensor::illuminance(&device)).collect();
    let samples: Result<Vec<_>> = task::spawn_blocking(sample).await?;
    let samples = samples?;
    let mean = samples.iter().sum::<f64>() / SAMPLES as f64;
    ensure!(
        mean > 0.0,
        "the sensor sees no light; hold it against the panel"
    );
    let squares = samples.iter().map(|sample| (sample - mean).powi(2));
    Ok((squares.sum::<f64>() / SAMPLES as f64).sqrt() / mean)
}

async fn ask(command: &str, code: u16) -> Result<f64> {
    let mut shell = Command::new("sh");
    shell
        .args(["-c", command])
        .env("VCOM_CODE", code.to_string());
    let mut meter = shell
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .kill_on_drop(true)
        .spawn()?;
    let (mut output, stdout) = (Vec::new(), meter.stdout.take().context("no pipe")?);
    stdout.take(MOST_OUTPUT).read_to_end(&mut output).await?;
    let status = meter.wait().await?;
    ensure!(status.success(), "the meter failed, with {status}");

    let output = String::from_utf8_lossy(&output);
    let number = output
        .split_whitespace()
        .next()
        .and_then(|word| word.parse().ok());
    number
        .filter(|number| (0.0..1e100).contains(number))
        .with_context(|| {
            let output: String = output.trim().chars().take(40).collect();
            format!("the meter printed {output:?}, not a number of 0 or more; decibels will not do")
        })
}
