// SPDX-License-Identifier: MIT OR GPL-2.0

//! `cargo xtask demo`.

use crate::{product, strip::Strip};
use anyhow::{ensure, Context, Result};
use panel_spec::Panel;
use std::{fs, time::Instant};
use virtual_tv::{panel::Line, repository, Board, Guest, Tv};

const OBJECT: &str = "org.paneld.Paneld1 /org/paneld/Paneld1/panel0";

pub(crate) fn run(panel: &'static Panel) -> Result<()> {
    product::build(Guest::from_environment())?;
    eprintln!("==> Booting the virtual TV with {}", panel.model);
    let start = Instant::now();
    let mut tv = Tv::boot(Board::new(panel).with_two_cpus())?;
    eprintln!("    up after {:.0} s", start.elapsed().as_secs_f64());

    show(
        &mut tv,
        "modetest -M virtual-display -c | sed '/props:/,$d'",
    )?;
    let preferred = panel
        .modes()
        .find(|mode| mode.preferred)
        .context("no mode is preferred")?;
    let timing = preferred.timing;
    let mode = format!(
        "{}x{}-{:.2}",
        timing.hdisplay,
        timing.vdisplay,
        timing.rate()
    );
    let mut strip = Strip::default();
    strip.add(&mut tv, "Off", "no mode is set")?;
    // modetest holds the mode until its input ends.
    show(
        &mut tv,
        &format!("sleep infinity | modetest -M virtual-display -s LVDS-1:{mode} >/dev/null &"),
    )?;
    tv.panel()
        .wait_until("video runs", |it| it.level(Line::Video))?;
    strip.add(&mut tv, "Vcc and video on", "the light waits out T5")?;
    tv.sh("eventually prints 's \"on\"' bus get-property Panel1 State")?;
    show(
        &mut tv,
        &format!("busctl get-property {OBJECT} org.paneld.Panel1 Model State Link"),
    )?;

    for brightness in [100, 50, 0] {
        show(
            &mut tv,
            &format!(
                "busctl set-property {OBJECT} org.paneld.Backlight1 Brightness d {brightness}"
            ),
        )?;
        let duty = tv.trace()?.duties().pop().context("the PWM never ran")?;
        println!("(the PWM's duty is now {duty:.1} %)");
        strip.add(
            &mut tv,
            &format!("Brightness {brightness}"),
            &format!("duty {duty:.1} %"),
        )?;
    }

    show(&mut tv, "pkill modetest")?;
    tv.sh("stop_modetest")?;
    tv.panel().wait_until_off()?;
    strip.add(&mut tv, "Off again", "light, then video, then Vcc")?;
    println!("\n(again, at once, to show that the driver waits out the off time)");
    tv.display().set_mode(timing)?;
    tv.panel().wait_until_lit()?;
    println!("\n# poweroff -f");
    let trace = tv.trace_through("poweroff -f")?;
    let report = trace.judge();

    println!(
        "\nThe power sequence of {}, from the guest kernel's tracepoints:\n\n{report}",
        panel.model
    );
    let diagram = repository().join("target/demo.svg");
    let title = format!("Power sequence of {} in the virtual TV", panel.model);
    fs::write(&diagram, strip.above(&trace.draw(&title, &report))?)?;
    println!(
        "The screen and the timing diagram are in {}",
        diagram.display()
    );
    ensure!(
        report.passed(),
        "a rule was broken. If it is a maximum, try again on an idle machine."
    );
    Ok(())
}

fn show(tv: &mut Tv, command: &str) -> Result<()> {
    println!("\n# {command}");
    let output = tv.sh(command)?;
    if !output.is_empty() {
        println!("{output}");
    }
    Ok(())
}
