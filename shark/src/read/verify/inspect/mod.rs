//! Walks a schema over a document and finds every problem.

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
use crate::read::parse::is_mangled_windows_path;
use crate::read::sources::{Format, Source};
use crate::read::sources::{is_placeholder, placeholder_warning};

/// How much a walk asks of a document.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Scrutiny {
    /// Only that the keys which are there are known and well-typed.
    Partial,
    /// Also that the required keys are there. In a plan, it means that serde and compiled code are the judges.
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
    is_readable_as_declared(schema, ty, node, true)
}

/// The same. Unless it `may_run_readers`, whatever Rust code reads counts as readable.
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
    Inspector::new(schema, &[], &mut Problems::discarding(), options).value(
        ty,
        node,
        &At::root(node.span),
    )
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

impl Inspector<'_> {
    /// Inspects one value, and says whether it is well-formed. It may still break rules.
    pub fn value(&mut self, ty: &Type, node: &Node<'_>, at: &At<'_>) -> bool {
        if ty.optional && node.is_null() {
            return true;
        }
        // A gap has had its problem, and nothing can be said of what Rust code or a choice would make of it.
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
            _ => self.mismatch(ty, node, at),
        }
    }

    /// The usual case, which needs no place to be worked out: a plain value of the right type, or a list of them.
    #[inline]
    fn is_plainly_good(&self, ty: &Type, node: &Node<'_>) -> bool {
        let is_good = |ty: &Type, node: &Node<'_>| match (&ty.kind, &node.value) {
            _ if ty.reader.is_some() => false,
            (Kind::String, Value::Text(text)) => {
                !is_mangled_windows_path(text) && !is_placeholder(text)
            }
            (Kind::Int(int), Value::Number(number)) => int.contains(*number),
            (Kind::Bool, Value::Bool(_)) | (Kind::F64, Value::Number(Number::F64(_))) => true,
            _ => false,
        };
        match (&ty.kind, &node.value) {
            _ if self.applies_rules() || ty.reader.is_some() => false,
            (Kind::List(item), Value::List(items)) => {
                ty.fixed_length.is_none() && items.iter().all(|node| is_good(item, node))
            }
            _ => is_good(ty, node),
        }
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
        let at = self
            .sources
            .get(span.source as usize)
            .map(|source| source.at.clone());
        self.is_toml(span).then(|| at.unwrap_or_default())
    }

    pub fn mismatch(&mut self, ty: &Type, node: &Node<'_>, at: &At<'_>) -> bool {
        let (schema, toml_root) = (self.schema, self.toml_root(node.span));
        let source = self.sources.get(node.span.source as usize);
        let written = source.and_then(|source| source.text.get(node.span.range()));
        let is_unreplaced = node
            .as_str()
            .is_some_and(|text| self.is_unreplaced(text, node.span));
        self.refuse(node.span, at, || {
            let problem = mismatch::explain(schema, ty, node, written, toml_root, at);
            let problem =
                match source.and_then(|source| remedy::of_value(schema, ty, node, source, at)) {
                    Some((edits, basis)) => problem.with_edits(edits, basis),
                    None => problem,
                };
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
        if let Some(length) = length.filter(|&length| length != items.len()) {
            let message = || format!("expected a list of {length} items, found {}", items.len());
            return self.refuse(node.span, at, || {
                Problem::new(ProblemKind::WrongType, message())
            });
        }
        let mut well_formed = true;
        for (index, item) in items.iter().enumerate() {
            if let Some(ty) = ty.item(index).filter(|ty| !self.is_plainly_good(ty, item)) {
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

    /// Follows serde, which takes the first variant that reads the value. If none does, blames the closest.
    fn either(&mut self, ty: &Type, alternatives: &[Type], node: &Node<'_>, at: &At<'_>) -> bool {
        let schema = self.schema;
        let chosen = alternatives
            .iter()
            .find(|ty| is_readable_as_declared(schema, ty, node, !self.options.trusts_readers));
        if self.options.trial {
            return chosen.is_some();
        }
        let closest =
            Some(schema.narrow(ty, node)).filter(|ty| !matches!(ty.kind, Kind::Either(_)));
        let mut similar = alternatives
            .iter()
            .filter(|ty| mismatch::is_same_kind(ty, node));
        let variant = match (chosen, closest) {
            // serde fell back on a variant that passes over some keys, which would be the wrong thing to blame.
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
        let (kind, message, fix) = match (&ty.kind, node.as_str().filter(|_| !at.in_default)) {
            (Kind::Enum(id), Some(name))
                if let Some(why) = self
                    .schema
                    .enumeration(*id)
                    .find(name)
                    .and_then(|value| value.deprecated.as_ref()) =>
            {
                (ProblemKind::Deprecated, "this value is deprecated", &**why)
            }
            (Kind::String, Some(text)) if is_mangled_windows_path(text) => (
                ProblemKind::InvalidValue,
                "this looks like a Windows path whose backslash became an escape",
                "put it in single quotes",
            ),
            (Kind::String, Some(text)) if self.is_unreplaced(text, node.span) => {
                return self
                    .problems
                    .warning(node.span, || placeholder_warning().with_path(&at.path()));
            }
            _ => return,
        };
        self.problems.warning(node.span, || {
            Problem::new(kind, message)
                .with_fix(fix)
                .with_path(&at.path())
        });
    }
}
