//! Builds a schema from the file, which may be damaged in any way.

use std::collections::BTreeMap;
use std::marker::PhantomData;

use super::format::{self, FieldMark, TableMark, TypeMark, VERSION, VERSION_KEY};
use super::readers::parsed_kinds;
use crate::model::describe::type_of;
use crate::model::error::{Location, Problem, ProblemKind};
use crate::model::path::Keys;
use crate::model::rules::Name;
use crate::model::schema::{
    Builder, Declaration, Enum, EnumValue, Field, IntType, Kind, Member, Place, Preset, Reader,
    Schema, Selector, Spelling, Type,
};
use crate::model::tree::{MAX_DEPTH, Node, Number, Span, Value};
use crate::read::parse::parse_toml_value;
use crate::read::report::Locator;
use crate::read::sources::{Format, Source};

/// Flattened tables and unions are laid out whole, so a few lines could stand for endless ones.
const MOST_LEVELS: usize = 32;
const MOST_PARTS: usize = 1 << 20;

/// The schema of a file that has the config at `at`.
pub fn import(name: &str, text: &str, at: &Keys) -> Result<Schema, Problem> {
    let sources = [Source::new(name, text, Some(Format::Json))];
    let damaged = |span: Span, why: &str| {
        let location = Locator::new(&sources)
            .locate(span)
            .unwrap_or_else(|| Location::new(name, None));
        let problem = Problem::new(
            ProblemKind::Schema,
            format!("this is no schema that a program has exported: {why}"),
        );
        problem.with_fix("export it again").with_location(location)
    };
    let parsed = sources[0].parse(0);
    if let Some(problem) = parsed.problems.first() {
        return Err(damaged(problem.span, problem.message()));
    }
    match parsed
        .root
        .entry(VERSION_KEY)
        .map(|entry| &entry.node.value)
    {
        Some(&Value::Number(Number::Int(version))) if version > VERSION.into() => {
            let message = format!(
                "this schema has format version {version}, and this command reads up to {VERSION}"
            );
            let problem =
                Problem::new(ProblemKind::Schema, message).with_fix("install a newer shark");
            return Err(problem.with_location(Location::new(name, None)));
        }
        Some(Value::Number(Number::Int(1..))) => {}
        _ => {
            return Err(damaged(
                Span::NONE,
                &format!("it has no version under \"{VERSION_KEY}\""),
            ));
        }
    }
    let file = parsed
        .root
        .read(PhantomData)
        .map_err(|error| damaged(error.span(), &error.to_string()))?;
    build(file, at).map_err(|why| damaged(Span::NONE, &why))
}

/// Refuses a file whose tables or unions are too large to lay out, and gives the count of parts.
fn measure_all(file: &format::File) -> Result<usize, String> {
    let mut parts = 0;
    for label in file.tables.keys() {
        let kind = format::Kind::Table(label.clone());
        measure(file, &kind, Tables::Flattened, &mut Vec::new(), &mut parts)?;
    }
    for label in file.unions.keys() {
        let kind = format::Kind::Union(label.clone());
        measure(file, &kind, Tables::Referred, &mut Vec::new(), &mut parts)?;
    }
    Ok(parts)
}

fn build(file: format::File, at: &Keys) -> Result<Schema, String> {
    let mut parts = measure_all(&file)?;

    // The builder numbers tables, enums and unions separately, each from zero.
    let importer = Importer {
        tables: numbered(&file.tables),
        enums: numbered(&file.enums),
        unions: numbered(&file.unions),
    };
    let mut builder = Builder::default();
    for names in file.enums.into_values() {
        builder.add_enum(Enum {
            name: names.name.into(),
            open: names.open,
            values: names.variants.into_iter().map(value).collect(),
        });
    }
    for variants in file.unions.into_values() {
        builder.add_alternatives(importer.types(variants)?);
    }
    for table in file.tables.into_values() {
        let id = builder.reserve_table();
        builder.define_table(id, importer.table(table)?);
    }
    let schema = builder.finish_at(importer.ty(file.root)?, at);
    for field in schema.tables().iter().flat_map(|table| &table.fields) {
        if let Some(default) = field.default.get() {
            measure_default(&schema, &field.ty, default, 0, &mut parts)
                .ok_or_else(|| format!("the default of {:?} holds itself", field.key))?;
        }
    }
    Ok(schema)
}

/// A key that a default leaves out has its own default in turn. `None` if that does not end.
fn measure_default(
    schema: &Schema,
    ty: &Type,
    node: &Node<'_>,
    depth: usize,
    count: &mut usize,
) -> Option<()> {
    *count += 1;
    if depth > MAX_DEPTH || *count > MOST_PARTS {
        return None;
    }
    for form in Place::element(ty, Some(node)).forms(schema) {
        let parts = schema.parts(Some(form.ty), node);
        for (step, part) in node.parts() {
            if part.has_parts()
                && let Some(ty) = parts.type_at(step)
            {
                measure_default(schema, ty, part, depth + 1, count)?;
            }
        }
        if !node.has_parts() {
            continue;
        }
        let Some((table, _)) = &parts.table else {
            continue;
        };
        for field in &table.fields {
            if let Some(default) = field.default.get()
                && node.entry(&field.key).is_none()
            {
                measure_default(schema, &field.ty, default, depth + 1, count)?;
            }
        }
    }
    Some(())
}

