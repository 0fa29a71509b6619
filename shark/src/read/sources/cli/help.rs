//! What `--help` says of a flag.

use super::flag::Flag;
use crate::model::schema::{Kind, Schema, Spelling, Type};
use crate::model::tree::Node;
use crate::model::types::Bytes;
use crate::model::wording::{printable, quoted};

pub fn text(flag: &Flag<'_>, variable: Option<&str>) -> String {
    let (schema, field) = (flag.schema, flag.leaf.field);
    let summary = summary(schema.doc_of(field));
    let is_shown =
        |default: &&Node<'_>| !flag.leaf.is_in_secret() && schema.shows(&field.ty, default);
    let default = flag
        .leaf
        .default()
        .filter(|default| is_shown(default) && !flag.is_required());
    let default = default.map(|default| {
        if field.flag.hex {
            in_hex(default)
        } else {
            default.to_inline()
        }
    });
    let demands = Some(schema.demands(&field.ty)).filter(|demands| !demands.is_empty());
    let notes = [
        field.deprecated.as_ref().map(|why| {
            if why.is_empty() {
                "deprecated".to_owned()
            } else {
                format!("deprecated: {why}")
            }
        }),
        default
            .filter(|default| !matches!(default.as_str(), "[]" | "{}" | "\"\""))
            .map(|default| format!("default: {default}")),
        flag.is_required().then(|| "required".to_owned()),
        demands.map(|demands| demands.join("; ")),
        aliases(schema, &field.ty).map(|names| format!("also: {names}")),
        flag.is_switch().then(|| format!("off: --no-{}", flag.name)),
        variable.map(|name| format!("env: {name}")),
    ];
    let usage = field.flag.usage.as_deref().map_or(summary, str::to_owned);
    printable_lines(
        notes
            .into_iter()
            .flatten()
            .fold(usage, |text, note| format!("{text} [{note}]"))
            .trim_start(),
    )
}

/// Bytes, or a list of them, as the flag takes them.
fn in_hex(node: &Node<'_>) -> String {
    match node.as_str().and_then(|text| text.parse::<Bytes>().ok()) {
        Some(bytes) => quoted(
            &bytes
                .iter()
                .map(|byte| format!("{byte:02x}"))
                .collect::<String>(),
        ),
        None if node.items().is_empty() => node.to_inline(),
        None => format!(
            "[{}]",
            node.items()
                .iter()
                .map(in_hex)
                .collect::<Vec<_>>()
                .join(", ")
        ),
    }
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
    (!names.is_empty()).then(|| names.join(", "))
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
