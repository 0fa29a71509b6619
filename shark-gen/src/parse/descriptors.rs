//! Takes descriptors that protoc or buf has made. They stay encoded, because prost's own structs
//! drop custom options.

use std::collections::BTreeMap;
use std::path::Path;

use prost::Message;
use prost_reflect::prost_types::{DescriptorProto, FieldDescriptorProto, FileDescriptorProto};
use prost_reflect::{DynamicMessage, ReflectMessage, Value};
use protox::file::File;
use shark::__dynamic::text::{DEFAULT_MAX_SIZE, read_file};

use super::editions::{self, Declared, Features};
use super::{json_names, walk};
use crate::error::Error;

/// Encoded `FileDescriptorProto`s, by the names of their files.
pub type Encoded = BTreeMap<String, Vec<u8>>;

#[derive(Message)]
struct Set {
    #[prost(bytes = "vec", repeated, tag = "1")]
    files: Vec<Vec<u8>>,
}

/// What prost's descriptors are too old to have, here and below.
#[derive(Message)]
struct NewerFile {
    #[prost(string, tag = "1")]
    name: String,
    #[prost(string, repeated, tag = "3")]
    imports: Vec<String>,
    #[prost(message, optional, tag = "8")]
    options: Option<NewerOptions>,
    #[prost(int32, tag = "14")]
    edition: i32,
    #[prost(string, repeated, tag = "15")]
    option_imports: Vec<String>,
}

#[derive(Message)]
struct NewerOptions {
    #[prost(message, optional, tag = "21")]
    of_field: Option<Features>,
    #[prost(message, optional, tag = "50")]
    of_file: Option<Features>,
}

/// Goes by the extension, or else by the content.
pub fn is_set(path: &Path) -> bool {
    let extension = path
        .extension()
        .and_then(|extension| extension.to_str())
        .unwrap_or_default();
    ["binpb", "pb", "bin", "desc", "protoset", "fds"]
        .contains(&extension.to_ascii_lowercase().as_str())
        || (path.is_file()
            && read_file(path, DEFAULT_MAX_SIZE).is_ok_and(|bytes| has_only_files(&bytes)))
}

fn has_only_files(bytes: &[u8]) -> bool {
    let is_file = |bytes: &Vec<u8>| {
        NewerFile::decode(bytes.as_slice()).is_ok_and(|file| !file.name.is_empty())
    };
    Set::decode(bytes).is_ok_and(|set| !set.files.is_empty() && set.files.iter().all(is_file))
}

/// Adds the files of a `FileDescriptorSet`, and gives the names of those that no other imports.
pub fn read_set(path: &Path, all: &mut Encoded) -> Result<Vec<String>, Error> {
    let invalid = |why: &dyn std::fmt::Display| {
        Error::io(path, format_args!("this is not a descriptor set: {why}"))
    };
    let set = Set::decode(read_file(path, DEFAULT_MAX_SIZE)?.as_slice())
        .map_err(|error| invalid(&error))?;
    let mut names = Vec::new();
    let mut imported = Vec::new();
    for bytes in set.files {
        let file = NewerFile::decode(bytes.as_slice()).map_err(|error| invalid(&error))?;
        imported.extend(file.imports.into_iter().chain(file.option_imports));
        names.push(file.name.clone());
        all.insert(file.name, bytes);
    }
    names.retain(|name| !imported.contains(name));
    if names.is_empty() {
        Err(invalid(&"it has no files"))
    } else {
        Ok(names)
    }
}

#[cfg(feature = "cli")]
pub fn by_name(files: Vec<Vec<u8>>) -> Encoded {
    files
        .into_iter()
        .map(|bytes| {
            (
                NewerFile::decode(bytes.as_slice()).unwrap_or_default().name,
                bytes,
            )
        })
        .collect()
}

/// The file as prost-reflect can take it.
pub fn open(bytes: &[u8]) -> Result<File, String> {
    let decode = || {
        Ok((
            FileDescriptorProto::decode(bytes)?,
            NewerFile::decode(bytes)?,
        ))
    };
    let (mut file, newer) = decode().map_err(|error: prost::DecodeError| error.to_string())?;
    let mut whole =
        DynamicMessage::decode(file.descriptor(), bytes).map_err(|error| error.to_string())?;
    match file.syntax() {
        "" | "proto2" | "proto3" => {}
        "editions"
            if editions::KNOWN
                .iter()
                .any(|&(_, number)| number == newer.edition) =>
        {
            let mut declared = Declared::from_iter(
                newer
                    .options
                    .and_then(|options| Some((String::new(), options.of_file?))),
            );
            pairs(
                &walk::package_scope(&file),
                &file.message_type,
                &mut whole,
                "message_type",
                &mut |name, _, field| {
                    let options = field
                        .get_field_by_name("options")
                        .and_then(|options| Some(options.as_message()?.encode_to_vec()));
                    let features = options.and_then(|options| {
                        NewerOptions::decode(options.as_slice()).ok()?.of_field
                    });
                    declared.extend(features.map(|features| (name, features)));
                },
            );
            editions::lower(&mut file, &declared);
            whole.clear_field_by_name("syntax");
            let imports = file
                .dependency
                .iter()
                .cloned()
                .chain(newer.option_imports)
                .map(Value::String);
            let _ = whole.try_set_field_by_name("dependency", Value::List(imports.collect()));
        }
        _ => return Err("its syntax or edition is not one that Shark knows".to_owned()),
    }
    json_names::make_distinct(&mut file);
    pairs(
        "",
        &file.message_type,
        &mut whole,
        "message_type",
        &mut |_, from, to| copy_field(from, to),
    );
    File::decode_file_descriptor_proto(whole.encode_to_vec().as_slice())
        .map_err(|error| error.to_string())
}

fn children<'m>(
    parent: &'m mut DynamicMessage,
    name: &str,
) -> impl Iterator<Item = &'m mut DynamicMessage> + use<'m> {
    let list = parent
        .get_field_by_name_mut(name)
        .and_then(Value::as_list_mut);
    list.into_iter().flatten().filter_map(Value::as_message_mut)
}

/// Visits each field, with its full name, in both forms. `messages` are what `parent` has in its
/// `list`.
fn pairs(
    scope: &str,
    messages: &[DescriptorProto],
    parent: &mut DynamicMessage,
    list: &str,
    visit: &mut dyn FnMut(String, &FieldDescriptorProto, &mut DynamicMessage),
) {
    for (message, whole) in messages.iter().zip(children(parent, list)) {
        let scope = format!("{scope}.{}", message.name());
        for (field, whole) in message.field.iter().zip(children(whole, "field")) {
            visit(format!("{scope}.{}", field.name()), field, whole);
        }
        pairs(&scope, &message.nested_type, whole, "nested_type", visit);
    }
}

fn copy_field(from: &FieldDescriptorProto, to: &mut DynamicMessage) {
    // Merging keeps the options that `from` has lost, and would double a list among those that it
    // has not.
    let packed = from.options.as_ref().and_then(|options| options.packed);
    let options = packed.map(|packed| prost_reflect::prost_types::FieldOptions {
        packed: Some(packed),
        ..Default::default()
    });
    let _ = to.merge(
        FieldDescriptorProto {
            options,
            ..from.clone()
        }
        .encode_to_vec()
        .as_slice(),
    );
}
