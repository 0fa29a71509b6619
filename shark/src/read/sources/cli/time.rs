//! Reads a time in the forms that flags take.

use jiff::civil::Date;
use jiff::fmt::{rfc2822, strtime};
use jiff::tz::Offset;

use crate::model::rules::Name;
use crate::model::types::Timestamp;

/// The formats that every flag takes, beside RFC 3339 and RFC 2822.
const FORMATS: [&str; 4] = [
    "%Y-%m-%d",
    "%Y-%m-%dT%H:%M:%S%.f",
    "%Y-%m-%d %H:%M:%S%.f",
    "%A, %d-%b-%y %H:%M:%S %z",
];

/// RFC 2822's names of zones, with their offsets in hours. Any other name may mean several zones.
const ZONES: [(&str, i8); 12] = [
    ("Z", 0),
    ("UT", 0),
    ("UTC", 0),
    ("GMT", 0),
    ("EDT", -4),
    ("EST", -5),
    ("CDT", -5),
    ("CST", -6),
    ("MDT", -6),
    ("MST", -7),
    ("PDT", -7),
    ("PST", -8),
];

/// A time with no offset is in UTC, and what it leaves out of its date is that of 0001-01-01.
pub fn timestamp(text: &str, formats: &[Name]) -> Option<Timestamp> {
    let numeric = with_numeric_zone(text);
    let by_either = |format| by_format(format, text).or_else(|| by_format(format, &numeric));
    // jiff would take the name of any zone for UTC.
    let has_unknown_zone = numeric.ends_with(|c: char| c.is_ascii_alphabetic());
    let by_rfc2822 = || {
        if has_unknown_zone {
            return None;
        }
        rfc2822::DateTimeParser::new()
            .parse_timestamp(&numeric)
            .ok()
    };
    let at = formats
        .iter()
        .map(|format| &**format)
        .chain(FORMATS)
        .find_map(by_either)
        .or_else(by_rfc2822)?;
    Timestamp::from_nanos(at.as_nanosecond()).ok()
}

fn with_numeric_zone(text: &str) -> String {
    let word = |word: &str| match ZONES
        .iter()
        .find(|(name, _)| name.eq_ignore_ascii_case(word))
    {
        Some((_, hours)) => format!("{hours:+03}00"),
        None => word.to_owned(),
    };
    text.split(' ').map(word).collect::<Vec<_>>().join(" ")
}

fn by_format(format: &str, text: &str) -> Option<jiff::Timestamp> {
    let time = strtime::parse(format, text).ok()?;
    if let Ok(at) = time.to_timestamp() {
        return Some(at);
    }
    let date = match time.year().or(time.iso_week_year()) {
        Some(_) => time.to_date(),
        None => Date::new(1, time.month().unwrap_or(1), time.day().unwrap_or(1)),
    };
    let datetime = date.ok()?.to_datetime(time.to_time().ok()?);
    let offset = time.offset().unwrap_or(Offset::UTC);
    offset.to_timestamp(datetime).ok()
}
