//! Makes the file's types from a schema.

use super::format::{self, FieldMark, TableMark, TypeMark};
use super::readers;
use super::rules::Rule;
use crate::model::rules::Name;
use crate::model::schema::{
    Declaration, EnumValue, Field, Kind, Member, Schema, Selector, Spelling, Syntax, Type,
};
use crate::model::tree::Node;

pub fn file(schema: &Schema) -> format::File {
    let exporter = Exporter {
        schema,
        tables: distinct(
            schema.declarations.iter().map(|table| &*table.name),
            "table",
        ),
        enums: distinct(schema.enums.iter().map(|names| &*names.name), "enum"),
        unions: distinct(
            schema
                .alternatives
                .iter()
                .map(|variants| union_name(schema, variants)),
            "union",
        ),
        in_secret: in_secret(schema),
    };
    let mut file = format::File {
        shark_schema: format::VERSION,
        root: exporter.ty(schema.root()),
        tables: Default::default(),
        enums: Default::default(),
        unions: Default::default(),
    };
    for (id, table) in schema.declarations.iter().enumerate() {
        file.tables.insert(
            exporter.tables[id].clone(),
            exporter.table(table, exporter.in_secret[id]),
        );
    }
    for (label, names) in exporter.enums.iter().zip(&schema.enums) {
        let variants = names.values.iter().map(variant).collect();
        file.enums.insert(
            label.clone(),
            format::Enum {
                name: names.name.to_string(),
                open: names.open,
                variants,
            },
        );
    }
    for (label, variants) in exporter.unions.iter().zip(&schema.alternatives) {
        file.unions.insert(
            label.clone(),
            variants.iter().map(|ty| exporter.ty(ty)).collect(),
        );
    }
    file
}

/// The names, with a number after each that an earlier one has.
fn distinct<'n>(names: impl Iterator<Item = &'n str>, nameless: &'n str) -> Vec<String> {
    let mut counts = std::collections::HashMap::new();
    let mut labels = Vec::new();
    for name in names {
        let name = if name.is_empty() { nameless } else { name };
        let count = counts
            .entry(name)
            .and_modify(|count| *count += 1)
            .or_insert(1);
        labels.push(if *count == 1 {
            name.to_owned()
        } else {
            format!("{name} ({count})")
        });
    }
    labels
}

/// A union has no name of its own, so it takes that of its first variant that has one.
fn union_name<'s>(schema: &'s Schema, variants: &[Type]) -> &'s str {
    let name = |ty: &Type| {
        if let Kind::Enum(id) = ty.kind {
            return Some(&*schema.enumeration(id).name);
        }
        schema.table_of(ty).map(|table| &*table.name)
    };
    variants.iter().find_map(name).unwrap_or_default()
}

/// For each table, whether it is part of a secret, also by being flattened into one.
fn in_secret(schema: &Schema) -> Vec<bool> {
    let mut in_secret: Vec<_> = schema
        .tables()
        .iter()
        .map(|table| table.is_in_secret)
        .collect();
    let mut has_changed = true;
    while has_changed {
        has_changed = false;
        for (outer, table) in schema.declarations.iter().enumerate() {
            for ty in table.flattened() {
                for inner in schema.flattened_tables(ty) {
                    if (ty.secret || in_secret[outer]) && !in_secret[inner] {
                        in_secret[inner] = true;
                        has_changed = true;
                    }
                }
            }
        }
    }
    in_secret
}

struct Exporter<'s> {
    schema: &'s Schema,
    tables: Vec<String>,
    enums: Vec<String>,
    unions: Vec<String>,
    in_secret: Vec<bool>,
}

/// The marks that are paired with `true`.
fn marks<M, const N: usize>(all: [(M, bool); N]) -> Vec<M> {
    all.into_iter()
        .filter(|(_, is_on)| *is_on)
        .map(|(mark, _)| mark)
        .collect()
}

/// The name that the file has for `syntax`.
fn stored_name(syntax: &Syntax) -> &'static str {
    for (name, kind) in readers::parsed_kinds() {
        if let Kind::Parsed(known) = kind
            && known.name == syntax.name
        {
            return name;
        }
    }
    syntax.name
}

fn texts(names: &[Name]) -> Vec<String> {
    names.iter().map(ToString::to_string).collect()
}

fn text(name: &Option<Name>) -> Option<String> {
    name.as_deref().map(str::to_owned)
}

fn variant(value: &EnumValue) -> format::Variant {
    let EnumValue {
        name,
        aliases,
        doc,
        deprecated,
        number,
        nickname: _,
    } = value;
    format::Variant {
        name: name.to_string(),
        doc: doc.to_string(),
        aliases: texts(aliases),
        deprecated: text(deprecated),
        number: *number,
    }
}

