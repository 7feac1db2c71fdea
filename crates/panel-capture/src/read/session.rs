// SPDX-License-Identifier: MIT OR GPL-2.0

//! Reads sigrok's own sessions: a zip file with a description, and the samples in numbered chunks.
//!
//! The logic channels share one series of chunks, and each analog channel has its own. They are
//! unpacked side by side, a block at a time. The `zip` crate can have only one entry open, so it reads
//! just the directory.

use crate::{
    channels::{Column, MOST_SIGNALS},
    read::lines::{decode, sample_rate},
    read::source::{Body, Clock, Rows, Source},
};
use anyhow::{bail, ensure, Context, Result};
use flate2::{read::DeflateDecoder, CrcReader};
use std::{
    collections::BTreeMap,
    fs::File,
    io::{self, BufReader, Read},
    os::unix::fs::FileExt,
    rc::Rc,
};
use zip::{CompressionMethod, ZipArchive};

pub(super) const MAGIC: &[u8; 4] = b"PK\x03\x04";

/// Three minutes of eight channels at 24 MHz.
const MOST_BYTES: u64 = 4 << 30;
const LONGEST_DESCRIPTION: u64 = 1 << 20;
const WIDEST_SAMPLE: usize = 64;
const BLOCK_SAMPLES: usize = 1 << 14;

struct Session {
    /// The nanoseconds between samples.
    step: f64,
    /// The series that are read side by side. The first has the logic channels.
    series: Vec<Blocks>,
    /// By the index of the signal.
    signals: Vec<Signal>,
    /// The number of the block's first sample, how many it has, and which is next.
    first: u64,
    count: usize,
    at: usize,
}

struct Signal {
    name: String,
    series: usize,
    /// Which bit of a sample it is, unless it is a float.
    bit: Option<usize>,
    is_used: bool,
}

#[derive(Clone, Copy)]
struct Chunk {
    start: u64,
    packed: u64,
    size: u64,
    crc: u32,
    is_deflated: bool,
}

pub(super) fn open(file: File) -> Result<Source> {
    let file = Rc::new(file);
    let archive = ZipArchive::new(BufReader::new(&*file));
    let mut archive = archive.context("this zip file is damaged or cut off")?;
    let mut chunks = BTreeMap::new();
    for index in 0..archive.len() {
        let entry = archive
            .by_index_raw(index)
            .context("this zip file is damaged")?;
        let method = entry.compression();
        ensure!(
            [CompressionMethod::STORE, CompressionMethod::DEFLATE].contains(&method)
                && !entry.encrypted(),
            "this zip file is encrypted, or packed in a way that sigrok does not use"
        );
        let chunk = Chunk {
            start: entry.data_start(),
            packed: entry.compressed_size(),
            size: entry.size(),
            crc: entry.crc32(),
            is_deflated: method == CompressionMethod::DEFLATE,
        };
        chunks.insert(entry.name().to_owned(), chunk);
    }
    let total = chunks
        .values()
        .fold(0u64, |sum, it| sum.saturating_add(it.size));
    ensure!(
        total <= MOST_BYTES,
        "the session unpacks to {} MiB, and the limit is {} MiB; save a shorter part of it",
        total >> 20,
        MOST_BYTES >> 20
    );

    let description = chunks
        .get("metadata")
        .filter(|it| it.size <= LONGEST_DESCRIPTION);
    let description = description.context(
        "this is a zip file, but no sigrok session; if it is Saleae's .sal, export it as CSV",
    )?;
    let mut text = Vec::new();
    Stream::new(&file, vec![*description]).read_to_end(&mut text)?;
    describe(&decode(&text), &chunks, &file)
}

fn describe(text: &str, chunks: &BTreeMap<String, Chunk>, file: &Rc<File>) -> Result<Source> {
    ensure!(
        !text.contains("[device 2]"),
        "the session holds two devices; save one of them"
    );
    let settings = text.lines().filter_map(|line| line.split_once('='));
    let settings: Vec<_> = settings
        .map(|(key, value)| (key.trim(), value.trim()))
        .collect();
    let get = |key: &str| settings.iter().find(|it| it.0 == key).map(|it| it.1);
    let rate = get("samplerate").and_then(|rate| sample_rate(&format!("samplerate: {rate}")));
    let unit = get("unitsize").map_or(Ok(1), str::parse::<usize>).ok();
    let unit = unit.filter(|it| (1..=WIDEST_SAMPLE).contains(it));
    let unit =
        unit.with_context(|| format!("the session's unitsize is not from 1 to {WIDEST_SAMPLE}"))?;

    let logic = series(chunks, get("capturefile").unwrap_or("logic-1"))?;
    let (mut columns, mut signals) = (Vec::new(), Vec::new());
    let mut all = vec![Blocks::new(file, logic, unit)];
    for (key, name) in settings.iter().take(MOST_SIGNALS) {
        let number = |kind: &str| key.strip_prefix(kind)?.parse::<usize>().ok();
        let (series, bit) = match (number("probe"), number("analog")) {
            (Some(number), _) if (1..=unit * 8).contains(&number) => (0, Some(number - 1)),
            (Some(_), _) => bail!("the session's {key} is beyond its unitsize"),
            (_, Some(number)) => {
                let floats = series(chunks, &format!("analog-1-{number}"))?;
                all.push(Blocks::new(file, floats, size_of::<f32>()));
                (all.len() - 1, None)
            }
            _ => continue,
        };
        columns.push(Column {
            name: name.to_string(),
            number: columns.len() + 1,
            analog: bit.is_none(),
            ..Column::default()
        });
        let (name, is_used) = (name.to_string(), false);
        signals.push(Signal {
            name,
            series,
            bit,
            is_used,
        });
    }
    let step = 1e9 / rate.context("the session has no sample rate")?;
    let clock = Clock {
        rows: Rows::changes(step),
        origin: "its sample rate".into(),
        is_dated: false,
    };
    let session = Session {
        step,
        series: all,
        signals,
        first: 0,
        count: 0,
        at: 0,
    };
    Ok(Source::new(session, columns, clock))
}

