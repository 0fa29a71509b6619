//! Decides which of JSON's brackets is to blame, by their count and by the indentation.

use super::{Expect, Open, Outcome, Scanner};
use crate::model::error::{Basis, Cause, TextEdit};
use crate::read::parse::mend::Slip;
use crate::read::parse::mend::common::{
    line_at, stray, unclosed, unopened, wrong_brackets, wrong_closer,
};
use crate::read::parse::string_end;

fn indent(text: &str, at: usize) -> usize {
    let line = &text[line_at(text, at)];
    line.len() - line.trim_start_matches([' ', '\t']).len()
}

/// The brackets from `at` on that are outside strings.
fn brackets(text: &str, mut at: usize) -> impl Iterator<Item = (usize, u8)> {
    std::iter::from_fn(move || {
        loop {
            let byte = *text.as_bytes().get(at)?;
            at = if byte == b'"' {
                string_end(text.as_bytes(), at)
            } else {
                at + 1
            };
            if b"[]{}".contains(&byte) {
                return Some((at - 1, byte));
            }
        }
    })
}

impl Scanner<'_> {
    /// How many more of `opener` the text has than of its closer.
    pub(super) fn balance(&self, opener: char) -> isize {
        let closer = if opener == '[' { ']' } else { '}' };
        let mut balance = 0;
        for (_, bracket) in brackets(self.text, 0) {
            if char::from(bracket) == opener {
                balance += 1;
            } else if char::from(bracket) == closer {
                balance -= 1;
            }
        }
        balance
    }

    /// The bracket of either kind that closes the one at `opener`.
    fn closer_of(&self, opener: usize) -> Option<usize> {
        let mut depth = 0_usize;
        for (at, bracket) in brackets(self.text, opener) {
            depth = if b"[{".contains(&bracket) {
                depth + 1
            } else {
                depth.saturating_sub(1)
            };
            if depth == 0 {
                return Some(at);
            }
        }
        None
    }

    /// Notes whether the layout around the token at `at` points to a bracket that is left open, or
    /// to one that closes too early.
    pub(super) fn note_indentation(&mut self, at: usize) {
        let Some(open) = self.open.last() else { return };
        let is_closer = self.text[at..].starts_with([']', '}']);
        if !self.text[self.last_end..at].contains('\n') {
            let is_last_on_line = self.text[at + usize::from(is_closer)..]
                .trim_start_matches([' ', ',', '\r'])
                .starts_with('\n');
            if is_closer
                && is_last_on_line
                && self.text[open.at + 1..]
                    .trim_start_matches([' ', '\r'])
                    .starts_with('\n')
            {
                self.closed_early.get_or_insert(at);
            }
            return;
        }
        let outer = indent(self.text, open.at);
        let own = indent(self.text, at);
        let was_deeper = indent(self.text, self.last_end) > outer;
        if is_closer && own > outer {
            self.closed_early.get_or_insert(at);
        }
        if own < outer || (own == outer && (was_deeper || outer > 0) && !is_closer) {
            self.left_open.get_or_insert((open.at, self.value_end));
        }
    }

    fn unclosed(&self, bracket: usize, end: usize) -> Slip {
        let after = self.text[bracket + 1..].trim_start();
        if self.text[..bracket].ends_with(&self.text[bracket..=bracket]) && after.starts_with('"') {
            return stray(self.text, bracket);
        }
        unclosed(self.text, bracket, end.max(bracket + 1))
    }

    /// What is wrong at the end of the text.
    pub(super) fn never_closed(&self) -> Option<Slip> {
        let last = self.open.last()?;
        let (bracket, end) = self.left_open.unwrap_or((last.at, self.value_end));
        Some(self.unclosed(bracket, end))
    }

    /// Blames a bracket for not being closed by now: the one that the indentation points to if it
    /// is of the same kind as the innermost, or else the innermost.
    fn left_open(&self) -> Option<Slip> {
        let innermost = self.open.last()?.at;
        let kind = self.text.as_bytes()[innermost];
        let suspect = self
            .left_open
            .filter(|&(bracket, _)| self.text.as_bytes()[bracket] == kind);
        let (bracket, end) = suspect.unwrap_or((innermost, self.value_end));
        Some(self.unclosed(bracket, end))
    }

    pub(super) fn close(&mut self, at: usize) -> Outcome {
        let Some(open) = self.open.last().copied() else {
            return Err(self.after_the_end(at).into());
        };
        let closes_list = self.text[at..].starts_with(']');
        let own = if closes_list { '[' } else { '{' };
        let goes_on = self.text[at + 1..]
            .trim_start()
            .starts_with(|c| !matches!(c, ',' | ']' | '}'));
        if goes_on && self.expect != Expect::Comma && self.balance(own) < 0 {
            return Err(stray(self.text, at).into());
        }
        if self.follows(':') {
            let slip = if closes_list && self.balance('[') < 0 {
                unopened(at, '[')
            } else {
                self.no_value()
            };
            return Err(slip.into());
        }
        if self.is_in_list() != closes_list {
            return Err(self.mismatched_closer(at, open).into());
        }
        if self.follows(',') && !self.is_lax {
            let slip = Slip::new(
                self.last_start..self.last_end,
                "JSON takes no comma after the last value",
                "delete it",
            );
            return Err(slip.replacing("", Basis::Punctuation).into());
        }
        self.open.pop();
        Ok(self.step(Expect::Comma, at + 1))
    }

    /// The bracket at `at` is not of the kind that closes `open`.
    fn mismatched_closer(&self, at: usize, open: Open) -> Slip {
        let closer = &self.text[at..=at];
        let (own, other) = if closer == "]" {
            ('[', '{')
        } else {
            ('{', '[')
        };
        // If this kind of bracket has enough openers, an inner bracket was left open.
        if self.balance(own) >= 0 {
            return self.left_open().unwrap_or_else(|| stray(self.text, at));
        }
        if self.balance(other) > 0 {
            return wrong_closer(self.text, at);
        }
        if let Some(value) = open.value
            && closer == "]"
            && self.text[self.last_end..at].contains('\n')
        {
            return unopened(value, '[');
        }
        match self.closed_early {
            Some(early) if self.text[early..].starts_with(closer) => stray(self.text, early),
            _ => stray(self.text, at),
        }
    }

    /// The token at `at` follows the whole config.
    pub(super) fn after_the_end(&self, at: usize) -> Slip {
        let is_last = self.text[self.text.ceil_char_boundary(at + 1)..]
            .trim()
            .is_empty();
        match self.text.as_bytes()[at] {
            b':' => {
                let slip = Slip::new(
                    at..at + 1,
                    "the keys have no braces around them",
                    "put { before the first and } after the last",
                );
                if self.balance('{') < 0 {
                    unopened(0, '{')
                } else {
                    slip
                }
            }
            b',' | b';' if is_last => Slip::new(
                at..at + 1,
                "there is more text after the last bracket",
                "delete it",
            )
            .replacing("", Basis::Punctuation),
            _ if let Some(early) = self.closed_early => stray(self.text, early),
            b']' | b'}' => Slip::new(
                at..at + 1,
                Cause::StrayBracket.words().0,
                "delete it, or the one that closes too early",
            )
            .replacing("", Basis::Guess),
            _ => Slip::new(
                self.last_start..self.last_end,
                "this closes the whole config, and more text follows",
                "delete the bracket, or what follows it",
            ),
        }
    }

    /// The key at `at` stands where an item should.
    pub(super) fn key_in_list(&self, at: usize) -> Slip {
        let Some(open) = self.open.last() else {
            return stray(self.text, at);
        };
        let closer = if open.length == 0 {
            self.closer_of(open.at)
        } else {
            None
        };
        match closer {
            _ if self.balance('{') < 0 && self.balance('[') <= 0 => match self.closed_early {
                Some(early) if self.text[early..].starts_with('}') => stray(self.text, early),
                _ => unopened(at, '{'),
            },
            Some(closer) if self.balance('[') == 0 => wrong_brackets(self.text, open.at, closer),
            Some(closer) if self.text[closer..].starts_with('}') && self.balance('{') < 0 => {
                wrong_brackets(self.text, open.at, closer)
            }
            _ if self.balance('[') == 0 => Slip::new(
                at..at + 1,
                "a key with its value cannot be an item of a list",
                "put { } around it",
            ),
            _ => self.unclosed(open.at, self.value_end),
        }
    }

    /// The string that was taken for a key has no value, and so may be an item.
    pub(super) fn item_for_key(&self) -> Slip {
        if let Some(slip) = self.list_without_opener() {
            return slip;
        }
        let slip = Slip::new(
            self.last_start..self.last_end,
            "this is neither a key with a value nor in a list",
            "write \"key\": value, or put [ ] around the items",
        );
        let before = self.text[..self.last_start].trim_end();
        let comma = if before.ends_with(',') {
            before.len() - 1
        } else {
            self.last_start
        };
        slip.reading_past([TextEdit::new(comma..self.last_end, "")])
    }

    /// The slip when an object holds the items of a list. Either its braces should be square
    /// brackets, or the `[` of a list in it is missing.
    pub(super) fn list_without_opener(&self) -> Option<Slip> {
        let open = self.open.last()?;
        match open.value {
            None => Some(wrong_brackets(self.text, open.at, self.closer_of(open.at)?)),
            Some(value) if self.balance('[') < 0 => {
                Some(unopened(self.text[..value].trim_end().len(), '['))
            }
            Some(_) => None,
        }
    }

    /// The bracket at `at` opens where a key should be.
    pub(super) fn bracket_for_key(&self, at: usize) -> Slip {
        let opener = char::from(self.text.as_bytes()[at]);
        let is_item =
            self.open.len() > 1 && self.text[self.open[self.open.len() - 2].at..].starts_with('[');
        if is_item
            && self.follows(',')
            && opener == '{'
            && let Some(slip) = self.left_open()
        {
            return slip;
        }
        if self.balance(opener) > 0 && self.balance(if opener == '[' { '{' } else { '[' }) >= 0 {
            return stray(self.text, at);
        }
        self.list_without_opener().unwrap_or_else(|| {
            Slip::new(
                at..at + 1,
                "this value has no key",
                "write \"key\": before it",
            )
        })
    }
}
