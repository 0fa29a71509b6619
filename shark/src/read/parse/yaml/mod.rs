//! Parses YAML 1.2, with saphyr-parser, which gives events with positions.
//!
//! `events` gives those positions in bytes, and `causes` words the parser's errors. The `Reader`
//! here builds a tree of the events, and resolves tags, aliases and `<<` merges on the way. What
//! goes out is the tree of the one document, or the first problem.

mod causes;
mod events;

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

pub use events::Events;
use saphyr_parser::{Event, ScalarStyle, Tag};

use super::{check_keys_differ, too_deep};
use crate::model::error::{Cause, Problem, ProblemKind};
use crate::model::tree::{Entry, MAX_DEPTH, Mark, Node, Number, Span, Value};
use crate::model::types::Bytes;

/// Anchors and aliases may copy this many bytes, plus a few times the file's own size. A few
/// lines of them can otherwise stand for gigabytes.
const COPY_ALLOWANCE: usize = 32 << 20;

pub fn parse<'a>(
    text: &'a str,
    source: u32,
    binaries: &mut Vec<Span>,
) -> Result<Node<'a>, Problem> {
    let copy_budget = COPY_ALLOWANCE + 16 * text.len();
    let mut reader = Reader {
        events: Events::new(text, source),
        text,
        source,
        anchors: HashMap::new(),
        copy_budget,
        binaries: Vec::new(),
    };
    let mut root = None;
    loop {
        match reader.events.next_event()? {
            (Event::StreamEnd, _) => {
                *binaries = reader.binaries;
                return Ok(root.unwrap_or(Node::empty_table(Span::new(source, 0..0))));
            }
            (Event::StreamStart | Event::DocumentStart(_) | Event::DocumentEnd, _) => {}
            (event, span) => {
                let node = reader.node(event, span, 0)?;
                if node.is_null() {
                    continue;
                }
                if root.is_some() {
                    return Err(malformed(
                        span,
                        "a config is one YAML document, and this is a second",
                    ));
                }
                root = Some(node);
            }
        }
    }
}

fn malformed(span: Span, message: &str) -> Problem {
    Problem::new(ProblemKind::Syntax, message).at(span)
}

struct Reader<'a> {
    events: Events<'a>,
    text: &'a str,
    source: u32,
    anchors: HashMap<usize, Node<'a>>,
    copy_budget: usize,
    binaries: Vec<Span>,
}

