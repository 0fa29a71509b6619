//! Lets protox parse an edition's source.
//!
//! Its grammar is proto3's but for a few words. Those are overwritten by others of the same length,
//! so that every position stays true.

use std::fmt::Write;
use std::ops::Range;

use prost_reflect::prost_types::field_descriptor_proto::Type;
use prost_reflect::prost_types::{FieldDescriptorProto, FileDescriptorProto, UninterpretedOption};
use shark::__dynamic::text::string_end;

use super::{DELIMITED, Declared, EXPANDED, Features, IMPLICIT, KNOWN, LEGACY_REQUIRED};
use crate::parse::walk;

/// proto3 has no `default`, and takes this for an option to look up later.
pub const DEFAULT: &str = "d_fault";

const SYNTAX: &str = "syntax='proto3'";

/// In an option, a word cannot have a sign.
const MINUS: &str = "_";

/// Where each word, string and mark is.
pub fn tokens(text: &str) -> impl Iterator<Item = Range<usize>> {
    let is_in_word = |c: char| c.is_alphanumeric() || c == '_';
    let mut at = 0;
    std::iter::from_fn(move || {
        loop {
            let start = at;
            let rest = &text[at..];
            let first = rest.chars().next()?;
            let comment_end = [("//", "\n"), ("/*", "*/")]
                .into_iter()
                .find(|(open, _)| rest.starts_with(open));
            at += match (first, comment_end) {
                (_, Some((open, close))) => match rest[open.len()..].find(close) {
                    Some(end) => open.len() + end + close.len(),
                    None => rest.len(),
                },
                ('"' | '\'', _) => {
                    text.ceil_char_boundary(string_end(text.as_bytes(), start)) - start
                }
                _ if is_in_word(first) => rest.find(|c| !is_in_word(c)).unwrap_or(rest.len()),
                _ => first.len_utf8(),
            };
            if comment_end.is_none() && !first.is_whitespace() {
                return Some(start..at);
            }
        }
    })
}

/// The edition that `text` is of, as it is written.
pub fn edition_of(text: &str) -> Option<&str> {
    let mut words = tokens(text).map(|token| &text[token]);
    words.next().filter(|first| *first == "edition")?;
    Some(words.nth(1)?.trim_matches(['"', '\'']))
}

/// Makes the two changes to an edition's text that its disguise has no room for. No line moves.
pub fn make_room(text: &mut String) {
    if edition_of(text).is_none() {
        return;
    }
    let tokens: Vec<_> = tokens(text).collect();
    let mut insertions = Vec::new();
    if tokens[2].end - tokens[0].start < SYNTAX.len() {
        insertions.push((tokens[0].end, ' '));
    }
    // Reserved names have lost their quotes.
    let mut is_reserving = false;
    for (index, token) in tokens.iter().enumerate().skip(1) {
        let word = |index: usize| tokens.get(index).map_or("", |token| &text[token.clone()]);
        let is_name = word(index).starts_with(|c: char| c.is_ascii_alphabetic() || c == '_');
        let is_listed =
            matches!(word(index - 1), "reserved" | ",") && matches!(word(index + 1), "," | ";");
        if is_reserving && is_name && is_listed {
            insertions.extend([(token.start, '"'), (token.end, '"')]);
        }
        if matches!(word(index - 1), ";" | "{" | "}") {
            is_reserving = word(index) == "reserved";
        }
    }
    for (at, mark) in insertions.into_iter().rev() {
        text.insert(at, mark);
    }
}

/// `text` as proto3, if it is of an edition. The error is where it names one that is not known.
pub fn disguise(text: &str) -> Result<Option<String>, Range<usize>> {
    if tokens(text)
        .next()
        .is_none_or(|first| &text[first] != "edition")
    {
        return Ok(None);
    }
    let tokens: Vec<_> = tokens(text).collect();
    let word = |index: usize| tokens.get(index).map_or("", |token| &text[token.clone()]);
    if word(1) != "="
        || KNOWN
            .iter()
            .all(|(name, _)| word(2).trim_matches(['"', '\'']) != *name)
    {
        return Err(tokens.get(2).unwrap_or(&tokens[0]).clone());
    }
    let mut bytes = text.as_bytes().to_vec();
    let mut overwrite = |range: Range<usize>, with: &str| {
        let mut with = with.bytes();
        for byte in &mut bytes[range] {
            if *byte != b'\n' {
                *byte = with.next().unwrap_or(b' ');
            }
        }
    };
    overwrite(tokens[0].start..tokens[2].end, SYNTAX);
    for index in 3..tokens.len() {
        let starts_statement = matches!(word(index - 1), ";" | "{" | "}");
        match (word(index), word(index + 1)) {
            ("default", "=") if matches!(word(index - 1), "[" | ",") => {
                overwrite(tokens[index].clone(), DEFAULT);
                if let ("-", value @ ("inf" | "nan")) = (word(index + 2), word(index + 3)) {
                    overwrite(
                        tokens[index + 2].start..tokens[index + 3].end,
                        &format!("{MINUS}{value}"),
                    );
                }
            }
            ("export" | "local", "message" | "enum")
                if starts_statement && word(index + 2) != "=" =>
            {
                overwrite(tokens[index].clone(), "")
            }
            ("import", "option") if starts_statement => overwrite(tokens[index + 1].clone(), ""),
            _ => {}
        }
    }
    Ok(Some(String::from_utf8_lossy(&bytes).into_owned()))
}

