//! Flattens a document into one row for each value.

use std::collections::HashSet;

use crate::model::path::{Path, Step};
use crate::model::schema::{Kind, Schema, Secrecy, Spelling, Type};
use crate::model::tree::{Node, Span, StepRef, Value};

#[derive(Clone)]
pub struct Row {
    pub path: String,
    /// As TOML, and in the clear.
    pub value: String,
    pub is_secret: bool,
    pub is_null: bool,
    /// Its type has null for a value.
    pub is_free: bool,
    /// Its meaning may depend on the folder of its file.
    #[cfg_attr(not(feature = "watch"), allow(dead_code))]
    pub may_be_relative_path: bool,
    pub span: Span,
}

/// The rows of all keys. Defaults are filled in, and have no span.
pub fn rows(schema: &Schema, root: &Node<'_>) -> Vec<Row> {
    flatten(schema, &schema.complete(schema.root(), root))
}

/// The rows of the keys that are set, with no defaults.
pub fn set_rows(schema: &Schema, root: &Node<'_>) -> Vec<Row> {
    flatten(schema, &schema.tidy(schema.root(), root))
}

fn flatten(schema: &Schema, root: &Node<'_>) -> Vec<Row> {
    let mut flattener = Flattener {
        schema,
        path: Path::default(),
        rows: Vec::new(),
    };
    flattener.value(Some(schema.root()), root, Secrecy::Open);
    // A YAML alias shows its anchor's value under another key.
    let secrets: HashSet<_> = flattener
        .rows
        .iter()
        .filter(|row| row.is_secret)
        .map(|row| row.span)
        .collect();
    for row in &mut flattener.rows {
        row.is_secret |= row.span.start < row.span.end && secrets.contains(&row.span);
    }
    flattener.rows
}

struct Flattener<'s> {
    schema: &'s Schema,
    path: Path,
    rows: Vec<Row>,
}

impl Flattener<'_> {
    fn value(&mut self, ty: Option<&Type>, node: &Node<'_>, outer: Secrecy) {
        let schema = self.schema;
        let secrecy = schema.secrecy(outer, ty, node);
        let parts = schema.parts(ty, node);
        let ty = parts.ty;
        let secrecy = schema.secrecy(secrecy, ty, node);
        let has_secret_keys =
            matches!(ty, Some(Type { kind: Kind::Map(key, _), .. }) if key.secret);
        // Such a value gets one hidden row, since even its keys must not be shown.
        let is_whole = secrecy == Secrecy::Secret
            || has_secret_keys
            || node
                .entries()
                .iter()
                .any(|entry| schema.hides_key(Secrecy::Open, &entry.key, false))
            || (secrecy == Secrecy::Veiled && ty.is_some_and(|ty| matches!(ty.kind, Kind::Any)));
        let is_plain = |item: &Node<'_>| {
            let is_like_the_list = schema.secrecy(secrecy, ty.and_then(Type::element).or(ty), item)
                == secrecy
                || ty.is_some_and(|ty| schema.is_secret(ty) || ty.element().is_none());
            !item.has_parts()
                && item.span.source == node.span.source
                && !item.span.is_secret()
                && is_like_the_list
        };
        // What is inside a free-form value is free-form too.
        let free = ty.filter(|ty| matches!(ty.kind, Kind::Free | Kind::Any | Kind::Opaque));
        let has_rows_inside = match &node.value {
            Value::Table(entries) => !entries.is_empty() || self.path.0.is_empty(),
            Value::List(items) => !items.iter().all(is_plain),
            _ => false,
        };
        if has_rows_inside && !is_whole {
            for (step, part) in node.parts() {
                let secrecy = match step {
                    StepRef::Key(key) => {
                        schema.secrecy_under(secrecy, key, parts.field(key).is_some())
                    }
                    StepRef::Index(_) => secrecy,
                };
                self.path.0.push(step.to_step());
                self.value(free.or_else(|| parts.type_at(step)), part, secrecy);
                self.path.0.pop();
            }
            return;
        }
        let holds_secret = !node.is_table() && ty.is_some_and(|ty| schema.is_secret(ty));
        let is_secret = is_whole || holds_secret || secrecy != Secrecy::Open;
        let is_path = |ty: &Type| {
            ty.spelling == Spelling::Path || matches!(ty.kind, Kind::Opaque | Kind::Any)
        };
        let may_be_path = is_whole || ty.is_none_or(|ty| is_path(ty.element().unwrap_or(ty)));
        let is_relative = |part: &Node<'_>| {
            part.as_str()
                .is_some_and(|text| std::path::Path::new(text).is_relative())
        };
        self.rows.push(Row {
            path: self.path.to_string(),
            value: node.to_inline(),
            is_secret,
            is_null: node.is_null(),
            is_free: free.is_some() || matches!(self.path.0.last(), Some(Step::Index(_))),
            may_be_relative_path: may_be_path && node.any(&is_relative),
            span: node.span,
        });
    }
}
