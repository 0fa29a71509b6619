//! Turns proto names into Rust identifiers.

use std::collections::HashSet;

use heck::{ToSnakeCase, ToUpperCamelCase};
use proc_macro2::{Ident, Span};

use crate::model::Enum;

const KEYWORDS: &[&str] = &[
    "abstract", "as", "async", "await", "become", "box", "break", "const", "continue", "do", "dyn",
    "else", "enum", "extern", "false", "final", "fn", "for", "gen", "if", "impl", "in", "let",
    "loop", "macro", "match", "mod", "move", "mut", "override", "priv", "pub", "ref", "return",
    "static", "struct", "trait", "true", "try", "type", "typeof", "unsafe", "unsized", "use",
    "virtual", "where", "while", "yield",
];

/// `name` must come from this module's other functions.
pub fn ident(name: &str) -> Ident {
    if KEYWORDS.contains(&name) {
        Ident::new_raw(name, Span::call_site())
    } else {
        Ident::new(name, Span::call_site())
    }
}

pub fn snake_case(name: &str) -> String {
    match name.to_snake_case() {
        name if name.is_empty() => "unnamed".to_owned(),
        // These cannot be raw identifiers.
        name if matches!(name.as_str(), "self" | "super" | "crate") => name + "_",
        name if name.starts_with(|c: char| c.is_ascii_digit()) => format!("_{name}"),
        name => name,
    }
}

pub fn camel_case(name: &str) -> String {
    match name.to_upper_camel_case() {
        name if name.is_empty() => "Unnamed".to_owned(),
        name if name == "Self" => name + "_",
        name if name.starts_with(|c: char| c.is_ascii_digit()) => format!("_{name}"),
        name => name,
    }
}

/// Takes `name`, with as many underscores after it as make it free.
pub fn claim(mut name: String, taken: &mut HashSet<String>) -> String {
    while !taken.insert(name.clone()) {
        name.push('_');
    }
    name
}

/// A distinct Rust name for each proto name. One that is spelled the Rust way already keeps its
/// spelling.
pub fn distinct(
    names: &[&str],
    convert: impl Fn(&str) -> String,
    taken: &mut HashSet<String>,
) -> Vec<String> {
    let mut converted: Vec<_> = names.iter().map(|name| convert(name)).collect();
    let mut order: Vec<_> = (0..names.len()).collect();
    order.sort_by_key(|&index| {
        (
            converted[index] != names[index],
            converted[index].trim_end_matches('_') != names[index],
            names[index],
        )
    });
    for index in order {
        converted[index] = claim(std::mem::take(&mut converted[index]), taken);
    }
    converted
}

/// `LOG_LEVEL_INFO` in `LogLevel` is `Info`. The prefix stays where the rest would be no name, or
/// another value's.
pub fn variants(enumeration: &Enum) -> Vec<String> {
    let names: Vec<_> = enumeration
        .values
        .iter()
        .map(|(_, value)| &*value.name)
        .collect();
    let whole: HashSet<_> = names.iter().map(|name| camel_case(name)).collect();
    let prefix = enumeration.descriptor.name().to_snake_case() + "_";
    let convert = |name: &str| {
        let short = name.to_snake_case().strip_prefix(&prefix).map(camel_case);
        short
            .filter(|short| !short.contains('_') && !whole.contains(short))
            .unwrap_or_else(|| camel_case(name))
    };
    distinct(&names, convert, &mut HashSet::new())
}
