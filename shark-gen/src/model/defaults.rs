//! Reads defaults, and holds them to their own field's rules.

use prost_reflect::{FieldDescriptor, Value as Proto};
use shark::__dynamic::check_value;
use shark::__dynamic::schema::{Kind, Rule, Scalar, Type};
use shark::__dynamic::tree::{Node, Number, Span, Value, from_text};
use shark::types::{Duration, Timestamp};
use shark::{ProblemKind, Schema};

/// A single protobuf value as the rules see it.
pub fn scalar(
    shapes: &Schema,
    ty: &Type,
    value: &Proto,
    kind: &prost_reflect::Kind,
) -> Option<Scalar<'static>> {
    let part = |name| value.as_message()?.get_field_by_name(name);
    let time = || Some((part("seconds")?.as_i64()?, part("nanos")?.as_i32()?));
    Some(match (value, &ty.kind) {
        (Proto::EnumNumber(number) | Proto::I32(number), Kind::Enum(id)) => {
            let declared = kind.as_enum()?.get_value(*number)?;
            Scalar::Text(shapes.enumeration(*id).find(declared.name())?.name.clone())
        }
        (Proto::Bool(value), _) => Scalar::Bool(*value),
        (Proto::I32(value), _) => Number::from(*value).into(),
        (Proto::I64(value), _) => Number::from(*value).into(),
        (Proto::U32(value), _) => Number::from(*value).into(),
        (Proto::U64(value), _) => Number::from(*value).into(),
        (Proto::F32(value), _) => Number::from(*value).into(),
        (Proto::F64(value), _) => Number::from(*value).into(),
        (Proto::String(text), _) => Scalar::Text(text.clone().into()),
        (Proto::Bytes(bytes), _) => Scalar::Bytes(bytes.to_vec().into()),
        (Proto::Message(_), Kind::Duration) => time()
            .map(|(seconds, nanos)| Duration::new(seconds, nanos))?
            .into(),
        (Proto::Message(_), Kind::Timestamp) => time()
            .map(|(seconds, nanos)| Timestamp::new(seconds, nanos))?
            .into(),
        _ => return None,
    })
}

/// protobuf's own default for the field: the declared one, or the zero value.
pub fn from_descriptor(shapes: &Schema, ty: &Type, field: &FieldDescriptor) -> Node<'static> {
    if let Kind::List(_) = ty.kind {
        return Value::List(Vec::new()).into();
    }
    match scalar(shapes, ty, &field.default_value(), &field.kind()) {
        Some(scalar) => scalar.into_value().into(),
        None => Value::Table(Vec::new()).into(),
    }
}

pub fn from_option(shapes: &Schema, ty: &Type, text: &str) -> Result<Node<'static>, String> {
    if !ty.element().unwrap_or(ty).is_scalar() {
        return Err(format!(
            "`default` applies to single values, and lists and maps of them, but this is {}",
            shapes.type_name(ty)
        ));
    }
    from_text(shapes, ty, text, Span::NONE)
        .map_err(|problem| format!("in the default, {}", problem.message()))
}

/// Gives the default in the spelling that its type writes.
pub fn check(shapes: &Schema, ty: &Type, node: &Node<'_>) -> Result<Node<'static>, String> {
    // Whether CEL can be run here depends on a feature, and the generated code must not.
    let mut ty = ty.clone();
    ty.rules
        .retain(|rule| !matches!(rule, Rule::Cel(_) | Rule::FromNow(..)));
    let ty = &ty;
    match check_value(shapes, ty, node) {
        Ok(()) => Ok(shapes.complete(ty, node).detached(Span::NONE)),
        Err(problem) if problem.kind() == ProblemKind::Rule => Err(format!(
            "the default breaks the field's own rule: {}",
            problem.message()
        )),
        Err(problem) => Err(format!("the default is not valid: {}", problem.message())),
    }
}
