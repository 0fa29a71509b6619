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

/// When the first and the last event of one save came.
#[derive(Clone, Copy)]
struct Burst {
    first: Instant,
    last: Instant,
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
        let watcher = notify::recommended_watcher(move |event| {
            let _ = sender.send(Signal::Event(event));
        });
        if let Err(error) = &watcher {
            log::warn!(target: "shark", "polling for changes, which cannot be watched: {error}");
        }
        Self {
            watcher: watcher.ok(),
            must_retry: false,
            alarm: None,
            signals,
            files: BTreeMap::new(),
            trails: BTreeSet::new(),
            folders: BTreeSet::new(),
            listed: BTreeSet::new(),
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
        let mut burst: Option<Burst> = None;
        let mut next_poll = Instant::now() + POLL;
        loop {
            let deadline = match burst {
                None => self.alarm.unwrap_or(next_poll).min(next_poll),
                Some(burst) if !open_for_writing.is_empty() => burst.first + PATIENCE,
                Some(burst) => (burst.last + QUIET).min(burst.first + PATIENCE),
            };
            let is_relevant = match self.receive_before(deadline) {
                Ok(Signal::Stop) | Err(RecvTimeoutError::Disconnected) => return Wake::Stop,
                Ok(Signal::Asked(asker)) => {
                    wake = Wake::Asked(asker);
                    break;
                }
                Ok(Signal::Event(Ok(event))) => self.note(&event, &mut open_for_writing),
                Ok(Signal::Event(Err(_)) | Signal::Changed) => true,
                Err(RecvTimeoutError::Timeout) if let Some(burst) = burst => {
                    if burst.first.elapsed() >= PATIENCE || !self.has_writer() {
                        break;
                    }
                    true
                }
                Err(RecvTimeoutError::Timeout) => {
                    next_poll = Instant::now() + POLL;
                    self.poll()
                }
            };
            if is_relevant {
                let now = Instant::now();
                let first = burst.map_or(now, |burst| burst.first);
                burst = Some(Burst { first, last: now });
            }
        }
        for (file, known) in &mut self.files {
            *known = stamp(file);
        }
        self.watch_folders();
        wake
    }

    /// After the deadline no signal is taken, so that a flood of events cannot put a load off.
    fn receive_before(&self, deadline: Instant) -> Result<Signal, RecvTimeoutError> {
        match deadline.checked_duration_since(Instant::now()) {
            Some(wait) => self.signals.recv_timeout(wait),
            None => Err(RecvTimeoutError::Timeout),
        }
    }

    /// Says whether a load is due although no event has come.
    fn poll(&mut self) -> bool {
        if self.alarm.is_some_and(|alarm| alarm <= Instant::now()) {
            self.alarm = None;
            return true;
        }
        self.must_retry || self.files.iter().any(|(file, known)| stamp(file) != *known)
    }

    fn has_writer(&self) -> bool {
        if !cfg!(windows) {
            return false;
        }
        let mut files: Vec<_> = self.files.keys().cloned().collect();
        for folder in &self.listed {
            let Ok(entries) = folder.read_dir() else {
                continue;
            };
            for entry in entries.flatten() {
                if !is_leftover(&entry.path()) {
                    files.push(entry.path());
                }
            }
        }
        files.iter().any(|file| is_being_written(file))
    }

    fn is_watched(&self, path: &Path) -> bool {
        let is_listed = path
            .parent()
            .is_some_and(|folder| self.listed.contains(folder));
        if is_listed && !is_leftover(path) {
            return true;
        }
        self.trails.iter().any(|entry| entry.starts_with(path))
    }

    /// Says whether `event` is about one of the files, and tracks which of them are being written.
    fn note(&self, event: &Event, open_for_writing: &mut BTreeSet<PathBuf>) -> bool {
        let paths: Vec<_> = event
            .paths
            .iter()
            .filter(|path| self.is_watched(path))
            .collect();
        match event.kind {
            EventKind::Modify(ModifyKind::Data(_)) if REPORTS_CLOSE => {
                for &path in &paths {
                    open_for_writing.insert(path.clone());
                }
            }
            EventKind::Access(AccessKind::Close(AccessMode::Write))
            | EventKind::Remove(_)
            | EventKind::Modify(ModifyKind::Name(_)) => {
                for &path in &paths {
                    open_for_writing.remove(path);
                }
            }
            // Our own reading is among these.
            EventKind::Access(_) => return false,
            _ => {}
        }
        !paths.is_empty() || event.need_rescan()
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
