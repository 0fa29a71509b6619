//! Rust values as trees, with or without `Serialize`: for defaults, and to compare two values.

use serde::Serialize;

use super::Loadable;
use crate::model::tree::{DeError, Entry, Node, NodeSerializer, Span, Value, must_read_back};

pub fn written<T: Serialize + ?Sized>(value: &T) -> Node<'static> {
    value
        .serialize(NodeSerializer::WITH_NULLS)
        .unwrap_or(Node::GAP)
}

pub fn default_tree<T: Loadable + Default>() -> Node<'static> {
    T::default().to_tree()
}

pub fn name_tree(name: &'static str) -> Node<'static> {
    Node::text(name, Span::NONE)
}

pub fn list_tree(items: impl IntoIterator<Item = Node<'static>>) -> Node<'static> {
    Value::List(items.into_iter().collect()).into()
}

/// A field with no key is flattened.
pub fn table_tree(fields: Vec<(Option<&'static str>, Node<'static>)>) -> Node<'static> {
    let mut entries = Vec::with_capacity(fields.len());
    for (key, node) in fields {
        match (key, node.value) {
            (Some(key), value) => entries.push(Entry::new(key, Span::NONE, value.into())),
            (None, Value::Table(inner)) => entries.extend(inner),
            (None, Value::Null) => {}
            (None, _) => entries.push(Entry::new("", Span::NONE, Node::GAP)),
        }
    }
    Value::Table(entries).into()
}

pub(super) fn map_tree(
    pairs: impl Iterator<Item = (Node<'static>, Node<'static>)>,
) -> Node<'static> {
    let entries = pairs.map(|(key, node)| map_entry(&key, node));
    Value::Table(entries.collect()).into()
}

fn map_entry(key: &Node<'_>, node: Node<'static>) -> Entry<'static> {
    // An entry has no default to fall back on, so without it the whole map is unknown. A gap under
    // the empty key says that.
    if key.is_gap() || node.is_gap() {
        return Entry::new("", Span::NONE, Node::GAP);
    }
    Entry::new(spelled(key), Span::NONE, node)
}

/// A map's key, as a path spells it.
pub(super) fn spelled(key: &Node<'_>) -> String {
    match &key.value {
        Value::Text(text) => text.to_string(),
        Value::Gap => "?".to_owned(),
        _ => key.to_inline(),
    }
}

/// The tree of a value that a function of the user's reads. It is marked as unknown unless reading
/// it with that function, and writing the result, gives the same tree.
pub fn tree_if_read_back<T>(
    value: &T,
    write: impl Fn(&T) -> Node<'static>,
    read: impl for<'a> Fn(&'a Node<'a>) -> Result<T, DeError>,
) -> Node<'static> {
    let node = write(value);
    if !must_read_back()
        || node.is_null()
        || read(&node).is_ok_and(|again| write(&again).is_same_as(&node))
    {
        return node;
    }
    table_tree(vec![(None, Node::GAP), (Some("written"), node)])
}
