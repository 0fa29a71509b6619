//! A text that something else keeps current, such as an entry of a key-value store.

use std::sync::{Mutex, PoisonError};

use crate::model::error::{Location, Problem, ProblemKind};
use crate::read::sources::{Format, Source, read_stream};

/// Returns `false` when it wants to hear no more.
type Listener = Box<dyn Fn() -> bool + Send>;

/// Is given each text that has been part of a good config.
pub type Keeper = Box<dyn FnMut(&str) + Send>;

pub struct Feed {
    pub name: String,
    format: Format,
    /// `None` while the document does not exist.
    state: Mutex<(Option<Vec<u8>>, Vec<Listener>)>,
    keeper: Mutex<Option<Keeper>>,
}

impl Feed {
    pub fn new(name: String, format: Format, content: Option<Vec<u8>>, keeper: Option<Keeper>) -> Self {
        Self { name, format, state: Mutex::new((content, Vec::new())), keeper: Mutex::new(keeper) }
    }

    pub fn set(&self, new: Option<Vec<u8>>) {
        let (content, listeners) = &mut *self.state.lock().unwrap_or_else(PoisonError::into_inner);
        if *content != new {
            *content = new;
            listeners.retain(|listener| listener());
        }
    }

    pub fn keep(&self, text: &str) {
        self.keeper.lock().unwrap_or_else(PoisonError::into_inner).iter_mut().for_each(|keep| keep(text));
    }

    pub fn listen(&self, listener: Listener) {
        self.state.lock().unwrap_or_else(PoisonError::into_inner).1.push(listener);
    }

    pub fn read(&self, max_size: usize) -> Result<Source<'static>, Problem> {
        let (content, _) = &*self.state.lock().unwrap_or_else(PoisonError::into_inner);
        let absent =
            || Problem::new(ProblemKind::Io, "the entry does not exist").with_location(Location::new(&self.name, None));
        let bytes = content.as_deref().ok_or_else(absent)?;
        Source::from_bytes(self.name.clone(), read_stream(&self.name, bytes, bytes.len(), max_size)?, Some(self.format))
    }
}
