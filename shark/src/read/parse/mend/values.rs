//! Explains a value that does not parse by the type that belongs there, and reads it where its
//! meaning is plain.

use std::ops::Range;

use super::line_at;
use crate::model::error::{Basis, Cause, Problem, ProblemKind, TextEdit};
use crate::model::schema::{Kind, Schema, Spelling, Type};
use crate::model::tree::{Node, Number, Span, StepRef, Value};
use crate::read::parse::{boolean, is_placeholder_text, is_plain_words, resembles_keyword};
use crate::read::sources::{Format, Source};

pub fn explain(
    schema: &Schema,
    source: &Source<'_>,
    root: &mut Node<'static>,
    problems: &mut [Problem],
) {
    let mut explainer = Explainer {
        schema,
        text: &source.text,
        is_toml: source.format == Some(Format::Toml),
        problems,
    };
    explainer.value(Some(schema.root()), root, None);
}

/// The message and the fix for `text`, which stands where a number belongs.
pub fn number_advice(text: &str) -> Option<(&'static str, &'static str)> {
    let rest =
        text.trim_start_matches(|c: char| c.is_ascii_digit() || matches!(c, '+' | '-' | '.' | '_'));
    let has_number = text[..text.len() - rest.len()].contains(|c: char| c.is_ascii_digit());
    let is_grouped = |mark| {
        rest.strip_prefix(mark)
            .is_some_and(|rest: &str| rest.starts_with(|c: char| c.is_ascii_digit()))
    };
    Some(match rest.trim_start() {
        _ if text.starts_with(['$', '<', '%']) || text.starts_with("{{") => (
            "this is a placeholder, and not a number",
            "write the number; only interpolate replaces a \"${NAME}\"",
        ),
        _ if !has_number => return None,
        ";" | "," => (
            "there is punctuation after the number",
            "delete what follows the number",
        ),
        note if note.starts_with("//") || note.starts_with(';') => {
            ("there is a note after the number", "start a comment with #")
        }
        _ if is_grouped(',') => (
            "a number cannot contain a comma",
            "use a decimal point, as in 1.5, and no thousands separator",
        ),
        _ if is_grouped(' ') => ("a number cannot contain a space", "delete the space"),
        "" if matches!(
            text.trim_start_matches('-').as_bytes(),
            [b'0', b'0'..=b'9', ..]
        ) =>
        {
            (
                "a number cannot start with 0",
                "drop the leading zero, or write 0o for octal",
            )
        }
        _ if rest
            .chars()
            .all(|c| c.is_ascii_digit() || matches!(c, 'O' | 'o' | 'l' | 'I'))
            && !rest.is_empty() =>
        {
            ("the number has a letter in it", "write 0 and 1 as digits")
        }
        unit if !unit.is_empty() && unit.chars().all(|c| c.is_alphabetic() || c == '%') => (
            "the number has a unit, and this key takes none",
            "write a plain number, with no unit",
        ),
        _ => return None,
    })
}

struct Explainer<'a> {
    schema: &'a Schema,
    text: &'a str,
    is_toml: bool,
    problems: &'a mut [Problem],
}

