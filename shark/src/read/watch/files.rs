//! Waits until a config's files have changed and are quiet again.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant, SystemTime};

use file_id::{FileId, get_file_id};
use notify::event::{AccessKind, AccessMode, ModifyKind};
use notify::{Event, EventKind, RecommendedWatcher, RecursiveMode, Watcher};

use super::trail::trail;
use crate::read::sources::folder::is_leftover;
use crate::read::sources::sharing::is_being_written;

/// One save is several events. It is over when there has been none for this long.
const QUIET: Duration = Duration::from_millis(50);
/// How long to wait for a writer to close the file, or for a stream of changes to pause.
const PATIENCE: Duration = Duration::from_secs(10);
/// How often to look anyway. Network and bind mounts can change with no event.
const POLL: Duration = Duration::from_secs(2);
/// Only inotify tells when a writer closes a file. Windows can be asked whether a file has one.
const REPORTS_CLOSE: bool = cfg!(any(target_os = "linux", target_os = "android"));

pub enum Signal {
    Event(notify::Result<Event>),
    /// Something other than a file has changed.
    Changed,
    /// The program wants a load now, and its verdict.
    Asked(Asker),
    Stop,
}

pub type Asker = Sender<crate::model::error::Result<()>>;

/// Why a wait has ended.
pub enum Wake {
    Changed,
    Asked(Asker),
    Stop,
}

/// A file's size, time and identity.
type Stamp = Option<(u64, SystemTime, Option<FileId>)>;

pub struct FileWatcher {
    /// `None` where the system has no events to give, and polling has to do.
    watcher: Option<RecommendedWatcher>,
    /// The last load could not read something, which may pass with no change to see.
    pub must_retry: bool,
    /// When to load again even if nothing changes.
    pub alarm: Option<Instant>,
    signals: Receiver<Signal>,
    /// The files, as they were just before the last load.
    files: BTreeMap<PathBuf, Stamp>,
    trails: BTreeSet<PathBuf>,
    folders: BTreeSet<PathBuf>,
    /// The folders in which any new file counts.
    listed: BTreeSet<PathBuf>,
}

impl FileWatcher {
    pub fn new(sender: Sender<Signal>, signals: Receiver<Signal>) -> Self {
        let watcher =
            notify::recommended_watcher(move |event| drop(sender.send(Signal::Event(event))));
        let watcher = watcher
            .inspect_err(|error| log::warn!(target: "shark", "polling for changes, which cannot be watched: {error}"))
            .ok();
        let (files, trails, folders, listed) = Default::default();
        Self {
            watcher,
            must_retry: false,
            alarm: None,
            signals,
            files,
            trails,
            folders,
            listed,
        }
    }

