//! Gives a nested message the defaults of its fields, as protoc-gen-go-flags's `SetDefaults` does.

use shark::__dynamic::schema::{Kind, Preset, must_be_set};
use shark::__dynamic::tree::{Entry, Node, Span, Value};
use shark::Schema;

use super::{Field, Member, Message};

pub fn add_defaults(messages: &mut [Message], shapes: &Schema) {
    // An inner message may get its first default in one round, and so give one to the outer in the
    // next.
    loop {
        let mut found = Vec::new();
        for (id, message) in messages.iter().enumerate() {
            for (position, member) in message.members.iter().enumerate() {
                if let Member::Field(field) = member
                    && let Some(default) = default(field, messages, shapes)
                    && field
                        .spec
                        .default
                        .get()
                        .is_none_or(|old| old.to_inline() != default.to_inline())
                {
                    found.push((id, position, default));
                }
            }
        }
        if found.is_empty() {
            return;
        }
        for (id, position, default) in found {
            if let Member::Field(field) = &mut messages[id].members[position] {
                (field.spec.default, field.has_declared_value) = (Preset::fixed(default), true);
            }
        }
    }
}

/// `None` unless the inner message has a default to give, and is valid with nothing set.
fn default(field: &Field, messages: &[Message], shapes: &Schema) -> Option<Node<'static>> {
    let Kind::Table(id) = field.spec.ty.kind else {
        return None;
    };
    let inner = &messages[id];
    let is_demanding = |member: &Member| match member {
        Member::Field(field) => must_be_set(shapes, &field.spec),
        Member::Oneof(oneof) => oneof.required,
    };
    if !field.is_nested
        || !field.spec.ty.optional
        || field.is_boxed
        || !inner.fields().any(|field| field.has_declared_value)
        || inner.members.iter().any(is_demanding)
    {
        return None;
    }
    let entry = |field: &Field| {
        Some(Entry::new(
            field.spec.key.clone(),
            Span::NONE,
            field.spec.default.get()?.clone(),
        ))
    };
    Some(Value::Table(inner.fields().filter_map(entry).collect()).into())
}
