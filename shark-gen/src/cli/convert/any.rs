//! Checks and respells what each `Any` holds, where the schemas given have its type.

use shark::__private::{
    At, Dialect, Inspector, Kind, Merged, Node, Options, Path, Problems, Scrutiny, Source, Step, Type, Value,
    drop_unset, respell_value,
};

use crate::cli::loaded::Loaded;

pub const TYPE_KEY: &str = "@type";

pub fn type_name(url: &str) -> &str {
    url.rsplit('/').next().unwrap_or(url)
}

pub fn resolve(loaded: &Loaded, merged: &mut Merged<'_>) {
    let mut resolver =
        Resolver { loaded, sources: merged.sources, problems: &mut merged.problems, path: Path::default() };
    resolver.value(loaded.schema.root(), &mut merged.root);
}

struct Resolver<'a> {
    loaded: &'a Loaded,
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
            if let Some((step, ty)) = self.loaded.schema.step(ty, &step) {
                self.path.0.push(step);
                self.value(ty, child);
                self.path.0.pop();
            }
        }
    }

    fn any(&mut self, node: &mut Node<'_>) {
        let schema = &self.loaded.schema;
        let id = node.entry(TYPE_KEY).and_then(|entry| self.loaded.model.find(type_name(entry.node.as_str()?)));
        let (Some(id), Value::Table(entries)) = (id, &mut node.value) else { return };
        let tag: Vec<_> = entries.extract_if(.., |entry| entry.key == TYPE_KEY).collect();
        let ty = Kind::Table(id).into();
        respell_value(schema, &ty, self.path.clone(), node, Dialect::Json, self.problems);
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
