//! Notices that a file is not TOML, when TOML was only assumed because its name gives no format.

use super::common::is_in_key;
use crate::model::error::{Problem, ProblemKind};
use crate::model::tree::Span;
use crate::read::parse::toml::statement_ranges;

/// This many statements are enough to tell whether a text is TOML.
const MOST_STATEMENTS: usize = 200;

/// The one problem of a text whose lines mostly have neither a header nor an `=` after their key.
pub fn problem(text: &str, id: u32) -> Option<Problem> {
    let mut like_toml = 0;
    let mut others = Vec::new();
    for statement in statement_ranges(text).take(MOST_STATEMENTS) {
        let line = text[statement.clone()].trim_start();
        if line.is_empty() || line.starts_with(['#', ';']) {
            continue;
        }
        let after_key =
            line.trim_start_matches(|c| is_in_key(c) || matches!(c, ' ' | '\t' | '"' | '\''));
        let is_header = line.starts_with('[')
            && line
                .trim_start_matches(['[', ' '])
                .starts_with(char::is_alphabetic);
        if is_header || after_key.starts_with('=') {
            like_toml += 1;
        } else {
            others.push(statement.end - line.len());
        }
    }
    let first = *others.first()?;
    if others.len() < like_toml {
        return None;
    }
    let problem = Problem::new(
        ProblemKind::Syntax,
        "this does not look like TOML, which was assumed since no format is named",
    )
    .with_fix(
        "give the file the extension of its format, or name that with --from or Loader::file_as",
    );
    Some(problem.at(Span::new(id, first..first)))
}
