//! Audits a value whose type lacks the derive, by what serde was seen to do with it.

use super::{Around, Auditor};
use crate::model::describe::derived::{DerivedType, unwrapped};
use crate::model::describe::{is_free_name, is_free_table_name, is_secret_name};
use crate::model::error::ProblemKind;
use crate::model::rules::{Probe, Violations};
use crate::model::schema::{Kind, Reader, Secrecy, Selector, Type, may_name_a_secret};
use crate::model::tree::{Call, Entry, Node, Sight, base_name, is_buffer};
use crate::read::verify::inspect::{At, Inspector, record_violation};

impl Auditor<'_> {
    pub(super) fn foreign(
        &mut self,
        reader: &Reader,
        ty: &Type,
        node: &Node<'_>,
        at: &At<'_>,
        around: Around,
    ) {
        let mut at = *at;
        // The rules of a field that a function reads are on what the function makes of the value.
        let needs_probe =
            around.is_unreached && reader.lenient && (reader.has_rules || !ty.rules.is_empty());
        if needs_probe {
            self.run_probe(reader.probe, node, &at);
        }
        at.skips_rules |= needs_probe || (reader.is_reached && !around.is_unreached);
        at.is_lenient |= reader.lenient;
        let entered = if reader.lenient && !ty.rust_name.is_empty() {
            ty.rust_name
        } else {
            around.entered
        };
        let inside = Around {
            is_unreached: true,
            entered,
            ..around
        };

        if reader.is_declared {
            self.parts(ty, node, &at, inside);
        } else if self.is_sighted(node, around) {
            self.sighted(node, &at, inside);
        } else if reader.lenient {
            self.note_unseen(ty.rust_name, node, &at, inside);
        } else {
            self.unsighted(ty, node, &at, inside);
        }
    }

    fn is_sighted(&self, node: &Node<'_>, around: Around) -> bool {
        !around.is_variant && self.sightings.is_direct(node)
    }

    /// serde has read the value from a copy, so only asking its type tells what is in it.
    fn unsighted(&mut self, ty: &Type, node: &Node<'_>, at: &At<'_>, around: Around) {
        if !self.has_asked {
            self.findings.needs_asking |= node.any(&Node::is_table);
        } else if matches!(ty.kind, Kind::Opaque | Kind::Tuple(_)) && !ty.takes_null {
            self.note_unseen(ty.rust_name, node, at, around);
        } else {
            self.parts(ty, node, at, around);
            if self
                .inspector
                .schema
                .table_of(ty)
                .is_some_and(|table| !table.is_foreign)
            {
                self.rules(ty, node, at, around);
            }
        }
    }

    fn note_unseen(
        &mut self,
        rust_name: &'static str,
        node: &Node<'_>,
        at: &At<'_>,
        around: Around,
    ) {
        if !around.is_unchecked && (node.any(&Node::is_table) || node.has_several_sources()) {
            self.findings.unseen.add(rust_name, node, at);
        }
    }

    fn run_probe(&mut self, probe: Option<Probe>, node: &Node<'_>, at: &At<'_>) {
        let mut violations = Violations::default();
        if !at.skips_rules
            && let Some(probe) = probe
        {
            // serde has taken the value already, so a failure to read it again is ignored.
            let _ = probe(node, &mut violations);
        }
        for violation in violations.found {
            record_violation(
                self.inspector.problems,
                ProblemKind::Rule,
                violation,
                node,
                at,
            );
        }
    }

    /// Whether a type that has the derive was read by other code than serde's derive writes.
    #[inline]
    pub(super) fn is_read_by_hand(&self, ty: &Type, node: &Node<'_>, around: Around) -> bool {
        if ty.rust_name.is_empty() || !(node.has_parts() || around.is_unreached) {
            return false;
        }
        if !self.is_sighted(node, around) {
            return around.is_unreached && !self.inspector.schema.admits_kind(ty, node);
        }
        let table = self.inspector.schema.table_of(ty);
        let has_tag = table.is_some_and(|table| {
            table
                .choices
                .iter()
                .any(|choice| matches!(choice.selector, Selector::Tag(_)))
        });
        let may_buffer = has_tag || matches!(ty.kind, Kind::Either(_));
        let is_derived = |sight: &Sight| {
            (sight.is_derived() && base_name(sight.value) == base_name(ty.rust_name))
                || (may_buffer && sight.is_buffering())
        };
        !self.sightings.of(node).iter().any(is_derived)
    }

    /// The fields of such a type say nothing of its form, so it takes whatever serde takes.
    pub(super) fn by_hand(
        &mut self,
        rust_name: &'static str,
        node: &Node<'_>,
        at: &At<'_>,
        around: Around,
    ) {
        let mut at = *at;
        if around.is_unreached {
            self.run_probe(
                DerivedType::find(rust_name).and_then(|derived| derived.probe),
                node,
                &at,
            );
        }
        at.is_lenient = true;
        at.skips_rules = true;
        let inside = Around {
            is_unreached: true,
            entered: rust_name,
            ..around
        };
        self.sighted(node, &at, inside);
    }

    fn sighted(&mut self, node: &Node<'_>, at: &At<'_>, around: Around) {
        if node.is_null() {
            return;
        }
        let sights = self.sightings.of(node);
        let mut at = *at;
        if sights.iter().any(|sight| is_secret_name(sight.value)) {
            at.secrecy = Secrecy::Secret;
        }
        if let Some((name, derived)) = derived_type(sights, around.entered) {
            let inside = Around {
                entered: name,
                ..around
            };
            if self.derived(derived, node, &at, inside) {
                return;
            }
            if !around.is_unchecked && !at.skips_rules {
                self.findings.unseen.add_unreached(name, node, &at);
            }
        } else if let Some(name) = hiding_type(sights) {
            self.note_unseen(name, node, &at, around);
        }
        if sights.iter().any(Sight::is_buffering) {
            return;
        }

        if node.as_str().is_some() {
            self.inspector
                .warn_of_value(&Kind::String.into(), node, &at);
        }
        for (index, item) in node.items().iter().enumerate() {
            self.sighted(item, &at.index(index, item.span), around.inside());
        }
        let keys = sights.iter().find_map(|sight| {
            if let Call::Struct(keys) = sight.call {
                Some(keys)
            } else {
                None
            }
        });
        for entry in node.entries() {
            self.sighted_entry(keys, node, entry, &at, around.inside());
        }
    }

    fn sighted_entry(
        &mut self,
        keys: Option<&[&str]>,
        table: &Node<'_>,
        entry: &Entry<'_>,
        at: &At<'_>,
        around: Around,
    ) {
        let sights = self.sightings.of(&entry.node);
        let is_known = keys.is_some_and(|keys| keys.contains(&&*entry.key));
        // A struct reads the value of a key that it does not know as `IgnoredAny`. So does a map of
        // such values.
        let is_of_a_struct = keys.is_some()
            || self
                .sightings
                .of(table)
                .iter()
                .any(|sight| struct_of_key(sight).is_some());
        if !is_known && is_of_a_struct && sights.iter().any(|sight| sight.call == Call::Ignored) {
            self.note_strays(&[entry]);
            self.inspector
                .unknown_foreign_key(keys.unwrap_or_default(), table, entry, at);
            return;
        }
        if !self.sightings.is_direct(&entry.node) {
            return;
        }
        let mut at = if is_known {
            at.field(entry)
        } else {
            at.entry(entry)
        };
        if may_name_a_secret(&entry.key) && !entry.node.is_table() {
            at.secrecy = at.secrecy.max(Secrecy::Veiled);
        }
        self.sighted(&entry.node, &at, around);
    }

    /// Goes on with the schema of a type that has the derive. `false` if that cannot be had.
    fn derived(
        &mut self,
        derived: &DerivedType,
        node: &Node<'_>,
        at: &At<'_>,
        around: Around,
    ) -> bool {
        let Some(schema) = derived.schema(self.has_asked) else {
            return false;
        };
        // The merge did not know this schema, and has treated the value as plain data.
        let has_blank = node.any(&|part| part.entries().iter().any(|entry| entry.is_blank));
        self.findings.needs_asking |=
            has_blank || (schema.has_rules_for_merging() && node.has_several_sources());

        let Inspector {
            sources, options, ..
        } = self.inspector;
        let mut auditor = Auditor {
            inspector: Inspector::new(schema, sources, self.inspector.problems, options),
            sightings: self.sightings,
            has_empty_flatten: self.has_empty_flatten,
            has_asked: self.has_asked,
            findings: self.findings,
        };
        auditor.value(schema.root(), node, &at.starting_schema(), around);
        true
    }
}

