//! Reads protobuf's text format.
//!
//! The text alone does not tell a list of one item from a single value, a map from a list of
//! messages, or bytes from a string. So `syntax` first finds the fields as they are written, and
//! `typed` then makes a tree of them by the schema. What does not fit its type goes into the tree
//! as it is, for the usual explanation. `syntax` takes its tokens from `scanner` and `literal`.
//! `typed` is helped by `scalars`, `maps` and `well_known`, and by `untyped` where there is no
//! type.

mod literal;
mod maps;
mod scalars;
mod scanner;
mod syntax;
mod typed;
mod untyped;
mod well_known;

use std::ops::Range;

use super::{Parsed, too_deep};
use crate::model::error::{MAX_PROBLEMS, Problem, ProblemKind};
use crate::model::path::Keys;
use crate::model::schema::Schema;
use crate::model::tree::{MAX_DEPTH, Node, Span};

/// The tree of a text whose table `at` is a config of `schema`.
pub fn parse<'a>(text: &'a str, source: u32, schema: &Schema, at: &Keys) -> Parsed<'a> {
    let document = syntax::parse(text, source);
    let Some(fields) = document.fields else {
        return unreadable(source, document.problems);
    };
    let mut reader = typed::Reader::new(schema, text, document.problems);
    let root = reader.root(fields, Span::new(source, 0..0), at.steps());
    // A repeated message is two levels of the tree: a list, and a table in it.
    if 2 * document.depth > MAX_DEPTH
        && let Some(span) = first_too_deep(&root, 0)
    {
        return Parsed::gap(too_deep().at(span));
    }
    let mut warnings = hidden_lines(text, source);
    warnings.append(&mut reader.warnings);
    Parsed {
        warnings,
        ..Parsed::new(root, reader.problems)
    }
}

/// The tree with no schema, in which only a field that is given twice, or in brackets, is a list.
pub fn parse_untyped(text: &str, source: u32) -> Parsed<'_> {
    let document = syntax::parse(text, source);
    let Some(fields) = document.fields else {
        return unreadable(source, document.problems);
    };
    let root = untyped::table(&fields, Span::new(source, 0..0));
    Parsed {
        warnings: hidden_lines(text, source),
        ..Parsed::new(root, document.problems)
    }
}

/// Where each string, word, number and comment is. It needs no valid syntax.
pub fn tokens(text: &str) -> Vec<Range<usize>> {
    scanner::Scanner::new(text).all_tokens()
}

/// Only a line feed ends a comment, but an editor shows what follows a lone carriage return as a
/// line of its own.
fn hidden_lines(text: &str, source: u32) -> Vec<Problem> {
    let mut warnings = Vec::new();
    if !text.contains('\r') {
        return warnings;
    }
    for range in tokens(text) {
        let token = text[range.clone()].trim_end();
        if token.starts_with('#') && token.contains('\r') && warnings.len() < MAX_PROBLEMS {
            let message =
                "a carriage return does not end this comment, so what follows it is not read";
            let warning = Problem::new(ProblemKind::Syntax, message)
                .with_fix("end each line with LF or CRLF");
            warnings.push(warning.at(Span::new(source, range.start..range.start + 1)));
        }
    }
    warnings
}

fn unreadable(source: u32, problems: Vec<Problem>) -> Parsed<'static> {
    Parsed::new(
        Node {
            span: Span::new(source, 0..0),
            ..Node::GAP
        },
        problems,
    )
}

fn first_too_deep(node: &Node<'_>, depth: usize) -> Option<Span> {
    if node.has_parts() && depth > MAX_DEPTH {
        return Some(node.span);
    }
    node.parts()
        .find_map(|(_, part)| first_too_deep(part, depth + 1))
}
