//! proto2 lets two fields have one JSON name, such as `max_age` and `maxAge`. prost-reflect does
//! not.

use std::collections::HashSet;

use prost_reflect::prost_types::{DescriptorProto, FileDescriptorProto};
use shark::__dynamic::text::lower_camel_case;

use super::walk;

/// Gives every field a JSON name of its own.
pub fn make_distinct(file: &mut FileDescriptorProto) {
    if file.syntax() != "proto3" {
        walk::messages(file, &mut |_, message| resolve(message));
    }
}

fn json_names(message: &DescriptorProto) -> impl Iterator<Item = String> {
    message.field.iter().map(|field| {
        field
            .json_name
            .clone()
            .unwrap_or_else(|| lower_camel_case(field.name()))
    })
}

/// Each field in a clash goes by its own name.
fn resolve(message: &mut DescriptorProto) {
    let names: Vec<_> = json_names(message).collect();
    if names.iter().collect::<HashSet<_>>().len() == names.len() {
        return;
    }
    for (field, name) in message.field.iter_mut().zip(&names) {
        if names.iter().filter(|other| *other == name).count() > 1 {
            field.json_name = field.name.clone();
        }
    }
}
