//! Explains a value that does not parse by the type that belongs there, and reads it where its meaning is plain.

use std::ops::Range;

use super::line_at;
use crate::model::error::{Problem, ProblemKind, TextEdit};
use crate::model::schema::{Kind, Schema, Spelling, Type};
use crate::model::tree::{Node, Number, Span, Value};
use crate::model::wording::has;
use crate::read::parse::boolean;
use crate::read::sources::{Format, Source};

pub fn explain(schema: &Schema, source: &Source<'_>, root: &mut Node<'static>, problems: &mut [Problem]) {
    Explainer { schema, text: &source.text, is_toml: source.format == Some(Format::Toml), problems }.value(
        Some(schema.root()),
        root,
        None,
    );
}

/// What `text` is, where a number belongs, and what to do about it.
pub fn number_advice(text: &str) -> Option<(&'static str, &'static str)> {
    let rest = text.trim_start_matches(|c: char| c.is_ascii_digit() || matches!(c, '+' | '-' | '.' | '_'));
    let has_number = text[..text.len() - rest.len()].contains(|c: char| c.is_ascii_digit());
    let is_grouped =
        |mark| rest.strip_prefix(mark).is_some_and(|rest: &str| rest.starts_with(|c: char| c.is_ascii_digit()));
    Some(match rest.trim_start() {
        _ if text.starts_with('$') || text.starts_with("{{") => {
            ("this is a placeholder, and not a number", "write the number; only interpolate replaces a \"${NAME}\"")
        }
        _ if !has_number => return None,
        ";" | "," => ("there is punctuation after the number", "delete what follows the number"),
        note if note.starts_with("//") || note.starts_with(';') => {
            ("there is a note after the number", "start a comment with #")
        }
        _ if is_grouped(',') => {
            ("a number cannot contain a comma", "use a decimal point, as in 1.5, and no thousands separator")
        }
        _ if is_grouped(' ') => ("a number cannot contain a space", "delete the space"),
        "" if matches!(text.trim_start_matches('-').as_bytes(), [b'0', b'0'..=b'9', ..]) => {
            ("a number cannot start with 0", "drop the leading zero, or write 0o for octal")
        }
        _ if rest.chars().all(|c| c.is_ascii_digit() || matches!(c, 'O' | 'o' | 'l' | 'I')) && !rest.is_empty() => {
            ("the number has a letter in it", "write 0 and 1 as digits")
        }
        unit if !unit.is_empty() && unit.chars().all(|c| c.is_alphabetic() || c == '%') => {
            ("the number has a unit, and this key takes none", "write a plain number, with no unit")
        }
        _ => return None,
    })
}

struct Explainer<'a> {
    schema: &'a Schema,
    text: &'a str,
    is_toml: bool,
    problems: &'a mut [Problem],
}

