//! Rewrites one layer into the spelling that the rest of the loader expects.

use super::yaml;
use crate::model::error::{Problem, ProblemKind};
use crate::model::path::Path;
use crate::model::schema::{Field, Kind, Parts, Schema, Type};
use crate::model::tree::{Entry, Node, Number, Span, StepRef, Value};
use crate::read::Problems;
use crate::read::parse::{drops_leading_zero, from_text};
use crate::read::sources::Format;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    Toml,
    /// Also takes protobuf's JSON spellings: lowerCamel keys, quoted numbers, and an enum by its
    /// number.
    Json,
    /// The same, and a bare scalar is a string where one is wanted.
    Yaml,
    /// Its reader has already gone by the types.
    Textproto,
    /// A Rust value, whose strings may stand for other types.
    Value,
}

impl Dialect {
    pub fn of(format: Option<Format>) -> Self {
        match format {
            Some(Format::Toml) => Self::Toml,
            Some(Format::Json | Format::Jsonc) => Self::Json,
            Some(Format::Yaml) => Self::Yaml,
            Some(Format::Textproto) => Self::Textproto,
            None => Self::Value,
        }
    }

    /// Whether only keys can be spelled in more than one way.
    fn has_plain_values(self) -> bool {
        matches!(self, Self::Toml | Self::Textproto)
    }

    pub fn takes_proto_json(self) -> bool {
        matches!(self, Self::Json | Self::Yaml)
    }
}

pub struct Respeller<'a> {
    pub schema: &'a Schema,
    pub dialect: Dialect,
    pub problems: &'a mut Problems,
    /// The path of the value that is being respelled.
    pub path: Path,
    /// The strings that YAML has tagged as base64, in order.
    pub binaries: &'a [Span],
    /// The layer's source, which has the digits that a float has lost.
    pub text: &'a str,
}

impl<'a> Respeller<'a> {
    pub fn new(schema: &'a Schema, dialect: Dialect, problems: &'a mut Problems) -> Self {
        Self {
            schema,
            dialect,
            problems,
            path: Path::default(),
            binaries: &[],
            text: "",
        }
    }

    /// `below` has the lower layers, which may say what variant a key belongs to.
    pub fn layer(mut self, root: &mut Node<'_>, below: Option<&Node<'_>>) {
        let ty = self.schema.root();
        let table = self.schema.table_of(ty);
        // `$schema` tells an editor where the JSON Schema is. In TOML a comment does that, so a map
        // there may have the key.
        let is_setting = table.is_some_and(|table| table.any_field("$schema").is_some())
            || (self.dialect == Dialect::Toml && table.is_none_or(|table| !table.rest.is_empty()));
        if !is_setting && let Value::Table(entries) = &mut root.value {
            entries.retain(|entry| entry.key != "$schema");
        }
        if self.dialect == Dialect::Yaml {
            yaml::drop_anchor_holders(table, root);
        }
        self.value(ty, root, below);
        if self.dialect == Dialect::Yaml {
            yaml::refuse_tags(root, self.problems);
        }
    }

    pub fn run(mut self, ty: &Type, node: &mut Node<'_>) {
        self.value(ty, node, None);
    }

    fn value(&mut self, ty: &Type, node: &mut Node<'_>, below: Option<&Node<'_>>) {
        if self.dialect.has_plain_values() && !self.schema.respells_keys(ty) {
            return;
        }
        if self.dialect == Dialect::Yaml {
            yaml::read_by_type(self.schema, ty, node, self.written(node.span));
        }
        let parts = self.schema.parts_over(Some(ty), node, below);
        // The keys of an `Any` are often copied from protobuf's JSON, whatever the file's format.
        if matches!(ty.kind, Kind::Any)
            && parts.table.is_some()
            && let Some(packed) = parts.ty
        {
            let outer = self.dialect;
            if outer == Dialect::Toml {
                self.dialect = Dialect::Json;
            }
            self.value(packed, node, below);
            self.dialect = outer;
            return;
        }
        let ty = parts.ty.unwrap_or(ty);
        match (&ty.kind, &mut node.value) {
            _ if ty.is_lenient() => {}
            (Kind::Table(_) | Kind::Map(..), Value::Table(entries)) => {
                self.table(&parts, entries, below)
            }
            (_, Value::List(items)) => {
                for (index, item) in items.iter_mut().enumerate() {
                    if let Some(ty) = ty.item(index) {
                        self.part(StepRef::Index(index), ty, item, None);
                    }
                }
            }
            (
                Kind::Int(_) | Kind::F32 | Kind::F64 | Kind::Bool | Kind::List(_),
                Value::Text(text),
            ) if self.dialect == Dialect::Value => {
                if let Ok(typed) = from_text(self.schema, ty, text, node.span)
                    && !drops_leading_zero(text, &typed)
                {
                    *node = typed;
                }
            }
            (Kind::Bytes | Kind::Free | Kind::Opaque, _) => {}
            _ if self.binaries.binary_search(&node.span).is_ok() => {
                self.refuse_binary(ty, node.span);
            }
            (Kind::Enum(id), Value::Number(Number::Int(number)))
                if self.dialect.takes_proto_json() =>
            {
                let mut values = self.schema.enumeration(*id).values.iter();
                if let Some(known) =
                    values.find(|known| known.number.map(i128::from) == Some(*number))
                {
                    node.value = Value::Text(known.name.clone());
                }
            }
            (kind, value) if self.dialect.takes_proto_json() => {
                if let Some(number) = json_number(kind, value, self.written(node.span)) {
                    *value = Value::Number(number);
                }
            }
            (
                Kind::Bool
                | Kind::Int(_)
                | Kind::F32
                | Kind::F64
                | Kind::String
                | Kind::Parsed(_)
                | Kind::Duration
                | Kind::Timestamp
                | Kind::Enum(_)
                | Kind::List(_)
                | Kind::Tuple(_)
                | Kind::Map(..)
                | Kind::Table(_)
                | Kind::Either(_)
                | Kind::Any,
                _,
            ) => {}
        }
    }

