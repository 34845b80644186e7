//! Instants as milliseconds since 1970, read and written as ISO 8601. Always UTC.

mod javascript;

use std::fmt;

pub use javascript::parse_as_javascript;

pub const MINUTE_MS: i64 = 60_000;
const HOUR_MS: i64 = 60 * MINUTE_MS;
const DAY_MS: i64 = 24 * HOUR_MS;
/// The calendar repeats after 400 years, which have this many days.
const DAYS_IN_CYCLE: i64 = 146_097;
/// 1970 began on a Thursday.
const FIRST_WEEKDAY: i64 = 4;

/// An instant, split into the fields of the calendar.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DateTime {
    pub year: i64,
    /// From 1.
    pub month: i64,
    pub day: i64,
    pub hour: i64,
    pub minute: i64,
    pub second: i64,
    pub millisecond: i64,
    /// From 0, for Sunday.
    pub weekday: i64,
    /// From 1.
    pub day_of_year: i64,
}

/// The instant at which a day begins. A `day` past its month's end runs on into the next.
pub fn midnight(year: i64, month: i64, day: i64) -> i64 {
    // Counting years from March puts the leap day last.
    const DAYS_FROM_MARCH_OF_YEAR_0_TO_1970: i64 = 719_468;
    let year = if month > 2 { year } else { year - 1 };
    let months_since_march = (month + 9) % 12;
    let leap_days = year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400);
    // From March on, every five months have 153 days.
    let days_since_march = (153 * months_since_march + 2) / 5 + day - 1;
    (year * 365 + leap_days + days_since_march - DAYS_FROM_MARCH_OF_YEAR_0_TO_1970) * DAY_MS
}

impl DateTime {
    pub fn from_millis(millis: i64) -> Self {
        let days = millis.div_euclid(DAY_MS);
        let time = millis.rem_euclid(DAY_MS);
        // The estimate is off by a year at most.
        let estimate = 1970 + (days * 400).div_euclid(DAYS_IN_CYCLE);
        let year = (estimate - 1..=estimate + 1)
            .rfind(|&year| midnight(year, 1, 1) <= millis)
            .unwrap_or(estimate);
        let month = (1..=12)
            .rfind(|&month| midnight(year, month, 1) <= millis)
            .unwrap_or(1);
        Self {
            year,
            month,
            day: (millis - midnight(year, month, 1)) / DAY_MS + 1,
            hour: time / HOUR_MS,
            minute: time / MINUTE_MS % 60,
            second: time / 1000 % 60,
            millisecond: time % 1000,
            weekday: (days + FIRST_WEEKDAY).rem_euclid(7),
            day_of_year: (millis - midnight(year, 1, 1)) / DAY_MS + 1,
        }
    }

    /// `YYYY-MM-DD`.
    pub fn date(&self) -> String {
        format!("{:04}-{:02}-{:02}", self.year, self.month, self.day)
    }
}

/// As JavaScript's `toISOString`.
impl fmt::Display for DateTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}T{:02}:{:02}", self.date(), self.hour, self.minute)?;
        write!(f, ":{:02}.{:03}Z", self.second, self.millisecond)
    }
}

/// Reads `2025-01-31`, with an optional time of day and offset.
pub fn parse(text: &str) -> Option<i64> {
    let text = text.trim();
    let (date, time) = text.split_once(['T', ' ']).unwrap_or((text, "00:00"));
    let (clock, zone) = time.split_at(time.find(['Z', '+', '-']).unwrap_or(time.len()));
    let offset = match zone {
        "" | "Z" => 0,
        signed => offset_minutes(signed)?,
    };
    Some(parse_date(date)? + parse_clock(clock.trim_end())? - offset * MINUTE_MS)
}

/// Reads `+02:00`, `-0530` or `+02`, as minutes ahead of UTC.
pub fn offset_minutes(text: &str) -> Option<i64> {
    let (hours, minutes) = text.strip_prefix(['+', '-'])?.split_at_checked(2)?;
    let minutes = match minutes.strip_prefix(':').unwrap_or(minutes) {
        "" if minutes.is_empty() => 0,
        digits if digits.len() == 2 => number(digits, 59)?,
        _ => return None,
    };
    let size = number(hours, 23)? * 60 + minutes;
    Some(if text.starts_with('-') { -size } else { size })
}

fn parse_date(text: &str) -> Option<i64> {
    let (year, rest) = text.split_once('-')?;
    let (month, day) = rest.split_once('-')?;
    let month = number(month, 12)?;
    let instant = midnight(number(year, 9999)?, month, number(day, 31)?);
    let exists = DateTime::from_millis(instant).month == month;
    exists.then_some(instant)
}

/// Milliseconds since midnight.
fn parse_clock(text: &str) -> Option<i64> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, "0"));
    let (hour, rest) = whole.split_once(':')?;
    let (minute, second) = rest.split_once(':').unwrap_or((rest, "0"));
    let millisecond = number(format!("{fraction:0<3}").get(..3)?, 999)?;
    let seconds = (number(hour, 23)? * 60 + number(minute, 59)?) * 60 + number(second, 59)?;
    Some(seconds * 1000 + millisecond)
}

fn number(digits: &str, most: i64) -> Option<i64> {
    let number: i64 = digits.parse().ok()?;
    let is_unsigned = !digits.starts_with(['+', '-']);
    (is_unsigned && number <= most).then_some(number)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_offset_and_a_leap_day_are_read() {
        let instant = parse("2024-02-29T14:30:05.25+02:00").unwrap();
        assert_eq!(instant, 1_709_209_805_250);
        assert_eq!(
            DateTime::from_millis(instant).to_string(),
            "2024-02-29T12:30:05.250Z"
        );
    }

    #[test]
    fn a_day_that_does_not_exist_is_refused() {
        for text in [
            "2023-02-29",
            "2024-00-10",
            "2024-04-31",
            "2024-01-01T25:00",
            "soon",
        ] {
            assert_eq!(parse(text), None, "{text}");
        }
    }

    #[test]
    fn every_day_of_four_centuries_reads_back() {
        for day in -40_000..106_097 {
            assert_eq!(
                parse(&DateTime::from_millis(day * DAY_MS).date()),
                Some(day * DAY_MS)
            );
        }
    }
}
