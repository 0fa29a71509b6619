//! What the schema has to say at the cursor: completion, hover and definition.

use serde_json::{Value as Json, json};
use shark::__dynamic::markdown_text;
use shark::__dynamic::schema::{Field, Kind, Place, Table, Type};
use shark::__dynamic::tree::{Path, Step};
use shark::{Format, Problem, ProblemKind, Schema};

use super::cursor::Cursor;
use super::document::{Document, uri_of};
use crate::cli::loaded::{Loaded, Proto};
use crate::parse;

const PROPERTY: u8 = 10;
const ENUM_MEMBER: u8 = 20;

fn markdown(text: &str) -> Json {
    json!({ "kind": "markdown", "value": markdown_text(text).replace("<br>", "\n") })
}

/// Where the cursor's path leads, with lowerCamel keys read as the loader reads them.
fn place<'c>(schema: &'c Schema, cursor: &'c Cursor, steps: &[Step]) -> Option<Place<'c>> {
    let mut path = cursor.path.clone();
    path.0.clear();
    for step in steps {
        let table = schema.table_of(end_of(schema, cursor, &path)?.ty);
        let field = if let Step::Key(key) = step {
            table.and_then(|table| field_named(table, key))
        } else {
            None
        };
        path.0.push(match field {
            Some(field) => Step::Key(field.key.to_string()),
            None => step.clone(),
        });
    }
    end_of(schema, cursor, &path)
}

fn end_of<'c>(schema: &'c Schema, cursor: &'c Cursor, path: &Path) -> Option<Place<'c>> {
    schema
        .route(Some(&cursor.root), path)
        .ok()?
        .end
        .forms(schema)
        .first()
        .copied()
}

fn field_named<'t>(table: &'t Table, key: &str) -> Option<&'t Field> {
    table.any_field(key).or_else(|| table.json_field(key))
}

fn describe(schema: &Schema, table: &Table, field: &Field) -> Json {
    let default = field
        .example()
        .filter(|value| schema.shows_default(table, &field.ty, value));
    let demands = schema.demands(&field.ty);
    let paragraphs = [
        Some(format!(
            "`{}`: {}, {}",
            field.key,
            schema.type_label(&field.ty),
            table.presence(field)
        )),
        Some(schema.doc_of(field).to_owned()).filter(|doc| !doc.is_empty()),
        default.map(|value| format!("Default: `{}`", value.to_inline())),
        (!demands.is_empty()).then(|| format!("Rules: {}.", demands.join("; "))),
        field
            .deprecated
            .as_ref()
            .map(|why| format!("Deprecated. {why}")),
    ];
    markdown(
        &paragraphs
            .into_iter()
            .flatten()
            .chain(schema.value_docs(&field.ty))
            .collect::<Vec<_>>()
            .join("\n\n"),
    )
}

pub fn complete(loaded: &Loaded, document: &Document, params: &Json) -> Option<Json> {
    let schema = &loaded.schema;
    let cursor = Cursor::at(loaded, document, document.offset(&params["position"])?)?;
    let place = place(schema, &cursor, &cursor.path.0)?;
    let item = |label: &str, kind: u8, needs_quotes: bool, documentation: Json| {
        let text = if needs_quotes && !cursor.is_quoted {
            format!("\"{label}\"")
        } else {
            label.to_owned()
        };
        json!({
            "label": label,
            "kind": kind,
            "documentation": documentation,
            "textEdit": { "range": document.range(&cursor.word), "newText": text }
        })
    };
    let is_json = matches!(document.format, Format::Json | Format::Jsonc);
    Some(match (&place.ty.kind, cursor.is_key) {
        (Kind::Table(id), true) => {
            let table = schema.table(*id);
            // A table can be added to under another header.
            let is_free = |field: &&Field| {
                place.entries().iter().all(|entry| {
                    field_named(table, &entry.key).is_none_or(|set| set.key != field.key)
                        || (document.format == Format::Toml && entry.node.has_parts())
                        || (document.format == Format::Textproto
                            && field.ty.element().is_some()
                            && !field.ty.is_wrapper)
                })
            };
            let fields = table
                .distinct_fields()
                .filter(|field| field.deprecated.is_none())
                .filter(is_free);
            let is_header =
                document.format == Format::Toml && document.is_in_header(cursor.word.start);
            let fields = fields.filter(|field| !is_header || takes_a_header(schema, &field.ty));
            fields
                .map(|field| {
                    item(
                        &field.key,
                        PROPERTY,
                        is_json,
                        describe(schema, table, field),
                    )
                })
                .collect()
        }
        (Kind::Enum(id), false) => {
            let values = schema
                .enumeration(*id)
                .values
                .iter()
                .filter(|value| value.deprecated.is_none());
            values
                .map(|value| {
                    item(
                        &value.name,
                        ENUM_MEMBER,
                        !matches!(document.format, Format::Yaml | Format::Textproto),
                        markdown(&value.doc),
                    )
                })
                .collect()
        }
        (Kind::Bool, false) => ["true", "false"]
            .map(|value| item(value, ENUM_MEMBER, false, Json::Null))
            .into(),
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
        ) => return None,
    })
}

