//! A text that something else keeps current, such as an entry of a key-value store.

use std::sync::{Mutex, PoisonError};

use crate::model::error::{Location, Problem, ProblemKind};
use crate::read::sources::{Format, Source, read_stream};

/// Returns `false` when it wants to hear no more.
type Listener = Box<dyn Fn() -> bool + Send>;

pub struct Feed {
    pub name: String,
    format: Format,
    /// `None` while the document does not exist.
    state: Mutex<(Option<Vec<u8>>, Vec<Listener>)>,
}

impl Feed {
    pub fn new(name: String, format: Format, content: Option<Vec<u8>>) -> Self {
        Self { name, format, state: Mutex::new((content, Vec::new())) }
    }

    pub fn set(&self, new: Option<Vec<u8>>) {
        let (content, listeners) = &mut *self.state.lock().unwrap_or_else(PoisonError::into_inner);
        if *content != new {
            *content = new;
            listeners.retain(|listener| listener());
        }
    }

    pub fn listen(&self, listener: Listener) {
        self.state.lock().unwrap_or_else(PoisonError::into_inner).1.push(listener);
    }

    pub fn read(&self, max_size: usize) -> Result<Source<'static>, Problem> {
        let (content, _) = &*self.state.lock().unwrap_or_else(PoisonError::into_inner);
        let absent =
            || Problem::new(ProblemKind::Io, "the entry does not exist").with_location(Location::new(&self.name, None));
        let bytes = content.as_deref().ok_or_else(absent)?;
        Source::from_bytes(self.name.clone(), read_stream(&self.name, bytes, bytes.len(), max_size)?, self.format)
    }
}
