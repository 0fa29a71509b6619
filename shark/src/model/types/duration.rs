use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{FromText, InvalidValue, duration_text};

const NANOS_PER_SECOND: i128 = 1_000_000_000;
/// Protobuf's limit: about 10,000 years.
const MAX_SECONDS: i64 = 315_576_000_000;
const TOO_LONG: InvalidValue = InvalidValue("a duration cannot be longer than 10,000 years");

/// A signed length of time, with nanosecond precision: `google.protobuf.Duration`.
///
/// It reads `"1h30m"`, `"250ms"`, `"1.5s"` and `"7d"` (a day is 24 hours), and writes protobuf's
/// form, which is seconds.
///
/// ```
/// use shark::types::Duration;
///
/// let timeout: Duration = "1h30m".parse()?;
/// assert_eq!(timeout.to_string(), "5400s");
/// assert_eq!(std::time::Duration::try_from(timeout)?.as_secs(), 5400);
/// # Ok::<(), shark::types::InvalidValue>(())
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Duration {
    seconds: i64,
    nanos: i32,
}

impl Duration {
    /// No time at all.
    pub const ZERO: Self = Self::from_secs(0);

    /// The sum of `seconds` and `nanos`, held to protobuf's range of 10,000 years either way.
    pub const fn new(seconds: i64, nanos: i32) -> Self {
        Self::saturating(seconds as i128 * NANOS_PER_SECOND + nanos as i128)
    }

    /// A number of seconds.
    pub const fn from_secs(seconds: i64) -> Self {
        Self::new(seconds, 0)
    }

    /// A number of milliseconds.
    pub const fn from_millis(millis: i64) -> Self {
        Self::saturating(millis as i128 * 1_000_000)
    }

    /// A number of nanoseconds.
    pub const fn from_nanos(nanos: i64) -> Self {
        Self {
            seconds: nanos / NANOS_PER_SECOND as i64,
            nanos: (nanos % NANOS_PER_SECOND as i64) as i32,
        }
    }

    /// The whole seconds.
    pub const fn seconds(self) -> i64 {
        self.seconds
    }

    /// The nanoseconds beyond the whole seconds, with the same sign.
    pub const fn nanos(self) -> i32 {
        self.nanos
    }

    /// The whole length in nanoseconds.
    pub const fn as_nanos(self) -> i128 {
        self.seconds as i128 * NANOS_PER_SECOND + self.nanos as i128
    }

    /// A bound in an attribute. The derive calls this in a constant, and so makes the error a
    /// compile error.
    #[doc(hidden)]
    pub const fn __bound(text: &str) -> Result<Self, &'static str> {
        match duration_text::parse(text) {
            Ok(nanos) => Ok(Self::saturating(nanos)),
            Err(InvalidValue(why)) => Err(why),
        }
    }

    pub(crate) const fn saturating(nanos: i128) -> Self {
        let limit = (MAX_SECONDS as i128 + 1) * NANOS_PER_SECOND - 1;
        let nanos = if nanos.abs() > limit {
            limit * nanos.signum()
        } else {
            nanos
        };
        Self {
            seconds: (nanos / NANOS_PER_SECOND) as i64,
            nanos: (nanos % NANOS_PER_SECOND) as i32,
        }
    }

    fn exact(nanos: i128) -> Result<Self, InvalidValue> {
        let duration = Self::saturating(nanos);
        if duration.as_nanos() != nanos {
            return Err(TOO_LONG);
        }
        Ok(duration)
    }
}

impl FromStr for Duration {
    type Err = InvalidValue;

    fn from_str(text: &str) -> Result<Self, InvalidValue> {
        // A comma is a decimal point in ISO 8601, which would make "1,500ms" one and a half.
        if text.contains(',') {
            return Err(InvalidValue(
                "a duration has no comma, as in \"1.5s\" or \"1500ms\"",
            ));
        }
        Self::exact(duration_text::parse(text)?)
    }
}

impl fmt::Display for Duration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.as_nanos() < 0 { "-" } else { "" };
        write!(
            f,
            "{sign}{}{}s",
            self.seconds.unsigned_abs(),
            Fraction(self.nanos.unsigned_abs())
        )
    }
}

/// Nanoseconds as protobuf writes them: with 0, 3, 6 or 9 digits.
pub(super) struct Fraction(pub u32);

impl fmt::Display for Fraction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            0 => Ok(()),
            nanos if nanos.is_multiple_of(1_000_000) => write!(f, ".{:03}", nanos / 1_000_000),
            nanos if nanos.is_multiple_of(1_000) => write!(f, ".{:06}", nanos / 1_000),
            nanos => write!(f, ".{nanos:09}"),
        }
    }
}

impl fmt::Debug for Duration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl TryFrom<std::time::Duration> for Duration {
    type Error = InvalidValue;

    fn try_from(duration: std::time::Duration) -> Result<Self, InvalidValue> {
        Self::exact(duration.as_nanos().try_into().map_err(|_| TOO_LONG)?)
    }
}

impl TryFrom<Duration> for std::time::Duration {
    type Error = InvalidValue;

    fn try_from(duration: Duration) -> Result<Self, InvalidValue> {
        match (duration.seconds.try_into(), duration.nanos.try_into()) {
            (Ok(seconds), Ok(nanos)) => Ok(Self::new(seconds, nanos)),
            _ => Err(InvalidValue("the duration is negative")),
        }
    }
}

impl Serialize for Duration {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Duration {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_str(FromText::expecting("a duration such as \"30s\""))
    }
}
