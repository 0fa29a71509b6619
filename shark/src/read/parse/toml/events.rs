//! Makes keys and values of the parser's events, one statement at a time.

use std::borrow::Cow;

use toml_parser::decoder::{Encoding, ScalarKind};
use toml_parser::lexer::Token;
use toml_parser::parser::{EventReceiver, parse_document, parse_value};
use toml_parser::{ErrorSink, ParseError, Raw, Span as Range};

use super::causes;
use super::tables::{Key, Tables};
use crate::model::error::{Cause, Problem, ProblemKind};
use crate::model::path::is_bare_key;
use crate::model::tree::{MAX_DEPTH, Node, Number, Span, Value, is_plain_text};
use crate::read::parse::{Parsed, number_too_large, too_deep};

pub struct Reader<'a> {
    text: &'a str,
    source: u32,
    root: Tables<'a>,
    /// Takes the pairs under a header that was refused, which have no place in the tree.
    orphans: Option<Tables<'a>>,
    problems: Vec<Problem>,
    statement: Statement<'a>,
}

#[derive(Default)]
struct Statement<'a> {
    /// Its span so far, and whether it has double brackets.
    header: Option<(Range, bool)>,
    /// The statement's own keys, then those of each open inline table's last pair.
    keys: Vec<Key<'a>>,
    open: Vec<Brackets<'a>>,
    value: Option<Node<'a>>,
    /// The errors that leave the statement's form as it is, such as a bad number.
    errors: Errors,
    has_bad_key: bool,
    is_too_deep: bool,
}

enum Container {
    List,
    InlineTable,
}

/// A list or an inline table that is still open.
struct Brackets<'a> {
    start: Range,
    /// Where its own keys start among the statement's.
    first_key: usize,
    items: Vec<Node<'a>>,
    tables: Option<Tables<'a>>,
    depth: usize,
}

/// The first few errors of a statement, which may be as long as the file.
#[derive(Default)]
struct Errors(Vec<ParseError>);

impl ErrorSink for Errors {
    fn report_error(&mut self, error: ParseError) {
        // The parser reports an unclosed bracket last. It is always kept, as it causes the others.
        if self.0.len() < 100 || causes::cause_of(&error) == Cause::UnclosedBracket {
            self.0.push(error);
        }
    }
}

impl<'a> Reader<'a> {
    pub fn new(text: &'a str, source: u32) -> Self {
        Self {
            text,
            source,
            root: Tables::default(),
            orphans: None,
            problems: Vec::new(),
            statement: Statement::default(),
        }
    }

    pub fn problem_count(&self) -> usize {
        self.problems.len()
    }

