//! Takes descriptors that protoc or buf has parsed already.

use std::collections::BTreeMap;

use prost::Message;
use prost_reflect::prost_types::{DescriptorProto, FileDescriptorProto};
use prost_reflect::{DescriptorPool, DynamicMessage, ReflectMessage, Value};

use super::{Protos, json_names};
use crate::error::{Error, schema_problem};

impl Protos {
    /// `files` are encoded `FileDescriptorProto`s, each after its imports. They stay encoded because
    /// prost's own structs would drop custom options.
    pub fn from_encoded(files: &[Vec<u8>], listed: Vec<String>) -> Result<Self, Error> {
        let invalid =
            |error: &dyn std::fmt::Display| schema_problem(format!("the request holds a bad descriptor: {error}"));
        let mut pool = DescriptorPool::new();
        for bytes in files {
            let file = FileDescriptorProto::decode(bytes.as_slice()).map_err(|error| invalid(&error))?;
            if file.syntax() == "editions" {
                return Err(schema_problem(format!("{}: protobuf editions are not supported", file.name())).into());
            }
            let mut whole =
                DynamicMessage::decode(file.descriptor(), bytes.as_slice()).map_err(|error| invalid(&error))?;
            if let Some(distinct) = json_names::made_distinct(&file) {
                copy_json_names(&distinct.message_type, children(&mut whole, "message_type"));
            }
            pool.decode_file_descriptor_proto(whole.encode_to_vec().as_slice()).map_err(|error| invalid(&error))?;
        }
        Ok(Self { pool, listed, sources: BTreeMap::new() })
    }
}

fn children<'m>(parent: &'m mut DynamicMessage, name: &str) -> Vec<&'m mut DynamicMessage> {
    let list = parent.get_field_by_name_mut(name).and_then(Value::as_list_mut);
    list.into_iter().flatten().filter_map(Value::as_message_mut).collect()
}

fn copy_json_names(from: &[DescriptorProto], to: Vec<&mut DynamicMessage>) {
    for (message, target) in from.iter().zip(to) {
        for (field, target) in message.field.iter().zip(children(target, "field")) {
            let _ = target.try_set_field_by_name("json_name", Value::String(field.json_name().to_owned()));
        }
        copy_json_names(&message.nested_type, children(target, "nested_type"));
    }
}
