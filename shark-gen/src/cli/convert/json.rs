//! Prints a message as protobuf's JSON.

use prost_reflect::{DescriptorPool, DynamicMessage, ReflectMessage, Value};
use shark::__dynamic::tree::to_node;
use shark::__dynamic::write;
use shark::{Format, Problem, ProblemKind};

use super::pool::Pool;
use crate::parse::has_presence;

pub fn print(pool: &Pool<'_>, mut message: DynamicMessage) -> Result<Vec<u8>, Problem> {
    drop_zeros(&mut message, pool.declared);
    // serde_json would write a wrapper's NaN as null, and round the largest float up.
    let tree = to_node(&message).map_err(|_| {
        Problem::new(
            ProblemKind::Serialize,
            "a value has no form in protobuf's JSON",
        )
    })?;
    write(&pool.loaded.schema, tree, Format::Json).map(String::into_bytes)
}

/// Clears each zero that has no presence in `original`. prost-reflect would take -0.0 for one.
fn drop_zeros(message: &mut DynamicMessage, original: &DescriptorPool) {
    let Some(declared) = original.get_message_by_name(message.descriptor().full_name()) else {
        return;
    };
    let mut zeros = Vec::new();
    for (field, value) in message.fields_mut() {
        let is_zero = match &*value {
            Value::F32(number) => number.to_bits() == 0,
            Value::F64(number) => number.to_bits() == 0,
            value => value.is_default(&field.kind()),
        };
        if is_zero
            && declared
                .get_field(field.number())
                .is_some_and(|field| !has_presence(&field))
        {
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
