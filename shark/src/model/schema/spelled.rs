//! Reads the values that have a syntax of their own: sizes, bytes and times.

use super::{Kind, Type};
use crate::model::rules::Scalar;
use crate::model::tree::{Node, Value};
use crate::model::types::{ByteSize, Bytes, InvalidValue, Timestamp};

/// `node` is a text, or for a timestamp a TOML date-time.
pub fn read(ty: &Type, node: &Node<'_>) -> Result<Scalar<'static>, InvalidValue> {
    let text = node.as_str().unwrap_or_default();
    Ok(match (&ty.kind, &node.value) {
        (Kind::Bytes, _) => Scalar::Bytes(Vec::from(text.parse::<Bytes>()?).into()),
        (Kind::Duration, _) => Scalar::Duration(text.parse()?),
        (Kind::Timestamp, Value::Datetime(value)) => {
            Scalar::Timestamp(Timestamp::from_datetime(*value)?)
        }
        (Kind::Timestamp, _) => Scalar::Timestamp(text.parse()?),
        _ => Scalar::Number(u64::from(text.parse::<ByteSize>()?).into()),
    })
}
