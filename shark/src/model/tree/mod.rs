//! The one tree that every input is parsed into and every output is written from.
//!
//! Unlike `toml::Value` it keeps order, positions and the source of each value, and holds every
//! Rust number exactly (`number.rs`). A [`Node`] comes from a parser, or from a Rust value through
//! `ser.rs`, and `parts.rs` walks it. It goes out as one line of TOML through `inline.rs`, or as a
//! Rust value through `de.rs`, whose error is in `de_error.rs`. serde passes no context along, so
//! three files keep some for each thread: `sightings.rs` notes what serde asked of each node,
//! `folders.rs` knows the folder of each string's file, and `read_back.rs` says whether a tree that
//! is being made will be read again.

mod de;
mod de_error;
mod folders;
mod inline;
mod number;
mod parts;
mod read_back;
mod ser;
mod sightings;

use std::borrow::Cow;
use std::ops::Range;

#[cfg(feature = "fast-parse")]
pub use de::Key;
pub use de_error::DeError;
pub use folders::{Ambiguous, Folders, Lent};
pub use inline::{is_plain_text, write_key, write_short_float, write_string, write_value};
pub use number::Number;
pub use parts::StepRef;
pub use read_back::{must_read_back, reading_back};
pub use ser::{NodeSerializer, SerError, to_node};
pub use sightings::{Call, Detail, Sight, Sightings, base_name, is_buffer, is_derived};
use toml_datetime::Datetime;

/// How deeply tables and lists may nest. Every walk over a document recurses, and relies on this.
pub const MAX_DEPTH: usize = 64;

/// A range of bytes in one source. Spans sort in reading order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub source: u32,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// The span of a value that no source supplied.
    pub const NONE: Self = Self {
        source: u32::MAX,
        start: 0,
        end: 0,
    };

    #[inline]
    pub fn new(source: u32, range: Range<usize>) -> Self {
        let narrow = |offset| u32::try_from(offset).unwrap_or(u32::MAX);
        Self {
            source,
            start: narrow(range.start),
            end: narrow(range.end),
        }
    }

    #[inline]
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// The span of a source that is one secret, whatever its key's type says.
    pub fn secret(source: u32) -> Self {
        Self {
            source,
            start: 0,
            end: u32::MAX,
        }
    }

    #[inline]
    pub fn is_secret(self) -> bool {
        self.end == u32::MAX
    }

    pub fn or(self, fallback: Self) -> Self {
        if self == Self::NONE { fallback } else { self }
    }
}

// `Node`, `Value` and `Entry` have no `Debug`, because they hold secrets in the clear.
#[derive(Clone)]
pub struct Node<'a> {
    pub value: Value<'a>,
    pub span: Span,
}

#[derive(Clone)]
pub enum Value<'a> {
    Null,
    Bool(bool),
    Number(Number),
    Text(Cow<'a, str>),
    Datetime(Datetime),
    List(Vec<Node<'a>>),
    Table(Vec<Entry<'a>>),
    /// A value that is not known: it did not parse, or cannot be written. A gap under an empty key
    /// means that the key is not known either.
    Gap,
}

#[derive(Clone)]
pub struct Entry<'a> {
    pub key: Cow<'a, str>,
    /// Where the key is.
    pub span: Span,
    /// What the source says, where that is an alias of `key`.
    pub alias: Option<Box<str>>,
    /// The key stands for a number or a boolean. serde cannot ask for one under `flatten`.
    pub typed_key: bool,
    /// A YAML key with nothing under it. Its value is null, and it unsets nothing.
    pub is_blank: bool,
    pub mark: Mark,
    pub node: Node<'a>,
}

/// How an entry came to be, where that matters to the merge.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mark {
    Plain,
    /// The entry exists only to lead to the one value that an override sets.
    OnTheWay,
    /// Its key is a YAML tag, as in `!Variant`.
    Tag,
    /// Its value has a YAML anchor.
    Anchored,
}

impl<'a> Entry<'a> {
    #[inline]
    pub fn new(key: impl Into<Cow<'a, str>>, span: Span, node: Node<'a>) -> Self {
        Self {
            key: key.into(),
            span,
            alias: None,
            typed_key: false,
            is_blank: false,
            mark: Mark::Plain,
            node,
        }
    }

    /// The key as the source spells it.
    pub fn spelling(&self) -> &str {
        self.alias.as_deref().unwrap_or(&self.key)
    }
}

impl<'a> From<Value<'a>> for Node<'a> {
    fn from(value: Value<'a>) -> Self {
        Self {
            value,
            span: Span::NONE,
        }
    }
}

impl<'a> Node<'a> {
    pub const GAP: Self = Self {
        value: Value::Gap,
        span: Span::NONE,
    };

    pub fn text(text: impl Into<Cow<'a, str>>, span: Span) -> Self {
        Self {
            value: Value::Text(text.into()),
            span,
        }
    }

    pub fn empty_table(span: Span) -> Self {
        Self {
            value: Value::Table(Vec::new()),
            span,
        }
    }

    pub fn as_str(&self) -> Option<&str> {
        match &self.value {
            Value::Text(text) => Some(text),
            _ => None,
        }
    }

