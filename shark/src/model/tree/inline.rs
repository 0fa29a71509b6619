//! Spells keys and values as TOML 1.0, on one line.

use std::fmt::Write;

use toml_writer::{TomlStringBuilder, TomlWrite};

use super::{Node, Value};
use crate::model::path::is_bare_key;
use crate::model::wording::{is_unprintable, push_printable};

// Writing to a `String` cannot fail, so the results below are dropped.

#[inline(always)]
pub fn write_key(out: &mut String, key: &str) {
    if is_bare_key(key) {
        out.push_str(key)
    } else {
        write_unusual_string(out, key)
    }
}

#[inline]
pub fn write_string(out: &mut String, text: &str) {
    if !is_plain_text(text.as_bytes()) {
        write_unusual_string(out, text);
        return;
    }
    out.push('"');
    out.push_str(text);
    out.push('"');
}

fn write_unusual_string(out: &mut String, text: &str) {
    // TOML allows the controls beyond ASCII, but a terminal or an editor would act on them.
    if !text.is_ascii() && text.contains(|c: char| !c.is_ascii() && is_unprintable(c)) {
        out.push('"');
        for c in text.chars() {
            if matches!(c, '"' | '\\') {
                out.push('\\');
            }
            push_printable(out, c);
        }
        out.push('"');
        return;
    }
    if !text.contains(|c: char| c.is_ascii_control() || c == '"' || c == '\\') {
        out.extend(["\"", text, "\""]);
        return;
    }
    let builder = TomlStringBuilder::new(text);
    // In single quotes a tab cannot be told from spaces, and a message would show it as `\t`.
    let _ = match builder.as_literal() {
        Some(literal) if !text.contains('\t') => out.value(literal),
        _ => out.value(builder.as_basic()),
    };
}

/// Writes a number that has few digits, as most in a config have, much faster than the general
/// method. Says whether it did.
#[inline]
pub fn write_short_float(out: &mut String, value: f64) -> bool {
    const SCALE: u64 = 10_000;
    let scaled = (value.abs() * SCALE as f64 + 0.5) as u64;
    // With so few digits, the only decimal that reads back as the value is also its shortest.
    if scaled >= 1_000_000 * SCALE || scaled as f64 / SCALE as f64 != value.abs() {
        return false;
    }
    if value.is_sign_negative() {
        out.push('-');
    }
    out.push_str(itoa::Buffer::new().format(scaled / SCALE));
    out.push('.');
    let mut rest = scaled % SCALE;
    loop {
        out.push(char::from(b'0' + (rest * 10 / SCALE) as u8));
        rest = rest * 10 % SCALE;
        if rest == 0 {
            return true;
        }
    }
}

/// A null has no TOML form: it is spelled `null` for messages, and refused before a file is
/// written.
pub fn write_value(out: &mut String, node: &Node<'_>) {
    match &node.value {
        Value::Null | Value::Gap => out.push_str("null"),
        Value::Bool(value) => out.push_str(if *value { "true" } else { "false" }),
        Value::Number(value) => {
            let _ = write!(out, "{value}");
        }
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
                if position > 0 {
                    out.push_str(", ");
                }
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

/// Whether every byte is printable ASCII that needs no escape. It tests eight at a time.
#[inline(always)]
pub fn is_plain_text(bytes: &[u8]) -> bool {
    // The last eight bytes cover whatever is left over after the whole words.
    if let Some(last) = bytes.last_chunk::<8>() {
        let (words, _) = bytes.as_chunks::<8>();
        return words
            .iter()
            .all(|word| is_plain_word(u64::from_ne_bytes(*word)))
            && is_plain_word(u64::from_ne_bytes(*last));
    }
    // From four to seven bytes, the first four and the last four make one word that has them all.
    if let (Some(first), Some(last)) = (bytes.first_chunk::<4>(), bytes.last_chunk::<4>()) {
        let first = u64::from(u32::from_ne_bytes(*first));
        let last = u64::from(u32::from_ne_bytes(*last));
        return is_plain_word(first << 32 | last);
    }
    bytes
        .iter()
        .all(|byte| matches!(byte, b' '..=b'~') && !matches!(byte, b'"' | b'\\'))
}

/// Whether each of the eight bytes in `word` is printable ASCII that needs no escape.
#[inline(always)]
fn is_plain_word(word: u64) -> bool {
    /// A word in which every byte is 1.
    const ONES: u64 = u64::MAX / 255;
    const HIGH_BITS: u64 = ONES << 7;

    // Each of these sets the high bit of a byte that it objects to. A byte beyond ASCII has that
    // bit set in `word` itself.
    let controls = word.wrapping_sub(ONES * u64::from(b' ')) | word.wrapping_add(ONES);
    let quotes = (word ^ (ONES * u64::from(b'"'))).wrapping_sub(ONES);
    let backslashes = (word ^ (ONES * u64::from(b'\\'))).wrapping_sub(ONES);
    (word | controls | quotes | backslashes) & HIGH_BITS == 0
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::{is_plain_text, write_short_float};
    use crate::model::tree::Number;

    #[test]
    fn any_byte_is_judged_alike_in_any_place() {
        for (length, byte) in (1..20).flat_map(|length| (0..=255).map(move |byte| (length, byte))) {
            for (place, around) in
                (0..length).flat_map(|place| [(place, b' '), (place, b'#'), (place, b'~')])
            {
                let mut text = vec![around; length];
                text[place] = byte;
                assert_eq!(
                    is_plain_text(&text),
                    (b' '..=b'~').contains(&byte) && !b"\"\\".contains(&byte),
                    "{text:?}"
                );
            }
        }
    }

    #[test]
    fn short_floats_are_spelled_as_the_standard_library_spells_them() {
        let config = Config {
            cases: 5000,
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..Config::default()
        };
        proptest!(config, |(digits in any::<i32>(), shift in 0..28, places in 0..7)| {
            let text = format!("{}e-{places}", digits >> shift);
            let wide = text.parse().unwrap();
            let narrow = text.parse::<f32>().unwrap();
            let mut out = String::new();
            if write_short_float(&mut out, wide) {
                prop_assert_eq!(out, Number::F64(wide).to_string());
            }
            prop_assert_eq!(Number::widen(narrow).to_string(), narrow.to_string());
        });
    }
}
