//! Edits the tables and lists that are in brackets: all of JSON, and YAML's flow style.

use super::Document;
use super::outline::Part;
use crate::model::path::Step;
use crate::model::tree::{Node, Span};
use crate::read::sources::Format;
use crate::write::edit::lines::{Splice, indent, line_end, line_start};
use crate::write::json;
use crate::write::yaml::flow;

/// How far white space and comments are passed.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reach {
    EndOfLine,
    AcrossLines,
}

impl Document<'_> {
    /// Passes white space and comments.
    fn skip_blank(&self, mut at: usize, reach: Reach) -> usize {
        let may_cross_lines = reach == Reach::AcrossLines;
        let line_comment = if self.format == Format::Yaml {
            "#"
        } else {
            "//"
        };
        loop {
            let is_blank =
                |c: char| c == ' ' || c == '\t' || (may_cross_lines && (c == '\r' || c == '\n'));
            let rest = self.text[at..].trim_start_matches(is_blank);
            at = self.text.len() - rest.len();
            if rest.starts_with(line_comment) {
                at += rest.find(['\r', '\n']).unwrap_or(rest.len());
            } else if let Some(length) =
                rest.strip_prefix("/*").and_then(|inside| inside.find("*/"))
            {
                at += length + 4;
            } else {
                return at;
            }
        }
    }

    fn comma_after(&self, end: usize) -> Option<usize> {
        let at = self.skip_blank(end, Reach::AcrossLines);
        if self.text[at..].starts_with(',') {
            Some(at)
        } else {
            None
        }
    }

    /// The offset just past the comma of the value that ends at `end`, or `end` if it has none.
    fn past_comma(end: usize, comma: Option<usize>) -> usize {
        match comma {
            Some(comma) => comma + 1,
            None => end,
        }
    }

    fn ends_line(&self, at: usize) -> bool {
        self.text[at..].starts_with(['\r', '\n'])
    }

    fn is_on_lines(&self, part: &Part) -> bool {
        self.text[part.range.clone()].contains('\n')
    }

    /// JSON gets a line for each member if it has an `indent` to start from.
    fn spell(&self, value: &Node<'_>, indent: Option<&str>) -> String {
        match indent {
            _ if self.format == Format::Yaml => flow(value),
            Some(indent) => json::on_lines(value, indent, &self.unit),
            None => json::on_one_line(value),
        }
    }

    pub(super) fn replace_in_brackets(
        &self,
        owner: Option<&Part>,
        old: &Part,
        value: &Node<'_>,
    ) -> Vec<Splice> {
        let Some(owner) = owner else {
            return self.replace_root(old, &self.spell(value, Some("")));
        };
        let gets_lines = if old.members.is_empty() {
            self.is_on_lines(owner)
        } else {
            self.is_on_lines(old)
        };
        let text = if gets_lines {
            self.spell(value, Some(indent(self.text, old.range.start)))
        } else {
            self.spell(value, None)
        };
        // In YAML a key may have no value, and then no colon either.
        let before = &self.text[..old.range.start];
        let lead = if !old.range.is_empty() {
            ""
        } else if before.ends_with(':') {
            " "
        } else {
            ": "
        };
        vec![(old.range.clone(), format!("{lead}{text}"))]
    }

    pub(super) fn add_to_brackets(
        &self,
        owner: &Part,
        step: &Step,
        value: &Node<'_>,
    ) -> Vec<Splice> {
        let member = |indent: Option<&str>| match step {
            Step::Key(key) => {
                format!(
                    "{}: {}",
                    self.spell(&Node::text(&**key, Span::NONE), None),
                    self.spell(value, indent)
                )
            }
            _ => self.spell(value, indent),
        };
        let Some(last) = owner.members.last() else {
            let inside = owner.range.start + 1;
            let is_spread = self.text.trim_end().contains('\n') || self.text.trim() == "{}";
            if self.format == Format::Yaml || !is_spread {
                return vec![(inside..inside, member(None))];
            }
            let outer = indent(self.text, inside);
            let inner = format!("{outer}{}", self.unit);
            let at = self.skip_blank(inside, Reach::EndOfLine);
            let close = if self.ends_line(at) {
                String::new()
            } else {
                format!("\n{outer}")
            };
            return vec![(at..at, format!("\n{inner}{}{close}", member(Some(&inner))))];
        };
        let end = last.part.range.end;
        let comma = self.comma_after(end);
        let after = self.skip_blank(Self::past_comma(end, comma), Reach::EndOfLine);
        if !self.ends_line(after) {
            return vec![(end..end, format!(", {}", member(None)))];
        }
        let column = " ".repeat(last.start - line_start(self.text, last.start));
        let own = indent(self.text, last.start);
        let indent = if own.len() == column.len() || self.format != Format::Yaml {
            own
        } else {
            &column
        };
        let line = format!("\n{indent}{}", member(Some(indent)));
        match comma {
            Some(_) => vec![(after..after, line + ",")],
            None => vec![(end..end, ",".to_owned()), (after..after, line)],
        }
    }

    pub(super) fn remove_from_brackets(&self, owner: &Part, position: usize) -> Vec<Splice> {
        let member = &owner.members[position];
        let comma = self.comma_after(member.part.range.end);
        let end = Self::past_comma(member.part.range.end, comma);
        let line = line_start(self.text, member.start);
        let after = self.skip_blank(end, Reach::EndOfLine);
        let has_own_lines =
            self.text[line..member.start].trim().is_empty() && self.ends_line(after);
        let mut cut = match comma {
            _ if has_own_lines => line..line_end(self.text, after),
            // A comment needs the space before it.
            Some(_) if self.ends_line(after) => member.start..end,
            Some(_) => {
                member.start..self.text.len() - self.text[end..].trim_start_matches(' ').len()
            }
            None => member.start..end,
        };
        let mut cuts = Vec::new();
        // JSON has no comma after the last member.
        if comma.is_none()
            && position > 0
            && let Some(stray) = self.comma_after(owner.members[position - 1].part.range.end)
        {
            if self
                .text
                .get(stray + 1..cut.start)
                .is_some_and(|between| between.trim_matches(' ').is_empty())
            {
                cut.start = stray;
            } else {
                cuts.push((stray..stray + 1, String::new()));
            }
        }
        cuts.push((cut, String::new()));
        cuts
    }
}
