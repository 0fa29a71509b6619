//! Tells a path, while serde reads it, which folder its file is in.
//!
//! serde has no way to pass that down, and under `flatten` or an untagged enum it reads from a buffer of
//! its own. A borrowed string keeps its address through all that, so the address is what is looked up.

use std::cell::RefCell;
use std::path::{Path, PathBuf};

use super::{Node, Span};

thread_local! {
    static LENT: RefCell<Option<Folders>> = const { RefCell::new(None) };
}

#[derive(Default)]
pub struct Folders {
    /// The address of each string, with its source.
    strings: Vec<(usize, u32)>,
    by_source: Vec<(u32, PathBuf)>,
}

/// Puts back what was lent before, on a panic too.
pub struct Lent(Option<Folders>);

impl Drop for Lent {
    fn drop(&mut self) {
        LENT.set(self.0.take());
    }
}

impl Folders {
    fn note<'f>(&mut self, node: &Node<'_>, folder_of: &dyn Fn(Span) -> Option<&'f Path>) {
        let keys = node.entries().iter().map(|entry| (&*entry.key, entry.span));
        for (text, span) in keys.chain(node.as_str().map(|text| (text, node.span))) {
            let Some(folder) = folder_of(span) else { continue };
            // The working directory may change later.
            if self.by_source.iter().all(|(source, _)| *source != span.source) {
                self.by_source
                    .push((span.source, std::path::absolute(folder.join(".")).unwrap_or_else(|_| folder.to_owned())));
            }
            self.strings.push((text.as_ptr().addr(), span.source));
        }
        let parts = node.items().iter().chain(node.entries().iter().map(|entry| &entry.node));
        parts.for_each(|part| self.note(part, folder_of));
    }

    /// Makes the folder of each string in `root` known to [`of`](Self::of), until the result is dropped.
    pub fn lend<'f>(root: &Node<'_>, folder_of: &dyn Fn(Span) -> Option<&'f Path>) -> Lent {
        let mut folders = Self::default();
        folders.note(root, folder_of);
        folders.strings.sort();
        Lent(LENT.replace(Some(folders)))
    }

    /// The folder of the file that `text` is in, if a load is under way and has it from one.
    pub fn of(text: &str) -> Option<PathBuf> {
        LENT.with_borrow(|folders| {
            let Self { strings, by_source } = folders.as_ref()?;
            let position = strings.binary_search_by_key(&text.as_ptr().addr(), |&(address, _)| address).ok()?;
            by_source.iter().find(|(source, _)| *source == strings[position].1).map(|(_, folder)| folder.clone())
        })
    }
}
