//! Reads a `.env` file, as python-dotenv does.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::Env;
use super::env::{Variable, same_case};
use crate::model::error::{Problem, ProblemKind};
use crate::model::tree::Span;

#[derive(Clone)]
pub struct EnvFile {
    pub prefix: String,
    pub path: PathBuf,
}

impl EnvFile {
    pub fn new(prefix: &str, path: &Path) -> Self {
        Self {
            prefix: Env::new(prefix, None).prefix,
            path: path.to_owned(),
        }
    }
}

pub fn parse(text: &str, source: u32) -> (Vec<Variable>, Vec<Problem>) {
    let mut variables = Vec::new();
    let mut problems = Vec::new();
    let mut scanner = Scanner {
        rest: text.trim_start(),
    };
    while !scanner.rest.is_empty() {
        let start = text.len() - scanner.rest.len();
        let span = Span::new(source, start..start);
        match scanner.statement() {
            Ok(Some(variable)) => variables.push(Variable { span, ..variable }),
            Ok(None) => {}
            Err(why) => problems.push(Problem::new(ProblemKind::Syntax, why).at(span)),
        }
        scanner.take_until(is_line_end);
        scanner.rest = scanner.rest.trim_start();
    }
    (variables, problems)
}

/// As in a shell, the last of two lines wins.
pub fn last_of_each(mut variables: Vec<Variable>) -> Vec<Variable> {
    let mut seen = HashSet::new();
    variables.reverse();
    variables.retain(|variable: &Variable| seen.insert(variable.name.clone()));
    variables
}

fn is_line_end(c: char) -> bool {
    c == '\n' || c == '\r'
}

struct Scanner<'a> {
    rest: &'a str,
}

impl<'a> Scanner<'a> {
    fn take_until(&mut self, stops: impl Fn(char) -> bool) -> &'a str {
        let end = self.rest.find(stops).unwrap_or(self.rest.len());
        let (taken, rest) = self.rest.split_at(end);
        self.rest = rest;
        taken
    }

    /// Passes the spaces that come next on this line, and says whether there were any.
    fn skip_spaces(&mut self) -> bool {
        !self
            .take_until(|c| !c.is_whitespace() || is_line_end(c))
            .is_empty()
    }

    fn is_at_end(&mut self) -> bool {
        self.skip_spaces();
        self.rest
            .chars()
            .next()
            .is_none_or(|c| c == '#' || is_line_end(c))
    }

    /// `None` for a comment, or a name with no value.
    fn statement(&mut self) -> Result<Option<Variable>, &'static str> {
        if let Some(rest) = self.rest.strip_prefix("export")
            && rest.starts_with([' ', '\t'])
        {
            self.rest = rest.trim_start_matches([' ', '\t']);
        }
        let name = self
            .take_until(|c| c == '=' || c == '#' || c.is_whitespace())
            .trim_matches('\'');
        if self.is_at_end() {
            return Ok(None);
        }
        match self.rest.strip_prefix('=') {
            Some(rest) if !name.is_empty() => self.rest = rest,
            _ => return Err("expected NAME=value"),
        }
        let is_spaced = self.skip_spaces();
        let is_in_single_quotes = self.rest.starts_with('\'');
        let value = match self.rest.chars().next() {
            Some(quote @ ('"' | '\'')) => self.quoted(quote)?,
            Some('#') if is_spaced => String::new(),
            _ => self.unquoted().to_owned(),
        };
        if !self.is_at_end() {
            return Err("there is more text after the closing quote");
        }
        Ok(Some(Variable {
            name: same_case(name.to_owned()),
            value: Ok(value.into()),
            is_in_single_quotes,
            span: Span::NONE,
        }))
    }

    /// The rest of the line, up to a `#` that follows white space.
    fn unquoted(&mut self) -> &'a str {
        let line = self.take_until(is_line_end);
        for (at, _) in line.match_indices('#') {
            if line[..at].ends_with(char::is_whitespace) {
                return line[..at].trim_end();
            }
        }
        line.trim_end()
    }

    fn quoted(&mut self, quote: char) -> Result<String, &'static str> {
        let mut value = String::new();
        let mut chars = self.rest.char_indices().skip(1).peekable();
        while let Some((at, c)) = chars.next() {
            match c {
                _ if c == quote => {
                    self.rest = &self.rest[at + 1..];
                    return Ok(value);
                }
                '\\' if let Some(meant) =
                    chars.peek().and_then(|&(_, next)| unescape(next, quote)) =>
                {
                    chars.next();
                    value.push(meant);
                }
                // Both "\r\n" and a lone "\r" become one "\n".
                '\r' if matches!(chars.peek(), Some((_, '\n'))) => {}
                '\r' => value.push('\n'),
                _ => value.push(c),
            }
        }
        // Looking for the end again from each later line would take quadratic time.
        self.rest = "";
        Err("the quote is never closed")
    }
}

fn unescape(c: char, quote: char) -> Option<char> {
    Some(match c {
        '\\' | '\'' => c,
        _ if quote == '\'' => return None,
        '"' => c,
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        'a' => '\x07',
        'b' => '\x08',
        'f' => '\x0c',
        'v' => '\x0b',
        _ => return None,
    })
}
