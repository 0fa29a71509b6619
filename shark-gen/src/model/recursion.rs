//! Finds the messages that contain themselves.

use shark::__dynamic::schema::Kind;

use super::context::Context;
use super::{Field, Member, Message};

/// Boxes each optional field that leads back to its message, and makes a required one an `Option`
/// if no value could end. A list or a map is on the heap already.
pub fn resolve(messages: &mut [Message], context: &mut Context<'_>) {
    let edges = |keep: fn(&Member, &Field) -> bool| -> Vec<Vec<usize>> {
        let of = |message: &Message| {
            let fields = message.members.iter().flat_map(|member| {
                member
                    .fields()
                    .iter()
                    .filter(move |field| keep(member, field))
            });
            fields.filter_map(target).collect()
        };
        messages.iter().map(of).collect()
    };
    let inline = edges(|_, _| true);
    let mandatory = edges(|member, field| matches!(member, Member::Field(_)) && !field.is_option);

    for (id, message) in messages.iter_mut().enumerate() {
        for member in &mut message.members {
            let (fields, in_oneof) = match member {
                Member::Field(field) => (std::slice::from_mut(&mut **field), false),
                Member::Oneof(oneof) => (oneof.fields.as_mut_slice(), true),
            };
            for field in fields {
                let Some(target) = target(field) else {
                    continue;
                };
                if in_oneof || field.is_option {
                    field.is_boxed = reaches(&inline, target, id);
                } else if reaches(&mandatory, target, id) {
                    (
                        field.is_option,
                        field.is_boxed,
                        field.spec.ty.required_by_rule,
                    ) = (true, true, true);
                    let name = message.descriptor.name();
                    let problem = format!(
                        "it is required and leads back to '{name}', so no config could end; \
                         make it optional"
                    );
                    context.message = Some(id);
                    context.field_warning(&field.descriptor, &[], problem);
                }
            }
        }
    }
}

fn target(field: &Field) -> Option<usize> {
    if let Kind::Table(id) = field.spec.ty.kind {
        Some(id)
    } else {
        None
    }
}

fn reaches(edges: &[Vec<usize>], from: usize, to: usize) -> bool {
    let mut seen = vec![false; edges.len()];
    let mut pending = vec![from];
    while let Some(id) = pending.pop() {
        if id == to {
            return true;
        }
        if !std::mem::replace(&mut seen[id], true) {
            pending.extend(&edges[id]);
        }
    }
    false
}
