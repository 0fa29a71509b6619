//! Whether a rule makes sense for a type. The derive asks the compiler the same question.

use std::cmp::Ordering;
use std::ops::Bound::{self, Excluded, Included, Unbounded};

use super::{Kind, Schema, Type};
use crate::model::rules::{BytesRule, Rule, Scalar};
use crate::model::wording::{alternatives, quoted};

#[doc(hidden)]
impl Schema {
    /// Refuses a rule that could never apply to `ty`, or never hold.
    pub fn check_fit(&self, rule: &Rule, ty: &Type) -> Result<(), String> {
        let needs = |fits: bool, what: &str| {
            if fits {
                return Ok(());
            }
            Err(format!(
                "`{}` applies to {what}, but this is {}",
                rule.name(),
                self.type_name(ty)
            ))
        };
        let is_string = matches!(ty.kind, Kind::String);
        match rule {
            Rule::Range(min, max) | Rule::Outside(min, max) => {
                let ordered = matches!(
                    ty.kind,
                    Kind::Int(_) | Kind::F32 | Kind::F64 | Kind::Duration | Kind::Timestamp
                );
                needs(ordered, "numbers, durations and timestamps")?;
                for bound in [min, max] {
                    if let Some(value) = end(bound) {
                        self.check_comparable(value, ty)?;
                    }
                }
                check_not_empty(min, max)
            }
            Rule::Length(Some(min), Some(max)) if min > max => {
                Err(format!("no length is >= {min} and <= {max}"))
            }
            Rule::Length(..) => {
                let measured = matches!(
                    ty.kind,
                    Kind::String | Kind::Bytes | Kind::List(_) | Kind::Map(..)
                );
                needs(measured, "strings, bytes, lists and maps")
            }
            Rule::Pattern(pattern) => {
                // Matching any text compiles the pattern, which shows whether it is valid.
                let compiled = pattern.is_match("");
                needs(is_string, "strings")?;
                compiled?;
                Ok(())
            }
            Rule::Prefix(_)
            | Rule::Suffix(_)
            | Rule::Contains(_)
            | Rule::Excludes(_)
            | Rule::Format(_)
            | Rule::ByteLength(..) => needs(is_string, "strings"),
            Rule::FromNow(..) => needs(matches!(ty.kind, Kind::Timestamp), "timestamps"),
            Rule::Bytes(BytesRule::Pattern(pattern)) if let Err(why) = pattern.is_match("") => {
                Err(why.to_owned())
            }
            Rule::Bytes(_) => needs(matches!(ty.kind, Kind::Bytes), "bytes"),
            Rule::Paths(_) => needs(ty.is_field_mask(), "field masks"),
            Rule::OneOf { .. } => needs(matches!(ty.kind, Kind::Table(_)), "tables"),
            Rule::Allow(values) | Rule::Deny(values) => {
                let is_listed = matches!(ty.kind, Kind::Any)
                    || (ty.is_scalar() && !matches!(ty.kind, Kind::Parsed(_)));
                needs(is_listed, "strings, enums, numbers and booleans")?;
                for value in values {
                    self.check_comparable(value, ty)?;
                }
                Ok(())
            }
            Rule::Unique => needs(matches!(ty.kind, Kind::List(_)), "lists"),
            Rule::Cel(_) | Rule::Custom(..) => Ok(()),
        }
    }

    fn check_comparable(&self, value: &Scalar<'_>, ty: &Type) -> Result<(), String> {
        match (value, &ty.kind) {
            (Scalar::Number(number), _) if number.to_f64().is_nan() => {
                Err("nothing can be compared with nan".to_owned())
            }
            (Scalar::Text(name), Kind::Enum(id)) => {
                let enumeration = self.enumeration(*id);
                if enumeration.names().any(|known| known == name) {
                    return Ok(());
                }
                let known = alternatives(enumeration.names().map(quoted));
                Err(format!("{value} is not {known}"))
            }
            (Scalar::Number(_), Kind::Int(_) | Kind::F32 | Kind::F64)
            | (Scalar::Bool(_), Kind::Bool)
            | (Scalar::Text(_), Kind::String | Kind::Any)
            | (Scalar::Bytes(_), Kind::Bytes)
            | (Scalar::Duration(_), Kind::Duration)
            | (Scalar::Timestamp(_), Kind::Timestamp) => Ok(()),
            _ => Err(format!(
                "{value} cannot be compared with {}",
                self.type_name(ty)
            )),
        }
    }
}

fn end<T>(bound: &Bound<T>) -> Option<&T> {
    match bound {
        Included(value) | Excluded(value) => Some(value),
        Unbounded => None,
    }
}

fn check_not_empty(
    min: &Bound<Scalar<'static>>,
    max: &Bound<Scalar<'static>>,
) -> Result<(), String> {
    let closed = matches!((min, max), (Included(_), Included(_)));
    let (Some(low), Some(high)) = (end(min), end(max)) else {
        return Ok(());
    };
    match low.partial_cmp(high) {
        None | Some(Ordering::Less) => Ok(()),
        Some(Ordering::Equal) if closed => Ok(()),
        Some(_) => Err(format!(
            "no value is {}",
            Rule::Range(min.clone(), max.clone())
        )),
    }
}