    /// Adds `paths` to the files that are watched, and says whether any is new.
    pub fn follow<'p>(&mut self, paths: impl Iterator<Item = &'p Path>) -> bool {
        let known = self.files.len();
        for path in paths {
            self.files
                .entry(path.to_owned())
                .or_insert_with(|| stamp(path));
        }
        let has_grown = self.files.len() > known;
        if has_grown {
            self.watch_folders();
        }
        has_grown
    }

    fn watch_folders(&mut self) {
        self.trails = self.files.keys().flat_map(|file| trail(file)).collect();
        let Some(watcher) = &mut self.watcher else {
            return;
        };
        let mut folders: BTreeSet<_> = self
            .trails
            .iter()
            .filter_map(|entry| entry.parent())
            .map(Path::to_owned)
            .collect();
        self.listed = self
            .files
            .keys()
            .filter(|path| path.is_dir())
            .filter_map(|path| trail(path).pop())
            .collect();
        folders.extend(self.listed.iter().cloned());
        for gone in self.folders.difference(&folders) {
            let _ = watcher.unwatch(gone);
        }
        // Those watched already are watched again, since a new folder may have taken the old one's name.
        for folder in &folders {
            if let Err(error) = watcher.watch(folder, RecursiveMode::NonRecursive) {
                log::debug!(target: "shark", "polling {}, which cannot be watched: {error}", folder.display());
            }
        }
        self.folders = folders;
    }

    pub fn wait_for_change(&mut self) -> Wake {
        let mut wake = Wake::Changed;
        let mut open_for_writing = BTreeSet::new();
        // When the first and the last relevant event came.
        let mut changed: Option<(Instant, Instant)> = None;
        let mut next_poll = Instant::now() + POLL;
        loop {
            let deadline = match changed {
                None => self.alarm.map_or(next_poll, |alarm| alarm.min(next_poll)),
                Some((first, _)) if !open_for_writing.is_empty() => first + PATIENCE,
                Some((first, last)) => (last + QUIET).min(first + PATIENCE),
            };
            let signal = deadline
                .checked_duration_since(Instant::now())
                .map(|wait| self.signals.recv_timeout(wait));
            let is_relevant = match signal.unwrap_or(Err(RecvTimeoutError::Timeout)) {
                Ok(Signal::Stop) | Err(RecvTimeoutError::Disconnected) => return Wake::Stop,
                Ok(Signal::Asked(asker)) => {
                    wake = Wake::Asked(asker);
                    break;
                }
                Ok(Signal::Event(Ok(event))) => self.note(&event, &mut open_for_writing),
                Ok(Signal::Event(Err(_))) => true,
                Ok(Signal::Changed) => true,
                Err(RecvTimeoutError::Timeout) if let Some((first, _)) = changed => {
                    if first.elapsed() >= PATIENCE || !self.has_writer() {
                        break;
                    }
                    true
                }
                Err(RecvTimeoutError::Timeout) => {
                    next_poll = Instant::now() + POLL;
                    self.alarm
                        .take_if(|alarm| *alarm <= Instant::now())
                        .is_some()
                        || self.must_retry
                        || self.files.iter().any(|(file, known)| stamp(file) != *known)
                }
            };
            if is_relevant {
                let now = Instant::now();
                changed = Some((changed.map_or(now, |(first, _)| first), now));
            }
        }
        self.files
            .iter_mut()
            .for_each(|(file, known)| *known = stamp(file));
        self.watch_folders();
        wake
    }

    fn has_writer(&self) -> bool {
        let listed = self
            .listed
            .iter()
            .filter_map(|folder| folder.read_dir().ok())
            .flatten()
            .flatten();
        let mut listed = listed
            .map(|entry| entry.path())
            .filter(|file| !is_leftover(file));
        cfg!(windows)
            && (self.files.keys().any(|file| is_being_written(file))
                || listed.any(|file| is_being_written(&file)))
    }

    /// Says whether `event` is about one of the files, and tracks which of them are being written.
    fn note(&self, event: &Event, open_for_writing: &mut BTreeSet<PathBuf>) -> bool {
        let is_listed = |path: &Path| {
            path.parent()
                .is_some_and(|folder| self.listed.contains(folder))
                && !is_leftover(path)
        };
        let is_ours = |path: &&PathBuf| {
            is_listed(path) || self.trails.iter().any(|entry| entry.starts_with(path))
        };
        let mut paths = event.paths.iter().filter(is_ours).peekable();
        let is_ours = paths.peek().is_some();
        match event.kind {
            EventKind::Modify(ModifyKind::Data(_)) if REPORTS_CLOSE => {
                open_for_writing.extend(paths.cloned())
            }
            EventKind::Access(AccessKind::Close(AccessMode::Write))
            | EventKind::Remove(_)
            | EventKind::Modify(ModifyKind::Name(_)) => {
                paths.for_each(|path| _ = open_for_writing.remove(path));
            }
            // Our own reading is among these.
            EventKind::Access(_) => return false,
            _ => {}
        }
        is_ours || event.need_rescan()
    }
}

fn stamp(file: &Path) -> Stamp {
    let metadata = file.metadata().ok()?;
    Some((
        metadata.len(),
        metadata.modified().ok()?,
        get_file_id(file).ok(),
    ))
}
