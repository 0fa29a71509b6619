//! Refuses output that would not load again as the value it was written from.

use super::Keep;
use crate::model::describe::{Loadable, schema_of};
use crate::model::path::{Path, Step};
use crate::model::tree::{Node, SerError, reading_back};
use crate::read::Problems;
use crate::read::merge::{Dialect, Respeller};

/// With `Keep::Required` the output only has to load, since the other keys are meant to be lost.
pub fn read_back<T: Loadable>(value: &T, written: &Node<'_>, keep: Keep) -> Result<(), SerError> {
    let mut written = written.clone();
    let schema = schema_of::<T>();
    Respeller::new(schema, Dialect::Toml, &mut Problems::discarding())
        .run(schema.root(), &mut written);
    // serde's own message is left out, since Rust code may have put a secret in it.
    let again = T::deserialize(&written).map_err(|error| SerError {
        message: "what serde writes for this key cannot be read back".to_owned(),
        path: error.path().clone(),
    })?;
    let (before, after) = reading_back(|| (value.to_tree(), again.to_tree()));
    if keep == Keep::Required || before.is_same_as(&after) {
        return Ok(());
    }
    let message = "what serde writes for this key would read back as another value".to_owned();
    Err(SerError {
        message,
        path: first_difference(&before, &after),
    })
}

fn first_difference(before: &Node<'_>, after: &Node<'_>) -> Path {
    let below = |step: Step, before: &Node<'_>, after: &Node<'_>| {
        let mut path = first_difference(before, after);
        path.0.insert(0, step);
        path
    };
    // An empty key stands for entries that cannot be known, so the path ends at such a table.
    if before.entry("").is_none() {
        for entry in before.entries() {
            if let Some(other) = after.entry(&entry.key)
                && !entry.node.is_same_as(&other.node)
            {
                return below(Step::Key(entry.key.to_string()), &entry.node, &other.node);
            }
        }
    }
    for (index, (before, after)) in before.items().iter().zip(after.items()).enumerate() {
        if !before.is_same_as(after) {
            return below(Step::Index(index), before, after);
        }
    }
    Path::default()
}
