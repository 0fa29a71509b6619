//! What `--help` says of a flag.

use super::flag::Flag;
use crate::model::schema::{Kind, Schema, Spelling, Type};
use crate::model::tree::Node;
use crate::model::types::Bytes;
use crate::model::wording::{printable, quoted};

pub fn text(flag: &Flag<'_>, variable: Option<&str>) -> String {
    let field = flag.leaf.field;
    let mut text = match field.flag.usage.as_deref() {
        Some(usage) => usage.to_owned(),
        None => summary(flag.schema.doc_of(field)),
    };
    for note in notes(flag, variable) {
        text.extend([" [", &note, "]"]);
    }
    printable_lines(text.trim_start())
}

/// What stands in brackets after the summary.
fn notes(flag: &Flag<'_>, variable: Option<&str>) -> Vec<String> {
    let field = flag.leaf.field;
    let mut notes = Vec::new();
    match field.deprecated.as_deref() {
        Some("") => notes.push("deprecated".to_owned()),
        Some(why) => notes.push(format!("deprecated: {why}")),
        None => {}
    }
    if let Some(default) = shown_default(flag) {
        notes.push(format!("default: {default}"));
    }
    if flag.is_required() {
        notes.push("required".to_owned());
    }
    let demands = flag.schema.demands(&field.ty);
    if !demands.is_empty() {
        notes.push(demands.join("; "));
    }
    if let Some(names) = aliases(flag.schema, &field.ty) {
        notes.push(format!("also: {names}"));
    }
    if flag.is_switch() {
        notes.push(format!("off: --no-{}", flag.name));
    }
    if let Some(name) = variable {
        notes.push(format!("env: {name}"));
    }
    notes
}

/// The default, unless it is secret or empty, or the flag is required.
fn shown_default(flag: &Flag<'_>) -> Option<String> {
    let field = flag.leaf.field;
    let default = flag.leaf.default()?;
    if flag.leaf.is_in_secret() || !flag.schema.shows(&field.ty, default) || flag.is_required() {
        return None;
    }
    let text = if field.flag.hex {
        in_hex(default)
    } else {
        default.to_inline()
    };
    if matches!(text.as_str(), "[]" | "{}" | "\"\"") {
        return None;
    }
    Some(text)
}

/// Bytes, or a list of them, as the flag takes them.
fn in_hex(node: &Node<'_>) -> String {
    if let Some(text) = node.as_str()
        && let Ok(bytes) = text.parse::<Bytes>()
    {
        let hex: String = bytes.iter().map(|byte| format!("{byte:02x}")).collect();
        return quoted(&hex);
    }
    if node.items().is_empty() {
        return node.to_inline();
    }
    let items: Vec<_> = node.items().iter().map(in_hex).collect();
    format!("[{}]", items.join(", "))
}

/// The other names of an enum's values.
fn aliases(schema: &Schema, ty: &Type) -> Option<String> {
    let Kind::Enum(id) = ty.element().unwrap_or(ty).kind else {
        return None;
    };
    let names: Vec<_> = schema
        .enumeration(id)
        .values
        .iter()
        .flat_map(|value| &value.aliases)
        .map(|name| &**name)
        .collect();
    if names.is_empty() {
        return None;
    }
    Some(names.join(", "))
}

/// The first paragraph of `doc`, on one line.
pub fn summary(doc: &str) -> String {
    doc.lines()
        .take_while(|line| !line.is_empty())
        .collect::<Vec<_>>()
        .join(" ")
}

pub fn printable_lines(text: &str) -> String {
    text.lines().map(printable).collect::<Vec<_>>().join("\n")
}

pub fn value_name(ty: &Type) -> &'static str {
    match &ty.kind {
        _ if ty.spelling == Spelling::Size => "SIZE",
        _ if ty.spelling == Spelling::Path => "PATH",
        Kind::Bool => "BOOL",
        Kind::Int(_) => "INTEGER",
        Kind::F32 | Kind::F64 => "NUMBER",
        Kind::String | Kind::Parsed(_) => "TEXT",
        Kind::Enum(_) => "NAME",
        Kind::Bytes => "BYTES",
        Kind::Duration => "DURATION",
        Kind::Timestamp => "TIME",
        Kind::List(_) | Kind::Tuple(_) => "LIST",
        Kind::Map(..) => "KEY=VALUE",
        Kind::Table(_) | Kind::Any => "TABLE",
        Kind::Either(_) | Kind::Free | Kind::Opaque => "VALUE",
    }
}
