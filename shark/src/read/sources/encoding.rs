//! Turns a file's bytes into text. A byte-order mark is believed; nothing else is guessed.

use super::Cursor;
use crate::model::error::{Location, Problem, ProblemKind};
use crate::read::parse::line_at;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Utf8,
    Utf8WithBom,
    Utf16Le,
    Utf16Be,
}

impl Encoding {
    /// The inverse of [`decode`].
    #[inline]
    pub fn encode(self, text: &str) -> Vec<u8> {
        let units = || "\u{feff}".encode_utf16().chain(text.encode_utf16());
        match self {
            Self::Utf8 => text.into(),
            Self::Utf8WithBom => format!("\u{feff}{text}").into(),
            Self::Utf16Le => units().flat_map(u16::to_le_bytes).collect(),
            Self::Utf16Be => units().flat_map(u16::to_be_bytes).collect(),
        }
    }
}

pub fn decode(name: &str, mut bytes: Vec<u8>) -> Result<(String, Encoding), Problem> {
    let encoding = match bytes.as_slice() {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            return Err(refusal(name, "", "the file is UTF-32"));
        }
        [0xff, 0xfe, rest @ ..] => {
            let text = decode_utf16(name, rest, u16::from_le_bytes)?;
            refuse_added_line(
                name,
                &text,
                CRLF_AS_UTF16,
                "the file is UTF-16, but has a line that is not",
            )?;
            return Ok((text, Encoding::Utf16Le));
        }
        [0xfe, 0xff, rest @ ..] => {
            let text = decode_utf16(name, rest, u16::from_be_bytes)?;
            return Ok((text, Encoding::Utf16Be));
        }
        [0, 1..=127, 0, 1..=127, ..] | [1..=127, 0, 1..=127, 0, ..] => {
            let cause = "the file looks like UTF-16 with no byte-order mark";
            return Err(refusal(name, "", cause));
        }
        [0xef, 0xbb, 0xbf, ..] => {
            bytes.drain(..3);
            Encoding::Utf8WithBom
        }
        _ => Encoding::Utf8,
    };
    let text = decode_utf8(name, bytes)?;
    // Looking for one byte is much faster than looking for three.
    if text.contains('\0') {
        refuse_added_line(
            name,
            &text,
            UTF16_LINE_END,
            "the file is UTF-8, but has a line in UTF-16",
        )?;
    }
    Ok((text, encoding))
}

/// The bytes of CRLF, read as one unit of UTF-16. Unicode has no such character.
const CRLF_AS_UTF16: &str = "\u{a0d}";
/// The end of a line of UTF-16, read as UTF-8.
const UTF16_LINE_END: &str = "\0\n\0";

/// `>>` adds a line in its shell's own encoding, which is UTF-16 in Windows PowerShell. Such a line
/// could pass for a comment, or for a name with no value.
fn refuse_added_line(name: &str, text: &str, line_end: &str, cause: &str) -> Result<(), Problem> {
    let Some(end) = text.find(line_end) else {
        return Ok(());
    };
    let start = line_at(text, end).start;
    let fix = "type that line again, and save the file as UTF-8";
    Err(refusal(name, &text[..start], cause).with_fix(fix))
}

fn decode_utf8(name: &str, bytes: Vec<u8>) -> Result<String, Problem> {
    String::from_utf8(bytes).map_err(|error| {
        let valid = match error.as_bytes().utf8_chunks().next() {
            Some(chunk) => chunk.valid(),
            None => "",
        };
        let cause =
            "the file is not UTF-8 here, and may be in a legacy code page such as Windows-1252";
        refusal(name, valid, cause)
    })
}

fn decode_utf16(name: &str, bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, Problem> {
    let (units, odd_byte) = bytes.as_chunks();
    let mut text = String::with_capacity(units.len());
    for c in char::decode_utf16(units.iter().copied().map(unit)) {
        let Ok(c) = c else {
            let cause = "the file is marked as UTF-16, but this is not valid UTF-16";
            return Err(refusal(name, &text, cause));
        };
        text.push(c);
    }
    if !odd_byte.is_empty() {
        let cause = "the file is marked as UTF-16, but ends in half a character";
        return Err(refusal(name, &text, cause));
    }
    Ok(text)
}

/// A problem at the end of `valid`, which is the text that could be decoded.
fn refusal(name: &str, valid: &str, cause: &str) -> Problem {
    let location = Location::new(name, Some(Cursor::new(valid).seek(valid.len())));
    Problem::new(ProblemKind::Encoding, cause)
        .with_fix("save it as UTF-8")
        .with_location(location)
}
