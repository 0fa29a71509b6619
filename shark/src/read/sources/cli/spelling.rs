//! The spellings that only flags take: hex for bytes, and more forms of time.

use super::time::timestamp;
use crate::model::error::Problem;
use crate::model::schema::{Field, Kind};
use crate::read::parse::from_hex;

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
            let items = text
                .split(',')
                .map(|item| Ok(one(item)?.unwrap_or_else(|| item.to_owned())));
            Ok(items.collect::<Result<Vec<_>, _>>()?.join(","))
        }
    }
}
