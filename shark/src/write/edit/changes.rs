//! Makes the edits, and refuses them if they add a problem.

use super::file::LockedFile;
use super::splice::Splicer;
use crate::model::error::{Error, Location, Problem, ProblemKind, Result};
use crate::model::path::Path;
use crate::model::schema::Schema;
use crate::model::tree::Span;
use crate::read::Plan;
use crate::read::parse::from_text;
use crate::read::sources::{Format, Input, decode, settable_path};

/// Each path with its new text, or `None` to remove it.
#[derive(Clone, Default)]
#[allow(missing_docs)]
pub struct Changes(pub Vec<(String, Option<String>)>);

#[allow(missing_docs)]
impl Changes {
    pub fn edit_file(&self, schema: &Schema, path: &std::path::Path) -> Result<()> {
        let name = path.to_string_lossy();
        if Format::of(path) != Format::Toml {
            let problem = Problem::new(ProblemKind::Io, "only TOML files can be edited");
            return Err(problem.with_location(Location::new(&name, None)).into());
        }
        let (file, bytes) = LockedFile::open(path)?;
        let (text, encoding) = decode(&name, bytes)?;
        let edited = self.edit_text(schema, &name, &text)?;
        if edited == text { Ok(()) } else { Ok(file.replace(&encoding.encode(&edited))?) }
    }

    pub fn edit_text(&self, schema: &Schema, name: &str, text: &str) -> Result<String> {
        let problems_in = |text: &str| Plan::from(Input::toml(name, text)).check(schema).err();
        let before = problems_in(text);
        let is_unreadable = |problem: &Problem| matches!(problem.kind(), ProblemKind::Syntax | ProblemKind::Limit);
        if let Some(error) = before.as_ref().filter(|error| error.problems().any(is_unreadable)) {
            return Err(error.clone());
        }

        let (mark, text) = text.split_at(if text.starts_with('\u{feff}') { 3 } else { 0 });
        let mut splicer = Splicer::new(schema, text);
        for (path, value) in &self.0 {
            let place = |problem: Problem| problem.with_location(Location::new(name, None));
            edit(&mut splicer, schema, path, value.as_deref()).map_err(place)?;
        }
        let (edited, made_tables) = splicer.finish();
        match problems_in(&edited).and_then(|after| added_problems(before.as_ref(), &after, &made_tables)) {
            None => Ok(format!("{mark}{edited}")),
            Some(added) => Err(added),
        }
    }
}

fn edit(splicer: &mut Splicer<'_>, schema: &Schema, path: &str, text: Option<&str>) -> Result<(), Problem> {
    let resolved = settable_path(path)
        .and_then(|path| Ok(schema.resolve(&path).map_err(|why| Problem::new(ProblemKind::UnknownKey, why))?.0));
    let Some(text) = text else {
        // A key that the schema does not know is the very thing to remove, if the file has it.
        let unknown = |problem| Path::parse(path).ok().filter(|path| splicer.has(path)).ok_or(problem);
        return resolved.or_else(unknown).and_then(|path| splicer.remove(&path));
    };
    let path = resolved?;
    let (_, ty) = schema.resolve(&path).map_err(|why| Problem::new(ProblemKind::UnknownKey, why))?;
    let value = from_text(schema, ty, text, Span::NONE);
    value.and_then(|value| splicer.set(&path, value)).map_err(|problem| problem.with_path(&path))
}

/// The problems in `after` that `before` did not have.
fn added_problems(before: Option<&Error>, after: &Error, made_tables: &[Path]) -> Option<Error> {
    // Removing an item renumbers the problems in those after it.
    let identity = |problem: &Problem| {
        let path =
            Path::parse(problem.path()).map_or_else(|_| problem.path().to_owned(), |path| path.header().to_string());
        let is_missing = problem.kind() == ProblemKind::MissingKey;
        (problem.kind(), path, if is_missing { String::new() } else { problem.message().to_owned() })
    };
    let mut known: Vec<_> = before.into_iter().flat_map(Error::problems).map(identity).collect();
    let is_unfinished = known.iter().any(|(kind, ..)| *kind == ProblemKind::MissingKey);
    let is_in_new_table = |problem: &Problem| {
        Path::parse(problem.path()).is_ok_and(|path| made_tables.iter().any(|table| path.0.starts_with(&table.0)))
    };
    let mut is_known = |problem: &Problem| {
        known.iter().position(|old| *old == identity(problem)).map(|at| known.swap_remove(at)).is_some()
    };
    let is_left_to_fill =
        |problem: &Problem| is_unfinished && problem.kind() == ProblemKind::MissingKey && is_in_new_table(problem);
    let added: Vec<_> =
        after.problems().filter(|problem| !is_known(problem) && !is_left_to_fill(problem)).cloned().collect();
    let unseen = after.omitted().saturating_sub(before.map_or(0, Error::omitted));
    // Beyond the first hundred, only the count can be compared.
    let is_past_the_cap = before.is_some_and(|before| before.omitted() > 0);
    (if is_past_the_cap { unseen > 0 } else { !added.is_empty() }).then(|| Error::from_problems(added, unseen))
}
