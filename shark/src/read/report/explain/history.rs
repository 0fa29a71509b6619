//! Follows each key from layer to layer.

use std::collections::BTreeMap;

use super::Origin;
use super::rows::Row;
use crate::model::error::Location;
use crate::model::tree::Span;
use crate::model::url_password;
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
            let below = self
                .0
                .range(row.path.clone()..)
                .take_while(|(path, _)| row.is_null && path.starts_with(&row.path));
            let below: Vec<_> = below
                .map(|(path, _)| path)
                .filter(|path| path[row.path.len()..].starts_with(['.', '[']))
                .cloned()
                .collect();
            let rows = if below.is_empty() {
                vec![row]
            } else {
                below
                    .into_iter()
                    .map(|path| Row {
                        path,
                        ..row.clone()
                    })
                    .collect()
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
    pub fn origins(
        mut self,
        mut rows: Vec<Row>,
        sources: &[Source<'_>],
    ) -> (Vec<Origin>, Vec<Origin>) {
        rows.retain(|row| !row.is_null || row.is_free);
        let locations = self.locations(sources);
        let origin = |row: Row, earlier: Vec<Row>| {
            let bare = |row: Row| Origin {
                value: if row.is_secret && !row.is_null {
                    HIDDEN.to_owned()
                } else {
                    printable(&url_password::hide(&row.value)).into_owned()
                },
                location: locations
                    .binary_search_by_key(&row.span, |(span, _)| *span)
                    .ok()
                    .and_then(|at| locations[at].1.clone()),
                path: row.path,
                overridden: Vec::new(),
            };
            let mut overridden = Vec::new();
            for old in earlier.into_iter().rev() {
                if old.span != row.span {
                    overridden.push(bare(old));
                }
            }
            Origin {
                overridden,
                ..bare(row)
            }
        };
        let (mut set, mut unset) = (Vec::new(), Vec::new());
        for row in rows {
            let earlier = self.0.get_mut(&row.path).map(std::mem::take);
            set.push(origin(row, earlier.unwrap_or_default()));
        }
        for values in self.0.values_mut() {
            if let Some(null) = values.pop_if(|last| last.is_null) {
                unset.push(origin(null, std::mem::take(values)));
            }
        }
        (set, unset)
    }

    /// In reading order, so that each source is passed over once.
    fn locations(&self, sources: &[Source<'_>]) -> Vec<(Span, Option<Location>)> {
        let (mut locations, mut locator) = (Vec::new(), Locator::new(sources));
        for row in self.0.values().flatten() {
            locations.push((row.span, None));
        }
        locations.sort_by_key(|(span, _)| *span);
        for (span, location) in &mut locations {
            *location = locator.locate(*span);
        }
        locations
    }
}
