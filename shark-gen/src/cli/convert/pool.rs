//! The schema's descriptors, changed so that every field knows whether it was set.
//!
//! proto3 would forget a `port: 0` that the file has, and conversion keeps the keys that are
//! present.

use prost_reflect::prost_types::field_descriptor_proto::{Label, Type};
use prost_reflect::prost_types::{DescriptorProto, FileDescriptorProto};
use prost_reflect::{DescriptorPool, MessageDescriptor};

use crate::cli::console::Failure;
use crate::cli::loaded::Loaded;
use crate::error::schema_problem;
use shark::__dynamic::text::whole_name;
use shark::__dynamic::tree::Path;
use shark::Problem;

pub struct Pool<'l> {
    pub loaded: &'l Loaded,
    pub root: MessageDescriptor,
    /// As the schema has declared them.
    pub declared: &'l DescriptorPool,
}

impl<'l> Pool<'l> {
    pub fn new(loaded: &'l Loaded) -> Result<Self, Failure> {
        let declared = &loaded
            .needing_proto("converting to or from protobuf")?
            .protos
            .pool;
        let mut pool = DescriptorPool::new();
        let added = pool.add_file_descriptor_protos(
            declared
                .file_descriptor_protos()
                .cloned()
                .map(with_presence),
        );
        let root = added
            .ok()
            .and_then(|()| pool.get_message_by_name(loaded.schema.name()));
        Ok(Self {
            loaded,
            declared,
            root: root.ok_or_else(|| schema_problem("the schema cannot be used to convert"))?,
        })
    }

    pub fn unknown_type(&self, path: &Path, url: &str) -> Problem {
        let message = format!("the schema has no type {}", whole_name(type_name(url)));
        self.unconvertible(path, message)
            .with_fix("add its file with another -s")
    }

    /// A problem at `path`, which is cut short where it enters a secret.
    pub fn unconvertible(&self, path: &Path, message: impl AsRef<str>) -> Problem {
        let schema = &self.loaded.schema;
        let is_secret = |length: &usize| {
            schema
                .resolve(&Path(path.0[..*length].to_vec()))
                .is_ok_and(|(_, ty)| ty.secret)
        };
        match (1..=path.0.len()).find(is_secret) {
            Some(length) => super::unconvertible(
                &Path(path.0[..length].to_vec()),
                "the secret cannot be converted",
            ),
            None => super::unconvertible(path, message),
        }
    }
}

fn with_presence(mut file: FileDescriptorProto) -> FileDescriptorProto {
    fn keep_packing(message: &mut DescriptorProto) {
        for field in &mut message.field {
            field.proto3_optional = None;
            if field.label() == Label::Repeated
                && !matches!(field.r#type(), Type::String | Type::Bytes | Type::Message)
            {
                field
                    .options
                    .get_or_insert_default()
                    .packed
                    .get_or_insert(true);
            }
        }
        for nested in &mut message.nested_type {
            keep_packing(nested);
        }
    }
    file.source_code_info = None;
    if file.syntax() == "proto3"
        && (file.package() != "google.protobuf" || file.name().ends_with("wrappers.proto"))
    {
        file.syntax = None;
        for message in &mut file.message_type {
            keep_packing(message);
        }
    }
    file
}

pub const TYPE_KEY: &str = "@type";
pub const BYTES_KEY: &str = "@bytes";

pub fn type_name(url: &str) -> &str {
    url.rsplit('/').next().unwrap_or(url)
}
