//! Loads again, and decides what there is to tell.

use std::collections::BTreeMap;
use std::sync::{Arc, PoisonError, RwLock};
use std::time::{Duration, Instant};

use super::Change;
use super::files::FileWatcher;
use super::snapshot::Snapshot;
use crate::model::describe::Loadable;
use crate::model::error::{Error, Location, Problem, ProblemKind, Result};
use crate::read::Plan;
use crate::read::sources::{Input, Supply};
use crate::read::warnings::LastResort;

/// How long a file must be away before that is taken to be meant. A deployment may delete it and then copy the new one.
const REMOVAL: Duration = Duration::from_secs(2);

pub struct Reloader<T> {
    plan: Plan<'static>,
    current: Arc<RwLock<Arc<T>>>,
    good: Snapshot,
    last_error: Option<Error>,
    /// When each source of the last good load was first missed.
    missed: BTreeMap<String, Instant>,
}

impl<T: Loadable> Reloader<T> {
    pub fn start(plan: Plan<'static>, files: &mut FileWatcher) -> Result<Self> {
        let (value, good) = plan.or_from_copies(|plan| load(plan, None, files))?;
        let current = Arc::new(RwLock::new(Arc::new(value)));
        Ok(Self {
            plan,
            current,
            good,
            last_error: None,
            missed: BTreeMap::new(),
        })
    }

    pub fn current(&self) -> Arc<RwLock<Arc<T>>> {
        Arc::clone(&self.current)
    }

    /// Whether the layers as they are now are in use, and the news: none if neither a value nor the error has changed.
    pub fn reload(&mut self, files: &mut FileWatcher) -> (Result<()>, Option<Result<Change<T>>>) {
        let (value, snapshot) = match load(&self.plan, Some(&self.good), files) {
            Ok(loaded) => loaded,
            Err(error) => {
                files.must_retry = error
                    .problems()
                    .any(|problem| problem.kind() == ProblemKind::Io);
                self.missed.clear();
                if self.last_error.as_ref() == Some(&error) {
                    return (Err(error), None);
                }
                self.last_error = Some(error.clone());
                return (Err(error.clone()), Some(Err(error)));
            }
        };
        files.must_retry = false;
        if let Err(problem) = self.await_removals(&snapshot, files) {
            return (Err(problem.into()), None);
        }
        let paths = snapshot.changes_since(&self.good);
        self.good = snapshot;
        // The end of an error is news too, even when every value is as it was.
        if self.last_error.take().is_none() && paths.is_empty() {
            return (Ok(()), None);
        }
        let config = Arc::new(value);
        *self.current.write().unwrap_or_else(PoisonError::into_inner) = Arc::clone(&config);
        (Ok(()), Some(Ok(Change { config, paths })))
    }

    /// Refuses a load that lacks a source which has only just gone, and sets the time to look again.
    fn await_removals(
        &mut self,
        snapshot: &Snapshot,
        files: &mut FileWatcher,
    ) -> Result<(), Problem> {
        let now = Instant::now();
        let missed = std::mem::take(&mut self.missed);
        let of_configs = self
            .plan
            .all_inputs()
            .filter(|input| matches!(input.supply, Supply::Folder(_)))
            .filter_map(Input::path);
        let folders: Vec<_> = of_configs
            .chain(self.plan.secret_folders.iter().map(|folder| &**folder))
            .collect();
        for name in snapshot.gone_since(&self.good, &folders) {
            self.missed
                .insert(name.clone(), missed.get(name).copied().unwrap_or(now));
        }
        let latest = self.missed.iter().max_by_key(|&(_, since)| since);
        let Some((name, &since)) = latest.filter(|&(_, &since)| now < since + REMOVAL) else {
            self.missed.clear();
            return Ok(());
        };
        files.alarm = Some(since + REMOVAL);
        let problem = Problem::new(
            ProblemKind::Io,
            "the file has only just gone, and may come back",
        );
        Err(problem.with_location(Location::new(name, None)))
    }
}

/// `last` is of the last good load, if there has been one.
fn load<T: Loadable>(
    plan: &Plan<'_>,
    last: Option<&Snapshot>,
    files: &mut FileWatcher,
) -> Result<(T, Snapshot)> {
    let schema = plan.first_schema::<T>();
    // Watching starts before reading, or a change in between would be missed.
    files.follow(
        plan.all_inputs()
            .filter(|input| !input.searches_parents)
            .filter_map(Input::path),
    );
    files.follow(
        plan.secret_folders
            .iter()
            .chain(plan.env_files.iter().map(|file| &file.path))
            .map(|path| &**path),
    );
    let reading = plan.read(schema);
    if files.follow(reading.files.iter().map(|(path, _)| &**path)) {
        return load(plan, last, files);
    }
    let mut merged = reading.merge(schema);
    let mut used = Vec::new();
    for file in &merged.files {
        used.push(file.path.as_path());
        // A new secret may appear beside the others, in a folder inside theirs.
        if let Some(folder) = file.path.parent()
            && plan
                .secret_folders
                .iter()
                .any(|secrets| folder.starts_with(secrets))
        {
            used.push(folder);
        }
    }
    if files.follow(used.into_iter()) {
        return load(plan, last, files);
    }
    let mut snapshot = Snapshot::of_sources(&reading, &merged);
    match last {
        Some(last) => snapshot.refuse_emptied(last)?,
        None => merged.last_resort = LastResort::StandardError,
    }
    let value = reading.load(&mut merged)?;
    snapshot.add_values(&merged);
    Ok((value, snapshot))
}