/// What becomes of a table that is met while a type is laid out.
#[derive(Clone, Copy, PartialEq)]
enum Tables {
    /// Its members are laid out in its place.
    Flattened,
    /// It is only referred to, so it adds nothing.
    Referred,
}

/// Counts what `kind` is when it is laid out. A table that flattens itself stops there, as it does
/// in a Rust type.
fn measure(
    file: &format::File,
    kind: &format::Kind,
    tables: Tables,
    open: &mut Vec<String>,
    parts: &mut usize,
) -> Result<(), String> {
    let mut inner = Vec::new();
    let mark = match kind {
        format::Kind::Table(label)
            if tables == Tables::Flattened && !open.contains(&format!("table {label}")) =>
        {
            let mut members: Vec<_> = file
                .tables
                .get(label)
                .iter()
                .flat_map(|table| &table.members)
                .collect();
            while let Some(member) = members.pop() {
                *parts += 1;
                match member {
                    format::Member::Field(_) => {}
                    format::Member::Flatten(ty) => inner.push(&ty.is),
                    format::Member::Choice { arms, .. } => {
                        members.extend(arms.iter().filter_map(|arm| arm.member.as_ref()))
                    }
                }
            }
            format!("table {label}")
        }
        format::Kind::Union(label) => {
            inner.extend(
                file.unions
                    .get(label)
                    .into_iter()
                    .flatten()
                    .map(|ty| &ty.is),
            );
            format!("union {label}")
        }
        _ => return Ok(()),
    };
    *parts += inner.len();
    if open.len() >= MOST_LEVELS || *parts > MOST_PARTS {
        return Err(format!("the {mark} holds itself, or too much else"));
    }
    open.push(mark);
    for kind in inner {
        measure(file, kind, tables, open, parts)?;
    }
    open.pop();
    Ok(())
}

type Ids = BTreeMap<String, usize>;

fn numbered<T>(named: &BTreeMap<String, T>) -> Ids {
    named.keys().cloned().zip(0..).collect()
}

fn id(ids: &Ids, label: &str) -> Result<usize, String> {
    ids.get(label)
        .copied()
        .ok_or_else(|| format!("{label:?} is used, and not defined"))
}

fn names(texts: Vec<String>) -> Vec<Name> {
    texts.into_iter().map(Into::into).collect()
}

fn value(variant: format::Variant) -> EnumValue {
    let format::Variant {
        name,
        doc,
        aliases,
        deprecated,
        number,
    } = variant;
    EnumValue {
        nickname: None,
        name: name.into(),
        aliases: names(aliases),
        doc: doc.into(),
        deprecated: deprecated.map(Into::into),
        number,
    }
}

fn preset(toml: Option<&str>, key: &str) -> Result<Preset, String> {
    let Some(toml) = toml else {
        return Ok(Preset::default());
    };
    let node = parse_toml_value(toml)
        .ok_or_else(|| format!("the default or the suggestion of {key:?} is no TOML value"))?;
    Ok(Preset::fixed(node.detached(Span::NONE)))
}

fn integer(name: &str, nonzero: bool) -> Result<Kind, String> {
    macro_rules! kinds {
        ($($ty:ty)+) => { [$(type_of::<$ty>().kind),+] };
    }
    for kind in kinds!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize) {
        if let Kind::Int(int) = kind
            && int.name == name
        {
            return Ok(Kind::Int(IntType { nonzero, ..int }));
        }
    }
    Err(format!("there is no integer {name:?}"))
}

struct Importer {
    tables: Ids,
    enums: Ids,
    unions: Ids,
}

impl Importer {
    fn table(&self, table: format::Table) -> Result<Declaration, String> {
        let has = |mark| table.marks.contains(&mark);
        Ok(Declaration {
            allow_unknown: has(TableMark::AllowUnknown),
            deny_unknown: has(TableMark::DenyUnknown),
            takes_list: has(TableMark::TakesList),
            is_foreign: has(TableMark::Plain),
            is_generated: has(TableMark::Generated),
            name: table.name.into(),
            doc: table.doc.into(),
            reserved: names(table.reserved),
            members: table
                .members
                .into_iter()
                .map(|member| self.member(member))
                .collect::<Result<_, _>>()?,
        })
    }

