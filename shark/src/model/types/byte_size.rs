use std::fmt;
use std::str::FromStr;

use serde::de::{self, Unexpected, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::InvalidValue;

/// A number of bytes, written as `"10 MB"`, `"1.5 MiB"` or a plain number.
///
/// `kB` to `EB` are powers of 1000, and `KiB` to `EiB` of 1024, in any case. Kubernetes' `Mi` works
/// too. A bare `M` is refused, since tools disagree on it. It is written in the largest unit that
/// is exact.
///
/// ```
/// let size: shark::types::ByteSize = "1.5 MiB".parse()?;
/// assert_eq!(u64::from(size), 1_572_864);
/// assert_eq!(size.to_string(), "1536 KiB");
/// # Ok::<(), shark::types::InvalidValue>(())
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ByteSize(u64);

const MALFORMED: InvalidValue =
    InvalidValue("write a number and a unit, as in \"10 MB\" or \"1.5 GiB\"");
const TOO_LARGE: InvalidValue = InvalidValue("a size is less than 16 EiB");

/// In ascending order.
const UNITS: [(&str, u64); 13] = [
    ("B", 1),
    ("kB", 1000),
    ("KiB", 1 << 10),
    ("MB", 1000_u64.pow(2)),
    ("MiB", 1 << 20),
    ("GB", 1000_u64.pow(3)),
    ("GiB", 1 << 30),
    ("TB", 1000_u64.pow(4)),
    ("TiB", 1 << 40),
    ("PB", 1000_u64.pow(5)),
    ("PiB", 1 << 50),
    ("EB", 1000_u64.pow(6)),
    ("EiB", 1 << 60),
];

impl ByteSize {
    /// That many bytes.
    pub const fn new(bytes: u64) -> Self {
        Self(bytes)
    }

    /// The number of bytes.
    pub const fn as_u64(self) -> u64 {
        self.0
    }
}

impl From<u64> for ByteSize {
    fn from(bytes: u64) -> Self {
        Self(bytes)
    }
}

impl From<ByteSize> for u64 {
    fn from(size: ByteSize) -> Self {
        size.0
    }
}

/// What is left of a byte, as in `"0.1 KiB"`, is dropped.
impl FromStr for ByteSize {
    type Err = InvalidValue;

    fn from_str(text: &str) -> Result<Self, InvalidValue> {
        let text = text.trim();
        let number_end = text.find(|c: char| !c.is_ascii_digit() && c != '.');
        let (number, name) = text.split_at(number_end.unwrap_or(text.len()));
        let unit = u128::from(bytes_in_unit(name.trim_start())?);

        let (whole, fraction) = number.split_once('.').unwrap_or((number, "0"));
        if whole.is_empty() || fraction.contains('.') {
            return Err(MALFORMED);
        }
        // Eighteen digits are more than any unit has bytes for, and keep the product in range.
        let digits = &fraction[..fraction.len().min(18)];
        let numerator = digits.parse::<u128>().map_err(|_| MALFORMED)?;
        if unit == 1 && numerator != 0 {
            return Err(MALFORMED);
        }
        let part = numerator * unit / 10_u128.pow(digits.len() as u32);
        let whole = whole.parse::<u64>().map_err(|_| TOO_LARGE)?;
        u64::try_from(u128::from(whole) * unit + part)
            .map(Self)
            .map_err(|_| TOO_LARGE)
    }
}

fn bytes_in_unit(name: &str) -> Result<u64, InvalidValue> {
    if name.is_empty() {
        return Ok(1);
    }
    for (unit, bytes) in UNITS {
        // Kubernetes writes `Mi` for `MiB`.
        let is_short_form = unit.len() == 3 && name.eq_ignore_ascii_case(&unit[..2]);
        if is_short_form || name.eq_ignore_ascii_case(unit) {
            return Ok(bytes);
        }
    }
    if name.len() == 1 && "kKmMgGtT".contains(name) {
        return Err(InvalidValue(
            "say which unit is meant, as in MB for 1000 kB or MiB for 1024 KiB",
        ));
    }
    Err(MALFORMED)
}

impl fmt::Display for ByteSize {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, unit) = UNITS
            .into_iter()
            .rfind(|&(_, unit)| self.0 >= unit && self.0.is_multiple_of(unit))
            .unwrap_or(UNITS[0]);
        f.pad(&format!("{} {name}", self.0 / unit))
    }
}

impl fmt::Debug for ByteSize {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Serialize for ByteSize {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if serializer.is_human_readable() {
            serializer.collect_str(self)
        } else {
            serializer.serialize_u64(self.0)
        }
    }
}

impl<'de> Deserialize<'de> for ByteSize {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        if deserializer.is_human_readable() {
            deserializer.deserialize_any(SizeVisitor)
        } else {
            deserializer.deserialize_u64(SizeVisitor)
        }
    }
}

struct SizeVisitor;

impl Visitor<'_> for SizeVisitor {
    type Value = ByteSize;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a size such as \"10 MB\"")
    }

    fn visit_u64<E>(self, bytes: u64) -> Result<ByteSize, E> {
        Ok(ByteSize(bytes))
    }

    fn visit_i64<E: de::Error>(self, bytes: i64) -> Result<ByteSize, E> {
        u64::try_from(bytes)
            .map(ByteSize)
            .map_err(|_| E::invalid_value(Unexpected::Other("a negative number"), &self))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<ByteSize, E> {
        text.parse().map_err(E::custom)
    }
}
