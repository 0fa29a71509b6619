//! Reads a `.proto` file as people save it.

use std::fmt::Write;
use std::path::Path;

use shark::__dynamic::text::{decode, place_in_text};

use crate::error::{Error, schema_problem};
use shark::__dynamic::text::read_file;
use shark::{Problem, ProblemKind};

/// protox's parser recurses into each pair of braces. protoc stops messages at 32 levels.
const MAX_NESTING: usize = 64;

/// A schema takes some hundred times its size to compile.
const MAX_SIZE: usize = 16 << 20;

/// The text, and a warning if a comment is not UTF-8.
pub fn read(path: &Path) -> Result<(String, Option<Problem>), Error> {
    let name = path.to_string_lossy();
    let bytes = read_file(path, MAX_SIZE)?;
    let bytes = match bytes.as_slice() {
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] => decode(&name, bytes)?.0.into_bytes(),
        _ => bytes,
    };
    let mut scanner = Scanner::default();
    for chunk in bytes
        .strip_prefix(b"\xef\xbb\xbf")
        .unwrap_or(&bytes)
        .utf8_chunks()
    {
        for c in chunk.valid().chars() {
            scanner.push(c);
        }
        for &byte in chunk.invalid() {
            scanner.push_stray(byte);
        }
    }
    let place = |at: usize, problem| place_in_text(&name, &scanner.text, at..at + 1, problem);
    if let Some(at) = scanner.too_deep {
        return Err(place(
            at,
            schema_problem(format!(
                "the schema is nested more than {MAX_NESTING} levels deep"
            )),
        )
        .into());
    }
    if let Some(at) = scanner
        .return_in_comment
        .filter(|&at| !scanner.text.contains('\n') && !scanner.text[at..].trim().is_empty())
    {
        let problem =
            schema_problem("lines end in a bare carriage return, so this comment never ends");
        return Err(place(at, problem.with_fix("save the file with LF or CRLF")).into());
    }
    let warning = scanner.stray_in_comment.map(|at| {
        let problem = Problem::new(
            ProblemKind::Encoding,
            "this comment is not UTF-8, and is read as Latin-1",
        );
        place(at, problem.with_fix("save the file as UTF-8"))
    });
    Ok((scanner.text, warning))
}

#[derive(Default)]
struct Scanner {
    text: String,
    context: Context,
    /// The last character, unless it has been used up as the end of `/*`, `*/` or an escape.
    previous: char,
    depth: usize,
    too_deep: Option<usize>,
    return_in_comment: Option<usize>,
    stray_in_comment: Option<usize>,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Context {
    #[default]
    Code,
    String(char),
    LineComment,
    BlockComment,
}

impl Scanner {
    fn push(&mut self, c: char) {
        let (context, used_up) = match (self.context, self.previous, c) {
            (Context::Code, '/', '/') => (Context::LineComment, true),
            (Context::Code, '/', '*') => (Context::BlockComment, true),
            (Context::Code, _, '"' | '\'') => (Context::String(c), true),
            (Context::String(_), '\\', _) => (self.context, true),
            (Context::String(quote), _, _) if c == quote || c == '\n' => (Context::Code, true),
            (Context::LineComment, _, '\n') | (Context::BlockComment, '*', '/') => {
                (Context::Code, true)
            }
            _ => (self.context, false),
        };
        match (context, c) {
            (Context::Code, '{' | '<' | '[') => self.depth += 1,
            (Context::Code, '}' | '>' | ']') => self.depth = self.depth.saturating_sub(1),
            (Context::LineComment, '\r') => {
                self.return_in_comment = self.return_in_comment.or(Some(self.text.len()))
            }
            _ => {}
        }
        if self.depth > MAX_NESTING {
            self.too_deep.get_or_insert(self.text.len());
        }
        (self.context, self.previous) = (context, if used_up { '\0' } else { c });
        self.text.push(c);
    }

    /// A byte that is not UTF-8 stays that byte in a string, as with protoc, and is Latin-1
    /// elsewhere.
    fn push_stray(&mut self, byte: u8) {
        match self.context {
            Context::String(_) => drop(write!(self.text, "\\{byte:03o}")),
            _ => {
                self.stray_in_comment.get_or_insert(self.text.len());
                self.push(char::from(byte));
            }
        }
    }
}
