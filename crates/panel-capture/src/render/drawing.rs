// SPDX-License-Identifier: MIT OR GPL-2.0

//! Reads a judged capture again, to draw it.

use super::{close_up::CloseUp, curve::Curve, svg::verdict, Diagram};
use crate::{capture::Capture, decode::Tap, wire::Wire, Analysis};
use anyhow::Result;
use panel_judge::{Channel, Rule};
use std::time::Duration;

/// The most rises that get a close-up.
const MOST_RISES: usize = 12;

/// What a close-up shows on each side of a single moment.
const AROUND_A_MOMENT: Duration = Duration::from_millis(25);

pub struct Drawing<'a> {
    pub diagram: Diagram<'a>,
    /// One for each broken rule, then one for each rise of a supply.
    pub(crate) close_ups: Vec<CloseUp>,
}

struct Traces {
    curves: Vec<(Channel, Curve)>,
    close_ups: Vec<CloseUp>,
}

impl<'a> Drawing<'a> {
    pub fn of(analysis: &'a Analysis) -> Result<Self> {
        let panel = &analysis.panel;
        let mut capture = Capture::open(&analysis.paths, panel, &analysis.settings)?;
        let (title, channels) = (
            format!("Power sequence of {}", panel.model),
            analysis.signals.channels(),
        );
        let mut diagram = Diagram::new(&title, &analysis.report, &channels);
        // A PWM has too many edges for a curve, and is drawn by its duty.
        let is_curve = |it: &&Channel| {
            analysis.analog.contains(&Wire::Channel(**it))
                && ![Channel::Pwm, Channel::I2c].contains(it)
        };
        let mut traces = Traces {
            curves: channels
                .iter()
                .filter(is_curve)
                .map(|it| (*it, Curve::new()))
                .collect(),
            close_ups: close_ups(analysis),
        };
        let end = capture.run(&mut diagram, Some(&mut traces))?.end;
        diagram.finish(end);
        traces.curves.retain(|(_, curve)| curve.is_true());
        diagram.curves = traces.curves;
        Ok(Self {
            diagram,
            close_ups: traces.close_ups,
        })
    }
}

fn close_ups(analysis: &Analysis) -> Vec<CloseUp> {
    let present = analysis.signals.present();
    let lanes = |is_wanted: &dyn Fn(Wire) -> bool| {
        let wires = Wire::all().filter(|it| present & it.bit() != 0 && is_wanted(*it));
        wires
            .map(|it| (it, analysis.analog.contains(&it)))
            .collect::<Vec<_>>()
    };
    let mut all = Vec::new();
    // The levels are judged over the whole capture, so they have no moment.
    for finding in analysis
        .report
        .violations()
        .filter(|it| it.rule != Rule::LogicLevels)
    {
        let Some(worst) = finding.worst else { continue };
        let is_needed = |wire| match wire {
            Wire::Channel(Channel::Pin(_)) => [
                Rule::InputWithoutVcc,
                Rule::OptionDuringVideo,
                Rule::VccRise,
            ]
            .contains(&finding.rule),
            Wire::Channel(channel) => finding.rule.needs().contains(&channel),
            _ => finding.rule.needs().contains(&Channel::I2c),
        };
        let is_named =
            |wire| matches!(wire, Wire::Channel(it) if finding.rule.needs().contains(&it));
        let length = worst.end - worst.start;
        let margin = if length.is_zero() {
            AROUND_A_MOMENT
        } else {
            length / 2 + Duration::from_nanos(1)
        };
        let wires = lanes(&|wire| is_needed(wire) || is_named(wire));
        all.push(CloseUp::new(
            verdict(finding, worst),
            true,
            (worst.start, worst.end),
            margin,
            &wires,
        ));
    }
    for (wire, start, end) in analysis.rises.iter().copied().take(MOST_RISES) {
        let title = format!("{} rises, from 10 % to 90 % within the marks", wire.name());
        let margin = end - start + Duration::from_nanos(1);
        all.push(CloseUp::new(
            title,
            false,
            (start, end),
            margin,
            &lanes(&|it| it == wire),
        ));
    }
    all
}

impl Tap for Traces {
    fn sample(&mut self, time: Duration, wire: Wire, volts: f32) {
        if let Some((_, curve)) = self
            .curves
            .iter_mut()
            .find(|it| Wire::Channel(it.0) == wire)
        {
            curve.add(time, volts);
        }
        self.close_ups
            .iter_mut()
            .for_each(|it| it.add(time, wire, volts));
    }
}
