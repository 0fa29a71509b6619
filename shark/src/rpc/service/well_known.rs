//! Well-known types as what a method takes or gives. To the command line each is a table with one key.

use std::sync::OnceLock;

use serde::de::DeserializeOwned;

use super::message::Message;
use crate::config::unwritable;
use crate::data::proto_json::parts::Part;
use crate::data::wire::__private::{Decoder, Form, Plain, Wire, Wrapper};
use crate::data::wire::output::put_bytes;
use crate::model::describe::{Setting, type_of};
use crate::model::error::Result;
use crate::model::schema::{Builder, Declaration, Kind, Schema, Type};
use crate::model::tree::{DeError, Entry, Node, Span, Value, to_node};
use crate::model::types::{self, Any, Bytes, Duration, FieldMask, ListValue, Struct, Timestamp};

const KEY: &str = "value";

macro_rules! messages {
    ($encoding:ty: $($name:ident = $ty:ty),+) => {$(
        impl Message for $ty {
            const FORM: Form = <Self as Wire<$encoding>>::FORM;

            fn described() -> &'static Schema {
                static SCHEMA: OnceLock<Schema> = OnceLock::new();
                SCHEMA.get_or_init(|| schema(concat!("google.protobuf.", stringify!($name)), type_of::<Self>()))
            }

            fn to_bytes(&self) -> bytes::Bytes {
                encode::<Self, $encoding>(self)
            }

            fn from_bytes(bytes: &[u8]) -> Result<Self> {
                decode::<Self, $encoding>(bytes)
            }

            fn to_table(&self) -> Result<Node<'static>> {
                to_table(self)
            }

            fn from_table(table: &Node<'_>) -> Result<Self, DeError> {
                from_table(table)
            }
        }
    )+};
}

messages!(Plain: Any = Any, Duration = Duration, FieldMask = FieldMask, Timestamp = Timestamp, Value = types::Value);
messages!(Wrapper: BoolValue = bool, BytesValue = Bytes, StringValue = String, Struct = Struct, ListValue = ListValue);
messages!(Wrapper: Int32Value = i32, Int64Value = i64, UInt32Value = u32, UInt64Value = u64);
messages!(Wrapper: FloatValue = f32, DoubleValue = f64);

fn schema(name: &'static str, ty: Type) -> Schema {
    let (mut builder, mut table) = (Builder::default(), Declaration::default());
    table.about(name, "");
    table.field(KEY, ty.optional(true));
    let id = builder.reserve_table();
    builder.define_table(id, table);
    builder.finish(Kind::Table(id).into())
}

/// These types know only how to be a field, and a message is that without its tag and length.
fn encode<T: Wire<E>, E>(value: &T) -> bytes::Bytes {
    let mut field = Vec::new();
    value.put(1, false, &mut field);
    let [content, _] = Part::pair(&field).unwrap_or([Part::ZERO; 2]);
    content.bytes.to_vec().into()
}

fn decode<T: Wire<E>, E>(bytes: &[u8]) -> Result<T> {
    let (mut field, mut value) = (Vec::new(), T::empty());
    put_bytes(&mut field, 1, bytes);
    let mut input = Decoder::new(&field, false);
    while let Some(tag) = input.tag(None)? {
        value.merge(tag, &mut input)?;
    }
    Ok(value)
}

fn to_table(value: &impl Setting) -> Result<Node<'static>> {
    let entry = Entry::new(KEY, Span::NONE, to_node(value).map_err(unwritable)?);
    Ok(Value::Table(vec![entry]).into())
}

fn from_table<T: DeserializeOwned + Default>(table: &Node<'_>) -> Result<T, DeError> {
    match table.entry(KEY) {
        Some(entry) => T::deserialize(&entry.node),
        None => Ok(T::default()),
    }
}
