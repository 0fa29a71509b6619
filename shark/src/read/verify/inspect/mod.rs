//! Walks a schema over a document and finds every problem.
//!
//! A schema and a tree come in. This file walks values, and `table` their keys, while `at` keeps
//! track of the path. `mismatch` and `unknown` say what is wrong with a value or a key, and
//! `remedy` gives the edits that mend it. `foreign` and `isolate` find the faults in what Rust code
//! reads, `rules` applies the rules, and `defaults` warns of a lost default. Problems go out, with
//! whether the tree is well-formed.

mod at;
mod defaults;
mod foreign;
mod isolate;
mod mismatch;
mod remedy;
mod rules;
mod table;
mod unknown;

use std::rc::Rc;

pub use at::At;
pub use remedy::renamed;
pub use rules::record_violation;
use unknown::unknown_type;

use crate::model::error::{Problem, ProblemKind};
use crate::model::path::Keys;
use crate::model::schema::{Defaults, Field, Kind, Schema, Type};
use crate::model::tree::{Entry, Node, Number, Span, Value};
use crate::model::types::Any;
use crate::read::Problems;
use crate::read::parse::is_mangled_value;
use crate::read::sources::{Format, Source};
use crate::read::sources::{is_placeholder, placeholder_warning};

/// How much a walk asks of a document.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Scrutiny {
    /// Only that the keys which are there are known and well-typed.
    Partial,
    /// Also that the required keys are there. In a plan, it means that serde and compiled code are
    /// the judges.
    #[default]
    Form,
    Rules,
}

#[derive(Clone, Copy, Default)]
pub struct Options {
    pub scrutiny: Scrutiny,
    pub allow_unknown: bool,
    /// Only ask whether serde would take the value, to choose a variant of an untagged enum.
    pub trial: bool,
    /// Run no Rust code, and take its word for the values that it reads.
    pub trusts_readers: bool,
    /// There is a file, and it sets nothing.
    pub empty_file: bool,
    /// A `${NAME}` that is left was meant as it is.
    pub interpolated: bool,
    /// A source has a syntax error.
    pub has_gaps: bool,
}

pub struct Inspector<'a> {
    pub schema: &'a Schema,
    /// Where the document's spans point, for quoting a value as it was written.
    pub sources: &'a [Source<'a>],
    pub problems: &'a mut Problems,
    pub options: Options,
    defaults: Option<Rc<Defaults>>,
}

impl<'a> Inspector<'a> {
    pub fn new(
        schema: &'a Schema,
        sources: &'a [Source<'a>],
        problems: &'a mut Problems,
        options: Options,
    ) -> Self {
        Self {
            schema,
            sources,
            problems,
            options,
            defaults: None,
        }
    }

    fn defaults(&mut self) -> Rc<Defaults> {
        Rc::clone(self.defaults.get_or_insert_default())
    }
}

/// Whether serde would read `node` as a `ty`.
pub fn is_readable(schema: &Schema, ty: &Type, node: &Node<'_>) -> bool {
    let may_run_readers = true;
    is_readable_as_declared(schema, ty, node, may_run_readers)
}

/// Like `is_readable`, but without `may_run_readers`, whatever Rust code reads counts as readable.
pub fn is_readable_as_declared(
    schema: &Schema,
    ty: &Type,
    node: &Node<'_>,
    may_run_readers: bool,
) -> bool {
    let options = Options {
        trial: true,
        trusts_readers: !may_run_readers,
        ..Options::default()
    };
    let mut problems = Problems::discarding();
    let mut inspector = Inspector::new(schema, &[], &mut problems, options);
    inspector.value(ty, node, &At::root(node.span))
}

/// Whether a config without the key is refused: it is required, or its default breaks a rule.
pub fn must_be_set(schema: &Schema, field: &Field) -> bool {
    let mut problems = Problems::discarding();
    let options = Options {
        scrutiny: Scrutiny::Rules,
        ..Options::default()
    };
    Inspector::new(schema, &[], &mut problems, options).absent_field(field, &At::root(Span::NONE));
    problems.error_count() > 0
}

