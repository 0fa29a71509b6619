//! Spells keys and values as TOML 1.0, on one line.

use std::fmt::Write;

use toml_writer::{TomlStringBuilder, TomlWrite};

use super::{Node, Value};
use crate::model::path::is_bare_key;
use crate::model::wording::{is_unprintable, push_printable};

// Writing to a `String` cannot fail, so the results below are dropped.

#[inline]
pub fn write_key(out: &mut String, key: &str) {
    if is_bare_key(key) { out.push_str(key) } else { write_string(out, key) }
}

pub fn write_string(out: &mut String, text: &str) {
    // TOML allows the controls beyond ASCII, but a terminal or an editor would act on them.
    if !text.is_ascii() && text.contains(|c: char| !c.is_ascii() && is_unprintable(c)) {
        out.push('"');
        for c in text.chars() {
            out.extend(matches!(c, '"' | '\\').then_some('\\'));
            push_printable(out, c);
        }
        return out.push('"');
    }
    if needs_no_escape(text.as_bytes()) {
        out.push('"');
        out.push_str(text);
        return out.push('"');
    }
    let builder = TomlStringBuilder::new(text);
    let _ = out.value(builder.as_literal().unwrap_or_else(|| builder.as_basic()));
}

/// A null has no TOML form: it is spelled `null` for messages, and refused before a file is written.
pub fn write_value(out: &mut String, node: &Node<'_>) {
    match &node.value {
        Value::Null | Value::Gap => out.push_str("null"),
        Value::Bool(value) => out.push_str(if *value { "true" } else { "false" }),
        Value::Number(value) => drop(write!(out, "{value}")),
        Value::Text(text) => write_string(out, text),
        Value::Datetime(value) => {
            // TOML 1.0 requires the seconds.
            let mut value = *value;
            if let Some(time) = &mut value.time {
                time.second.get_or_insert(0);
            }
            let _ = write!(out, "{value}");
        }
        Value::List(items) => {
            out.push('[');
            for (position, item) in items.iter().enumerate() {
                out.push_str(if position == 0 { "" } else { ", " });
                write_value(out, item);
            }
            out.push(']');
        }
        Value::Table(entries) => {
            out.push('{');
            for (position, entry) in entries.iter().enumerate() {
                out.push_str(if position == 0 { " " } else { ", " });
                write_key(out, &entry.key);
                out.push_str(" = ");
                write_value(out, &entry.node);
            }
            out.push_str(if entries.is_empty() { "}" } else { " }" });
        }
    }
}

impl Node<'_> {
    pub fn to_inline(&self) -> String {
        let mut out = String::new();
        write_value(&mut out, self);
        out
    }
}

/// It tests eight bytes at a time.
#[inline]
pub fn needs_no_escape(bytes: &[u8]) -> bool {
    const SPECIAL: [u8; 3] = [b'"', b'\\', 0x7f];
    const ONES: u64 = u64::MAX / 255;
    let has_below = |word: u64, limit: u8| word.wrapping_sub(ONES * u64::from(limit)) & !word & ONES << 7 != 0;
    let is_plain = |word: &[u8; 8]| {
        let word = u64::from_ne_bytes(*word);
        !has_below(word, b' ') && SPECIAL.iter().all(|&byte| !has_below(word ^ (ONES * u64::from(byte)), 1))
    };
    match bytes.last_chunk() {
        Some(last) => bytes.as_chunks().0.iter().all(is_plain) && is_plain(last),
        None => bytes.iter().all(|byte| *byte >= b' ' && SPECIAL.iter().all(|special| byte != special)),
    }
}
