//! Says why a value is not of its type, and what to write instead.

use super::At;
use crate::model::error::{Problem, ProblemKind};
use crate::model::path::Keys;
use crate::model::path::Step;
use crate::model::rules::Scalar;
use crate::model::schema::{Enum, IntType, Kind, Schema, Spelling, Table, Type, spelled};
use crate::model::tree::{Node, Number, Span, Value};
use crate::model::wording::{alternatives, nearest, quoted};
use crate::read::parse::{number_advice, parse_toml_value};
use crate::read::sources::is_placeholder;

/// Whether `node` is the sort of value that `ty` is written as, valid or not.
pub fn is_same_kind(ty: &Type, node: &Node<'_>) -> bool {
    match (&ty.kind, &node.value) {
        (Kind::Int(_), Value::Number(number)) => number.is_integer(),
        (Kind::Int(_), Value::Text(_)) => ty.spelling == Spelling::Size,
        (Kind::F32, Value::Number(number)) => !number.is_integer(),
        (Kind::Timestamp, Value::Datetime(_)) => true,
        (
            Kind::Enum(_) | Kind::Parsed(_) | Kind::Bytes | Kind::Duration | Kind::Timestamp,
            Value::Text(_),
        ) => true,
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
        ) => false,
    }
}

/// `written` is the value's text in its source: `1.10` must not be quoted back as `1.1`.
pub fn explain(
    schema: &Schema,
    ty: &Type,
    node: &Node<'_>,
    written: Option<&str>,
    toml_root: Option<Keys>,
    at: &At<'_>,
) -> Problem {
    let shown = match &node.value {
        _ if at.is_hidden() => None,
        Value::Null | Value::List(_) | Value::Table(_) => None,
        Value::Text(text) => Some(quoted(text)),
        _ => match written {
            Some(text) if (1..80).contains(&text.len()) => Some(text.to_owned()),
            _ => Some(node.to_inline()),
        },
    };
    let mismatch = Mismatch {
        schema,
        ty,
        node,
        at,
        shown,
        in_toml: toml_root.is_some(),
        root: toml_root.unwrap_or_default(),
    };
    if is_same_kind(ty, node) {
        mismatch.invalid_value()
    } else {
        mismatch.wrong_type()
    }
}

struct Mismatch<'a> {
    schema: &'a Schema,
    ty: &'a Type,
    node: &'a Node<'a>,
    at: &'a At<'a>,
    /// The value as it may be shown.
    shown: Option<String>,
    in_toml: bool,
    /// What the headers of the file start with.
    root: Keys,
}

