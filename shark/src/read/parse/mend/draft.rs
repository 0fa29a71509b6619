//! A text that is edited round by round, and remembers where each part came from.

use crate::model::error::TextEdit;

pub struct Draft {
    text: String,
    /// The edits of each round. An edit has the offsets of the text before its round, and is paired
    /// with the offset at which it starts after the round.
    rounds: Vec<Vec<(TextEdit, usize)>>,
}

impl Draft {
    pub fn new(text: &str) -> Self {
        Self {
            text: text.to_owned(),
            rounds: Vec::new(),
        }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn rounds(&self) -> usize {
        self.rounds.len()
    }

    pub fn edit(&mut self, edits: Vec<TextEdit>) {
        self.text = TextEdit::apply(&self.text, &edits);
        let starts = TextEdit::starts_afterwards(&edits);
        self.rounds.push(edits.into_iter().zip(starts).collect());
    }

    /// The offset in the first text that `at` stands for.
    pub fn original(&self, mut at: usize) -> usize {
        for edits in self.rounds.iter().rev() {
            let before = edits.partition_point(|&(_, start)| start <= at);
            let Some((edit, start)) = edits[..before].last() else {
                continue;
            };
            let end = start + edit.replacement.len();
            at = if at < end {
                edit.range.start
            } else {
                edit.range.end + (at - end)
            };
        }
        at
    }
}
