//! Checks and respells what each `Any` holds, where the schema has its type.

use super::{At, Inspector, Merged, Options, Scrutiny};
use crate::model::path::{Path, Step};
use crate::model::schema::{Kind, Schema, Type};
use crate::model::tree::{Node, Value};
use crate::model::types::Any;
use crate::read::Problems;
use crate::read::merge::{Dialect, Respeller, drop_unset};
use crate::read::sources::Source;

impl Merged<'_> {
    pub fn look_into_any(&mut self) {
        let Self { schema, sources, root, problems, .. } = self;
        Resolver { schema, sources, problems, path: Path::default() }.value(schema.root(), root);
    }
}

struct Resolver<'a> {
    schema: &'a Schema,
    sources: &'a [Source<'a>],
    problems: &'a mut Problems,
    path: Path,
}

impl Resolver<'_> {
    fn value(&mut self, ty: &Type, node: &mut Node<'_>) {
        if matches!(ty.kind, Kind::Any) {
            return self.any(node);
        }
        let children: Vec<_> = match &mut node.value {
            Value::List(items) => {
                items.iter_mut().enumerate().map(|(index, item)| (Step::Index(index), item)).collect()
            }
            Value::Table(entries) => {
                entries.iter_mut().map(|entry| (Step::Key(entry.key.to_string()), &mut entry.node)).collect()
            }
            _ => return,
        };
        for (step, child) in children {
            if let Some((step, ty)) = self.schema.step(ty, &step) {
                self.path.0.push(step);
                self.value(ty, child);
                self.path.0.pop();
            }
        }
    }

    fn any(&mut self, node: &mut Node<'_>) {
        let schema = self.schema;
        let name = node.entry(Any::TYPE_KEY).and_then(|entry| entry.node.as_str()?.rsplit('/').next());
        let id = schema.tables().iter().position(|table| Some(&*table.name) == name);
        let (Some(id), Value::Table(entries)) = (id, &mut node.value) else { return };
        let tag: Vec<_> = entries.extract_if(.., |entry| entry.key == Any::TYPE_KEY).collect();
        let ty = Kind::Table(id).into();
        Respeller { path: self.path.clone(), ..Respeller::new(schema, Dialect::Json, self.problems) }.run(&ty, node);
        drop_unset(schema, &ty, node);
        self.value(&ty, node);

        let options = Options { scrutiny: Scrutiny::Partial, ..Options::default() };
        let mut inspector = Inspector { schema, sources: self.sources, problems: self.problems, options };
        if At::with_path(&self.path.0, &At::root(node.span), &mut |at| inspector.value(&ty, node, at)) {
            let tidy = schema.tidy(&ty, node).detached(node.span);
            let unknown = node.entries().iter().filter(|entry| tidy.entry(&entry.key).is_none());
            node.value = Value::Table(tag.into_iter().chain(tidy.entries().iter().chain(unknown).cloned()).collect());
        } else if let Value::Table(entries) = &mut node.value {
            entries.extend(tag);
        }
    }
}
