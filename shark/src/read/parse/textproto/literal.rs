//! The values of strings and numbers, whatever field they are for.

use std::borrow::Cow;

use super::scanner::{is_in_name, starts_name};

#[derive(Clone)]
pub enum Literal<'a> {
    Text(Cow<'a, str>),
    /// A string whose escapes do not make UTF-8.
    Bytes(Vec<u8>),
    Name {
        name: &'a str,
        is_negative: bool,
    },
    Integer {
        digits: &'a str,
        radix: u32,
        is_negative: bool,
    },
    Float(f64),
    /// It has been reported.
    Unreadable,
}

impl<'a> Literal<'a> {
    /// A name or a number. `word` has no sign.
    pub fn of_word(word: &'a str, is_negative: bool) -> Option<Self> {
        let bytes = word.as_bytes();
        if starts_name(*bytes.first()?) {
            if !word.bytes().all(is_in_name) {
                return None;
            }
            return Some(Self::Name {
                name: word,
                is_negative,
            });
        }
        let (digits, radix) = match bytes {
            [b'0', b'x' | b'X', ..] => (&word[2..], 16),
            [b'0', b'0'..=b'9', ..] => (&word[1..], 8),
            _ => (word, 10),
        };
        if !digits.is_empty() && digits.chars().all(|digit| digit.is_digit(radix)) {
            return Some(Self::Integer {
                digits,
                radix,
                is_negative,
            });
        }
        if radix != 10 || !matches!(bytes[0], b'0'..=b'9' | b'.') {
            return None;
        }
        let value: f64 = word.strip_suffix(['f', 'F']).unwrap_or(word).parse().ok()?;
        Some(Self::Float(if is_negative { -value } else { value }))
    }

    pub fn of_bytes(bytes: Vec<u8>) -> Self {
        match String::from_utf8(bytes) {
            Ok(text) => Self::Text(text.into()),
            Err(error) => Self::Bytes(error.into_bytes()),
        }
    }
}

/// Adds to `out` what stands between two quotes. The error is the offset of an escape that is not
/// valid.
pub fn unescape(content: &str, out: &mut Vec<u8>) -> Result<(), usize> {
    let mut rest = content;
    while let Some((plain, escaped)) = rest.split_once('\\') {
        out.extend_from_slice(plain.as_bytes());
        let offset = content.len() - escaped.len() - 1;
        let length = push_escape(escaped, out).ok_or(offset)?;
        rest = &escaped[length..];
    }
    out.extend_from_slice(rest.as_bytes());
    Ok(())
}

/// `escape` follows a backslash. Gives its length.
fn push_escape(escape: &str, out: &mut Vec<u8>) -> Option<usize> {
    let byte = match escape.bytes().next()? {
        b'a' => 0x07,
        b'b' => 0x08,
        b'f' => 0x0c,
        b'n' => b'\n',
        b'r' => b'\r',
        b't' => b'\t',
        b'v' => 0x0b,
        itself @ (b'?' | b'\\' | b'\'' | b'"') => itself,
        b'0'..=b'7' => return push_byte(escape, 8, 3, out),
        b'x' => return Some(1 + push_byte(&escape[1..], 16, 2, out)?),
        b'u' => return Some(1 + push_character(&escape[1..], 4, out)?),
        b'U' => return Some(1 + push_character(&escape[1..], 8, out)?),
        _ => return None,
    };
    out.push(byte);
    Some(1)
}

fn push_byte(text: &str, radix: u32, most_digits: usize, out: &mut Vec<u8>) -> Option<usize> {
    let length = text
        .chars()
        .take(most_digits)
        .take_while(|digit| digit.is_digit(radix))
        .count();
    out.push(u8::from_str_radix(&text[..length], radix).ok()?);
    Some(length)
}

/// A surrogate is no character, even as one of a pair.
fn push_character(text: &str, length: usize, out: &mut Vec<u8>) -> Option<usize> {
    let digits = text
        .get(..length)
        .filter(|digits| digits.bytes().all(|digit| digit.is_ascii_hexdigit()))?;
    let character = char::from_u32(u32::from_str_radix(digits, 16).ok()?)?;
    out.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
    Some(length)
}

pub fn starts_with_surrogate(escape: &str) -> bool {
    let Some(digits) = escape.strip_prefix("\\u").and_then(|rest| rest.get(..4)) else {
        return false;
    };
    u32::from_str_radix(digits, 16).is_ok_and(|code| char::from_u32(code).is_none())
}
