//! A text that something else keeps current, such as an entry of a key-value store.

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::model::error::{Location, Problem, ProblemKind};
use crate::read::sources::{Format, Source, read_stream};

/// Returns `false` when it wants to hear no more.
type Listener = Box<dyn Fn() -> bool + Send>;

/// Is given each text that has been part of a good config.
pub type Keeper = Box<dyn FnMut(&str) + Send>;

pub struct Feed {
    pub name: String,
    format: Format,
    state: Mutex<State>,
    keeper: Mutex<Option<Keeper>>,
}

#[derive(Default)]
struct State {
    /// `None` while the document does not exist.
    content: Option<Vec<u8>>,
    listeners: Vec<Listener>,
    /// The copy only serves to start the program, so it is dropped once the feed itself has loaded.
    copy: Option<LastGood>,
}

/// What an earlier run of the program has kept.
#[derive(Clone)]
pub struct LastGood {
    pub path: PathBuf,
    pub content: Vec<u8>,
}

impl Feed {
    pub fn new(name: String, format: Format, content: Option<Vec<u8>>) -> Self {
        Self {
            name,
            format,
            state: Mutex::new(State {
                content,
                ..State::default()
            }),
            keeper: Mutex::new(None),
        }
    }

    pub fn with_keeper(self, keeper: Keeper, copy: Option<LastGood>) -> Self {
        self.state().copy = copy;
        Self {
            keeper: Mutex::new(Some(keeper)),
            ..self
        }
    }

    /// A feed of the same name that always has `content`.
    pub fn with_content(&self, content: Vec<u8>) -> Self {
        Self::new(self.name.clone(), self.format, Some(content))
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn copy(&self) -> Option<LastGood> {
        self.state().copy.clone()
    }

    pub fn set(&self, content: Option<Vec<u8>>) {
        let mut state = self.state();
        if state.content != content {
            state.content = content;
            state.listeners.retain(|listener| listener());
        }
    }

    pub fn keep(&self, text: &str) {
        self.state().copy = None;
        if let Some(keeper) = &mut *self.keeper.lock().unwrap_or_else(PoisonError::into_inner) {
            keeper(text);
        }
    }

    pub fn listen(&self, listener: Listener) {
        self.state().listeners.push(listener);
    }

    pub fn read(&self, max_size: usize) -> Result<Source<'static>, Problem> {
        let state = self.state();
        let Some(bytes) = state.content.as_deref() else {
            let problem = Problem::new(ProblemKind::Io, "the entry does not exist");
            return Err(problem.with_location(Location::new(&self.name, None)));
        };
        let bytes = read_stream(&self.name, bytes, bytes.len(), max_size)?;
        Source::from_bytes(self.name.clone(), bytes, Some(self.format))
    }
}
