//! Cuts TOML into statements: a header or a pair, with the rest of its last line.
//!
//! Only one statement's tokens are held at a time. A bracket that is never closed ends where the
//! next statement plainly starts, and does not take the rest of the file with it.

use toml_parser::Source;
use toml_parser::lexer::{Lexer, Token, TokenKind as Kind};

pub struct Statements<'a> {
    text: &'a str,
    lexer: Lexer<'a>,
    tokens: Vec<Token>,
    /// The brackets that are open.
    brackets: Vec<Kind>,
}

impl<'a> Statements<'a> {
    pub fn new(text: &'a str) -> Self {
        Self {
            text,
            lexer: Source::new(text).lex(),
            tokens: Vec::with_capacity(16),
            brackets: Vec::new(),
        }
    }

    #[inline]
    pub fn next_statement(&mut self) -> Option<&[Token]> {
        self.tokens.clear();
        self.brackets.clear();
        let (bytes, mut is_in_value) = (self.text.as_bytes(), false);
        while let Some(token) = &self.lexer.next() {
            let (kind, end) = (token.kind(), token.span().end());
            // The parser has no use for a blank line, a line of comment or the space around `=`, and is quicker without.
            let is_needed = match kind {
                Kind::Whitespace => {
                    bytes.get(end) != Some(&b'=') && !bytes[..token.span().start()].ends_with(b"=")
                }
                Kind::Newline => !self.tokens.is_empty() || bytes[end - 1] == b'\r',
                Kind::Comment => {
                    !self.tokens.is_empty() || !is_printable(&bytes[token.span().start()..end])
                }
                _ => true,
            };
            if !is_needed {
                continue;
            }
            self.tokens.push(*token);
            match kind {
                Kind::Newline if self.brackets.is_empty() || self.is_unclosed_at(end) => break,
                Kind::Equals => is_in_value = true,
                Kind::LeftSquareBracket | Kind::LeftCurlyBracket if is_in_value => {
                    self.brackets.push(kind)
                }
                Kind::RightSquareBracket | Kind::RightCurlyBracket => drop(self.brackets.pop()),
                _ => {}
            }
        }
        if self.tokens.is_empty() {
            None
        } else {
            Some(&self.tokens)
        }
    }

    /// Whether the line at `start` is a new statement, which no valid value could go on with.
    fn is_unclosed_at(&self, start: usize) -> bool {
        let line = &self.text[start..];
        let is_in_list = self.brackets.last() == Some(&Kind::LeftSquareBracket);
        match look_ahead(line) {
            Line::Other => false,
            Line::Header => true,
            Line::Pair if is_in_list => true,
            // In an inline table a pair follows a comma. One that is indented has more likely lost it.
            Line::Pair => {
                let last = self
                    .tokens
                    .iter()
                    .rev()
                    .map(Token::kind)
                    .find(|&kind| !is_blank(kind));
                !line.starts_with([' ', '\t'])
                    && !matches!(last, Some(Kind::Comma | Kind::LeftCurlyBracket))
            }
        }
    }
}

enum Line {
    Header,
    Pair,
    Other,
}

/// With no early exit, the scan is done many bytes at a time.
fn is_printable(comment: &[u8]) -> bool {
    comment
        .iter()
        .fold(true, |all, &byte| all & (byte >= b' ') & (byte != 0x7f))
}

fn is_blank(kind: Kind) -> bool {
    matches!(kind, Kind::Whitespace | Kind::Comment | Kind::Newline)
}

/// What the first line of `text` starts like.
fn look_ahead(text: &str) -> Line {
    let mut tokens = Source::new(text)
        .lex()
        .filter(|token| token.kind() != Kind::Whitespace)
        .peekable();
    let brackets = (0..2)
        .filter(|_| {
            tokens
                .next_if(|token| token.kind() == Kind::LeftSquareBracket)
                .is_some()
        })
        .count();
    let is_key = |kind| {
        matches!(
            kind,
            Kind::Atom | Kind::Dot | Kind::BasicString | Kind::LiteralString
        )
    };
    let Some(first) = tokens.next_if(|token| is_key(token.kind())) else {
        return Line::Other;
    };
    let word = &text[first.span().start()..first.span().end()];
    // `[1]`, `["a"]` and `[true]` are lists too.
    let is_name =
        word.starts_with(char::is_alphabetic) && !matches!(word, "true" | "false" | "inf" | "nan");
    let mut rest = tokens
        .map(|token| token.kind())
        .skip_while(|&kind| is_key(kind));
    match rest.next() {
        Some(Kind::Equals) if brackets == 0 => Line::Pair,
        Some(Kind::RightSquareBracket) if brackets > 0 && is_name => match rest.nth(brackets - 1) {
            Some(Kind::Comma) => Line::Other,
            _ => Line::Header,
        },
        _ => Line::Other,
    }
}
