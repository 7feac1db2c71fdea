// SPDX-License-Identifier: MIT OR GPL-2.0

//! Takes the guest kernel's tracepoints to the judge.

use crate::{
    panel::{Line, SENSOR_ADDRESS},
    Tv,
};
use anyhow::{Context, Result};
use panel_capture::{Diagram, Sink};
use panel_judge::{ftrace, Channel, Event, Judge, Report, Waveform};
use panel_spec::{Deadline, Panel, Pin};
use std::time::Duration;

/// What happened on one panel's pins since the guest booted.
pub struct Trace {
    pub events: Vec<(Duration, Event)>,
    panel: &'static Panel,
    wiring: ftrace::Wiring,
    /// What an older kernel's `pwm_apply` lines may start with.
    old_pwm: Vec<String>,
    left_lit: bool,
}

impl Tv {
    /// The trace of the first panel.
    pub fn trace(&mut self) -> Result<Trace> {
        self.trace_of(0)
    }

    pub fn trace_of(&mut self, index: usize) -> Result<Trace> {
        let suffix = if index == 0 {
            String::new()
        } else {
            (index + 1).to_string()
        };
        let numbers = self.sh(&format!("trace_numbers {index}"))?;
        let (numbers, pwm_names) = numbers.rsplit_once(' ').context("no wiring")?;
        let numbers = numbers
            .split(' ')
            .map(str::parse)
            .collect::<Result<Vec<u32>, _>>()?;
        let [first_gpio, pwm_chip, i2c_adapter] = numbers.try_into().ok().context("no wiring")?;
        let channel = |(line, number): (Line, _)| Some((number, line.channel()?));
        let mut trace = Trace {
            events: Vec::new(),
            panel: self.board.panels[index],
            wiring: ftrace::Wiring {
                gpios: Line::all().zip(first_gpio..).filter_map(channel).collect(),
                vcc: format!("panel{suffix}-vcc"),
                vbl: format!("panel{suffix}-vbl"),
                pwm: Some((pwm_chip, 0)),
                i2c_adapter: Some(i2c_adapter),
                i2c_strangers: vec![SENSOR_ADDRESS.into()],
                ..Default::default()
            },
            old_pwm: pwm_names
                .split(',')
                .map(|name| format!("pwm_apply: {name}:"))
                .collect(),
            left_lit: self.board.left_lit,
        };
        trace.extend(&self.sh("cat $JUDGE/trace")?)?;
        Ok(trace)
    }

    /// Runs `command`, which ends the guest, and returns the first panel's trace up to that end.
    ///
    /// User space is gone before the drivers shut down, so the rest comes from the console.
    pub fn trace_through(&mut self, command: &str) -> Result<Trace> {
        let mut trace = self.trace()?;
        self.sh(&format!("trace_to_console; (sleep 0.2; {command}) &"))?;
        self.wait_for_exit()?;
        trace.extend(&self.console())?;
        Ok(trace)
    }
}

impl Trace {
    pub fn judge(&self) -> Report {
        self.judge_as(self.panel)
    }

    /// Leaves out T2's maximum, which a busy host can break. Its minimum still counts.
    pub fn judge_on_busy_host(&self) -> Report {
        self.judge_as(&Panel {
            deadlines: self.panel.deadlines.with(Deadline::VccToVideo, None),
            ..*self.panel
        })
    }

    /// Judges by other limits than the built-in ones.
    pub fn judge_as(&self, panel: &Panel) -> Report {
        let mut judge = Judge::new(panel);
        if self.left_lit {
            let waveform = Waveform {
                period_ns: 6_250_000,
                high_ns: 4_375_000,
            };
            let levels = [Event::Vcc, Event::Video, Event::Vbl, Event::Light];
            levels
                .into_iter()
                .for_each(|event| judge.assume(event(true)));
            judge.assume(Event::Pwm(Some(waveform)));
            judge.assume(Event::Pin(Pin::SelLvds, panel.pins.has(Pin::SelLvds)));
        }
        for (time, event) in &self.events {
            judge.observe(*time, *event);
        }
        judge.finish(self.events.last().map_or(Duration::ZERO, |(time, _)| *time))
    }

    /// The timing diagram of `report`, as SVG.
    pub fn draw(&self, title: &str, report: &Report) -> String {
        let matters = |channel: &Channel| match channel {
            Channel::Pin(pin) if *pin != Pin::Lock => {
                pin.is_input() && !self.edges(Event::Pin(*pin, true)).is_empty()
            }
            Channel::Vbl | Channel::Pwm => self.panel.converter.is_some(),
            _ => self.events.iter().any(|(_, it)| it.channel() == *channel),
        };
        let mut diagram = Diagram::new(
            title,
            report,
            &Channel::all().filter(matters).collect::<Vec<_>>(),
        );
        // An unpowered panel is not locked, though the driver does not look until it probes.
        diagram.assume(Event::Pin(Pin::Lock, !self.left_lit));
        for (time, event) in &self.events {
            diagram.observe(*time, *event);
        }
        diagram.finish(Duration::ZERO);
        diagram.to_string()
    }

    /// The times of the events that changed a channel to `event`.
    pub fn edges(&self, event: Event) -> Vec<Duration> {
        let on_channel = self
            .events
            .iter()
            .filter(|(_, it)| it.channel() == event.channel());
        let mut last = event.channel().at_level(self.left_lit);
        on_channel
            .filter(|(_, it)| last.replace(*it) != Some(*it) && *it == event)
            .map(|(time, _)| *time)
            .collect()
    }

    /// Each duty that the PWM was given, in percent.
    pub fn duties(&self) -> Vec<f64> {
        let duty = |(_, event): &(_, Event)| match event {
            Event::Pwm(Some(wave)) => Some(100.0 * wave.high_ns as f64 / wave.period_ns as f64),
            _ => None,
        };
        self.events.iter().filter_map(duty).collect()
    }

    fn extend(&mut self, text: &str) -> Result<()> {
        // An older kernel names no chip, and traces only what has worked.
        let (chip, channel) = self.wiring.pwm.unwrap_or_default();
        let renew = |line: &str| match self.old_pwm.iter().find_map(|it| line.split_once(it)) {
            Some((time, state)) => {
                format!("{time}pwm_apply: pwmchip{chip}.{channel}:{state} err=0\n")
            }
            None => format!("{line}\n"),
        };
        let text: String = text.lines().map(renew).collect();
        self.events.extend(ftrace::parse(&text, &self.wiring)?);
        Ok(())
    }
}
