//! The descriptors that gRPC's reflection serves.

use std::collections::BTreeMap;

use proc_macro2::{Literal, TokenStream};
use prost_reflect::FileDescriptor;
use prost_reflect::prost::Message as _;
use prost_reflect::prost_types::{FieldDescriptorProto, FileDescriptorProto, FileDescriptorSet};
use quote::quote;

use super::names::ident;
use crate::model::{Message, Model};
use crate::parse::OPTIONS_FILE;

/// No message or enum can have this name, whose words are not in camel case.
pub const FILES: &str = "FILE_DESCRIPTOR_SET";

/// `files` and their imports. Anyone may ask for them, so a secret has no default there.
pub fn constant(mut files: Vec<FileDescriptor>, model: &Model) -> TokenStream {
    let mut all = BTreeMap::new();
    while let Some(file) = files.pop() {
        if all.insert(file.name().to_owned(), bare(&file)).is_none() {
            files.extend(
                file.dependencies()
                    .filter(|import| import.name() != OPTIONS_FILE),
            );
        }
    }
    for secret in model
        .messages
        .iter()
        .flat_map(Message::fields)
        .filter(|field| field.spec.ty.secret)
    {
        let field = all
            .get_mut(secret.descriptor.parent_file().name())
            .and_then(|file| field_at(file, secret.descriptor.path()));
        if let Some(field) = field {
            field.default_value = None;
        }
    }
    let name = ident(FILES);
    let bytes = Literal::byte_string(
        &FileDescriptorSet {
            file: all.into_values().collect(),
        }
        .encode_to_vec(),
    );
    quote!(const #name: &[u8] = #bytes;)
}

/// `path` has pairs of a field number in descriptor.proto and an index.
fn field_at<'f>(
    file: &'f mut FileDescriptorProto,
    path: &[i32],
) -> Option<&'f mut FieldDescriptorProto> {
    let [[_, top], nested @ .., [_, field]] = path.as_chunks().0 else {
        return None;
    };
    let top = file.message_type.get_mut(*top as usize)?;
    nested
        .iter()
        .try_fold(top, |message, [_, index]| {
            message.nested_type.get_mut(*index as usize)
        })?
        .field
        .get_mut(*field as usize)
}

/// With no comments and no custom options, so our options file is not needed either.
fn bare(file: &FileDescriptor) -> FileDescriptorProto {
    let mut bare = FileDescriptorProto {
        source_code_info: None,
        ..file.file_descriptor_proto().clone()
    };
    if let Some(gone) = bare.dependency.iter().position(|name| name == OPTIONS_FILE) {
        bare.dependency.remove(gone);
        for indices in [&mut bare.public_dependency, &mut bare.weak_dependency] {
            indices.retain(|&index| index != gone as i32);
            for index in indices {
                if *index > gone as i32 {
                    *index -= 1;
                }
            }
        }
    }
    bare
}
