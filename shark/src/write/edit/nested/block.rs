//! Edits the YAML tables and lists that are laid out by indentation.

use super::Document;
use super::outline::{Form, Member, Part};
use crate::model::path::Step;
use crate::model::tree::Node;
use crate::write::edit::draft::nest;
use crate::write::edit::lines::{Splice, line_end, line_start};
use crate::write::yaml::{block, flow, is_block};

impl Document<'_> {
    /// As many spaces as there are characters before `at` on its line.
    fn column(&self, at: usize) -> String {
        " ".repeat(self.text[line_start(self.text, at)..at].chars().count())
    }

    /// Where the newline of the line at `at` starts.
    fn content_end(&self, at: usize) -> usize {
        let line = &self.text[..line_end(self.text, at)];
        let line = line.strip_suffix('\n').unwrap_or(line);
        line.strip_suffix('\r').unwrap_or(line).len().max(at)
    }

    /// `member` is what holds `old`. The root has none.
    pub(super) fn replace_in_block(
        &self,
        member: Option<&Member>,
        old: &Part,
        value: &Node<'_>,
    ) -> Vec<Splice> {
        let Some(member) = member else {
            return self.replace_root(old, &block(value, "", &self.unit));
        };
        let written = &self.text[old.range.clone()];
        // A comment on the first line must stay. So the old value is replaced in two pieces: what
        // is beside the key, and what is on the lines below it.
        let first_line_end = self.content_end(member.lead);
        let (beside, below) = if old.range.start > first_line_end {
            (
                member.lead..member.lead,
                first_line_end..self.content_end(old.range.end),
            )
        } else if old.form == Form::Single && written.starts_with(['|', '>']) {
            let header = written.find(char::is_whitespace).unwrap_or(written.len());
            (
                old.range.start..old.range.start + header,
                first_line_end..old.range.end.max(first_line_end),
            )
        } else {
            let end = self.content_end(old.range.end);
            (old.range.clone(), end..end)
        };
        let space = if beside.start == member.lead { " " } else { "" };
        let column = self.column(member.start);
        if !is_block(value) || old.form == Form::Brackets && !old.members.is_empty() {
            let text = self.in_style_of(written, value);
            if old.form != Form::Block
                && old.range.start > first_line_end
                && !written.starts_with(['|', '>'])
            {
                return vec![(old.range.clone(), text)];
            }
            return vec![(beside, format!("{space}{text}")), (below, String::new())];
        }
        let follows_dash = member.key.is_none() && member.lead == member.start + 1;
        if follows_dash {
            let text = block(value, &format!("{column}  "), &self.unit);
            return vec![
                (member.lead..beside.end, format!(" {text}")),
                (below, String::new()),
            ];
        }
        let column = match old.members.first() {
            Some(first) if old.form == Form::Block && first.key.is_none() != value.is_table() => {
                self.column(first.start)
            }
            _ => column + &self.unit,
        };
        let lines = format!("\n{column}{}", block(value, &column, &self.unit));
        vec![(member.lead..beside.end, String::new()), (below, lines)]
    }

    /// Spells `value` on one line. A string keeps the quotes that the old one had.
    fn in_style_of(&self, old: &str, value: &Node<'_>) -> String {
        let text = flow(value);
        match value.as_str() {
            Some(plain) if old.starts_with('"') && text == plain => format!("\"{plain}\""),
            Some(plain)
                if old.starts_with('\'')
                    && text.trim_matches('"') == plain
                    && !plain.contains('\'') =>
            {
                format!("'{plain}'")
            }
            _ => text,
        }
    }

    pub(super) fn add_to_block(&self, owner: &Part, step: &Step, value: &Node<'_>) -> Vec<Splice> {
        let column = self.column(owner.range.start);
        let member = nest(std::slice::from_ref(step), value.clone().into_owned());
        let end = self.content_end(owner.range.end);
        vec![(
            end..end,
            format!("\n{column}{}", block(&member, &column, &self.unit)),
        )]
    }

    pub(super) fn remove_from_block(&self, owner: &Part, position: usize) -> Vec<Splice> {
        let member = &owner.members[position];
        let end = member.part.range.end;
        if owner.members.len() == 1 {
            // With nothing under it, the key would be null.
            let empty = if member.key.is_some() { "{}" } else { "[]" };
            let before = self.text[..member.start].trim_end();
            let is_below_key =
                before.ends_with(':') && !before[line_start(before, before.len())..].contains('#');
            let end = self.content_end(end);
            if is_below_key {
                return vec![(before.len()..end, format!(" {empty}"))];
            }
            // A list's dashes may be indented as far as its key, but `[]` must be further in.
            let indent = if member.key.is_none() && !before.is_empty() && !before.ends_with('-') {
                &*self.unit
            } else {
                ""
            };
            return vec![(member.start..end, format!("{indent}{empty}"))];
        }
        let line = line_start(self.text, member.start);
        if self.text[line..member.start].trim().is_empty() {
            return vec![(line..line_end(self.text, end), String::new())];
        }
        // It shares its line with a dash, so the next member moves up, unless a comment is in the
        // way.
        let next = match owner.members.get(position + 1) {
            Some(next) => next.start,
            None => end,
        };
        let between = self.text.get(line_end(self.text, end)..next).unwrap_or("#");
        let cut = if between.trim().is_empty() {
            member.start..next
        } else {
            member.start - 1..self.content_end(end)
        };
        vec![(cut, String::new())]
    }
}
