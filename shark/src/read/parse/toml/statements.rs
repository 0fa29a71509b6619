//! Cuts TOML into statements: a header or a pair, with the rest of its last line.
//!
//! Only one statement's tokens are held at a time. A bracket that is never closed ends where the
//! next statement plainly starts, and does not take the rest of the file with it.

use toml_parser::Source;
use toml_parser::lexer::{Lexer, Token, TokenKind};

pub struct Statements<'a> {
    text: &'a str,
    lexer: Lexer<'a>,
    tokens: Vec<Token>,
    /// The brackets that are open.
    brackets: Vec<TokenKind>,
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
        let bytes = self.text.as_bytes();
        let mut is_in_value = false;
        while let Some(token) = &self.lexer.next() {
            let kind = token.kind();
            let end = token.span().end();
            // The parser has no use for a blank line, a line of comment or the space around `=`,
            // and is quicker without.
            let is_needed = match kind {
                TokenKind::Whitespace => {
                    bytes.get(end) != Some(&b'=') && !bytes[..token.span().start()].ends_with(b"=")
                }
                TokenKind::Newline => !self.tokens.is_empty() || bytes[end - 1] == b'\r',
                TokenKind::Comment => {
                    !self.tokens.is_empty() || !is_printable(&bytes[token.span().start()..end])
                }
                _ => true,
            };
            if !is_needed {
                continue;
            }
            self.tokens.push(*token);
            match kind {
                TokenKind::Newline if self.brackets.is_empty() || self.is_unclosed_at(end) => break,
                TokenKind::Equals => is_in_value = true,
                TokenKind::LeftSquareBracket | TokenKind::LeftCurlyBracket if is_in_value => {
                    self.brackets.push(kind)
                }
                TokenKind::RightSquareBracket | TokenKind::RightCurlyBracket => {
                    self.brackets.pop();
                }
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
        let is_in_list = self.brackets.last() == Some(&TokenKind::LeftSquareBracket);
        match look_ahead(line) {
            Line::Other => false,
            Line::Header => true,
            Line::Pair if is_in_list => true,
            // In an inline table a pair follows a comma. One that is indented has more likely lost
            // it.
            Line::Pair => {
                let last = self
                    .tokens
                    .iter()
                    .rev()
                    .map(Token::kind)
                    .find(|&kind| !is_blank(kind));
                !line.starts_with([' ', '\t'])
                    && !matches!(last, Some(TokenKind::Comma | TokenKind::LeftCurlyBracket))
            }
        }
    }
}

enum Line {
    Header,
    Pair,
    Other,
}

/// This has no early exit, so that the compiler can check many bytes at a time.
fn is_printable(comment: &[u8]) -> bool {
    let mut all = true;
    for &byte in comment {
        all &= (byte >= b' ') & (byte != 0x7f);
    }
    all
}

fn is_blank(kind: TokenKind) -> bool {
    matches!(
        kind,
        TokenKind::Whitespace | TokenKind::Comment | TokenKind::Newline
    )
}

/// What the first line of `text` starts like.
fn look_ahead(text: &str) -> Line {
    let mut tokens = Source::new(text)
        .lex()
        .filter(|token| token.kind() != TokenKind::Whitespace)
        .peekable();
    let is_opener = |token: &Token| token.kind() == TokenKind::LeftSquareBracket;
    let mut brackets = 0;
    while brackets < 2 && tokens.next_if(is_opener).is_some() {
        brackets += 1;
    }
    let is_key = |kind| {
        matches!(
            kind,
            TokenKind::Atom | TokenKind::Dot | TokenKind::BasicString | TokenKind::LiteralString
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
        Some(TokenKind::Equals) if brackets == 0 => Line::Pair,
        Some(TokenKind::RightSquareBracket) if brackets > 0 && is_name => {
            match rest.nth(brackets - 1) {
                Some(TokenKind::Comma) => Line::Other,
                _ => Line::Header,
            }
        }
        _ => Line::Other,
    }
}
