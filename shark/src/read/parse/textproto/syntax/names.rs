//! Reads the name of a field.

use std::borrow::Cow;

use super::Parser;
use crate::model::error::{Basis, Cause, Problem, TextEdit};
use crate::read::parse::textproto::scanner::{StringEnd, is_in_name, is_name, starts_name};

impl<'a> Parser<'a> {
    pub fn name(&mut self) -> Result<Cow<'a, str>, Problem> {
        let start = self.scanner.at;
        let fix = match self.scanner.peek() {
            Some(b'[') => return self.bracketed_name(),
            Some(b'"' | b'\'') if let Some(name) = self.quoted_name() => return Ok(name.into()),
            Some(byte) if starts_name(byte) => {
                let name = self.scanner.name();
                if self.scanner.is_at_end_of_word() {
                    return Ok(name.into());
                }
                if self.scanner.word().contains('.') {
                    "write a { b: 1 } for a.b"
                } else {
                    "a name has only letters, digits and _"
                }
            }
            Some(b'{') if self.scanner.text[..start].trim().is_empty() => {
                "a file has no braces around its fields"
            }
            Some(b'0'..=b'9') => "a field goes by its name, and a list has brackets around it",
            _ => "",
        };
        let end = self
            .scanner
            .text
            .ceil_char_boundary(self.scanner.at.max(start + 1));
        Err(self
            .problem(start..end, "expected the name of a field", fix)
            .with_cause(Cause::BadKey))
    }

    /// A name that is written as in JSON.
    fn quoted_name(&mut self) -> Option<&'a str> {
        let start = self.scanner.at;
        let StringEnd::Closed(end) = self.scanner.string_end() else {
            return None;
        };
        let name = &self.scanner.text[start + 1..end - 1];
        let has_colon = self.scanner.text[end..].trim_start().starts_with(':');
        if !has_colon || !is_name(name) {
            return None;
        }
        let edits = vec![
            TextEdit::new(start..start + 1, ""),
            TextEdit::new(end - 1..end, ""),
        ];
        let problem = self.problem(start..end, "a field's name has no quotes", "remove them");
        self.report(problem.with_edits(edits, Basis::Respelling));
        self.scanner.at = end;
        Some(name)
    }

    /// `[my.extension]` or `[type.googleapis.com/my.Message]`, without the spaces and comments that
    /// may be in it.
    fn bracketed_name(&mut self) -> Result<Cow<'a, str>, Problem> {
        let start = self.scanner.at;
        self.scanner.at += 1;
        let mut inside = String::new();
        loop {
            self.scanner.skip_blank();
            match self.scanner.peek() {
                Some(byte) if is_in_name(byte) || b"-.~!$&()*+,;=%/".contains(&byte) => {
                    inside.push(char::from(byte))
                }
                _ => break,
            }
            self.scanner.at += 1;
        }
        if !self.scanner.eat(b']') || !is_extension_or_url(&inside) {
            let fix = "write [my.extension], or [type.googleapis.com/my.Message] in an Any";
            return Err(self
                .problem(start..start + 1, "expected the name of a field", fix)
                .with_cause(Cause::BadKey));
        }
        Ok(format!("[{inside}]").into())
    }
}

fn is_extension_or_url(text: &str) -> bool {
    let (prefix, name) = text.rsplit_once('/').unwrap_or(("none", text));
    let is_escape = |after: &str| {
        after.len() >= 2 && after.bytes().take(2).all(|byte| byte.is_ascii_hexdigit())
    };
    !prefix.is_empty()
        && !prefix.starts_with('/')
        && prefix.split('%').skip(1).all(is_escape)
        && name.split('.').all(is_name)
}