impl Exporter<'_> {
    fn table(&self, table: &Declaration, in_secret: bool) -> format::Table {
        format::Table {
            name: table.name.to_string(),
            doc: table.doc.to_string(),
            marks: marks([
                (TableMark::AllowUnknown, table.allow_unknown),
                (TableMark::DenyUnknown, table.deny_unknown),
                (TableMark::TakesList, table.takes_list),
                (TableMark::Plain, table.is_foreign),
                (TableMark::Generated, table.is_generated),
            ]),
            reserved: texts(&table.reserved),
            members: table
                .members
                .iter()
                .map(|member| self.member(member, in_secret))
                .collect(),
        }
    }

    fn member(&self, member: &Member, in_secret: bool) -> format::Member {
        match member {
            Member::Field(field) => format::Member::Field(Box::new(self.field(field, in_secret))),
            Member::Flatten(ty) => format::Member::Flatten(self.ty(ty)),
            Member::Choice {
                name,
                selector,
                required,
                arms,
            } => {
                let by = match selector {
                    Selector::OneOf => format::Selector::Key,
                    Selector::Tag(key) => format::Selector::Tag(key.to_string()),
                    Selector::Fit => format::Selector::Fit,
                };
                let arm = |(value, member): &(EnumValue, Option<Member>)| format::Arm {
                    variant: variant(value),
                    member: member.as_ref().map(|member| self.member(member, in_secret)),
                };
                format::Member::Choice {
                    name: name.to_string(),
                    by,
                    required: *required,
                    arms: arms.iter().map(arm).collect(),
                }
            }
        }
    }

    fn field(&self, field: &Field, in_secret: bool) -> format::Field {
        let told = |value: Option<&Node<'static>>| {
            let value = value?;
            if in_secret || field.ty.veiled || !self.schema.shows(&field.ty, value) {
                return None;
            }
            Some(self.in_order(Some(&field.ty), value).to_inline())
        };
        let default = told(field.default.get());
        format::Field {
            key: field.key.to_string(),
            doc: field.doc.to_string(),
            ty: self.ty(&field.ty),
            marks: marks([
                (FieldMark::Required, field.required),
                (
                    FieldMark::UntoldDefault,
                    default.is_none() && field.default.is_declared(),
                ),
                (FieldMark::OwnDefault, field.has_own_default),
                (FieldMark::Ignored, field.ignored),
                (FieldMark::Append, field.append),
                (FieldMark::Replace, field.replace),
                (FieldMark::Group, field.is_group),
            ]),
            default,
            suggestion: told(field.suggestion.get()),
            aliases: texts(&field.aliases),
            twins: texts(&field.twins),
            written_key: text(&field.written_key),
            json_key: text(&field.json_key),
            deprecated: text(&field.deprecated),
            env: text(&field.env),
        }
    }

    /// Sorts the tables and sets in `value`, since a hash map or a hash set has another order in
    /// each run.
    fn in_order(&self, ty: Option<&Type>, value: &Node<'static>) -> Node<'static> {
        use crate::model::tree::Value;
        let parts = self.schema.parts(ty, value);
        let mut value = value.clone();
        for (step, part) in value.parts_mut() {
            *part = self.in_order(parts.type_at(step), part);
        }
        let is_set = parts
            .ty
            .is_some_and(|ty| ty.is_set || ty.rust_name.contains("Set<"));
        match &mut value.value {
            Value::Table(entries) => entries.sort_by(|a, b| a.key.cmp(&b.key)),
            Value::List(items) if is_set => items.sort_by_cached_key(Node::to_inline),
            _ => {}
        }
        value
    }

    fn ty(&self, ty: &Type) -> format::Type {
        let verdict = readers::of(self.schema, ty);
        let mut rules: Vec<_> = ty.rules.iter().map(Rule::new).collect();
        // A custom rule with no name only runs the rules of the items, which have names of their
        // own.
        rules.retain(|rule| !matches!(rule, Rule::Custom(name) if name.is_empty()));
        if let Some(name) = verdict.unjudged {
            rules.push(Rule::Custom(name));
        }
        format::Type {
            is: self.kind(&ty.kind),
            marks: marks([
                (TypeMark::Optional, ty.optional),
                (TypeMark::Secret, ty.secret),
                (TypeMark::Veiled, ty.veiled),
                (
                    TypeMark::Nonzero,
                    matches!(ty.kind, Kind::Int(int) if int.nonzero),
                ),
                (TypeMark::Size, ty.spelling == Spelling::Size),
                (TypeMark::Path, ty.spelling == Spelling::Path),
                (TypeMark::Set, ty.is_set),
                (TypeMark::SkipZero, ty.skip_zero),
                (TypeMark::SkipDefault, ty.skip_default),
                (TypeMark::SkipNested, ty.skip_nested),
                (TypeMark::RequiredByRule, ty.required_by_rule),
                (TypeMark::Buffered, ty.is_buffered),
                (TypeMark::TakesNull, ty.takes_null),
                (TypeMark::ReadByProgram, verdict.may_take_other_forms),
                (TypeMark::Lenient, ty.is_lenient()),
                (TypeMark::Wrapper, ty.is_wrapper),
            ]),
            length: ty.fixed_length,
            rules,
        }
    }

    fn kind(&self, kind: &Kind) -> format::Kind {
        use format::Kind as Stored;
        match kind {
            Kind::Bool => Stored::Bool,
            Kind::Int(int) => Stored::Integer(int.name.to_owned()),
            Kind::F32 => Stored::F32,
            Kind::F64 => Stored::F64,
            Kind::String => Stored::String,
            Kind::Parsed(syntax) => Stored::Parsed(stored_name(syntax).to_owned()),
            Kind::Bytes => Stored::Bytes,
            Kind::Duration => Stored::Duration,
            Kind::Timestamp => Stored::Timestamp,
            Kind::Enum(id) => Stored::Enum(self.enums[*id].clone()),
            Kind::List(item) => Stored::List(Box::new(self.ty(item))),
            Kind::Tuple(items) => Stored::Tuple(items.iter().map(|item| self.ty(item)).collect()),
            Kind::Map(key, value) => Stored::Map(Box::new(self.ty(key)), Box::new(self.ty(value))),
            Kind::Table(id) => Stored::Table(self.tables[*id].clone()),
            Kind::Either(id) => Stored::Union(self.unions[*id].clone()),
            Kind::Free => Stored::Free,
            Kind::Any => Stored::Any,
            Kind::Opaque => Stored::Opaque,
        }
    }
}