    pub fn finish(self) -> Parsed<'a> {
        let root = Node {
            value: Value::Table(self.root.into_entries()),
            span: Span::new(self.source, 0..0),
        };
        Parsed::new(root, self.problems)
    }

    pub fn read_value(mut self, tokens: &[Token]) -> Option<Node<'a>> {
        let mut errors = Errors::default();
        // The depth is counted as if the value stood under a key of the root.
        self.root.depth = 1;
        parse_value(tokens, &mut self, &mut errors);
        let is_good =
            errors.0.is_empty() && self.statement.errors.0.is_empty() && self.problems.is_empty();
        if is_good { self.statement.value } else { None }
    }

    #[inline]
    pub fn read_statement(&mut self, tokens: &[Token]) {
        let mut errors = Errors::default();
        parse_document(tokens, self, &mut errors);
        if !errors.0.is_empty() || !self.statement.errors.0.is_empty() || self.statement.is_too_deep
        {
            self.recover(tokens, errors);
        }
        let Statement {
            header,
            keys,
            value,
            ..
        } = &mut self.statement;
        let Some(key) = keys.pop() else { return };
        let outcome = match (header.take(), value.take()) {
            (Some((range, is_item)), _) => {
                let span = Span::new(self.source, range.start()..range.end());
                let outcome = self.root.header(keys, &key, span, is_item);
                self.orphans = None;
                if outcome.is_err() {
                    self.leave_header_out(span);
                }
                outcome
            }
            (None, Some(value)) => self
                .orphans
                .as_mut()
                .unwrap_or(&mut self.root)
                .pair(keys, key, value),
            (None, None) => Ok(()),
        };
        self.statement.keys.clear();
        if let Err(problem) = outcome {
            self.report_once(problem);
        }
    }

    /// Reports the statement's errors, and leaves a gap for what they spoil.
    #[cold]
    fn recover(&mut self, tokens: &[Token], mut errors: Errors) {
        let whole = match (tokens.first(), tokens.last()) {
            (Some(first), Some(last)) => self.span(first.span().append(last.span())),
            _ => self.span(Range::default()),
        };
        let old = std::mem::take(&mut self.statement);
        let is_whole = errors.0.is_empty() && !old.is_too_deep;
        errors.0.extend(old.errors.0);
        if !old.is_too_deep {
            for (range, cause) in causes::of_statement(self.text, errors.0) {
                self.problems
                    .push(Problem::of(cause).at(Span::new(self.source, range)));
            }
        }
        let mut keys = old.keys;
        if let Some(outermost) = old.open.first() {
            keys.truncate(outermost.first_key);
        }
        let value = match old.value {
            Some(value) if is_whole => value,
            _ => Node {
                value: Value::Gap,
                span: whole,
            },
        };
        match old.header {
            Some(_) if old.has_bad_key => self.leave_header_out(whole),
            None if old.has_bad_key || (keys.is_empty() && !is_whole) => self.leave_gap(whole),
            header => {
                self.statement = Statement {
                    header,
                    keys,
                    value: Some(value),
                    ..Statement::default()
                }
            }
        }
    }

    /// Reports `problem`, unless the last one is on the same line.
    #[cold]
    fn report_once(&mut self, problem: Problem) {
        let shares_line = |other: &Problem| {
            let start = other.span.start.min(problem.span.start);
            let end = other.span.start.max(problem.span.start);
            self.text
                .get(start as usize..end as usize)
                .is_some_and(|between| !between.contains('\n'))
        };
        if !self.problems.last().is_some_and(shares_line) {
            self.problems.push(problem);
        }
    }

    fn leave_header_out(&mut self, span: Span) {
        self.root.leave_section();
        self.orphans = None;
        self.leave_gap(span);
        self.orphans = Some(Tables::default());
    }

    /// Leaves a gap, under the empty key, for a part whose key is not known. One is enough for a
    /// table, so the error for a second is ignored.
    fn leave_gap(&mut self, span: Span) {
        let key = Key {
            text: Cow::Borrowed(""),
            span,
        };
        let gap = Node {
            value: Value::Gap,
            span,
        };
        let tables = self.orphans.as_mut().unwrap_or(&mut self.root);
        let _ = tables.pair(&[], key, gap);
    }

    #[inline]
    fn span(&self, range: Range) -> Span {
        Span::new(self.source, range.start()..range.end())
    }

    #[inline]
    fn raw(&self, range: Range, encoding: Option<Encoding>) -> Raw<'a> {
        Raw::new_unchecked(
            self.text
                .get(range.start()..range.end())
                .unwrap_or_default(),
            encoding,
            range,
        )
    }

    /// `None` if the value is bad, which has been reported.
    fn decode(&mut self, range: Range, encoding: Option<Encoding>) -> Option<Value<'a>> {
        let raw = self.raw(range, encoding);
        let mut text = Cow::Borrowed("");
        let mut error = None;
        let kind = raw.decode_scalar(&mut text, &mut error);
        if let Some(error) = error {
            self.statement.errors.report_error(error);
            return None;
        }
        let number = match kind {
            ScalarKind::String
                if matches!(
                    encoding,
                    Some(Encoding::MlBasicString | Encoding::MlLiteralString)
                ) =>
            {
                return Some(Value::Text(
                    with_plain_newlines(raw, encoding).unwrap_or(text),
                ));
            }
            ScalarKind::String => return Some(Value::Text(text)),
            ScalarKind::Boolean(value) => return Some(Value::Bool(value)),
            ScalarKind::DateTime => {
                let date = text.parse().ok();
                if date.is_none() {
                    self.statement
                        .errors
                        .report_error(ParseError::new(causes::BAD_DATE).with_unexpected(range));
                }
                return date.map(Value::Datetime);
            }
            ScalarKind::Integer(radix) => Number::parse_integer(&text, radix.value()),
            ScalarKind::Float => Number::parse_float(&text),
        };
        if number.is_none() {
            self.report_once(number_too_large().at(self.span(range)));
        }
        number.map(Value::Number)
    }

    #[inline(always)]
    fn add_value(&mut self, node: Node<'a>) {
        let Statement {
            keys, open, value, ..
        } = &mut self.statement;
        match open.last_mut() {
            None => *value = Some(node),
            Some(Brackets {
                tables: None,
                items,
                ..
            }) => items.push(node),
            Some(Brackets {
                tables: Some(tables),
                first_key,
                ..
            }) => {
                let key = if keys.len() > *first_key {
                    keys.pop()
                } else {
                    None
                };
                let outcome = match key {
                    Some(key) => tables.pair(&keys[*first_key..], key, node),
                    None => Ok(()),
                };
                keys.truncate(*first_key);
                if let Err(problem) = outcome {
                    self.statement.is_too_deep |= problem.kind() == ProblemKind::Limit;
                    self.report_once(problem);
                }
            }
        }
    }

    /// Starts a list or an inline table, and says whether the parser may go into it.
    fn open(&mut self, start: Range, container: Container) -> bool {
        let Statement {
            keys,
            open,
            is_too_deep,
            ..
        } = &self.statement;
        let depth = match open.last() {
            Some(outer) => outer.depth + (keys.len() - outer.first_key).max(1),
            None => self.root.depth + keys.len(),
        };
        if depth > MAX_DEPTH && !is_too_deep {
            self.report_once(too_deep().at(self.span(start)));
            self.statement.is_too_deep = true;
        }
        if self.statement.is_too_deep {
            return false;
        }
        let first_key = self.statement.keys.len();
        let tables = match container {
            Container::List => None,
            Container::InlineTable => Some(Tables::inline(depth)),
        };
        self.statement.open.push(Brackets {
            start,
            first_key,
            items: Vec::new(),
            tables,
            depth,
        });
        true
    }

    fn close(&mut self, end: Range) {
        if self.statement.is_too_deep {
            return;
        }
        let Some(brackets) = self.statement.open.pop() else {
            return;
        };
        self.statement.keys.truncate(brackets.first_key);
        let value = match brackets.tables {
            Some(tables) => Value::Table(tables.into_entries()),
            None => Value::List(brackets.items),
        };
        self.add_value(Node {
            value,
            span: self.span(brackets.start.append(end)),
        });
    }
}

