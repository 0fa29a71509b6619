//! Finds the fields as they are written, and reads on past each slip whose meaning is plain.

mod literals;
mod names;

use std::borrow::Cow;
use std::ops::Range;

use super::literal::Literal;
use super::scanner::{Scanner, starts_name};
use crate::model::error::{Basis, Cause, MAX_PROBLEMS, Problem, ProblemKind, TextEdit};
use crate::model::tree::{MAX_DEPTH, Span};
use crate::read::parse::strings::block_comment_end;
use crate::read::parse::{line_at, too_deep};

pub struct Document<'a> {
    /// `None` if a slip has hidden the structure.
    pub fields: Option<Vec<Field<'a>>>,
    pub problems: Vec<Problem>,
    /// How many messages the deepest is inside of.
    pub depth: usize,
}

pub struct Field<'a> {
    /// An extension's name, or the type of an `Any`, keeps its brackets.
    pub name: Cow<'a, str>,
    pub span: Span,
    pub value: Written<'a>,
}

pub struct Written<'a> {
    pub form: Form<'a>,
    pub span: Span,
}

pub enum Form<'a> {
    Literal(Literal<'a>),
    Message(Vec<Field<'a>>),
    List(Vec<Written<'a>>),
}

pub fn parse(text: &str, source: u32) -> Document<'_> {
    let mut parser = Parser {
        scanner: Scanner::new(text),
        source,
        problems: Vec::new(),
        deepest: 0,
        closed: None,
    };
    let fields = match parser.fields(None, 0) {
        Ok(fields) => Some(fields),
        Err(problem) => {
            parser.problems.push(problem);
            None
        }
    };
    Document {
        fields,
        problems: parser.problems,
        depth: parser.deepest,
    }
}

/// An error ends the reading. Any other problem goes to `problems`.
struct Parser<'a> {
    scanner: Scanner<'a>,
    source: u32,
    problems: Vec<Problem>,
    deepest: usize,
    /// The bracket that opens the last message to end, and the one that closes it.
    closed: Option<(usize, usize)>,
}

impl<'a> Parser<'a> {
    fn span(&self, range: Range<usize>) -> Span {
        Span::new(self.source, range)
    }

    #[cold]
    fn problem(&self, range: Range<usize>, message: &str, fix: &str) -> Problem {
        Problem::new(ProblemKind::Syntax, message)
            .with_fix(fix)
            .at(self.span(range))
    }

    /// Reports a slip that `edit` mends.
    #[cold]
    fn slip(&mut self, message: &str, fix: &str, edit: TextEdit, basis: Basis) {
        let problem = self
            .problem(edit.range(), message, fix)
            .with_edits(vec![edit], basis);
        self.report(problem);
    }

    fn report(&mut self, problem: Problem) {
        if self.problems.len() < MAX_PROBLEMS {
            self.problems.push(problem);
        }
    }

    /// Passes white space and comments, also those of other languages.
    fn skip_blank(&mut self) {
        self.scanner.skip_blank();
        while self.scanner.peek() == Some(b'/') {
            let start = self.scanner.at;
            if self.scanner.rest().starts_with("//") {
                let edit = TextEdit::new(start..start + 2, "#");
                self.slip(
                    "a comment starts with #, not with //",
                    "write #",
                    edit,
                    Basis::Comment,
                );
                self.scanner.at = self.scanner.line_end();
            } else if self.scanner.rest().starts_with("/*") {
                self.report(self.problem(
                    start..start + 2,
                    "this format has no /* comments */",
                    "start each line with #",
                ));
                let text = self.scanner.text;
                self.scanner.at = block_comment_end(text, start + 2).unwrap_or(text.len());
            } else {
                return;
            }
            self.scanner.skip_blank();
        }
    }

