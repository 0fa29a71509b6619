//! Draws problems with their excerpts.

use std::fmt::Write;

use unicode_width::UnicodeWidthStr;

use super::{Excerpt, Problem};

/// The escape codes that switch a terminal from one style to another.
#[derive(Clone, Copy)]
pub struct Palette {
    bold: &'static str,
    red: &'static str,
    blue: &'static str,
    plain: &'static str,
}

impl Palette {
    pub const COLOR: Self = Self {
        bold: "\x1b[1m",
        red: "\x1b[1m\x1b[91m",
        blue: "\x1b[1m\x1b[94m",
        plain: "\x1b[0m",
    };

    pub const NO_COLOR: Self = Self {
        bold: "",
        red: "",
        blue: "",
        plain: "",
    };
}

pub fn render(problems: &[Problem], omitted: usize, palette: Palette) -> String {
    let mut drawn = Vec::new();
    for problem in problems {
        drawn.push(draw(problem, palette));
    }
    if let Some(omission) = omission(omitted) {
        drawn.push(omission);
    }
    drawn.join("\n\n")
}

/// Nothing needs escaping here, because every text in a problem has been made printable.
fn draw(problem: &Problem, palette: Palette) -> String {
    let Palette {
        bold,
        red,
        blue,
        plain,
    } = palette;
    let mut out = format!("{red}error{plain}{bold}: {}{plain}", problem.headline());
    let mut margin = String::new();
    match (problem.location(), problem.excerpt()) {
        (Some(location), Some(Excerpt { line, highlight })) => {
            let number = location.line().unwrap_or(1).to_string();
            margin = " ".repeat(number.len());
            let before = expand_tabs(&line[..highlight.start]);
            let marked = expand_tabs(&line[highlight.clone()]);
            let indent = " ".repeat(before.width());
            let carets = "^".repeat(marked.width().max(1));
            let _ = write!(out, "\n{margin}{blue}--> {plain}{location}");
            let _ = write!(out, "\n{margin} {blue}|{plain}");
            let _ = write!(out, "\n{blue}{number} |{plain} {}", expand_tabs(line));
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

fn expand_tabs(text: &str) -> String {
    text.replace('\t', "    ")
}

/// The last line of a report that leaves problems out.
pub(super) fn omission(omitted: usize) -> Option<String> {
    match omitted {
        0 => None,
        1 => Some("... and 1 more problem".to_owned()),
        _ => Some(format!("... and {omitted} more problems")),
    }
}
