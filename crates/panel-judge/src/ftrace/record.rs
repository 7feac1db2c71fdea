// SPDX-License-Identifier: MIT OR GPL-2.0

//! Splits a line of a trace or a console log into its task, time and event.

use std::time::Duration;

/// A line with a timestamp.
#[derive(Clone, Copy)]
pub(super) struct Record<'a> {
    pub(super) pid: Option<u32>,
    pub(super) time: Duration,
    /// The first word after the time. For an event, that is its name and a colon.
    pub(super) label: &'a str,
    pub(super) payload: &'a str,
}

impl<'a> Record<'a> {
    /// Tries each bracket in turn: a task's name may hold any text, and a console message may
    /// follow a shell's prompt.
    pub(super) fn parse(line: &'a str) -> Option<Self> {
        let mut brackets = line.match_indices('[').filter_map(|(at, _)| {
            let (before, rest) = line.split_at(at);
            let (inside, after) = rest.strip_prefix('[')?.split_once(']')?;
            Some((before, inside, after))
        });
        brackets
            .clone()
            .find_map(|(task, cpu, after)| Self::from_trace(task, cpu, after))
            .or_else(|| brackets.find_map(|(_, stamp, after)| Self::from_console(stamp, after)))
    }

    /// `task-pid (tgid) [cpu] flags 12.345678: message`, where the tgid and flags are optional.
    fn from_trace(task: &str, cpu: &str, after: &'a str) -> Option<Self> {
        cpu.parse::<u32>().ok()?;
        let task = task.trim_end();
        let task = match task.strip_suffix(')') {
            Some(with_tgid) => with_tgid.rsplit_once('(')?.0.trim_end(),
            None => task,
        };
        let pid = task.rsplit_once('-')?.1.parse().ok()?;
        let (stamp, message) = after.split_once(": ")?;
        let mut words = stamp.split_whitespace();
        let time = seconds(words.next_back()?)?;
        (words.count() <= 1).then(|| Self::new(Some(pid), time, message))
    }

    /// `[   12.345678][  T45] message`, where the caller is optional.
    fn from_console(stamp: &str, after: &'a str) -> Option<Self> {
        let time = seconds(stamp.trim_start())?;
        let (caller, message) = match after.strip_prefix('[') {
            Some(rest) => rest.split_once(']')?,
            None => ("", after),
        };
        let task = caller.trim_start().strip_prefix('T');
        let pid = task.and_then(|pid| pid.parse().ok());
        Some(Self::new(pid, time, message.trim_start()))
    }

    fn new(pid: Option<u32>, time: Duration, message: &'a str) -> Self {
        let (label, payload) = message.split_once(' ').unwrap_or((message, ""));
        Self {
            pid,
            time,
            label,
            payload: payload.trim_start(),
        }
    }
}

/// Whether `line` says that the ring buffer or the console dropped something.
pub(super) fn reports_loss(line: &str) -> bool {
    let overwritten = || {
        let counts = line.strip_prefix("# entries-in-buffer/entries-written:")?;
        let (kept, written) = counts.split_whitespace().next()?.split_once('/')?;
        Some(kept.parse::<u64>().ok()? < written.parse().ok()?)
    };
    overwritten() == Some(true)
        || (line.contains("[LOST ") && line.ends_with(" EVENTS]"))
        || line.contains(" printk messages dropped **")
}

/// Reads decimal seconds exactly. A trace clock that counts cycles has no point, and is refused.
fn seconds(text: &str) -> Option<Duration> {
    let (whole, fraction) = text.split_once('.')?;
    if !fraction.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let missing_digits = 9u32.checked_sub(fraction.len().try_into().ok()?)?;
    let nanoseconds = fraction.parse::<u32>().ok()? * 10u32.pow(missing_digits);
    Some(Duration::new(whole.parse().ok()?, nanoseconds))
}