    /// The fields up to the bracket that closes the one at `open`, or to the end of the text.
    fn fields(&mut self, open: Option<usize>, depth: usize) -> Result<Vec<Field<'a>>, Problem> {
        let closer = open.map(|open| {
            if self.scanner.text.as_bytes()[open] == b'<' {
                b'>'
            } else {
                b'}'
            }
        });
        let mut fields = Vec::new();
        loop {
            self.skip_blank();
            let at = self.scanner.at;
            match self.scanner.peek() {
                None if let Some(open) = open => return Err(self.unclosed(open)),
                None => return Ok(fields),
                Some(byte) if Some(byte) == closer => {
                    self.scanner.at += 1;
                    self.closed = open.map(|open| (open, at));
                    return Ok(fields);
                }
                Some(b'}' | b'>' | b']') => {
                    return Err(Problem::of(Cause::StrayBracket).at(self.span(at..at + 1)));
                }
                Some(b',' | b';') => {
                    self.slip(
                        "this follows no field",
                        "delete it",
                        TextEdit::new(at..at + 1, ""),
                        Basis::Punctuation,
                    );
                    self.scanner.at += 1;
                }
                Some(_) => {
                    fields.push(self.field(depth)?);
                    self.skip_blank();
                    if !self.scanner.eat(b',') {
                        self.scanner.eat(b';');
                    }
                }
            }
        }
    }

    /// Blames the message at `outermost`. But if the last closing bracket is indented less than the
    /// message that it closed, it was meant for an outer one, and that inner message is blamed.
    #[cold]
    fn unclosed(&self, outermost: usize) -> Problem {
        let text = self.scanner.text;
        let indent = |at: usize| {
            let line = &text[line_at(text, at)];
            line.len() - line.trim_start().len()
        };
        let open = match self.closed {
            Some((open, close)) if open > outermost && indent(close) < indent(open) => open,
            _ => outermost,
        };
        let problem = self.problem(
            open..open + 1,
            "this message is never closed",
            "add its closing bracket",
        );
        problem.with_cause(Cause::UnclosedBracket)
    }

    fn field(&mut self, depth: usize) -> Result<Field<'a>, Problem> {
        let start = self.scanner.at;
        let name = self.name()?;
        let span = self.span(start..self.scanner.at);
        self.skip_blank();
        let has_colon = self.separator(span);
        self.skip_blank();
        if self.lacks_value(span, has_colon) {
            self.report(
                Problem::of(Cause::MissingValue)
                    .with_cause(Cause::Other)
                    .at(span),
            );
            return Ok(Field {
                name,
                span,
                value: Written {
                    form: Form::Literal(Literal::Unreadable),
                    span,
                },
            });
        }
        let value = if self.scanner.peek() == Some(b'[') {
            self.list(depth)?
        } else {
            self.value(depth)?
        };
        if !has_colon && value.needs_colon() {
            let edit = TextEdit::insert(span.range().end, ":");
            self.slip(
                "a colon is missing after the field's name",
                "add it",
                edit,
                Basis::Punctuation,
            );
        }
        Ok(Field { name, span, value })
    }

    /// Passes the colon after `name`, or an `=` in its place. Says whether there was either.
    fn separator(&mut self, name: Span) -> bool {
        let at = self.scanner.at;
        if self.scanner.eat(b':') {
            return true;
        }
        if !self.scanner.eat(b'=') {
            return false;
        }
        let start = if self.is_on_line_of(name) {
            name.range().end
        } else {
            at
        };
        let edit = TextEdit::new(start..at + 1, ":");
        self.slip(
            "a field and its value have a colon between them, not =",
            "write :",
            edit,
            Basis::Punctuation,
        );
        true
    }

    fn is_on_line_of(&self, name: Span) -> bool {
        !self.scanner.text[name.range().end..self.scanner.at].contains('\n')
    }

    /// Whether the message ends, or the next field starts, where the value of `name` should be.
    fn lacks_value(&self, name: Span, has_colon: bool) -> bool {
        let Some(next) = self.scanner.peek() else {
            return true;
        };
        if !starts_name(next) {
            return matches!(next, b'}' | b'>' | b',' | b';');
        }
        if self.is_on_line_of(name) {
            return false;
        }
        let mut ahead = Scanner {
            text: self.scanner.text,
            at: self.scanner.at,
        };
        ahead.name();
        ahead.skip_blank();
        !has_colon || matches!(ahead.peek(), Some(b':' | b'{' | b'<'))
    }

    fn list(&mut self, depth: usize) -> Result<Written<'a>, Problem> {
        let start = self.scanner.at;
        self.scanner.at += 1;
        let mut items: Vec<Written<'a>> = Vec::new();
        let mut comma = None;
        loop {
            self.skip_blank();
            let at = self.scanner.at;
            match self.scanner.peek() {
                None | Some(b'}' | b'>' | b':' | b'=' | b';') => {
                    let problem = self.problem(
                        start..start + 1,
                        "this list is never closed",
                        "add its closing bracket",
                    );
                    return Err(problem.with_cause(Cause::UnclosedBracket));
                }
                Some(b']') => break,
                Some(b',') if comma.is_some() || items.is_empty() => {
                    return Err(Problem::of(Cause::ExtraComma).at(self.span(at..at + 1)));
                }
                Some(b',') => {
                    comma = Some(at);
                    self.scanner.at += 1;
                }
                Some(_) => {
                    let item = self.value(depth)?;
                    self.skip_blank();
                    // If what looked like an item is the next field's name, then the list's bracket
                    // is missing, and not a comma.
                    let is_field = matches!(self.scanner.peek(), Some(b':' | b'{' | b'<'))
                        && item.needs_colon();
                    let follows_comma = comma.take().is_some();
                    if !follows_comma
                        && !is_field
                        && let Some(last) = items.last()
                    {
                        self.missing_comma(last, &item);
                    }
                    items.push(item);
                }
            }
        }
        if let Some(comma) = comma {
            let edit = TextEdit::new(comma..comma + 1, "");
            self.slip(
                "a list has no comma after its last item",
                "delete it",
                edit,
                Basis::Punctuation,
            );
        }
        self.scanner.at += 1;
        Ok(Written {
            form: Form::List(items),
            span: self.span(start..self.scanner.at),
        })
    }

    /// Two words on one line may also be one value with a space in it, as `New York` and `10 000`
    /// are.
    fn missing_comma(&mut self, before: &Written<'a>, after: &Written<'a>) {
        let end = before.span.range().end;
        let is_one_line = !self.scanner.text[end..after.span.range().start].contains('\n');
        let may_be_one_value = is_one_line && (before.needs_colon() || after.needs_colon());
        let basis = if may_be_one_value {
            Basis::Guess
        } else {
            Basis::Punctuation
        };
        self.slip(
            "a comma is missing here",
            "add it",
            TextEdit::insert(end, ","),
            basis,
        );
    }

    fn value(&mut self, depth: usize) -> Result<Written<'a>, Problem> {
        let start = self.scanner.at;
        let form = match self.scanner.peek() {
            Some(b'{' | b'<') if depth >= MAX_DEPTH => {
                return Err(too_deep().at(self.span(start..start + 1)));
            }
            Some(b'{' | b'<') => {
                self.scanner.at += 1;
                self.deepest = self.deepest.max(depth + 1);
                Form::Message(self.fields(Some(start), depth + 1)?)
            }
            Some(b'"' | b'\'') => Form::Literal(self.strings()),
            Some(b'[') => {
                return Err(self.problem(start..start + 1, "a list cannot hold a list", ""));
            }
            Some(b':' | b'=' | b']') => {
                return Err(self.problem(start..start + 1, "expected a value", ""));
            }
            _ => Form::Literal(self.word()),
        };
        Ok(Written {
            form,
            span: self.span(start..self.scanner.at),
        })
    }
}

impl Written<'_> {
    /// Only a message, or a list of them, may follow a name with no colon.
    fn needs_colon(&self) -> bool {
        match &self.form {
            Form::Literal(_) => true,
            Form::Message(_) => false,
            Form::List(items) => items.iter().any(Self::needs_colon),
        }
    }
}
