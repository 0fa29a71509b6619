//! `Any` as protobuf.
//!
//! One that was read from TOML has keys, and nothing here knows their field numbers. It travels as
//! an `xds.type.v3.TypedStruct`, the usual carrier for that case, and comes back as it was.

use std::sync::RwLock;

use super::decoder::{BoxedProblem, Decoder, Tag};
use super::field::{Plain, Single, Wire, Wrapper, put_implicit};
use super::form::{Form, Shape};
use super::message::{Message, merge_parts, put_parts};
use super::well_known::message;
use crate::model::types::{Any, Bytes, Struct};

pub const TYPED_STRUCT: &str = "type.googleapis.com/xds.type.v3.TypedStruct";

/// The types that [`Any::pack`](crate::types::Any::pack) has met.
pub(crate) static PACKED: RwLock<Vec<&'static Shape>> = RwLock::new(Vec::new());

/// Encodes a message for an `Any`, and makes its type known.
pub fn pack<T: Message>(message: &T) -> Vec<u8> {
    let is_known = PACKED
        .read()
        .is_ok_and(|known| known.iter().any(|shape| shape.name == T::SHAPE.name));
    if !is_known && let Ok(mut known) = PACKED.write() {
        known.push(T::SHAPE);
    }
    let mut bytes = Vec::new();
    message.put_fields(&mut bytes);
    bytes
}

message!(
    Any,
    Plain,
    Form::Any,
    |any, out| put_any(any, out),
    |any, tag, input| merge_any(any, tag, input)
);

fn put_any(any: &Any, out: &mut Vec<u8>) {
    match (&any.bytes, &any.fields) {
        (None, Some(fields)) if !fields.is_empty() => {
            Wire::<Plain>::put(&TYPED_STRUCT.to_owned(), 1, false, out);
            put_parts(2, out, |out| {
                put_implicit::<_, Plain, Plain>(&any.type_url, 1, false, out);
                Wire::<Wrapper>::put(fields, 2, false, out);
            });
        }
        (bytes, _) => {
            put_implicit::<_, Plain, Plain>(&any.type_url, 1, false, out);
            if let Some(bytes) = bytes {
                put_implicit::<_, Plain, Plain>(bytes, 2, false, out);
            }
        }
    }
}

fn merge_any(any: &mut Any, tag: Tag, input: &mut Decoder<'_>) -> Result<bool, BoxedProblem> {
    merge_parts(tag, input, |tag, input| match tag.number {
        1 => Wire::<Plain>::merge(&mut any.type_url, tag, input),
        2 => {
            any.fields = None;
            Wire::<Plain>::merge(any.bytes.get_or_insert_default(), tag, input)
        }
        _ => input.unknown(tag).map(|()| true),
    })?;
    if let (TYPED_STRUCT, Some(bytes)) = (any.type_url(), &any.bytes)
        && let Ok(typed) = typed_struct(bytes)
    {
        *any = typed;
    }
    Ok(true)
}

fn typed_struct(bytes: &Bytes) -> Result<Any, BoxedProblem> {
    let mut input = Decoder::new(bytes, true);
    let mut type_url = String::new();
    let mut fields = Struct::new();
    while let Some(tag) = input.tag(None)? {
        match tag.number {
            1 => Wire::<Plain>::merge(&mut type_url, tag, &mut input)?,
            2 => Wire::<Wrapper>::merge(&mut fields, tag, &mut input)?,
            _ => input.unknown(tag).map(|()| true)?,
        };
    }
    Ok(Any::new(type_url, fields))
}
