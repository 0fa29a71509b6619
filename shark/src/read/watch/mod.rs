//! Keeps a config current while its files change.
//!
//! It needs the feature `watch`.
//!
//! ```no_run
//! # #[derive(shark::Serialize, shark::Deserialize, shark::SharkConfig)]
//! # struct Server { port: u16 }
//! let config = shark::Loader::<Server>::new().file("app.toml").watch(|reload| match reload {
//!     Ok(change) => println!("changed: {:?}", change.paths().collect::<Vec<_>>()),
//!     Err(error) => eprintln!("keeping the last good config:\n{error}"),
//! })?;
//! println!("{}", config.current().port);
//! # Ok::<(), shark::Error>(())
//! ```

#![warn(missing_docs)]

mod files;
mod reloader;
mod snapshot;
mod trail;

use std::fmt;
use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, PoisonError, RwLock};
use std::thread::ThreadId;

use files::{FileWatcher, Signal, Wake};
use reloader::Reloader;

use crate::model::describe::{Loadable, declared_schema_of};
use crate::model::error::{Problem, ProblemKind, Result};
use crate::read::sources::{Input, Supply};
use crate::read::{Loader, Plan};

/// A handle to the last good config. Clones are cheap, and watching ends with the last of them.
pub struct Watched<T> {
    current: Arc<RwLock<Arc<T>>>,
    has_secrets: bool,
    watcher: Arc<Watcher>,
}

/// A reload that changed something.
#[derive(Clone)]
pub struct Change<T> {
    config: Arc<T>,
    paths: Vec<String>,
}

/// The watching thread, which stops when this is dropped.
struct Watcher {
    signals: Sender<Signal>,
    thread: ThreadId,
}

impl Drop for Watcher {
    fn drop(&mut self) {
        let _ = self.signals.send(Signal::Stop);
    }
}

impl<T: Loadable + Send + Sync> Loader<T> {
    /// Loads the config, and loads it again whenever one of its files changes.
    ///
    /// It needs the feature `watch`.
    ///
    /// A good edit is swapped in and then passed to `on_reload`. A bad one keeps the last good
    /// config, and its error is passed instead. `on_reload` runs on the watching thread.
    pub fn watch(
        self,
        mut on_reload: impl FnMut(Result<Change<T>>) + Send + 'static,
    ) -> Result<Watched<T>> {
        self.plan.run_command();
        let cannot_watch = |why: &dyn fmt::Display| {
            Problem::new(ProblemKind::Io, format!("cannot watch for changes: {why}"))
        };
        let (sender, signals) = channel();
        let mut files = FileWatcher::new(sender.clone(), signals);
        for feed in self.plan.all_inputs().filter_map(Input::feed) {
            let sender = sender.clone();
            feed.listen(Box::new(move || sender.send(Signal::Changed).is_ok()));
        }
        let mut plan = self.plan;
        fix_paths(&mut plan);
        let mut reloader = Reloader::start(plan, &mut files)?;
        let current = reloader.current();
        let schema = declared_schema_of::<T>();
        let watch = move || {
            loop {
                let asker = match files.wait_for_change() {
                    Wake::Changed => None,
                    Wake::Asked(asker) => Some(asker),
                    Wake::Stop => return,
                };
                let (verdict, news) = reloader.reload(&mut files);
                if let Some(news) = news {
                    on_reload(news);
                }
                if let Some(asker) = asker {
                    let _ = asker.send(verdict);
                }
            }
        };
        let thread = std::thread::Builder::new()
            .name("shark-watch".to_owned())
            .spawn(watch)
            .map_err(|error| cannot_watch(&error))?;
        Ok(Watched {
            current,
            has_secrets: schema.may_hold_secret(schema.root()),
            watcher: Arc::new(Watcher {
                signals: sender,
                thread: thread.thread().id(),
            }),
        })
    }
}

/// Makes each path mean what it means now, wherever the program goes later.
fn fix_paths(plan: &mut Plan<'_>) {
    let Ok(folder) = std::env::current_dir() else {
        return;
    };
    for input in plan
        .inputs
        .iter_mut()
        .chain(&mut plan.flag_inputs)
        .chain(&mut plan.top_inputs)
    {
        if let (Supply::File(path) | Supply::Folder(path), false) =
            (&mut input.supply, input.searches_parents)
        {
            *path = folder.join(&path);
        }
    }
    for path in plan
        .secret_folders
        .iter_mut()
        .chain(plan.env_files.iter_mut().map(|file| &mut file.path))
    {
        *path = folder.join(&path);
    }
    plan.working_folder = Some(folder);
}

impl<T> Watched<T> {
    /// Loads now, as after a change, and waits for `on_reload` if there is news. An error means that the last good config stays.
    ///
    /// Use it on a signal, or when the source of a [`Layer::from_fn`](crate::Layer::from_fn) has changed.
    ///
    /// ```
    /// # #[derive(Debug, shark::Deserialize, shark::SharkConfig)]
    /// # struct Server { port: u16 }
    /// # let temporary = tempfile::tempdir()?;
    /// # let folder = temporary.path();
    /// let path = folder.join("app.toml");
    /// std::fs::write(&path, "port = 80")?;
    /// let config = shark::Loader::<Server>::new().file(&path).watch(|_| {})?;
    ///
    /// std::fs::write(&path, "port = 8080")?;
    /// config.reload()?;
    /// assert_eq!(config.current().port, 8080);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn reload(&self) -> Result<()> {
        let refusal = |why: &str| Problem::new(ProblemKind::Io, format!("cannot reload: {why}"));
        if std::thread::current().id() == self.watcher.thread {
            return Err(refusal("this call is inside a reload").into());
        }
        let (asker, verdict) = channel();
        let _ = self.watcher.signals.send(Signal::Asked(asker));
        verdict
            .recv()
            .map_err(|_| refusal("watching has ended with a panic"))?
    }

    /// The config as it is now. Hold it for one unit of work, so that the work sees one version.
    pub fn current(&self) -> Arc<T> {
        Arc::clone(&self.current.read().unwrap_or_else(PoisonError::into_inner))
    }
}

impl<T> Change<T> {
    /// The new config.
    pub fn config(&self) -> &Arc<T> {
        &self.config
    }

    /// The paths whose values changed, appeared or went, sorted.
    pub fn paths(&self) -> impl ExactSizeIterator<Item = &str> {
        self.paths.iter().map(String::as_str)
    }
}

impl<T> Clone for Watched<T> {
    fn clone(&self) -> Self {
        Self {
            current: Arc::clone(&self.current),
            has_secrets: self.has_secrets,
            watcher: Arc::clone(&self.watcher),
        }
    }
}

/// Leaves out a config that may hold a secret, which its own `Debug` could print.
impl<T: fmt::Debug> fmt::Debug for Watched<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_tuple("Watched");
        if self.has_secrets {
            fields.finish_non_exhaustive()
        } else {
            fields.field(&self.current()).finish()
        }
    }
}

/// Names the paths, and shows no value.
impl<T> fmt::Debug for Change<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Change")
            .field("paths", &self.paths)
            .finish_non_exhaustive()
    }
}
