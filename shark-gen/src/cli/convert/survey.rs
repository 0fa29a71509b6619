//! Finds what in a document will mean something else in another format.

use shark::__dynamic::schema::{Kind, Type};
use shark::__dynamic::text::HIDDEN;
use shark::__dynamic::tree::{Node, Path, Step};

use crate::cli::loaded::Loaded;
use crate::parse::has_presence;

/// More would only bury the first.
const MOST_LISTED: usize = 100;

pub struct Survey<'l> {
    loaded: &'l Loaded,
    path: Path,
    /// Those that unset a key.
    pub nulls: Vec<Path>,
    /// The absent fields that protobuf reads as zero, and Shark does not.
    pub absent: Vec<Path>,
    pub extensions: Vec<Path>,
}

impl<'l> Survey<'l> {
    pub fn new(loaded: &'l Loaded) -> Self {
        Self {
            loaded,
            path: Path::default(),
            nulls: Vec::new(),
            absent: Vec::new(),
            extensions: Vec::new(),
        }
    }

    pub fn value(&mut self, ty: &Type, node: &Node<'_>) {
        let Loaded { schema, proto, .. } = self.loaded;
        if node.is_null() && (ty.optional || !matches!(ty.kind, Kind::Free)) {
            self.nulls.push(self.path.clone());
            return;
        }
        if let (&Kind::Table(id), Some(proto)) = (&ty.kind, proto) {
            let is_extension = |key: &str| {
                schema
                    .table(id)
                    .any_field(key)
                    .is_some_and(|field| field.is_extension)
            };
            if let Some(entry) = node.entries().iter().find(|entry| is_extension(&entry.key)) {
                self.extensions.push(self.path.with_key(&entry.key));
            }
            let differs = proto.model.messages[id].fields().filter(|field| {
                !has_presence(&field.descriptor)
                    && (field.has_declared_value || field.spec.required)
            });
            let absent = differs
                .filter(|field| node.entry(&field.spec.key).is_none())
                .map(|field| self.path.with_key(&field.spec.key));
            let absent: Vec<_> = absent.take(MOST_LISTED - self.absent.len()).collect();
            self.absent.extend(absent);
        }
        let items = node
            .items()
            .iter()
            .enumerate()
            .map(|(index, item)| (Step::Index(index), item));
        for (step, part) in node
            .entries()
            .iter()
            .map(|entry| (Step::Key(entry.key.to_string()), &entry.node))
            .chain(items)
        {
            let Some((step, inner)) = schema.step(ty, &step) else {
                continue;
            };
            self.path
                .0
                .push(if ty.secret && matches!(ty.kind, Kind::Map(..)) {
                    Step::Key(HIDDEN.to_owned())
                } else {
                    step
                });
            self.value(inner, part);
            self.path.0.pop();
        }
    }
}
