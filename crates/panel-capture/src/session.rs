// SPDX-License-Identifier: MIT OR GPL-2.0

//! Reads sigrok's own sessions: a zip file with a description, and the samples in numbered chunks.
//!
//! The logic channels share one series of chunks, and each analog channel has its own. They are
//! unpacked side by side, a block at a time.

use crate::{
    channels::{Column, Signals, MOST_SIGNALS},
    front::Front,
    lines::sample_rate,
    Body,
};
use anyhow::{bail, ensure, Context, Result};
use flate2::{read::DeflateDecoder, CrcReader};
use std::{
    collections::BTreeMap,
    fs::File,
    io::{self, BufReader, Read},
    os::unix::fs::FileExt,
};
use zip::{CompressionMethod, ZipArchive};

pub const MAGIC: &[u8; 4] = b"PK\x03\x04";

/// Three minutes of eight channels at 24 MHz.
const MOST_BYTES: u64 = 4 << 30;
const LONGEST_DESCRIPTION: u64 = 1 << 20;
const WIDEST_SAMPLE: usize = 64;
const BLOCK_SAMPLES: usize = 1 << 14;

pub struct Session {
    file: File,
    rate: f64,
    /// The bytes in a sample of the logic channels.
    unit: usize,
    logic: Vec<Chunk>,
    /// By the index of the signal.
    sources: Vec<Source>,
}

enum Source {
    Bit(usize),
    Floats(Vec<Chunk>),
}

#[derive(Clone, Copy)]
struct Chunk {
    start: u64,
    packed: u64,
    size: u64,
    crc: u32,
    is_deflated: bool,
}

pub fn open(file: File) -> Result<(Vec<Column>, Session)> {
    let archive = ZipArchive::new(BufReader::new(&file));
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
    Stream::new(&file, &[*description]).read_to_end(&mut text)?;
    describe(&String::from_utf8_lossy(&text), &chunks, file)
}

fn describe(
    text: &str,
    chunks: &BTreeMap<String, Chunk>,
    file: File,
) -> Result<(Vec<Column>, Session)> {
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

    let (mut columns, mut sources) = (Vec::new(), Vec::new());
    for (key, name) in settings.iter().take(MOST_SIGNALS) {
        let number = |kind: &str| key.strip_prefix(kind)?.parse::<usize>().ok();
        let source = match (number("probe"), number("analog")) {
            (Some(number), _) if (1..=unit * 8).contains(&number) => Source::Bit(number - 1),
            (Some(_), _) => bail!("the session's {key} is beyond its unitsize"),
            (_, Some(number)) => Source::Floats(series(chunks, &format!("analog-1-{number}"))?),
            _ => continue,
        };
        let analog = matches!(source, Source::Floats(_));
        columns.push(Column {
            analog,
            ..Column::named(*name)
        });
        sources.push(source);
    }
    let session = Session {
        file,
        rate: rate.context("the session has no sample rate")?,
        unit,
        logic: series(chunks, get("capturefile").unwrap_or("logic-1"))?,
        sources,
    };
    Ok((columns, session))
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
    fn read(&mut self, signals: &Signals, front: &mut Front<'_>) -> Result<()> {
        let step = 1e9 / self.rate;
        front.set_step(step as i64);
        let (mut bits, mut floats) = (Vec::new(), Vec::new());
        for (index, source) in self
            .sources
            .iter()
            .enumerate()
            .filter(|it| signals.is_used(it.0))
        {
            match source {
                Source::Bit(bit) => bits.push((index, bit / 8, 1u8 << (bit % 8))),
                Source::Floats(chunks) => floats.push((index, Blocks::new(&self.file, chunks, 4))),
            }
        }
        let mut logic = (!bits.is_empty()).then(|| Blocks::new(&self.file, &self.logic, self.unit));

        for first in (0u64..).step_by(BLOCK_SAMPLES) {
            let streams = logic
                .iter_mut()
                .chain(floats.iter_mut().map(|it| &mut it.1));
            let counts: Vec<_> = streams.map(Blocks::advance).collect::<Result<_>>()?;
            let count = counts.into_iter().min().unwrap_or(0);
            let mut at = 0;
            while at < count {
                if let Some(sample) = logic.as_ref().map(|it| it.sample(at)) {
                    bits.iter().for_each(|(index, byte, mask)| {
                        front.set_level(*index, sample[*byte] & mask != 0)
                    });
                }
                for (index, blocks) in &floats {
                    let volts = f32::from_le_bytes(blocks.sample(at).try_into()?);
                    ensure!(
                        volts.is_finite(),
                        "{:?} has a sample that is no number",
                        signals.name(*index)
                    );
                    front.set_volts(*index, volts);
                }
                front.sample(((first + at as u64) as f64 * step).round() as i64)?;
                at = match &logic {
                    Some(logic) if floats.is_empty() => {
                        logic.next_change(at).min(count - 1).max(at + 1)
                    }
                    _ => at + 1,
                };
            }
            if count < BLOCK_SAMPLES {
                break;
            }
        }
        Ok(())
    }
}

/// The samples of one series of chunks.
struct Blocks<'a> {
    stream: Stream<'a>,
    unit: usize,
    block: Vec<u8>,
}

impl<'a> Blocks<'a> {
    fn new(file: &'a File, chunks: &'a [Chunk], unit: usize) -> Self {
        let (stream, block) = (Stream::new(file, chunks), Vec::new());
        Self {
            stream,
            unit,
            block,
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
struct Stream<'a> {
    file: &'a File,
    chunks: &'a [Chunk],
    current: Option<(CrcReader<Box<dyn Read + 'a>>, u64)>,
}

impl<'a> Stream<'a> {
    fn new(file: &'a File, chunks: &'a [Chunk]) -> Self {
        Self {
            file,
            chunks,
            current: None,
        }
    }
}

impl Read for Stream<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let [chunk, rest @ ..] = self.chunks {
            let (reader, length) = self.current.get_or_insert_with(|| {
                let packed = At(self.file, chunk.start).take(chunk.packed);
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
            (self.chunks, self.current) = (rest, None);
        }
        Ok(0)
    }
}

/// Reads a file from a place of its own.
struct At<'a>(&'a File, u64);

impl Read for At<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read_at(buffer, self.1)?;
        self.1 += count as u64;
        Ok(count)
    }
}
