//! Code that only some programs need.
//!
//! A schema is data, so the linker cannot see that a program has no rule or no secret. Each such part
//! is therefore reached through a pointer, which is set by whatever makes it needed. If a program
//! never does that, nothing names the part, and it is left out.

use std::ops::Range;
use std::path::Path;
use std::sync::OnceLock;

use super::case::{self, Case};
use super::rules::{Rule, Scalar, Violations};
use super::schema::{Schema, Type, spelled};
use super::tree::{Folders, Lent, Node, Span};
use super::types::InvalidValue;

pub struct Part<F>(OnceLock<F>);

impl<F: Copy> Part<F> {
    /// Call this only where the part is needed. Its callers still fail safe without it.
    pub fn get(&self) -> Option<F> {
        debug_assert!(self.0.get().is_some(), "a type did not link a part that it needs");
        self.if_linked()
    }

    pub fn if_linked(&self) -> Option<F> {
        self.0.get().copied()
    }
}

type ApplyRule = fn(&Schema, &Rule, &Type, &Node<'_>, bool, &mut Violations);
/// It takes a text and the name of its format.
type FindMasks = fn(&Schema, &str, &str) -> Vec<Range<usize>>;
type LendFolders = for<'f> fn(&Node<'_>, &dyn Fn(Span) -> Option<&'f Path>) -> Lent;
type ReadSpelled = fn(&Type, &Node<'_>) -> Result<Scalar<'static>, InvalidValue>;

pub static RULES: Part<ApplyRule> = Part(OnceLock::new());
pub static MASKS: Part<FindMasks> = Part(OnceLock::new());
pub static FOLDERS: Part<LendFolders> = Part(OnceLock::new());
pub static CASES: Part<fn(&str, Case) -> String> = Part(OnceLock::new());
pub static SPELLED: Part<ReadSpelled> = Part(OnceLock::new());

pub fn rules() {
    let _ = RULES.0.set(Schema::apply_rule);
}

/// What hides secrets in excerpts. It needs the parsers, so `read` supplies the method.
pub fn masks() {
    let _ = MASKS.0.set(Schema::masks);
}

/// What tells a path the folder of its file.
pub fn folders() {
    let _ = FOLDERS.0.set(Folders::lend);
}

/// What reads sizes, bytes and times.
pub fn spelled() {
    let _ = SPELLED.0.set(spelled::read);
}

/// For names that may go beyond ASCII: a map's keys, or those of a type that has such a one.
pub fn cases() {
    let _ = CASES.0.set(case::by_unicode);
}

/// For a type that Shark cannot look into, which may hold a secret, a path or any name.
pub fn foreign() {
    masks();
    folders();
    cases();
}

pub fn all() {
    rules();
    foreign();
    spelled();
}
