// SPDX-License-Identifier: MIT OR GPL-2.0

//! Splits a stream into lines, in any encoding that a byte-order mark names and with any line ends.

use anyhow::{anyhow, bail, ensure, Error, Result};
use encoding_rs_io::{DecodeReaderBytes, DecodeReaderBytesBuilder};
use std::{borrow::Cow, fmt::Display, io::Read, ops::Range};

const LONGEST_LINE: usize = 1 << 20;
const CHUNK: usize = 1 << 16;

pub(super) struct Lines<R> {
    source: DecodeReaderBytes<R, Vec<u8>>,
    buffer: Vec<u8>,
    /// Where in the buffer the current line is, and where the next starts.
    line: Range<usize>,
    next: usize,
    number: u64,
    ended: bool,
}

impl<R: Read> Lines<R> {
    pub(super) fn new(source: R) -> Self {
        let source = DecodeReaderBytesBuilder::new()
            .utf8_passthru(true)
            .strip_bom(true)
            .build(source);
        Self {
            source,
            buffer: Vec::new(),
            line: 0..0,
            next: 0,
            number: 0,
            ended: false,
        }
    }

    /// Goes to the first line that says anything, and returns any sample rate that sigrok gave
    /// first.
    pub(super) fn skip_preamble(&mut self) -> Result<Option<f64>> {
        let mut rate = None;
        loop {
            ensure!(self.advance()?, "the file is empty");
            let line = self.current();
            if line.starts_with(b"PK\x03\x04") {
                bail!(
                    "this is a zip file; give a session's .sr as a file, and export a .sal as CSV"
                );
            } else if line.contains(&0) {
                bail!("this is not UTF-8 text; export it as VCD or CSV, and save that as UTF-8");
            } else if line.starts_with(b"META ") {
                rate = sample_rate(&decode(line)).or(rate);
            } else if !line.is_empty() {
                return Ok(rate);
            }
        }
    }

    /// The current line, without the white space around it.
    pub(super) fn current(&self) -> &[u8] {
        self.buffer[self.line.clone()].trim_ascii()
    }

    /// Whether the file stops in the current line.
    pub(super) fn is_unfinished(&self) -> bool {
        self.line.end == self.next
    }

    /// Goes to the next line, if there is one.
    pub(super) fn advance(&mut self) -> Result<bool> {
        loop {
            let rest = &self.buffer[self.next..];
            let (length, ending) = match memchr::memchr2(b'\n', b'\r', rest) {
                Some(at) if rest[at..].starts_with(b"\r\n") => (at, 2),
                // A line feed may follow in the next chunk.
                Some(at) if rest[at] == b'\n' || at + 1 < rest.len() || self.ended => (at, 1),
                _ if !self.ended => {
                    self.fill()?;
                    continue;
                }
                _ if rest.is_empty() => return Ok(false),
                _ => (rest.len(), 0),
            };
            self.line = self.next..self.next + length;
            self.next = self.line.end + ending;
            self.number += 1;
            return Ok(true);
        }
    }

    /// Reads some more, so that [`Self::ahead`] has lines to show.
    pub(super) fn read_ahead(&mut self) -> Result<()> {
        let mut source = self.source.by_ref().take(CHUNK as u64);
        self.ended |= source.read_to_end(&mut self.buffer)? < CHUNK;
        Ok(())
    }

    /// The whole lines after the current one that have been read.
    pub(super) fn ahead(&self) -> impl Iterator<Item = &[u8]> {
        let rest = &self.buffer[self.next..];
        let end = memchr::memrchr2(b'\n', b'\r', rest).unwrap_or(0);
        let lines =
            rest[..if self.ended { rest.len() } else { end }].split(|it| b"\r\n".contains(it));
        lines.map(<[u8]>::trim_ascii)
    }

    /// Blames the current line.
    pub(super) fn error(&self, why: impl Display) -> Error {
        anyhow!("line {}: {why}", self.number)
    }

    fn fill(&mut self) -> Result<()> {
        self.buffer.drain(..self.next);
        (self.line, self.next) = (0..0, 0);
        ensure!(
            self.buffer.len() <= LONGEST_LINE,
            "line {}: it is over 1 MiB long",
            self.number + 1
        );
        self.ended = self
            .source
            .by_ref()
            .take(CHUNK as u64)
            .read_to_end(&mut self.buffer)?
            == 0;
        Ok(())
    }
}

/// The hertz in `; Samplerate: 200 kHz`, `META samplerate: 200000` or `... channels at 200 kHz`.
pub(super) fn sample_rate(text: &str) -> Option<f64> {
    let text = text.to_ascii_lowercase();
    let (_, rest) = text
        .split_once("samplerate:")
        .or_else(|| text.split_once("channels at "))?;
    let mut words = rest
        .split([' ', ';', '\t', '"'])
        .map(|it| it.trim_end_matches(','))
        .filter(|it| !it.is_empty());
    let number: f64 = words.next()?.replace(',', ".").parse().ok()?;
    let unit = match words.next() {
        Some("khz") => 1e3,
        Some("mhz") => 1e6,
        Some("ghz") => 1e9,
        _ => 1.0,
    };
    Some(number * unit).filter(|hz| (1.0..1e12).contains(hz))
}

/// Someone's text, short and with nothing in it that a terminal would obey.
pub(super) fn quote(bytes: &[u8]) -> String {
    format!("{:?}", decode(&bytes[..bytes.len().min(40)]))
}

/// What is not UTF-8 becomes U+FFFD. The stream has dealt with any byte-order mark.
pub(super) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    encoding_rs::UTF_8.decode_without_bom_handling(bytes).0
}
