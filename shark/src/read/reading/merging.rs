//! Parses what has been read, and lays each layer over the last.

use super::{Reading, Step};
use crate::model::describe::Loadable;
use crate::model::error::{Location, MAX_PROBLEMS, Problem, ProblemKind, Result};
use crate::model::schema::{Defaults, Schema};
use crate::model::tree::{Node, Span, Value};
use crate::read::Problems;
use crate::read::merge::{
    Assigner, Dialect, Interpolator, Merger, Nulls, Respeller, drop_nulls, prepare_nulls, section,
};
use crate::read::parse::Parsed;
use crate::read::sources::{Format, Source};
use crate::read::verify::{Merged, read_value};

impl Reading<'_> {
    pub fn merge<'a>(&'a self, schema: &'a Schema) -> Merged<'a> {
        self.merge_observed(schema, Nulls::Unset, &mut |_| {})
    }

    /// Gives the config that `merged` is. If the derives alone do not show it to be good, foreign
    /// types are asked what they read.
    pub fn load<'a, T: Loadable>(&'a self, merged: &mut Merged<'a>) -> Result<T> {
        let _folders = merged.lend_folders();
        let mut read = read_value(&self.plan.section);
        let mut attempt = merged.attempt(&mut read);
        // What the text format means depends on every type.
        let needs_types = self
            .sources
            .iter()
            .any(|source| source.format == Some(Format::Textproto));
        if !merged.schema.is_whole() && (needs_types || !merged.is_settled(self.plan, &mut attempt))
        {
            attempt = merged.retry(self.merge(self.plan.schema::<T>()), attempt, &mut read);
        }
        let (value, _) = merged.conclude(self.plan, attempt)?;
        Ok(value)
    }

    /// `observe` sees the result of each layer, with its nulls.
    pub fn merge_observed<'a>(
        &'a self,
        schema: &'a Schema,
        nulls: Nulls,
        observe: &mut dyn FnMut(&Node<'a>),
    ) -> Merged<'a> {
        let mut merged = Merged::new(
            schema,
            &self.sources,
            Node::empty_table(Span::NONE),
            Problems::default(),
        );
        merged.problems.extend(self.errors.iter().cloned());
        for warning in &self.warnings {
            merged.problems.warning(warning.span, || warning.clone());
        }
        let mut documents = self.parse(&mut merged).into_iter();
        if merged.is_stopped {
            return merged;
        }

        let mut interpolator = Interpolator::new(schema, &self.variables, self.plan.max_size);
        interpolator.leaves_unset = self.plan.leaves_unset;
        let defaults = Defaults::default();
        for step in &self.steps {
            let may_have_null = match step {
                Step::Document(id) => {
                    let Some(document) = documents.next() else {
                        continue;
                    };
                    self.lay(*id, document, &mut merged, &mut interpolator, nulls)
                }
                Step::Assignments(layer) => {
                    Assigner::new(self.plan, &mut merged, &defaults).apply(layer, &mut interpolator)
                }
            };
            observe(&merged.root);
            if may_have_null {
                drop_nulls(schema, &mut merged.root, nulls, &mut merged.guesses);
            }
        }
        interpolator.report(&merged.root, &mut merged.problems);
        section::complete(schema, &mut merged.root);
        merged
    }

    /// Lays `document` over what has been merged. Says whether it may have set anything to null.
    fn lay<'a>(
        &'a self,
        id: u32,
        document: Parsed<'a>,
        merged: &mut Merged<'a>,
        interpolator: &mut Interpolator<'_>,
        nulls: Nulls,
    ) -> bool {
        let schema = merged.schema;
        let source = &self.sources[id as usize];
        let Parsed {
            root: mut node,
            binaries,
            ..
        } = document;
        if let Some(reshape) = self.plan.reshape {
            reshape(schema, &mut node);
        }
        if source.may_extend
            && let Some(key) = self.plan.extends.as_deref()
            && let Value::Table(entries) = &mut node.value
            && schema.keys().all(|own| own != key)
        {
            entries.retain(|entry| entry.key != key);
        }
        let dialect = Dialect::of(source.format);
        section::keep_only(schema.section.steps(), &mut node, dialect);
        #[cfg(feature = "__dynamic")]
        if let Some(canonical) = self.plan.canonical {
            canonical.judge(schema, source, &node, &mut merged.problems);
        }

        let is_first = merged.root.span == Span::NONE && merged.root.entries().is_empty();
        let below = if is_first { None } else { Some(&merged.root) };
        let respeller = Respeller::new(schema, dialect, &mut merged.problems);
        Respeller {
            binaries: &binaries,
            text: &source.text,
            ..respeller
        }
        .layer(&mut node, below);
        let interpolates = self.plan.interpolate && dialect != Dialect::Value;
        if interpolates {
            interpolator.tree(&mut node, below, &mut merged.guesses);
        }
        let has_null = (interpolates || dialect.takes_proto_json()) && node.any(&Node::is_null);
        if has_null && nulls == Nulls::Unset {
            prepare_nulls(
                schema,
                &mut node,
                below,
                &mut merged.begun,
                &mut merged.problems,
            );
        }

        if is_first {
            merged.root = node;
        } else if merged.root.is_table() {
            // A later layer must not paper over one that is not even a table.
            Merger { schema, layer: id }.merge(Some(schema.root()), &mut merged.root, node, false);
        }
        has_null
    }

    /// The tree of each document. Their problems go to `merged`, which is stopped if one has no
    /// tree.
    fn parse<'a>(&'a self, merged: &mut Merged<'a>) -> Vec<Parsed<'a>> {
        let mut documents = Vec::new();
        merged.is_stopped = !self.errors.is_empty();
        for step in &self.steps {
            let &Step::Document(id) = step else { continue };
            let source = &self.sources[id as usize];
            let mut document = source.parse_for(merged.schema, id);
            for warning in std::mem::take(&mut document.warnings) {
                merged.problems.warning(warning.span, || warning);
            }
            let problems = std::mem::take(&mut document.problems);
            merged.is_stopped |= document.root.is_gap()
                || problems
                    .iter()
                    .any(|problem| problem.kind() == ProblemKind::Limit)
                || problems.len() >= MAX_PROBLEMS;
            if !problems.is_empty() && drop_lost_keys(&mut document.root) {
                merged.problems.excuse_all_missing();
            }
            if let Err(problem) = descend(source, &mut document.root, id) {
                merged.is_stopped = true;
                // After a syntax error the table is not reported, since that error may be what has
                // hidden it.
                if problems.is_empty() {
                    merged.problems.error(problem.span, || problem);
                }
            }
            merged.problems.extend(problems);
            merged
                .problems
                .excuse_lines(std::mem::take(&mut document.guessed));
            documents.push(document);
        }
        documents
    }
}

