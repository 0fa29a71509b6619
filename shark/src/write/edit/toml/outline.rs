//! How a document is laid out in its text, as toml_edit finds it.
//!
//! toml_edit's own output would reorder dotted keys and change line ends, so only its positions are
//! used.

use std::ops::Range;

use toml_edit::{Item, TableLike, Value};

use crate::model::path::Step;
use crate::model::tree::{Node, Number};
use crate::read::sources::{Format, Source};

pub struct Part {
    pub form: Form,
    pub children: Vec<Child>,
}

pub struct Child {
    pub step: Step,
    /// Where the last part of its key starts. An item has none.
    pub key_start: Option<usize>,
    pub part: Part,
}

#[derive(Clone, PartialEq, Eq)]
pub enum Form {
    Root,
    /// A table whose `[header]` starts here.
    Header(usize),
    /// A table that only its children's headers mention.
    Implicit,
    /// A table that only dotted keys mention.
    Dotted,
    /// `[[tables]]`
    TableList,
    InlineTable(Range<usize>),
    InlineList(Range<usize>),
    Scalar(Range<usize>),
}

impl Part {
    /// `None` if `text` does not parse.
    pub fn of(text: &str) -> Option<Self> {
        let mut text = text.to_owned();
        let source = Source::new("", text.clone(), Some(Format::Toml));
        blank_wide_integers(&source.parse(0).whole()?, &mut text);
        let document = toml_edit::Document::parse(text).ok()?;
        Some(Self {
            form: Form::Root,
            children: entries(document.as_table())?,
        })
    }

    /// The text of a value that stands after an `=` or in a list.
    pub fn value_range(&self) -> Option<Range<usize>> {
        match &self.form {
            Form::InlineTable(range) | Form::InlineList(range) | Form::Scalar(range) => {
                Some(range.clone())
            }
            _ => None,
        }
    }

    /// The `key = value` pairs or the items that are written in this part itself, in text order.
    pub fn members(&self) -> Vec<&Child> {
        let mut members = Vec::new();
        for child in &self.children {
            if child.part.form == Form::Dotted {
                members.extend(child.part.members());
            } else if child.part.value_range().is_some() {
                members.push(child);
            }
        }
        members.sort_by_key(|member| member.part.value_range().map(|range| range.start));
        members
    }

    /// Where each header in or below this part starts.
    pub fn headers(&self) -> Vec<usize> {
        let mut headers = Vec::new();
        if let Form::Header(start) = self.form {
            headers.push(start);
        }
        for child in &self.children {
            headers.extend(child.part.headers());
        }
        headers
    }

    /// An offset on the last line that belongs to this part or to one below it.
    pub fn last_offset(&self) -> usize {
        if let Some(range) = self.value_range() {
            return range.end;
        }
        let mut last = match self.form {
            Form::Header(start) => start,
            _ => 0,
        };
        for child in &self.children {
            last = last.max(child.part.last_offset());
        }
        last
    }
}

/// toml_edit refuses an integer beyond `i64`. A float of the same length keeps every position.
fn blank_wide_integers(node: &Node<'_>, text: &mut String) {
    if let crate::model::tree::Value::Number(number) = node.value
        && number.is_integer()
        && !(Number::from(i64::MIN)..=Number::from(i64::MAX)).contains(&number)
    {
        text.replace_range(
            node.span.range(),
            &format!("{:0<1$}", "0.", node.span.range().len()),
        );
    }
    for item in node.items() {
        blank_wide_integers(item, text);
    }
    for entry in node.entries() {
        blank_wide_integers(&entry.node, text);
    }
}

fn entries(table: &dyn TableLike) -> Option<Vec<Child>> {
    let child = |(key, item): (&str, &Item)| {
        Some(Child {
            step: Step::Key(key.to_owned()),
            key_start: Some(table.key(key)?.span()?.start),
            part: part(item)?,
        })
    };
    table.iter().map(child).collect()
}

fn items(parts: impl Iterator<Item = Option<Part>>) -> Option<Vec<Child>> {
    parts
        .enumerate()
        .map(|(index, part)| {
            Some(Child {
                step: Step::Index(index),
                key_start: None,
                part: part?,
            })
        })
        .collect()
}

fn part(item: &Item) -> Option<Part> {
    match item {
        Item::None => None,
        Item::Value(inner) => value(inner),
        Item::Table(inner) => table(inner),
        Item::ArrayOfTables(tables) => Some(Part {
            form: Form::TableList,
            children: items(tables.iter().map(table))?,
        }),
    }
}

fn table(table: &toml_edit::Table) -> Option<Part> {
    let form = if table.is_dotted() {
        Form::Dotted
    } else if table.is_implicit() {
        Form::Implicit
    } else {
        Form::Header(table.span()?.start)
    };
    Some(Part {
        form,
        children: entries(table)?,
    })
}

fn value(inner: &Value) -> Option<Part> {
    let (form, children) = match inner {
        Value::InlineTable(table) if table.is_dotted() => (Form::Dotted, entries(table)?),
        Value::InlineTable(table) => (Form::InlineTable(table.span()?), entries(table)?),
        Value::Array(array) => (
            Form::InlineList(array.span()?),
            items(array.iter().map(value))?,
        ),
        _ => (Form::Scalar(inner.span()?), Vec::new()),
    };
    Some(Part { form, children })
}
