//! Makes a tree of fields that no type describes.

use super::literal::Literal;
use super::syntax::{Field, Form, Written};
use crate::model::tree::{Entry, Node, Number, Positions, Span, Value};

pub fn table<'a>(fields: &[Field<'a>], span: Span) -> Node<'a> {
    let mut entries: Vec<Entry<'a>> = Vec::with_capacity(fields.len());
    let mut positions = Positions::new();
    for field in fields {
        let node = value(&field.value);
        let position = *positions.entry(field.name.clone()).or_insert(entries.len());
        match entries.get_mut(position) {
            Some(earlier) => append(&mut earlier.node, node),
            None => entries.push(Entry::new(field.name.clone(), field.span, node)),
        }
    }
    Node {
        value: Value::Table(entries),
        span,
    }
}

/// Makes a list of `earlier`, if it is not one yet, and adds `node` or its items.
pub fn append<'a>(earlier: &mut Node<'a>, node: Node<'a>) {
    if !matches!(earlier.value, Value::List(_)) {
        let first = std::mem::replace(earlier, Node::GAP);
        *earlier = Node {
            span: first.span,
            value: Value::List(vec![first]),
        };
    }
    let Value::List(items) = &mut earlier.value else {
        return;
    };
    match node.value {
        Value::List(more) => items.extend(more),
        _ => items.push(node),
    }
}

pub fn value<'a>(written: &Written<'a>) -> Node<'a> {
    let value = match &written.form {
        Form::Message(fields) => return table(fields, written.span),
        Form::List(items) => Value::List(items.iter().map(value).collect()),
        Form::Literal(literal) => of_literal(literal.clone()),
    };
    Node {
        value,
        span: written.span,
    }
}

pub fn of_literal(literal: Literal<'_>) -> Value<'_> {
    match literal {
        Literal::Text(text) => Value::Text(text),
        Literal::Bytes(bytes) => Value::Text(String::from_utf8_lossy(&bytes).into_owned().into()),
        Literal::Name {
            name: "true" | "True",
            is_negative: false,
        } => Value::Bool(true),
        Literal::Name {
            name: "false" | "False",
            is_negative: false,
        } => Value::Bool(false),
        Literal::Name { name, is_negative } if let Some(float) = named_float(name, is_negative) => {
            Value::Number(Number::F64(float))
        }
        Literal::Name {
            name,
            is_negative: false,
        } => Value::Text(name.into()),
        Literal::Name {
            name,
            is_negative: true,
        } => Value::Text(format!("-{name}").into()),
        Literal::Integer {
            digits,
            radix,
            is_negative,
        } => Value::Number(integer(digits, radix, is_negative)),
        Literal::Float(float) => Value::Number(Number::F64(float)),
        Literal::Unreadable => Value::Gap,
    }
}

pub fn named_float(name: &str, is_negative: bool) -> Option<f64> {
    if name.eq_ignore_ascii_case("nan") {
        return Some(f64::NAN);
    }
    if !name.eq_ignore_ascii_case("inf") && !name.eq_ignore_ascii_case("infinity") {
        return None;
    }
    Some(if is_negative {
        f64::NEG_INFINITY
    } else {
        f64::INFINITY
    })
}

/// A number that is too large for every integer type becomes a float.
fn integer(digits: &str, radix: u32, is_negative: bool) -> Number {
    match Number::parse_integer(digits, radix) {
        Some(Number::Int(magnitude)) if is_negative => Number::Int(-magnitude),
        Some(magnitude) if !is_negative => magnitude,
        _ => {
            let magnitude = if radix == 10 {
                digits.parse().unwrap_or(f64::INFINITY)
            } else {
                f64::INFINITY
            };
            Number::F64(if is_negative { -magnitude } else { magnitude })
        }
    }
}

/// Where the first string is that is not UTF-8. Only a field of bytes can hold one.
pub fn first_bytes(written: &Written<'_>) -> Option<Span> {
    match &written.form {
        Form::Literal(Literal::Bytes(_)) => Some(written.span),
        Form::Literal(_) => None,
        Form::List(items) => items.iter().find_map(first_bytes),
        Form::Message(fields) => fields.iter().find_map(|field| first_bytes(&field.value)),
    }
}