impl Explainer<'_> {
    fn value(&mut self, ty: Option<&Type>, node: &mut Node<'static>, key: Option<Span>) {
        let (schema, span) = (self.schema, node.span);
        let form = ty.map(|ty| schema.narrow(ty, node));
        match &mut node.value {
            Value::List(items) => items
                .iter_mut()
                .enumerate()
                .for_each(|(index, item)| self.value(form.and_then(|ty| ty.item(index)), item, None)),
            Value::Table(entries) => {
                let table = form.and_then(|ty| schema.table_of(ty)).map(|table| (table, table.select(schema, entries)));
                for entry in entries.iter_mut().filter(|entry| !entry.key.is_empty()) {
                    let ty = match &table {
                        Some((table, selection)) => {
                            table.type_of(&entry.key, selection).or_else(|| Some(&table.json_field(&entry.key)?.ty))
                        }
                        None => form.and_then(Type::element),
                    };
                    self.value(ty, &mut entry.node, Some(entry.span));
                }
            }
            Value::Gap if let Some(raw) = self.raw(span, key) => {
                let owns = |problem: &&mut Problem| {
                    problem.kind() == ProblemKind::Syntax
                        && (raw.start..=raw.end).contains(&(problem.span.start as usize))
                };
                let Some((better, value)) = self.reading(ty, raw.clone()) else { return };
                let Some(problem) = self.problems.iter_mut().find(owns) else { return };
                *problem = better.at(Span::new(span.source, raw.clone()));
                *node = Node { value, span: problem.span };
            }
            _ => {}
        }
    }

    /// The text of a value that is one bare word or a few. TOML's gap may stand for a whole line.
    fn raw(&self, gap: Span, key: Option<Span>) -> Option<Range<usize>> {
        let mut range = gap.range();
        if let Some(key) = key.filter(|key| key.start >= gap.start) {
            let line = key.range().end..line_at(self.text, key.range().end).end;
            let value = self.text.get(line.clone())?.trim_start().strip_prefix('=')?.trim_start();
            range = line.end - value.len()..line.end - value.len() + value.split(" #").next()?.trim_end().len();
        }
        self.text
            .get(range.clone())
            .filter(|raw| {
                !raw.is_empty()
                    && !raw.starts_with(['"', '\'', '[', '#'])
                    && (!raw.starts_with('{') || raw.starts_with("{{"))
            })
            .map(|_| range)
    }

    fn reading(&self, ty: Option<&Type>, range: Range<usize>) -> Option<(Problem, Value<'static>)> {
        let raw = &self.text[range.clone()];
        let told = |cause: &str, fix: &str| Problem::new(ProblemKind::Syntax, cause).with_fix(fix);
        let respelt = |problem: Problem, text: &str| problem.with_edits(vec![TextEdit::new(range.clone(), text)], true);
        let as_text = Node::text(raw.to_owned(), Span::NONE);
        let is_nothing = ["null", "nil", "none", "undefined", "~"].iter().any(|word| raw.eq_ignore_ascii_case(word));
        let is_truth = raw.eq_ignore_ascii_case("true") || raw.eq_ignore_ascii_case("false");
        let ty = ty.filter(|ty| !matches!(ty.kind, Kind::Free | Kind::Opaque | Kind::Either(_)) || !is_truth);
        Some(match ty {
            _ if let Some(value) = boolean(raw).filter(|_| ty.map_or(is_truth, |ty| matches!(ty.kind, Kind::Bool))) => {
                (
                    respelt(
                        told("this is not a boolean", &format!("write {value}, in lower case")),
                        &value.to_string(),
                    ),
                    Value::Bool(value),
                )
            }
            _ if is_nothing && !self.is_toml => {
                (respelt(told("JSON spells this null", "write null"), "null"), Value::Gap)
            }
            Some(ty) if is_nothing && self.schema.enum_name(ty, raw).is_none() => return None,
            Some(ty)
                if matches!(ty.kind, Kind::Int(_) | Kind::F32 | Kind::F64)
                    && !(ty.spelling == Spelling::Size && self.schema.admits(ty, &as_text)) =>
            {
                let point =
                    raw.find('.').filter(|&at| (at == 0 || at + 1 == raw.len()) && !matches!(ty.kind, Kind::Int(_)));
                match (point.zip(raw.parse::<f64>().ok()), number_advice(raw)) {
                    (Some((at, number)), _) => {
                        let edit = TextEdit::insert(range.start + if at == 0 { 0 } else { raw.len() }, "0");
                        (
                            told("a decimal point needs a digit on each side", "add a 0").with_edits(vec![edit], true),
                            Value::Number(Number::F64(number)),
                        )
                    }
                    (None, Some((cause, fix))) => (told(cause, fix), Value::Gap),
                    (None, None) => {
                        (told("this is not a number", &format!("write {}", self.schema.type_name(ty))), Value::Gap)
                    }
                }
            }
            // Where any type will do, what starts like a number may have been meant as one.
            Some(ty)
                if !ty.is_scalar()
                    && raw.starts_with(|c: char| c.is_ascii_digit() || matches!(c, '+' | '-' | '.'))
                    && ty.element().is_none() =>
            {
                return None;
            }
            Some(Type { kind: Kind::Bool, .. }) => (told("this is not a boolean", "write true or false"), Value::Gap),
            Some(Type { kind: Kind::List(_), .. }) => {
                (told("a list needs brackets", "write [\"a\", \"b\"]"), Value::Gap)
            }
            Some(ty) if ty.is_scalar() || self.schema.admits(ty, &as_text) => {
                let quote = if self.is_toml && raw.contains(['\\', '"']) { "'" } else { "\"" };
                // The line may have lost its opening quote, or have a comment or another key on it.
                let is_plain = !raw.contains(['"', '\'', '#', '=', ';', ',', '$'])
                    && !has(raw, " //")
                    && (self.is_toml || !raw.contains('\\'));
                let problem = told("text needs quotes", "put it in quotes");
                match raw.strip_suffix('"').filter(|inside| !inside.contains('"')) {
                    Some(_) => (
                        told("the string's opening quote is missing", "add it")
                            .with_edits(vec![TextEdit::insert(range.start, "\"")], false),
                        Value::Gap,
                    ),
                    None => (
                        problem.with_edits(
                            [range.start, range.end].map(|at| TextEdit::insert(at, quote)).into(),
                            is_plain,
                        ),
                        if is_plain { as_text.value } else { Value::Gap },
                    ),
                }
            }
            _ => return None,
        })
    }
}
