//! The system's error behind a problem, in a form that can be cloned and compared.

use std::io;
use std::panic::AssertUnwindSafe;

/// Holds only a code or a kind. Such an error has no inner state, so it is safe across a panic.
pub struct IoSource(AssertUnwindSafe<io::Error>);

impl IoSource {
    pub fn of(error: &io::Error) -> Self {
        let copy = match error.raw_os_error() {
            Some(code) => io::Error::from_raw_os_error(code),
            None => error.kind().into(),
        };
        Self(AssertUnwindSafe(copy))
    }

    pub fn error(&self) -> &io::Error {
        &self.0
    }
}

impl Clone for IoSource {
    fn clone(&self) -> Self {
        Self::of(self.error())
    }
}

impl PartialEq for IoSource {
    fn eq(&self, other: &Self) -> bool {
        self.error().kind() == other.error().kind()
    }
}

impl Eq for IoSource {}