impl<'a> Reader<'a> {
    fn node(
        &mut self,
        mut event: Event<'a>,
        span: Span,
        depth: usize,
    ) -> Result<Node<'a>, Problem> {
        // A tag of the user's own, as in `!name value`, is read as the table `{ name: value }`.
        if let Event::Scalar(_, _, anchor, tag)
        | Event::SequenceStart(anchor, tag)
        | Event::MappingStart(anchor, tag) = &mut event
            && let Some(tag) = tag.take_if(|tag| tag.handle == "!" && !tag.suffix.is_empty())
        {
            let anchor = std::mem::take(anchor);
            let content = self.node(event, span, depth + 1)?;
            let start = Span {
                end: span.start,
                ..span
            };
            let span = content.span;
            let entry = Entry {
                mark: Mark::Tag,
                ..Entry::new(tag.suffix.clone(), start, content)
            };
            let table = Node {
                value: Value::Table(vec![entry]),
                span,
            };
            return self.anchored(table, anchor, span, depth);
        }
        let (value, anchor) = match event {
            Event::Scalar(text, style, anchor, tag) => {
                if tag.as_deref().and_then(core_name) == Some("binary") {
                    self.binaries.push(span);
                }
                (scalar(text, style, tag.as_deref(), span)?, anchor)
            }
            Event::SequenceStart(..) | Event::MappingStart(..) if depth > MAX_DEPTH => {
                return Err(too_deep().at(span));
            }
            Event::SequenceStart(_, Some(tag))
                if !matches!(core_name(&tag), Some("" | "seq" | "omap" | "pairs")) =>
            {
                return Err(wrong_tag(&tag, span));
            }
            Event::MappingStart(_, Some(tag))
                if !matches!(core_name(&tag), Some("" | "map" | "set")) =>
            {
                return Err(wrong_tag(&tag, span));
            }
            Event::SequenceStart(anchor, _) => (self.list(depth + 1)?, anchor),
            Event::MappingStart(anchor, _) => (self.table(depth + 1)?, anchor),
            Event::Alias(anchor) => {
                let node = self
                    .anchors
                    .get(&anchor)
                    .ok_or_else(|| malformed(span, "an alias cannot be inside its own anchor"))?;
                charge(&mut self.copy_budget, node, span, depth)?;
                return Ok(node.clone());
            }
            _ => return Err(malformed(span, "invalid YAML: expected a value")),
        };
        let mut node = Node { value, span };
        if node.has_parts() {
            node.span.end = self.end_of(&node);
        }
        self.anchored(node, anchor, span, depth)
    }

    /// Remembers `node` for later aliases. An `anchor` of 0 means that it has none.
    fn anchored(
        &mut self,
        node: Node<'a>,
        anchor: usize,
        span: Span,
        depth: usize,
    ) -> Result<Node<'a>, Problem> {
        if anchor != 0 {
            charge(&mut self.copy_budget, &node, span, depth)?;
            self.anchors.insert(anchor, node.clone());
        }
        Ok(node)
    }

    /// Where the list or table that has just been read ends. One in brackets ends with them.
    fn end_of(&self, node: &Node<'_>) -> u32 {
        let last = node
            .items()
            .last()
            .or(node.entries().last().map(|entry| &entry.node));
        let is_in_brackets = self.text[..self.events.end()].ends_with([']', '}']);
        let end = if is_in_brackets {
            Span::new(self.source, 0..self.events.end()).end
        } else if let Some(last) = last {
            last.span.end
        } else {
            0
        };
        end.max(node.span.end)
    }

    fn list(&mut self, depth: usize) -> Result<Value<'a>, Problem> {
        let mut items = Vec::new();
        loop {
            match self.events.next_event()? {
                (Event::SequenceEnd, _) => return Ok(Value::List(items)),
                (event, span) => items.push(self.node(event, span, depth)?),
            }
        }
    }

    fn table(&mut self, depth: usize) -> Result<Value<'a>, Problem> {
        let mut entries = Vec::new();
        let mut inherited = Vec::new();
        loop {
            let (event, key_span) = self.events.next_event()?;
            if matches!(event, Event::MappingEnd) {
                break;
            }
            let is_merge =
                matches!(&event, Event::Scalar(key, ScalarStyle::Plain, 0, None) if key == "<<");
            let key = self.key(event, key_span, depth)?;

            let (event, span) = self.events.next_event()?;
            let is_blank = self.is_left_out(&event, span);
            let anchors_before = self.anchors.len();
            let node = self.node(event, span, depth)?;
            if is_merge {
                inherit(&mut inherited, &node, span)?;
                continue;
            }
            let mark = if self.anchors.len() > anchors_before {
                Mark::Anchored
            } else {
                Mark::Plain
            };
            entries.push(Entry {
                is_blank: is_blank && node.is_null(),
                mark,
                ..Entry::new(key, key_span, node)
            });
        }
        check_keys_differ(&entries)?;
        if !inherited.is_empty() {
            // The table's own keys win, and then those that were merged first.
            let mut keys: HashSet<_> = entries.iter().map(|entry| entry.key.clone()).collect();
            for entry in inherited {
                if keys.insert(entry.key.clone()) {
                    entries.push(entry);
                }
            }
        }
        Ok(Value::Table(entries))
    }

    fn key(&mut self, event: Event<'a>, span: Span, depth: usize) -> Result<Cow<'a, str>, Problem> {
        let bad_key =
            || malformed(span, "a key must be text or a number").with_cause(Cause::BadKey);
        match event {
            Event::Scalar(key, _, 0, None) => Ok(key),
            Event::Scalar(key, style, anchor, tag) => {
                // Reading it as a value records its anchor and checks its tag.
                let node =
                    self.node(Event::Scalar(key.clone(), style, anchor, tag), span, depth)?;
                if node.is_table() {
                    return Err(malformed(span, "this YAML tag is not supported"));
                }
                Ok(key)
            }
            Event::Alias(_) => {
                let node = self.node(event, span, depth)?;
                if node.has_parts() {
                    return Err(bad_key());
                }
                match node.as_str() {
                    Some(text) => Ok(text.to_owned().into()),
                    None => Ok(node.to_inline().into()),
                }
            }
            _ => Err(bad_key()),
        }
    }

    /// Whether `event` may be the scalar that the parser makes up for a key with no value.
    fn is_left_out(&self, event: &Event<'_>, span: Span) -> bool {
        let Event::Scalar(text, ScalarStyle::Plain, _, None) = event else {
            return false;
        };
        text.is_empty() || self.text.get(span.range()) != Some(text)
    }
}

/// Adds the entries of `node`, the value of a `<<`. It must be a table or a list of tables.
fn inherit<'a>(inherited: &mut Vec<Entry<'a>>, node: &Node<'a>, span: Span) -> Result<(), Problem> {
    let has_only_tables = node.is_table() || node.is_table_list();
    if !has_only_tables || is_tagged(node) {
        return Err(malformed(span, "only tables can be merged with <<"));
    }
    inherited.extend_from_slice(node.entries());
    for table in node.items() {
        inherited.extend_from_slice(table.entries());
    }
    Ok(())
}

