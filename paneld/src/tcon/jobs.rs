// SPDX-License-Identifier: MIT OR GPL-2.0

//! Runs what waits for the T-con, one job at a time and off the daemon's thread.

use crate::{call_error::Result, hardware::Hardware};
use paneld_interfaces::Error;
use std::{sync::Arc, time::Duration};
use tokio::{
    sync::{Mutex, Notify, Semaphore},
    task, time,
};
use zbus::fdo;

/// How many jobs may be waiting or running.
const MOST_JOBS: usize = 32;

/// Less than D-Bus clients wait.
const PATIENCE: Duration = Duration::from_secs(20);

pub(crate) struct Tcon {
    hardware: Arc<dyn Hardware>,
    places: Semaphore,
    /// It is fair, so jobs run in the order in which they came.
    turn: Arc<Mutex<()>>,
    /// A job has ended, and may have changed what the panel announces or saves.
    done: Arc<Notify>,
}

impl Tcon {
    pub(crate) fn new(hardware: Arc<dyn Hardware>, done: Arc<Notify>) -> Self {
        Self {
            hardware,
            places: Semaphore::new(MOST_JOBS),
            turn: Arc::default(),
            done,
        }
    }

    /// A job that has not started by the timeout never does. One that has runs to its end.
    pub(crate) async fn run<T: Send + 'static>(
        &self,
        job: impl FnOnce(&dyn Hardware) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let _place = self.places.try_acquire().map_err(|_| {
            fdo::Error::LimitsExceeded(format!("{MOST_JOBS} calls are waiting for the T-con"))
        })?;
        let (hardware, done) = (self.hardware.clone(), self.done.clone());
        let running = async {
            let turn = self.turn.clone().lock_owned().await;
            let thread = task::spawn_blocking(move || {
                let result = job(&*hardware);
                drop(turn);
                done.notify_one();
                result
            });
            thread
                .await
                .map_err(|error| fdo::Error::Failed(error.to_string()))?
        };
        time::timeout(PATIENCE, running).await.map_err(|_| {
            Error::Transfer(format!(
                "the T-con has not answered in {} s",
                PATIENCE.as_secs()
            ))
        })?
    }
}
