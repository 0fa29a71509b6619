//! Tells a path, while serde reads it, which folder its file is in.
//!
//! serde has no way to pass that down, and a string may be copied on its way to the path: by
//! `flatten`, by an untagged enum, or by the user's own code. So each string that is handed out is
//! noted, and a path looks for its text among those of the value that is being read.

use std::cell::{Cell, RefCell};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::path::{Path, PathBuf};

use super::{Span, Value};

thread_local! {
    /// `None` while no load has lent its folders.
    static SCOPE: Cell<Option<Scope>> = const { Cell::new(None) };
    static LENT: RefCell<Folders> = const {
        RefCell::new(Folders { by_source: Vec::new(), strings: Vec::new() })
    };
}

#[derive(Default)]
pub struct Folders {
    by_source: Vec<Option<PathBuf>>,
    strings: Vec<Handed>,
}

/// A string that has been handed to serde.
struct Handed {
    address: usize,
    hash: u64,
    source: u32,
}

/// The value that serde is reading.
#[derive(Clone, Copy)]
pub struct Scope {
    first_string: usize,
    is_one_string: bool,
}

/// Puts back what was lent before, on a panic too.
pub struct Lent(Option<Scope>, Folders);

impl Drop for Lent {
    fn drop(&mut self) {
        SCOPE.set(self.0);
        LENT.set(std::mem::take(&mut self.1));
    }
}

/// Two files in different folders have the text, and serde has copied both.
pub struct Ambiguous;

fn hash(text: &str) -> u64 {
    BuildHasherDefault::<DefaultHasher>::new().hash_one(text)
}

impl Folders {
    /// Makes the folder of each source known, until the result is dropped.
    pub fn lend<'f>(folders: impl Iterator<Item = Option<&'f Path>>) -> Lent {
        // The folders are made absolute now, because the working directory may change later.
        let absolute = |folder: &Path| {
            std::path::absolute(folder.join(".")).unwrap_or_else(|_| folder.to_owned())
        };
        let by_source: Vec<_> = folders.map(|folder| folder.map(absolute)).collect();
        let has_any = by_source.iter().any(Option::is_some);
        let scope = if has_any {
            Some(Scope {
                first_string: 0,
                is_one_string: false,
            })
        } else {
            None
        };
        let outer_scope = SCOPE.replace(scope);
        let outer_folders = LENT.replace(Self {
            by_source,
            strings: Vec::new(),
        });
        Lent(outer_scope, outer_folders)
    }

    /// Notes that serde starts on a value. Pass the result to [`leave`](Self::leave) afterwards.
    #[inline]
    pub(super) fn enter_value(value: &Value<'_>) -> Option<Scope> {
        let is_one_string = matches!(value, Value::Text(_));
        Self::enter(is_one_string)
    }

    /// The same for a key.
    #[inline]
    pub(super) fn enter_key() -> Option<Scope> {
        let is_one_string = true;
        Self::enter(is_one_string)
    }

    #[inline]
    fn enter(is_one_string: bool) -> Option<Scope> {
        let outer = SCOPE.get()?;
        SCOPE.set(Some(Scope {
            first_string: LENT.with_borrow(|lent| lent.strings.len()),
            is_one_string,
        }));
        Some(outer)
    }

    #[inline]
    pub(super) fn leave(outer: Option<Scope>) {
        if outer.is_some() {
            SCOPE.set(outer);
        }
    }

    #[inline]
    pub(super) fn hand_out(text: &str, span: Span) {
        if SCOPE.get().is_some() {
            let handed = Handed {
                address: text.as_ptr().addr(),
                hash: hash(text),
                source: span.source,
            };
            LENT.with_borrow_mut(|lent| lent.strings.push(handed));
        }
    }

    /// The folder of the file that has `text` in the value that is being read.
    pub fn of_read(text: &str) -> Result<Option<PathBuf>, Ambiguous> {
        let Some(scope) = SCOPE.get() else {
            return Ok(None);
        };
        LENT.with_borrow(|lent| {
            let hash = hash(text);
            let alike = lent.strings[scope.first_string..]
                .iter()
                .rev()
                .filter(|handed| handed.hash == hash);
            if let Some(itself) = alike
                .clone()
                .find(|handed| handed.address == text.as_ptr().addr())
            {
                return Ok(lent.folder(itself).cloned());
            }
            let mut folders = alike.map(|handed| lent.folder(handed));
            let Some(first) = folders.next() else {
                return Ok(None);
            };
            if folders.all(|other| other == first) {
                Ok(first.cloned())
            } else {
                Err(Ambiguous)
            }
        })
    }

    /// Like [`of_read`](Self::of_read), but where two layers have the text, the later one wins.
    pub fn of_last_read(text: &str) -> Option<PathBuf> {
        let scope = SCOPE.get()?;
        let hash = hash(text);
        LENT.with_borrow(|lent| {
            let alike = lent.strings[scope.first_string..]
                .iter()
                .filter(|handed| handed.hash == hash);
            let latest = alike.max_by_key(|handed| handed.source)?;
            lent.folder(latest).cloned()
        })
    }

    /// Like [`of_read`](Self::of_read), for a text that Rust code supplies. Such a text may be a
    /// default that only looks like a string of the file, so it gets a folder only if it surely
    /// came from there.
    pub fn of_given(text: &str) -> Option<PathBuf> {
        let scope = SCOPE.get()?;
        let is_handed = |handed: &Handed| handed.address == text.as_ptr().addr();
        let is_certain = scope.is_one_string
            || LENT.with_borrow(|lent| lent.strings[scope.first_string..].iter().any(is_handed));
        if !is_certain {
            return None;
        }
        Self::of_read(text).ok().flatten()
    }

    fn folder(&self, handed: &Handed) -> Option<&PathBuf> {
        self.by_source.get(handed.source as usize)?.as_ref()
    }
}
