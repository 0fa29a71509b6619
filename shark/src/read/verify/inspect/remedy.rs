//! The edits that mend a value or a key which has one plausible reading.

use super::At;
use crate::model::error::TextEdit;
use crate::model::path::is_bare_key;
use crate::model::schema::{Kind, Schema, Type};
use crate::model::tree::{Entry, Node, Value};
use crate::read::parse::{boolean, parse_toml_value};
use crate::read::sources::{Format, Source};

pub fn of_value(
    schema: &Schema,
    ty: &Type,
    node: &Node<'_>,
    source: &Source<'_>,
    at: &At<'_>,
) -> Option<Vec<TextEdit>> {
    let range = node.span.range();
    let written = source
        .text
        .get(range.clone())
        .filter(|written| source.format.is_some() && !written.is_empty() && !at.is_key)?;
    let around = |text: &str| vec![TextEdit::insert(range.start, &text[..1]), TextEdit::insert(range.end, &text[1..])];
    let ends = || vec![TextEdit::new(range.start..range.start + 1, ""), TextEdit::new(range.end - 1..range.end, "")];
    let is_header = source.format == Some(Format::Toml) && written.starts_with('[') && written.ends_with(']');
    let quotes = node
        .as_str()
        .filter(|text| written.trim_matches(['"', '\'']) == *text)
        .map(|text| (written.len() - text.len()) / 2);
    Some(match (&ty.kind, &node.value) {
        (Kind::Enum(_), Value::Text(text)) if !at.is_hidden() => {
            let name = schema.enum_name(ty, text).filter(|name| is_bare_key(name))?;
            vec![TextEdit::new(range.start + quotes?..range.end - quotes?, name)]
        }
        (Kind::Bool, Value::Text(text)) if !ty.secret && quotes.is_some() => {
            vec![TextEdit::new(range, boolean(text)?.to_string())]
        }
        (Kind::Int(_) | Kind::F32 | Kind::F64, Value::Text(text)) if quotes == Some(1) => parse_toml_value(text)
            .filter(|number| schema.admits(ty, number) && number.to_inline() == *text)
            .map(|_| ends())?,
        (Kind::String, Value::Number(_) | Value::Bool(_) | Value::Datetime(_)) => around("\"\""),
        (Kind::List(item), Value::Table(_)) if is_header && schema.table_of(item).is_some() => around("[]"),
        (Kind::Table(_) | Kind::Map(..), Value::List(items))
            if is_header && written.starts_with("[[") && items.len() == 1 && node.is_table_list() =>
        {
            ends()
        }
        _ => return None,
    })
}

/// Gives `entry` the key `key`, in the quotes that it has.
pub fn renamed(entry: &Entry<'_>, key: &str, source: &Source<'_>) -> Option<TextEdit> {
    let range = entry.span.range();
    let written = source
        .text
        .get(range.clone())
        .filter(|written| source.format.is_some() && written.trim_matches(['"', '\'']) == entry.spelling())?;
    let quotes = (written.len() - entry.spelling().len()) / 2;
    is_bare_key(key).then(|| TextEdit::new(range.start + quotes..range.end - quotes, key))
}
