//! The spellings that only flags take: hex for bytes, and more forms of time.

use super::time::timestamp;
use crate::model::error::Problem;
use crate::model::schema::{Field, Kind};
use crate::read::parse::from_hex;

/// `text` as a variable would spell it.
pub fn respell(field: &Field, text: &str) -> Result<String, Problem> {
    // RFC 2822 has a comma of its own, so a list's text is first tried as one item.
    let is_list = field.ty.item(0).is_some();
    match respell_one(field, text) {
        Ok(Some(whole)) => return Ok(whole),
        Ok(None) if !is_list => return Ok(text.to_owned()),
        Err(problem) if !is_list => return Err(problem),
        Ok(None) | Err(_) => {}
    }
    let mut items = Vec::new();
    for item in text.split(',') {
        items.push(respell_one(field, item)?.unwrap_or_else(|| item.to_owned()));
    }
    Ok(items.join(","))
}

/// The same for one value or item. `None` if it is to stay as it is.
fn respell_one(field: &Field, text: &str) -> Result<Option<String>, Problem> {
    let kind = &field.ty.item(0).unwrap_or(&field.ty).kind;
    if matches!(kind, Kind::Bytes) && field.flag.hex {
        return Ok(Some(from_hex(text.trim())?.to_string()));
    }
    if matches!(kind, Kind::Timestamp) {
        return Ok(timestamp(text.trim(), &field.flag.formats).map(|at| at.to_string()));
    }
    Ok(None)
}