    fn member(&self, member: format::Member) -> Result<Member, String> {
        let (name, by, required, stored_arms) = match member {
            format::Member::Field(field) => {
                return Ok(Member::Field(Box::new(self.field(*field)?)));
            }
            format::Member::Flatten(ty) => return Ok(Member::Flatten(self.ty(ty)?)),
            format::Member::Choice {
                name,
                by,
                required,
                arms,
            } => (name, by, required, arms),
        };
        let selector = match by {
            format::Selector::Key => Selector::OneOf,
            format::Selector::Tag(key) => Selector::Tag(key.into()),
            format::Selector::Fit => Selector::Fit,
        };
        let mut arms = Vec::new();
        for arm in stored_arms {
            let member = arm.member.map(|member| self.member(member)).transpose()?;
            if selector == Selector::OneOf && !matches!(member, Some(Member::Field(_))) {
                return Err(format!(
                    "the arm {:?} is chosen by its key, and has none",
                    arm.variant.name
                ));
            }
            arms.push((value(arm.variant), member));
        }
        Ok(Member::Choice {
            name: name.into(),
            selector,
            required,
            arms,
        })
    }

    fn field(&self, stored: format::Field) -> Result<Field, String> {
        let has = |mark| stored.marks.contains(&mark);
        let mut field = Field {
            default: preset(stored.default.as_deref(), &stored.key)?,
            suggestion: preset(stored.suggestion.as_deref(), &stored.key)?,
            required: has(FieldMark::Required),
            has_own_default: has(FieldMark::OwnDefault),
            ignored: has(FieldMark::Ignored),
            append: has(FieldMark::Append),
            replace: has(FieldMark::Replace),
            is_group: has(FieldMark::Group),
            doc: stored.doc.into(),
            aliases: names(stored.aliases),
            twins: names(stored.twins),
            written_key: stored.written_key.map(Into::into),
            json_key: stored.json_key.map(Into::into),
            deprecated: stored.deprecated.map(Into::into),
            env: stored.env.map(Into::into),
            ..Field::new(stored.key, self.ty(stored.ty)?)
        };
        if has(FieldMark::UntoldDefault) {
            field.default(|| Node::GAP);
        }
        Ok(field)
    }

    fn types(&self, types: Vec<format::Type>) -> Result<Vec<Type>, String> {
        types.into_iter().map(|ty| self.ty(ty)).collect()
    }

    fn ty(&self, stored: format::Type) -> Result<Type, String> {
        let has = |mark| stored.marks.contains(&mark);
        let spelling = if has(TypeMark::Size) {
            Spelling::Size
        } else if has(TypeMark::Path) {
            Spelling::Path
        } else {
            Spelling::Plain
        };
        let reader = if has(TypeMark::ReadByProgram) {
            Some(Reader {
                lenient: has(TypeMark::Lenient),
                ..Reader::OUTER
            })
        } else {
            None
        };
        Ok(Type {
            rules: stored
                .rules
                .into_iter()
                .map(super::rules::Rule::rule)
                .collect::<Result<_, _>>()?,
            optional: has(TypeMark::Optional),
            secret: has(TypeMark::Secret),
            veiled: has(TypeMark::Veiled),
            is_set: has(TypeMark::Set),
            skip_zero: has(TypeMark::SkipZero),
            skip_default: has(TypeMark::SkipDefault),
            skip_nested: has(TypeMark::SkipNested),
            required_by_rule: has(TypeMark::RequiredByRule),
            is_buffered: has(TypeMark::Buffered),
            takes_null: has(TypeMark::TakesNull),
            is_wrapper: has(TypeMark::Wrapper),
            reader,
            fixed_length: stored.length,
            spelling,
            ..self.kind(stored.is, has(TypeMark::Nonzero))?.into()
        })
    }

    fn kind(&self, kind: format::Kind, is_nonzero: bool) -> Result<Kind, String> {
        use format::Kind as Stored;
        Ok(match kind {
            Stored::Bool => Kind::Bool,
            Stored::Integer(name) => integer(&name, is_nonzero)?,
            Stored::F32 => Kind::F32,
            Stored::F64 => Kind::F64,
            Stored::String => Kind::String,
            Stored::Parsed(name) => {
                let known = parsed_kinds().into_iter().find(|(known, _)| *known == name);
                let Some((_, kind)) = known else {
                    return Err(format!("there is no syntax {name:?}"));
                };
                kind
            }
            Stored::Bytes => Kind::Bytes,
            Stored::Duration => Kind::Duration,
            Stored::Timestamp => Kind::Timestamp,
            Stored::Enum(label) => Kind::Enum(id(&self.enums, &label)?),
            Stored::List(item) => Kind::List(Box::new(self.ty(*item)?)),
            Stored::Tuple(items) => Kind::Tuple(self.types(items)?),
            Stored::Map(key, value) => {
                Kind::Map(Box::new(self.ty(*key)?), Box::new(self.ty(*value)?))
            }
            Stored::Table(label) => Kind::Table(id(&self.tables, &label)?),
            Stored::Union(label) => Kind::Either(id(&self.unions, &label)?),
            Stored::Free => Kind::Free,
            Stored::Any => Kind::Any,
            Stored::Opaque => Kind::Opaque,
        })
    }
}
