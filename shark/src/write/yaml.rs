//! Prints a document as YAML that versions 1.1 and 1.2 read alike.

use super::json::write_quoted;
use crate::model::tree::{Node, Value};

/// Longer keys need the explicit `? key` form.
const LONGEST_IMPLICIT_KEY: usize = 1000;

pub fn to_yaml(node: &Node<'_>) -> String {
    let mut out = String::new();
    write_node(&mut out, node, 0);
    out
}

fn is_block(node: &Node<'_>) -> bool {
    !node.items().is_empty() || !node.entries().is_empty()
}

/// Writes `node` from the current position, and its further lines at `depth`.
fn write_node(out: &mut String, node: &Node<'_>, depth: usize) {
    let indent = "  ".repeat(depth);
    for (position, item) in node.items().iter().enumerate() {
        out.extend([if position == 0 { "" } else { &indent }, "- "]);
        write_node(out, item, depth + 1);
    }
    for (position, entry) in node.entries().iter().enumerate() {
        out.push_str(if position == 0 { "" } else { &indent });
        let start = out.len();
        write_text(out, &entry.key);
        if out.len() - start > LONGEST_IMPLICIT_KEY {
            out.insert_str(start, "? ");
            out.extend(["\n", &indent]);
        }
        out.extend(if is_block(&entry.node) { [":\n", &indent, "  "] } else { [": ", "", ""] });
        write_node(out, &entry.node, depth + 1);
    }
    match &node.value {
        _ if is_block(node) => return,
        Value::Text(text) => write_text(out, text),
        Value::Datetime(_) => write_quoted(out, &node.to_inline()),
        Value::Number(number) if !number.is_integer() => out.push_str(&float(&node.to_inline())),
        _ => out.push_str(&node.to_inline()),
    }
    out.push('\n');
}

/// Without quotes only where no reader could take the text for anything else.
fn write_text(out: &mut String, text: &str) {
    let is_word = text.starts_with(|c: char| c.is_ascii_alphabetic() || c == '/')
        && text.bytes().all(|b| b.is_ascii_alphanumeric() || b"_-./".contains(&b));
    let is_special = ["y", "n", "yes", "no", "on", "off", "true", "false", "null"]
        .iter()
        .any(|word| text.eq_ignore_ascii_case(word));
    if is_word && !is_special { out.push_str(text) } else { write_quoted(out, text) }
}

/// YAML 1.1 wants a point, and a sign in the exponent.
fn float(toml: &str) -> String {
    match toml.split_once('e') {
        Some((digits, exponent)) => {
            let (point, sign) =
                (if digits.contains('.') { "" } else { ".0" }, if exponent.starts_with('-') { "" } else { "+" });
            format!("{digits}{point}e{sign}{exponent}")
        }
        None => toml.replace("nan", ".nan").replace("inf", ".inf"),
    }
}
