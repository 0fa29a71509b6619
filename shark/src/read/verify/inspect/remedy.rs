//! The edits that mend a value or a key whose meaning is plain, or can be guessed.

use super::At;
use crate::model::error::{Basis, TextEdit};
use crate::model::path::is_bare_key;
use crate::model::schema::{Kind, Schema, Type};
use crate::model::tree::{Entry, Node, Value};
use crate::model::wording::{folded, nearest};
use crate::read::parse::{boolean, parse_toml_value};
use crate::read::sources::{Format, Source};

pub fn of_value(
    schema: &Schema,
    ty: &Type,
    node: &Node<'_>,
    source: &Source<'_>,
    at: &At<'_>,
) -> Option<(Vec<TextEdit>, Basis)> {
    let range = node.span.range();
    let written = source.text.get(range.clone())?;
    if source.format.is_none() || written.is_empty() || at.is_key {
        return None;
    }
    let around = |text: &str| {
        vec![
            TextEdit::insert(range.start, &text[..1]),
            TextEdit::insert(range.end, &text[1..]),
        ]
    };
    let ends = || {
        vec![
            TextEdit::new(range.start..range.start + 1, ""),
            TextEdit::new(range.end - 1..range.end, ""),
        ]
    };
    let is_header =
        source.format == Some(Format::Toml) && written.starts_with('[') && written.ends_with(']');
    // How many quotes are on each side, for a string that is written with no escapes.
    let quotes = match node.as_str() {
        Some(text) if written.trim_matches(['"', '\'']) == text => {
            Some((written.len() - text.len()) / 2)
        }
        _ => None,
    };
    let edits = match (&ty.kind, &node.value) {
        (Kind::Enum(id), Value::Text(text)) if !at.is_hidden() => {
            let (name, basis) = meant_name(text, schema.enumeration(*id).names())?;
            let quotes = quotes?;
            if !is_bare_key(name) {
                return None;
            }
            let edit = TextEdit::new(range.start + quotes..range.end - quotes, name);
            return Some((vec![edit], basis));
        }
        (Kind::Bool, Value::Text(text)) if !ty.secret && quotes.is_some() => {
            vec![TextEdit::new(range, boolean(text)?.to_string())]
        }
        (Kind::Int(_) | Kind::F32 | Kind::F64, Value::Text(text)) if quotes == Some(1) => {
            let number = parse_toml_value(text)?;
            if !schema.admits(ty, &number) || number.to_inline() != *text {
                return None;
            }
            ends()
        }
        (Kind::String, Value::Number(_) | Value::Bool(_) | Value::Datetime(_))
            if !written.starts_with(['&', '!']) =>
        {
            around("\"\"")
        }
        (Kind::List(item), Value::Table(_)) if is_header && schema.table_of(item).is_some() => {
            around("[]")
        }
        (Kind::Table(_) | Kind::Map(..), Value::List(items))
            if is_header
                && written.starts_with("[[")
                && items.len() == 1
                && node.is_table_list() =>
        {
            ends()
        }
        (
            Kind::Bool
            | Kind::Int(_)
            | Kind::F32
            | Kind::F64
            | Kind::String
            | Kind::Parsed(_)
            | Kind::Bytes
            | Kind::Duration
            | Kind::Timestamp
            | Kind::Enum(_)
            | Kind::List(_)
            | Kind::Tuple(_)
            | Kind::Map(..)
            | Kind::Table(_)
            | Kind::Either(_)
            | Kind::Free
            | Kind::Any
            | Kind::Opaque,
            _,
        ) => return None,
    };
    Some((edits, Basis::Respelling))
}

/// The one of `names` that `typed` is nearest to. It is a guess if another is as near.
pub fn meant_name<'n>(
    typed: &str,
    names: impl Iterator<Item = &'n str> + Clone,
) -> Option<(&'n str, Basis)> {
    let name = nearest(typed, names.clone())?;
    let distance = |other: &str| strsim::osa_distance(&folded(typed), &folded(other));
    let has_rival = names
        .into_iter()
        .any(|other| other != name && distance(other) <= distance(name));
    let basis = if has_rival {
        Basis::Guess
    } else {
        Basis::Rename
    };
    Some((name, basis))
}

/// Gives `entry` the key `key`, in the quotes that it has.
pub fn renamed(entry: &Entry<'_>, key: &str, source: &Source<'_>) -> Option<TextEdit> {
    let range = entry.span.range();
    let written = source.text.get(range.clone())?;
    let is_written_plainly = written.trim_matches(['"', '\'']) == entry.spelling();
    if source.format.is_none() || !is_written_plainly || !is_bare_key(key) {
        return None;
    }
    let quotes = (written.len() - entry.spelling().len()) / 2;
    Some(TextEdit::new(range.start + quotes..range.end - quotes, key))
}
