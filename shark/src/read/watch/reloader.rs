//! Loads again, and decides what there is to tell.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::sync::{Arc, PoisonError, RwLock};

use super::Change;
use super::files::FileWatcher;
use crate::model::describe::Loadable;
use crate::model::error::{Error, Location, Problem, ProblemKind, Result};
use crate::read::Plan;
use crate::read::report::explain::rows::rows;
use crate::read::sources::Input;
use crate::read::warnings::LastResort;

pub struct Reloader<T> {
    plan: Plan<'static>,
    current: Arc<RwLock<Arc<T>>>,
    good: Snapshot,
    last_error: Option<Error>,
}

/// What is remembered of the last good load.
#[derive(Default)]
struct Snapshot {
    is_loaded: bool,
    values: BTreeMap<String, String>,
    /// The documents that were not empty.
    filled: HashSet<String>,
}

impl<T: Loadable> Reloader<T> {
    pub fn start(plan: Plan<'static>, files: &mut FileWatcher) -> Result<Self> {
        let (value, good) = load(&plan, &Snapshot::default(), files)?;
        Ok(Self { plan, current: Arc::new(RwLock::new(Arc::new(value))), good, last_error: None })
    }

    pub fn current(&self) -> Arc<RwLock<Arc<T>>> {
        Arc::clone(&self.current)
    }

    /// `None` if nothing has changed: neither a value, nor the error.
    pub fn reload(&mut self, files: &mut FileWatcher) -> Option<Result<Change<T>>> {
        let loaded = load(&self.plan, &self.good, files);
        files.must_retry =
            loaded.as_ref().is_err_and(|error| error.problems().any(|problem| problem.kind() == ProblemKind::Io));
        let (value, snapshot) = match loaded {
            Ok(loaded) => loaded,
            Err(error) => {
                return (self.last_error.replace(error.clone()).as_ref() != Some(&error)).then_some(Err(error));
            }
        };
        let (old, new) = (std::mem::replace(&mut self.good, snapshot).values, &self.good.values);
        let gone = old.keys().filter(|path| !new.contains_key(*path));
        let set = new.iter().filter(|&(path, value)| old.get(path) != Some(value)).map(|(path, _)| path);
        let changed: BTreeSet<_> = gone.chain(set).cloned().collect();
        // An empty table or list is a value of its own, and is no news beside what was put in it.
        let has_inner = |path: &str| {
            let starts =
                |prefix: String| changed.range(prefix.clone()..).next().is_some_and(|next| next.starts_with(&prefix));
            starts(format!("{path}.")) || starts(format!("{path}["))
        };
        let paths: Vec<_> = changed.iter().filter(|path| !has_inner(path)).cloned().collect();
        // The end of an error is news too, even when every value is as it was.
        if self.last_error.take().is_none() && paths.is_empty() {
            return None;
        }
        let config = Arc::new(value);
        *self.current.write().unwrap_or_else(PoisonError::into_inner) = Arc::clone(&config);
        Some(Ok(Change { config, paths }))
    }
}

fn load<T: Loadable>(plan: &Plan<'_>, last: &Snapshot, files: &mut FileWatcher) -> Result<(T, Snapshot)> {
    let schema = plan.first_schema::<T>();
    // Watching starts before reading, or a change in between would be missed.
    files.follow(plan.inputs.iter().chain(&plan.flag_inputs).filter_map(Input::path));
    files.follow(plan.secret_folders.iter().chain(plan.env_files.iter().map(|file| &file.path)).map(|path| &**path));
    let reading = plan.read(schema);
    if files.follow(reading.files.iter().map(|(path, _)| &**path)) {
        return load(plan, last, files);
    }
    let documents = reading.sources.iter().filter(|source| source.format.is_some() || source.folder.is_some());
    let (filled, empty): (Vec<_>, Vec<_>) = documents.partition(|source| !source.text.is_empty());
    // A file that was truncated and not yet written would be valid, and reset every key.
    if let Some(source) = empty.iter().find(|source| last.filled.contains(&*source.name)) {
        let problem = Problem::new(ProblemKind::Io, "the file has become empty, as if it were half-written");
        return Err(problem
            .with_fix("if that is meant, put a comment in it")
            .with_location(Location::new(&source.name, None))
            .into());
    }
    let mut merged = reading.merge(schema);
    merged.last_resort = if last.is_loaded { LastResort::Nothing } else { LastResort::StandardError };
    if files.follow(merged.files.iter().map(|path| &**path)) {
        return load(plan, last, files);
    }
    let value = reading.load(&mut merged)?;
    let values = rows(schema, &merged.root).into_iter().map(|row| (row.path, row.value)).collect();
    Ok((
        value,
        Snapshot { is_loaded: true, values, filled: filled.iter().map(|source| source.name.to_string()).collect() },
    ))
}
