use std::fmt;
use std::str::FromStr;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use serde::de::{Error as _, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use toml_datetime::de::VisitMap;
use toml_datetime::{Datetime, Offset};

use super::duration::Fraction;
use super::{FromText, InvalidValue, calendar};

const SECONDS_PER_DAY: i64 = 86_400;
const NANOS_PER_SECOND: i128 = 1_000_000_000;
const FIRST: i128 = -62_135_596_800 * NANOS_PER_SECOND;
const LAST: i128 = 253_402_300_800 * NANOS_PER_SECOND - 1;
const MALFORMED: InvalidValue =
    InvalidValue("a timestamp has a date, a time and an offset, as in 2030-01-02T15:04:05Z");

/// An instant in the years 1 to 9999, with nanosecond precision: `google.protobuf.Timestamp`.
///
/// It reads a TOML date-time or an RFC 3339 string, and writes an RFC 3339 string in UTC. The
/// offset is required, because a local time means different instants on different machines.
///
/// ```
/// let at: shark::types::Timestamp = "2030-01-02T12:00:00+02:00".parse()?;
/// assert_eq!(at.to_string(), "2030-01-02T10:00:00Z");
/// # Ok::<(), shark::types::InvalidValue>(())
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Timestamp {
    seconds: i64,
    nanos: i32,
}

impl Timestamp {
    /// The instant `seconds` and `nanos` after the Unix epoch, held to the years 1 to 9999.
    pub const fn new(seconds: i64, nanos: i32) -> Self {
        Self::saturating(seconds as i128 * NANOS_PER_SECOND + nanos as i128)
    }

    /// The instant `nanos` after the Unix epoch.
    pub const fn from_unix_nanos(nanos: i64) -> Self {
        Self {
            seconds: nanos.div_euclid(NANOS_PER_SECOND as i64),
            nanos: nanos.rem_euclid(NANOS_PER_SECOND as i64) as i32,
        }
    }

    /// Whole seconds since the Unix epoch, rounded down.
    pub const fn seconds(self) -> i64 {
        self.seconds
    }

    /// The nanoseconds after those seconds. Never negative.
    pub const fn nanos(self) -> i32 {
        self.nanos
    }

    const fn saturating(nanos: i128) -> Self {
        let nanos = match nanos {
            ..FIRST => FIRST,
            FIRST..LAST => nanos,
            LAST.. => LAST,
        };
        Self {
            seconds: nanos.div_euclid(NANOS_PER_SECOND) as i64,
            nanos: nanos.rem_euclid(NANOS_PER_SECOND) as i32,
        }
    }

    pub(crate) fn from_nanos(nanos: i128) -> Result<Self, InvalidValue> {
        match nanos {
            FIRST..=LAST => Ok(Self::saturating(nanos)),
            _ => Err(InvalidValue("a timestamp lies in the years 1 to 9999")),
        }
    }

    pub(crate) fn from_datetime(datetime: Datetime) -> Result<Self, InvalidValue> {
        let Datetime {
            date: Some(date),
            time: Some(time),
            offset: Some(offset),
        } = datetime
        else {
            return Err(MALFORMED);
        };
        let given = (
            i64::from(date.year),
            i64::from(date.month),
            i64::from(date.day),
        );
        let days = calendar::days_since_epoch(given);
        // A day that does not exist, such as February 30, comes back as another.
        if calendar::date(days) != given {
            return Err(MALFORMED);
        }
        let offset = if let Offset::Custom { minutes } = offset {
            i128::from(minutes)
        } else {
            0
        };
        let minutes = i128::from(time.hour) * 60 + i128::from(time.minute) - offset;
        let seconds = minutes * 60 + i128::from(time.second.unwrap_or(0));
        let nanos = seconds * NANOS_PER_SECOND + i128::from(time.nanosecond.unwrap_or(0));
        Self::from_nanos(i128::from(days * SECONDS_PER_DAY) * NANOS_PER_SECOND + nanos)
    }
}

impl FromStr for Timestamp {
    type Err = InvalidValue;

    fn from_str(text: &str) -> Result<Self, InvalidValue> {
        Self::from_datetime(text.parse().map_err(|_| MALFORMED)?)
    }
}

impl fmt::Display for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (year, month, day) = calendar::date(self.seconds.div_euclid(SECONDS_PER_DAY));
        let second = self.seconds.rem_euclid(SECONDS_PER_DAY);
        let fraction = Fraction(self.nanos.unsigned_abs());
        write!(
            f,
            "{year:04}-{month:02}-{day:02}T{:02}:{:02}:{:02}{fraction}Z",
            second / 3600,
            second / 60 % 60,
            second % 60
        )
    }
}

impl fmt::Debug for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl TryFrom<SystemTime> for Timestamp {
    type Error = InvalidValue;

    fn try_from(time: SystemTime) -> Result<Self, InvalidValue> {
        Self::from_nanos(match time.duration_since(UNIX_EPOCH) {
            Ok(after) => after.as_nanos() as i128,
            Err(before) => -(before.duration().as_nanos() as i128),
        })
    }
}

impl TryFrom<Timestamp> for SystemTime {
    type Error = InvalidValue;

    fn try_from(at: Timestamp) -> Result<Self, InvalidValue> {
        const OUT_OF_REACH: InvalidValue =
            InvalidValue("this platform's clock does not reach the timestamp");
        let seconds = Duration::from_secs(at.seconds.unsigned_abs());
        let nanos = Duration::from_nanos(at.nanos.unsigned_abs().into());
        let whole = if at.seconds < 0 {
            UNIX_EPOCH.checked_sub(seconds)
        } else {
            UNIX_EPOCH.checked_add(seconds)
        };
        let whole = whole.ok_or(OUT_OF_REACH)?;
        whole.checked_add(nanos).ok_or(OUT_OF_REACH)
    }
}

impl Serialize for Timestamp {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Timestamp {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        if deserializer.is_human_readable() {
            deserializer.deserialize_any(TextOrDatetime)
        } else {
            deserializer.deserialize_str(FromText::expecting("an RFC 3339 timestamp"))
        }
    }
}

struct TextOrDatetime;

impl<'de> Visitor<'de> for TextOrDatetime {
    type Value = Timestamp;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a timestamp such as 2030-01-02T15:04:05Z")
    }

    fn visit_str<E: serde::de::Error>(self, text: &str) -> Result<Timestamp, E> {
        text.parse().map_err(E::custom)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Timestamp, A::Error> {
        match VisitMap::next_key_seed(&mut map)? {
            Some(VisitMap::Datetime(datetime)) => {
                Timestamp::from_datetime(datetime).map_err(A::Error::custom)
            }
            _ => Err(A::Error::custom(MALFORMED)),
        }
    }
}
