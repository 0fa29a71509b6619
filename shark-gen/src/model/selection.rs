//! Decides which files' types are part of the model.

use std::collections::BTreeMap;

use prost_reflect::{EnumDescriptor, FileDescriptor, Kind, MessageDescriptor};

use super::Wanted;
use super::types::is_mapped;
use crate::parse::{OPTIONS_FILE, Protos};

/// The listed files and their imports, by name. An import that only defines options is left out
/// unless a field or a method uses one of its types.
pub fn files(protos: &Protos, wanted: Wanted) -> Vec<FileDescriptor> {
    let mut selected = BTreeMap::new();
    let mut pending: Vec<_> = protos
        .listed
        .iter()
        .filter_map(|name| protos.pool.get_file_by_name(name))
        .collect();
    pending.retain(|file| file.name() != OPTIONS_FILE);
    while let Some(file) = pending.pop() {
        if selected
            .insert(file.name().to_owned(), file.clone())
            .is_none()
        {
            pending.extend(
                file.dependencies()
                    .filter(|import| !defines_options(import)),
            );
            for message in messages(&file) {
                pending.extend(
                    message
                        .fields()
                        .filter_map(|field| home_of_type(field.kind())),
                );
                if wanted.extensions {
                    pending.extend(
                        message
                            .extensions()
                            .filter_map(|extension| home_of_type(extension.kind())),
                    );
                }
            }
            if wanted.services {
                let methods = file
                    .services()
                    .flat_map(|service| service.methods().collect::<Vec<_>>());
                let payloads = methods.flat_map(|method| [method.input(), method.output()]);
                pending.extend(
                    payloads
                        .filter(|message| !is_mapped(message))
                        .map(|message| message.parent_file()),
                );
            }
        }
    }
    selected.into_values().collect()
}

fn defines_options(file: &FileDescriptor) -> bool {
    file.package_name().starts_with("google.protobuf")
        || file
            .extensions()
            .any(|extension| extension.containing_message().package_name() == "google.protobuf")
}

fn home_of_type(kind: Kind) -> Option<FileDescriptor> {
    match kind {
        Kind::Message(entry) if entry.is_map_entry() => {
            home_of_type(entry.map_entry_value_field().kind())
        }
        Kind::Message(message) if is_mapped(&message) => None,
        Kind::Message(message) => Some(message.parent_file()),
        Kind::Enum(enumeration) => Some(enumeration.parent_file()),
        Kind::Double
        | Kind::Float
        | Kind::Int32
        | Kind::Int64
        | Kind::Uint32
        | Kind::Uint64
        | Kind::Sint32
        | Kind::Sint64
        | Kind::Fixed32
        | Kind::Fixed64
        | Kind::Sfixed32
        | Kind::Sfixed64
        | Kind::Bool
        | Kind::String
        | Kind::Bytes => None,
    }
}

/// The messages that become structs, each before those nested in it.
pub fn messages(file: &FileDescriptor) -> Vec<MessageDescriptor> {
    fn add(message: MessageDescriptor, all: &mut Vec<MessageDescriptor>) {
        if !message.is_map_entry() && !is_mapped(&message) {
            all.push(message.clone());
            for child in message.child_messages() {
                add(child, all);
            }
        }
    }
    let mut all = Vec::new();
    for message in file.messages() {
        add(message, &mut all);
    }
    all
}

pub fn enums(file: &FileDescriptor) -> Vec<EnumDescriptor> {
    let nested = messages(file)
        .into_iter()
        .flat_map(|message| message.child_enums().collect::<Vec<_>>());
    file.enums().chain(nested).collect()
}
