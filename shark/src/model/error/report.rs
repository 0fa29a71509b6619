//! Draws problems with their excerpts.

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use super::{Excerpt, Problem};

pub fn render(problems: &[Problem], omitted: usize, renderer: Renderer) -> String {
    // Excerpts are cropped already, around the problem.
    let renderer = renderer.term_width(usize::from(u16::MAX));
    let drawn = problems.iter().map(|problem| draw(problem, &renderer));
    drawn.chain(omission(omitted)).collect::<Vec<_>>().join("\n\n")
}

fn draw(problem: &Problem, renderer: &Renderer) -> String {
    let title = Group::with_title(Level::ERROR.primary_title(problem.headline()));
    let help = problem.fix().map(|fix| Level::HELP.message(fix));
    let (Some(location), Some(Excerpt { line: text, highlight })) = (problem.location(), problem.excerpt.as_deref())
    else {
        let origin = problem.location().map(|location| Origin::path(location.to_string()));
        return renderer.render(&[title.elements(origin).elements(help)]);
    };
    let (source, line) = (location.source(), location.line().unwrap_or(1));
    let snippet = Snippet::source(text).path(source).line_start(line);
    let drawn = renderer
        .render(&[title.element(snippet.annotation(AnnotationKind::Primary.span(highlight.clone()))).elements(help)]);
    // The renderer counts the column in the excerpt, where masking and cropping have moved it.
    let counted = text[..highlight.start].chars().count() + 1;
    drawn.replacen(&format!("{source}:{line}:{counted}\n"), &format!("{location}\n"), 1)
}

pub(super) fn omission(omitted: usize) -> Option<String> {
    match omitted {
        0 => None,
        1 => Some("... and 1 more problem".to_owned()),
        _ => Some(format!("... and {omitted} more problems")),
    }
}