/// Takes the features out of the options, and puts each default where it belongs. The error says
/// what is wrong.
pub fn take_features(file: &mut FileDescriptorProto) -> Result<Declared, String> {
    let mut all = vec![(
        String::new(),
        features(
            file.options
                .iter()
                .flat_map(|options| &options.uninterpreted_option),
        ),
    )];
    walk::fields(file, &mut |scope, field| {
        let options = field
            .options
            .iter()
            .flat_map(|options| &options.uninterpreted_option);
        let name = format!("{scope}.{}", field.name());
        let default = options.clone().find(|option| is_named(option, DEFAULT));
        if field.r#type() != Type::Bytes
            && default.is_some_and(|option| str::from_utf8(option.string_value()).is_err())
        {
            all.push((
                String::new(),
                Err(format!(
                    "the default of '{}' is not UTF-8; save the file as UTF-8",
                    field.name()
                )),
            ));
        }
        all.push((name, features(options)));
        field.default_value = default.and_then(|option| default_value(field, option));
    });
    walk::options(file, &mut |_, options| {
        options.retain(|option| !is_named(option, "features") && !is_named(option, DEFAULT))
    });
    all.into_iter()
        .map(|(name, features)| Ok((name, features?)))
        .collect()
}

pub fn is_named(option: &UninterpretedOption, name: &str) -> bool {
    option
        .name
        .first()
        .is_some_and(|part| !part.is_extension && part.name_part == name)
}

/// Each feature that an option `features` sets, with its value.
pub fn settings(option: &UninterpretedOption) -> Vec<(&str, &str)> {
    if let [_, name] = option.name.as_slice() {
        return vec![(&name.name_part, option.identifier_value())];
    }
    let aggregate = option.aggregate_value();
    let words: Vec<_> = tokens(aggregate)
        .map(|token| &aggregate[token])
        .filter(|word| *word != ":")
        .collect();
    words.windows(2).map(|pair| (pair[0], pair[1])).collect()
}

fn features<'o>(
    options: impl Iterator<Item = &'o UninterpretedOption>,
) -> Result<Features, String> {
    let mut features = Features::default();
    for option in options.filter(|option| is_named(option, "features")) {
        for (name, value) in settings(option) {
            match (name, value) {
                ("field_presence", "EXPLICIT") => features.field_presence = Some(1),
                ("field_presence", "IMPLICIT") => features.field_presence = Some(IMPLICIT),
                ("field_presence", "LEGACY_REQUIRED") => {
                    features.field_presence = Some(LEGACY_REQUIRED)
                }
                ("repeated_field_encoding", "PACKED") => features.repeated_field_encoding = Some(1),
                ("repeated_field_encoding", "EXPANDED") => {
                    features.repeated_field_encoding = Some(EXPANDED)
                }
                ("message_encoding", "LENGTH_PREFIXED") => features.message_encoding = Some(1),
                ("message_encoding", "DELIMITED") => features.message_encoding = Some(DELIMITED),
                (
                    name @ ("field_presence" | "repeated_field_encoding" | "message_encoding"),
                    value,
                ) => {
                    return Err(format!("the feature {name} = {value} is not known"));
                }
                // These change nothing for Shark.
                (
                    "enum_type"
                    | "utf8_validation"
                    | "json_format"
                    | "enforce_naming_style"
                    | "default_symbol_visibility",
                    _,
                ) => {}
                (name, value) if option.name.get(1).is_some_and(|part| !part.is_extension) => {
                    return Err(format!("the feature {name} = {value} is not known"));
                }
                _ => {}
            }
        }
    }
    Ok(features)
}

/// As a descriptor spells it.
fn default_value(field: &FieldDescriptorProto, option: &UninterpretedOption) -> Option<String> {
    let text = option
        .string_value
        .as_ref()
        .map(|bytes| match field.r#type() {
            Type::Bytes => {
                let mut text = String::new();
                for byte in bytes.iter() {
                    let _ = write!(text, "\\{byte:03o}");
                }
                text
            }
            _ => String::from_utf8_lossy(bytes).into_owned(),
        });
    let word = option
        .identifier_value
        .as_ref()
        .map(|word| match field.r#type() {
            Type::Float | Type::Double => word.replace(MINUS, "-"),
            _ => word.clone(),
        });
    text.or(word)
        .or_else(|| option.positive_int_value.map(|number| number.to_string()))
        .or_else(|| option.negative_int_value.map(|number| number.to_string()))
        .or_else(|| {
            option
                .double_value
                .map(|number| number.to_string().to_lowercase())
        })
        .or_else(|| option.aggregate_value.clone())
}
