//! Notices an override that takes more with it than it names.

use crate::model::path::{Path, Step};
use crate::model::schema::{Route, Schema, Selector};
use crate::model::tree::{Node, Span};

/// A value other than the one named, which setting `value` would drop.
pub fn lost_part(schema: &Schema, route: &Route<'_>, value: &Node<'_>) -> Option<Path> {
    for (depth, place) in route.through.iter().enumerate() {
        if let Some(node) = place.node
            && is_set(node)
            && !schema.admits_kind(place.ty, node)
        {
            return Some(Path(route.path.0[..depth].to_vec()));
        }
    }
    if let Some(first) = route.end.entries().first()
        && is_set(&first.node)
        && !value.is_table()
        && !value.is_null()
    {
        return Some(route.path.with_key(&first.key));
    }

    lost_with_variant(schema, route, value)
}

/// Whether a layer has set `node`. A default has no span.
fn is_set(node: &Node<'_>) -> bool {
    node.span != Span::NONE
}

/// Another tag takes the old variant's keys with it, even those that the new one has too. Gives the
/// first such key that is set.
fn lost_with_variant(schema: &Schema, route: &Route<'_>, value: &Node<'_>) -> Option<Path> {
    let (Step::Key(key), above) = route.path.0.split_last()? else {
        return None;
    };
    let outer = route.through.last()?;
    let table = schema.table_of(outer.ty)?;
    let choice = table
        .choices
        .iter()
        .find(|choice| matches!(&choice.selector, Selector::Tag(tag) if tag == key))?;
    let arm = |node: &Node<'_>| {
        choice
            .arms
            .iter()
            .find(|(arm, _)| node.as_str().is_some_and(|name| arm.answers_to(name)))
    };
    let (_, old) = arm(route.end.node?)?;
    let (_, new) = arm(value)?;
    let is_in = |key: &str, arm: &std::ops::Range<usize>| {
        table.positions(key).any(|position| arm.contains(&position))
    };
    let shared = outer.entries().iter().find(|entry| {
        old != new && is_set(&entry.node) && is_in(&entry.key, old) && is_in(&entry.key, new)
    });
    Some(Path(above.to_vec()).with_key(&shared?.key))
}
