//! Time zones, from the system's database.

use std::path::{Path, PathBuf};

use abtest_suite::time;
use tz::{TimeZone, TimeZoneSettings};

/// Where a date is shown.
pub(in crate::workflow::lang::liquid) enum Zone {
    /// None was asked for, which is UTC.
    Unset,
    /// As JavaScript counts: 360 is six hours behind.
    MinutesBehind(i64),
    /// `Asia/Tokyo`, or `+09:00`.
    Named(String),
}

/// Each reads on from the name of the filter.
#[derive(Debug, thiserror::Error)]
pub(in crate::workflow::lang::liquid) enum ZoneError {
    #[error(
        "cannot find the time zone `{0}` on this machine: check its spelling and capitals, or install tzdata"
    )]
    Unknown(String),
    #[error("cannot use the time zone `{0}`: {1}")]
    Unusable(String, tz::TzError),
}

impl Zone {
    /// How far its clocks are ahead of UTC at an instant.
    pub(super) fn seconds_ahead(&self, instant_ms: i64) -> Result<i64, ZoneError> {
        let name = match self {
            Self::Unset => return Ok(0),
            Self::MinutesBehind(minutes) => return Ok(-minutes * 60),
            Self::Named(name) => name,
        };
        if name.eq_ignore_ascii_case("UTC") || name.eq_ignore_ascii_case("GMT") {
            return Ok(0);
        }
        if let Some(minutes) = time::offset_minutes(name) {
            return Ok(minutes * 60);
        }
        let data = read_from_database(name).ok_or_else(|| ZoneError::Unknown(name.clone()))?;
        let unusable = |error| ZoneError::Unusable(name.clone(), error);
        let zone = TimeZone::from_tz_data(&data).map_err(unusable)?;
        let local = zone.find_local_time_type(instant_ms.div_euclid(1000));
        Ok(local.map_err(unusable)?.ut_offset().into())
    }
}

fn read_from_database(name: &str) -> Option<Vec<u8>> {
    // This keeps to the zones themselves, and leaves out `localtime` and any other file.
    let is_zone_name = name.starts_with(|c: char| c.is_ascii_uppercase())
        && name
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "/_+-".contains(c));
    if !is_zone_name {
        return None;
    }
    let chosen = std::env::var_os("TZDIR").map(PathBuf::from);
    let usual = TimeZoneSettings::DEFAULT_DIRECTORIES.iter().map(Path::new);
    let mut folders = chosen.as_deref().into_iter().chain(usual);
    folders.find_map(|folder| std::fs::read(folder.join(name)).ok())
}
