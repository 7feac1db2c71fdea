// SPDX-License-Identifier: MIT OR GPL-2.0

//! The weekly schedule, in local time.

use crate::{
    config::Entry,
    limits::{idle::Idle, surroundings::Surroundings},
    wait::timers::WallClock,
};
use jiff::{tz::TimeZone, Timestamp, ToSpan};
use std::{io, sync::Arc};
use tokio::{sync::watch, task::JoinSet};

/// A week has each entry, and a day more lets one run past midnight.
const DAYS: i32 = 8;

/// The time between two edges of the schedule.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Period {
    pub on: bool,
    /// Its first edge, in seconds since 1970. It tells this period from the next of its kind.
    pub since: i64,
}

/// Publishes the present period at once, and each later one as it comes.
pub fn start(
    entries: Vec<Entry>,
    surroundings: watch::Sender<Surroundings>,
    idle: Arc<Idle>,
    tasks: &mut JoinSet<()>,
) -> io::Result<()> {
    if entries.is_empty() {
        Surroundings::set(&surroundings, |it| it.period = None);
        return Ok(());
    }
    let clock = WallClock::new()?;
    let publish = move |clock: &WallClock| loop {
        let now = Timestamp::now();
        let (period, end) = at(&entries, &TimeZone::system(), now);
        if period.on && surroundings.borrow().period != Some(period) {
            idle.touch();
        }
        Surroundings::set(&surroundings, |it| it.period = Some(period));
        clock.set(end)?;
        // The timer hears only of a change to the clock that comes after it was set.
        if (0..2).contains(&Timestamp::now().duration_since(now).as_secs()) {
            return io::Result::Ok(());
        }
    };
    publish(&clock)?;
    tasks.spawn(async move {
        loop {
            if let Err(error) = clock.wait().await.and_then(|()| publish(&clock)) {
                return log::error!("the schedule has stopped: {error}");
            }
        }
    });
    Ok(())
}

/// The period that holds `now`, and when to look again.
fn at(entries: &[Entry], zone: &TimeZone, now: Timestamp) -> (Period, i64) {
    let (today, now) = (zone.to_datetime(now).date(), now.as_second());
    let days = (-DAYS..=DAYS).filter_map(|offset| today.checked_add(offset.days()).ok());
    // A time that summer time skips comes an hour later, and one that it repeats comes once.
    let second = |local| zone.to_timestamp(local).ok().map(Timestamp::as_second);
    let spans = days.flat_map(|day| {
        let entries = entries.iter().filter(move |entry| entry.has(day.weekday()));
        entries.filter_map(move |entry| {
            let last_day = if entry.off.0 > entry.on.0 {
                day
            } else {
                day.tomorrow().ok()?
            };
            second(day.to_datetime(entry.on.0)).zip(second(last_day.to_datetime(entry.off.0)))
        })
    });
    let spans: Vec<_> = spans.collect();
    let is_on = |time: i64| {
        spans
            .iter()
            .any(|(start, end)| (*start..*end).contains(&time))
    };
    // The ends of the days that were looked at are no edges.
    let week = i64::from(DAYS - 1) * 86_400;
    let ends = spans.iter().flat_map(|span| [span.0, span.1]);
    let edges = ends.filter(|time| is_on(*time) != is_on(time - 1) && (time - now).abs() < week);
    let since = edges.clone().filter(|time| *time <= now).max().unwrap_or(0);
    let end = edges
        .filter(|time| *time > now)
        .min()
        .unwrap_or(now + 86_400);
    (
        Period {
            on: is_on(now),
            since,
        },
        end,
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::Config;

    /// Whether it is on at `now`, and its next edge, both in UTC. The sign is in Berlin.
    fn check(entries: &[&str], now: &str) -> (bool, String) {
        let text: String = entries
            .iter()
            .flat_map(|it| ["[[schedule]]\n", it, "\n"])
            .collect();
        let entries = Config::parse(&text.replace(';', "\n")).unwrap().schedule;
        let zone = TimeZone::posix("CET-1CEST,M3.5.0,M10.5.0/3").unwrap();
        let (period, end) = at(&entries, &zone, format!("2026-{now}Z").parse().unwrap());
        (
            period.on,
            Timestamp::from_second(end).unwrap().to_string()[5..16].into(),
        )
    }

    #[test]
    fn it_knows_where_it_is_at_any_moment() {
        let (day, night) = (
            "on = '07:00'; off = '22:00'",
            "days = ['fri']; on = '21:00'; off = '02:30'",
        );
        for (entries, now, on, next) in [
            (&[day][..], "01-05T05:59", false, "01-05T06:00"),
            (&[day], "01-05T06:00", true, "01-05T21:00"),
            (&[day], "07-06T12:00", true, "07-06T20:00"),
            // 9 January is a Friday.
            (&[night], "01-10T01:00", true, "01-10T01:30"),
            (&[night], "01-10T01:30", false, "01-16T20:00"),
            (&[day, night], "01-09T12:00", true, "01-10T01:30"),
            // The clocks go forward on 29 March, and back on 25 October.
            (&[day], "03-28T22:00", false, "03-29T05:00"),
            (
                &["on = '02:30'; off = '09:00'"],
                "03-29T00:00",
                false,
                "03-29T01:30",
            ),
            (
                &["on = '20:00'; off = '02:30'"],
                "10-25T01:15",
                false,
                "10-25T19:00",
            ),
        ] {
            assert_eq!(
                check(entries, now),
                (on, next.into()),
                "{entries:?} at {now}"
            );
        }
    }

    #[test]
    fn a_schedule_with_no_gap_has_no_edge() {
        let entries = Config::parse("[[schedule]]\non = '00:00'\noff = '24:00'")
            .unwrap()
            .schedule;
        let (period, _) = at(
            &entries,
            &TimeZone::UTC,
            Timestamp::from_second(1_800_000_000).unwrap(),
        );
        assert_eq!(period, Period { on: true, since: 0 });
    }
}
