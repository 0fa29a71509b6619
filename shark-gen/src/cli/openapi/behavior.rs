//! What `google.api.field_behavior` says of a field.

use prost_reflect::FieldDescriptor;

use crate::parse::Options;

/// With the numbers that the option's enum has.
#[derive(Clone, Copy)]
pub enum Behavior {
    Required = 2,
    OutputOnly = 3,
    InputOnly = 4,
    Immutable = 5,
}

impl Behavior {
    pub fn is_of(self, field: &FieldDescriptor) -> bool {
        let given = Options::new(field.options()).extension_list("google.api.field_behavior");
        given
            .iter()
            .any(|value| value.as_enum_number() == Some(self as i32))
    }
}
