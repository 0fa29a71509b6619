//! Rewrites a pattern in RE2's syntax, which protovalidate uses, so that Rust's engine reads it the
//! same way.
//!
//! The two differ in what is special. To RE2 a brace that starts no count is a plain character, and
//! so are `[`, `&&`, `--` and `~~` in a class. Its `\d`, `\w`, `\s` and `\b` are ASCII. It also has
//! `\Q…\E` and octal escapes.

use std::fmt::Write;

pub fn to_rust(pattern: &str) -> String {
    let mut translator = Translator {
        rest: pattern,
        out: String::with_capacity(pattern.len()),
    };
    while let Some(c) = translator.next() {
        match c {
            '\\' if translator.eat("Q") => translator.quoted(),
            '\\' => translator.escape(),
            '[' => translator.class(),
            '{' => translator.brace(),
            '}' | ']' => translator.literal(c),
            _ => translator.out.push(c),
        }
    }
    translator.out
}

/// Makes `\d`, `\w`, `\s` and `\b` ASCII, and leaves most else alone. `matches` uses this in
/// Shark's own CEL.
pub fn with_ascii_classes(pattern: &str) -> String {
    let mut out = String::with_capacity(pattern.len());
    let mut chars = pattern.chars();
    while let Some(c) = chars.next() {
        if c != '\\' {
            out.push(c);
            continue;
        }
        match chars.next() {
            Some(letter) if let Some(class) = ascii_class(letter) => out.push_str(class),
            // To RE2 these are the characters themselves, to Rust the edges of a word.
            Some(literal @ ('<' | '>')) => out.push(literal),
            Some(escaped) => out.extend(['\\', escaped]),
            None => out.push('\\'),
        }
    }
    out
}

fn ascii_class(letter: char) -> Option<&'static str> {
    Some(match letter {
        'd' => "[0-9]",
        'D' => "[^0-9]",
        'w' => "[0-9A-Za-z_]",
        'W' => "[^0-9A-Za-z_]",
        's' => r"[\t\n\f\r ]",
        'S' => r"[^\t\n\f\r ]",
        'b' => r"(?-u:\b)",
        'B' => r"(?-u:\B)",
        _ => return None,
    })
}

struct Translator<'p> {
    rest: &'p str,
    out: String,
}

impl Translator<'_> {
    fn next(&mut self) -> Option<char> {
        let c = self.rest.chars().next()?;
        self.rest = &self.rest[c.len_utf8()..];
        Some(c)
    }

    fn eat(&mut self, text: &str) -> bool {
        let Some(rest) = self.rest.strip_prefix(text) else {
            return false;
        };
        self.rest = rest;
        true
    }

    fn copy(&mut self, length: usize) {
        let (copied, rest) = self.rest.split_at(length);
        self.out.push_str(copied);
        self.rest = rest;
    }

    fn literal(&mut self, c: char) {
        if regex_syntax::is_meta_character(c) {
            self.out.push('\\');
        }
        self.out.push(c);
    }

    /// After `\Q`.
    fn quoted(&mut self) {
        while !self.eat(r"\E")
            && let Some(c) = self.next()
        {
            self.literal(c);
        }
    }

    /// After `{`.
    fn brace(&mut self) {
        let is_number = |text: &str| {
            text.bytes().all(|byte| byte.is_ascii_digit())
                && (text == "0" || text.starts_with(|c| c != '0'))
        };
        let (inside, _) = self.rest.split_once('}').unwrap_or_default();
        let (least, most) = inside.split_once(',').unwrap_or((inside, ""));
        if !is_number(least) || !(most.is_empty() || is_number(most)) {
            self.literal('{');
            return;
        }
        self.out.push('{');
        self.copy(inside.len() + 1);
    }

    /// After a backslash. What RE2 refuses is copied, for Rust's parser to judge.
    fn escape(&mut self) {
        let octal_digits = self
            .rest
            .chars()
            .take(3)
            .take_while(|c| c.is_digit(8))
            .count();
        if octal_digits > 1 || self.rest.starts_with('0') {
            let (digits, rest) = self.rest.split_at(octal_digits);
            let _ = write!(
                self.out,
                r"\x{{{:x}}}",
                u32::from_str_radix(digits, 8).unwrap_or(0)
            );
            self.rest = rest;
            return;
        }
        match self.next() {
            Some(letter) if let Some(class) = ascii_class(letter) => self.out.push_str(class),
            // Rust's `\p{C}` also has the unassigned characters, which RE2's lacks.
            Some(letter @ ('p' | 'P')) if self.eat("{C}") || self.eat("C") => {
                let negation = if letter == 'P' { "^" } else { "" };
                let _ = write!(self.out, r"[{negation}\p{{Cc}}\p{{Cf}}\p{{Co}}]");
            }
            Some(letter @ ('p' | 'P')) if self.eat("{^") => {
                self.out
                    .push_str(if letter == 'p' { r"\P{" } else { r"\p{" });
                if let Some(end) = self.rest.find('}') {
                    self.copy(end + 1);
                }
            }
            Some(letter @ ('p' | 'P' | 'x')) => {
                self.out.extend(['\\', letter]);
                self.copy_argument(letter);
            }
            Some(c) if c.is_ascii() && !c.is_ascii_alphanumeric() => self.literal(c),
            Some(c) => self.out.extend(['\\', c]),
            None => self.out.push('\\'),
        }
    }

    /// After `\p`, `\P` or `\x`. The argument is in braces, or else is one letter or two digits.
    fn copy_argument(&mut self, letter: char) {
        if self.rest.starts_with('{')
            && let Some(end) = self.rest.find('}')
        {
            self.copy(end + 1);
            return;
        }
        let count = if letter == 'x' { 2 } else { 1 };
        let length = self.rest.chars().take(count).map(char::len_utf8).sum();
        self.copy(length);
    }

    /// After `[`.
    fn class(&mut self) {
        self.out.push('[');
        if self.eat("^") {
            self.out.push('^');
        }
        let mut is_first = true;
        while !self.rest.is_empty() {
            if !is_first && self.eat("]") {
                self.out.push(']');
                return;
            }
            is_first = false;
            if let Some(length) = self
                .rest
                .strip_prefix("[:")
                .and_then(|name| name.find(":]"))
            {
                self.copy(length + "[::]".len());
                continue;
            }
            let is_set = self
                .rest
                .strip_prefix('\\')
                .is_some_and(|rest| rest.starts_with(['d', 'D', 'w', 'W', 's', 'S', 'p', 'P']));
            self.member();
            if !is_set && !self.rest.starts_with("-]") && self.eat("-") {
                self.out.push('-');
                self.member();
            }
        }
    }

    fn member(&mut self) {
        match self.next() {
            Some('\\') => self.escape(),
            Some(c) => self.literal(c),
            None => {}
        }
    }
}
