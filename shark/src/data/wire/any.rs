//! `Any` as protobuf.
//!
//! One that was read from TOML has keys, and nothing here knows their field numbers. It travels as
//! an `xds.type.v3.TypedStruct`, the usual carrier for that case, and comes back as it was.

use super::decoder::{BoxedProblem, Decoder, Tag};
use super::field::{Plain, Single, Wire, Wrapper, put_implicit};
use super::form::Form;
use super::message::{merge_parts, put_parts};
use super::well_known::message;
use crate::model::types::{Any, Bytes, Struct};

pub const TYPED_STRUCT: &str = "type.googleapis.com/xds.type.v3.TypedStruct";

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
            bytes
                .iter()
                .for_each(|bytes| put_implicit::<_, Plain, Plain>(bytes, 2, false, out));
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
    let (mut input, mut type_url, mut fields) =
        (Decoder::new(bytes, true), String::new(), Struct::new());
    while let Some(tag) = input.tag(None)? {
        match tag.number {
            1 => Wire::<Plain>::merge(&mut type_url, tag, &mut input)?,
            2 => Wire::<Wrapper>::merge(&mut fields, tag, &mut input)?,
            _ => input.unknown(tag).map(|()| true)?,
        };
    }
    Ok(Any::new(type_url, fields))
}
