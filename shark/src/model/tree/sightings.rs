//! Notes what serde asks of each node while it reads a tree.
//!
//! A type that lacks the derive tells Shark nothing beforehand, and asking it would run its code on
//! values that no file has. But serde names every type as it reads it, and that costs the user
//! nothing.

use std::cell::{Cell, RefCell};

use super::Node;

thread_local! {
    static DETAIL: Cell<Detail> = const { Cell::new(Detail::Nothing) };
    static SIGHTS: RefCell<Vec<Sight>> = const { RefCell::new(Vec::new()) };
}

/// Which nodes are worth a note.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Detail {
    #[default]
    Nothing,
    Tables,
    Everything,
}

/// What serde has done with a node.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Call {
    /// It has started on it, as a field, an item or an entry.
    Part,
    /// It has read the table's first key as the sight's type.
    Key,
    Any,
    Map,
    Struct(&'static [&'static str]),
    /// As an enum, a newtype or a list.
    Other,
    Ignored,
}

#[derive(Clone, Copy)]
pub struct Sight {
    node: usize,
    pub call: Call,
    /// The Rust type that is being made.
    pub value: &'static str,
    pub visitor: &'static str,
}

impl Sight {
    pub fn is_derived(&self) -> bool {
        is_derived(self.visitor)
    }

    pub fn is_buffering(&self) -> bool {
        is_buffer(self.visitor)
    }
}

/// Whether serde's derive has written the visitor of this name.
pub fn is_derived(visitor: &str) -> bool {
    visitor.contains("::__Visitor")
}

/// Whether `name` is that of serde's buffered copy of a value, or of the visitor that makes one.
/// Shark cannot see how such a copy is read.
pub fn is_buffer(name: &str) -> bool {
    name.starts_with("serde") && base_name(name).contains("::content::")
}

/// A type's name without its arguments.
pub fn base_name(name: &str) -> &str {
    name.split('<').next().unwrap_or(name)
}

fn address(node: &Node<'_>) -> usize {
    std::ptr::from_ref(node).addr()
}

#[inline]
pub(super) fn note(node: &Node<'_>, call: Call, value: &'static str, visitor: &'static str) {
    if DETAIL.get() != Detail::Nothing {
        keep(node, call, value, visitor);
    }
}

fn keep(node: &Node<'_>, call: Call, value: &'static str, visitor: &'static str) {
    if DETAIL.get() == Detail::Everything || node.has_parts() || call == Call::Ignored {
        SIGHTS.with_borrow_mut(|sights| {
            sights.push(Sight {
                node: address(node),
                call,
                value,
                visitor,
            })
        });
    }
}

/// The sights of one reading. They know nodes by address, so they are valid only while the tree is
/// neither changed nor moved.
#[derive(Default)]
pub struct Sightings(Vec<Sight>);

/// One load can run inside another. This puts back the notes of the outer load when it is dropped,
/// on a panic too.
struct Outer(Detail, Vec<Sight>);

impl Drop for Outer {
    fn drop(&mut self) {
        DETAIL.set(self.0);
        SIGHTS.set(std::mem::take(&mut self.1));
    }
}

impl Sightings {
    pub fn during<R>(detail: Detail, read: impl FnOnce() -> R) -> (R, Self) {
        let _outer = Outer(DETAIL.replace(detail), SIGHTS.take());
        let outcome = read();
        (outcome, Self::take())
    }

    fn take() -> Self {
        let mut sights = SIGHTS.take();
        sights.sort_by_key(|sight| sight.node);
        Self(sights)
    }

    /// The sights of `node`, from the outermost type inwards.
    pub fn of(&self, node: &Node<'_>) -> &[Sight] {
        let start = self.0.partition_point(|sight| sight.node < address(node));
        let length = self.0[start..]
            .iter()
            .take_while(|sight| sight.node == address(node))
            .count();
        &self.0[start..start + length]
    }

    /// Whether the node's own type has read it, and not a copy of it.
    pub fn is_direct(&self, node: &Node<'_>) -> bool {
        self.of(node)
            .first()
            .is_some_and(|first| !is_buffer(first.value))
    }
}
