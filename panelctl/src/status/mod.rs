// SPDX-License-Identifier: MIT OR GPL-2.0

//! `panelctl status`.

mod prometheus;
mod report;

use crate::{bus::Daemon, tcon_features::on_or_off};
use anyhow::Result;
use jiff::{tz::TimeZone, Timestamp};
use paneld_interfaces::Mode;
use report::Report;
use std::io::Write;

#[derive(clap::Args)]
pub(crate) struct Options {
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Print metrics in Prometheus's text format
    #[arg(long, conflicts_with = "json")]
    prometheus: bool,
}

impl Options {
    pub(crate) async fn run(self, daemon: &Daemon, out: &mut impl Write) -> Result<()> {
        let mut reports = Vec::new();
        for path in daemon.panels().await? {
            reports.push(Report::read(daemon, &path).await?);
        }
        if self.json {
            return Ok(writeln!(out, "{:#}", serde_json::to_value(reports)?)?);
        }
        if self.prometheus {
            return Ok(prometheus::write(&reports, out)?);
        }
        for report in reports {
            writeln!(out, "{}: {}", report.panel, report.model)?;
            for (name, text) in lines(report) {
                writeln!(out, "  {name:11} {text}")?;
            }
        }
        Ok(())
    }
}

fn lines(it: Report) -> impl Iterator<Item = (&'static str, String)> {
    let when = |holds: bool, text: String| if holds { text } else { String::new() };
    let state = [
        it.state,
        when(it.fault != "none", format!(": {}", it.fault)),
        when(it.standby, ", in standby".into()),
        when(
            it.retry_seconds > 0,
            format!("; next try in {} s", it.retry_seconds),
        ),
    ];
    let brightness = [
        format!("{:.1}", it.brightness),
        when(
            it.limit < 100.0,
            format!(", capped at {} for heat", it.limit),
        ),
        when(!it.enabled, ", switched off".into()),
    ];
    let life = when(it.life_hours > 0, format!(" of {}", it.life_hours));
    let until = it.next_edge.map(|time| format!(" until {}", local(time)));
    let faults = it.last_fault.map(|last| {
        let (count, all, time) = (it.fault_count, it.power_ups, local(last.time));
        format!(
            "{count} in {all} power-ups; the last was {}, {time}",
            last.cause
        )
    });
    let schedule = it.schedule.clone() + &until.unwrap_or_default();
    let lines = [
        ("state", Some(state.concat())),
        ("link", Some(it.link)),
        ("not kept", Some(it.unkept_rules.join(", "))),
        ("mode", Some(describe_mode(it.mode.unwrap_or_default()))),
        ("brightness", Some(brightness.concat())),
        ("duty", Some(format!("{:.2} %", it.duty))),
        ("hours", Some(format!("{:.1}{life}", it.hours))),
        ("changed by", Some(it.reasons.join(", "))),
        (
            "temperature",
            it.temperature.map(|it| format!("{it:.1} °C")),
        ),
        ("room", it.lux.map(|it| format!("{it:.0} lux"))),
        ("schedule", (it.schedule != "none").then_some(schedule)),
        ("kept awake", Some(it.inhibitors.join(", "))),
        ("faults", faults),
        ("local dim.", it.local_dimming.map(|it| it.to_string())),
        (
            "Vcom",
            it.vcom.map(|it| format!("{} stores left", it.stores_left)),
        ),
        ("3D sync", it.stereo.map(|it| it.to_string())),
        ("burn-in", it.burn_in.map(|on| on_or_off(on).into())),
    ];
    let lines = lines
        .into_iter()
        .filter_map(|(name, text)| Some((name, text?)));
    let warnings = it.warnings.into_iter().map(|text| ("warning", text));
    lines.filter(|(_, text)| !text.is_empty()).chain(warnings)
}

fn local(time: Timestamp) -> String {
    let time = TimeZone::system().to_datetime(time);
    time.strftime("%a %F %T").to_string()
}

pub(crate) fn describe_mode(mode: Mode) -> String {
    match mode.clock_khz {
        0 => "-".into(),
        _ => mode.timing().to_string(),
    }
}
