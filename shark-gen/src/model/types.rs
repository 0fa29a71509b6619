//! Maps protobuf's types to Shark's.

use prost_reflect::{FieldDescriptor, Kind as Proto, MessageDescriptor};
use shark::__dynamic::schema::{Kind, Type, type_of};
use shark::types::{self, Any, Bytes, Duration, FieldMask, ListValue, Struct, Timestamp};

use super::context::Context;

/// Whether the message becomes one of Shark's own types or a plain value, not a struct.
pub fn is_mapped(message: &MessageDescriptor) -> bool {
    well_known(message).is_some()
}

pub fn well_known(message: &MessageDescriptor) -> Option<Type> {
    Some(
        match message.full_name().strip_prefix("google.protobuf.")? {
            "Duration" => type_of::<Duration>(),
            "Timestamp" => type_of::<Timestamp>(),
            "Any" => type_of::<Any>(),
            "FieldMask" => type_of::<FieldMask>(),
            "Struct" => type_of::<Struct>().wrapper(),
            "Value" => type_of::<types::Value>(),
            "ListValue" => type_of::<ListValue>().wrapper(),
            _ if message.parent_file().name() == "google/protobuf/wrappers.proto" => {
                scalar(&message.get_field(1)?.kind())?.wrapper()
            }
            _ => return None,
        },
    )
}

fn scalar(kind: &Proto) -> Option<Type> {
    Some(match kind {
        Proto::Double => type_of::<f64>(),
        Proto::Float => type_of::<f32>(),
        Proto::Int32 | Proto::Sint32 | Proto::Sfixed32 => type_of::<i32>(),
        Proto::Int64 | Proto::Sint64 | Proto::Sfixed64 => type_of::<i64>(),
        Proto::Uint32 | Proto::Fixed32 => type_of::<u32>(),
        Proto::Uint64 | Proto::Fixed64 => type_of::<u64>(),
        Proto::Bool => type_of::<bool>(),
        Proto::String => type_of::<String>(),
        Proto::Bytes => type_of::<Bytes>(),
        Proto::Message(message) => return well_known(message),
        Proto::Enum(_) => return None,
    })
}

impl Context<'_> {
    pub fn field_type(&self, field: &FieldDescriptor) -> Type {
        match field.kind() {
            Proto::Message(entry) if field.is_map() => Type::map(
                self.value_type(&entry.map_entry_key_field()),
                self.value_type(&entry.map_entry_value_field()),
            ),
            _ if field.is_list() => Type::list(self.value_type(field)),
            _ => self.value_type(field),
        }
    }

    fn value_type(&self, field: &FieldDescriptor) -> Type {
        match field.kind() {
            Proto::Message(message) => self.message_type(&message),
            Proto::Enum(enumeration) if let Some(&id) = self.ids.get(enumeration.full_name()) => {
                Kind::Enum(id).into()
            }
            kind => scalar(&kind).unwrap_or_else(type_of::<Struct>),
        }
    }

    pub fn message_type(&self, message: &MessageDescriptor) -> Type {
        let table = self
            .ids
            .get(message.full_name())
            .map(|&id| Kind::Table(id).into());
        // Only a map's entry type, used outside its map, is neither.
        table
            .or_else(|| well_known(message))
            .unwrap_or_else(type_of::<Struct>)
    }
}
