//! Prints a document as YAML that versions 1.1 and 1.2 read alike.

use super::json::write_quoted;
use crate::model::tree::{Node, StepRef, Value};

/// Longer keys need the explicit `? key` form.
const LONGEST_IMPLICIT_KEY: usize = 1000;

pub fn to_yaml(node: &Node<'_>) -> String {
    block(node, "", "  ") + "\n"
}

pub fn is_block(node: &Node<'_>) -> bool {
    !node.items().is_empty() || !node.entries().is_empty()
}

/// With `indent` before each line but the first, `unit` more for each level, and no newline at the
/// end.
pub fn block(node: &Node<'_>, indent: &str, unit: &str) -> String {
    let mut out = String::new();
    write_block(&mut out, node, indent, unit);
    out
}

fn write_block(out: &mut String, node: &Node<'_>, indent: &str, unit: &str) {
    if !is_block(node) {
        write_flow(out, node);
        return;
    }
    let next_line = format!("\n{indent}");
    for (position, item) in node.items().iter().enumerate() {
        if position > 0 {
            out.push_str(&next_line);
        }
        out.push_str("- ");
        write_block(out, item, &format!("{indent}  "), unit);
    }
    for (position, entry) in node.entries().iter().enumerate() {
        if position > 0 {
            out.push_str(&next_line);
        }
        let start = out.len();
        write_text(out, &entry.key);
        if out.len() - start > LONGEST_IMPLICIT_KEY {
            out.insert_str(start, "? ");
            out.push_str(&next_line);
        }
        if is_block(&entry.node) {
            out.extend([":", &next_line, unit]);
        } else {
            out.push_str(": ");
        }
        write_block(out, &entry.node, &format!("{indent}{unit}"), unit);
    }
}

/// On one line, with brackets.
#[cfg(feature = "edit")]
pub fn flow(node: &Node<'_>) -> String {
    let mut out = String::new();
    write_flow(&mut out, node);
    out
}

fn write_flow(out: &mut String, node: &Node<'_>) {
    match &node.value {
        Value::Text(text) => write_text(out, text),
        Value::Datetime(_) => write_quoted(out, &node.to_inline()),
        Value::Number(number) if !number.is_integer() => out.push_str(&float(&node.to_inline())),
        Value::List(_) | Value::Table(_) => {
            out.push(if node.is_table() { '{' } else { '[' });
            for (position, (step, part)) in node.parts().enumerate() {
                if position > 0 {
                    out.push_str(", ");
                }
                if let StepRef::Key(key) = step {
                    write_text(out, key);
                    out.push_str(": ");
                }
                write_flow(out, part);
            }
            out.push(if node.is_table() { '}' } else { ']' });
        }
        _ => out.push_str(&node.to_inline()),
    }
}

/// Without quotes only where no reader could take the text for anything else.
fn write_text(out: &mut String, text: &str) {
    let is_word = text.starts_with(|c: char| c.is_ascii_alphabetic() || c == '/')
        && text
            .bytes()
            .all(|b| b.is_ascii_alphanumeric() || b"_-./".contains(&b));
    let is_special = ["y", "n", "yes", "no", "on", "off", "true", "false", "null"]
        .iter()
        .any(|word| text.eq_ignore_ascii_case(word));
    if is_word && !is_special {
        out.push_str(text)
    } else {
        write_quoted(out, text)
    }
}

/// YAML 1.1 wants a point, and a sign in the exponent.
fn float(toml: &str) -> String {
    match toml.split_once('e') {
        Some((digits, exponent)) => {
            let point = if digits.contains('.') { "" } else { ".0" };
            let sign = if exponent.starts_with('-') { "" } else { "+" };
            format!("{digits}{point}e{sign}{exponent}")
        }
        None => toml.replace("nan", ".nan").replace("inf", ".inf"),
    }
}
