//! A TOML parser's own tree, read in place: no positions, no copy and no explanations.
//!
//! It serves only good files. Whatever is out of the ordinary gives `None`, and the caller starts
//! again on the path that can explain it.

mod de;
#[cfg_attr(feature = "fast-parse", path = "spanner.rs")]
#[cfg_attr(not(feature = "fast-parse"), path = "toml.rs")]
mod parser;

use parser::Item;
use toml_datetime::Datetime;

#[cfg(feature = "fast-parse")]
use crate::model::tree::{Entry, Node, Span, Value};
use crate::model::tree::{MAX_DEPTH, Number};

/// One level of a parser's tree.
enum View<'a, Entries> {
    Bool(bool),
    Number(Number),
    Text(&'a str),
    Datetime(Datetime),
    List(&'a [Item<'a>]),
    Table(Entries),
}

/// A value in a parser's tree.
#[derive(Clone, Copy)]
pub struct Bare<'a> {
    item: &'a Item<'a>,
    depth: usize,
}

/// Parses `text`, and gives its root to `read`.
pub fn parse<R>(text: &str, read: impl FnOnce(Bare<'_>) -> Option<R>) -> Option<R> {
    if text.starts_with('\u{feff}') { None } else { parser::parse(text, |item| read(Bare { item, depth: 0 })) }
}

impl<'a> Bare<'a> {
    #[inline]
    fn view(self) -> Option<View<'a, impl ExactSizeIterator<Item = (&'a str, &'a Item<'a>)>>> {
        parser::view(self.item).filter(|view| match view {
            // Such a string may have line ends to be made plain, or be a Windows path to be warned of.
            View::Text(text) => !text.contains('\r') && !crate::read::parse::is_mangled_windows_path(text),
            _ => self.depth < MAX_DEPTH,
        })
    }

    #[inline]
    fn inner(self, item: &'a Item<'a>) -> Self {
        Self { item, depth: self.depth + 1 }
    }

    /// A copy that a schema can be walked over.
    #[cfg(feature = "fast-parse")]
    pub fn to_node(self) -> Option<Node<'a>> {
        let value = match self.view()? {
            View::Bool(value) => Value::Bool(value),
            View::Number(number) => Value::Number(number),
            View::Text(text) => Value::Text(text.into()),
            View::Datetime(value) => Value::Datetime(value),
            View::List(items) => Value::List(collect(items.iter().map(|item| self.inner(item).to_node()))?),
            View::Table(entries) => Value::Table(collect(
                entries.map(|(key, item)| Some(Entry::new(key, Span::NONE, self.inner(item).to_node()?))),
            )?),
        };
        Some(value.into())
    }
}

/// Collecting into an `Option` would forget the length, and grow the list step by step.
#[cfg(feature = "fast-parse")]
fn collect<T>(items: impl ExactSizeIterator<Item = Option<T>>) -> Option<Vec<T>> {
    let mut all = Vec::with_capacity(items.len());
    for item in items {
        all.push(item?);
    }
    Some(all)
}
