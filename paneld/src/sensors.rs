// SPDX-License-Identifier: MIT OR GPL-2.0

//! Reads the configured sensors. With none configured, nothing here ever wakes.

use crate::config::{Ambient, Config, Thermal};
use anyhow::{anyhow, Result};
use paneld_common::sensor::{self, find, number};
use std::{sync::Arc, time::Duration};
use tokio::{sync::watch, task, time};

/// A read that takes longer has failed.
const PATIENCE: Duration = Duration::from_secs(5);

/// The newest readings. One is `None` while its sensor cannot be read.
#[derive(Clone, Copy, Default)]
pub struct Readings {
    pub celsius: Option<f64>,
    pub lux: Option<f64>,
}

/// Takes each first reading, so that a panel starts under the right limits, and then keeps reading.
pub async fn start(config: &Config) -> watch::Sender<Readings> {
    let readings = watch::Sender::new(Readings::default());
    if let Some(thermal) = config.thermal.clone() {
        let period = thermal.period_ms.0;
        let read = move || temperature(&thermal);
        Sensor::start(
            "temperature",
            read,
            |it| &mut it.celsius,
            period,
            readings.clone(),
        )
        .await;
    }
    if let Some(ambient) = config.ambient.clone() {
        let period = ambient.period_ms.0;
        let read = move || illuminance(&ambient);
        Sensor::start(
            "ambient light",
            read,
            |it| &mut it.lux,
            period,
            readings.clone(),
        )
        .await;
    }
    readings
}

struct Sensor {
    name: &'static str,
    read: Arc<dyn Fn() -> Result<f64> + Send + Sync>,
    field: fn(&mut Readings) -> &mut Option<f64>,
    readings: watch::Sender<Readings>,
    /// A read that has hung is waited for again, so that threads do not pile up.
    pending: Option<task::JoinHandle<Result<f64>>>,
    failing: bool,
}

impl Sensor {
    async fn start(
        name: &'static str,
        read: impl Fn() -> Result<f64> + Send + Sync + 'static,
        field: fn(&mut Readings) -> &mut Option<f64>,
        period_ms: f64,
        readings: watch::Sender<Readings>,
    ) {
        let mut sensor = Self {
            name,
            read: Arc::new(read),
            field,
            readings,
            pending: None,
            failing: false,
        };
        sensor.sample().await;
        task::spawn(async move {
            loop {
                time::sleep(Duration::from_millis(period_ms as u64)).await;
                sensor.sample().await;
            }
        });
    }

    async fn sample(&mut self) {
        // A sensor on I2C may take its whole conversion time, and a fade must not stall.
        let read = self.read.clone();
        let pending = self
            .pending
            .get_or_insert_with(|| task::spawn_blocking(move || read()));
        let reading = match time::timeout(PATIENCE, pending).await {
            Ok(done) => {
                self.pending = None;
                done.unwrap_or_else(|error| Err(error.into()))
            }
            Err(_) => Err(anyhow!("it does not answer")),
        };
        match (&reading, self.failing) {
            (Err(error), false) => log::error!("cannot read the {}: {error:#}", self.name),
            (Ok(_), true) => log::info!("the {} can be read again", self.name),
            _ => {}
        }
        self.failing = reading.is_err();
        let reading = reading.ok();
        self.readings.send_if_modified(|readings| {
            std::mem::replace((self.field)(readings), reading) != reading
        });
    }
}

fn temperature(thermal: &Thermal) -> Result<f64> {
    let file = match (&thermal.zone, &thermal.hwmon) {
        (Some(zone), _) => find("/sys/class/thermal", "type", zone)?.join("temp"),
        (_, Some(hwmon)) => find("/sys/class/hwmon", "name", hwmon)?.join("temp1_input"),
        _ => thermal.path.clone().unwrap_or_default(),
    };
    Ok(number(&file)? / 1000.0)
}

fn illuminance(ambient: &Ambient) -> Result<f64> {
    let device = match &ambient.iio {
        Some(name) => sensor::iio_device(name)?,
        None => ambient.path.clone().unwrap_or_default(),
    };
    sensor::illuminance(&device)
}
