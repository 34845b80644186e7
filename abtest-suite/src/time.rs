//! Instants as milliseconds since 1970, read and written as ISO 8601. Always UTC.

use std::fmt;

const DAY_MS: i64 = 86_400_000;

/// An instant, split into the fields of the calendar.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DateTime {
    pub year: i64,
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

/// Days from 1970 to a date. Counting years from March puts the leap day last.
fn days(year: i64, month: i64, day: i64) -> i64 {
    let (year, month) = if month > 2 {
        (year, month - 3)
    } else {
        (year - 1, month + 9)
    };
    let leap_days = year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400);
    year * 365 + leap_days + (153 * month + 2) / 5 + day - 719_469
}

impl DateTime {
    pub fn from_millis(millis: i64) -> Self {
        let (today, time) = (millis.div_euclid(DAY_MS), millis.rem_euclid(DAY_MS));
        let guess = 1970 + (today * 400).div_euclid(146_097);
        let year = (guess - 1..=guess + 1)
            .rev()
            .find(|&y| days(y, 1, 1) <= today)
            .unwrap_or(guess);
        let month = (1..=12)
            .rev()
            .find(|&month| days(year, month, 1) <= today)
            .unwrap_or(1);
        Self {
            year,
            month,
            day: today - days(year, month, 1) + 1,
            hour: time / 3_600_000,
            minute: time / 60_000 % 60,
            second: time / 1000 % 60,
            millisecond: time % 1000,
            weekday: (today + 4).rem_euclid(7),
            day_of_year: today - days(year, 1, 1) + 1,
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
        let Self {
            hour,
            minute,
            second,
            millisecond,
            ..
        } = self;
        write!(
            f,
            "{}T{hour:02}:{minute:02}:{second:02}.{millisecond:03}Z",
            self.date()
        )
    }
}

/// Reads `2025-01-31`, with an optional time of day and offset.
pub fn parse(text: &str) -> Option<i64> {
    let number = |text: &str, max: i64| {
        let digits = text.bytes().all(|byte| byte.is_ascii_digit());
        text.parse::<i64>()
            .ok()
            .filter(|number| digits && *number <= max)
    };
    let (date, time) = text
        .trim()
        .split_once(['T', ' '])
        .unwrap_or((text.trim(), "00:00"));
    let [year, month, day] = date.split('-').collect::<Vec<_>>()[..] else {
        return None;
    };
    let (year, month, day) = (number(year, 9999)?, number(month, 12)?, number(day, 31)?);
    let midnight = days(year, month, day) * DAY_MS;
    let found = DateTime::from_millis(midnight);
    if (found.month, found.day) != (month, day) {
        return None;
    }
    let (time, zone) = time.split_at(time.find(['Z', '+', '-']).unwrap_or(time.len()));
    let offset = match zone.replace(':', "").as_str() {
        "" | "Z" => 0,
        zone if zone.len() == 5 && !zone.starts_with('Z') => {
            let minutes = number(zone.get(1..3)?, 23)? * 60 + number(zone.get(3..)?, 59)?;
            if zone.starts_with('-') {
                -minutes
            } else {
                minutes
            }
        }
        _ => return None,
    };
    let (time, fraction) = time
        .trim_end()
        .split_once('.')
        .unwrap_or((time.trim_end(), "0"));
    let (hour, rest) = time.split_once(':')?;
    let (minute, second) = rest.split_once(':').unwrap_or((rest, "0"));
    let minutes = number(hour, 23)? * 60 + number(minute, 59)? - offset;
    let millis = number(format!("{fraction:0<3}").get(..3)?, 999)?;
    Some(midnight + (minutes * 60 + number(second, 59)?) * 1000 + millis)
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