/// Leaves only the table that is the layer.
fn descend(source: &Source<'_>, root: &mut Node<'_>, id: u32) -> Result<(), Problem> {
    if source.at.is_empty() {
        return Ok(());
    }
    let start = Span::new(id, 0..0);
    match root.find_mut(source.at.steps()) {
        Some(table) if table.is_table() => *root = std::mem::replace(table, Node::GAP),
        Some(other) if !other.is_null() => {
            let message = format!(
                "expected a table at '{}', found {}",
                source.at,
                other.kind_name()
            );
            return Err(Problem::new(ProblemKind::WrongType, message).at(other.span));
        }
        None if !source.is_optional => {
            let problem = Problem::new(
                ProblemKind::MissingKey,
                format!("there is no table '{}'", source.at),
            );
            return Err(problem
                .with_location(Location::new(&source.name, None))
                .at(start));
        }
        _ => *root = Node::empty_table(start),
    }
    Ok(())
}

/// Takes out each gap that has no key, and says whether there was one.
fn drop_lost_keys(node: &mut Node<'_>) -> bool {
    let mut has_lost = false;
    if let Value::Table(entries) = &mut node.value {
        let count = entries.len();
        entries.retain(|entry| !(entry.key.is_empty() && entry.node.is_gap()));
        has_lost = entries.len() < count;
    }
    for (_, part) in node.parts_mut() {
        has_lost |= drop_lost_keys(part);
    }
    has_lost
}
