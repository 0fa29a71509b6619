//! TOML's rules for tables: which keys and headers may add to one that exists.

use std::borrow::Cow;

use crate::model::error::{Problem, ProblemKind};
use crate::model::tree::{Entry, MAX_DEPTH, Node, Positions, Span, Value};
use crate::read::parse::{duplicate_key, too_deep};

/// Past this many keys, a table's are looked up in a map.
const MOST_KEYS_SCANNED: usize = 16;

pub struct Key<'a> {
    pub text: Cow<'a, str>,
    pub span: Span,
}

/// How a table came to be.
#[derive(Clone, Copy, Default, PartialEq)]
enum Origin {
    /// Its own header or braces.
    #[default]
    Explicit,
    /// The header of a table inside it.
    Implicit,
    /// A dotted key, such as `a.b = 1`.
    Dotted,
    /// It is the last item of a `[[list]]`.
    Item,
}

/// What must be remembered of a table while it can still be added to.
#[derive(Default)]
struct Notes<'a> {
    origin: Origin,
    positions: Option<Box<Positions<'a>>>,
    /// The notes of the tables inside it, each with the position of its entry, in order. An inline
    /// table is closed, and has none.
    inner: Vec<(usize, Notes<'a>)>,
}

/// The root or an inline table, while it is being read.
#[derive(Default)]
pub struct Tables<'a> {
    entries: Vec<Entry<'a>>,
    notes: Notes<'a>,
    /// The way to the table of the last header, as indices into each `Notes::inner`.
    section: Vec<usize>,
    /// How many tables and lists that one is inside.
    pub depth: usize,
}

impl<'a> Tables<'a> {
    pub fn inline(depth: usize) -> Self {
        Self {
            depth,
            ..Self::default()
        }
    }

