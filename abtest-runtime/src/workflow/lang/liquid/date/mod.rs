//! An instant as the clocks of some time zone show it.

mod strftime;
mod zone;

use abtest_suite::time::DateTime;
pub(super) use zone::{Zone, ZoneError};

/// What `date` prints.
pub(super) struct LocalTime<'z> {
    /// Milliseconds since 1970 on the zone's clocks.
    millis: i64,
    fields: DateTime,
    seconds_ahead: i64,
    zone: &'z Zone,
}

impl<'z> LocalTime<'z> {
    pub fn new(instant_ms: i64, zone: &'z Zone) -> Result<Self, ZoneError> {
        let seconds_ahead = zone.seconds_ahead(instant_ms)?;
        let millis = instant_ms + seconds_ahead * 1000;
        Ok(Self {
            millis,
            fields: DateTime::from_millis(millis),
            seconds_ahead,
            zone,
        })
    }
}
