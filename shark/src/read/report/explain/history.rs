//! Follows each key from layer to layer.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::Origin;
use super::rows::Row;
use crate::model::tree::Span;
use crate::model::wording::{HIDDEN, printable};
use crate::read::report::Locator;
use crate::read::sources::Source;

/// For each path, the values that layers have given it, in order.
#[derive(Default)]
pub struct History(BTreeMap<String, Vec<Row>>);

impl History {
    pub fn observe(&mut self, rows: Vec<Row>) {
        for row in rows.into_iter().filter(|row| row.span != Span::NONE) {
            // A null unsets everything below it.
            let below =
                self.0.range(row.path.clone()..).take_while(|(path, _)| row.is_null && path.starts_with(&row.path));
            let below: Vec<_> = below
                .map(|(path, _)| path)
                .filter(|path| path[row.path.len()..].starts_with(['.', '[']))
                .cloned()
                .collect();
            let rows = if below.is_empty() {
                vec![row]
            } else {
                below.into_iter().map(|path| Row { path, ..row.clone() }).collect()
            };
            for row in rows {
                let values = self.0.entry(row.path.clone()).or_default();
                if values.last().is_none_or(|last| last.span != row.span) {
                    values.push(row);
                }
            }
        }
    }

    /// The origins of `rows`, and those of the keys that a null has left with no value.
    pub fn origins(mut self, mut rows: Vec<Row>, sources: &[Source<'_>]) -> (Vec<Origin>, Vec<Origin>) {
        rows.retain(|row| !row.is_null || row.is_free);
        // In reading order, each source is passed over once.
        let spans: BTreeSet<_> = self.0.values().flatten().map(|row| row.span).collect();
        let mut locator = Locator::new(sources);
        let locations: HashMap<_, _> =
            spans.into_iter().filter_map(|span| Some((span, locator.locate(span)?))).collect();
        let origin = |row: Row, overridden| Origin {
            value: if row.is_secret && !row.is_null { HIDDEN.to_owned() } else { printable(&row.value).into_owned() },
            location: locations.get(&row.span).cloned(),
            path: row.path,
            overridden,
        };
        let with_history = |row: Row| {
            let earlier =
                self.0.remove(&row.path).unwrap_or_default().into_iter().rev().filter(|old| old.span != row.span);
            let overridden = earlier.map(|old| origin(old, Vec::new())).collect();
            origin(row, overridden)
        };
        let set = rows.into_iter().map(with_history).collect();
        let unset = |mut values: Vec<Row>| {
            let null = values.pop().filter(|last| last.is_null)?;
            Some(origin(null, values.into_iter().rev().map(|old| origin(old, Vec::new())).collect()))
        };
        (set, self.0.into_values().filter_map(unset).collect())
    }
}
