//! The documents of a YAML stream. The command judges each as a text of its own, which a loader
//! never does.

use std::ops::Range;

use super::sources::{Format, Source};
use crate::model::error::Problem;
use crate::model::schema::Schema;
use crate::model::tree::Node;

/// A part of a file's text.
#[derive(Clone)]
pub struct Document {
    /// Its bytes.
    pub range: Range<usize>,
    /// How many lines of the file are above it.
    pub lines_above: usize,
}

impl Document {
    /// The documents of `text` that have anything in them. Where there are not two, the whole text
    /// is one.
    ///
    /// No string can hold a line that starts with a marker, so a text is cut rightly even if it
    /// does not parse.
    pub fn all(text: &str, format: Option<Format>) -> Vec<Self> {
        let whole = vec![Self {
            range: 0..text.len(),
            lines_above: 0,
        }];
        if format != Some(Format::Yaml) {
            return whole;
        }
        let mut documents = Vec::new();
        let mut open = Self {
            range: 0..0,
            lines_above: 0,
        };
        let mut has_begun = false;
        let mut has_content = false;
        for (number, line) in text.split_inclusive('\n').enumerate() {
            let after_start = after_marker(line, "---");
            if after_start.is_some() && has_begun {
                open.close(number, has_content, &mut documents);
                has_content = false;
            }
            open.range.end += line.len();
            if after_marker(line, "...").is_some() {
                open.close(number + 1, has_content, &mut documents);
                has_content = false;
                has_begun = false;
            } else if has_begun || !line.starts_with('%') {
                let content = after_start.unwrap_or(line).trim_start();
                has_content |= !content.is_empty() && !content.starts_with('#');
                has_begun |= has_content || after_start.is_some();
            }
        }
        open.close(0, has_content, &mut documents);
        documents.retain(|document| !is_null(&text[document.range.clone()]));
        if documents.len() < 2 {
            whole
        } else {
            documents
        }
    }

    /// Ends this one, and goes on as the next, which has `lines_above` it.
    fn close(&mut self, lines_above: usize, is_kept: bool, documents: &mut Vec<Self>) {
        if is_kept {
            documents.push(self.clone());
        }
        *self = Self {
            range: self.range.end..self.range.end,
            lines_above,
        };
    }

    /// Moves a problem of this document alone to its place in the file `name`.
    pub fn place(&self, problem: Problem, name: &str) -> Problem {
        if self.range.start == 0
            || problem
                .location()
                .is_none_or(|location| location.source() != name)
        {
            return problem;
        }
        problem.moved_down(self.lines_above, self.range.start)
    }
}

fn after_marker<'l>(line: &'l str, marker: &str) -> Option<&'l str> {
    line.strip_prefix(marker)
        .filter(|rest| rest.is_empty() || rest.starts_with([' ', '\t', '\r', '\n']))
}

/// A template that comes to nothing may leave a `null`, which a loader passes over too.
fn is_null(document: &str) -> bool {
    document.len() < 64 && matches!(document.trim_start_matches("---").trim(), "null" | "~")
}

/// The tree of a text that no schema describes, with its slips mended, and whether it had none.
pub fn outline(text: &str, format: Option<Format>) -> (Node<'static>, bool) {
    let source = Source::document("", text, format);
    let any: &Schema = crate::model::describe::declared_schema_of::<toml::Table>();
    let parsed = if format == Some(Format::Textproto) {
        source.parse(0)
    } else {
        source.parse_for(any, 0)
    };
    (parsed.root.into_owned(), parsed.problems.is_empty())
}
