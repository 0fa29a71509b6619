//! Draws problems with their excerpts.

use std::fmt::Write;

use unicode_width::UnicodeWidthStr;

use super::{Excerpt, Problem};

const BOLD: &str = "\x1b[1m";
const RED: &str = "\x1b[1m\x1b[91m";
const BLUE: &str = "\x1b[1m\x1b[94m";
const PLAIN: &str = "\x1b[0m";

pub fn render(problems: &[Problem], omitted: usize, has_color: bool) -> String {
    let mut drawn = Vec::new();
    for problem in problems {
        drawn.push(draw(problem, has_color));
    }
    drawn.extend(omission(omitted));
    drawn.join("\n\n")
}

/// Every text in a problem has been made printable.
fn draw(problem: &Problem, has_color: bool) -> String {
    let [bold, red, blue, plain] = if has_color {
        [BOLD, RED, BLUE, PLAIN]
    } else {
        [""; 4]
    };
    let mut out = format!("{red}error{plain}{bold}: {}{plain}", problem.headline());
    let mut margin = String::new();
    match (problem.location(), problem.excerpt()) {
        (Some(location), Some(Excerpt { line, highlight })) => {
            let number = location.line().unwrap_or(1).to_string();
            margin = " ".repeat(number.len());
            let expand = |text: &str| text.replace('\t', "    ");
            let (before, marked) = (
                expand(&line[..highlight.start]),
                expand(&line[highlight.clone()]),
            );
            let (indent, carets) = (
                " ".repeat(before.width()),
                "^".repeat(marked.width().max(1)),
            );
            let _ = write!(
                out,
                "\n{margin}{blue}--> {plain}{location}\n{margin} {blue}|{plain}"
            );
            let _ = write!(out, "\n{blue}{number} |{plain} {}", expand(line));
            let _ = write!(
                out,
                "\n{margin} {blue}|{plain} {indent}{red}{carets}{plain}"
            );
        }
        (Some(location), None) => {
            let _ = write!(out, "\n{blue}--> {plain}{location}");
        }
        (None, _) => {}
    }
    if let Some(fix) = problem.fix() {
        if problem.location().is_none() || !margin.is_empty() {
            let _ = write!(out, "\n{margin} {blue}|{plain}");
        }
        let _ = write!(out, "\n{margin} {blue}= {plain}{bold}help{plain}: {fix}");
    }
    out
}

pub(super) fn omission(omitted: usize) -> Option<String> {
    match omitted {
        0 => None,
        1 => Some("... and 1 more problem".to_owned()),
        _ => Some(format!("... and {omitted} more problems")),
    }
}
