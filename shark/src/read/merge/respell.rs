//! Rewrites one layer into the spelling that the rest of the loader expects.

use crate::model::error::{Problem, ProblemKind};
use crate::model::path::{Path, Step};
use crate::model::schema::{Field, Kind, Schema, Selection, Table, Type};
use crate::model::tree::{Entry, Node, Number, Span, Value};
use crate::read::Problems;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    Toml,
    /// Also takes protobuf's JSON spellings: lowerCamel keys, quoted numbers, and an enum by its number.
    Json,
}

pub struct Respeller<'a> {
    pub schema: &'a Schema,
    pub dialect: Dialect,
    pub problems: &'a mut Problems,
    /// Of the value that is being respelled.
    pub path: Path,
    /// The strings that YAML has tagged as base64, in order.
    pub binaries: &'a [Span],
    /// The layer's source, which has the digits that a float has lost.
    pub text: &'a str,
}

impl<'a> Respeller<'a> {
    pub fn new(schema: &'a Schema, dialect: Dialect, problems: &'a mut Problems) -> Self {
        Self { schema, dialect, problems, path: Path::default(), binaries: &[], text: "" }
    }

    pub fn layer(self, root: &mut Node<'_>) {
        let ty = self.schema.root();
        let table = self.schema.table_of(ty);
        // It tells an editor where the JSON Schema is. In TOML a comment does that, so a map there may have the key.
        let is_setting = table.is_some_and(|table| table.any_field("$schema").is_some())
            || (self.dialect == Dialect::Toml && table.is_none_or(|table| !table.rest.is_empty()));
        if let (false, Value::Table(entries)) = (is_setting, &mut root.value) {
            entries.retain(|entry| entry.key != "$schema");
        }
        self.run(ty, root);
    }

    pub fn run(mut self, ty: &Type, node: &mut Node<'_>) {
        if self.dialect != Dialect::Toml || self.schema.respells_keys() {
            self.value(ty, node);
        }
    }

    fn value(&mut self, ty: &Type, node: &mut Node<'_>) {
        // The keys of an `Any` are often copied from protobuf's JSON, whatever the file's format.
        if let (Kind::Any, Some(ty)) = (&ty.kind, self.schema.packed_type(node)) {
            let outer = std::mem::replace(&mut self.dialect, Dialect::Json);
            self.value(ty, node);
            self.dialect = outer;
            return;
        }
        let ty = self.schema.narrow(ty, node);
        match (&ty.kind, &mut node.value) {
            _ if ty.is_lenient() => {}
            (Kind::Table(id), Value::Table(entries)) => self.table(self.schema.table(*id), entries),
            (Kind::Map(..), Value::Table(entries)) => entries.iter_mut().for_each(|entry| self.map_entry(ty, entry)),
            (_, Value::List(items)) => {
                for (index, item) in items.iter_mut().enumerate() {
                    if let Some(ty) = ty.item(index) {
                        self.below(|| Step::Index(index), ty, item);
                    }
                }
            }
            (Kind::Bytes | Kind::Free | Kind::Opaque, _) => {}
            _ if self.binaries.binary_search(&node.span).is_ok() => self.problems.error(node.span, || {
                let message = format!("expected {}, found binary data", self.schema.type_name(ty));
                Problem::new(ProblemKind::WrongType, message).with_fix("remove the !!binary tag").with_path(&self.path)
            }),
            (Kind::Enum(id), Value::Number(Number::Int(number))) if self.dialect == Dialect::Json => {
                if let Some(known) = self
                    .schema
                    .enumeration(*id)
                    .values
                    .iter()
                    .find(|known| known.number.map(i128::from) == Some(*number))
                {
                    node.value = Value::Text(known.name.clone());
                }
            }
            (kind, value) if self.dialect == Dialect::Json => {
                if let Some(number) = json_number(kind, value, self.text.get(node.span.range()).unwrap_or_default()) {
                    *value = Value::Number(number);
                }
            }
            _ => {}
        }
    }

    fn below(&mut self, step: impl FnOnce() -> Step, ty: &Type, node: &mut Node<'_>) {
        if !node.has_parts() && self.binaries.is_empty() {
            return self.value(ty, node);
        }
        self.path.0.push(step());
        self.value(ty, node);
        self.path.0.pop();
    }

    fn map_entry(&mut self, map: &Type, entry: &mut Entry<'_>) {
        if let Kind::Map(key, value) = &map.kind {
            entry.typed_key = matches!(key.kind, Kind::Int(_) | Kind::Bool);
            self.below(|| Step::Key(entry.key.to_string()), value, &mut entry.node);
        }
    }

    fn table(&mut self, table: &Table, entries: &mut Vec<Entry<'_>>) {
        let selection = table.select(self.schema, entries);
        let mut index = 0;
        while let Some(entry) = entries.get(index) {
            let field = self.field(table, &selection, &entry.key);
            if let Some(field) = field.filter(|field| field.key != entry.key) {
                if let Some(twin) = entries.iter().find(|other| other.key == field.key) {
                    self.report_twins(entry, twin);
                    entries.remove(index);
                    continue;
                }
                let entry = &mut entries[index];
                entry.alias = Some(std::mem::replace(&mut entry.key, field.key.clone()).into());
            }
            let entry = &mut entries[index];
            match (field, table.rest(&selection)) {
                (Some(field), _) => {
                    let spelling = entry.alias.as_deref().unwrap_or(&entry.key);
                    self.below(|| Step::Key(spelling.to_owned()), &field.ty, &mut entry.node);
                }
                (None, Some(rest)) => self.map_entry(rest, entry),
                (None, None) => {}
            }
            index += 1;
        }
    }

    fn field<'t>(&self, table: &'t Table, selection: &Selection, key: &str) -> Option<&'t Field> {
        table.field(key, selection).or_else(|| (self.dialect == Dialect::Json).then(|| table.json_field(key))?)
    }

    fn report_twins(&mut self, entry: &Entry<'_>, twin: &Entry<'_>) {
        let (first, second) = if entry.span < twin.span { (entry, twin) } else { (twin, entry) };
        self.problems.error(second.span, || {
            Problem::new(ProblemKind::Conflict, format!("is another name for '{}', which is set too", first.spelling()))
                .with_fix(format!("keep only '{}'", twin.key))
                .with_path(&self.path.with_key(second.spelling()))
        });
    }
}

/// A number that protobuf's JSON spells as a string, or a whole one that it spells as a float.
fn json_number(kind: &Kind, value: &Value<'_>, written: &str) -> Option<Number> {
    let number = match value {
        // YAML's 0644 is octal to some readers and decimal to others.
        Value::Text(text) if matches!(text.trim_start_matches('-').as_bytes(), [b'0', b'0'..=b'9', ..]) => return None,
        Value::Text(text) => Number::parse(text)?,
        Value::Number(number) => *number,
        _ => return None,
    };
    let is_exact = |float: f64| float.fract() == 0.0 && float.abs() < (1_u64 << f64::MANTISSA_DIGITS) as f64;
    match (kind, number) {
        (Kind::Int(_), Number::F64(float)) => {
            let digits = if let Value::Text(text) = value { text } else { written };
            let by_digits = Number::parse_whole(digits).filter(|&whole| whole as f64 == float);
            by_digits.or(is_exact(float).then_some(float as i128)).map(Number::Int)
        }
        (Kind::Int(_) | Kind::F32 | Kind::F64, _) => Some(number),
        _ => None,
    }
}