fn is_tagged(node: &Node<'_>) -> bool {
    node.entries().iter().any(|entry| entry.mark == Mark::Tag) || node.items().iter().any(is_tagged)
}

/// Takes the cost of copying `node` to `depth` out of the budget.
fn charge(budget: &mut usize, node: &Node<'_>, span: Span, depth: usize) -> Result<(), Problem> {
    if depth > MAX_DEPTH + 1 {
        return Err(too_deep().at(span));
    }
    let text = node.as_str().map_or(0, str::len)
        + node
            .entries()
            .iter()
            .map(|entry| entry.key.len())
            .sum::<usize>();
    let exhausted = || {
        Problem::new(
            ProblemKind::Limit,
            "aliases expand to far more than the file holds",
        )
        .at(span)
    };
    *budget = budget
        .checked_sub(size_of::<Entry<'_>>() + text)
        .ok_or_else(exhausted)?;
    let children = node
        .items()
        .iter()
        .chain(node.entries().iter().map(|entry| &entry.node));
    for child in children {
        charge(budget, child, span, depth + 1)?;
    }
    Ok(())
}

/// The tag's name, if it is one of YAML's own. A lone `!` has an empty one.
fn core_name(tag: &Tag) -> Option<&str> {
    match (tag.handle.as_str(), tag.suffix.as_str()) {
        ("", "!") | ("!", "") => Some(""),
        ("", whole) => whole.strip_prefix("tag:yaml.org,2002:"),
        (_, name) if tag.is_yaml_core_schema() => Some(name),
        _ => None,
    }
}

fn wrong_tag(tag: &Tag, span: Span) -> Problem {
    match core_name(tag) {
        Some(name @ ("str" | "null" | "bool" | "int" | "float" | "binary" | "seq" | "map")) => {
            malformed(span, &format!("the value does not fit its tag !!{name}"))
        }
        _ => malformed(span, "this YAML tag is not supported"),
    }
}

fn scalar<'a>(
    text: Cow<'a, str>,
    style: ScalarStyle,
    tag: Option<&Tag>,
    span: Span,
) -> Result<Value<'a>, Problem> {
    let Some(tag) = tag else {
        return Ok(if style == ScalarStyle::Plain {
            plain(text)
        } else {
            Value::Text(text)
        });
    };
    let value = match core_name(tag) {
        Some("" | "str" | "timestamp") => Some(Value::Text(text)),
        Some("binary") => {
            let base64: String = text.split_whitespace().collect();
            if base64.parse::<Bytes>().is_ok() {
                Some(Value::Text(base64.into()))
            } else {
                None
            }
        }
        name => match (name, plain(text)) {
            (Some("null"), value @ Value::Null) | (Some("bool"), value @ Value::Bool(_)) => {
                Some(value)
            }
            (Some("int"), Value::Number(number)) if number.is_integer() => {
                Some(Value::Number(number))
            }
            (Some("int"), Value::Text(digits)) => {
                Number::parse_integer(&digits, 10).map(Value::Number)
            }
            (Some("float"), Value::Number(number)) => {
                Some(Value::Number(Number::F64(number.to_f64())))
            }
            _ => None,
        },
    };
    value.ok_or_else(|| wrong_tag(tag, span))
}

/// YAML 1.2's core schema, in which `no` and `on` are text.
fn plain(text: Cow<'_, str>) -> Value<'_> {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(&text);
    let number = match (&*text, unsigned.as_bytes()) {
        ("" | "~" | "null" | "Null" | "NULL", _) => return Value::Null,
        ("true" | "True" | "TRUE", _) => return Value::Bool(true),
        ("false" | "False" | "FALSE", _) => return Value::Bool(false),
        (_, b".inf" | b".Inf" | b".INF") | (".nan" | ".NaN" | ".NAN", _) => {
            Number::parse(&text.replacen('.', "", 1))
        }
        _ if let Some(digits) = text.strip_prefix("0x") => Number::parse_integer(digits, 16),
        _ if let Some(digits) = text.strip_prefix("0o") => Number::parse_integer(digits, 8),
        // `0644` stays text: YAML 1.1 reads it as octal, and 1.2 as decimal.
        (_, [b'0', b'0'..=b'9', ..]) => None,
        // A number that is too large for any type stays text. It may be a commit's hash.
        (_, [b'0'..=b'9' | b'.', ..]) if text.parse::<f64>().is_ok() => Number::parse(&text),
        _ => None,
    };
    match number {
        Some(number) => Value::Number(number),
        None => Value::Text(text),
    }
}
