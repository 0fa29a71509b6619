//! Tells a path, while serde reads it, which folder its file is in.
//!
//! serde has no way to pass that down, and under `flatten` or an untagged enum it reads from a buffer of
//! its own. A borrowed string keeps its address through all that, so the address is what is looked up.

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::{Node, Span};
use crate::model::sort::sort_by;

thread_local! {
    static LENT: RefCell<Option<Folders>> = const { RefCell::new(None) };
}

#[derive(Default)]
pub struct Folders {
    /// The address of each string, with its source.
    strings: Vec<(usize, u32)>,
    by_source: HashMap<u32, PathBuf>,
}

/// Puts back what was lent before, on a panic too.
struct Restore(Option<Folders>);

impl Drop for Restore {
    fn drop(&mut self) {
        LENT.set(self.0.take());
    }
}

impl Folders {
    pub fn note<'f>(&mut self, node: &Node<'_>, folder_of: &impl Fn(Span) -> Option<&'f Path>) {
        let keys = node.entries().iter().map(|entry| (&*entry.key, entry.span));
        for (text, span) in keys.chain(node.as_str().map(|text| (text, node.span))) {
            let Some(folder) = folder_of(span) else { continue };
            // The working directory may change later.
            let absolute = || std::path::absolute(folder.join(".")).unwrap_or_else(|_| folder.to_owned());
            self.by_source.entry(span.source).or_insert_with(absolute);
            self.strings.push((text.as_ptr().addr(), span.source));
        }
        let parts = node.items().iter().chain(node.entries().iter().map(|entry| &entry.node));
        parts.for_each(|part| self.note(part, folder_of));
    }

    pub fn lend<R>(mut self, read: impl FnOnce() -> R) -> R {
        sort_by(&mut self.strings, Ord::cmp);
        let _restore = Restore(LENT.replace(Some(self)));
        read()
    }

    /// The folder of the file that `text` is in, if a load is under way and has it from one.
    pub fn of(text: &str) -> Option<PathBuf> {
        LENT.with_borrow(|folders| {
            let Self { strings, by_source } = folders.as_ref()?;
            let position = strings.binary_search_by_key(&text.as_ptr().addr(), |&(address, _)| address).ok()?;
            by_source.get(&strings[position].1).cloned()
        })
    }
}
