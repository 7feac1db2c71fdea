// SPDX-License-Identifier: MIT OR GPL-2.0

//! Prometheus's text format. Its rules ask for seconds and ratios, in place of hours and percent.

use super::report::Report;
use panel_spec::sequencer::State;
use std::io::{self, Write};

/// The labels beside `panel`, and the value.
type Sample = (String, f64);

/// A name, a help text and the samples of a panel. A name that ends in `_total` is a counter's.
type Metric = (&'static str, &'static str, fn(&Report) -> Vec<Sample>);

#[rustfmt::skip]
const METRICS: [Metric; 22] = [
    ("panel_info", "The panel's model",
        |it| vec![(label("model", &it.model), 1.0)]),
    ("state", "1 for the state that the driver is in",
        |it| State::names().map(|state| (label("state", state), flag(it.state == state))).collect()),
    ("fault", "1 from a fault until a retry has worked",
        |it| one(flag(it.fault != "none"))),
    ("standby", "1 in standby",
        |it| one(flag(it.standby))),
    ("power_ups_total", "How often Vcc has come on",
        |it| one(it.power_ups.into())),
    ("faults_total", "The power-ups that have ended in a fault",
        |it| one(it.fault_count.into())),
    ("last_fault_timestamp_seconds", "When the last fault came", |it| {
        let last = it.last_fault.iter();
        last.map(|it| (label("cause", &it.cause), it.time.as_second() as f64)).collect()
    }),
    ("retry_wait_seconds", "What is left of the wait after a fault",
        |it| one(it.retry_seconds.into())),
    ("light_enabled", "1 if the light is on whenever the panel is",
        |it| one(flag(it.enabled))),
    ("brightness_ratio", "The brightness that was asked for",
        |it| one(it.brightness / 100.0)),
    ("duty_ratio", "The backlight's duty",
        |it| one(it.duty / 100.0)),
    ("thermal_cap_ratio", "The thermal cap on the brightness, or 1",
        |it| one(it.limit / 100.0)),
    ("light_changed", "1 for each reason why the light is not what was asked for",
        |it| it.reasons.iter().map(|reason| (label("reason", reason), 1.0)).collect()),
    ("lit_seconds_total", "How long the backlight has been lit",
        |it| one((it.hours * 3600.0).round())),
    ("lit_last_day_seconds", "How long it has been lit in the last day",
        |it| one((it.hours_last_day * 3600.0).round())),
    ("rated_life_seconds", "The backlight's rated life",
        |it| known((it.life_hours > 0).then(|| f64::from(it.life_hours) * 3600.0))),
    ("temperature_celsius", "The temperature",
        |it| known(it.temperature)),
    ("illuminance_lux", "The light in the room",
        |it| known(it.lux)),
    ("sensor_up", "1 if a configured sensor can be read", |it| {
        let both = [("temperature", &it.sensors.temperature), ("light", &it.sensors.light)];
        let configured = both.into_iter().filter(|(_, state)| *state != "none");
        configured.map(|(name, state)| (label("sensor", name), flag(state == "ok"))).collect()
    }),
    ("schedule_next_edge_timestamp_seconds", "When the schedule next changes the light",
        |it| known(it.next_edge.map(|time| time.as_second() as f64))),
    ("vcom_stores_left", "The burns that the Vcom chip has left",
        |it| known(it.vcom.as_ref().map(|vcom| vcom.stores_left.into()))),
    ("warnings", "How many warnings panelctl status shows",
        |it| one(it.warnings.len() as f64)),
];

pub(super) fn write(reports: &[Report], out: &mut impl Write) -> io::Result<()> {
    for (name, help, samples) in METRICS {
        let mut lines = String::new();
        for report in reports {
            for (labels, value) in samples(report) {
                lines += &format!(
                    "paneld_{name}{{panel=\"{}\"{labels}}} {value}\n",
                    report.panel
                );
            }
        }
        let kind = match name.ends_with("_total") {
            true => "counter",
            false => "gauge",
        };
        if !lines.is_empty() {
            write!(
                out,
                "# HELP paneld_{name} {help}.\n# TYPE paneld_{name} {kind}\n{lines}"
            )?;
        }
    }
    Ok(())
}

fn label(name: &str, value: &str) -> String {
    let value = value.replace('\\', r"\\").replace('"', "\\\"");
    format!(",{name}=\"{}\"", value.replace('\n', r"\n"))
}

fn flag(holds: bool) -> f64 {
    u8::from(holds).into()
}

fn one(value: f64) -> Vec<Sample> {
    known(Some(value))
}

fn known(value: Option<f64>) -> Vec<Sample> {
    Vec::from_iter(value.map(|value| (String::new(), value)))
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_model_from_a_device_tree_stays_a_label() {
        assert_eq!(
            super::label("model", "a\"} 1\n\\"),
            r#",model="a\"} 1\n\\""#
        );
    }
}
