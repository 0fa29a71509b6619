//! A document's problems, and their quick fixes.

use std::ops::Range;
use std::path::Path;

use serde_json::{Value as Json, json};
use shark::__dynamic::Input;
use shark::__dynamic::text::string_end;
use shark::{Problem, ProblemKind};

use super::document::Document;
use crate::cli::loaded::Loaded;

const ERROR: u8 = 1;
const WARNING: u8 = 2;

/// With their severity. There are warnings only where there is no error, as in `shark check`.
fn problems(loaded: &Loaded, document: &Document) -> (Vec<Problem>, u8) {
    let input = Input::file_as(&document.path, document.named_format);
    let (problems, severity) = match loaded
        .project_loader(vec![input])
        .stand_in(&document.path, document.text.clone())
        .check()
    {
        Ok(warnings) => (warnings, WARNING),
        Err(error) => (error.problems().cloned().collect(), ERROR),
    };
    let is_own = |problem: &Problem| {
        problem
            .location()
            .is_none_or(|location| Path::new(location.source()) == document.path)
    };
    let (mut own, others): (Vec<_>, Vec<_>) = problems.into_iter().partition(is_own);
    // Those of a base have no place in this file, and go at its top.
    own.extend(
        others
            .iter()
            .map(|problem| Problem::new(problem.kind(), problem.to_string())),
    );
    (own, severity)
}

/// The key or the whole value that is wrong, or else the string, word or character that the problem
/// starts at.
fn extent(document: &Document, problem: &Problem) -> Range<usize> {
    // A table that lacks a key is not wrong all through, and nor is the whole file.
    let is_whole = problem.kind() == ProblemKind::Syntax
        || (problem.kind() != ProblemKind::MissingKey && !problem.path().is_empty());
    if let Some(extent) = problem
        .extent()
        .filter(|extent| is_whole && !extent.is_empty())
    {
        return extent.start + document.mark()..extent.end + document.mark();
    }
    let start = problem
        .location()
        .and_then(|location| document.offset_of(location))
        .unwrap_or(0);
    start..match document.text[start..].chars().next() {
        Some('"' | '\'') => string_end(document.text.as_bytes(), start),
        None | Some('\r' | '\n') => start,
        Some(c) => document.word(start).end.max(start + c.len_utf8()),
    }
}

fn diagnostic(document: &Document, problem: &Problem, severity: u8) -> Json {
    let field = if problem.path().is_empty() {
        String::new()
    } else {
        format!("{}: ", problem.path())
    };
    json!({
        "range": document.range(&extent(document, problem)),
        "severity": severity,
        "source": "shark",
        "message": field + problem.message()
    })
}

pub fn all(groups: Result<Vec<&Loaded>, String>, document: &Document) -> Vec<Json> {
    let groups = match groups {
        Ok(groups) => groups,
        Err(why) => {
            let message = format!("the schema cannot be used: {why}");
            return vec![json!({
                "range": document.range(&(0..0)),
                "severity": ERROR,
                "source": "shark",
                "message": message
            })];
        }
    };
    let documents = document.documents(&groups);
    let mut all = Vec::new();
    for (part, group) in &documents.chosen {
        let part = document.only(part);
        let (problems, severity) = problems(groups[*group], &part);
        all.extend(
            problems
                .iter()
                .map(|problem| diagnostic(&part, problem, severity)),
        );
    }
    let loadings: Vec<_> = groups.iter().map(|group| &group.loading).collect();
    if let Some(warning) = documents.warning("", &loadings)
        && !groups.is_empty()
    {
        all.push(diagnostic(document, &warning, WARNING));
    }
    all
}

/// For the problems on the lines of the range.
pub fn fixes(loaded: &Loaded, document: &Document, params: &Json) -> Option<Json> {
    let lines =
        params["range"]["start"]["line"].as_u64()?..=params["range"]["end"]["line"].as_u64()?;
    let (problems, severity) = problems(loaded, document);
    let is_wanted = |problem: &&Problem| {
        !problem.edits().is_empty()
            && problem
                .location()
                .and_then(|at| at.line())
                .is_some_and(|line| lines.contains(&(line as u64 - 1)))
    };
    let action = |problem: &Problem| {
        let edits = problem.edits().iter().map(|edit| {
            let range = edit.range().start + document.mark()..edit.range().end + document.mark();
            json!({ "range": document.range(&range), "newText": edit.replacement() })
        });
        json!({
            "title": problem.message(),
            "kind": "quickfix",
            "isPreferred": problem.is_fix_certain(),
            "diagnostics": [diagnostic(document, problem, severity)],
            "edit": { "changes": { &document.uri: edits.collect::<Vec<_>>() } },
        })
    };
    Some(problems.iter().filter(is_wanted).map(action).collect())
}
