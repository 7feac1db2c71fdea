// SPDX-License-Identifier: MIT OR GPL-2.0

//! The weekly schedule, in local time.

use super::{zone::Zone, Conditions, Period, Schedule, Surroundings};
use crate::{
    config::{Closed, Config, Entry},
    wait::timers::WallClock,
};
use jiff::{tz::TimeZone, Timestamp, ToSpan};
use std::{collections::BTreeSet, io, ops::Range, sync::Arc};
use tokio::task::JoinSet;

const DAY: i64 = 86_400;

/// The start of 2026. A clock that shows less has never been set.
const EARLIEST_TRUE_TIME: i64 = 1_767_225_600;

/// Publishes where the schedule is at once, and again at each edge.
pub(crate) fn start(
    config: &Config,
    conditions: Arc<Conditions>,
    tasks: &mut JoinSet<()>,
) -> io::Result<()> {
    let Some(plan) = Plan::of(config) else {
        publish(&conditions, Schedule::default(), &TimeZone::UTC);
        return Ok(());
    };
    let (clock, zone) = (WallClock::new()?, Zone::watch());
    let update = move |clock: &WallClock, zone: &Zone| loop {
        let (now, zone) = (Timestamp::now(), zone.read());
        let schedule = plan.at(&zone, now);
        publish(&conditions, schedule, &zone);
        let end = schedule.next_edge.unwrap_or(now.as_second() + DAY);
        clock.set(end)?;
        // The timer hears only of a change to the clock that comes after it was set.
        if (now.as_second()..end).contains(&Timestamp::now().as_second()) {
            return io::Result::Ok(());
        }
    };
    update(&clock, &zone)?;
    tasks.spawn(async move {
        loop {
            let waited = tokio::select! {
                rung = clock.wait() => rung,
                changed = zone.changed() => changed,
            };
            if let Err(error) = waited.and_then(|()| update(&clock, &zone)) {
                return log::error!("the schedule has stopped: {error}");
            }
        }
    });
    Ok(())
}

fn publish(conditions: &Conditions, schedule: Schedule, zone: &TimeZone) {
    let before = conditions.now().schedule;
    if schedule.period != before.period && schedule.period.is_some_and(|it| it.on) {
        conditions.idle.touch();
    }
    if schedule != before {
        log_edge(schedule, zone);
    }
    Surroundings::set(&conditions.surroundings, |it| it.schedule = schedule);
}

fn log_edge(schedule: Schedule, zone: &TimeZone) {
    let name = schedule.name();
    if schedule.awaits_clock {
        return log::warn!(panel_schedule = name; "the schedule is not kept until the clock is set");
    }
    let Some(period) = schedule.period else {
        return log::info!(panel_schedule = name; "there is no schedule any more");
    };
    let what = match (period.on, schedule.cap) {
        _ if period.standby => "standby".into(),
        (false, _) => "the light off".into(),
        (true, None) => "the light on".into(),
        (true, Some(cap)) => format!("the light on, at {cap} at most"),
    };
    let end = schedule.next_edge.map(Timestamp::from_second);
    let until = end.and_then(Result::ok).map_or(String::new(), |end| {
        format!(" until {}", zone.to_datetime(end).strftime("%a %F %T"))
    });
    log::info!(panel_schedule = name; "the schedule calls for {what}{until}");
}

impl Schedule {
    /// The word for it on the bus and in the journal.
    pub(crate) fn name(self) -> &'static str {
        match self.period {
            None if self.awaits_clock => "clock-unset",
            None => "none",
            Some(period) if period.on => "on",
            Some(_) => "off",
        }
    }
}

struct Plan {
    entries: Vec<Entry>,
    closed: Closed,
}

impl Plan {
    /// With closed dates and no entry, the sign is on throughout every other day.
    fn of(config: &Config) -> Option<Self> {
        let entries = match &config.schedule[..] {
            [] if config.closed.dates.is_empty() => return None,
            [] => vec![Entry::ALWAYS],
            entries => entries.into(),
        };
        let closed = config.closed.clone();
        Some(Self { entries, closed })
    }

    fn at(&self, zone: &TimeZone, time: Timestamp) -> Schedule {
        let now = time.as_second();
        if now < EARLIEST_TRUE_TIME {
            return Schedule {
                awaits_clock: true,
                ..Schedule::default()
            };
        }
        // Entries repeat each week, and closed dates each year.
        let days = if self.closed.dates.is_empty() { 7 } else { 371 };
        let mut spans = self.spans(zone, time, days + 2);
        spans.sort_by_key(|(span, _)| span.start);
        let state = |time: i64| {
            let started_by = |time| spans.partition_point(|(span, _)| span.start <= time);
            let recent = spans[started_by(time - 2 * DAY)..started_by(time)].iter();
            let mut running = recent.filter(|(span, _)| span.contains(&time)).peekable();
            let is_on = running.peek().is_some();
            (is_on, running.filter_map(|it| it.1).reduce(f64::min))
        };
        // The ends of the days that were looked at are no edges.
        let ends = spans.iter().flat_map(|(span, _)| [span.start, span.end]);
        let ends: BTreeSet<_> = ends.filter(|it| (it - now).abs() <= days * DAY).collect();
        let (on, cap) = state(now);
        let since = ends.range(..=now).rfind(|it| state(**it - 1).0 != on);
        let next_edge = ends.range(now + 1..).find(|it| state(**it) != (on, cap));
        Schedule {
            period: Some(Period {
                on,
                standby: !on && self.closed.standby,
                since: since.copied().unwrap_or(0),
            }),
            cap,
            next_edge: next_edge.copied(),
            awaits_clock: false,
        }
    }

