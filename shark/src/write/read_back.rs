//! Refuses output that would not load again as the value it was written from.

use super::Keep;
use crate::model::describe::{Loadable, schema_of};
use crate::model::path::{Path, Step};
use crate::model::tree::{Node, SerError, reading_back};
use crate::read::Problems;
use crate::read::merge::{Dialect, Respeller};

/// With only the required keys, the others are meant to be lost.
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
    let entries = before
        .entries()
        .iter()
        .filter(|_| before.entry("").is_none());
    let entries = entries.filter_map(|entry| {
        Some((
            Step::Key(entry.key.to_string()),
            &entry.node,
            &after.entry(&entry.key)?.node,
        ))
    });
    let items = (0..)
        .zip(before.items())
        .zip(after.items())
        .map(|((index, before), after)| (Step::Index(index), before, after));
    let Some((step, before, after)) = entries
        .chain(items)
        .find(|(_, before, after)| !before.is_same_as(after))
    else {
        return Path::default();
    };
    let mut path = first_difference(before, after);
    path.0.insert(0, step);
    path
}
