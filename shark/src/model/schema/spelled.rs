//! Reads the values that have a syntax of their own: sizes, bytes and times.

use super::{Kind, Type};
use crate::model::rules::Scalar;
use crate::model::tree::{Node, Value};
use crate::model::types::{ByteSize, Bytes, InvalidValue, Timestamp};

/// `node` is a text, or for a timestamp a TOML date-time.
pub fn read(ty: &Type, node: &Node<'_>) -> Result<Scalar<'static>, InvalidValue> {
    let text = node.as_str().unwrap_or_default();
    let value = match ty.kind {
        Kind::Bytes => Scalar::Bytes(Vec::from(text.parse::<Bytes>()?).into()),
        Kind::Duration => Scalar::Duration(text.parse()?),
        Kind::Timestamp => match &node.value {
            Value::Datetime(value) => Scalar::Timestamp(Timestamp::from_datetime(*value)?),
            _ => Scalar::Timestamp(text.parse()?),
        },
        // The only other value with a syntax of its own is an integer that is a size.
        Kind::Bool
        | Kind::Int(_)
        | Kind::F32
        | Kind::F64
        | Kind::String
        | Kind::Parsed(_)
        | Kind::Enum(_)
        | Kind::List(_)
        | Kind::Tuple(_)
        | Kind::Map(..)
        | Kind::Table(_)
        | Kind::Either(_)
        | Kind::Free
        | Kind::Any
        | Kind::Opaque => Scalar::Number(u64::from(text.parse::<ByteSize>()?).into()),
    };
    Ok(value)
}
