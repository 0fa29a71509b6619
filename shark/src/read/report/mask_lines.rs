//! Masks TOML that does not parse, line by line.
//!
//! A line is shown only if it starts with a key of the schema and no secret's key leads to it.

use std::collections::HashSet;
use std::ops::Range;

use crate::model::schema::Schema;
use crate::read::parse::string_end;

pub fn find(schema: &Schema, text: &str) -> Vec<Range<usize>> {
    let Some(keys) = Keys::of(schema) else { return std::iter::once(0..text.len()).collect() };
    let mut scanner = Scanner { bytes: text.as_bytes(), at: 0, depth: 0 };
    let (mut masks, mut start) = (Vec::new(), 0);
    let (mut table_is_secret, mut statement_is_secret) = (false, false);
    for line in text.split_inclusive('\n') {
        let in_string = scanner.at > start;
        let continues = in_string || scanner.depth > 0;
        let is_header = !continues && line.trim_start().starts_with('[');
        let names_secret = words(line).any(|word| keys.secret.contains(&word.to_lowercase()));
        statement_is_secret = names_secret || (continues && statement_is_secret);
        if is_header {
            table_is_secret = names_secret;
        }

        let content = line.trim_end_matches(['\r', '\n']);
        let (key, shown) = leading_key(content);
        let is_known = !in_string && words(key).next().is_some() && words(key).all(|word| keys.all.contains(word));
        let is_safe = !table_is_secret && !statement_is_secret && !content.contains('{') && !keys.holds_secret(key);
        match (is_known, is_safe || (is_header && content.trim_end().len() <= shown + 2)) {
            (true, true) => {}
            (true, false) => masks.push(start + shown..start + content.len()),
            (false, _) => masks.push(start..start + content.len()),
        }
        start += line.len();
        scanner.advance_to(start);
    }
    masks
}

struct Keys<'s> {
    all: HashSet<&'s str>,
    /// In lower case.
    secret: HashSet<String>,
    /// Tables with a secret somewhere below.
    holding: HashSet<&'s str>,
}

impl<'s> Keys<'s> {
    /// `None` if there is a secret that no plain key names.
    fn of(schema: &'s Schema) -> Option<Self> {
        let mut keys = Self { all: HashSet::new(), secret: HashSet::new(), holding: HashSet::new() };
        for field in schema.tables().iter().flat_map(|table| &table.fields) {
            for word in [&field.key].into_iter().chain(&field.aliases).flat_map(|key| words(key)) {
                keys.all.insert(word);
                if schema.is_secret(&field.ty) {
                    keys.secret.insert(word.to_lowercase());
                } else if schema.holds_secret(&field.ty) {
                    keys.holding.insert(word);
                }
            }
        }
        let flattened = schema.tables().iter().flat_map(|table| &table.rest).map(|(_, ty)| ty);
        (!flattened.chain([schema.root()]).any(|ty| schema.is_secret(ty))).then_some(keys)
    }

    fn holds_secret(&self, key: &str) -> bool {
        words(key).last().is_some_and(|word| self.holding.contains(word))
    }
}

fn is_in_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '-'
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c| !is_in_word(c)).filter(|word| !word.is_empty())
}

/// The dotted key or header that `line` starts with, and its length with the separator after it.
fn leading_key(line: &str) -> (&str, usize) {
    let from_key = line.trim_start().trim_start_matches('[');
    let after_key = from_key.trim_start_matches(|c| is_in_word(c) || c == '.');
    let spaced = after_key.trim_start();
    let value = spaced.strip_prefix(['=', ':']).unwrap_or(spaced).trim_start();
    (&from_key[..from_key.len() - after_key.len()], line.len() - value.len())
}

/// Tracks whether a line starts inside a string or between brackets.
struct Scanner<'a> {
    bytes: &'a [u8],
    at: usize,
    depth: usize,
}

impl Scanner<'_> {
    fn advance_to(&mut self, end: usize) {
        while self.at < end {
            match self.bytes[self.at] {
                b'[' | b'{' => self.depth += 1,
                b']' | b'}' => self.depth = self.depth.saturating_sub(1),
                b'#' => self.at = end - 1,
                b'"' | b'\'' => self.at = string_end(self.bytes, self.at) - 1,
                _ => {}
            }
            self.at += 1;
        }
    }
}
