//! Walks a schema over a document and finds every problem.

mod at;
mod mismatch;
mod rules;
mod table;
mod unknown;

pub use at::At;
pub use rules::record_violation;

use crate::model::error::{Problem, ProblemKind};
use crate::model::rules::{Probe, Violation, Violations};
use crate::model::schema::{Field, Kind, Schema, Type};
use crate::model::tree::{Entry, Node, Number, Span, Value};
use crate::model::types::Any;
use crate::read::Problems;
use crate::read::parse::is_mangled_windows_path;
use crate::read::sources::{Format, Source};

/// How much a walk asks of a document.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Scrutiny {
    /// Only that the keys which are there are known and well-typed.
    Partial,
    /// Also that the required keys are there. A good file gets no more: compiled code checks its rules.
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
    /// There is a file, and it sets nothing.
    pub empty_file: bool,
}

pub struct Inspector<'a> {
    pub schema: &'a Schema,
    /// Where the document's spans point, for quoting a value as it was written.
    pub sources: &'a [Source<'a>],
    pub problems: &'a mut Problems,
    pub options: Options,
}

/// Whether serde would read `node` as a `ty`.
pub fn is_readable(schema: &Schema, ty: &Type, node: &Node<'_>) -> bool {
    let options = Options { trial: true, ..Options::default() };
    Inspector { schema, sources: &[], problems: &mut Problems::discarding(), options }.value(
        ty,
        node,
        &At::root(node.span),
    )
}

/// Whether a config without the key is refused: it is required, or its default breaks a rule.
pub fn must_be_set(schema: &Schema, field: &Field) -> bool {
    let mut problems = Problems::discarding();
    let options = Options { scrutiny: Scrutiny::Rules, ..Options::default() };
    Inspector { schema, sources: &[], problems: &mut problems, options }.absent_field(field, &At::root(Span::NONE));
    problems.error_count() > 0
}

