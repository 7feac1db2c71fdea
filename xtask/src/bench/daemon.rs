// SPDX-License-Identifier: MIT OR GPL-2.0

//! How soon a call reaches the PWM, and what the daemon costs, beside `systemd-logind`.

use super::median::median_ms;
use anyhow::{Context, Result};
use panel_judge::{ftrace, Event};
use panel_spec::panels::V580HK1_LE6;
use std::{collections::BTreeMap, time::Duration};
use virtual_tv::{Board, Tv};

const ROUNDS: usize = 41;
const TRACE: &str = "/sys/kernel/tracing/instances/latency";

pub(super) fn run() -> Result<()> {
    let tv = &mut Tv::boot(Board::new(&V580HK1_LE6).with_two_cpus())?;
    let mode = V580HK1_LE6
        .modes()
        .next()
        .context("the panel has no mode")?;
    tv.display().set_mode(mode.timing)?;
    tv.sh(&format!(
        "eventually holds $PANEL/state on; mkdir {TRACE}; echo mono >{TRACE}/trace_clock; echo pwm_apply >{TRACE}/set_event"
    ))?;

    // This comes first, because polkit wakes the daemon whenever a session starts or ends.
    let wakeups = tv.sh("count_wakeups 60")?;
    let user = latencies(
        tv,
        "on_console 1",
        "paneld logind paneld-first logind-first",
    )?;
    let root = latencies(tv, "", "paneld paneld-first brightnessctl sysfs")?;
    println!("\nFrom the call to the PWM: medians of {ROUNDS}, in ms.\n");
    println!("{:<56}{:>8}{:>15}", "", "ms", "/logind [1.0]");
    for (name, ms, peer) in [
        (
            "paneld, active user (polkit), kept connection",
            user["paneld"],
            "logind",
        ),
        (
            "logind, active user, kept connection",
            user["logind"],
            "logind",
        ),
        (
            "paneld, active user (polkit), a connection's first call",
            user["paneld-first"],
            "logind-first",
        ),
        (
            "logind, active user, a connection's first call",
            user["logind-first"],
            "logind-first",
        ),
        ("paneld, root, kept connection", root["paneld"], "logind"),
        (
            "paneld, root, a connection's first call",
            root["paneld-first"],
            "logind-first",
        ),
        ("brightnessctl, root", root["brightnessctl"], "logind"),
        ("a write to sysfs, root", root["sysfs"], "logind"),
    ] {
        println!("{name:<56}{ms:>8.2}{:>15.2}", ms / user[peer]);
    }

    let mut kib = |unit: &str, field: &str| {
        anyhow::Ok(
            tv.sh(&format!("status_of {unit} {field}"))?
                .parse::<f64>()?,
        )
    };
    let (ours, theirs) = (kib("paneld", "VmRSS")?, kib("systemd-logind", "VmRSS")?);
    println!(
        "\nResident: paneld {ours} KiB, systemd-logind {theirs} KiB: {:.2} [0.75]",
        ours / theirs
    );
    tv.allow_silence(None)?;
    let peak = tv.sh("on_console 1 dim-client flood 10000; status_of paneld VmHWM")?;
    println!("Peak after a flood of 10,000 calls through polkit: {peak} KiB");
    println!("Wake-ups in 60 idle seconds: {wakeups} [2, the watchdog's]");
    let size: f64 = tv.sh("stat --format=%s /usr/bin/paneld")?.parse()?;
    println!("Stripped binary: {:.2} MB [4]", size / 1e6);
    println!("{}", tv.sh("systemd-analyze security paneld | tail -n 1")?);
    Ok(())
}

/// The median for each of `ways`, which take turns in one process.
fn latencies(tv: &mut Tv, caller: &str, ways: &str) -> Result<BTreeMap<String, f64>> {
    let starts = tv.sh(&format!("{caller} dim-client time {ROUNDS} {ways}"))?;
    let wiring = ftrace::Wiring {
        pwm: Some((0, 0)),
        ..Default::default()
    };
    let events = ftrace::parse(&tv.sh(&format!("cat {TRACE}/trace"))?, &wiring)?;
    let mut samples = BTreeMap::<String, Vec<Duration>>::new();
    for line in starts.lines() {
        let (way, start) = line.split_once(' ').context("dim-client printed no time")?;
        let start = Duration::from_micros(start.parse()?);
        let change = events
            .iter()
            .find(|(time, event)| *time >= start && matches!(event, Event::Pwm(_)));
        samples
            .entry(way.into())
            .or_default()
            .push(change.context("the PWM did not change")?.0 - start);
    }
    Ok(samples
        .into_iter()
        .map(|(way, samples)| (way, median_ms(samples)))
        .collect())
}
