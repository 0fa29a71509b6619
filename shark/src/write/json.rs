//! Prints a document as JSON.

use std::fmt::Write;

use crate::model::tree::{Node, Value};
use crate::model::wording::is_unprintable;

/// Indented, or else on one line. It ends with a newline either way.
pub fn to_json(node: &Node<'_>, indented: bool) -> String {
    let mut out = String::new();
    write_node(&mut out, node, indented.then_some(0));
    out + "\n"
}

fn write_node(out: &mut String, node: &Node<'_>, depth: Option<usize>) {
    let (brackets, members): (_, Vec<_>) = match &node.value {
        Value::List(items) => (['[', ']'], items.iter().map(|item| (None, item)).collect()),
        Value::Table(entries) => (['{', '}'], entries.iter().map(|entry| (Some(&entry.key), &entry.node)).collect()),
        Value::Text(text) => return write_quoted(out, text),
        Value::Datetime(_) => return write_quoted(out, &node.to_inline()),
        // JSON has no such numbers. These are protobuf's strings for them.
        _ => {
            return out.push_str(match node.to_inline().as_str() {
                "nan" => "\"NaN\"",
                "inf" => "\"Infinity\"",
                "-inf" => "\"-Infinity\"",
                plain => plain,
            });
        }
    };
    let new_line =
        |out: &mut String, depth: Option<usize>| out.extend(depth.map(|depth| format!("\n{}", "  ".repeat(depth))));
    let inner = depth.map(|depth| depth + 1);
    out.push(brackets[0]);
    for (position, (key, node)) in members.iter().enumerate() {
        out.push_str(if position == 0 { "" } else { "," });
        new_line(out, inner);
        if let Some(key) = key {
            write_quoted(out, key);
            out.push_str(if depth.is_some() { ": " } else { ":" });
        }
        write_node(out, node, inner);
    }
    new_line(out, depth.filter(|_| !members.is_empty()));
    out.push(brackets[1]);
}

/// A string as both JSON and YAML read it.
pub(super) fn write_quoted(out: &mut String, text: &str) {
    out.push('"');
    for c in text.chars() {
        match c {
            '"' | '\\' => out.extend(['\\', c]),
            '\n' => out.push_str("\\n"),
            c if is_unprintable(c) || matches!(c, '\u{fffe}' | '\u{ffff}') => {
                let _ = write!(out, "\\u{:04x}", u32::from(c));
            }
            c => out.push(c),
        }
    }
    out.push('"');
}
