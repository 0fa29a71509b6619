//! Prints a message in protobuf's text format, as protoc does.

use std::fmt::Write;

use prost_reflect::{DynamicMessage, Kind, ReflectMessage, Value};
use shark::__dynamic::text::is_unprintable;
use shark::__dynamic::tree::Number;

use super::pool::type_name;
use crate::model::is_named_by_type;

// Writing to a `String` cannot fail, so the results below are dropped.

pub fn print(message: &DynamicMessage) -> String {
    let mut out = String::new();
    write_fields(&mut out, message, "");
    out
}

fn write_fields(out: &mut String, message: &DynamicMessage, indent: &str) {
    if let Some((url, inner)) = unpacked(message) {
        return write_message(out, &format!("[{url}]"), &inner, indent);
    }
    for (field, value) in message.fields() {
        let kind = field.kind();
        let name = match kind.as_message() {
            Some(group) if is_named_by_type(&field) => group.name(),
            _ => field.name(),
        };
        write_field(out, name, &kind, value, indent);
    }
    for (extension, value) in message.extensions() {
        write_field(out, extension.json_name(), &extension.kind(), value, indent);
    }
}

/// The URL and the message of an `Any`, if its type is known and the URL can stand in brackets.
fn unpacked(any: &DynamicMessage) -> Option<(String, DynamicMessage)> {
    if any.descriptor().full_name() != "google.protobuf.Any" {
        return None;
    }
    let url = any.get_field_by_number(1)?.as_str()?.to_owned();
    let is_plain = url
        .bytes()
        .all(|byte| byte.is_ascii_alphanumeric() || b"._-/".contains(&byte));
    if !is_plain || !url.contains('/') || url.starts_with('/') {
        return None;
    }
    let descriptor = any
        .descriptor()
        .parent_pool()
        .get_message_by_name(type_name(&url))?;
    let inner =
        DynamicMessage::decode(descriptor, any.get_field_by_number(2)?.as_bytes()?.clone()).ok()?;
    Some((url, inner))
}

fn write_message(out: &mut String, name: &str, message: &DynamicMessage, indent: &str) {
    let _ = writeln!(out, "{indent}{name} {{");
    write_fields(out, message, &format!("{indent}  "));
    let _ = writeln!(out, "{indent}}}");
}

fn write_field(out: &mut String, name: &str, kind: &Kind, value: &Value, indent: &str) {
    let text = match value {
        Value::Message(message) => return write_message(out, name, message, indent),
        Value::List(items) => {
            for item in items {
                write_field(out, name, kind, item, indent);
            }
            return;
        }
        Value::Map(map) => {
            let Some(entry) = kind.as_message() else {
                return;
            };
            let mut sorted: Vec<_> = map.iter().collect();
            sorted.sort_by_key(|&(key, _)| key);
            let inner = format!("{indent}  ");
            for (key, value) in sorted {
                let _ = writeln!(out, "{indent}{name} {{");
                write_field(
                    out,
                    "key",
                    &entry.map_entry_key_field().kind(),
                    &key.clone().into(),
                    &inner,
                );
                write_field(
                    out,
                    "value",
                    &entry.map_entry_value_field().kind(),
                    value,
                    &inner,
                );
                let _ = writeln!(out, "{indent}}}");
            }
            return;
        }
        Value::Bool(value) => value.to_string(),
        Value::I32(number) => number.to_string(),
        Value::I64(number) => number.to_string(),
        Value::U32(number) => number.to_string(),
        Value::U64(number) => number.to_string(),
        Value::F32(number) => Number::F32(*number).to_string(),
        Value::F64(number) => Number::F64(*number).to_string(),
        Value::String(text) => quoted(text.as_bytes(), |c| !is_unprintable(c)),
        Value::Bytes(bytes) => quoted(bytes, |c| matches!(c, ' '..='~')),
        Value::EnumNumber(number) => {
            match kind.as_enum().and_then(|values| values.get_value(*number)) {
                Some(value) => value.name().to_owned(),
                None => number.to_string(),
            }
        }
    };
    let _ = writeln!(out, "{indent}{name}: {text}");
}

fn quoted(bytes: &[u8], is_plain: fn(char) -> bool) -> String {
    let mut out = String::from('"');
    for chunk in bytes.utf8_chunks() {
        for c in chunk.valid().chars() {
            match c {
                '"' | '\\' => out.extend(['\\', c]),
                '\n' => out.push_str("\\n"),
                '\t' => out.push_str("\\t"),
                '\r' => out.push_str("\\r"),
                _ if is_plain(c) => out.push(c),
                _ => push_octal(&mut out, c.encode_utf8(&mut [0; 4]).as_bytes()),
            }
        }
        push_octal(&mut out, chunk.invalid());
    }
    out.push('"');
    out
}

fn push_octal(out: &mut String, bytes: &[u8]) {
    for byte in bytes {
        let _ = write!(out, "\\{byte:03o}");
    }
}
