//! Parses TOML, with the toml crate.

mod hints;
pub(super) mod nesting;

pub use hints::is_mangled_windows_path;
pub use nesting::string_end;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{number_too_large, too_deep};
use crate::model::error::{Problem, ProblemKind};
use crate::model::tree::{Entry, MAX_DEPTH, Node, Number, Span, Value};

/// How far past the first syntax error to look for more. Recovery keeps every error it meets, and
/// a large file that is not TOML at all has millions.
const RECOVERY_WINDOW: usize = 1 << 20;

pub fn parse(text: &str, source: u32) -> Result<Node<'_>, Vec<Problem>> {
    if let Some(at) = nesting::find_excess(text) {
        return Err(vec![too_deep().at(Span::new(source, at..at + 1))]);
    }
    // The file's own mark is gone by now, and the parser would pass over another.
    if text.starts_with('\u{feff}') {
        let problem = Problem::new(ProblemKind::Syntax, "there is a second byte-order mark here").with_fix("delete it");
        return Err(vec![problem.at(Span::new(source, 0..3))]);
    }
    let table = DeTable::parse(text).map_err(|first| syntax_errors(text, source, first))?;
    Converter { text, source, problems: Vec::new() }.finish(Spanned::new(0..0, DeValue::Table(table.into_inner())))
}

/// Parses one value, such as `[1, 2]`.
pub fn parse_value(text: &str) -> Option<Node<'_>> {
    let value = nesting::find_excess(text).is_none().then(|| DeValue::parse(text).ok())??;
    Converter { text, source: Span::NONE.source, problems: Vec::new() }.finish(value).ok()
}

fn syntax_errors(text: &str, source: u32, first: toml::de::Error) -> Vec<Problem> {
    let start = |error: &toml::de::Error| error.span().map_or(0, |span| span.start);
    let window = &text[..text.floor_char_boundary(start(&first).saturating_add(RECOVERY_WINDOW))];
    let mut errors = recover(window);
    if window.len() < text.len() {
        let last_line = window.rfind('\n').unwrap_or(0);
        errors.retain(|error| start(error) < last_line);
    }
    errors.push(first);
    errors.sort_by_key(start);

    // After its first error on a line, the parser reports its own confusion.
    let mut line_end = None;
    errors.retain(|error| {
        let at = text.floor_char_boundary(start(error));
        let is_new_line = line_end.is_none_or(|end| at > end);
        if is_new_line {
            line_end = Some(text[at..].find('\n').map_or(text.len(), |length| at + length));
        }
        is_new_line
    });
    let explain = |error| hints::explain(text, error);
    errors.iter().map(explain).map(|(range, problem)| problem.at(Span::new(source, range))).collect()
}

/// The parser stops looking at values after a line with no `=`, so it gets a second run without those.
fn recover(text: &str) -> Vec<toml::de::Error> {
    let (_, mut errors) = DeTable::parse_recoverable(text);
    let lacks_equals = errors.iter().filter(|error| error.message().starts_with("key with no value"));
    let mut offsets: Vec<_> = lacks_equals.filter_map(|error| Some(error.span()?.start)).collect();
    if !offsets.is_empty() {
        offsets.sort_unstable();
        let mut rest = String::with_capacity(text.len());
        for line in text.split_inclusive('\n') {
            let next = offsets.get(offsets.partition_point(|&offset| offset < rest.len()));
            match next.filter(|&&offset| offset < rest.len() + line.len()) {
                Some(_) => rest.extend(line.bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' })),
                None => rest.push_str(line),
            }
        }
        errors.extend(DeTable::parse_recoverable(&rest).1);
    }
    errors
}

struct Converter<'t> {
    text: &'t str,
    source: u32,
    problems: Vec<Problem>,
}

impl Converter<'_> {
    fn finish(mut self, value: Spanned<DeValue<'_>>) -> Result<Node<'_>, Vec<Problem>> {
        let node = self.convert(value, 0);
        if self.problems.is_empty() { Ok(node) } else { Err(self.problems) }
    }

    fn convert<'a>(&mut self, value: Spanned<DeValue<'a>>, depth: usize) -> Node<'a> {
        let span = Span::new(self.source, value.span());
        let value = match value.into_inner() {
            DeValue::String(text) if text.contains('\r') => {
                Value::Text(self.with_plain_newlines(span).map_or(text, Into::into))
            }
            DeValue::String(text) => Value::Text(text),
            DeValue::Integer(value) => self.number(Number::parse_integer(value.as_str(), value.radix()), span),
            DeValue::Float(value) => self.number(Number::parse_float(value.as_str()), span),
            DeValue::Boolean(value) => Value::Bool(value),
            DeValue::Datetime(value) => Value::Datetime(value),
            DeValue::Array(_) | DeValue::Table(_) if depth > MAX_DEPTH => self.refuse(span, too_deep()),
            DeValue::Array(items) => Value::List(items.into_iter().map(|item| self.convert(item, depth + 1)).collect()),
            DeValue::Table(table) => {
                let mut entries = Vec::with_capacity(table.len());
                for (key, value) in table {
                    let span = Span::new(self.source, key.span());
                    entries.push(Entry::new(key.into_inner(), span, self.convert(value, depth + 1)));
                }
                entries.sort_unstable_by_key(|entry| entry.span.start);
                Value::Table(entries)
            }
        };
        Node { value, span }
    }

    /// A multi-line string means the same whichever line ends the file was saved with.
    fn with_plain_newlines(&self, span: Span) -> Option<String> {
        let literal = self.text.get(span.range())?.replace("\r\n", "\n");
        DeValue::parse(&literal).ok()?.get_ref().as_str().map(str::to_owned)
    }

    fn number(&mut self, number: Option<Number>, span: Span) -> Value<'static> {
        number.map_or_else(|| self.refuse(span, number_too_large()), Value::Number)
    }

    fn refuse(&mut self, span: Span, problem: Problem) -> Value<'static> {
        self.problems.push(problem.at(span));
        Value::Null
    }
}
