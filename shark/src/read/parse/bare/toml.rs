//! The toml crate's tree.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::View;
use crate::model::tree::Number;
use crate::read::parse::toml::nesting;

pub type Item<'a> = Spanned<DeValue<'a>>;

pub fn parse<R>(text: &str, read: impl for<'a> FnOnce(&'a Item<'a>) -> Option<R>) -> Option<R> {
    let table = nesting::find_excess(text).is_none().then(|| DeTable::parse(text).ok())??;
    read(&Spanned::new(0..0, DeValue::Table(table.into_inner())))
}

#[inline]
pub fn view<'a>(item: &'a Item<'a>) -> Option<View<'a, impl ExactSizeIterator<Item = (&'a str, &'a Item<'a>)>>> {
    Some(match item.get_ref() {
        DeValue::Boolean(value) => View::Bool(*value),
        DeValue::Integer(value) => View::Number(Number::parse_integer(value.as_str(), value.radix())?),
        DeValue::Float(value) => View::Number(Number::parse_float(value.as_str())?),
        DeValue::String(text) => View::Text(text),
        DeValue::Datetime(value) => View::Datetime(*value),
        DeValue::Array(items) => View::List(items),
        DeValue::Table(table) => View::Table(table.iter().map(|(key, item)| (&**key.get_ref(), item))),
    })
}
