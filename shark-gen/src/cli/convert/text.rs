//! Reads protobuf's text format.

use miette::Diagnostic;
use prost_reflect::DynamicMessage;
use shark::__dynamic::text::{Cursor, decode, place_in_text, string_end};
use shark::__dynamic::tree::{MAX_DEPTH, too_deep};
use shark::{Location, Problem, ProblemKind};

use super::pool::Pool;
use shark::__dynamic::text::HIDDEN;

pub fn parse(pool: &Pool<'_>, name: &str, bytes: Vec<u8>) -> Result<DynamicMessage, Problem> {
    let (text, _) = decode(name, bytes)?;
    let schema = &pool.loaded.schema;
    let has_secrets = schema.holds_secret(schema.root());
    let place = |range: std::ops::Range<usize>, problem: Problem| match has_secrets {
        true => problem.with_location(Location::new(name, Some(Cursor::new(&text).seek(range.start)))),
        false => place_in_text(name, &text, range, problem),
    };
    if let Some(at) = excess_nesting(&text) {
        return Err(place(at..at + 1, too_deep()));
    }
    DynamicMessage::parse_text_format(pool.root.clone(), &text).map_err(|error| {
        let message = error.to_string();
        // What follows a "but" is text from the file.
        let message = message.split(", but ").next().filter(|_| has_secrets).unwrap_or(&message);
        // So is whatever is in quotes, unless it is punctuation or a name from the schema.
        let is_ours = |part: &str| {
            part.len() < 3 || schema.tables().iter().any(|table| table.name == part || table.any_field(part).is_some())
        };
        let parts = message
            .split('\'')
            .enumerate()
            .map(|(at, part)| if has_secrets && at % 2 == 1 && !is_ours(part) { HIDDEN } else { part });
        let message = parts.collect::<Vec<_>>().join("'");
        let label = error.labels().into_iter().flatten().next();
        let range = label.map_or(text.len()..text.len(), |label| label.offset()..label.offset() + label.len());
        place(range, Problem::new(ProblemKind::Syntax, message))
    })
}

/// Whether `mark` starts a comment anywhere outside a string.
pub fn has_comment(bytes: &[u8], mark: u8) -> bool {
    let mut at = 0;
    while let Some(&byte) = bytes.get(at) {
        let follows_word = at > 0 && bytes[at - 1].is_ascii_alphanumeric();
        match byte {
            _ if follows_word => at += 1,
            b'"' | b'\'' => at = string_end(bytes, at),
            _ if byte == mark => return true,
            _ => at += 1,
        }
    }
    false
}

/// The parser recurses with no limit of its own.
fn excess_nesting(text: &str) -> Option<usize> {
    let (bytes, mut depth, mut at) = (text.as_bytes(), 0_usize, 0);
    while let Some(byte) = bytes.get(at) {
        match byte {
            b'{' | b'<' if depth == MAX_DEPTH => return Some(at),
            b'{' | b'<' => depth += 1,
            b'}' | b'>' => depth = depth.saturating_sub(1),
            b'#' => at += bytes[at..].iter().take_while(|&&b| b != b'\n').count() - 1,
            b'"' | b'\'' => at = string_end(bytes, at) - 1,
            _ => {}
        }
        at += 1;
    }
    None
}
