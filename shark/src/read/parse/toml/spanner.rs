//! Makes the same tree with toml-spanner, which is faster but is only used for files with no
//! problem.

use std::borrow::Cow;

use toml_spanner::{Arena, ArrayStyle, Item, Table, TableStyle, Value as Their};

use super::parse_value;
use crate::model::tree::{Entry, MAX_DEPTH, Node, Number, Span, Value};

/// `None` if the text has any problem.
pub fn parse(text: &str, source: u32) -> Option<Node<'_>> {
    let arena = Arena::new();
    let root = toml_spanner::parse(text, &arena).ok()?.into_item();
    let mut copier = Copier {
        text,
        source,
        is_good: true,
    };
    let entries = copier.entries(root.as_table()?, 0);
    if !copier.is_good {
        return None;
    }
    Some(Node {
        value: Value::Table(entries),
        span: Span::new(source, 0..0),
    })
}

struct Copier<'a> {
    text: &'a str,
    source: u32,
    /// Whether every value so far could be copied. It is a flag because returning an `Option` for
    /// each value would cost a copy of the value.
    is_good: bool,
}

impl<'a> Copier<'a> {
    fn entries(&mut self, table: &Table<'_>, depth: usize) -> Vec<Entry<'a>> {
        let mut entries = Vec::with_capacity(table.len());
        for (key, item) in table {
            let span = self.span(key.span);
            match (self.as_written(key.name, span), self.scalar(item)) {
                (Some(key), Some(value)) => entries.push(Entry::new(
                    key,
                    span,
                    Node {
                        value,
                        span: self.span(item.span()),
                    },
                )),
                (written, _) => {
                    let mut node = self.node(item, depth + 1);
                    // A table with no header or braces stands where its key first does.
                    if item
                        .as_table()
                        .is_some_and(|table| table.style() == TableStyle::Dotted)
                    {
                        node.span = span;
                    }
                    let name = match written {
                        Some(name) => Cow::Borrowed(name),
                        None => Cow::Owned(key.name.to_owned()),
                    };
                    entries.push(Entry::new(name, span, node));
                }
            }
        }
        entries
    }

    #[inline]
    fn node(&mut self, item: &Item<'_>, depth: usize) -> Node<'a> {
        match self.scalar(item) {
            Some(value) => Node {
                value,
                span: self.span(item.span()),
            },
            None => self.other_node(item, depth),
        }
    }

    #[inline(always)]
    fn scalar(&self, item: &Item<'_>) -> Option<Value<'a>> {
        match item.value() {
            Their::Boolean(value) => Some(Value::Bool(*value)),
            Their::Integer(value) => Some(Value::Number(Number::Int(value.as_i128()))),
            Their::Float(value) if value.is_finite() => Some(Value::Number(Number::F64(*value))),
            Their::String(text) => Some(Value::Text(
                self.as_written(text, self.span(item.span()))?.into(),
            )),
            _ => None,
        }
    }

    fn other_node(&mut self, item: &Item<'_>, depth: usize) -> Node<'a> {
        let mut span = self.span(item.span());
        let value = match item.value() {
            Their::Array(_) | Their::Table(_) if depth > MAX_DEPTH => None,
            Their::Array(array) => {
                let items: Vec<_> = array
                    .iter()
                    .map(|item| self.node(item, depth + 1))
                    .collect();
                if let (ArrayStyle::Header, Some(first)) = (array.style(), items.first()) {
                    span = first.span;
                }
                Some(Value::List(items))
            }
            Their::Table(table) => {
                if table.style() == TableStyle::Header {
                    span = self.span(item.span().extract_header_span(self.text.as_bytes()));
                }
                Some(Value::Table(self.entries(table, depth)))
            }
            // Escapes, line ends, times and floats that overflow are where the two parsers could
            // differ, so the usual one reads them.
            _ => self
                .text
                .get(span.range())
                .and_then(parse_value)
                .map(|node| node.value),
        };
        self.is_good &= value.is_some();
        Node {
            value: value.unwrap_or(Value::Gap),
            span,
        }
    }

    #[inline]
    fn span(&self, span: toml_spanner::Span) -> Span {
        Span {
            source: self.source,
            start: span.start,
            end: span.end,
        }
    }

    /// `decoded` as a part of the text, if it has no escapes. The length tells, since each escape
    /// makes the decoded string shorter.
    #[inline]
    fn as_written(&self, decoded: &str, span: Span) -> Option<&'a str> {
        let range = span.range();
        match range.len().checked_sub(decoded.len())? {
            0 => self.text.get(range),
            2 => self.text.get(range.start + 1..range.end - 1),
            _ => None,
        }
    }
}