    /// Each run of an entry that starts within so many `days` of `now`, with its cap.
    fn spans(&self, zone: &TimeZone, now: Timestamp, days: i64) -> Vec<(Range<i64>, Option<f64>)> {
        let today = zone.to_datetime(now).date();
        let days = (-days..=days).filter_map(|offset| today.checked_add(offset.days()).ok());
        // A time that summer time skips comes an hour later, and one that it repeats comes once.
        let second = |local| zone.to_timestamp(local).ok().map(Timestamp::as_second);
        let spans = days.filter(|day| !self.closed.has(*day)).flat_map(|day| {
            let entries = self.entries.iter().filter(move |it| it.has(day.weekday()));
            entries.filter_map(move |entry| {
                let last_day = match entry.off.0 > entry.on.0 {
                    true => day,
                    false => day.tomorrow().ok()?,
                };
                let start = second(day.to_datetime(entry.on.0))?;
                let end = second(last_day.to_datetime(entry.off.0))?;
                Some((start..end, entry.brightness.map(|it| it.0)))
            })
        });
        spans.collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The schedule at `now`, which is in UTC. The sign is in Berlin.
    fn at(config: &str, now: &str) -> Schedule {
        let config = Config::parse(&config.replace(';', "\n")).unwrap();
        let zone = TimeZone::posix("CET-1CEST,M3.5.0,M10.5.0/3").unwrap();
        let now = format!("{now}Z").parse().unwrap();
        Plan::of(&config).unwrap().at(&zone, now)
    }

    fn next_edge(schedule: Schedule) -> String {
        let time = Timestamp::from_second(schedule.next_edge.unwrap());
        time.unwrap().to_string()[5..16].into()
    }

    /// Whether it is on at `now`, and its next edge.
    fn check(entries: &[&str], now: &str) -> (bool, String) {
        let text = format!("[[schedule]];{}", entries.join(";[[schedule]];"));
        let schedule = at(&text, &format!("2026-{now}"));
        (schedule.period.unwrap().on, next_edge(schedule))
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
        let schedule = at(
            "[[schedule]];on = '00:00';off = '24:00'",
            "2027-01-15T08:00",
        );
        let period = schedule.period.unwrap();
        assert_eq!(
            (period.on, period.since, schedule.next_edge),
            (true, 0, None)
        );
    }

    #[test]
    fn the_lowest_brightness_holds_where_entries_overlap_and_starts_no_new_period() {
        let config = "[[schedule]]; on = '07:00'; off = '23:00'
            [[schedule]]; on = '18:00'; off = '23:00'; brightness = 60
            [[schedule]]; on = '21:00'; off = '22:00'; brightness = 40";
        let morning = at(config, "2026-01-05T08:00");
        for (now, cap, next) in [
            ("08:00", None, "01-05T17:00"),
            ("17:00", Some(60.0), "01-05T20:00"),
            ("20:30", Some(40.0), "01-05T21:00"),
            ("21:00", Some(60.0), "01-05T22:00"),
        ] {
            let schedule = at(config, &format!("2026-01-05T{now}"));
            assert_eq!((schedule.cap, &*next_edge(schedule)), (cap, next), "{now}");
            assert_eq!(schedule.period, morning.period);
        }
    }

    #[test]
    fn no_entry_starts_on_a_closed_date() {
        let night = "[[schedule]]; on = '20:00'; off = '02:00'";
        let fridays = "[[schedule]]; days = ['fri']; on = '09:00'; off = '17:00'";
        for (entry, dates, now, on, next) in [
            // The night before runs to its end.
            (night, "'12-25'", "2026-12-25T00:30", true, "12-25T01:00"),
            (night, "'12-25'", "2030-12-25T20:00", false, "12-26T19:00"),
            (
                night,
                "'2026-12-25'",
                "2027-12-25T20:00",
                true,
                "12-26T01:00",
            ),
            (night, "'02-29'", "2028-02-29T20:00", false, "03-01T19:00"),
            (
                fridays,
                "'12-25', '01-01'",
                "2026-12-18T20:00",
                false,
                "01-08T08:00",
            ),
            ("", "'12-25'", "2026-12-24T12:00", true, "12-24T23:00"),
            ("", "'12-25'", "2026-12-25T12:00", false, "12-25T23:00"),
        ] {
            let schedule = at(
                &format!("{entry};[closed];standby = true;dates = [{dates}]"),
                now,
            );
            let period = schedule.period.unwrap();
            assert_eq!(
                (period.on, period.standby, &*next_edge(schedule)),
                (on, !on, next),
                "{dates} at {now}"
            );
        }
    }

    #[test]
    fn a_period_stays_the_same_however_long_it_lasts() {
        let holiday: Vec<_> = (1..=20).map(|day| format!("'08-{day:02}'")).collect();
        let config = format!("closed.dates = [{}]", holiday.join(","));
        let periods = |days: [&str; 2]| days.map(|it| at(&config, &format!("{it}T12:00")).period);
        let ([first, last], [after, before_next]) = (
            periods(["2026-08-01", "2026-08-20"]),
            periods(["2026-08-21", "2027-07-31"]),
        );
        assert_eq!((first, after), (last, before_next));
    }

    #[test]
    fn a_clock_that_was_never_set_darkens_nothing() {
        for now in ["1970-01-01T00:01", "2000-01-01T03:00", "2025-06-25T03:00"] {
            let schedule = at("[[schedule]]; on = '07:00'; off = '22:00'", now);
            assert_eq!((schedule.period, schedule.name()), (None, "clock-unset"));
        }
    }
}
