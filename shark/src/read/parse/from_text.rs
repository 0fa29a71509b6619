//! Reads a value that arrives as bare text: a variable, a flag, or a default in a schema.

use crate::model::error::{Problem, ProblemKind};
use crate::model::path::Step;
use crate::model::schema::{Kind, Schema, Type};
use crate::model::tree::{Entry, Node, Number, Positions, Span, Value};
use crate::model::types::Bytes;
use crate::read::parse::parse_inline;
use crate::read::verify::is_readable;

/// Reads `text` as the type says. Text that is no such value stays a string, for the inspector to
/// explain; only a list or table that does not parse is refused here.
pub fn from_text(
    schema: &Schema,
    ty: &Type,
    text: &str,
    span: Span,
) -> Result<Node<'static>, Problem> {
    let by_kind = by_kind(schema, ty, text, span);
    if ty.reader.is_none() {
        return by_kind;
    }
    // A type that is read by its own Rust code may accept more forms than its schema lists.
    let literal = parse_inline(text.trim()).map(|node| node.detached(span));
    let string = Node::text(text.to_owned(), span);
    let lenient = if ty.is_lenient() {
        Some(string.clone())
    } else {
        None
    };
    let readings = [
        lenient,
        by_kind.as_ref().ok().cloned(),
        Some(string),
        literal,
    ];
    for node in readings.into_iter().flatten() {
        if is_readable(schema, ty, &node) {
            return Ok(node);
        }
    }
    by_kind
}

fn by_kind(schema: &Schema, ty: &Type, text: &str, span: Span) -> Result<Node<'static>, Problem> {
    let trimmed = text.trim();
    let literal = || parse_inline(trimmed).map(|node| node.detached(span));
    let string = || Node::text(text.to_owned(), span);
    let value = match &ty.kind {
        Kind::Bool => boolean(trimmed).map(Value::Bool),
        Kind::Int(_) | Kind::F32 | Kind::F64 => {
            let in_toml = || {
                literal()
                    .map(|node| node.value)
                    .filter(|value| matches!(value, Value::Number(_)))
            };
            Number::parse(trimmed).map(Value::Number).or_else(in_toml)
        }
        Kind::Enum(id) => enum_value(schema, ty, *id, trimmed),
        Kind::Duration | Kind::Timestamp | Kind::Bytes => {
            Some(Value::Text(trimmed.to_owned().into()))
        }
        Kind::String | Kind::Parsed(_) => None,
        Kind::List(_) | Kind::Tuple(_) if trimmed.starts_with('[') && trimmed.ends_with(']') => {
            return literal().ok_or_else(|| malformed("list", "write a,b or [\"a\", \"b\"]"));
        }
        Kind::List(_) | Kind::Tuple(_) => Some(items(schema, ty, trimmed, span)?),
        Kind::Map(..) | Kind::Table(_) | Kind::Any => {
            let table = if trimmed.starts_with('{') {
                literal()
            } else {
                pairs(schema, ty, trimmed, span)?
            };
            return table
                .ok_or_else(|| malformed("table", "write a=1,b=2 or {a = 1, b = \"two\"}"));
        }
        Kind::Either(_)
            if let Some(form) = literal()
                .filter(|node| asks_for_a_form(node, trimmed) && is_readable(schema, ty, node)) =>
        {
            return Ok(form);
        }
        Kind::Either(id) => {
            for alternative in schema.alternatives(*id) {
                if let Ok(node) = from_text(schema, alternative, text, span)
                    && is_readable(schema, alternative, &node)
                {
                    return Ok(node);
                }
            }
            None
        }
        Kind::Opaque
            if ty.reader.is_some_and(|reader| reader.probe.is_some())
                && is_readable(schema, ty, &string()) =>
        {
            None
        }
        Kind::Opaque if ty.is_buffered => {
            return Ok(literal()
                .filter(|node| asks_for_a_form(node, trimmed))
                .unwrap_or_else(string));
        }
        // A function or a hand-written impl inside a foreign type. Most of those take a string.
        Kind::Opaque
            if ty.reader.is_some_and(|reader| reader.probe.is_none()) && !ty.takes_null =>
        {
            None
        }
        Kind::Opaque | Kind::Free => return Ok(literal().unwrap_or_else(string)),
    };
    match value {
        Some(value) => Ok(Node { value, span }),
        None => Ok(string()),
    }
}

/// The name of the enum's value that `text` gives, by its name or by its number.
fn enum_value(schema: &Schema, ty: &Type, id: usize, text: &str) -> Option<Value<'static>> {
    if let Some(name) = schema.enum_name(ty, text) {
        return Some(Value::Text(name.to_owned().into()));
    }
    let number = text.parse().ok()?;
    let values = &schema.enumeration(id).values;
    let value = values.iter().find(|value| value.number == Some(number))?;
    Some(Value::Text(value.name.to_string().into()))
}

