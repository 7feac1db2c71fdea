// SPDX-License-Identifier: MIT OR GPL-2.0

//! Checks a table that is not built in. Panel files and device trees both come through here.

use super::{units::divide, Decimal, Delay, Delays, Duty, Panel, Pin, Range, Row, Source};
use core::fmt;

/// A lane clock above this many kilohertz is taken for a mistake. V-by-One HS ends near 100 MHz.
const FASTEST_LANE_KHZ: u32 = 250_000;
const SLOWEST_LANE_KHZ: u32 = 1_000;

/// The solver tries each line length, so this bounds its time.
const WIDEST_HTOTAL_RANGE: u32 = 2048;

/// As many as fit in the driver's `modes` attribute.
const MOST_MODES: usize = 48;

/// What is wrong with a table. It prints what to do about it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mistake {
    /// The figure to blame.
    pub place: Place,
    why: Why,
}

/// A figure of a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "they are named as in `Panel`")]
pub enum Place {
    Size,
    Bits,
    Clock,
    /// A figure of the row with this index.
    Row(usize, Column),
    Delay(Delay),
    VccToVideoMax,
    PwmFrequency,
    MinDuty,
}

/// A figure of a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "they are named as in `Row`")]
pub enum Column {
    Active,
    Lanes,
    Rate,
    Htotal,
    Vtotal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Why {
    Plain(&'static str),
    Outside(u32, u32),
    WholePanelHtotal(Range<u32>, u8),
    WholePanelClock(Range<u32>, u8),
    /// The lane clocks that the row's totals give, and those that the panel takes.
    NoMode([u64; 2], Range<u32>),
    Overlap(usize),
}

type Checked = Result<(), Mistake>;

impl Panel {
    /// The first mistake in the table, if there is one.
    pub fn find_mistake(&self) -> Checked {
        within(
            Place::Size,
            self.size_mm.0.min(self.size_mm.1).into(),
            1,
            u16::MAX.into(),
        )?;
        require(
            Place::Bits,
            matches!(self.bits, 8 | 10),
            "must be 8 or 10, for each colour",
        )?;
        ordered(Place::Clock, self.clock_khz)?;
        let rows = || self.rows.iter().enumerate();
        rows().try_for_each(|(index, row)| self.check_figures(index, row))?;
        self.check_clock()?;
        rows().try_for_each(|(index, row)| self.check_solution(index, row))?;

        let last = Place::Row(self.rows.len().saturating_sub(1), Column::Rate);
        require(
            last,
            self.rows.iter().any(|row| !row.stereo),
            "is a 3D row, as all are; add a 2D one",
        )?;
        require(
            last,
            self.modes().nth(MOST_MODES).is_none(),
            "makes over 48 modes; drop a row",
        )?;
        self.check_delays()?;
        self.check_converter()
    }

    fn check_figures(&self, index: usize, row: &Row) -> Checked {
        let at = |column| Place::Row(index, column);
        let (lanes, width, height) = (
            u32::from(row.lanes),
            u32::from(row.active.0),
            u32::from(row.active.1),
        );
        within(at(Column::Lanes), lanes, 1, 64)?;
        within(at(Column::Active), width.min(height), 1, u16::MAX.into())?;
        let shared = width.checked_rem(lanes) == Some(0);
        require(
            at(Column::Lanes),
            shared,
            "does not divide the active width",
        )?;
        let has_pin = !row.stereo || self.pins.has(Pin::Stereo);
        require(
            at(Column::Active),
            has_pin,
            "is 3D, so the pins must include 2D/3D",
        )?;

        ordered(at(Column::Rate), row.rate)?;
        let plausible =
            row.rate.min.microhertz() >= 1_000_000 && row.rate.max.microhertz() <= 1_000_000_000;
        require(
            at(Column::Rate),
            plausible,
            "must be from 1 to 1000 Hz: frames, not lines",
        )?;

        let (htotal, place) = (row.htotal, at(Column::Htotal));
        ordered(place, htotal)?;
        if lanes > 1 && htotal.min >= width {
            // If the totals suit the clock as they are, it is the width that has been divided.
            let [least, most] = lane_khz(row);
            let suit = least <= self.clock_khz.max.into() && most >= self.clock_khz.min.into();
            require(
                at(Column::Active),
                !suit || most > FASTEST_LANE_KHZ.into(),
                "is one lane's, but must be the whole panel's",
            )?;
            return fail(place, Why::WholePanelHtotal(htotal, row.lanes));
        }
        let has_blanking = htotal.min.saturating_mul(lanes) > width;
        require(
            place,
            has_blanking,
            "is not above one lane's active width; give the total, not the blanking",
        )?;
        require(
            place,
            htotal.max.saturating_mul(lanes) <= u16::MAX.into(),
            "makes a line of over 65535 pixels",
        )?;
        require(
            place,
            htotal.max.abs_diff(htotal.min) <= WIDEST_HTOTAL_RANGE,
            "spans over 2048 clocks; narrow it",
        )?;

        let (vtotal, place) = (row.vtotal, at(Column::Vtotal));
        ordered(place, vtotal)?;
        require(
            place,
            vtotal.min > height && vtotal.max > height.saturating_add(1),
            "leaves no room for blanking above the active height; give the total, not the blanking",
        )?;
        require(place, vtotal.max <= u16::MAX.into(), "is over 65535 lines")
    }

    fn check_clock(&self) -> Checked {
        let (clock, lanes) = (self.clock_khz, self.lanes());
        let fits = |row: &Row, share: u8| {
            let [least, most] = lane_khz(row).map(|khz| khz.saturating_mul(share.into()));
            least <= clock.max.into() && most >= clock.min.into()
        };
        let none_fits = !self.rows.iter().any(|row| fits(row, 1));
        if none_fits && self.rows.iter().any(|row| fits(row, lanes)) {
            return fail(Place::Clock, Why::WholePanelClock(clock, lanes));
        }
        let plausible = clock.min >= SLOWEST_LANE_KHZ && clock.max <= FASTEST_LANE_KHZ;
        require(
            Place::Clock,
            plausible,
            "is outside 1 to 250 MHz for one lane; check the unit",
        )
    }

    fn check_solution(&self, index: usize, row: &Row) -> Checked {
        let place = Place::Row(index, Column::Rate);
        match self.solve_row(index, row.rate.typ) {
            None => fail(place, Why::NoMode(lane_khz(row), self.clock_khz)),
            Some(mode) if mode.row != index => fail(place, Why::Overlap(mode.row)),
            Some(_) => Ok(()),
        }
    }

    fn check_delays(&self) -> Checked {
        for (delay, limit) in self.delays.iter() {
            let place = Place::Delay(delay);
            require(
                place,
                self.takes(delay),
                "does not apply, as the panel lacks the converter or the pin",
            )?;
            within(place, limit.ms, delay.shortest_ms(), Delays::LONGEST_MS)?;
            let is_long = matches!(
                delay,
                Delay::VccOff | Delay::VideoToLight | Delay::VideoToI2c
            );
            let in_seconds =
                is_long && (1..10).contains(&limit.ms) && limit.source == Source::Datasheet;
            require(
                place,
                !in_seconds,
                "looks like seconds, but must be milliseconds; if it is those, mark it assumed",
            )?;
        }
        let rise = self.delays.get(Delay::VccRise).map_or(0, |limit| limit.ms);
        let Some(t2) = self.vcc_to_video_max else {
            return Ok(());
        };
        within(Place::VccToVideoMax, t2.ms, 0, Delays::LONGEST_MS)?;
        require(
            Place::VccToVideoMax,
            t2.ms >= rise,
            "leaves no time for video: vcc-to-video-max must be at least vcc-rise",
        )
    }

    fn check_converter(&self) -> Checked {
        let Some(converter) = self.converter else {
            return Ok(());
        };
        ordered(Place::PwmFrequency, converter.pwm_hz)?;
        within(Place::PwmFrequency, converter.pwm_hz.min, 10, 1_000_000)?;
        within(Place::PwmFrequency, converter.pwm_hz.max, 10, 1_000_000)?;
        let (least, most) = (
            converter.min_duty,
            converter.max_partial_duty.unwrap_or(Duty::FULL),
        );
        require(
            Place::MinDuty,
            least.hundredths() > 0 && least < most,
            "must be above 0, and below the highest duty",
        )
    }
}

/// The least and the greatest lane clock that the row's totals give at its typical rate.
fn lane_khz(row: &Row) -> [u64; 2] {
    [
        (row.htotal.min, row.vtotal.min),
        (row.htotal.max, row.vtotal.max),
    ]
    .map(|(htotal, vtotal)| {
        let clocks = u64::from(htotal).saturating_mul(vtotal.into());
        row.rate.typ.microhertz().saturating_mul(clocks) / 1_000_000_000
    })
}

fn ordered<T: Copy + Ord>(place: Place, range: Range<T>) -> Checked {
    require(
        place,
        range.min <= range.max,
        "has its minimum above its maximum; the order is min, typ, max",
    )?;
    require(
        place,
        range.contains(range.typ),
        "has its typical value outside the other two; the order is min, typ, max",
    )
}

fn within(place: Place, value: u32, min: u32, max: u32) -> Checked {
    match (min..=max).contains(&value) {
        true => Ok(()),
        false => fail(place, Why::Outside(min, max)),
    }
}

fn require(place: Place, holds: bool, why: &'static str) -> Checked {
    match holds {
        true => Ok(()),
        false => fail(place, Why::Plain(why)),
    }
}

fn fail(place: Place, why: Why) -> Checked {
    Err(Mistake { place, why })
}

impl fmt::Display for Mistake {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mhz = |khz: u64| Decimal::new(khz, 3);
        let shared = |range: Range<u32>, lanes: u8| {
            [range.min, range.typ, range.max].map(|it| divide(it.into(), lanes.into()))
        };
        match self.why {
            Why::Plain(why) => f.write_str(why),
            Why::Outside(min, max) => write!(f, "must be from {min} to {max}"),
            Why::WholePanelHtotal(range, lanes) => {
                let [min, typ, max] = shared(range, lanes);
                write!(
                    f,
                    "is the whole panel's, but must be per lane: on {lanes} lanes, "
                )?;
                write!(
                    f,
                    "[{min}, {typ}, {max}]. Only the active size is the whole panel's"
                )
            }
            Why::WholePanelClock(range, lanes) => {
                let [min, typ, max] = shared(range, lanes).map(mhz);
                write!(
                    f,
                    "is the whole panel's, but must be per lane: on {lanes} lanes, "
                )?;
                write!(f, "[{min}, {typ}, {max}] MHz")
            }
            Why::NoMode(given, clock) => {
                let ([least, most], [min, max]) = (
                    given.map(mhz),
                    [clock.min, clock.max].map(|it| mhz(it.into())),
                );
                write!(
                    f,
                    "has no legal mode: at the typical rate the totals give a lane clock of "
                )?;
                write!(
                    f,
                    "{least} to {most} MHz, and the panel takes {min} to {max} MHz; "
                )?;
                write!(f, "check the row's lanes and totals")
            }
            Why::Overlap(other) => write!(
                f,
                "repeats row {}; drop one of them",
                other.saturating_add(1)
            ),
        }
    }
}
