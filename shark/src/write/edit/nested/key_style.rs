//! Spells new keys in lowerCamel case, in a file that has its keys so.

use crate::model::path::{Path, Step};
use crate::model::schema::{Schema, Type};
use crate::model::tree::{Node, StepRef, Value};
use crate::model::wording::lower_camel_case;

/// `before` is the file's tree, in which an entry knows how its key is written.
pub fn follow(schema: &Schema, before: &Node<'_>, values: &mut [(Path, Node<'static>)]) {
    let has_camel_key = |node: &Node<'_>| {
        node.entries()
            .iter()
            .any(|entry| entry.alias.as_deref() == Some(&lower_camel_case(&entry.key)))
    };
    if !before.any(&has_camel_key) {
        return;
    }
    for (path, value) in values {
        let mut ty = Some(schema.root());
        let mut old = Some(before);
        for step in &mut path.0 {
            let parts = schema.parts(ty, old.unwrap_or(&Node::GAP));
            old = old.and_then(|old| old.find(std::slice::from_ref(step)));
            ty = match step {
                Step::Key(key) => parts.type_at(StepRef::Key(key)),
                _ => parts.ty.and_then(Type::element),
            };
            // A key that the file has already keeps its spelling.
            if old.is_none()
                && let Step::Key(key) = step
                && let Some(field) = parts.field(key)
            {
                *key = field.json_key().into_owned();
            }
        }
        respell(schema, ty, value);
    }
}

fn respell(schema: &Schema, ty: Option<&Type>, node: &mut Node<'static>) {
    let parts = schema.parts(ty, node);
    for (step, part) in node.parts_mut() {
        respell(schema, parts.type_at(step), part);
    }
    let Value::Table(entries) = &mut node.value else {
        return;
    };
    for entry in entries {
        if let Some(field) = parts.field(&entry.key) {
            entry.key = field.json_key().into_owned().into();
        }
    }
}
