//! Puts users' text into messages without letting it act on a terminal.

use std::borrow::Cow;
use std::fmt::Display;

/// Stands in for a secret wherever one would be shown.
pub const HIDDEN: &str = "***";

const LONGEST_QUOTE: usize = 80;
const LONGEST_LIST: usize = 12;

/// Whether `c` can move a cursor, end a line or reorder text instead of showing itself.
pub fn is_unprintable(c: char) -> bool {
    c.is_control()
        || matches!(
            c,
            '\u{61c}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{feff}'
        )
        || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Appends `c`, as a TOML escape if it is unprintable.
pub fn push_printable(out: &mut String, c: char) {
    match c {
        '\n' => out.push_str("\\n"),
        '\r' => out.push_str("\\r"),
        '\t' => out.push_str("\\t"),
        c if is_unprintable(c) => out.push_str(&format!("\\u{:04X}", u32::from(c))),
        c => out.push(c),
    }
}

/// `text` on one line, with unprintable characters escaped.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_unprintable) {
        return Cow::Borrowed(text);
    }
    let mut out = String::with_capacity(text.len() + 8);
    for c in text.chars() {
        push_printable(&mut out, c);
    }
    Cow::Owned(out)
}

/// `text` in double quotes, cut short if it is long, and without the password of any URL in it.
pub fn quoted(text: &str) -> String {
    let text = super::url_password::hide(text);
    let mut out = String::from('"');
    let mut chars = text.chars();
    for c in chars.by_ref().take(LONGEST_QUOTE) {
        if matches!(c, '"' | '\\') {
            out.push('\\');
        }
        push_printable(&mut out, c);
    }
    if chars.next().is_some() {
        out.push_str("...");
    }
    out.push('"');
    out
}

/// The name of a protobuf type, uncut because its end says the most. Text that is not such a name
/// is quoted, and cut if it is long.
pub fn whole_name(name: &str) -> String {
    let is_name = name.len() <= 1000
        && name
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || c == '.' || c == '_');
    if is_name && !name.is_empty() {
        name.to_owned()
    } else {
        quoted(name)
    }
}

/// `a, b or c`, cut short if there are many.
pub fn alternatives<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    let mut shown = Vec::new();
    let mut more = 0;
    for item in items {
        if shown.len() < LONGEST_LIST {
            shown.push(item.to_string());
        } else {
            more += 1;
        }
    }
    if more > 0 {
        shown.push(format!("{more} more"));
    }
    match shown.split_last() {
        None => "nothing".to_owned(),
        Some((only, [])) => only.clone(),
        Some((last, rest)) => format!("{} or {last}", rest.join(", ")),
    }
}

/// The candidate that `typed` is most likely a slip for, if any is close.
pub fn nearest<'a>(typed: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    if typed.len() > 4 * LONGEST_QUOTE {
        return None;
    }
    let typed = folded(typed);
    let scored = candidates
        .into_iter()
        .filter_map(|candidate| Some((distance(&typed, &folded(candidate))?, candidate)));
    let (_, closest) = scored.min_by_key(|&(distance, _)| distance)?;
    Some(closest)
}

/// How far apart two [`folded`] names are, or `None` if `typed` is unlikely to mean `candidate`.
fn distance(typed: &str, candidate: &str) -> Option<usize> {
    let short = typed.len().min(candidate.len());
    let long = typed.len().max(candidate.len());
    let allowed = (long / 3).min(3);
    if long - short <= allowed {
        let edits = strsim::osa_distance(typed, candidate);
        if edits <= allowed {
            return Some(edits);
        }
    }
    // An abbreviation ranks after every misspelling, since those have at most three edits.
    if short >= 4 && (candidate.starts_with(typed) || candidate.ends_with(typed)) {
        return Some(4 + long - short);
    }
    None
}

/// Drops what differs between naming styles: case and separators.
pub fn folded(name: &str) -> String {
    let mut folded = name.to_lowercase();
    folded.retain(|c| !matches!(c, '_' | '-' | ' '));
    folded
}

/// protobuf's rule for JSON names: each underscore is dropped, and the letter after it becomes a
/// capital.
pub fn lower_camel_case(name: &str) -> String {
    let mut words = name.split('_');
    let mut camel = words.next().unwrap_or_default().to_owned();
    for word in words {
        let mut letters = word.chars();
        if let Some(first) = letters.next() {
            camel.push(first.to_ascii_uppercase());
            camel.push_str(letters.as_str());
        }
    }
    camel
}
