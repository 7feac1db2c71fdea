// SPDX-License-Identifier: MIT OR GPL-2.0

//! A panel in this process. It runs the driver's own sequencer, and powers on by itself.

use super::{Description, Hardware, Scale, Status};
use crate::waiting::sleep_until;
use panel_spec::{
    sequencer::{Board, Inputs, Outputs, Sequencer, Setup},
    Duty, Panel,
};
use std::{
    future::Future,
    io,
    pin::Pin,
    sync::{Mutex, MutexGuard, PoisonError},
    time::SystemTime,
};
use tokio::time::Instant;

/// The levels of the backlight that the simulated board gives an open cell.
const BOARD_LEVELS: u32 = 1000;

pub struct SimulatedPanel {
    description: Description,
    board: Board,
    /// The origin of the sequencer's time.
    start: Instant,
    inner: Mutex<Inner>,
}

struct Inner {
    sequencer: Sequencer,
    level: u32,
    powered: bool,
    wake: Option<Instant>,
}

impl SimulatedPanel {
    pub fn new(panel: &Panel) -> Self {
        let scale = panel
            .converter
            .map_or(Scale::of_board(BOARD_LEVELS, true), Scale::of_converter);
        let description = Description {
            name: "simulated".into(),
            instance: SystemTime::UNIX_EPOCH
                .elapsed()
                .unwrap_or_default()
                .as_nanos()
                .to_string(),
            backlight: None,
            model: panel.model.to_string(),
            modes: panel.modes().map(Into::into).collect(),
            scale,
        };
        let (board, zero) = (Board::new(panel), Default::default());
        let mut sequencer = Sequencer::new(&board, Outputs::default(), Inputs::default(), zero);
        sequencer.power_on(&board, Setup::default());
        let inner = Inner {
            sequencer,
            level: scale.max / 2,
            powered: true,
            wake: None,
        };
        Self {
            description,
            board,
            start: Instant::now(),
            inner: Mutex::new(inner),
        }
    }

    /// Brings the panel up to the present. Its display controller starts video as soon as it may.
    fn advance(&self) -> MutexGuard<'_, Inner> {
        let mut inner = self.inner.lock().unwrap_or_else(PoisonError::into_inner);
        let (lit, duty) = (
            inner.powered && inner.level > 0,
            Duty::from_hundredths(inner.level),
        );
        let (sequencer, now) = (&mut inner.sequencer, || self.start.elapsed());
        sequencer.set_backlight(lit, duty);
        let mut wake = sequencer.run(&self.board, inputs(sequencer), now, |_| true);
        if sequencer.is_ready() && !sequencer.has_video() {
            sequencer.video_started(&self.board, now());
            wake = sequencer.run(&self.board, inputs(sequencer), now, |_| true);
        }
        inner.wake = wake.map(|time| self.start + time);
        inner
    }
}

/// The status pins of a healthy panel.
fn inputs(sequencer: &Sequencer) -> Inputs {
    Inputs {
        present: true,
        locked: sequencer.has_video(),
        converter_error: false,
    }
}

impl Hardware for SimulatedPanel {
    fn description(&self) -> &Description {
        &self.description
    }

    fn status(&self) -> io::Result<Status> {
        let inner = self.advance();
        let (sequencer, outputs) = (&inner.sequencer, inner.sequencer.outputs());
        let level = if outputs.light {
            outputs.pwm.map_or(inner.level, Duty::hundredths)
        } else {
            0
        };
        let mut modes = self.description.modes.iter().copied();
        Ok(Status {
            state: sequencer.state().name().into(),
            fault: sequencer.state().fault_name().into(),
            link: sequencer
                .link_status(&self.board, inputs(sequencer))
                .name()
                .into(),
            mode: modes.find(|mode| mode.preferred).unwrap_or_default(),
            duty: 100.0 * f64::from(level) / f64::from(self.description.scale.max),
        })
    }

    fn level(&self) -> io::Result<u32> {
        Ok(self.advance().level)
    }

    fn set_level(&self, level: u32) -> io::Result<()> {
        self.advance().level = level;
        Ok(())
    }

    fn is_powered(&self) -> io::Result<bool> {
        Ok(self.advance().powered)
    }

    fn set_powered(&self, powered: bool) -> io::Result<()> {
        self.advance().powered = powered;
        Ok(())
    }

    fn changed(&self) -> Pin<Box<dyn Future<Output = ()> + Send + '_>> {
        // Advancing here could make a change that nobody then hears of.
        let wake = self
            .inner
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .wake;
        Box::pin(sleep_until(wake))
    }
}
