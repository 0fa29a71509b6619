//! Parses TOML, from the events of the toml crate's own parser.
//!
//! `statements` cuts the tokens into headers and pairs, `events` makes values of them, and `tables`
//! puts each in its place. So a syntax error spoils one statement, and leaves a gap there. `causes`
//! words the parser's errors. With the `fast-parse` feature, `spanner` is tried first, and makes
//! the same tree of a file that has no problem.

mod causes;
mod events;
#[cfg(feature = "fast-parse")]
mod spanner;
mod statements;
mod tables;
#[cfg(test)]
mod tests;

use events::Reader;
use statements::Statements;

use super::Parsed;
use crate::model::error::{Problem, ProblemKind};
use crate::model::tree::{Node, Span};

/// Reading stops after this many. A large file that is not TOML at all has millions.
const MOST_PROBLEMS: usize = 1000;

pub fn parse(text: &str, source: u32) -> Parsed<'_> {
    // The file's own byte-order mark has been removed by now. Both parsers would silently skip a
    // second one.
    if text.starts_with('\u{feff}') {
        let problem = Problem::new(
            ProblemKind::Syntax,
            "there is a second byte-order mark here",
        )
        .with_fix("delete it");
        return Parsed::gap(problem.at(Span::new(source, 0..3)));
    }
    #[cfg(feature = "fast-parse")]
    if let Some(root) = spanner::parse(text, source) {
        return Parsed::new(root, Vec::new());
    }
    parse_events(text, source)
}

fn parse_events(text: &str, source: u32) -> Parsed<'_> {
    let mut statements = Statements::new(text);
    let mut reader = Reader::new(text, source);
    while let Some(tokens) = statements.next_statement() {
        reader.read_statement(tokens);
        if reader.problem_count() >= MOST_PROBLEMS {
            break;
        }
    }
    reader.finish()
}

/// Where each header and pair is, with the rest of its last line.
pub fn statement_ranges(text: &str) -> impl Iterator<Item = std::ops::Range<usize>> {
    let mut statements = Statements::new(text);
    std::iter::from_fn(move || {
        let tokens = statements.next_statement()?;
        Some(tokens.first()?.span().start()..tokens.last()?.span().end())
    })
}

/// Parses one value, such as `[1, 2]`.
pub fn parse_value(text: &str) -> Option<Node<'_>> {
    Reader::new(text, Span::NONE.source)
        .read_value(&toml_parser::Source::new(text).lex().into_vec())
}