/// The chunks `name-1` and up. An old session has a single one, called `name`.
fn series(chunks: &BTreeMap<String, Chunk>, name: &str) -> Result<Vec<Chunk>> {
    let prefix = format!("{name}-");
    let numbered = (1..).map_while(|number| chunks.get(&format!("{prefix}{number}")));
    let found: Vec<_> = chunks
        .get(name)
        .into_iter()
        .chain(numbered)
        .copied()
        .collect();
    let all = chunks
        .range(prefix.clone()..)
        .take_while(|it| it.0.starts_with(&prefix));
    ensure!(
        all.count() <= found.len(),
        "a chunk of the session's {name:?} is missing"
    );
    Ok(found)
}

impl Body for Session {
    fn select(&mut self, used: &[bool]) {
        for (signal, is_used) in self.signals.iter_mut().zip(used) {
            signal.is_used = *is_used;
            self.series[signal.series].is_used |= is_used;
        }
    }

    fn next(&mut self, values: &mut [f32]) -> Result<Option<i64>> {
        if self.at == self.count && !self.advance()? {
            return Ok(None);
        }
        let (at, mut has_floats) = (self.at, false);
        for (signal, value) in self.signals.iter().zip(values).filter(|it| it.0.is_used) {
            let sample = self.series[signal.series].sample(at);
            *value = match signal.bit {
                Some(bit) => ((sample[bit / 8] >> (bit % 8)) & 1).into(),
                None => f32::from_le_bytes(sample.try_into()?),
            };
            ensure!(
                value.is_finite(),
                "{:?} has a sample that is no number",
                signal.name
            );
            has_floats |= signal.bit.is_none();
        }
        self.at = match has_floats {
            true => at + 1,
            false => self.series[0]
                .next_change(at)
                .min(self.count - 1)
                .max(at + 1),
        };
        Ok(Some(
            ((self.first + at as u64) as f64 * self.step).round() as i64
        ))
    }
}

impl Session {
    /// Reads the next block of each series, unless one has ended.
    fn advance(&mut self) -> Result<bool> {
        if (1..BLOCK_SAMPLES).contains(&self.count) {
            return Ok(false);
        }
        let used = self.series.iter_mut().filter(|it| it.is_used);
        let counts: Vec<_> = used.map(Blocks::advance).collect::<Result<_>>()?;
        self.first += self.count as u64;
        (self.count, self.at) = (counts.into_iter().min().unwrap_or(0), 0);
        Ok(self.count > 0)
    }
}

/// The samples of one series of chunks.
struct Blocks {
    stream: Stream,
    unit: usize,
    block: Vec<u8>,
    is_used: bool,
}

impl Blocks {
    fn new(file: &Rc<File>, chunks: Vec<Chunk>, unit: usize) -> Self {
        Self {
            stream: Stream::new(file, chunks),
            unit,
            block: Vec::new(),
            is_used: false,
        }
    }

    /// Reads the next block, and returns how many samples it has.
    fn advance(&mut self) -> Result<usize> {
        self.block.clear();
        let mut block = self
            .stream
            .by_ref()
            .take((BLOCK_SAMPLES * self.unit) as u64);
        block
            .read_to_end(&mut self.block)
            .context("the session is damaged")?;
        Ok(self.block.len() / self.unit)
    }

    fn sample(&self, index: usize) -> &[u8] {
        &self.block[index * self.unit..][..self.unit]
    }

    /// The first sample after `index` that differs from it, or else the end of the block.
    fn next_change(&self, index: usize) -> usize {
        let rest = &self.block[index * self.unit..];
        let same = rest
            .iter()
            .zip(&rest[self.unit..])
            .take_while(|(a, b)| a == b);
        index + 1 + same.count() / self.unit
    }
}

/// Unpacks chunks one after another, and checks the size and the sum of each.
struct Stream {
    file: Rc<File>,
    /// The next one is last.
    chunks: Vec<Chunk>,
    current: Option<(CrcReader<Box<dyn Read>>, u64)>,
}

impl Stream {
    fn new(file: &Rc<File>, mut chunks: Vec<Chunk>) -> Self {
        chunks.reverse();
        Self {
            file: file.clone(),
            chunks,
            current: None,
        }
    }
}

impl Read for Stream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(chunk) = self.chunks.last() {
            let (reader, length) = self.current.get_or_insert_with(|| {
                let packed = At(self.file.clone(), chunk.start).take(chunk.packed);
                let unpacked: Box<dyn Read> = match chunk.is_deflated {
                    true => Box::new(DeflateDecoder::new(packed)),
                    false => Box::new(packed),
                };
                (CrcReader::new(unpacked), 0)
            });
            let count = reader.read(buffer)?;
            *length += count as u64;
            let has_ended = count == 0 && !buffer.is_empty();
            if *length > chunk.size
                || (has_ended && (*length, reader.crc().sum()) != (chunk.size, chunk.crc))
            {
                return Err(io::Error::other(
                    "a chunk does not match its size or its checksum",
                ));
            } else if !has_ended {
                return Ok(count);
            }
            self.chunks.pop();
            self.current = None;
        }
        Ok(0)
    }
}

/// Reads a file from a place of its own.
struct At(Rc<File>, u64);

impl Read for At {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read_at(buffer, self.1)?;
        self.1 += count as u64;
        Ok(count)
    }
}
