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
        for row in rows {
            if row.span == Span::NONE {
                continue;
            }
            // A null unsets everything below it.
            let unset = if row.is_null {
                self.paths_below(&row.path)
            } else {
                Vec::new()
            };
            if unset.is_empty() {
                self.record(row);
                continue;
            }
            for path in unset {
                self.record(Row {
                    path,
                    ..row.clone()
                });
            }
        }
    }

    fn paths_below(&self, outer: &str) -> Vec<String> {
        self.0
            .range(outer.to_owned()..)
            .map(|(path, _)| path)
            .take_while(|path| path.starts_with(outer))
            .filter(|path| path[outer.len()..].starts_with(['.', '[']))
            .cloned()
            .collect()
    }

    /// Adds `row`, unless it is the value that its path has already.
    fn record(&mut self, row: Row) {
        let values = self.0.entry(row.path.clone()).or_default();
        if values.last().is_none_or(|last| last.span != row.span) {
            values.push(row);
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
        let mut set = Vec::new();
        for row in rows {
            let earlier = self.0.get_mut(&row.path).map(std::mem::take);
            set.push(origin(row, earlier.unwrap_or_default(), &locations));
        }
        let mut unset = Vec::new();
        for values in self.0.values_mut() {
            if let Some(null) = values.pop_if(|last| last.is_null) {
                unset.push(origin(null, std::mem::take(values), &locations));
            }
        }
        (set, unset)
    }

    /// The location of each span. They are in reading order, so that each source is passed over
    /// once.
    fn locations(&self, sources: &[Source<'_>]) -> Vec<(Span, Option<Location>)> {
        let mut locations = Vec::new();
        let mut locator = Locator::new(sources);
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

/// The origin of `row`, with the `earlier` values that it has overridden.
fn origin(row: Row, earlier: Vec<Row>, locations: &[(Span, Option<Location>)]) -> Origin {
    let mut overridden = Vec::new();
    for old in earlier.into_iter().rev() {
        if old.span != row.span {
            overridden.push(bare_origin(old, locations));
        }
    }
    Origin {
        overridden,
        ..bare_origin(row, locations)
    }
}

fn bare_origin(row: Row, locations: &[(Span, Option<Location>)]) -> Origin {
    let value = if row.is_secret && !row.is_null {
        HIDDEN.to_owned()
    } else {
        printable(&url_password::hide(&row.value)).into_owned()
    };
    let location = match locations.binary_search_by_key(&row.span, |(span, _)| *span) {
        Ok(index) => locations[index].1.clone(),
        Err(_) => None,
    };
    Origin {
        path: row.path,
        value,
        location,
        overridden: Vec::new(),
    }
}
