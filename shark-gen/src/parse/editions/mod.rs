//! Lowers a file of an edition to proto2, which can say all but one thing that Shark needs of it.
//!
//! `source` lets protox parse the file's text, and `refusals` reports what protoc would refuse in
//! it. This file then rewrites the descriptor as proto2.

mod refusals;
mod source;

use std::collections::{HashMap, HashSet};

use prost_reflect::FieldDescriptor;
use prost_reflect::prost_types::field_descriptor_proto::{Label, Type};
use prost_reflect::prost_types::{FieldDescriptorProto, FileDescriptorProto};
pub use refusals::{refused_declarations, refused_words};
pub use source::{disguise, make_room, take_features};

use super::walk;

/// Each edition that has these defaults: explicit presence, packed lists, and messages with a
/// length.
pub const KNOWN: [(&str, i32); 2] = [("2023", 1000), ("2024", 1001)];

const IMPLICIT: i32 = 2;
const LEGACY_REQUIRED: i32 = 3;
const EXPANDED: i32 = 2;
const DELIMITED: i32 = 2;

/// The part of protobuf's `FeatureSet` that changes a field. Only a file and a field can set these.
#[derive(Clone, Copy, prost::Message)]
pub struct Features {
    #[prost(int32, optional, tag = "1")]
    field_presence: Option<i32>,
    #[prost(int32, optional, tag = "3")]
    repeated_field_encoding: Option<i32>,
    #[prost(int32, optional, tag = "5")]
    message_encoding: Option<i32>,
}

/// The features that are set, by the full name of a field with a dot in front. The file's are under
/// "".
pub type Declared = HashMap<String, Features>;

/// proto2 has no field without presence, so lowering marks one in a way that no compiler does.
pub fn has_presence(field: &FieldDescriptor) -> bool {
    field.supports_presence() && field.field_descriptor_proto().proto3_optional != Some(false)
}

/// The type of each field must be known.
pub fn lower(file: &mut FileDescriptorProto, declared: &Declared) {
    let mut map_entries = HashSet::new();
    walk::messages(file, &mut |name, message| {
        if message
            .options
            .as_ref()
            .is_some_and(|options| options.map_entry())
        {
            map_entries.insert(name.to_owned());
        }
    });
    let of_file = declared.get("").copied().unwrap_or_default();
    walk::fields(file, &mut |scope, field| {
        let own = declared
            .get(&format!("{scope}.{}", field.name()))
            .copied()
            .unwrap_or_default();
        if !map_entries.contains(scope) && !map_entries.contains(field.type_name()) {
            lower_field(field, own.or(of_file));
        }
    });
    file.syntax = None;
}

impl Features {
    fn or(self, outer: Self) -> Self {
        Self {
            field_presence: self.field_presence.or(outer.field_presence),
            repeated_field_encoding: self
                .repeated_field_encoding
                .or(outer.repeated_field_encoding),
            message_encoding: self.message_encoding.or(outer.message_encoding),
        }
    }
}

fn lower_field(field: &mut FieldDescriptorProto, features: Features) {
    let is_message = field.r#type() == Type::Message;
    if is_message && features.message_encoding == Some(DELIMITED) {
        field.set_type(Type::Group);
    }
    if field.label() == Label::Repeated {
        if !is_message && !matches!(field.r#type(), Type::String | Type::Bytes) {
            field.options.get_or_insert_default().packed =
                Some(features.repeated_field_encoding != Some(EXPANDED));
        }
        return;
    }
    let is_plain = field.oneof_index.is_none() && field.extendee.is_none();
    field.set_label(
        if is_plain && features.field_presence == Some(LEGACY_REQUIRED) {
            Label::Required
        } else {
            Label::Optional
        },
    );
    field.proto3_optional = if is_plain && !is_message && features.field_presence == Some(IMPLICIT)
    {
        Some(false)
    } else {
        None
    };
}
