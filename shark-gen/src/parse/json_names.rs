//! proto2 lets two fields have one JSON name, such as `max_age` and `maxAge`. prost-reflect does not.

use std::collections::HashSet;

use prost_reflect::prost_types::{DescriptorProto, FileDescriptorProto};
use shark::__dynamic::text::lower_camel_case;

/// `file` with a JSON name of its own for every field, or `None` if it needs no change.
pub fn made_distinct(file: &FileDescriptorProto) -> Option<FileDescriptorProto> {
    (file.syntax() != "proto3" && file.message_type.iter().any(has_clash)).then(|| {
        let mut file = file.clone();
        file.message_type.iter_mut().for_each(resolve);
        file
    })
}

fn json_names(message: &DescriptorProto) -> impl Iterator<Item = String> {
    message.field.iter().map(|field| field.json_name.clone().unwrap_or_else(|| lower_camel_case(field.name())))
}

fn has_clash(message: &DescriptorProto) -> bool {
    json_names(message).collect::<HashSet<_>>().len() < message.field.len() || message.nested_type.iter().any(has_clash)
}

/// Each field in a clash goes by its own name.
fn resolve(message: &mut DescriptorProto) {
    let names: Vec<_> = json_names(message).collect();
    for (field, name) in message.field.iter_mut().zip(&names) {
        if names.iter().filter(|other| *other == name).count() > 1 {
            field.json_name = field.name.clone();
        }
    }
    message.nested_type.iter_mut().for_each(resolve);
}
