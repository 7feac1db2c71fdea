// SPDX-License-Identifier: MIT OR GPL-2.0

//! Saves a recording as one of many instruments would.

use crate::{
    recording::{Channel, Recording},
    Scene,
};
use anyhow::Result;
use fastrand::Rng;
use std::{
    fmt::Write as _,
    fs,
    io::{Cursor, Write as _},
    path::{Path, PathBuf},
};
use zip::{write::SimpleFileOptions, CompressionMethod, ZipWriter};

pub(crate) struct Layout {
    pub name: &'static str,
    /// Whether it holds voltages or levels, unless it holds either.
    is_analog: Option<bool>,
    pub is_exact: bool,
    pub may_have_holes: bool,
    pub has_own_times: bool,
    /// How far it may round a voltage.
    pub rounding: f64,
    writer: Writer,
}

enum Writer {
    Whole(fn(&[Channel]) -> Vec<u8>),
    /// A file for each channel, which has this number.
    Each(fn(&Channel, usize) -> String),
}

const fn whole(
    name: &'static str,
    is_analog: Option<bool>,
    write: fn(&[Channel]) -> Vec<u8>,
) -> Layout {
    Layout {
        name,
        is_analog,
        is_exact: false,
        may_have_holes: false,
        has_own_times: false,
        rounding: 0.0,
        writer: Writer::Whole(write),
    }
}

const fn each(name: &'static str, write: fn(&Channel, usize) -> String) -> Layout {
    Layout {
        may_have_holes: true,
        has_own_times: true,
        writer: Writer::Each(write),
        ..whole(name, Some(true), seconds)
    }
}

const fn with_holes(layout: Layout) -> Layout {
    Layout {
        may_have_holes: true,
        ..layout
    }
}

const fn exact(layout: Layout) -> Layout {
    Layout {
        is_exact: true,
        ..layout
    }
}

static LAYOUTS: [Layout; 16] = [
    with_holes(whole("times in seconds", None, seconds)),
    with_holes(whole("decimal commas", None, decimal_commas)),
    with_holes(whole("a unit in a title", None, unit_in_title)),
    with_holes(whole("LTspice", Some(true), ltspice)),
    whole("no times", None, no_times),
    whole("Rigol", Some(true), rigol),
    whole("Scopy", Some(false), scopy),
    whole("sigrok's CSV", Some(false), sigrok_csv),
    whole("sigrok's VCD", Some(false), vcd),
    whole("sigrok's session", None, session),
    exact(whole("VCD", Some(false), vcd)),
    exact(whole("a list of edges", Some(false), seconds)),
    each("Tektronix TBS", tektronix),
    each("LeCroy", lecroy),
    each("Hantek", hantek),
    Layout {
        may_have_holes: false,
        has_own_times: false,
        rounding: 0.1,
        ..each("GW Instek", gw_instek)
    },
];

pub(crate) fn choose(random: &mut Rng, scene: &Scene) -> &'static Layout {
    let is_analog = scene.traces.iter().any(|it| it.is_analog);
    let fitting = LAYOUTS.iter().filter(|it| it.is_analog != Some(!is_analog));
    random.choice(fitting.collect::<Vec<_>>()).unwrap()
}

/// Returns the files, and the mappings that name their signals.
pub(crate) fn write(
    layout: &Layout,
    recording: &Recording,
    folder: &Path,
) -> Result<(Vec<PathBuf>, Vec<String>)> {
    let (mut paths, mut mappings) = (Vec::new(), Vec::new());
    match layout.writer {
        Writer::Whole(write) => {
            paths.push(folder.join("capture"));
            fs::write(&paths[0], write(&recording.channels))?;
        }
        Writer::Each(write) => {
            for (channel, number) in recording.channels.iter().zip(1..) {
                paths.push(folder.join(format!("F0000CH{number}.CSV")));
                fs::write(&paths[number - 1], write(channel, number))?;
                mappings.push(format!("F0000CH{number}={}", channel.name));
            }
        }
    }
    Ok((paths, mappings))
}