/// Whether `node` is one of the commonest scalars, is of the type `ty`, and calls for no warning.
#[inline]
fn is_good_scalar(ty: &Type, node: &Node<'_>) -> bool {
    if ty.reader.is_some() {
        return false;
    }
    match (&ty.kind, &node.value) {
        (Kind::String, Value::Text(text)) => !is_mangled_value(ty, text) && !is_placeholder(text),
        (Kind::Int(int), Value::Number(number)) => int.contains(*number),
        (Kind::Bool, Value::Bool(_)) | (Kind::F64, Value::Number(Number::F64(_))) => true,
        (
            Kind::Bool
            | Kind::Int(_)
            | Kind::F32
            | Kind::F64
            | Kind::String
            | Kind::Parsed(_)
            | Kind::Bytes
            | Kind::Duration
            | Kind::Timestamp
            | Kind::Enum(_)
            | Kind::List(_)
            | Kind::Tuple(_)
            | Kind::Map(..)
            | Kind::Table(_)
            | Kind::Either(_)
            | Kind::Free
            | Kind::Any
            | Kind::Opaque,
            _,
        ) => false,
    }
}

impl Inspector<'_> {
    /// Inspects one value, and says whether it is well-formed. It may still break rules.
    pub fn value(&mut self, ty: &Type, node: &Node<'_>, at: &At<'_>) -> bool {
        if ty.optional && node.is_null() {
            return true;
        }
        // A gap has been reported already, and nothing can be said of what Rust code or a choice
        // would make of it.
        if node.is_gap()
            || (self.options.has_gaps
                && (ty.reader.is_some() || matches!(ty.kind, Kind::Either(_)))
                && node.has_gap())
        {
            return false;
        }
        let at = &at.holding(self.schema, ty, node);
        let well_formed = match ty.reader {
            Some(_) if self.options.trusts_readers => true,
            // Its probe has run the field's rules too.
            Some(reader) if reader.lenient => return self.foreign(reader, ty, node, at),
            Some(reader) => self.foreign(reader, ty, node, at),
            None if ty.skip_nested => self.form(ty, node, &at.unruled()),
            None => self.form(ty, node, at),
        };
        if self.applies_rules() && !self.is_exempt(ty, node, at) && self.schema.admits(ty, node) {
            for rule in &ty.rules {
                self.rule(rule, ty, node, well_formed, at);
            }
        }
        well_formed
    }

    pub fn is_exempt(&self, ty: &Type, node: &Node<'_>, at: &At<'_>) -> bool {
        at.skips_rules
            || (ty.skip_default && at.in_default)
            || (ty.skip_zero && self.schema.is_zero(ty, node))
    }

    fn form(&mut self, ty: &Type, node: &Node<'_>, at: &At<'_>) -> bool {
        match (&ty.kind, &node.value) {
            (Kind::Table(id), Value::Table(_)) => self.table(self.schema.table(*id), node, at),
            (Kind::Table(id), _)
                if let Some(table) = self.schema.table(*id).from_list(self.schema, node) =>
            {
                self.table(self.schema.table(*id), &table, at)
            }
            (Kind::List(_) | Kind::Tuple(_), Value::List(items)) => self.list(ty, items, node, at),
            (Kind::Map(key, value), Value::Table(entries)) => {
                let mut well_formed = true;
                for entry in entries {
                    well_formed &= self.map_entry(key, value, entry, at);
                }
                well_formed
            }
            (Kind::Either(id), _) => self.either(ty, self.schema.alternatives(*id), node, at),
            (Kind::Any, _) if let Some(packed) = self.schema.packed_type(node) => {
                self.value(packed, node, at)
            }
            (Kind::Any, Value::Table(_)) => self.any(node, at),
            (Kind::Free | Kind::Opaque, _) => true,
            _ if self.schema.read(ty, node).is_some() => {
                self.warn_of_value(ty, node, at);
                true
            }
            (
                Kind::Bool
                | Kind::Int(_)
                | Kind::F32
                | Kind::F64
                | Kind::String
                | Kind::Parsed(_)
                | Kind::Bytes
                | Kind::Duration
                | Kind::Timestamp
                | Kind::Enum(_)
                | Kind::List(_)
                | Kind::Tuple(_)
                | Kind::Map(..)
                | Kind::Table(_)
                | Kind::Any,
                _,
            ) => self.mismatch(ty, node, at),
        }
    }

    /// Whether `node` is a plain value of the right type, or a list of them. That is the usual
    /// case, and needs no `At` to be worked out.
    #[inline]
    fn is_plainly_good(&self, ty: &Type, node: &Node<'_>) -> bool {
        if self.applies_rules() || ty.reader.is_some() {
            return false;
        }
        if let (Kind::List(item), Value::List(items)) = (&ty.kind, &node.value) {
            return ty.fixed_length.is_none()
                && items.iter().all(|node| is_good_scalar(item, node));
        }
        is_good_scalar(ty, node)
    }

    fn applies_rules(&self) -> bool {
        self.options.scrutiny == Scrutiny::Rules
    }

    /// Records a problem with the form of the document. Returns `false`, for "not well-formed".
    fn refuse(&mut self, span: Span, at: &At<'_>, problem: impl FnOnce() -> Problem) -> bool {
        // A default was made by Rust code, and only has to keep the rules.
        if !at.in_default && !at.is_read {
            self.problems
                .error(span, || problem().with_path(&at.path()));
        }
        false
    }

    /// Whether a fix for the value at `span` should speak of TOML's table headers.
    pub fn is_toml(&self, span: Span) -> bool {
        self.sources
            .get(span.source as usize)
            .is_none_or(|source| source.format == Some(Format::Toml))
    }

    /// The table that the headers of the source at `span` start with. `None` if it is not TOML.
    fn toml_root(&self, span: Span) -> Option<Keys> {
        if !self.is_toml(span) {
            return None;
        }
        match self.sources.get(span.source as usize) {
            Some(source) => Some(source.at.clone()),
            None => Some(Keys::default()),
        }
    }

    pub fn mismatch(&mut self, ty: &Type, node: &Node<'_>, at: &At<'_>) -> bool {
        let schema = self.schema;
        let toml_root = self.toml_root(node.span);
        let source = self.sources.get(node.span.source as usize);
        let written = source.and_then(|source| source.text.get(node.span.range()));
        let is_unreplaced = node
            .as_str()
            .is_some_and(|text| self.is_unreplaced(text, node.span));
        self.refuse(node.span, at, || {
            let mut problem = mismatch::explain(schema, ty, node, written, toml_root, at);
            if let Some(source) = source
                && let Some((edits, basis)) = remedy::of_value(schema, ty, node, source, at)
            {
                problem = problem.with_edits(edits, basis);
            }
            if is_unreplaced {
                problem.with_fix(placeholder_warning().fix().unwrap_or_default())
            } else {
                problem
            }
        })
    }

    fn is_unreplaced(&self, text: &str, span: Span) -> bool {
        let is_in_document = || {
            self.sources
                .get(span.source as usize)
                .is_some_and(|source| source.format.is_some())
        };
        is_placeholder(text) && !self.options.interpolated && is_in_document()
    }

    fn list(&mut self, ty: &Type, items: &[Node<'_>], node: &Node<'_>, at: &At<'_>) -> bool {
        let length = if let Kind::Tuple(types) = &ty.kind {
            Some(types.len())
        } else {
            ty.fixed_length
        };
        if let Some(length) = length
            && length != items.len()
        {
            let message = || format!("expected a list of {length} items, found {}", items.len());
            return self.refuse(node.span, at, || {
                Problem::new(ProblemKind::WrongType, message())
            });
        }
        let mut well_formed = true;
        for (index, item) in items.iter().enumerate() {
            if let Some(ty) = ty.item(index)
                && !self.is_plainly_good(ty, item)
            {
                well_formed &= self.value(ty, item, &at.index(index, item.span));
            }
        }
        well_formed
    }

    fn map_entry(&mut self, key: &Type, value: &Type, entry: &Entry<'_>, at: &At<'_>) -> bool {
        let at = &at.entry(entry);
        // A key of unknown form is left to serde, which has a deserializer of its own for keys.
        let key_is_valid = !key.is_scalar()
            || self.value(key, &Schema::key_node(key, entry), &at.as_key(entry.span));
        self.value(value, &entry.node, at) && key_is_valid
    }

    /// Follows serde, which takes the first variant that reads the value. If none does, blames the
    /// closest.
    fn either(&mut self, ty: &Type, alternatives: &[Type], node: &Node<'_>, at: &At<'_>) -> bool {
        let schema = self.schema;
        let chosen = alternatives
            .iter()
            .find(|ty| is_readable_as_declared(schema, ty, node, !self.options.trusts_readers));
        if self.options.trial {
            return chosen.is_some();
        }
        let narrowed = schema.narrow(ty, node);
        let closest = if matches!(narrowed.kind, Kind::Either(_)) {
            None
        } else {
            Some(narrowed)
        };
        let mut similar = alternatives
            .iter()
            .filter(|ty| mismatch::is_same_kind(ty, node));
        let variant = match (chosen, closest) {
            // serde fell back on a variant that passes over some keys, which would be the wrong
            // thing to blame.
            (Some(chosen), Some(closest))
                if self.refuses_keys(chosen, node) && !is_readable(schema, closest, node) =>
            {
                closest
            }
            (Some(variant), _) | (None, Some(variant)) => variant,
            (None, None) => match (similar.next(), similar.next()) {
                (Some(only), None) => only,
                _ => return self.mismatch(ty, node, at),
            },
        };
        self.value(variant, node, at)
    }

    /// Whether `node` has a key that is unknown to `ty`, and that is an error.
    pub fn refuses_keys(&self, ty: &Type, node: &Node<'_>) -> bool {
        let Some(table) = self.schema.table_of(ty) else {
            return false;
        };
        let is_strict =
            !self.options.allow_unknown && !table.allow_unknown && table.rest.is_empty();
        is_strict
            && node
                .entries()
                .iter()
                .any(|entry| table.any_field(&entry.key).is_none())
    }

    fn any(&mut self, node: &Node<'_>, at: &At<'_>) -> bool {
        match node.entry(Any::TYPE_KEY) {
            Some(entry) => {
                let at = &at.field(entry);
                if self.schema.looks_into_any() {
                    self.warn_of_unchecked_any(node, entry, at);
                }
                self.value(&Kind::String.into(), &entry.node, at)
            }
            None if node.entries().is_empty() => true,
            None => self.refuse(node.span, &at.absent(Any::TYPE_KEY), || {
                Problem::new(ProblemKind::MissingKey, "required key is missing").with_fix(
                    "name the table's type, as in \"@type\" = \"type.googleapis.com/my.Message\"",
                )
            }),
        }
    }

    fn warn_of_unchecked_any(&mut self, any: &Node<'_>, type_entry: &Entry<'_>, at: &At<'_>) {
        let Some(name) = Any::name_in(any) else {
            return;
        };
        let problem = if any.entry(Any::BYTES_KEY).is_none() {
            unknown_type(self.schema, name)
        } else if self.applies_rules() {
            Problem::new(
                ProblemKind::InvalidValue,
                "this Any holds encoded bytes, which are not checked",
            )
            .with_fix("write its fields out, as shark convert does")
        } else {
            return;
        };
        self.problems
            .warning(type_entry.node.span, || problem.with_path(&at.path()));
    }

    /// Warns of a valid value that is probably not wanted.
    pub fn warn_of_value(&mut self, ty: &Type, node: &Node<'_>, at: &At<'_>) {
        if at.in_default {
            return;
        }
        let Some(text) = node.as_str() else {
            return;
        };
        let warning = |kind: ProblemKind, message: &str, fix: &str| {
            Problem::new(kind, message)
                .with_fix(fix)
                .with_path(&at.path())
        };
        if let Kind::Enum(id) = ty.kind {
            if let Some(value) = self.schema.enumeration(id).find(text)
                && let Some(why) = &value.deprecated
            {
                self.problems.warning(node.span, || {
                    warning(ProblemKind::Deprecated, "this value is deprecated", why)
                });
            }
        } else if let Kind::String = ty.kind {
            if is_mangled_value(ty, text) {
                let message = "this looks like a Windows path whose backslash became an escape";
                self.problems.warning(node.span, || {
                    warning(
                        ProblemKind::InvalidValue,
                        message,
                        "put it in single quotes",
                    )
                });
            } else if self.is_unreplaced(text, node.span) {
                self.problems
                    .warning(node.span, || placeholder_warning().with_path(&at.path()));
            }
        }
    }
}
