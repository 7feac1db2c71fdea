// SPDX-License-Identifier: MIT OR GPL-2.0

//! Writes events as the waveforms that a logic analyser would have seen.

use panel_judge::{Channel, Event, Waveform};
use std::{
    io::{self, Write},
    time::Duration,
};

pub(super) const VIDEO_IS_CALLS: &str =
    "VIDEO shows the calls to the panel's driver, and not the link";

/// Where a trace has its VIDEO from.
#[derive(Clone, Copy, PartialEq)]
pub enum VideoSource {
    Link,
    /// The display controller says that video has started or will stop, and may be wrong.
    Calls,
}

/// Times are whole microseconds, as the kernel's tracepoints have them.
pub struct VcdWriter<W> {
    out: W,
    /// Each channel, with its level.
    channels: Vec<(Channel, Option<bool>)>,
    now: u64,
    /// The PWM's present cycle: its start in nanoseconds, and its shape.
    cycle: Option<(u64, Waveform)>,
    /// The shape of the cycles that follow.
    next_wave: Option<Waveform>,
}

impl<W: Write> VcdWriter<W> {
    /// Starts at time zero, with a channel for each of `levels`.
    pub fn new(mut out: W, levels: &[Event], video: VideoSource) -> io::Result<Self> {
        let has = |channel: &Channel| levels.iter().any(|it| it.channel() == *channel);
        let channels: Vec<_> = Channel::all().filter(has).map(|it| (it, None)).collect();
        writeln!(out, "$version panelctl {} $end", env!("CARGO_PKG_VERSION"))?;
        if video == VideoSource::Calls {
            writeln!(out, "$comment {VIDEO_IS_CALLS} $end")?;
        }
        writeln!(out, "$timescale 1 us $end\n$scope module panel $end")?;
        for (index, (channel, _)) in channels.iter().enumerate() {
            writeln!(out, "$var wire 1 {} {channel} $end", identifier(index))?;
        }
        writeln!(out, "$upscope $end\n$enddefinitions $end\n#0")?;

        let mut writer = Self {
            out,
            channels,
            now: 0,
            cycle: None,
            next_wave: None,
        };
        for level in levels {
            match level {
                Event::I2c => writer.set(0, Channel::I2c, false)?,
                level => writer.event(Duration::ZERO, *level)?,
            }
        }
        Ok(writer)
    }

    pub fn event(&mut self, time: Duration, event: Event) -> io::Result<()> {
        let time = time.as_nanos() as u64;
        self.run_pwm(time)?;
        match event {
            Event::I2c => {
                self.set(time, Channel::I2c, true)?;
                self.set((self.now + 1) * 1000, Channel::I2c, false)
            }
            Event::Pwm(wave) => {
                self.next_wave = wave.filter(|wave| wave.period_ns >= 2000);
                // As in most controllers, a new duty waits for the end of the cycle.
                if self.cycle.is_none() || self.next_wave.is_none() {
                    self.start_cycle(time)?;
                }
                Ok(())
            }
            _ => self.set(
                time,
                event.channel(),
                event.channel().at_level(true) == Some(event),
            ),
        }
    }

    pub fn finish(mut self, end: Duration) -> io::Result<()> {
        self.run_pwm(end.as_nanos() as u64)?;
        writeln!(self.out, "#{}", (end.as_micros() as u64).max(self.now + 1))?;
        self.out.flush()
    }

    fn run_pwm(&mut self, until: u64) -> io::Result<()> {
        while let Some((start, wave)) = self.cycle {
            if wave.high_ns < wave.period_ns && start + wave.high_ns <= until {
                self.set(start + wave.high_ns, Channel::Pwm, false)?;
            }
            if start + wave.period_ns > until {
                break;
            }
            self.start_cycle(start + wave.period_ns)?;
        }
        Ok(())
    }

    fn start_cycle(&mut self, time: u64) -> io::Result<()> {
        self.cycle = self.next_wave.map(|wave| (time, wave));
        self.set(
            time,
            Channel::Pwm,
            self.next_wave.is_some_and(|wave| wave.high_ns > 0),
        )
    }

    fn set(&mut self, time: u64, channel: Channel, high: bool) -> io::Result<()> {
        let Some(index) = self
            .channels
            .iter()
            .position(|it| it.0 == channel && it.1 != Some(high))
        else {
            return Ok(());
        };
        self.channels[index].1 = Some(high);
        if time / 1000 > self.now {
            self.now = time / 1000;
            writeln!(self.out, "#{}", self.now)?;
        }
        writeln!(self.out, "{}{}", u8::from(high), identifier(index))
    }
}

fn identifier(index: usize) -> char {
    char::from(b'A' + index as u8)
}
