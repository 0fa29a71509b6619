//! Prints a message as protobuf's JSON.

use std::io::{self, Write};

use prost_reflect::{DescriptorPool, DynamicMessage, ReflectMessage, Value};
use serde_json::ser::{Formatter, PrettyFormatter, Serializer};
use shark::{Problem, ProblemKind, Serialize};

use super::pool::Pool;
use crate::parse::has_presence;

pub fn print(pool: &Pool<'_>, mut message: DynamicMessage) -> Result<Vec<u8>, Problem> {
    drop_zeros(&mut message, &pool.loaded.protos.pool);
    let mut json = Vec::new();
    message
        .serialize(&mut Serializer::with_formatter(&mut json, Pretty(PrettyFormatter::new())))
        .map_err(|_| Problem::new(ProblemKind::Serialize, "a value has no form in protobuf's JSON"))?;
    json.push(b'\n');
    Ok(json)
}

struct Pretty(PrettyFormatter<'static>);

macro_rules! delegate {
    ($($method:ident($($first:ident)?))+) => {$(
        fn $method<W: Write + ?Sized>(&mut self, out: &mut W $(, $first: bool)?) -> io::Result<()> {
            self.0.$method(out $(, $first)?)
        }
    )+};
}

impl Formatter for Pretty {
    delegate! {
        begin_array() end_array() begin_array_value(first) end_array_value()
        begin_object() end_object() begin_object_key(first) begin_object_value() end_object_value()
    }

    /// The short form of the largest float is a little above it, and Python's protobuf refuses that.
    fn write_f32<W: Write + ?Sized>(&mut self, out: &mut W, value: f32) -> io::Result<()> {
        if value.abs() == f32::MAX { self.0.write_f64(out, value.into()) } else { self.0.write_f32(out, value) }
    }
}

/// Clears each zero that has no presence in `original`. prost-reflect would take -0.0 for one.
fn drop_zeros(message: &mut DynamicMessage, original: &DescriptorPool) {
    let Some(declared) = original.get_message_by_name(message.descriptor().full_name()) else { return };
    let mut zeros = Vec::new();
    for (field, value) in message.fields_mut() {
        let is_zero = match &*value {
            Value::F32(number) => number.to_bits() == 0,
            Value::F64(number) => number.to_bits() == 0,
            value => value.is_default(&field.kind()),
        };
        if is_zero && declared.get_field(field.number()).is_some_and(|field| !has_presence(&field)) {
            zeros.push(field);
        }
        let parts: Vec<_> = match value {
            Value::List(items) => items.iter_mut().collect(),
            Value::Map(entries) => entries.values_mut().collect(),
            single => vec![single],
        };
        for inner in parts.into_iter().filter_map(Value::as_message_mut) {
            drop_zeros(inner, original);
        }
    }
    for field in zeros {
        message.clear_field(&field);
    }
}