/// The better problem for a value, and what the value is then taken to be.
type Reading = (Problem, Value<'static>);

fn told(message: &str, fix: &str) -> Problem {
    Problem::new(ProblemKind::Syntax, message)
        .with_fix(fix)
        .with_cause(Cause::BadValue)
}

impl Explainer<'_> {
    fn value(&mut self, ty: Option<&Type>, node: &mut Node<'static>, key: Option<Span>) {
        let parts = self.schema.parts(ty, node);
        match &mut node.value {
            Value::List(items) => {
                for (index, item) in items.iter_mut().enumerate() {
                    self.value(parts.type_at(StepRef::Index(index)), item, None);
                }
            }
            Value::Table(entries) => {
                for entry in entries.iter_mut().filter(|entry| !entry.key.is_empty()) {
                    self.value(
                        parts.type_at(StepRef::Key(&entry.key)),
                        &mut entry.node,
                        Some(entry.span),
                    );
                }
            }
            Value::Gap => self.gap(ty, node, key),
            _ => {}
        }
    }

    fn gap(&mut self, ty: Option<&Type>, node: &mut Node<'static>, key: Option<Span>) {
        let Some(raw) = self.raw(node.span, key) else {
            return;
        };
        let Some((better, value)) = self.reading(ty, raw.clone(), key.is_none()) else {
            return;
        };
        let owns = |problem: &&mut Problem| {
            problem.cause() == Some(Cause::BadValue)
                && (raw.start..=raw.end).contains(&problem.span.range().start)
        };
        let Some(problem) = self.problems.iter_mut().find(owns) else {
            return;
        };
        *problem = better.at(Span::new(node.span.source, raw));
        *node = Node {
            value,
            span: problem.span,
        };
    }

    /// The text of a value that is one bare word or a few. TOML's gap may stand for a whole line.
    fn raw(&self, gap: Span, key: Option<Span>) -> Option<Range<usize>> {
        let mut range = gap.range();
        if let Some(key) = key.filter(|key| key.start >= gap.start) {
            let line = key.range().end..line_at(self.text, key.range().end).end;
            let value = self
                .text
                .get(line.clone())?
                .trim_start()
                .strip_prefix(['=', ':'])?
                .trim_start();
            let start = line.end - value.len();
            range = start..start + value.split(" #").next()?.trim_end().len();
        }
        let raw = self.text.get(range.clone())?;
        let has_parts = raw.starts_with('[') || (raw.starts_with('{') && !raw.starts_with("{{"));
        let is_bare = !raw.is_empty()
            && !raw.starts_with(['"', '\'', '#'])
            && !has_parts
            && !raw.contains('\n');
        if is_bare { Some(range) } else { None }
    }

    fn reading(&self, ty: Option<&Type>, range: Range<usize>, is_item: bool) -> Option<Reading> {
        let raw = &self.text[range.clone()];
        let as_text = Node::text(raw.to_owned(), Span::NONE);
        let takes_text = ty.is_none_or(|ty| self.schema.admits(ty, &as_text));
        let is_nothing = ["null", "nil", "none", "undefined", "~"]
            .iter()
            .any(|word| raw.eq_ignore_ascii_case(word));
        let is_truth = raw.eq_ignore_ascii_case("true") || raw.eq_ignore_ascii_case("false");
        let wants_boolean = match ty.map(|ty| &ty.kind) {
            Some(Kind::Bool) => true,
            None | Some(Kind::Free | Kind::Opaque | Kind::Either(_)) => is_truth,
            Some(_) => false,
        };
        if wants_boolean && let Some(value) = boolean(raw) {
            let problem = told(
                "this is not a boolean",
                &format!("write {value}, in lower case"),
            );
            let edit = TextEdit::new(range, value.to_string());
            return Some((
                problem.with_edits(vec![edit], Basis::Respelling),
                Value::Bool(value),
            ));
        }
        if is_nothing && ty.is_none_or(|ty| self.schema.enum_name(ty, raw).is_none()) {
            if self.is_toml {
                return None;
            }
            // It may also be a string that has lost its quotes.
            let basis = if takes_text {
                Basis::Guess
            } else {
                Basis::Respelling
            };
            let problem = told("JSON spells this null", "write null")
                .with_edits(vec![TextEdit::new(range, "null")], basis);
            return Some((problem, Value::Gap));
        }

        let ty = ty?;
        let starts_like_a_number =
            raw.starts_with(|c: char| c.is_ascii_digit() || matches!(c, '+' | '-' | '.'));
        let is_number = matches!(ty.kind, Kind::Int(_) | Kind::F32 | Kind::F64);
        let is_size_with_unit = ty.spelling == Spelling::Size && takes_text;
        if is_number && !is_size_with_unit {
            return Some(self.number(ty, range));
        }
        if matches!(ty.kind, Kind::Bool) {
            return Some((
                told("this is not a boolean", "write true or false"),
                Value::Gap,
            ));
        }
        if matches!(ty.kind, Kind::List(_)) {
            return Some((
                told("a list needs brackets", "write [\"a\", \"b\"]"),
                Value::Gap,
            ));
        }
        // Where any type will do, it may have been meant as a number.
        if !ty.is_scalar() && starts_like_a_number {
            return None;
        }
        if ty.is_scalar() || takes_text {
            return Some(self.text(range, is_item, takes_text));
        }
        None
    }

    fn number(&self, ty: &Type, range: Range<usize>) -> Reading {
        let raw = &self.text[range.clone()];
        let has_bare_point = raw.starts_with('.') || raw.ends_with('.');
        if let Ok(number) = raw.parse()
            && has_bare_point
            && !matches!(ty.kind, Kind::Int(_))
        {
            let at = if raw.starts_with('.') {
                range.start
            } else {
                range.end
            };
            let edit = TextEdit::insert(at, "0");
            let problem = told("a decimal point needs a digit on each side", "add a 0");
            return (
                problem.with_edits(vec![edit], Basis::Respelling),
                Value::Number(Number::F64(number)),
            );
        }
        let problem = match number_advice(raw) {
            Some((message, fix)) => told(message, fix),
            None => {
                let fix = format!("write {}", self.schema.type_name(ty));
                told("this is not a number", &fix)
            }
        };
        (problem, Value::Gap)
    }

    fn text(&self, range: Range<usize>, is_item: bool, is_valid: bool) -> Reading {
        // With no space before it, a `#` is more likely part of the text than the start of a
        // comment.
        let rest = &self.text[range.end..];
        let more = if rest.starts_with('#') {
            rest.find(char::is_whitespace).unwrap_or(rest.len())
        } else {
            0
        };
        let range = range.start..range.end + more;
        let raw = &self.text[range.clone()];
        if is_placeholder_text(raw) && !raw.starts_with('$') {
            return (
                told(
                    "this looks like a placeholder",
                    "put the value in its place, in quotes",
                ),
                Value::Gap,
            );
        }
        for quote in ["\"", "'"] {
            if raw
                .strip_suffix(quote)
                .is_some_and(|inside| !inside.contains(quote))
            {
                let edit = TextEdit::insert(range.start, quote);
                return (
                    told("the string's opening quote is missing", "add it")
                        .with_edits(vec![edit], Basis::Guess),
                    Value::Gap,
                );
            }
        }
        let quote = if self.is_toml && raw.contains(['\\', '"']) {
            "'"
        } else {
            "\""
        };
        let edits = [range.start, range.end].map(|at| TextEdit::insert(at, quote));
        // Two words in a list may be two items.
        let is_one_value = is_plain_words(raw)
            && !(is_item && raw.contains(' '))
            && (self.is_toml || !raw.contains('\\'));
        let basis = if is_one_value && is_valid && !resembles_keyword(raw) {
            Basis::Quoting
        } else {
            Basis::Guess
        };
        let value = if is_one_value {
            Value::Text(raw.to_owned().into())
        } else {
            Value::Gap
        };
        (
            told("text needs quotes", "put it in quotes").with_edits(edits.into(), basis),
            value,
        )
    }
}
