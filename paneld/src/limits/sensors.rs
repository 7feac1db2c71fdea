// SPDX-License-Identifier: MIT OR GPL-2.0

//! Reads the configured sensors. With none configured, nothing here ever wakes.

use super::Surroundings;
use crate::config::{Ambient, Config, Thermal};
use anyhow::{anyhow, Result};
use paneld_common::sensor::{self, find};
use std::{collections::VecDeque, sync::Arc, time::Duration};
use tokio::{
    sync::watch,
    task::{self, JoinSet},
    time,
};

/// The room's light has changed only when this many readings in a row say so.
const STEADY_READINGS: usize = 5;

/// A read that takes longer has failed.
const PATIENCE: Duration = Duration::from_secs(5);

/// Takes each first reading, so that a panel starts under the right limits, and then keeps reading.
pub(crate) async fn start(
    config: &Config,
    surroundings: &watch::Sender<Surroundings>,
    tasks: &mut JoinSet<()>,
) {
    if let Some(thermal) = config.thermal.clone() {
        let (period, surroundings) = (thermal.period_ms.0, surroundings.clone());
        let publish = move |celsius| Surroundings::set(&surroundings, |it| it.celsius = celsius);
        let sensor = Sensor::new("temperature", move || temperature(&thermal));
        sensor.start(period, publish, tasks).await;
    }
    if let Some(ambient) = config.ambient.clone() {
        let (period, surroundings, mut room) =
            (ambient.period_ms.0, surroundings.clone(), Room::default());
        let publish = move |lux: Option<f64>| {
            Surroundings::set(&surroundings, |it| {
                it.lux = lux.map(|lux| room.settle_on(lux))
            })
        };
        let sensor = Sensor::new("ambient light", move || illuminance(&ambient));
        sensor.start(period, publish, tasks).await;
    }
}

/// The light in the room, without shadows and flashes that pass.
#[derive(Default)]
struct Room {
    readings: VecDeque<f64>,
    lux: f64,
}

impl Room {
    /// It moves only as far as each of the last readings agrees.
    fn settle_on(&mut self, reading: f64) -> f64 {
        self.readings.push_front(reading);
        self.readings.truncate(STEADY_READINGS);
        let ends = self
            .readings
            .iter()
            .fold((reading, reading), |(least, most), it| {
                (least.min(*it), most.max(*it))
            });
        self.lux = self.lux.max(ends.0).min(ends.1);
        self.lux
    }
}

struct Sensor {
    name: &'static str,
    read: Arc<dyn Fn() -> Result<f64> + Send + Sync>,
    /// A read that has hung is waited for again, so that threads do not pile up.
    pending: Option<task::JoinHandle<Result<f64>>>,
    failing: bool,
}

impl Sensor {
    fn new(name: &'static str, read: impl Fn() -> Result<f64> + Send + Sync + 'static) -> Self {
        Self {
            name,
            read: Arc::new(read),
            pending: None,
            failing: false,
        }
    }

    async fn start(
        mut self,
        period_ms: f64,
        mut publish: impl FnMut(Option<f64>) + Send + 'static,
        tasks: &mut JoinSet<()>,
    ) {
        publish(self.sample().await);
        tasks.spawn(async move {
            loop {
                time::sleep(Duration::from_millis(period_ms as u64)).await;
                publish(self.sample().await);
            }
        });
    }

    async fn sample(&mut self) -> Option<f64> {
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
        reading.ok()
    }
}

fn temperature(thermal: &Thermal) -> Result<f64> {
    let file = match (&thermal.zone, &thermal.hwmon) {
        (Some(zone), _) => find("/sys/class/thermal", "type", zone)?.join("temp"),
        (_, Some(hwmon)) => find("/sys/class/hwmon", "name", hwmon)?.join("temp1_input"),
        _ => thermal.path.clone().unwrap_or_default(),
    };
    sensor::temperature(&file)
}

fn illuminance(ambient: &Ambient) -> Result<f64> {
    let device = match &ambient.iio {
        Some(name) => sensor::iio_device(name)?,
        None => ambient.path.clone().unwrap_or_default(),
    };
    sensor::illuminance(&device)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_passing_shadow_changes_nothing_and_dusk_does() {
        let mut room = Room::default();
        let readings = [300, 5, 5, 5, 5, 300, 9000, 20, 22, 20, 21, 20];
        let seen = readings.map(|lux| room.settle_on(lux.into()) as u32);
        assert_eq!(seen[..11], [300; 11]);
        assert_eq!(seen[11], 22);
    }
}
