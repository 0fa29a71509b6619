//! toml-spanner's tree.

use std::mem::MaybeUninit;

pub use toml_spanner::Item;
use toml_spanner::{Arena, Value};

use super::View;
use crate::model::tree::Number;

pub fn parse<R>(text: &str, read: impl for<'a> FnOnce(&'a Item<'a>) -> Option<R>) -> Option<R> {
    let arena = Arena::new();
    read(&toml_spanner::parse(text, &arena).ok()?.into_item())
}

#[inline]
pub fn view<'a>(item: &'a Item<'a>) -> Option<View<'a, impl ExactSizeIterator<Item = (&'a str, &'a Item<'a>)>>> {
    Some(match item.value() {
        Value::Boolean(value) => View::Bool(*value),
        Value::Integer(value) => View::Number(Number::Int(value.as_i128())),
        // An infinity may be a literal that overflowed, which only its text can tell.
        Value::Float(value) => View::Number(Number::F64(Some(*value).filter(|value| !value.is_infinite())?)),
        Value::String(text) => View::Text(text),
        // It would be spelled with seconds here, and without them by the toml crate.
        Value::DateTime(value) if value.time().is_some_and(|time| !time.has_seconds()) => return None,
        Value::DateTime(value) => View::Datetime(value.format(&mut MaybeUninit::uninit()).parse().ok()?),
        Value::Array(items) => View::List(items.as_slice()),
        Value::Table(table) => View::Table(table.iter().map(|(key, item)| (key.as_str(), item))),
    })
}
