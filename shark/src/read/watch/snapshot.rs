//! What is remembered of a good load, to tell what the next one has changed.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::model::error::{Location, Problem, ProblemKind};
use crate::read::reading::Reading;
use crate::read::report::explain::rows::rows;
use crate::read::verify::Merged;

#[derive(Default)]
pub struct Snapshot {
    values: BTreeMap<String, String>,
    /// Each file or entry that was read, and whether it was empty.
    sources: BTreeMap<String, bool>,
    /// The files that were looked for in vain.
    absent: BTreeSet<String>,
}

impl Snapshot {
    pub fn of_sources(reading: &Reading<'_>, merged: &Merged<'_>) -> Self {
        let mut sources = BTreeMap::new();
        for source in reading
            .sources
            .iter()
            .filter(|source| source.format.is_some() || source.folder.is_some())
        {
            sources.insert(source.name.to_string(), source.text.is_empty());
        }
        for file in &merged.files {
            sources.insert(file.path.display().to_string(), file.is_empty);
        }
        for file in &reading.passed_empty {
            sources.insert(file.display().to_string(), true);
        }
        let absent = reading
            .files
            .iter()
            .filter(|(_, is_there)| !is_there)
            .map(|(path, _)| path.display().to_string());
        Self {
            values: BTreeMap::new(),
            sources,
            absent: absent.collect(),
        }
    }

    pub fn add_values(&mut self, merged: &Merged<'_>) {
        for row in rows(merged.schema, &merged.root) {
            // The same relative path means another file when it comes from another folder.
            let mut value = String::new();
            if row.may_be_relative_path
                && let Some(source) = merged.sources.get(row.span.source as usize)
                && let Some(folder) = &source.folder
            {
                value = folder.display().to_string();
            }
            value += &row.value;
            self.values.insert(row.path, value);
        }
    }

    /// A file that was truncated and not yet written would be valid, and reset every key.
    pub fn refuse_emptied(&self, last: &Self) -> Result<(), Problem> {
        let mut emptied = self
            .sources
            .iter()
            .filter(|&(name, &is_empty)| is_empty && last.sources.get(name) == Some(&false));
        let Some((name, _)) = emptied.next() else {
            return Ok(());
        };
        Err(Problem::new(
            ProblemKind::Io,
            "the file has become empty, as if it were half-written",
        )
        .with_fix("if that is meant, remove the file, or in a config, leave a comment")
        .with_location(Location::new(name, None)))
    }

    /// The sources that have gone. One that is only no longer needed has not, unless it was in one of the `folders`.
    pub fn gone_since<'l>(&self, last: &'l Self, folders: &[&Path]) -> Vec<&'l String> {
        let has_gone = |name: &String| {
            self.absent.contains(name)
                || folders
                    .iter()
                    .any(|folder| Path::new(name).starts_with(folder))
        };
        last.sources
            .keys()
            .filter(|name| !self.sources.contains_key(*name) && has_gone(name))
            .collect()
    }

    /// The paths whose values have changed, appeared or gone.
    pub fn changes_since(&self, last: &Self) -> Vec<String> {
        let gone = last
            .values
            .keys()
            .filter(|path| !self.values.contains_key(*path));
        let set = self
            .values
            .keys()
            .filter(|path| last.values.get(*path) != self.values.get(*path));
        let changed: BTreeSet<_> = gone.chain(set).cloned().collect();
        // An empty table or list is a value of its own, and is no news beside what was put in it.
        let starts = |prefix: String| {
            changed
                .range(prefix.clone()..)
                .next()
                .is_some_and(|next| next.starts_with(&prefix))
        };
        changed
            .iter()
            .filter(|path| !starts(format!("{path}.")) && !starts(format!("{path}[")))
            .cloned()
            .collect()
    }
}