    pub fn into_entries(self) -> Vec<Entry<'a>> {
        self.entries
    }

    /// Adds `dotted.key = node`.
    #[inline]
    pub fn pair(
        &mut self,
        dotted: &[Key<'a>],
        key: Key<'a>,
        node: Node<'a>,
    ) -> Result<(), Problem> {
        let mut table = Table {
            entries: &mut self.entries,
            notes: &mut self.notes,
        };
        for &index in &self.section {
            table = table.enter(index);
        }
        for (depth, step) in (self.depth + 1..).zip(dotted) {
            let index = table.find_or_add(step, Origin::Dotted, depth)?;
            table = table.enter(index);
            match table.notes.origin {
                Origin::Explicit => return Err(duplicate_key(&step.text).at(step.span)),
                Origin::Implicit => table.notes.origin = Origin::Dotted,
                Origin::Dotted | Origin::Item => {}
            }
        }
        let is_of_a_header = !dotted.is_empty() && table.notes.origin == Origin::Item;
        if is_of_a_header || table.position(&key.text).is_some() {
            return Err(duplicate_key(&key.text).at(key.span));
        }
        table.push(Entry::new(key.text, key.span, node));
        Ok(())
    }

    /// Starts the table `[dotted.key]`, or an item of the list `[[dotted.key]]`.
    pub fn header(
        &mut self,
        dotted: &[Key<'a>],
        key: &Key<'a>,
        span: Span,
        is_item: bool,
    ) -> Result<(), Problem> {
        self.leave_section();
        let mut table = Table {
            entries: &mut self.entries,
            notes: &mut self.notes,
        };
        for step in dotted {
            let index = table.find_or_add(step, Origin::Implicit, self.depth + 1)?;
            table = table.enter(index);
            self.section.push(index);
            self.depth += if table.notes.origin == Origin::Item {
                2
            } else {
                1
            };
        }
        self.depth += if is_item { 2 } else { 1 };
        if self.depth > MAX_DEPTH {
            return Err(too_deep().at(key.span));
        }
        let index = if is_item {
            table.add_item(key, span)
        } else {
            table.define(key, span)
        };
        self.section
            .push(index.ok_or_else(|| duplicate_key(&key.text).at(key.span))?);
        Ok(())
    }

    pub fn leave_section(&mut self) {
        self.section.clear();
        self.depth = 0;
    }
}

struct Table<'t, 'a> {
    entries: &'t mut Vec<Entry<'a>>,
    notes: &'t mut Notes<'a>,
}

impl<'a> Table<'_, 'a> {
    /// The table that `notes.inner[index]` is about.
    #[inline]
    fn enter(self, index: usize) -> Self {
        let (position, notes) = &mut self.notes.inner[index];
        let value = match &mut self.entries[*position].node.value {
            Value::List(items) => items.last_mut().map(|item| &mut item.value),
            value => Some(value),
        };
        let Some(Value::Table(entries)) = value else {
            unreachable!("only a table has notes")
        };
        Self { entries, notes }
    }

    #[inline]
    fn position(&self, key: &str) -> Option<usize> {
        match &self.notes.positions {
            Some(positions) => positions.get(key).copied(),
            None => self.entries.iter().position(|entry| entry.key == key),
        }
    }

    fn index_of(&self, position: usize) -> Option<usize> {
        self.notes
            .inner
            .binary_search_by_key(&position, |&(position, _)| position)
            .ok()
    }

    #[inline]
    fn push(&mut self, entry: Entry<'a>) {
        if self.entries.len() >= MOST_KEYS_SCANNED {
            let all = || {
                Box::new(
                    self.entries
                        .iter()
                        .map(|entry| entry.key.clone())
                        .zip(0..)
                        .collect(),
                )
            };
            self.notes
                .positions
                .get_or_insert_with(all)
                .insert(entry.key.clone(), self.entries.len());
        }
        self.entries.push(entry);
    }

    fn add(&mut self, key: &Key<'a>, node: Node<'a>, origin: Origin) -> usize {
        if self.notes.inner.is_empty() {
            self.notes.inner.reserve_exact(1);
        }
        self.notes.inner.push((
            self.entries.len(),
            Notes {
                origin,
                ..Notes::default()
            },
        ));
        self.push(Entry::new(key.text.clone(), key.span, node));
        self.notes.inner.len() - 1
    }

    /// Finds or adds a table on the way to another key, and gives its index in `notes.inner`.
    fn find_or_add(
        &mut self,
        key: &Key<'a>,
        origin: Origin,
        depth: usize,
    ) -> Result<usize, Problem> {
        if depth > MAX_DEPTH {
            return Err(too_deep().at(key.span));
        }
        let Some(position) = self.position(&key.text) else {
            // Most of these only ever hold one key.
            let table = Node {
                value: Value::Table(Vec::with_capacity(1)),
                span: key.span,
            };
            return Ok(self.add(key, table, origin));
        };
        self.index_of(position)
            .ok_or_else(|| closed(&self.entries[position].node).at(key.span))
    }

    /// `None` if the key is taken.
    fn define(&mut self, key: &Key<'a>, header: Span) -> Option<usize> {
        let Some(position) = self.position(&key.text) else {
            return Some(self.add(key, Node::empty_table(header), Origin::Explicit));
        };
        let index = self.index_of(position)?;
        if self.notes.inner[index].1.origin != Origin::Implicit {
            return None;
        }
        self.notes.inner[index].1.origin = Origin::Explicit;
        self.entries[position].node.span = header;
        Some(index)
    }

    /// `None` if the key is taken.
    fn add_item(&mut self, key: &Key<'a>, header: Span) -> Option<usize> {
        let Some(position) = self.position(&key.text) else {
            let list = Node {
                value: Value::List(vec![Node::empty_table(header)]),
                span: header,
            };
            return Some(self.add(key, list, Origin::Item));
        };
        let index = self.index_of(position)?;
        let Value::List(items) = &mut self.entries[position].node.value else {
            return None;
        };
        // The items of a list tend to be alike.
        let capacity = items.last().map_or(0, |last| last.entries().len());
        items.push(Node {
            value: Value::Table(Vec::with_capacity(capacity)),
            span: header,
        });
        self.notes.inner[index].1 = Notes {
            origin: Origin::Item,
            ..Notes::default()
        };
        Some(index)
    }
}

fn closed(node: &Node<'_>) -> Problem {
    let kind = if node.is_table() {
        "an inline table"
    } else {
        node.kind_name()
    };
    Problem::new(
        ProblemKind::Syntax,
        format!("this key is set above to {kind}, which cannot be added to"),
    )
    .with_fix("keep one of the two")
}