/// The struct whose derived code has read a table's keys. When a hand-written visitor hands the
/// table on to a struct, only the type of the keys names that struct.
fn struct_of_key(sight: &Sight) -> Option<&'static str> {
    if sight.call != Call::Key {
        return None;
    }
    let implementation = sight.value.strip_suffix(">::deserialize::__Field")?;
    Some(implementation.split_once(" for ")?.1)
}

/// The outermost listed type that the node was read as, inside the one that has been `entered`.
fn derived_type(sights: &[Sight], entered: &str) -> Option<(&'static str, &'static DerivedType)> {
    let is_variant = sights.first().is_some_and(|sight| sight.value.is_empty());
    let is_handed_on = sights.iter().all(|sight| !sight.is_derived());
    let mut found = None;
    for sight in sights {
        let name = match struct_of_key(sight) {
            Some(name) if is_handed_on && !is_variant => name,
            _ => sight.value,
        };
        if base_name(unwrapped(name)) == base_name(entered) {
            found = None;
        } else if found.is_none() {
            found = DerivedType::find(name).map(|derived| (unwrapped(name), derived));
        }
    }
    found
}

/// The name of the node's type, if that reads it from a copy or passes keys on to a flattened type.
fn hiding_type(sights: &[Sight]) -> Option<&'static str> {
    let last = sights.iter().rfind(|sight| !sight.visitor.is_empty())?;
    let is_named = |sight: &&Sight| {
        sight.call != Call::Key
            && !sight.value.is_empty()
            && !is_buffer(sight.value)
            && !sight.is_buffering()
    };
    let is_free = |name: &str| is_free_name(name) || is_free_table_name(name);
    let name = sights
        .iter()
        .filter(is_named)
        .map(|sight| sight.value)
        .rfind(|name| !is_free(name))?;
    let is_flattening = last.is_derived() && matches!(last.call, Call::Map | Call::Any);
    // A hand-written impl may take any value, and look into it later.
    let has_newtype = sights.iter().any(|sight| sight.call == Call::Other);
    let is_put_aside = is_free(last.value) && !has_newtype && !is_free(unwrapped(name));
    // An enum with `content` reads that from a copy whenever it comes before the tag.
    let is_adjacent = sights
        .iter()
        .any(|sight| sight.call == Call::Key && sight.value.ends_with("::TagContentOtherField"));
    let is_hiding = last.is_buffering() || is_flattening || is_put_aside || is_adjacent;
    if is_hiding { Some(name) } else { None }
}