    fn written(&self, span: Span) -> &'a str {
        self.text.get(span.range()).unwrap_or_default()
    }

    fn refuse_binary(&mut self, ty: &Type, span: Span) {
        self.problems.error(span, || {
            let message = format!("expected {}, found binary data", self.schema.type_name(ty));
            Problem::new(ProblemKind::WrongType, message)
                .with_fix("remove the !!binary tag")
                .with_path(&self.path)
        });
    }

    fn part(
        &mut self,
        step: StepRef<'_>,
        ty: &Type,
        node: &mut Node<'_>,
        below: Option<&Node<'_>>,
    ) {
        if self.dialect.has_plain_values() && !(node.has_parts() && self.schema.respells_keys(ty)) {
            return;
        }
        if !node.has_parts() && self.binaries.is_empty() {
            self.value(ty, node, below);
            return;
        }
        self.path.0.push(step.to_step());
        self.value(ty, node, below);
        self.path.0.pop();
    }

    fn table(&mut self, parts: &Parts<'_>, entries: &mut Vec<Entry<'_>>, below: Option<&Node<'_>>) {
        let mut index = 0;
        while let Some(entry) = entries.get(index) {
            let field = self.field(parts, &entry.key);
            if let Some(field) = field
                && field.key != entry.key
            {
                if let Some(twin) = entries.iter().find(|other| other.key == field.key) {
                    self.report_twins(entry, twin);
                    entries.remove(index);
                    continue;
                }
                let entry = &mut entries[index];
                entry.alias = Some(std::mem::replace(&mut entry.key, field.key.clone()).into());
            }
            let entry = &mut entries[index];
            let mut ty = field.map(|field| &field.ty);
            if let (None, Some(Kind::Map(key, value))) = (field, parts.map().map(|map| &map.kind)) {
                entry.typed_key = matches!(key.kind, Kind::Int(_) | Kind::Bool);
                ty = Some(value);
            }
            if let Some(ty) = ty {
                let is_merged = entry.node.is_table() && field.is_none_or(|field| !field.replace);
                let below = match below {
                    Some(below) if is_merged => below.entry(&entry.key),
                    _ => None,
                };
                let spelling = entry.alias.as_deref().unwrap_or(&entry.key);
                self.part(
                    StepRef::Key(spelling),
                    ty,
                    &mut entry.node,
                    below.map(|entry| &entry.node),
                );
            }
            // In a Rust value, such as a struct of arguments, a table in which nothing is set
            // counts as absent unless it is required.
            let is_unasked = field
                .is_some_and(|field| !field.required && matches!(field.ty.kind, Kind::Table(_)));
            if self.dialect == Dialect::Value
                && is_unasked
                && entry.node.is_table()
                && entry.node.entries().is_empty()
            {
                entries.remove(index);
                continue;
            }
            index += 1;
        }
    }

    fn field<'t>(&self, parts: &Parts<'t>, key: &str) -> Option<&'t Field> {
        let (table, selection) = parts.table.as_ref()?;
        let field = table.field(key, selection);
        // One variant's lowerCamel key may be another's own.
        if self.dialect.takes_proto_json()
            && field.is_none_or(|field| !selection.includes(field.arm))
        {
            let selected = table
                .fields
                .iter()
                .find(|field| selection.includes(field.arm) && field.json_key() == key);
            return selected.or(field).or_else(|| table.json_field(key));
        }
        field
    }

    fn report_twins(&mut self, entry: &Entry<'_>, twin: &Entry<'_>) {
        let (first, second) = if entry.span < twin.span {
            (entry, twin)
        } else {
            (twin, entry)
        };
        self.problems.error(second.span, || {
            Problem::new(
                ProblemKind::Conflict,
                format!(
                    "is another name for '{}', which is set too",
                    first.spelling()
                ),
            )
            .with_fix(format!("keep only '{}'", twin.key))
            .with_path(&self.path.with_key(second.spelling()))
        });
    }
}

/// A number that protobuf's JSON spells as a string, or a whole one that it spells as a float.
fn json_number(kind: &Kind, value: &Value<'_>, written: &str) -> Option<Number> {
    let number = match value {
        // YAML's 0644 is octal to some readers and decimal to others.
        Value::Text(text)
            if matches!(
                text.trim_start_matches('-').as_bytes(),
                [b'0', b'0'..=b'9', ..]
            ) =>
        {
            return None;
        }
        Value::Text(text) => Number::parse(text)?,
        Value::Number(number) => *number,
        _ => return None,
    };
    let is_exact =
        |float: f64| float.fract() == 0.0 && float.abs() < (1_u64 << f64::MANTISSA_DIGITS) as f64;
    match (kind, number) {
        (Kind::Int(_), Number::F64(float)) => {
            let digits = if let Value::Text(text) = value {
                text
            } else {
                written
            };
            let by_digits = Number::parse_whole(digits).filter(|&whole| whole as f64 == float);
            match by_digits {
                Some(whole) => Some(Number::Int(whole)),
                None if is_exact(float) => Some(Number::Int(float as i128)),
                None => None,
            }
        }
        (Kind::Int(_) | Kind::F32 | Kind::F64, _) => Some(number),
        (
            Kind::Bool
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
        ) => None,
    }
}
