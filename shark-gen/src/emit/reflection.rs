//! The descriptors that gRPC's reflection serves.

use std::collections::BTreeMap;

use proc_macro2::{Literal, TokenStream};
use prost_reflect::FileDescriptor;
use prost_reflect::prost::Message;
use prost_reflect::prost_types::{FileDescriptorProto, FileDescriptorSet};
use quote::quote;

use super::names::ident;
use crate::parse::OPTIONS_FILE;

/// No message or enum can have this name, whose words are not in camel case.
pub const FILES: &str = "FILE_DESCRIPTOR_SET";

/// `files` and their imports.
pub fn constant(mut files: Vec<FileDescriptor>) -> TokenStream {
    let mut all = BTreeMap::new();
    while let Some(file) = files.pop() {
        if all.insert(file.name().to_owned(), bare(&file)).is_none() {
            files.extend(file.dependencies().filter(|import| import.name() != OPTIONS_FILE));
        }
    }
    let (name, bytes) =
        (ident(FILES), Literal::byte_string(&FileDescriptorSet { file: all.into_values().collect() }.encode_to_vec()));
    quote!(const #name: &[u8] = #bytes;)
}

/// With no comments and no custom options, so our options file is not needed either.
fn bare(file: &FileDescriptor) -> FileDescriptorProto {
    let mut bare = FileDescriptorProto { source_code_info: None, ..file.file_descriptor_proto().clone() };
    if let Some(gone) = bare.dependency.iter().position(|name| name == OPTIONS_FILE) {
        bare.dependency.remove(gone);
        for indices in [&mut bare.public_dependency, &mut bare.weak_dependency] {
            indices.retain(|&index| index != gone as i32);
            indices.iter_mut().for_each(|index| *index -= i32::from(*index > gone as i32));
        }
    }
    bare
}
