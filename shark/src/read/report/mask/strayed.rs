//! Masks a secret that was typed one line below its key, where it reads as a key or a header.

use std::ops::Range;

use super::is_in_word;
use crate::model::schema::Schema;
use crate::read::parse::is_field;

/// The lines that follow a secret's key with no value, and do not start with a key of the schema.
pub fn find(schema: &Schema, text: &str) -> Vec<Range<usize>> {
    let mut masks = Vec::new();
    let mut follows_empty_secret = false;
    let mut at = 0;
    for line in text.split_inclusive('\n') {
        let start = at + line.len() - line.trim_start().len();
        at += line.len();
        let content = line.trim();
        if content.is_empty() || content.starts_with('#') {
            continue;
        }
        let first_word = content
            .trim_start_matches(['[', '"', '\'', '-', ' '])
            .split(|c| !is_in_word(c))
            .next();
        if follows_empty_secret
            && first_word.is_some_and(|word| !word.is_empty() && !is_field(schema, word))
        {
            masks.push(start..start + content.len());
        }
        follows_empty_secret = is_empty_secret(schema, content);
    }
    masks
}

fn is_empty_secret(schema: &Schema, line: &str) -> bool {
    let Some((key, value)) = line.split_once(['=', ':']) else {
        return false;
    };
    let value = value
        .split('#')
        .next()
        .unwrap_or_default()
        .trim()
        .trim_end_matches(',');
    let key = key
        .rsplit('.')
        .next()
        .unwrap_or(key)
        .trim_matches([' ', '"', '\'', '-']);
    matches!(value, "" | "\"\"" | "''" | "[]" | "|" | ">") && schema.is_name_of_secret(key)
}
