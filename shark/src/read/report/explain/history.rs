//! Follows each key from layer to layer.

use std::collections::{BTreeSet, HashMap};

use super::Origin;
use super::rows::Row;
use crate::model::tree::Span;
use crate::model::wording::{HIDDEN, printable};
use crate::read::report::Locator;
use crate::read::sources::Source;

/// For each path, the values that layers have given it, in order.
#[derive(Default)]
pub struct History(HashMap<String, Vec<Row>>);

impl History {
    pub fn observe(&mut self, rows: Vec<Row>) {
        for row in rows.into_iter().filter(|row| row.span != Span::NONE) {
            let values = self.0.entry(row.path.clone()).or_default();
            if values.last().is_none_or(|last| last.span != row.span) {
                values.push(row);
            }
        }
    }

    pub fn origins(mut self, rows: Vec<Row>, sources: &[Source<'_>]) -> Vec<Origin> {
        // In reading order, each source is passed over once.
        let spans: BTreeSet<_> = self.0.values().flatten().map(|row| row.span).collect();
        let mut locator = Locator::new(sources);
        let locations: HashMap<_, _> =
            spans.into_iter().filter_map(|span| Some((span, locator.locate(span)?))).collect();
        let origin = |row: Row, overridden| Origin {
            value: if row.is_secret { HIDDEN.to_owned() } else { printable(&row.value).into_owned() },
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
        rows.into_iter().map(with_history).collect()
    }
}
