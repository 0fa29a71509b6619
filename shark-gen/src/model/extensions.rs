//! Makes fields of extensions.
//!
//! prost-reflect has another type for an extension than for a field. So each is declared again,
//! with its options, as the one field of a message of its own, and then worked out as any field is.

use prost::Message as _;
use prost_reflect::prost_types::FieldDescriptorProto;
use prost_reflect::{ExtensionDescriptor, FieldDescriptor};

use super::context::Context;
use super::{Member, Message};
use crate::error::schema_problem;
use crate::parse::Place;

const PACKAGE: &str = "shark.extensions";

/// These stay encoded, because prost's own structs drop custom options.
#[derive(prost::Message)]
struct HolderFile {
    #[prost(string, tag = "1")]
    name: String,
    #[prost(string, tag = "2")]
    package: String,
    #[prost(string, repeated, tag = "3")]
    imports: Vec<String>,
    #[prost(message, repeated, tag = "4")]
    holders: Vec<Holder>,
}

#[derive(prost::Message)]
struct Holder {
    #[prost(string, tag = "1")]
    name: String,
    #[prost(bytes = "vec", tag = "2")]
    field: Vec<u8>,
}

#[derive(prost::Message)]
struct FieldOptions {
    #[prost(bytes = "vec", tag = "8")]
    options: Vec<u8>,
}

impl Context<'_> {
    pub fn add_extensions(&mut self, messages: &mut [Message]) {
        let mut extensions = Vec::new();
        for (id, message) in messages.iter().enumerate() {
            extensions.extend(
                message
                    .descriptor
                    .extensions()
                    .map(|extension| (id, extension)),
            );
        }
        let Some((_, first)) = extensions.first() else {
            return;
        };
        let Some(fields) = as_fields(&extensions) else {
            let place = Place::new(first.parent_file(), first.path());
            return self.error(
                &place,
                schema_problem("the extensions of this schema cannot be checked"),
            );
        };
        for ((id, extension), descriptor) in extensions.iter().zip(fields) {
            self.message = Some(*id);
            let mut field = self.field(descriptor, false);
            field.spec.key = extension.json_name().to_owned().into();
            field.spec.json_key = Some(field.spec.key.clone());
            field.spec.doc = self.doc(&extension.parent_file(), extension.path()).into();
            field.spec.is_extension = true;
            messages[*id].members.push(Member::Field(Box::new(field)));
        }
    }
}

fn as_fields(extensions: &[(usize, ExtensionDescriptor)]) -> Option<Vec<FieldDescriptor>> {
    let mut pool = extensions.first()?.1.parent_pool().clone();
    let mut file = HolderFile {
        name: "the extensions".to_owned(),
        package: PACKAGE.to_owned(),
        imports: pool.files().map(|file| file.name().to_owned()).collect(),
        holders: Vec::new(),
    };
    for (position, (_, extension)) in extensions.iter().enumerate() {
        let declared = extension.field_descriptor_proto().clone();
        let field = FieldDescriptorProto {
            extendee: None,
            options: None,
            proto3_optional: None,
            ..declared
        };
        let options = FieldOptions {
            options: extension.options().encode_to_vec(),
        };
        let field = [field.encode_to_vec(), options.encode_to_vec()].concat();
        file.holders.push(Holder {
            name: format!("Holder{position}"),
            field,
        });
    }
    pool.decode_file_descriptor_proto(file.encode_to_vec().as_slice())
        .ok()?;

    let mut fields = Vec::new();
    for holder in &file.holders {
        fields.push(
            pool.get_message_by_name(&format!("{PACKAGE}.{}", holder.name))?
                .fields()
                .next()?,
        );
    }
    Some(fields)
}