/// Reads `a,b` as a list or a tuple.
fn items(schema: &Schema, ty: &Type, text: &str, span: Span) -> Result<Value<'static>, Problem> {
    let string = Type::from(Kind::String);
    let mut items = Vec::new();
    for (index, item) in split(text).enumerate() {
        let item_type = ty.item(index).unwrap_or(&string);
        items.push(from_text(schema, item_type, item, span)?);
    }
    Ok(Value::List(items))
}

/// Reads `text` as a value of the same kind as `model`.
pub fn from_text_like(model: &Node<'_>, text: &str, span: Span) -> Option<Node<'static>> {
    let trimmed = text.trim();
    let value = match &model.value {
        Value::Text(_) => Value::Text(text.to_owned().into()),
        Value::Bool(_) => Value::Bool(boolean(trimmed)?),
        Value::Number(model) if model.is_integer() => Value::Number(Number::parse(trimmed)?),
        Value::Number(_) => Value::Number(Number::parse_float(trimmed)?),
        Value::Datetime(_) => Value::Datetime(trimmed.parse().ok()?),
        Value::List(items) if !trimmed.starts_with('[') => {
            let first = items.first().filter(|first| !first.has_parts())?;
            Value::List(
                split(trimmed)
                    .map(|item| from_text_like(first, item, span))
                    .collect::<Option<_>>()?,
            )
        }
        _ => return None,
    };
    Some(Node { value, span })
}

/// The number, boolean, list or table that `text` looks like.
pub fn from_text_alone(text: &str, span: Span) -> Option<Node<'static>> {
    let literal = parse_inline(text).filter(|literal| asks_for_a_form(literal, text))?;
    Some(literal.detached(span))
}

/// Whether `text` looks like something other than a string. `1.10` and `1_0` would lose their
/// spelling as numbers.
fn asks_for_a_form(literal: &Node<'_>, text: &str) -> bool {
    literal.has_parts()
        || (matches!(literal.value, Value::Bool(_) | Value::Number(_))
            && literal.to_inline() == text)
}

pub fn boolean(text: &str) -> Option<bool> {
    match text.to_ascii_lowercase().as_str() {
        "true" | "yes" | "on" | "1" => Some(true),
        "false" | "no" | "off" | "0" => Some(false),
        _ => None,
    }
}

/// The parts between commas. An empty text has none.
fn split(text: &str) -> impl Iterator<Item = &str> {
    let mut parts = text.split(',');
    if text.is_empty() {
        parts.next();
    }
    parts.map(str::trim)
}

/// Reads `a=1,b=2` as a table. `None` if a part has no `=`, or a key repeats.
fn pairs(
    schema: &Schema,
    ty: &Type,
    text: &str,
    span: Span,
) -> Result<Option<Node<'static>>, Problem> {
    let mut entries = Vec::new();
    let mut keys = Positions::new();
    for pair in split(text) {
        let Some((key, value)) = pair.split_once('=') else {
            return Ok(None);
        };
        // A secret in base64 ends in `=`. It is no pair, and must not become a key, which is shown.
        if span.is_secret() && value.trim().trim_matches('=').is_empty() {
            return Ok(None);
        }
        if keys.insert(key.trim().into(), 0).is_some() {
            return Ok(None);
        }
        let key = key.trim().to_owned();
        let value = value.trim();
        let node = match schema.step(ty, &Step::Key(key.clone())) {
            Some((_, ty)) => from_text(schema, ty, value, span)?,
            None => Node::text(value.to_owned(), span),
        };
        entries.push(Entry::new(key, span, node));
    }
    Ok(Some(Node {
        value: Value::Table(entries),
        span,
    }))
}

fn malformed(what: &str, fix: &str) -> Problem {
    Problem::new(
        ProblemKind::Syntax,
        format!("this is not a well-formed {what}"),
    )
    .with_fix(fix)
}

pub fn from_hex(text: &str) -> Result<Bytes, Problem> {
    let hex = text.strip_prefix("0x").unwrap_or(text);
    let digits: Option<Vec<u8>> = hex
        .chars()
        .map(|c| c.to_digit(16).map(|digit| digit as u8))
        .collect();
    if let Some(digits) = digits
        && let (pairs, []) = digits.as_chunks()
    {
        let bytes: Vec<u8> = pairs.iter().map(|[high, low]| high << 4 | low).collect();
        return Ok(bytes.into());
    }
    Err(Problem::new(
        ProblemKind::InvalidValue,
        "expected hex, with two digits for each byte",
    ))
}

/// Whether `node`, the reading of `text`, has a number that was written with a leading zero, which
/// may have meant octal.
pub fn drops_leading_zero(text: &str, node: &Node<'_>) -> bool {
    fn has(node: &Node<'_>, wanted: Number) -> bool {
        matches!(node.value, Value::Number(number) if number == wanted)
            || node.items().iter().any(|item| has(item, wanted))
            || node.entries().iter().any(|entry| has(&entry.node, wanted))
    }
    text.split([',', '=']).map(str::trim).any(|word| {
        matches!(
            word.trim_start_matches(['+', '-']).as_bytes(),
            [b'0', b'0'..=b'9', ..]
        ) && Number::parse(word).is_some_and(|number| has(node, number))
    })
}