impl Inspector<'_> {
    /// Inspects one value, and says whether it is well-formed. It may still break rules.
    pub fn value(&mut self, ty: &Type, node: &Node<'_>, at: &At<'_>) -> bool {
        let at = &at.secret_if(ty.secret);
        let well_formed = match (&ty.kind, &node.value) {
            (_, Value::Null) if ty.optional => return true,
            (Kind::Table(id), Value::Table(_)) => self.table(self.schema.table(*id), node, at),
            (Kind::List(_) | Kind::Tuple(_), Value::List(items)) => self.list(ty, items, node, at),
            (Kind::Map(key, value), Value::Table(entries)) => {
                entries.iter().fold(true, |all, entry| self.map_entry(key, value, entry, at) & all)
            }
            (Kind::Either(id), _) => self.either(ty, self.schema.alternatives(*id), node, at),
            (Kind::Any, Value::Table(_)) => self.any(node, at),
            (Kind::Opaque(probe), _) => return self.opaque(*probe, node, at),
            (Kind::Free, _) => true,
            _ if self.schema.read(ty, node).is_some() => self.warn_of_value(ty, node, at),
            _ => return self.mismatch(ty, node, at),
        };
        if self.applies_rules() && !(ty.skip_zero && self.is_zero(ty, node)) {
            ty.rules.iter().for_each(|rule| self.rule(rule, ty, node, well_formed, at));
        }
        well_formed
    }

    /// The usual case, which needs no place to be worked out: a plain value of the right type, or a list of them.
    #[inline]
    fn is_plainly_good(&self, ty: &Type, node: &Node<'_>) -> bool {
        let is_good = |ty: &Type, node: &Node<'_>| match (&ty.kind, &node.value) {
            (Kind::String, Value::Text(text)) => !is_mangled_windows_path(text),
            (Kind::Int(int), Value::Number(number)) => int.contains(*number),
            (Kind::Bool, Value::Bool(_)) | (Kind::F64, Value::Number(Number::F64(_))) => true,
            _ => false,
        };
        match (&ty.kind, &node.value) {
            _ if self.applies_rules() => false,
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
        if !at.in_default {
            self.problems.error(span, || problem().with_path(&at.path()));
        }
        false
    }

    /// Whether a fix for the value at `span` should speak of TOML's table headers.
    fn is_toml(&self, span: Span) -> bool {
        self.sources.get(span.source as usize).is_none_or(|source| source.format == Some(Format::Toml))
    }

    fn mismatch(&mut self, ty: &Type, node: &Node<'_>, at: &At<'_>) -> bool {
        let (schema, in_toml) = (self.schema, self.is_toml(node.span));
        let written = self.sources.get(node.span.source as usize).and_then(|source| source.text.get(node.span.range()));
        self.refuse(node.span, at, || mismatch::explain(schema, ty, node, written, in_toml, at))
    }

    fn list(&mut self, ty: &Type, items: &[Node<'_>], node: &Node<'_>, at: &At<'_>) -> bool {
        let length = if let Kind::Tuple(types) = &ty.kind { Some(types.len()) } else { ty.fixed_length };
        if let Some(length) = length.filter(|&length| length != items.len()) {
            let message = || format!("expected a list of {length} items, found {}", items.len());
            return self.refuse(node.span, at, || Problem::new(ProblemKind::WrongType, message()));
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
        // An opaque key is left to serde, which has a deserializer of its own for keys.
        let key_is_valid = !key.is_scalar() || self.value(key, &Schema::key_node(key, entry), &at.as_key(entry.span));
        self.value(value, &entry.node, at) && key_is_valid
    }

    /// Follows serde: the first variant that takes the value is the one.
    fn either(&mut self, ty: &Type, alternatives: &[Type], node: &Node<'_>, at: &At<'_>) -> bool {
        let schema = self.schema;
        let chosen = alternatives.iter().find(|ty| is_readable(schema, ty, node));
        if self.options.trial {
            return chosen.is_some();
        }
        let only_of_its_kind = || {
            let mut similar = alternatives.iter().filter(|ty| mismatch::is_same_kind(ty, node));
            similar.next().filter(|_| similar.next().is_none())
        };
        let closest = || Some(schema.narrow(ty, node)).filter(|ty| !matches!(ty.kind, Kind::Either(_)));
        match chosen.or_else(closest).or_else(only_of_its_kind) {
            Some(variant) => self.value(variant, node, &at.secret_if(chosen.is_none() && schema.holds_secret(ty))),
            None => self.mismatch(ty, node, at),
        }
    }

    fn any(&mut self, node: &Node<'_>, at: &At<'_>) -> bool {
        match node.entry(Any::TYPE_KEY) {
            Some(entry) => self.value(&Kind::String.into(), &entry.node, &at.field(entry)),
            None if node.entries().is_empty() => true,
            None => self.refuse(node.span, &at.absent(Any::TYPE_KEY), || {
                Problem::new(ProblemKind::MissingKey, "required key is missing")
                    .with_fix("name the table's type, as in \"@type\" = \"type.googleapis.com/my.Message\"")
            }),
        }
    }

    fn opaque(&mut self, probe: Probe, node: &Node<'_>, at: &At<'_>) -> bool {
        let mut violations = Violations::default();
        let (kind, well_formed) = match probe(node, &mut violations) {
            Ok(()) if !self.applies_rules() => return true,
            Ok(()) => (ProblemKind::Rule, true),
            Err(_) if at.in_default => return false,
            Err(_) if at.secret => {
                return self
                    .refuse(node.span, at, || Problem::new(ProblemKind::InvalidValue, "the secret is not valid"));
            }
            Err(error) => {
                violations.record(Err(Violation::new(&error).at(&error.path().to_string())));
                (ProblemKind::InvalidValue, false)
            }
        };
        violations.0.into_iter().for_each(|violation| record_violation(self.problems, kind, violation, node, at));
        well_formed
    }

    /// Warns of a valid value that is probably not wanted. Returns `true`, for "well-formed".
    fn warn_of_value(&mut self, ty: &Type, node: &Node<'_>, at: &At<'_>) -> bool {
        let (kind, message, fix) = match (&ty.kind, node.as_str().filter(|_| !at.in_default)) {
            (Kind::Enum(id), Some(name))
                if let Some(why) =
                    self.schema.enumeration(*id).find(name).and_then(|value| value.deprecated.as_ref()) =>
            {
                (ProblemKind::Deprecated, "this value is deprecated", &**why)
            }
            (Kind::String, Some(text)) if is_mangled_windows_path(text) => (
                ProblemKind::InvalidValue,
                "this looks like a Windows path whose backslash became an escape",
                "put it in single quotes",
            ),
            _ => return true,
        };
        self.problems.warning(node.span, || Problem::new(kind, message).with_fix(fix).with_path(&at.path()));
        true
    }
}
