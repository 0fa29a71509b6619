//! Walks a list's items and a table's entries in the same way, and finds values by their path.

use super::{Entry, Node, Span, Value};
use crate::model::path::{Keys, Step};

/// A [`Step`] that borrows its key.
#[derive(Clone, Copy)]
pub enum StepRef<'a> {
    Key(&'a str),
    Index(usize),
}

impl StepRef<'_> {
    pub fn to_step(self) -> Step {
        match self {
            Self::Key(key) => Step::Key(key.to_owned()),
            Self::Index(index) => Step::Index(index),
        }
    }
}

impl Entry<'_> {
    /// Whether `key` is this entry's key, or the alias that the source has for it.
    fn answers_to(&self, key: &str) -> bool {
        self.key == key || self.spelling() == key
    }
}

impl<'a> Node<'a> {
    pub fn parts(&self) -> impl Iterator<Item = (StepRef<'_>, &Self)> {
        let items = self
            .items()
            .iter()
            .enumerate()
            .map(|(index, item)| (StepRef::Index(index), item));
        items.chain(
            self.entries()
                .iter()
                .map(|entry| (StepRef::Key(&entry.key), &entry.node)),
        )
    }

    pub fn parts_mut(&mut self) -> impl Iterator<Item = (StepRef<'_>, &mut Self)> {
        let (items, entries): (&mut [_], &mut [_]) = match &mut self.value {
            Value::List(items) => (items, &mut []),
            Value::Table(entries) => (&mut [], entries),
            _ => (&mut [], &mut []),
        };
        let items = items
            .iter_mut()
            .enumerate()
            .map(|(index, item)| (StepRef::Index(index), item));
        items.chain(
            entries
                .iter_mut()
                .map(|entry| (StepRef::Key(&entry.key), &mut entry.node)),
        )
    }

    /// Whether this node, or any inside it, passes `test`.
    pub fn any(&self, test: &dyn Fn(&Self) -> bool) -> bool {
        test(self) || self.parts().any(|(_, part)| part.any(test))
    }

    pub fn find(&self, steps: &[Step]) -> Option<&Self> {
        let mut node = self;
        for step in steps {
            node = match step {
                Step::Key(key) => {
                    let entry = node.entries().iter().find(|entry| entry.answers_to(key))?;
                    &entry.node
                }
                Step::Index(index) => node.items().get(*index)?,
                Step::Each => return None,
            };
        }
        Some(node)
    }

    pub fn find_mut(&mut self, steps: &[Step]) -> Option<&mut Self> {
        let mut node = self;
        for step in steps {
            node = match (step, &mut node.value) {
                (Step::Key(key), Value::Table(entries)) => {
                    let entry = entries.iter_mut().find(|entry| entry.answers_to(key))?;
                    &mut entry.node
                }
                (Step::Index(index), Value::List(items)) => items.get_mut(*index)?,
                _ => return None,
            };
        }
        Some(node)
    }

    /// A tree that has this one at `keys`.
    pub fn nested(mut self, keys: &Keys) -> Self {
        for key in keys.iter().rev() {
            self = Value::Table(vec![Entry::new(key.to_owned(), Span::NONE, self)]).into();
        }
        self
    }

    /// Takes out the entry at the end of `steps`, and says whether there was one.
    pub fn remove(&mut self, steps: &[Step]) -> bool {
        let Some((Step::Key(key), above)) = steps.split_last() else {
            return false;
        };
        let Some(table) = self.find_mut(above) else {
            return false;
        };
        let Value::Table(entries) = &mut table.value else {
            return false;
        };
        let count_before = entries.len();
        entries.retain(|entry| !entry.answers_to(key));
        entries.len() < count_before
    }

    /// Whether more than one layer has set something in it.
    pub fn has_several_sources(&self) -> bool {
        self.any(&|part| part.span.source != self.span.source)
    }
}