fn takes_a_header(schema: &Schema, ty: &Type) -> bool {
    match &ty.kind {
        Kind::Table(_) | Kind::Map(..) | Kind::Any | Kind::Free | Kind::Opaque => true,
        Kind::List(item) => takes_a_header(schema, item),
        Kind::Either(id) => {
            !schema.tables_of(ty).is_empty()
                || schema
                    .alternatives(*id)
                    .iter()
                    .any(|ty| ty.element().is_some())
        }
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
        | Kind::Tuple(_) => false,
    }
}

/// The field whose key or value the cursor is on, with the index of its table.
fn field_at<'l>(
    loaded: &'l Loaded,
    document: &Document,
    params: &Json,
) -> Option<(usize, &'l Field, Cursor)> {
    let schema = &loaded.schema;
    let cursor = Cursor::at(loaded, document, document.offset(&params["position"])?)?;
    let mut steps = cursor.path.0.clone();
    if cursor.is_key {
        steps.push(Step::Key(document.text[cursor.word.clone()].to_owned()));
    }
    let named = |length: usize| {
        let (Kind::Table(id), Step::Key(key)) = (
            &place(schema, &cursor, &steps[..length])?.ty.kind,
            &steps[length],
        ) else {
            return None;
        };
        Some((*id, field_named(schema.table(*id), key)))
    };
    let (id, field) = (0..steps.len()).rev().find_map(named)?;
    Some((id, field?, cursor))
}

pub fn hover(loaded: &Loaded, document: &Document, params: &Json) -> Option<Json> {
    let (id, field, cursor) = field_at(loaded, document, params)?;
    Some(json!({
        "contents": describe(&loaded.schema, loaded.schema.table(id), field),
        "range": document.range(&cursor.word)
    }))
}

pub fn define(loaded: &Loaded, document: &Document, params: &Json) -> Option<Json> {
    /// Where a field's descriptor keeps its name.
    const NAME: &[i32] = &[1];
    let (id, field, _) = field_at(loaded, document, params)?;
    let Proto { model, protos, .. } = loaded.proto.as_ref()?;
    let message = &model.messages[model.find(&loaded.schema.table(id).name)?];
    let descriptor = &message
        .fields()
        .find(|own| own.spec.key == field.key)?
        .descriptor;
    let place = match message.descriptor.get_extension_by_json_name(&field.key) {
        Some(extension) => parse::Place::new(extension.parent_file(), extension.path()),
        None => parse::Place::new(descriptor.parent_file(), descriptor.path()),
    };
    let located = protos.locate(&place.part(NAME), Problem::new(ProblemKind::Schema, ""));
    let location = located.location()?;
    let text = String::from_utf8_lossy(&std::fs::read(location.source()).ok()?).into_owned();
    let schema = Document::new(&uri_of(location.source().as_ref()), &text, document.columns);
    Some(json!({
        "uri": schema.uri, "range": schema.range(&schema.word(schema.offset_of(location)?))
    }))
}
