//! Makes the fixes that are certain, until none is left.

use super::Layers;
use crate::model::error::{Basis, Problem, ProblemKind, TextEdit};
use crate::model::schema::Schema;
use crate::model::tree::Node;
use crate::model::wording::{HIDDEN, printable};
use crate::read::merge::{Dialect, Respeller};
use crate::read::report::{certainty, mask};
use crate::read::sources::{Format, Input, Source};
use crate::read::verify::renamed;
use crate::read::{Plan, Problems};

/// One fix may uncover the next, and a load shows a hundred problems at most.
const MOST_ROUNDS: usize = 64;

/// Mends configs of one schema and format.
pub struct Fixer<'s> {
    /// What the configs hold.
    pub schema: &'s Schema,
    /// What they are written in, if that is known.
    pub format: Option<Format>,
    /// How the file is loaded, if that is not alone.
    pub layers: Option<&'s Layers<'s>>,
}

impl Fixer<'_> {
    /// `text` has no byte-order mark.
    pub fn fix_text(&self, text: &str) -> String {
        let mut text = text.to_owned();
        let mut problems = self.problems(&text);
        for _ in 0..MOST_ROUNDS {
            let mut fixes: Vec<_> = problems
                .iter()
                .filter(|problem| problem.is_fix_certain())
                .cloned()
                .collect();
            if fixes.is_empty() && conflicts(&problems) == 0 {
                fixes = self.aliases(&text);
            }
            let Some((fixed, left)) = self.improve(&text, &problems, &fixes) else {
                break;
            };
            text = fixed;
            problems = left;
        }
        text
    }

    /// Makes all of `fixes` if that does no harm, or else the first that does none alone. Gives the
    /// new text with its problems.
    fn improve(
        &self,
        text: &str,
        problems: &[Problem],
        fixes: &[Problem],
    ) -> Option<(String, Vec<Problem>)> {
        let attempt = |fixes: &[Problem]| {
            let fixed = apply(text, fixes)?;
            let left = self.problems(&fixed);
            let is_harmless = conflicts(&left) <= conflicts(problems)
                && (left.is_empty() || !problems.is_empty());
            if is_harmless {
                Some((fixed, left))
            } else {
                None
            }
        };
        attempt(fixes).or_else(|| fixes.chunks(1).take(MOST_ROUNDS).find_map(attempt))
    }

    fn problems(&self, text: &str) -> Vec<Problem> {
        if let Some(layers) = self.layers {
            let mut problems = layers.problems(text);
            problems.retain(|problem| layers.is_in_file(problem));
            return problems;
        }
        match Plan::from(Input::text("", text, self.format)).check(self.schema) {
            Ok(_) => Vec::new(),
            Err(error) => error.problems().cloned().collect(),
        }
    }

    /// Gives each key that is an alias its new name.
    fn aliases(&self, text: &str) -> Vec<Problem> {
        fn collect(node: &Node<'_>, source: &Source<'_>, fixes: &mut Vec<Problem>) {
            for entry in node.entries() {
                if let Some(edit) = renamed(entry, &entry.key, source)
                    && entry.alias.is_some()
                {
                    let problem = Problem::new(ProblemKind::Deprecated, "this key has a new name");
                    fixes.push(
                        problem
                            .with_edits(vec![edit], Basis::Respelling)
                            .at(entry.span),
                    );
                }
                collect(&entry.node, source, fixes);
            }
            for item in node.items() {
                collect(item, source, fixes);
            }
        }
        let source = Source::document("", text, self.format);
        let mut fixes = Vec::new();
        if let Some(mut root) = source.parse_for(self.schema, 0).whole() {
            // The keys are read as TOML's are, since a lowerCamel key in JSON is not an alias.
            Respeller::new(self.schema, Dialect::Toml, &mut Problems::discarding())
                .layer(&mut root, None);
            collect(&root, &source, &mut fixes);
        }
        certainty::judge(std::slice::from_ref(&source), &mut fixes);
        fixes.retain(Problem::is_fix_certain);
        fixes
    }

    /// The lines of `text`, fit for a terminal and with secrets hidden.
    pub fn shown_lines(&self, text: &str) -> Vec<String> {
        let masks = mask::find(self.schema, &Source::document("", text, self.format));
        let hide = |mask: &std::ops::Range<usize>| {
            let lines = text
                .get(mask.clone())
                .unwrap_or_default()
                .split('\n')
                .map(|_| HIDDEN);
            TextEdit::new(mask.clone(), lines.collect::<Vec<_>>().join("\n"))
        };
        let masked = TextEdit::apply(text, &masks.iter().map(hide).collect::<Vec<_>>());
        masked
            .lines()
            .map(|line| {
                line.split('\t')
                    .map(printable)
                    .collect::<Vec<_>>()
                    .join("\t")
            })
            .collect()
    }
}

/// `text` with the edits of `fixes`, if that changes it. They have been tried together, so they do
/// not overlap.
fn apply(text: &str, fixes: &[Problem]) -> Option<String> {
    let mut edits: Vec<_> = fixes.iter().flat_map(Problem::edits).cloned().collect();
    edits.sort_by_key(|edit| (edit.range.start, edit.range.end));
    let fixed = TextEdit::apply(text, &edits);
    if fixed == text { None } else { Some(fixed) }
}

/// Counts the conflicts. A rename may give a key that excludes another, which no parser can tell.
fn conflicts(problems: &[Problem]) -> usize {
    problems
        .iter()
        .filter(|problem| problem.kind() == ProblemKind::Conflict)
        .count()
}
