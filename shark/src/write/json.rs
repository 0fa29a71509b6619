//! Prints a document as JSON.

use std::fmt::Write;

use crate::model::tree::{Node, Value};
use crate::model::wording::is_unprintable;

/// Indented, or else on one line with no spaces. It ends with a newline either way.
pub fn to_json(node: &Node<'_>, indented: bool) -> String {
    let layout = if indented {
        Layout::Lines {
            indent: "",
            unit: "  ",
        }
    } else {
        Layout::Tight
    };
    spell(node, layout) + "\n"
}

/// With `indent` before each line but the first, and `unit` more for each level.
#[cfg(feature = "edit")]
pub fn on_lines(node: &Node<'_>, indent: &str, unit: &str) -> String {
    spell(node, Layout::Lines { indent, unit })
}

#[cfg(feature = "edit")]
pub fn on_one_line(node: &Node<'_>) -> String {
    spell(node, Layout::Spaced)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Layout<'a> {
    Tight,
    Spaced,
    Lines { indent: &'a str, unit: &'a str },
}

fn spell(node: &Node<'_>, layout: Layout<'_>) -> String {
    let mut out = String::new();
    write_node(&mut out, node, layout, 0);
    out
}

fn start_line(out: &mut String, layout: Layout<'_>, depth: usize) {
    if let Layout::Lines { indent, unit } = layout {
        out.extend(["\n", indent, &unit.repeat(depth)]);
    }
}

fn write_node(out: &mut String, node: &Node<'_>, layout: Layout<'_>, depth: usize) {
    match &node.value {
        Value::List(items) => {
            let members = items.iter().map(|item| (None, item));
            write_members(out, ['[', ']'], members, layout, depth);
        }
        Value::Table(entries) => {
            let members = entries.iter().map(|entry| (Some(&*entry.key), &entry.node));
            write_members(out, ['{', '}'], members, layout, depth);
        }
        Value::Text(text) => write_quoted(out, text),
        Value::Datetime(_) => write_quoted(out, &node.to_inline()),
        _ => out.push_str(match node.to_inline().as_str() {
            // JSON has no such numbers. These are protobuf's strings for them.
            "nan" => "\"NaN\"",
            "inf" => "\"Infinity\"",
            "-inf" => "\"-Infinity\"",
            plain => plain,
        }),
    }
}

/// Writes a list's items or a table's entries between their brackets. An item has no key.
fn write_members<'n>(
    out: &mut String,
    [open, close]: [char; 2],
    members: impl ExactSizeIterator<Item = (Option<&'n str>, &'n Node<'n>)>,
    layout: Layout<'_>,
    depth: usize,
) {
    let is_empty = members.len() == 0;
    out.push(open);
    for (position, (key, node)) in members.enumerate() {
        if position > 0 {
            out.push_str(if layout == Layout::Spaced { ", " } else { "," });
        }
        start_line(out, layout, depth + 1);
        if let Some(key) = key {
            write_quoted(out, key);
            out.push_str(if layout == Layout::Tight { ":" } else { ": " });
        }
        write_node(out, node, layout, depth + 1);
    }
    if !is_empty {
        start_line(out, layout, depth);
    }
    out.push(close);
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
