//! Slips at the start of a line of TOML: in a comment's mark, a header or a key.

use std::ops::Range;

use super::Site;
use crate::model::error::{Basis, TextEdit};
use crate::model::path::{Path, is_bare_key};
use crate::model::schema::Kind;
use crate::read::parse::mend::Slip;
use crate::read::parse::mend::common::{is_field, is_in_key, line_at, lines_after, trimmed};
use crate::read::parse::parse_toml_value;
use crate::read::parse::strings::block_comment_end;

pub fn not_a_comment(mark: Range<usize>, basis: Basis) -> Slip {
    Slip::new(mark, "this is not a TOML comment", "start it with #").replacing("#", basis)
}

impl Site<'_> {
    pub(super) fn comment(&self) -> Option<Slip> {
        let start = self.line.start;
        let line = &self.text[self.line.clone()];
        if line.starts_with("/*") {
            let end = block_comment_end(self.text, start).unwrap_or(self.line.end);
            let slip = Slip::new(
                start..start + 2,
                "this is not a TOML comment",
                "start each of its lines with #",
            );
            return Some(slip.reading_past([TextEdit::new(start..end, "")]));
        }
        if line.trim_end() == "---" {
            let slip = Slip::new(
                start..start + 3,
                "this line of dashes is YAML's, and not TOML's",
                "delete it",
            );
            return Some(slip.replacing("", Basis::Guess));
        }
        let mark = ["//", ";", "-- "]
            .into_iter()
            .find(|mark| line.starts_with(mark))?
            .trim_end();
        Some(not_a_comment(start..start + mark.len(), Basis::Comment))
    }

    pub(super) fn header(&self) -> Option<Slip> {
        let whole = self.content();
        let header = &self.text[whole.clone()];
        let opening = header.len() - header.trim_start_matches('[').len();
        let name = header[opening..].trim_end_matches([']', ':', '}']);
        if !self.is_on_first_line() || !name.trim().starts_with(char::is_alphabetic) {
            return None;
        }
        let closing = whole.start + opening + name.len()..whole.end;
        let closers = &self.text[closing.clone()];
        if !name.trim().chars().all(is_in_key) {
            return if opening == 0 {
                None
            } else {
                self.header_with_more(whole.start + opening..closing.start)
            };
        }
        if closers == "]".repeat(opening) || (opening == 0 && !closers.starts_with(']')) {
            return None;
        }
        let (brackets, basis) = match self.is_list(name.trim()) {
            Some(true) => (2, Basis::Punctuation),
            Some(false) => (1, Basis::Punctuation),
            None => (
                opening.max(closers.matches(']').count()).min(2),
                Basis::Guess,
            ),
        };
        let edits = [
            TextEdit::new(whole.start..whole.start + opening, "[".repeat(brackets)),
            TextEdit::new(closing.clone(), "]".repeat(brackets)),
        ];
        let fix = if brackets == 2 {
            "write it as [[name]]"
        } else {
            "write it as [name]"
        };
        Some(
            Slip::new(closing, "the header is not closed as it was opened", fix)
                .editing(edits, basis),
        )
    }

    /// A header with a space in its name, or with a pair after it. `inside` is what follows its
    /// opening brackets.
    fn header_with_more(&self, inside: Range<usize>) -> Option<Slip> {
        let written = &self.text[inside.clone()];
        if let Some((name, rest)) = written.split_once(']') {
            let rest = rest.trim_start_matches(']');
            let end = inside.end - rest.len();
            if !name.chars().all(is_in_key) || !rest.contains('=') {
                return None;
            }
            let slip = Slip::new(
                end..inside.end - rest.trim_start().len(),
                "a key is on its header's line",
                "give it a line of its own",
            );
            return Some(slip.replacing("\n", Basis::Guess));
        }
        let (first, second) = written.split_once(' ')?;
        if !first.chars().all(is_in_key) || !second.trim_matches('"').chars().all(is_in_key) {
            return None;
        }
        let joined = if is_field(self.schema, &format!("{first}_{second}")) {
            "_"
        } else {
            "."
        };
        let at = inside.start + first.len();
        let slip = Slip::new(
            at..at + 1,
            "a header's name cannot contain a space",
            "join its words with _, or with a dot for an inner table",
        );
        Some(slip.replacing(joined, Basis::Guess))
    }

    /// `[name]` twice, where the schema has a list.
    pub(super) fn repeated_header(&self) -> Option<Slip> {
        let header = &self.text[self.content()];
        let name = header.strip_prefix('[')?.strip_suffix(']')?;
        if name.starts_with('[') || !self.is_list(name.trim())? {
            return None;
        }
        let mut edits = Vec::new();
        for statement in crate::read::parse::toml::statement_ranges(self.text) {
            let start = trimmed(self.text, statement).start;
            if self.text[start..].starts_with(header) {
                edits.push(TextEdit::insert(start, "["));
                edits.push(TextEdit::insert(start + header.len(), "]"));
            }
        }
        let first = edits.first()?.range.start;
        let slip = Slip::new(
            first..first + header.len(),
            "this is a list, so its header repeats",
            "write each as [[name]], with double brackets",
        );
        Some(slip.editing(edits, Basis::Punctuation))
    }

    /// Whether the header `name` is that of a list. `None` if the schema does not have it.
    fn is_list(&self, name: &str) -> Option<bool> {
        let mut ty = self.schema.root();
        for step in &Path::parse(name).ok()?.0 {
            ty = self.schema.step(ty.item(0).unwrap_or(ty), step)?.1;
        }
        Some(matches!(ty.kind, Kind::List(_)))
    }

    pub(super) fn key(&self) -> Option<Slip> {
        let line = self.content();
        let written = &self.text[line.clone()];
        let key = &written[..written.find(|c| !is_in_key(c)).unwrap_or(written.len())];
        if !self.is_on_first_line() || !key.starts_with(char::is_alphabetic) {
            return None;
        }
        let key_end = line.start + key.len();
        let rest = written[key.len()..].trim_start();
        let next = line.end - rest.len();
        let is_known = is_field(self.schema, key);
        Some(match rest.as_bytes() {
            [b':'] | [b'{'] | [b':', b' ', b'{'] if is_known => {
                self.block(line.start, key_end..line.end)
            }
            [b':', _, ..] if !rest.starts_with("://") => {
                let mark = if rest.starts_with(":=") { 2 } else { 1 };
                let slip = Slip::new(
                    next..next + mark,
                    "a key is followed by '=' in TOML, not by a colon",
                    "write key = value",
                );
                let basis = if is_known {
                    Basis::Punctuation
                } else {
                    basis_before(&rest[mark..])
                };
                slip.replacing(if next == key_end { " =" } else { "=" }, basis)
            }
            [b'=', b'=' | b'>', ..] => Slip::new(
                next..next + 2,
                "a key is followed by one '='",
                "write key = value",
            )
            .replacing("=", basis_before(&rest[2..])),
            [b'=', ..]
                if key.split('.').all(|part| !part.is_empty())
                    && !key.split('.').all(is_bare_key) =>
            {
                let slip = Slip::new(
                    line.start..key_end,
                    "a bare key has only ASCII letters, digits, _ and -",
                    "put it in quotes",
                );
                slip.editing(
                    [line.start, key_end].map(|at| TextEdit::insert(at, "\"")),
                    Basis::Guess,
                )
            }
            _ if next > key_end
                && let Some(second) = second_word(rest) =>
            {
                if is_field(self.schema, second)
                    && !is_field(self.schema, &format!("{key}_{second}"))
                {
                    Slip::new(
                        line.start..next,
                        "there is a word before the key",
                        "delete it",
                    )
                    .replacing("", Basis::Guess)
                } else {
                    Slip::new(
                        key_end..next,
                        "a key cannot contain a space",
                        "join its words with _",
                    )
                    .replacing("_", Basis::Guess)
                }
            }
            [first, ..]
                if *first != b'='
                    && (basis_before(rest) == Basis::Punctuation
                        || (is_known && next > key_end && !rest.contains('='))) =>
            {
                let basis = if is_known {
                    basis_before(rest)
                } else {
                    Basis::Guess
                };
                Slip::new(
                    key_end..key_end,
                    "the '=' after the key is missing",
                    "write key = value",
                )
                .replacing(" =", basis)
            }
            _ => return None,
        })
    }

    /// `name:` or `name {`, with the table's keys or the list's items below it.
    fn block(&self, start: usize, mark: Range<usize>) -> Slip {
        let items = self.continuation(start);
        if let (Some(first), Some(last)) = (items.first(), items.last())
            && self.text[first.clone()].starts_with('-')
        {
            let slip = Slip::new(
                mark.clone(),
                "a list has brackets in TOML, not dashes",
                "write key = [\"a\", \"b\"]",
            );
            return slip.with_gap_after(" = ", last.end);
        }
        let mut edits = vec![
            TextEdit::insert(start, "["),
            TextEdit::new(mark.clone(), "]"),
        ];
        if !self.text[mark.clone()].ends_with('{') {
            return Slip::new(
                mark,
                "a table starts with a header in TOML, not with a colon",
                "write [name]",
            )
            .editing(edits, Basis::Guess);
        }
        let closer = lines_after(self.text, start)
            .take(super::MOST_LINES)
            .find(|line| self.text[line.clone()].trim() == "}");
        if let Some(closer) = closer {
            edits.push(TextEdit::new(line_at(self.text, closer.start), ""));
        }
        Slip::new(
            mark,
            "a table starts with a header in TOML, not with a brace",
            "write [name]",
        )
        .editing(edits, Basis::Guess)
    }
}

/// How sure a fix to the mark before `value` is. If a complete value follows, a wrong mark can only
/// have been meant as `=`.
fn basis_before(value: &str) -> Basis {
    let value = value.trim();
    if parse_toml_value(value.trim_end_matches([',', ';'])).is_some() || value == "[" {
        Basis::Punctuation
    } else {
        Basis::Guess
    }
}

/// The word that `rest` starts with, if an `=` follows it.
fn second_word(rest: &str) -> Option<&str> {
    let word = rest.split(|c| !is_in_key(c)).next()?;
    let is_key = !word.is_empty() && rest[word.len()..].trim_start().starts_with('=');
    if is_key { Some(word) } else { None }
}
