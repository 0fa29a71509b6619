//! The spellings of single values.

use std::fmt::Write;

use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use base64::{Engine, alphabet};

use super::scanner::number_length;
use crate::data::BoxedProblem;
use crate::data::wire::form::{Form, Integer, IntegerEncoding};
use crate::data::wire::output::put_varint;
use crate::data::wire::scalars::unzigzag;
use crate::model::tree::{Number, is_plain_text, write_short_float};
use crate::model::types::{Duration, Timestamp};

#[inline(always)]
pub fn print_string(out: &mut String, text: &str) {
    out.push('"');
    if is_plain_text(text.as_bytes()) {
        out.push_str(text)
    } else {
        print_escaped(out, text)
    }
    out.push('"');
}

fn print_escaped(out: &mut String, text: &str) {
    for c in text.chars() {
        match c {
            '"' | '\\' => out.extend(['\\', c]),
            '\n' => out.push_str("\\n"),
            ..' ' | '\x7f' => drop(write!(out, "\\u{:04x}", u32::from(c))),
            _ => out.push(c),
        }
    }
}

#[inline]
pub fn print_integer(
    out: &mut String,
    Integer {
        is_signed,
        is_wide,
        encoding,
    }: Integer,
    bits: u64,
) {
    let bits = if is_wide { bits } else { (bits as u32).into() };
    let mut digits = itoa::Buffer::new();
    let digits = match (is_signed, is_wide) {
        _ if encoding == IntegerEncoding::Zigzag => digits.format(unzigzag(bits)),
        (true, true) => digits.format(bits as i64),
        (true, false) => digits.format(bits as i32),
        (false, _) => digits.format(bits),
    };
    // JavaScript would round it.
    if is_wide {
        out.extend(["\"", digits, "\""])
    } else {
        out.push_str(digits)
    }
}

pub fn print_float(out: &mut String, value: impl ryu::Float + Into<f64>) {
    match value.into() {
        f64::INFINITY => out.push_str("\"Infinity\""),
        f64::NEG_INFINITY => out.push_str("\"-Infinity\""),
        wide if wide.is_nan() => out.push_str("\"NaN\""),
        wide if write_short_float(out, wide) => {}
        // The short form of the largest float is a little above it, and Python's protobuf refuses
        // that.
        wide if wide.abs() == f64::from(f32::MAX) => {
            out.push_str(ryu::Buffer::new().format_finite(wide))
        }
        _ => out.push_str(ryu::Buffer::new().format_finite(value)),
    }
}

#[cold]
fn not(what: &str) -> BoxedProblem {
    BoxedProblem::invalid(format_args!("the value is not {what}"))
}

fn is_number(text: &str) -> bool {
    number_length(text.as_bytes()) == Some(text.len())
}

/// Appends the number that `text` spells, with no tag.
#[inline]
pub fn put_number(out: &mut Vec<u8>, form: Form, text: &str) -> Result<(), BoxedProblem> {
    match form {
        Form::Integer(integer) => put_integer(out, integer, text)?,
        Form::Float => out.extend(float::<f32>(text)?.to_le_bytes()),
        _ => out.extend(float::<f64>(text)?.to_le_bytes()),
    }
    Ok(())
}

#[inline]
fn put_integer(
    out: &mut Vec<u8>,
    Integer {
        is_signed,
        is_wide,
        encoding,
    }: Integer,
    text: &str,
) -> Result<(), BoxedProblem> {
    let whole = text
        .parse::<i64>()
        .map(i128::from)
        .ok()
        .or_else(|| Number::parse_whole(text));
    let value = match whole {
        Some(value) if is_number(text) => value,
        _ => return Err(not("an integer")),
    };
    let (fits, name) = match (is_signed, is_wide) {
        (true, true) => (i64::try_from(value).is_ok(), "i64"),
        (true, false) => (i32::try_from(value).is_ok(), "i32"),
        (false, true) => (u64::try_from(value).is_ok(), "u64"),
        (false, false) => (u32::try_from(value).is_ok(), "u32"),
    };
    match encoding {
        _ if !fits => {
            return Err(BoxedProblem::invalid(format_args!(
                "the value is out of range for {name}"
            )));
        }
        IntegerEncoding::Varint => put_varint(out, value as u64),
        IntegerEncoding::Zigzag => put_varint(out, (value << 1 ^ value >> 127) as u64),
        IntegerEncoding::Fixed => out.extend(&value.to_le_bytes()[..if is_wide { 8 } else { 4 }]),
    }
    Ok(())
}

#[inline]
fn float<T: std::str::FromStr + Into<f64> + Copy>(text: &str) -> Result<T, BoxedProblem> {
    match text.parse::<T>() {
        Ok(value) if matches!(text, "NaN" | "Infinity" | "-Infinity") => Ok(value),
        Ok(value) if is_number(text) && value.into().is_finite() => Ok(value),
        _ => Err(not("a number in the range of its type")),
    }
}

/// The seconds and the nanoseconds.
pub fn time(form: Form, text: &str) -> Result<(i64, i32), BoxedProblem> {
    if let Form::Duration = form {
        return text
            .parse::<Duration>()
            .map(|span| (span.seconds(), span.nanos()))
            .map_err(BoxedProblem::invalid);
    }
    // TOML has more spellings than RFC 3339 as protobuf takes it.
    let bytes = text.as_bytes();
    let fraction = bytes
        .iter()
        .skip(20)
        .take_while(|byte| byte.is_ascii_digit())
        .count();
    if bytes.get(10) != Some(&b'T')
        || !matches!(bytes.get(16..19), Some([b':', ..=b'5', _]))
        || fraction > 9
        || text.ends_with('z')
    {
        return Err(not("a timestamp such as 2030-01-02T15:04:05Z"));
    }
    text.parse::<Timestamp>()
        .map(|at| (at.seconds(), at.nanos()))
        .map_err(BoxedProblem::invalid)
}

/// In either alphabet, padded or not. Unlike a config file's, it may have stray bits at its end.
pub fn base64(text: &str) -> Result<Vec<u8>, BoxedProblem> {
    const LAX: GeneralPurposeConfig = GeneralPurposeConfig::new()
        .with_decode_padding_mode(DecodePaddingMode::Indifferent)
        .with_decode_allow_trailing_bits(true);
    const STANDARD: GeneralPurpose = GeneralPurpose::new(&alphabet::STANDARD, LAX);
    const URL_SAFE: GeneralPurpose = GeneralPurpose::new(&alphabet::URL_SAFE, LAX);
    STANDARD
        .decode(text)
        .or_else(|_| URL_SAFE.decode(text))
        .map_err(|_| not("base64"))
}
