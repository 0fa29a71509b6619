//! Makes the fixes that are certain, until none is left.

use std::path::Path;

use super::file::LockedFile;
use crate::model::error::{Problem, ProblemKind, Result, TextEdit};
use crate::model::schema::Schema;
use crate::model::tree::Node;
use crate::model::wording::{HIDDEN, printable};
use crate::read::merge::{Dialect, Respeller};
use crate::read::report::mask;
use crate::read::sources::{Format, Input, Source, decode};
use crate::read::verify::renamed;
use crate::read::{Plan, Problems};

/// One fix may uncover the next, and a load shows a hundred problems at most.
const MOST_ROUNDS: usize = 64;

/// Mends configs of one schema and format.
pub struct Fixer<'s> {
    /// What the configs hold.
    pub schema: &'s Schema,
    /// What they are written in.
    pub format: Format,
    /// An unknown key is no mistake.
    pub allow_unknown: bool,
}

impl Fixer<'_> {
    /// Mends the file in place, and gives its text before and after.
    pub fn fix_file(&self, path: &Path, tell: &mut dyn FnMut(&str)) -> Result<(String, String)> {
        let (file, bytes) = LockedFile::open(path, tell)?;
        let (text, encoding) = decode(&path.to_string_lossy(), bytes.clone())?;
        let fixed = self.fix_text(&text);
        if fixed != text {
            file.replace(&bytes, &encoding.encode(&fixed))?;
        }
        Ok((text, fixed))
    }

    /// `text` has no byte-order mark.
    pub fn fix_text(&self, text: &str) -> String {
        let (mut text, mut problems) = (text.to_owned(), self.problems(text));
        for _ in 0..MOST_ROUNDS {
            let certain =
                problems.iter().filter(|problem| problem.is_fix_certain()).map(|problem| problem.edits().to_vec());
            let fixes: Vec<_> = certain
                .chain(self.aliases(&text).into_iter().filter(|_| harm(&problems) == 0).map(|edit| vec![edit]))
                .collect();
            let attempt = |fixes: &[Vec<TextEdit>]| {
                let mut edits = Vec::new();
                fixes.iter().for_each(|fix| _ = TextEdit::join(&mut edits, fix));
                let fixed = TextEdit::apply(&text, &edits);
                let left = (fixed != text).then(|| self.problems(&fixed))?;
                (harm(&left) <= harm(&problems) && (left.is_empty() || !problems.is_empty())).then_some((fixed, left))
            };
            match attempt(&fixes).or_else(|| fixes.chunks(1).take(MOST_ROUNDS).find_map(attempt)) {
                Some(better) => (text, problems) = better,
                None => break,
            }
        }
        text
    }

    fn problems(&self, text: &str) -> Vec<Problem> {
        let input = Input::Text { name: "".into(), text: text.into(), format: self.format };
        let outcome = Plan { allow_unknown: self.allow_unknown, ..input.into() }.check(self.schema);
        outcome.err().map(|error| error.problems().cloned().collect()).unwrap_or_default()
    }

    /// Gives each key that is an alias its new name.
    fn aliases(&self, text: &str) -> Vec<TextEdit> {
        fn collect(node: &Node<'_>, source: &Source<'_>, edits: &mut Vec<TextEdit>) {
            edits.extend(
                node.entries()
                    .iter()
                    .filter(|entry| entry.alias.is_some())
                    .filter_map(|entry| renamed(entry, &entry.key, source)),
            );
            node.items()
                .iter()
                .chain(node.entries().iter().map(|entry| &entry.node))
                .for_each(|part| collect(part, source, edits));
        }
        let (source, mut edits) = (Source::new("", text, Some(self.format)), Vec::new());
        if let Some(mut root) = source.parse(0).whole() {
            // As TOML, since lowerCamel in JSON is no alias.
            Respeller::new(self.schema, Dialect::Toml, &mut Problems::discarding()).layer(&mut root);
            collect(&root, &source, &mut edits);
        }
        edits
    }

    /// The lines of `text`, fit for a terminal and with secrets hidden.
    pub fn shown_lines(&self, text: &str) -> Vec<String> {
        let masks = mask::find(self.schema, &Source::new("", text, Some(self.format)));
        let hide = |mask: &std::ops::Range<usize>| {
            let lines = text.get(mask.clone()).unwrap_or_default().split('\n').map(|_| HIDDEN);
            TextEdit::new(mask.clone(), lines.collect::<Vec<_>>().join("\n"))
        };
        let masked = TextEdit::apply(text, &masks.iter().map(hide).collect::<Vec<_>>());
        masked.lines().map(|line| line.split('\t').map(printable).collect::<Vec<_>>().join("\t")).collect()
    }
}

/// The problems that a wrong fix would add to: what does not parse, and what is set twice.
fn harm(problems: &[Problem]) -> usize {
    problems
        .iter()
        .filter(|problem| {
            matches!(problem.kind(), ProblemKind::Syntax | ProblemKind::Conflict) && !problem.is_fix_certain()
        })
        .count()
}