fn names(channels: &[Channel], label: impl Fn(&str) -> String, delimiter: &str) -> String {
    let labels: Vec<_> = channels.iter().map(|it| label(it.name)).collect();
    labels.join(delimiter)
}

/// `lead` gives the start of each row from its index and its time.
fn table(header: String, channels: &[Channel], lead: impl Fn(usize, f64) -> String) -> String {
    let mut text = header + "\n";
    for (index, (time, _)) in channels[0].samples.iter().enumerate() {
        text += &lead(index, *time);
        for channel in channels {
            write!(text, "{},", (channel.samples[index].1 * 1e4).round() / 1e4).unwrap();
        }
        text.pop();
        text.push('\n');
    }
    text
}

fn seconds(channels: &[Channel]) -> Vec<u8> {
    let header = format!("Time [s],{}", names(channels, str::to_owned, ","));
    table(header, channels, |_, ms| format!("{:.9},", ms / 1e3)).into()
}

fn decimal_commas(channels: &[Channel]) -> Vec<u8> {
    let header = format!("t/ms,{}", names(channels, str::to_owned, ","));
    let text = table(header, channels, |_, ms| format!("{:.6},", ms - 100.0));
    text.replace(',', ";").replace('.', ",").into()
}

fn unit_in_title(channels: &[Channel]) -> Vec<u8> {
    let header = format!(
        "Horizontal Units,us\nTime,{}",
        names(channels, str::to_owned, ",")
    );
    table(header, channels, |_, ms| format!("{:.3},", ms * 1e3)).into()
}

fn ltspice(channels: &[Channel]) -> Vec<u8> {
    let header = format!(
        "time,{}",
        names(channels, |it| format!("V({})", it.to_lowercase()), ",")
    );
    let text = table(header, channels, |_, ms| format!("{:.15e},", ms / 1e3));
    text.replace(',', "\t").into()
}

fn no_times(channels: &[Channel]) -> Vec<u8> {
    let (step, names) = (channels[0].step, names(channels, str::to_owned, ","));
    let header = format!("Sample Interval,{step},ms\n{names}");
    table(header, channels, |_, _| String::new()).into()
}

fn rigol(channels: &[Channel]) -> Vec<u8> {
    let (step, names) = (channels[0].step / 1e3, names(channels, str::to_owned, ","));
    let units = "Volt,".repeat(channels.len());
    let header = format!("X,{names},Start,Increment,\nSequence,{units}-1.0e-01,{step:e}");
    table(header, channels, |index, _| format!("{index},")).into()
}

fn scopy(channels: &[Channel]) -> Vec<u8> {
    let (rate, names) = (1e3 / channels[0].step, names(channels, str::to_owned, ","));
    let header = format!(";Device,M2K\n;Sample rate,{rate:.9}\nSample,{names}");
    table(header, channels, |index, _| format!("{index},")).into()
}

fn sigrok_csv(channels: &[Channel]) -> Vec<u8> {
    let (rate, names) = (1e3 / channels[0].step, names(channels, str::to_owned, ", "));
    let header = format!(
        "; CSV generated by libsigrok 0.5.2\n; Channels (8/8): {names}\n; Samplerate: {rate:.9} Hz\n{}",
        vec!["logic"; channels.len()].join(",")
    );
    table(header, channels, |_, _| String::new()).into()
}

fn vcd(channels: &[Channel]) -> Vec<u8> {
    let mut text = String::from("$timescale 1 ns $end\n");
    if channels[0].step > 0.0 {
        let rate = 1e3 / channels[0].step;
        writeln!(
            text,
            "$comment Acquisition with 8/8 channels at {rate:.9} Hz $end"
        )
        .unwrap();
    }
    for (index, channel) in channels.iter().enumerate() {
        writeln!(text, "$var wire 1 w{index} {} $end", channel.name).unwrap();
    }
    text += "$enddefinitions $end\n";
    let count = channels[0].samples.len();
    for (row, (time, _)) in channels[0].samples.iter().enumerate() {
        let has_changed = |it: &Channel| row == 0 || it.samples[row].1 != it.samples[row - 1].1;
        if row + 1 == count || channels.iter().any(has_changed) {
            writeln!(text, "#{:.0}", time * 1e6).unwrap();
        }
        for (index, channel) in channels.iter().enumerate().filter(|it| has_changed(it.1)) {
            writeln!(text, "{}w{index}", channel.samples[row].1).unwrap();
        }
    }
    text.into()
}

