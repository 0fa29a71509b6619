//! A map is written as a list of messages, each with a `key` and a `value`.

use super::syntax::Written;
use super::typed::{Mark, Reader};
use crate::model::error::{Problem, ProblemKind};
use crate::model::schema::{Kind, Type};
use crate::model::tree::{Entry, Span, Value};

impl<'s, 'a> Reader<'s, 'a> {
    /// Of two entries with one key, the later counts. `map` tells this map from the others.
    pub fn insert(&mut self, map: Span, entries: &mut Vec<Entry<'a>>, entry: Entry<'a>) {
        let position = *self
            .map_keys
            .entry((map.start, entry.key.clone()))
            .or_insert(entries.len());
        if position == entries.len() {
            entries.push(entry);
            return;
        }
        let earlier = std::mem::replace(&mut entries[position], entry);
        let problem = Problem::new(
            ProblemKind::Conflict,
            "a later entry has the same key, so this one is not used",
        );
        self.warn(earlier.span, problem.with_fix("keep one of the two"));
    }

    pub fn map_entry(
        &mut self,
        key_type: &'s Type,
        value_type: &'s Type,
        written: Written<'a>,
    ) -> Option<Entry<'a>> {
        let span = written.span;
        let [key, value] =
            self.fixed_fields(written, ["key", "value"], "{ key: ... value: ... }")?;
        let key = self.single_or_zero(key_type, key, span);
        let text = match key.value {
            Value::Gap => return None,
            _ if !self.schema.admits(key_type, &key)
                && !matches!(key_type.kind, Kind::Enum(_) | Kind::Parsed(_)) =>
            {
                let message = format!("the key must be {}", self.schema.type_name(key_type));
                self.refuse(key.span, Problem::new(ProblemKind::WrongType, message));
                return None;
            }
            Value::Text(text) => text,
            _ => key.to_inline().into(),
        };
        self.trail.push(Mark::Entry(text.clone()));
        let value = self.single_or_zero(value_type, value, span);
        self.trail.pop();
        Some(Entry::new(text, key.span, value))
    }
}
