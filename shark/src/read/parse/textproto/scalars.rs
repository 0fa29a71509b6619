//! Reads a string, a number or a name as the single value that its field takes.

use std::ops::Range;

use super::literal::Literal;
use super::scanner::is_name;
use super::syntax::{Form, Written};
use super::typed::{Reader, not_utf8};
use super::untyped;
use crate::model::error::{Basis, Problem, ProblemKind, TextEdit};
use crate::model::schema::{Kind, Spelling, Type};
use crate::model::tree::{Node, Number, Span, Value};
use crate::model::types::Bytes;

impl<'a> Reader<'_, 'a> {
    pub fn scalar(&mut self, ty: &Type, written: Written<'a>) -> Node<'a> {
        let span = written.span;
        let Form::Literal(literal) = written.form else {
            return self.refuse(span, self.wrong_type(ty, "a message"));
        };
        let value = match &ty.kind {
            Kind::Bool => Ok(boolean(literal)),
            Kind::Int(_) => self.integer(ty, literal),
            Kind::F32 | Kind::F64 => self.float(ty, literal, span),
            Kind::Enum(id) => self.enum_value(*id, literal, span),
            Kind::String
            | Kind::Parsed(_)
            | Kind::Bytes
            | Kind::Duration
            | Kind::Timestamp
            | Kind::List(_)
            | Kind::Tuple(_)
            | Kind::Map(..)
            | Kind::Table(_)
            | Kind::Either(_)
            | Kind::Free
            | Kind::Any
            | Kind::Opaque => self.string(ty, literal, span),
        };
        match value {
            Ok(value) => Node { value, span },
            Err(problem) => self.refuse(span, problem),
        }
    }

    pub fn zero(&self, ty: &Type) -> Value<'a> {
        match &ty.kind {
            Kind::Bool => Value::Bool(false),
            Kind::Int(_) => Value::Number(Number::Int(0)),
            Kind::F32 | Kind::F64 => Value::Number(Number::F64(0.0)),
            Kind::Enum(id) if let Some(first) = self.schema.enumeration(*id).values.first() => {
                Value::Text(first.name.clone())
            }
            Kind::Enum(_)
            | Kind::String
            | Kind::Parsed(_)
            | Kind::Bytes
            | Kind::Duration
            | Kind::Timestamp
            | Kind::List(_)
            | Kind::Tuple(_)
            | Kind::Map(..)
            | Kind::Table(_)
            | Kind::Either(_)
            | Kind::Free
            | Kind::Any
            | Kind::Opaque => Value::Text("".into()),
        }
    }

    fn wrong_type(&self, ty: &Type, found: &str) -> Problem {
        Problem::new(
            ProblemKind::WrongType,
            format!("expected {}, found {found}", self.schema.type_name(ty)),
        )
    }

    fn integer(&self, ty: &Type, literal: Literal<'a>) -> Result<Value<'a>, Problem> {
        let is_unsigned = matches!(ty.kind, Kind::Int(int) if int.min == 0);
        match literal {
            Literal::Text(_) if ty.spelling == Spelling::Size => Err(Problem::new(
                ProblemKind::WrongType,
                "a size has no unit here",
            )
            .with_fix("write the number of bytes")),
            Literal::Integer {
                digits,
                is_negative: true,
                ..
            } if is_unsigned && is_zero(digits) => {
                Err(self.wrong_type(ty, "a minus sign").with_fix("write 0"))
            }
            literal => Ok(untyped::of_literal(literal)),
        }
    }

    fn float(&mut self, ty: &Type, literal: Literal<'a>, span: Span) -> Result<Value<'a>, Problem> {
        let wide = match literal {
            Literal::Float(wide) => wide,
            Literal::Integer {
                digits,
                radix: 10,
                is_negative,
            } => {
                let magnitude: f64 = digits.parse().unwrap_or(f64::INFINITY);
                if is_negative { -magnitude } else { magnitude }
            }
            Literal::Integer { .. } => {
                return Err(self
                    .wrong_type(ty, "an octal or hex number")
                    .with_fix("write it with no leading zero"));
            }
            literal => return Ok(untyped::of_literal(literal)),
        };
        let number = if matches!(ty.kind, Kind::F32) {
            Number::F32(wide as f32)
        } else {
            Number::F64(wide)
        };
        if number.to_f64().is_infinite() {
            let problem = Problem::new(
                ProblemKind::InvalidValue,
                "the number is too large, and is read as infinity",
            );
            self.warn(span, problem.with_fix("write inf if that is meant"));
        }
        Ok(Value::Number(number))
    }

    fn enum_value(
        &self,
        id: usize,
        literal: Literal<'a>,
        span: Span,
    ) -> Result<Value<'a>, Problem> {
        let names = self.schema.enumeration(id);
        match literal {
            Literal::Name {
                name,
                is_negative: false,
            } => Ok(Value::Text(name.into())),
            // A Rust enum may have a name, such as `read-only`, that cannot be written without
            // quotes.
            Literal::Text(name) if is_name(&name) => {
                let problem =
                    Problem::new(ProblemKind::WrongType, "the value of an enum has no quotes");
                let Range { start, end } = span.range();
                let is_one_string = end - start == name.len() + 2;
                let edits = if is_one_string {
                    vec![
                        TextEdit::new(start..start + 1, ""),
                        TextEdit::new(end - 1..end, ""),
                    ]
                } else {
                    Vec::new()
                };
                Err(problem
                    .with_fix("remove them")
                    .with_edits(edits, Basis::Respelling))
            }
            literal => {
                let value = untyped::of_literal(literal);
                let Value::Number(Number::Int(number)) = value else {
                    return Ok(value);
                };
                let known = names
                    .values
                    .iter()
                    .find(|known| known.number.map(i128::from) == Some(number));
                match known {
                    Some(known) => Ok(Value::Text(known.name.clone())),
                    None => Ok(value),
                }
            }
        }
    }

    fn string(&self, ty: &Type, literal: Literal<'a>, span: Span) -> Result<Value<'a>, Problem> {
        let is_bytes = matches!(ty.kind, Kind::Bytes);
        match literal {
            Literal::Text(text) if is_bytes => Ok(base64(text.as_bytes())),
            Literal::Bytes(bytes) if is_bytes => Ok(base64(&bytes)),
            Literal::Text(text) => Ok(Value::Text(text)),
            Literal::Bytes(_) => Err(not_utf8()),
            _ => {
                let range = span.range();
                let word = &self.text[range.clone()];
                // Quotes would change what `0xFF` means for bytes, and what `null` and `issue#42`
                // mean for a string.
                let has_other_meaning = is_bytes
                    || word.contains(char::is_whitespace)
                    || ["null", "none", "nil"]
                        .iter()
                        .any(|nothing| word.eq_ignore_ascii_case(nothing))
                    || self.text[range.end..].starts_with('#');
                let basis = if has_other_meaning {
                    Basis::Guess
                } else {
                    Basis::Quoting
                };
                let edits = vec![
                    TextEdit::insert(range.start, "\""),
                    TextEdit::insert(range.end, "\""),
                ];
                let problem = Problem::new(ProblemKind::WrongType, "expected a string")
                    .with_fix("put it in quotes");
                Err(problem.with_edits(edits, basis))
            }
        }
    }
}

fn is_zero(digits: &str) -> bool {
    digits.bytes().all(|digit| digit == b'0')
}

/// The tree holds bytes as base64 text, as the other formats write them.
pub fn base64(bytes: &[u8]) -> Value<'static> {
    Value::Text(Bytes::from(bytes).to_string().into())
}

fn boolean(literal: Literal<'_>) -> Value<'_> {
    match literal {
        Literal::Name {
            name: "t",
            is_negative: false,
        } => Value::Bool(true),
        Literal::Name {
            name: "f",
            is_negative: false,
        } => Value::Bool(false),
        Literal::Integer {
            digits,
            is_negative: false,
            ..
        } if is_zero(digits) => Value::Bool(false),
        Literal::Integer {
            digits,
            is_negative: false,
            ..
        } if digits.trim_start_matches('0') == "1" => Value::Bool(true),
        literal => untyped::of_literal(literal),
    }
}