fn session(channels: &[Channel]) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    let mut add = |name: &str, bytes: &[u8]| {
        let options = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
        zip.start_file(name, options).unwrap();
        zip.write_all(bytes).unwrap();
    };
    let rate = 1e3 / channels[0].step;
    let mut metadata = format!("[device 1]\nsamplerate={rate:.9} Hz\nunitsize=2\n");
    let mut logic = vec![0u16; channels[0].samples.len()];
    for (channel, number) in channels.iter().zip(1..) {
        let volts = channel.samples.iter().map(|it| it.1);
        let is_logic = volts.clone().all(|it| it == 0.0 || it == 1.0);
        let kind = if is_logic { "probe" } else { "analog" };
        writeln!(metadata, "{kind}{number}={}", channel.name).unwrap();
        if is_logic {
            let bits = logic.iter_mut().zip(volts);
            bits.for_each(|(bits, level)| *bits |= (level as u16) << (number - 1));
        } else {
            let bytes: Vec<_> = volts.flat_map(|it| (it as f32).to_le_bytes()).collect();
            add(&format!("analog-1-{number}-1"), &bytes);
        }
    }
    add("metadata", metadata.as_bytes());
    add(
        "logic-1-1",
        &logic
            .into_iter()
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<_>>(),
    );
    zip.finish().unwrap().into_inner()
}

fn rows(header: &str, channel: &Channel, row: impl Fn(usize, f64, f64) -> String) -> String {
    let rows = channel.samples.iter().enumerate();
    let rows = rows.map(|(index, (ms, volts))| row(index, ms / 1e3, *volts) + "\n");
    header.to_owned() + &rows.collect::<String>()
}

fn tektronix(channel: &Channel, number: usize) -> String {
    let titles = [
        format!("Record Length,{:e}", channel.samples.len() as f64),
        format!("Sample Interval,{:e}", channel.step / 1e3),
        format!("Source,CH{number}"),
        "Vertical Units,V".into(),
        "Vertical Scale,5.0e+00".into(),
        "Horizontal Units,s".into(),
    ];
    rows("", channel, |index, time, volts| {
        let title = titles.get(index).map_or(",", String::as_str);
        format!("{title},,{time:17.12},{volts:10.5},")
    })
}

fn lecroy(channel: &Channel, _: usize) -> String {
    let header = "LECROYWR104Xi,12345,Waveform\nSegments,1,SegmentSize,1000\n\
        Segment,TrigTime,TimeSinceSegment1\n#1,01-Jan-2026 10:00:00,0\nTime,Ampl\n";
    rows(header, channel, |_, time, volts| {
        format!("{:.10e},{volts:.5}", time - 0.05)
    })
}

fn hantek(channel: &Channel, _: usize) -> String {
    let header = "#timebase=20000000000(ns)\n,#voltbase=5000000(mv/100)\n#size=4064\n";
    rows(header, channel, |_, time, volts| {
        format!("{time:.10E},{:.1}", volts * 1e3)
    })
}

fn gw_instek(channel: &Channel, number: usize) -> String {
    let division = if channel.name.starts_with(['V']) && channel.name != "VIDEO" {
        5.0
    } else {
        1.0
    };
    let header = format!(
        "Memory Length,{},\nSource,CH{number},\nVertical Units,V,\nVertical Scale,{division:E},\n\
         Horizontal Units,S,\nHorizontal Scale,2.5E-02,\nSampling Period,{:E},\nWaveform Data,\n",
        channel.samples.len(),
        channel.step / 1e3
    );
    rows(&header, channel, |_, _, volts| {
        format!("{},", (volts * 25.0 / division).round() as i32)
    })
}
