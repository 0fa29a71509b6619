//! Knows a Windows path whose backslash was read as an escape. `"C:\temp"` is valid TOML, with a
//! tab in it.

use crate::model::schema::{Spelling, Type};

/// The same as [`is_mangled_windows_path`], but a value that is known to be a path needs no root.
#[inline]
pub fn is_mangled_value(ty: &Type, text: &str) -> bool {
    if ty.spelling == Spelling::Path {
        // A line end after the path comes from elsewhere, such as a block of YAML.
        return text.trim_end_matches(['\r', '\n']).contains(is_from_escape);
    }
    is_mangled_windows_path(text)
}

/// Whether an escape stands where the backslash after a path's root would be.
#[inline]
pub fn is_mangled_windows_path(text: &str) -> bool {
    match text.as_bytes() {
        [b'A'..=b'Z', b':', ..] => starts_with_escape(&text[2..]),
        [b'.', b'.', ..] => starts_with_escape(&text[2..]),
        [b'.' | b'~', ..] => starts_with_escape(&text[1..]),
        [b'%', b'A'..=b'Z', ..] => after_name(&text[1..])
            .and_then(|rest| rest.strip_prefix('%'))
            .is_some_and(starts_with_escape),
        // The two backslashes before a server's name have become one.
        [b'\\', ..] => after_name(&text[1..]).is_some_and(starts_with_escape),
        _ => false,
    }
}

/// What follows the name of a variable or a server, if `text` starts with one.
fn after_name(text: &str) -> Option<&str> {
    let rest = text.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || "_-.".contains(c));
    if rest.len() < text.len() {
        Some(rest)
    } else {
        None
    }
}

/// A name in lower case must go on after it, or `Q:\tWhy?` and `A:\n  yes` would be paths.
fn starts_with_escape(text: &str) -> bool {
    let mut chars = text.chars();
    chars.next().is_some_and(is_from_escape) && chars.next().is_some_and(|c| c.is_ascii_lowercase())
}

/// What a backslash and a letter give in some format. The last three are YAML's `\N`, `\L` and `\P`.
fn is_from_escape(c: char) -> bool {
    matches!(
        c,
        '\x07'..='\r' | '\x1b' | '\u{85}' | '\u{2028}' | '\u{2029}'
    )
}