    #[inline]
    pub fn is_null(&self) -> bool {
        matches!(self.value, Value::Null)
    }

    pub fn is_gap(&self) -> bool {
        matches!(self.value, Value::Gap)
    }

    pub fn has_gap(&self) -> bool {
        self.any(&Self::is_gap)
    }

    /// Removes the keys whose values are not known, and says whether what is left can stand for the
    /// value.
    pub fn drop_gaps(&mut self) -> bool {
        match &mut self.value {
            Value::Gap => false,
            Value::List(items) => items.iter_mut().all(Self::drop_gaps),
            Value::Table(entries) => {
                let is_key_unknown =
                    |entry: &Entry<'_>| entry.key.is_empty() && entry.node.is_gap();
                if entries.iter().any(is_key_unknown) {
                    return false;
                }
                entries.retain_mut(|entry| entry.node.drop_gaps());
                true
            }
            _ => true,
        }
    }

    /// Whether this is a table or a list.
    pub fn has_parts(&self) -> bool {
        matches!(self.value, Value::Table(_) | Value::List(_))
    }

    pub fn is_table(&self) -> bool {
        matches!(self.value, Value::Table(_))
    }

    /// Whether this is a list that TOML can write as `[[tables]]`.
    pub fn is_table_list(&self) -> bool {
        !self.items().is_empty() && self.items().iter().all(Self::is_table)
    }

    /// The entries of a table; nothing for any other value.
    #[inline]
    pub fn entries(&self) -> &[Entry<'a>] {
        match &self.value {
            Value::Table(entries) => entries,
            _ => &[],
        }
    }

    /// The items of a list; nothing for any other value.
    pub fn items(&self) -> &[Node<'a>] {
        match &self.value {
            Value::List(items) => items,
            _ => &[],
        }
    }

    pub fn entry(&self, key: &str) -> Option<&Entry<'a>> {
        self.entries().iter().find(|entry| entry.key == key)
    }

    /// A copy that borrows nothing, with every span replaced by `span`.
    pub fn detached(&self, span: Span) -> Node<'static> {
        self.copy(&|_| span)
    }

    pub fn into_owned(self) -> Node<'static> {
        self.copy(&|span| span)
    }

    /// A copy that borrows nothing, with each span passed through `place`.
    fn copy(&self, place: &dyn Fn(Span) -> Span) -> Node<'static> {
        let value = match &self.value {
            Value::Null => Value::Null,
            Value::Gap => Value::Gap,
            Value::Bool(value) => Value::Bool(*value),
            Value::Number(value) => Value::Number(*value),
            Value::Datetime(value) => Value::Datetime(*value),
            Value::Text(text) => Value::Text(text.to_string().into()),
            Value::List(items) => Value::List(items.iter().map(|item| item.copy(place)).collect()),
            Value::Table(entries) => {
                let copy = |entry: &Entry<'_>| Entry {
                    is_blank: entry.is_blank,
                    mark: entry.mark,
                    ..Entry::new(
                        entry.key.to_string(),
                        place(entry.span),
                        entry.node.copy(place),
                    )
                };
                Value::Table(entries.iter().map(copy).collect())
            }
        };
        Node {
            value,
            span: place(self.span),
        }
    }

    /// Whether two trees hold the same. Order does not count, since a set or a map may have none.
    pub fn is_same_as(&self, other: &Node<'_>) -> bool {
        self.digest() == other.digest()
    }

    /// A text that is equal for trees that hold the same, in any order.
    fn digest(&self) -> String {
        let mut parts = Vec::new();
        for (step, part) in self.parts() {
            let mut text = String::new();
            if let StepRef::Key(key) = step {
                write_key(&mut text, key);
            }
            parts.push(format!("{text}={}", part.digest()));
        }
        parts.sort();
        match self.value {
            Value::List(_) | Value::Table(_) => format!("({})", parts.join(",")),
            Value::Gap => "?".to_owned(),
            _ => self.to_inline(),
        }
    }

    /// Removes the entries that serde wrote for a `None`.
    pub fn drop_nulls(&mut self) {
        match &mut self.value {
            Value::List(items) => {
                for item in items {
                    item.drop_nulls();
                }
            }
            Value::Table(entries) => {
                entries.retain(|entry| !entry.node.is_null());
                for entry in entries {
                    entry.node.drop_nulls();
                }
            }
            _ => {}
        }
    }

    /// What kind of value this is, in the words of a message.
    pub fn kind_name(&self) -> &'static str {
        match &self.value {
            Value::Null => "null",
            Value::Gap => "a value that does not parse",
            Value::Bool(_) => "a boolean",
            Value::Number(number) if number.is_integer() => "an integer",
            Value::Number(_) => "a float",
            Value::Text(_) => "a string",
            Value::Datetime(Datetime { date: None, .. }) => "a time",
            Value::Datetime(Datetime { time: None, .. }) => "a date",
            Value::Datetime(_) => "a date and time",
            Value::List(_) => "a list",
            Value::Table(_) => "a table",
        }
    }
}

/// The position of each key among the entries of a table.
pub type Positions<'a> = std::collections::HashMap<Cow<'a, str>, usize>;
