//! A checker's rules, tied to a path of a schema.

use super::Checker;
use super::checkers::{Needs, Part};
use crate::model::error::{Problem, ProblemKind};
use crate::model::path::{Path, Step};
use crate::model::rules::Rule;
use crate::model::schema::{Kind, Schema, Type};
use crate::model::tree::{Node, Value};
use crate::read::verify::{At, Inspector, is_readable};

pub struct BoundRule<'c> {
    path: Path,
    rule: &'c Rule,
}

impl Checker {
    pub(crate) fn bind<'c>(
        &'c self,
        schema: &Schema,
        path: &str,
    ) -> Result<Vec<BoundRule<'c>>, Problem> {
        let misfit = |why: String| {
            Problem::new(
                ProblemKind::Schema,
                format!("the checker for '{path}' does not fit: {why}"),
            )
        };
        let (base, _) = Path::parse(path)
            .and_then(|path| schema.resolve(&path))
            .map_err(misfit)?;
        let mut rules = Vec::new();
        for Part { depth, rule, needs } in &self.0 {
            let mut path = base.clone();
            for _ in 0..*depth {
                path.0.push(Step::Each);
            }
            let (_, ty) = schema.resolve(&path).map_err(misfit)?;
            if let Some(wanted) = needs.unmet_by(schema, ty) {
                return Err(misfit(format!(
                    "{wanted}, but this is {}",
                    name(schema, ty)
                )));
            }
            if let Some(rule) = rule {
                schema.check_fit(rule, ty).map_err(misfit)?;
                rules.push(BoundRule { path, rule });
            }
        }
        Ok(rules)
    }
}

impl Needs {
    fn unmet_by(self, schema: &Schema, ty: &Type) -> Option<String> {
        match self {
            Self::String if !matches!(ty.kind, Kind::String) => {
                Some("Text checks a string".to_owned())
            }
            Self::Collection if ty.element().is_none() => {
                Some("Repeated checks a list or a map".to_owned())
            }
            Self::Like(takes) if !can_read(takes(), takes().root(), schema, ty) => Some(format!(
                "the closure takes {}",
                name(takes(), takes().root())
            )),
            _ => None,
        }
    }
}

fn name(schema: &Schema, ty: &Type) -> String {
    match schema.table_of(ty) {
        Some(table) => table.name.to_string(),
        None => schema.type_name(ty),
    }
}

/// Whether a closure that takes `wanted` of its schema can be given a value of `ty`.
fn can_read(takes: &Schema, wanted: &Type, schema: &Schema, ty: &Type) -> bool {
    use Kind::{
        Bytes, Duration, Either, Enum, F32, F64, Free, Int, List, Map, Opaque, Parsed, String,
        Table,
    };
    match (&wanted.kind, &ty.kind) {
        _ if wanted.reader.is_some() || ty.reader.is_some() => true,
        (Free | Opaque | Either(_), _) | (_, Free | Opaque | Either(_)) => true,
        (F32 | F64, Int(_) | F32 | F64) | (String, Enum(_) | Parsed(_) | Bytes | Duration) => true,
        (List(wanted), List(item)) | (Map(_, wanted), Map(_, item)) => {
            can_read(takes, wanted, schema, item)
        }
        (Table(a), Table(b)) => {
            let table = schema.table(*b);
            takes
                .table(*a)
                .fields
                .iter()
                .all(|field| table.any_field(&field.key).is_some())
        }
        (wanted, kind) => std::mem::discriminant(wanted) == std::mem::discriminant(kind),
    }
}

impl BoundRule<'_> {
    pub fn apply(&self, inspector: &mut Inspector<'_>, root: &Node<'_>) {
        let schema = inspector.schema;
        self.descend(
            inspector,
            &self.path.0,
            schema.root(),
            root,
            &At::root(root.span),
        );
    }

    fn descend(
        &self,
        inspector: &mut Inspector<'_>,
        steps: &[Step],
        ty: &Type,
        node: &Node<'_>,
        at: &At<'_>,
    ) {
        let schema = inspector.schema;
        let at = &at.holding(schema, ty, node);
        let Some((step, rest)) = steps.split_first() else {
            let needs_rust_value = matches!(self.rule, Rule::Custom(..) | Rule::Unique);
            if schema.admits(ty, node) {
                let well_formed = needs_rust_value && is_readable(schema, ty, node);
                inspector.rule(self.rule, ty, node, well_formed, at);
            }
            return;
        };
        let ty = schema.narrow(ty, node);
        if let Some(table) = schema.table_of(ty)
            && let Some(as_table) = table.from_list(schema, node)
        {
            self.descend(inspector, steps, ty, &as_table, at);
            return;
        }
        match (step, &node.value, schema.table_of(ty)) {
            (Step::Key(key), Value::Table(entries), Some(table)) => {
                let selection = table.select(schema, entries);
                let default = table
                    .position(key, &selection)
                    .and_then(|at| table.fields[at].default.evaluate());
                match (table.type_of(key, &selection), node.entry(key), default) {
                    (Some(ty), Some(entry), _) => {
                        self.descend(inspector, rest, ty, &entry.node, &at.field(entry))
                    }
                    (Some(ty), None, Some(default)) => {
                        self.descend(inspector, rest, ty, &default, &at.default_of(key))
                    }
                    _ => {}
                }
            }
            (_, Value::Table(entries), None) if let Kind::Map(_, ty) = &ty.kind => {
                let is_named = |key: &str| matches!(step, Step::Key(name) if name == key);
                for entry in entries {
                    if *step == Step::Each || is_named(&entry.key) {
                        self.descend(inspector, rest, ty, &entry.node, &at.entry(entry));
                    }
                }
            }
            (_, Value::List(items), _) => {
                for (index, item) in items.iter().enumerate() {
                    let is_meant = *step == Step::Each || *step == Step::Index(index);
                    if is_meant && let Some(ty) = ty.item(index) {
                        self.descend(inspector, rest, ty, item, &at.index(index, item.span));
                    }
                }
            }
            _ => {}
        }
    }
}
