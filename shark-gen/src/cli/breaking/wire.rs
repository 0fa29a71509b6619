//! Finds what would make the old and the new schema misread each other's bytes.

use std::collections::HashSet;

use prost_reflect::{Cardinality, EnumDescriptor, FieldDescriptor, Kind, MessageDescriptor};

use crate::model::is_mapped;
use crate::parse::Options;
use std::collections::HashMap;

pub fn breaks(old: &MessageDescriptor, new: &MessageDescriptor) -> Vec<String> {
    let mut comparison = Comparison {
        breaks: Vec::new(),
        seen: HashSet::new(),
        pending: vec![(old.clone(), new.clone())],
    };
    while let Some((old, new)) = comparison.pending.pop() {
        if comparison.is_new_pair(old.full_name(), new.full_name()) {
            comparison.message(&old, &new);
        }
    }
    comparison.breaks
}

struct Comparison {
    breaks: Vec<String>,
    seen: HashSet<(String, String)>,
    pending: Vec<(MessageDescriptor, MessageDescriptor)>,
}

impl Comparison {
    fn is_new_pair(&mut self, old: &str, new: &str) -> bool {
        self.seen.insert((old.to_owned(), new.to_owned()))
    }

    fn message(&mut self, old: &MessageDescriptor, new: &MessageDescriptor) {
        let is_required = |field: &FieldDescriptor| field.cardinality() == Cardinality::Required;
        let by_name: HashMap<_, _> = new
            .fields()
            .flat_map(|field| {
                names(&field)
                    .into_iter()
                    .map(move |name| (name, field.clone()))
            })
            .collect();
        for before in old.fields() {
            let name = before.full_name();
            let number = before.number();
            let successor = by_name.get(before.name()).cloned();
            if let Some(moved) = successor.as_ref().filter(|field| field.number() != number) {
                self.breaks.push(format!(
                    "{name}: its field number changed from {number} to {}",
                    moved.number()
                ));
            }
            match new.get_field(number) {
                Some(after) if Some(&after) == successor.as_ref() => self.field(&before, &after),
                Some(after) => self.breaks.push(format!(
                    "{name}: its field number {number} is reused for '{}'",
                    after.name()
                )),
                None if is_required(&before) && successor.is_none() => self
                    .breaks
                    .push(format!("{name}: old readers require it, and it is gone")),
                None => {}
            }
        }
        for after in new
            .fields()
            .filter(|field| old.get_field(field.number()).is_none())
        {
            if old
                .reserved_ranges()
                .any(|range| range.contains(&after.number()))
            {
                self.breaks.push(format!(
                    "{}: its field number {} was reserved",
                    after.full_name(),
                    after.number()
                ));
            } else if is_required(&after)
                && names(&after)
                    .iter()
                    .all(|name| old.get_field_by_name(name).is_none())
            {
                self.breaks.push(format!(
                    "{}: it is required, and old writers lack it",
                    after.full_name()
                ));
            }
        }
    }

    fn field(&mut self, old: &FieldDescriptor, new: &FieldDescriptor) {
        let name = old.full_name();
        if old.cardinality() != new.cardinality() {
            let label =
                |field: &FieldDescriptor| format!("{:?}", field.cardinality()).to_lowercase();
            self.breaks.push(format!(
                "{name}: it changed from {} to {}",
                label(old),
                label(new)
            ));
        }
        match (old.kind(), new.kind()) {
            (Kind::Message(a), Kind::Message(b))
                if old.is_group() == new.is_group() && is_comparable(&a, &b) =>
            {
                self.pending.push((a, b))
            }
            (Kind::Enum(a), Kind::Enum(b)) => self.enumeration(&a, &b),
            (Kind::Int32, Kind::Int64)
            | (Kind::Uint32, Kind::Uint64 | Kind::Int64)
            | (Kind::Sint32, Kind::Sint64)
            | (Kind::String, Kind::Bytes) => {}
            (a, b) if a == b => {}
            (a, b) => self
                .breaks
                .push(format!("{name}: its type changed from {a:?} to {b:?}")),
        }
    }

    fn enumeration(&mut self, old: &EnumDescriptor, new: &EnumDescriptor) {
        if !self.is_new_pair(old.full_name(), new.full_name()) {
            return;
        }
        for before in old.values() {
            let name = format!("{}.{}", old.full_name(), before.name());
            let number = before.number();
            match (new.get_value_by_name(before.name()), new.get_value(number)) {
                (Some(after), _) if after.number() == number => {}
                (Some(after), _) => self.breaks.push(format!(
                    "{name}: its number changed from {number} to {}",
                    after.number()
                )),
                (None, Some(after))
                    if old
                        .get_value_by_name(after.name())
                        .is_some_and(|alias| alias.number() == number) => {}
                (None, Some(after)) => self.breaks.push(format!(
                    "{name}: its number {number} is reused for {}",
                    after.name()
                )),
                (None, None) => self.breaks.push(format!(
                    "{name}: old writers can send its number {number}, which is gone"
                )),
            }
        }
    }
}

/// A well-known type means more than its fields say: a Timestamp is no Duration.
fn is_comparable(old: &MessageDescriptor, new: &MessageDescriptor) -> bool {
    old.full_name() == new.full_name() || !(is_mapped(old) || is_mapped(new))
}

fn names(field: &FieldDescriptor) -> Vec<String> {
    let mut names = Options::new(field.options())
        .extension("shark.idl.shark_field")
        .texts("alias");
    names.push(field.name().to_owned());
    names
}
