//! The spellings that only flags take: hex for bytes, and more forms of time.

use jiff::fmt::{rfc2822, strtime};
use jiff::tz::Offset;

use crate::model::error::{Problem, ProblemKind};
use crate::model::rules::Name;
use crate::model::schema::{Field, Kind};
use crate::model::types::{Bytes, Timestamp};

/// `text` as a variable would spell it.
pub fn respell(field: &Field, text: &str) -> Result<String, Problem> {
    let one = |text: &str| match field.ty.item(0).unwrap_or(&field.ty).kind {
        Kind::Bytes if field.flag.hex => from_hex(text.trim()).map(|bytes| Some(bytes.to_string())),
        Kind::Timestamp => Ok(timestamp(text.trim(), &field.flag.formats).map(|at| at.to_string())),
        _ => Ok(None),
    };
    // RFC 2822 has a comma of its own, so a list's text is first tried as one item.
    match one(text) {
        Ok(Some(whole)) => Ok(whole),
        whole if field.ty.item(0).is_none() => whole.map(|_| text.to_owned()),
        _ => {
            let items = text.split(',').map(|item| Ok(one(item)?.unwrap_or_else(|| item.to_owned())));
            Ok(items.collect::<Result<Vec<_>, _>>()?.join(","))
        }
    }
}

fn from_hex(text: &str) -> Result<Bytes, Problem> {
    let digits = text.strip_prefix("0x").unwrap_or(text).chars().map(|c| c.to_digit(16).map(|digit| digit as u8));
    match digits.collect::<Option<Vec<_>>>().as_deref().map(<[u8]>::as_chunks) {
        Some((pairs, [])) => Ok(pairs.iter().map(|[high, low]| high << 4 | low).collect::<Vec<_>>().into()),
        _ => Err(Problem::new(ProblemKind::InvalidValue, "expected hex, with two digits for each byte")),
    }
}

/// A time with no offset is taken as UTC.
fn timestamp(text: &str, formats: &[Name]) -> Option<Timestamp> {
    let by_format = |format: &str| {
        let time = strtime::parse(format, text).ok()?;
        let in_utc = || Offset::UTC.to_timestamp(time.to_datetime()?);
        time.to_timestamp().or_else(|_| in_utc()).ok()
    };
    let mut formats = formats.iter().map(|format| &**format).chain(["%Y-%m-%d"]);
    let at = formats.find_map(by_format).or_else(|| rfc2822::DateTimeParser::new().parse_timestamp(text).ok())?;
    Timestamp::from_nanos(at.as_nanosecond()).ok()
}
