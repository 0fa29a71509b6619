//! Reads the files that a file extends, as layers below it.

use std::ops::Range;
use std::path::{Path, PathBuf};

use super::Reading;
use crate::model::error::{Problem, ProblemKind};
use crate::model::path::Keys;
use crate::model::tree::{Node, Span};
use crate::model::wording::quoted;
use crate::read::sources::{Format, Source};

const MOST_LEVELS: usize = 32;

/// A file by its real path, and the table of it that is the layer.
type Identity = (PathBuf, Keys);

#[derive(Default)]
pub struct Extended {
    /// The files whose bases are being read, outermost first.
    open: Vec<Identity>,
    done: Vec<Identity>,
}

impl<'s> Reading<'s> {
    pub(super) fn add_with_bases(&mut self, path: &Path, mut source: Source<'s>) {
        let Some(key) = &self.plan.extends else {
            self.add_document(Ok(source));
            return;
        };
        self.extended.open.push(identity(path, &source));
        let mut problems = Vec::new();
        for (range, name) in bases(&source, key) {
            if let Err(problem) = name.and_then(|name| self.add_base(&source, &name)) {
                problems.push((range, problem));
            }
        }
        if let Some(finished) = self.extended.open.pop() {
            self.extended.done.push(finished);
        }

        let id = self.next_span().source;
        for (range, problem) in problems {
            self.errors.push(problem.at(Span::new(id, range)));
        }
        source.may_extend = true;
        self.add_document(Ok(source));
    }

    fn add_base(&mut self, above: &Source<'_>, name: &str) -> Result<(), Problem> {
        let refusal =
            |kind, why: &str| Problem::new(kind, format!("cannot extend {}: {why}", quoted(name)));
        if self.extended.open.len() > MOST_LEVELS {
            return Err(refusal(
                ProblemKind::Limit,
                &format!("files extend one another more than {MOST_LEVELS} levels deep"),
            ));
        }
        let path = above.folder.as_deref().unwrap_or(Path::new("")).join(name);
        let inherited = if above.is_format_assumed {
            None
        } else {
            above.format
        };
        let format = Format::by_extension(&path).or(inherited);
        let read = self.open(&path, format);
        if !self.files.contains(&(path.clone(), true)) {
            self.files.push((path.clone(), read.is_ok()));
        }
        let mut base = read.map_err(|problem| refusal(problem.kind(), problem.message()))?;
        // A file that several programs share may extend one that has only this program's keys, at
        // its top level.
        base.at = above.at.clone();
        if !base.may_have_table() {
            base.at = Keys::default();
        }
        let identity = identity(&path, &base);
        if self.extended.open.contains(&identity) {
            return Err(refusal(ProblemKind::Conflict, "it leads back to this file"));
        }
        if !self.extended.done.contains(&identity) {
            self.add_with_bases(&path, base);
        }
        Ok(())
    }
}

fn identity(path: &Path, source: &Source<'_>) -> Identity {
    (
        path.canonicalize().unwrap_or_else(|_| path.to_owned()),
        source.at.clone(),
    )
}

/// Each name under `key`, with its place. A syntax error is left for the merge to report.
fn bases(source: &Source<'_>, key: &str) -> Vec<(Range<usize>, Result<String, Problem>)> {
    let root = source.parse(0).root;
    let Some(entry) = root
        .find(source.at.steps())
        .and_then(|layer| layer.entry(key))
    else {
        return Vec::new();
    };
    let names = if entry.node.has_parts() && !entry.node.is_table() {
        entry.node.items()
    } else {
        std::slice::from_ref(&entry.node)
    };
    let name = |node: &Node<'_>| match node.as_str() {
        Some(name) => Ok(name.to_owned()),
        None => Err(Problem::new(
            ProblemKind::WrongType,
            format!(
                "expected the name of a file to extend, found {}",
                node.kind_name()
            ),
        )),
    };
    names
        .iter()
        .filter(|node| !node.is_gap() && !node.is_null())
        .map(|node| (node.span.range(), name(node)))
        .collect()
}