/// The usual values, which need no decoding: a string with no escapes, and a small plain integer.
#[inline]
fn as_written(raw: &str) -> Option<Value<'_>> {
    match raw.as_bytes() {
        [b'"', inner @ .., b'"'] if is_plain_text(inner) => {
            Some(Value::Text(raw.get(1..raw.len() - 1)?.into()))
        }
        [b'1'..=b'9', ..] => raw
            .parse::<u64>()
            .ok()
            .map(|number| Value::Number(number.into())),
        _ => None,
    }
}

/// A multi-line string means the same whichever line ends the file was saved with.
fn with_plain_newlines(raw: Raw<'_>, encoding: Option<Encoding>) -> Option<Cow<'static, str>> {
    if !raw.as_str().contains('\r') {
        return None;
    }
    let plain = raw.as_str().replace("\r\n", "\n");
    let mut text = String::new();
    let _ =
        Raw::new_unchecked(&plain, encoding, Range::default()).decode_scalar(&mut text, &mut ());
    Some(text.into())
}

impl EventReceiver for Reader<'_> {
    fn std_table_open(&mut self, range: Range, _: &mut dyn ErrorSink) {
        self.statement.header = Some((range, false));
    }

    fn array_table_open(&mut self, range: Range, _: &mut dyn ErrorSink) {
        self.statement.header = Some((range, true));
    }

    fn std_table_close(&mut self, end: Range, _: &mut dyn ErrorSink) {
        if let Some((range, _)) = &mut self.statement.header {
            *range = range.append(end);
        }
    }

    fn array_table_close(&mut self, end: Range, errors: &mut dyn ErrorSink) {
        self.std_table_close(end, errors);
    }

    fn inline_table_open(&mut self, start: Range, _: &mut dyn ErrorSink) -> bool {
        self.open(start, Container::InlineTable)
    }

    fn array_open(&mut self, start: Range, _: &mut dyn ErrorSink) -> bool {
        self.open(start, Container::List)
    }

    fn inline_table_close(&mut self, end: Range, _: &mut dyn ErrorSink) {
        self.close(end);
    }

    fn array_close(&mut self, end: Range, _: &mut dyn ErrorSink) {
        self.close(end);
    }

    fn simple_key(&mut self, range: Range, encoding: Option<Encoding>, _: &mut dyn ErrorSink) {
        let raw = self.raw(range, encoding);
        let span = self.span(range);
        if is_bare_key(raw.as_str()) {
            self.statement.keys.push(Key {
                text: Cow::Borrowed(raw.as_str()),
                span,
            });
            return;
        }
        let mut text = Cow::Borrowed("");
        let mut error = None;
        raw.decode_key(&mut text, &mut error);
        if let Some(error) = error {
            self.statement.errors.report_error(error);
            self.statement.has_bad_key |= self.statement.open.is_empty();
        }
        self.statement.keys.push(Key { text, span });
    }

    fn scalar(&mut self, range: Range, encoding: Option<Encoding>, _: &mut dyn ErrorSink) {
        let value = match as_written(self.raw(range, encoding).as_str()) {
            Some(value) => value,
            None => self.decode(range, encoding).unwrap_or(Value::Gap),
        };
        self.add_value(Node {
            value,
            span: self.span(range),
        });
    }

    fn comment(&mut self, range: Range, _: &mut dyn ErrorSink) {
        self.raw(range, None)
            .decode_comment(&mut self.statement.errors);
    }

    fn newline(&mut self, range: Range, _: &mut dyn ErrorSink) {
        if self.text.as_bytes().get(range.start()) == Some(&b'\r') {
            self.raw(range, None)
                .decode_newline(&mut self.statement.errors);
        }
    }
}