impl Mismatch<'_> {
    fn invalid_value(&self) -> Problem {
        let noun = if self.at.is_key { "key" } else { "value" };
        let subject = match &self.shown {
            Some(shown) => format!("{noun} {shown}"),
            None => noun.to_owned(),
        };
        let text = self.node.as_str().unwrap_or_default();
        let not_valid = |what: &str| {
            let why = spelled::read(self.ty, self.node).err();
            (
                format!("is not {what}"),
                why.map(|why| why.to_string()).unwrap_or_default(),
            )
        };
        let (complaint, fix) = match (&self.ty.kind, &self.node.value) {
            (Kind::Int(_), Value::Text(_)) => not_valid("a size"),
            (Kind::Int(int), _) => (out_of_range(int), String::new()),
            (Kind::Enum(id), _) => (
                "is unknown".to_owned(),
                self.enum_fix(self.schema.enumeration(*id), text),
            ),
            (Kind::Parsed(syntax), _) => (
                format!("is not {}", syntax.name),
                format!("write it like {}", quoted(syntax.example)),
            ),
            (Kind::Bytes, _) => not_valid("base64"),
            (Kind::Duration, _) => not_valid("a duration"),
            (Kind::Timestamp, _) => not_valid("a timestamp"),
            // Of these, `is_same_kind` lets only an `f32` get here.
            (
                Kind::Bool
                | Kind::F32
                | Kind::F64
                | Kind::String
                | Kind::List(_)
                | Kind::Tuple(_)
                | Kind::Map(..)
                | Kind::Table(_)
                | Kind::Either(_)
                | Kind::Free
                | Kind::Any
                | Kind::Opaque,
                _,
            ) => (
                "is out of range for f32 (0, or 1e-45 to 3.4028235e38 in size)".to_owned(),
                String::new(),
            ),
        };
        Problem::new(ProblemKind::InvalidValue, format!("{subject} {complaint}")).with_fix(fix)
    }

    fn enum_fix(&self, values: &Enum, text: &str) -> String {
        let text_lower = text.to_lowercase();
        let is_tail = |name: &&str| {
            name.to_lowercase()
                .strip_suffix(&text_lower)
                .is_some_and(|head| head.ends_with('_'))
        };
        // A suggestion would tell what a hidden value is close to.
        let close = if self.shown.is_some() {
            values
                .names()
                .find(is_tail)
                .or_else(|| nearest(text, values.names()))
        } else {
            None
        };
        match close {
            Some(name) if name.eq_ignore_ascii_case(text) => {
                format!("case matters, so write {}", quoted(name))
            }
            Some(name) => format!("did you mean {}?", quoted(name)),
            None => format!("expected {}", alternatives(values.names().map(quoted))),
        }
    }

    fn wrong_type(&self) -> Problem {
        let expected = self.schema.type_name(self.ty);
        if self.at.is_key {
            let message = format!("the key must be {expected}");
            let is_misspelt_number = matches!(self.ty.kind, Kind::Int(_))
                && self.node.as_str().and_then(Number::parse).is_some();
            let fix = if is_misspelt_number {
                "write it with no plus sign or leading zero"
            } else {
                ""
            };
            return Problem::new(ProblemKind::WrongType, message).with_fix(fix);
        }
        let kind = self.node.kind_name();
        let found = match &self.shown {
            Some(shown) => format!("{kind} ({shown})"),
            None => kind.to_owned(),
        };
        Problem::new(
            ProblemKind::WrongType,
            format!("expected {expected}, found {found}"),
        )
        .with_fix(self.right_form().unwrap_or_default())
    }

    fn right_form(&self) -> Option<String> {
        let header = self.root.join(&self.at.path()).header();
        let holds_tables = self
            .ty
            .item(0)
            .is_some_and(|item| matches!(item.kind, Kind::Table(_)));
        let shown = self.shown.as_deref();
        let is_item = matches!(self.at.path().0.last(), Some(Step::Index(_)));
        Some(match (&self.ty.kind, &self.node.value) {
            _ if header.0.is_empty() && self.node.as_str().is_none() => return None,
            (Kind::Table(id), Value::Text(_) | Value::Number(_))
                if is_std_duration(self.schema.table(*id)) =>
            {
                self.std_duration_form()
            }
            // YAML has read a line that lacks its `: ` as text.
            (Kind::Table(id), Value::Text(text))
                if !self.in_toml
                    && let Some((key, rest)) = text.split_once([':', '=', ' '])
                    && self.schema.table(*id).any_field(key).is_some()
                    && !rest.is_empty() =>
            {
                format!("write {key}: value, with a colon and a space")
            }
            (Kind::List(_), Value::Text(text)) if !self.in_toml && text.starts_with('-') => {
                "put a space after each dash".to_owned()
            }
            (Kind::Map(..), Value::Text(text))
                if !self.in_toml && text.contains([':', '=', ' ']) =>
            {
                "write key: value, with a colon and a space".to_owned()
            }
            (Kind::List(_), Value::Text(text)) if !self.in_toml && text.contains([',', ' ']) => {
                "write the items in brackets, as in [a, b]".to_owned()
            }
            _ if !self.in_toml
                && (holds_tables
                    || matches!(self.ty.kind, Kind::Table(_) | Kind::Map(..) | Kind::Any)) =>
            {
                return None;
            }
            (Kind::List(_), Value::Table(_)) if holds_tables => {
                format!("write [[{header}]], with double brackets")
            }
            (Kind::List(_), _) if holds_tables => {
                format!("write each item as a [[{header}]] table")
            }
            (Kind::Table(_) | Kind::Map(..), Value::List(_))
                if self.node.is_table_list() && !is_item =>
            {
                format!("write [{header}], with single brackets")
            }
            (Kind::Table(id), _) => {
                let keys = self
                    .schema
                    .table(*id)
                    .distinct_fields()
                    .map(|field| format!("{} = ...", field.key));
                let (open, close) = if is_item { ("[[", "]]") } else { ("[", "]") };
                let keys = keys.take(3).collect::<Vec<_>>().join(", ");
                format!("write it as {open}{header}{close}, or as {{ {keys} }}")
            }
            (Kind::Map(..), _) if self.schema.table_below(self.ty).is_some() => {
                format!("write a [{header}.NAME] table for each entry")
            }
            (Kind::Map(..) | Kind::Any, _) => {
                format!("write it as [{header}], with a key = value line for each entry")
            }
            (Kind::List(item), _) if self.schema.admits(item, self.node) => {
                format!("write [{}]", shown.unwrap_or("..."))
            }
            (_, Value::List(_) | Value::Table(_) | Value::Null) => return None,
            (Kind::String, _) => match shown {
                Some(shown) => format!("write \"{shown}\""),
                None => "put it in quotes".to_owned(),
            },
            (Kind::Duration, Value::Number(_)) => {
                format!("give it a unit, as in \"{}s\"", shown.unwrap_or("30"))
            }
            (_, Value::Text(text))
                if !self.in_toml && matches!(text.as_bytes(), [b'0', b'0'..=b'9', ..]) =>
            {
                "drop the leading zero, and write the number in decimal".to_owned()
            }
            (_, Value::Text(text)) if let Some(value) = self.unquoted(text) => match shown {
                Some(_) => format!("write {value}, without quotes"),
                None => "remove the quotes".to_owned(),
            },
            (Kind::Int(_) | Kind::F32 | Kind::F64, Value::Text(text)) if !is_placeholder(text) => {
                number_advice(text)?.1.to_owned()
            }
            (Kind::Int(_), Value::Number(number))
                if number.to_f64().fract() == 0.0 && number.to_f64().abs() < 1e15 =>
            {
                shown.map(|_| format!("write {}", number.to_f64()))?
            }
            (Kind::F32 | Kind::F64, Value::Number(number)) => {
                shown.map(|_| format!("write {:?}", number.to_f64()))?
            }
            (Kind::Bool, _) => "write true or false".to_owned(),
            (Kind::Timestamp | Kind::Parsed(_), _) => {
                format!("write it like {}", self.schema.placeholder(self.ty))
            }
            (
                Kind::Int(_)
                | Kind::F32
                | Kind::F64
                | Kind::Bytes
                | Kind::Duration
                | Kind::Enum(_)
                | Kind::List(_)
                | Kind::Tuple(_)
                | Kind::Either(_)
                | Kind::Free
                | Kind::Opaque,
                _,
            ) => return None,
        })
    }

    /// How to write the value for a `std::time::Duration`, which serde reads as a table.
    fn std_duration_form(&self) -> String {
        let (secs, nanos) = match spelled::read(&Kind::Duration.into(), self.node) {
            Ok(Scalar::Duration(typed)) if self.shown.is_some() => {
                (typed.seconds().to_string(), typed.nanos())
            }
            _ => ("...".to_owned(), 0),
        };
        format!(
            "write {{ secs = {secs}, nanos = {nanos} }}, \
             or give the field the type shark::types::Duration, which reads \"30s\""
        )
    }

    /// `text` as TOML, if that would be of the right type.
    fn unquoted(&self, text: &str) -> Option<String> {
        let lower = text.trim().to_ascii_lowercase();
        let number = || {
            Number::parse(&lower).map(|number| Node {
                value: Value::Number(number),
                span: Span::NONE,
            })
        };
        let node = parse_toml_value(text.trim())
            .or_else(|| parse_toml_value(&lower))
            .or_else(number)?;
        if text.len() < 80 && self.schema.admits(self.ty, &node) {
            Some(node.to_inline())
        } else {
            None
        }
    }
}

fn is_std_duration(table: &Table) -> bool {
    table.name == "Duration"
        && table
            .fields
            .iter()
            .map(|field| &field.key)
            .eq(["secs", "nanos"])
}

fn out_of_range(int: &IntType) -> String {
    match (int.nonzero, int.min) {
        (true, 0) => format!(
            "is out of range for a non-zero {} (1 to {})",
            int.name, int.max
        ),
        (true, min) => format!(
            "is out of range for a non-zero {} ({min} to {}, but not 0)",
            int.name, int.max
        ),
        (false, min) => format!("is out of range for {} ({min} to {})", int.name, int.max),
    }
}
