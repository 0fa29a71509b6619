//! How a JSON or YAML document is laid out in its text. Unlike its tree, it has an alias where that
//! is written.

use std::ops::Range;

use crate::model::path::Step;
use crate::model::tree::Node;
use crate::read::sources::{Format, Source};
use crate::write::edit::lines::{indent, line_start};

pub struct Part {
    pub form: Form,
    /// Without its anchor and its tag. It is empty where nothing is written.
    pub range: Range<usize>,
    pub members: Vec<Member>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// A scalar or an alias.
    Single,
    Brackets,
    /// A YAML table or list that is laid out by indentation.
    #[cfg(feature = "yaml")]
    Block,
}

pub struct Member {
    /// An item has none.
    pub key: Option<String>,
    /// Where its key, its dash, or else its value starts.
    pub start: usize,
    /// Just past its colon or its dash, and any anchor or tag after that.
    #[cfg(feature = "yaml")]
    pub lead: usize,
    pub part: Part,
}

impl Part {
    /// `None` if `text` does not parse.
    pub fn of(text: &str, format: Format) -> Option<Self> {
        #[cfg(feature = "yaml")]
        if format == Format::Yaml {
            return super::yaml_outline::read(text);
        }
        let source = Source::new("", text, Some(format));
        let root = source.parse(0).whole()?;
        // A text with no value in it reads as an empty table that is nowhere.
        Some(if root.span.range().is_empty() {
            Self::single(text.len()..text.len())
        } else {
            Self::of_json(&root)
        })
    }

    pub fn single(range: Range<usize>) -> Self {
        Self {
            form: Form::Single,
            range,
            members: Vec::new(),
        }
    }

    fn of_json(node: &Node<'_>) -> Self {
        let member = |key: Option<&str>, start: usize, node: &Node<'_>| Member {
            key: key.map(str::to_owned),
            start,
            #[cfg(feature = "yaml")]
            lead: node.span.range().start,
            part: Self::of_json(node),
        };
        let mut members = Vec::new();
        for item in node.items() {
            members.push(member(None, item.span.range().start, item));
        }
        for entry in node.entries() {
            members.push(member(
                Some(&entry.key),
                entry.span.range().start,
                &entry.node,
            ));
        }
        Self {
            form: if node.has_parts() {
                Form::Brackets
            } else {
                Form::Single
            },
            range: node.span.range(),
            members,
        }
    }

    pub fn position(&self, step: &Step) -> Option<usize> {
        match step {
            Step::Key(key) => self
                .members
                .iter()
                .position(|member| member.key.as_ref() == Some(key)),
            Step::Index(index) => match self.members.get(*index) {
                Some(member) if member.key.is_none() => Some(*index),
                _ => None,
            },
            Step::Each => None,
        }
    }

    /// By how much the first table inside another is indented. With none, two spaces.
    pub fn indent_unit(&self, text: &str) -> String {
        self.first_step(text).unwrap_or("  ").to_owned()
    }

    fn first_step<'t>(&self, text: &'t str) -> Option<&'t str> {
        let starts_line = |at: usize| text[line_start(text, at)..at].trim_start().is_empty();
        if self.form == Form::Brackets
            && let Some(first) = self.members.first()
            && starts_line(first.start)
        {
            return indent(text, first.start)
                .strip_prefix(indent(text, self.range.start))
                .filter(|step| !step.is_empty());
        }
        let is_key_on_own_line =
            |member: &Member| member.key.is_some() && starts_line(member.start);
        for member in &self.members {
            if is_key_on_own_line(member)
                && let Some(inner) = member.part.members.first()
                && is_key_on_own_line(inner)
                && let Some(step) =
                    indent(text, inner.start).strip_prefix(indent(text, member.start))
                && !step.is_empty()
            {
                return Some(step);
            }
        }
        self.members
            .iter()
            .find_map(|member| member.part.first_step(text))
    }
}
