//! What a YAML value means depends on the type of its key, as it does in serde_yaml.

use crate::model::error::{Problem, ProblemKind};
use crate::model::schema::{Kind, Schema, Selector, Table, Type};
use crate::model::tree::{Mark, Node, Value};
use crate::read::Problems;

/// Reads a bare scalar as it is `written` where text is wanted, and a tag as the name of a variant.
pub fn read_by_type(schema: &Schema, ty: &Type, node: &mut Node<'_>, written: &str) {
    // An anchor or a tag may come before the scalar. No number has a space, so the last word is the
    // scalar.
    let written = written.split_whitespace().next_back().unwrap_or_default();
    let forms = if let Kind::Either(id) = ty.kind {
        schema.alternatives(id)
    } else {
        std::slice::from_ref(ty)
    };
    let is_name = |name: &str| {
        forms.iter().any(|form| {
            let Kind::Enum(id) = form.kind else {
                return false;
            };
            schema.enumeration(id).find(name).is_some()
        })
    };
    let is_text = match &mut node.value {
        Value::Bool(_) | Value::Number(_) if ty.is_lenient() || written.is_empty() => false,
        Value::Bool(_) | Value::Number(_) if matches!(ty.kind, Kind::Either(_)) => {
            is_name(written) && !schema.admits(ty, node)
        }
        Value::Bool(_) | Value::Number(_) => {
            matches!(ty.kind, Kind::String | Kind::Parsed(_)) || is_name(written)
        }
        Value::Null => !ty.optional && is_name(written),
        Value::Table(entries) => {
            if let [tag] = entries.as_mut_slice()
                && tag.mark == Mark::Tag
            {
                if tag.node.is_null() && is_name(&tag.key) {
                    node.value = Value::Text(tag.key.clone());
                } else if forms.iter().any(|form| {
                    schema
                        .table_of(form)
                        .is_some_and(|table| has_variant(table, &tag.key))
                }) {
                    tag.mark = Mark::Plain;
                    // A null would unset the variant, where its content is what is missing.
                    if tag.node.is_null() {
                        tag.node = Node::empty_table(tag.node.span);
                    }
                }
            }
            false
        }
        _ => false,
    };
    if is_text {
        node.value = Value::Text(written.to_owned().into());
    }
}

fn has_variant(table: &Table, name: &str) -> bool {
    let arm = table.any_field(name).and_then(|field| field.arm);
    arm.is_some()
        && table
            .choices
            .iter()
            .any(|choice| choice.selector == Selector::OneOf)
}

/// Takes out the keys, such as `x-defaults`, that are there only to hold anchors.
pub fn drop_anchor_holders(table: Option<&Table>, root: &mut Node<'_>) {
    let (Some(table), Value::Table(entries)) = (table, &mut root.value) else {
        return;
    };
    if !table.rest.is_empty() {
        return;
    }
    entries.retain(|entry| {
        let is_holder = entry.mark == Mark::Anchored
            && (entry.key.starts_with("x-") || entry.key.starts_with('.'));
        !is_holder || table.any_field(&entry.key).is_some()
    });
}

/// Reports each tag that has named no variant. It may be another program's, as `!include` is.
pub fn refuse_tags(node: &mut Node<'_>, problems: &mut Problems) {
    if node
        .entries()
        .first()
        .is_some_and(|entry| entry.mark == Mark::Tag)
    {
        let problem = Problem::new(ProblemKind::Syntax, "this YAML tag is not supported");
        problems.error(node.span, || {
            problem.with_fix("a tag can only name a variant of an enum that has no key for its tag")
        });
        node.value = Value::Gap;
    }
    for (_, part) in node.parts_mut() {
        refuse_tags(part, problems);
    }
}
