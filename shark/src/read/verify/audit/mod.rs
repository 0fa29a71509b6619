//! Looks over a tree that serde has taken, for what serde loses in silence. It refuses no form that
//! serde reads.
//!
//! It finds unknown keys, bad values in a flattened `Option`, floats too large for an `f32`, and
//! what is worth a warning. Compiled code has run the rules, except below a type that lacks the
//! derive: there this walk applies them.
//!
//! The merged tree comes in, with the sightings of how serde has read it. This file walks values,
//! `table` their keys, and `foreign` the types that lack the derive. `unseen` collects the types
//! that Shark cannot see into, and `violations` places what compiled code has found. Problems and
//! `Findings` go out.

mod foreign;
mod table;
mod unseen;
mod violations;

pub use unseen::Unseen;

use super::inspect::{At, Inspector, is_readable_as_declared};
use crate::model::rules::Rule;
use crate::model::schema::{Kind, Type};
use crate::model::tree::{Node, Sightings, Value};
use crate::read::parse::is_mangled_value;
use crate::read::sources::is_placeholder;

pub struct Auditor<'a> {
    pub inspector: Inspector<'a>,
    pub sightings: &'a Sightings,
    /// serde may have made `None` of a flattened value that is bad.
    pub has_empty_flatten: bool,
    /// Foreign types have been asked what they read.
    pub has_asked: bool,
    pub findings: &'a mut Findings,
}

/// What an audit finds beside problems.
#[derive(Default)]
pub struct Findings {
    pub unseen: Unseen,
    /// The verdict may change once the foreign types have been asked.
    pub needs_asking: bool,
}

/// What the types around a value mean for it.
#[derive(Clone, Copy, Default)]
pub struct Around {
    /// Compiled code has not run its rules.
    is_unreached: bool,
    is_unchecked: bool,
    /// It is a variant of an untagged enum, which has read a copy. The sightings of the node are
    /// the enum's.
    is_variant: bool,
    /// The derived type that this very value has been found to be, if it is below a foreign one.
    entered: &'static str,
}

impl Around {
    fn inside(self) -> Self {
        Self {
            entered: "",
            is_variant: false,
            ..self
        }
    }
}

impl Auditor<'_> {
    pub fn root(&mut self, root: &Node<'_>) {
        self.value(
            self.inspector.schema.root(),
            root,
            &At::root(root.span),
            Around::default(),
        );
    }

    fn value(&mut self, ty: &Type, node: &Node<'_>, at: &At<'_>, mut around: Around) {
        if node.is_null() {
            return;
        }
        let schema = self.inspector.schema;
        let at = &at.holding(schema, ty, node);
        around.is_unchecked |= ty.is_unchecked;
        let inside = if ty.skip_nested { at.unruled() } else { *at };
        if let Some(reader) = &ty.reader {
            self.foreign(reader, ty, node, at, around);
        } else if self.is_read_by_hand(ty, node, around) {
            self.by_hand(ty.rust_name, node, &inside, around);
            return;
        } else {
            self.parts(ty, node, &inside, around);
        }
        if !ty.rules.is_empty() && !ty.is_lenient() {
            self.rules(ty, node, at, around);
        }
    }

    /// Applies the rules that compiled code has not run.
    fn rules(&mut self, ty: &Type, node: &Node<'_>, at: &At<'_>, around: Around) {
        if self.inspector.is_exempt(ty, node, at) || !self.inspector.schema.admits_kind(ty, node) {
            return;
        }
        // Compiled code compares items as they are written, and a foreign type may have no
        // `Serialize`.
        let may_be_unwritten = self.inspector.schema.has_readers()
            && ty
                .element()
                .is_some_and(|item| item.reader.is_some() || !item.is_scalar());
        for rule in &ty.rules {
            // Only the file tells whether a value that equals the default was set.
            if around.is_unreached
                || ty.skip_default
                || (matches!(rule, Rule::Unique) && may_be_unwritten)
            {
                let well_formed = true; // serde has taken the value.
                self.inspector.rule(rule, ty, node, well_formed, at);
            }
        }
    }

    fn parts(&mut self, ty: &Type, node: &Node<'_>, at: &At<'_>, around: Around) {
        let schema = self.inspector.schema;
        match (&ty.kind, &node.value) {
            (Kind::Table(id), Value::Table(_)) => {
                self.table(schema.table(*id), node, at, around.inside())
            }
            (Kind::Table(id), Value::List(_)) if schema.table(*id).is_generated => {
                self.inspector.mismatch(ty, node, at);
            }
            (Kind::Table(id), Value::List(_))
                if let Some(table) = schema.table(*id).from_list(schema, node) =>
            {
                self.table(schema.table(*id), &table, at, around.inside());
            }
            (Kind::List(_) | Kind::Tuple(_), Value::List(items)) => {
                for (index, item) in items.iter().enumerate() {
                    if let Some(ty) = ty.item(index)
                        && !self.is_quiet(ty, item, around)
                    {
                        self.value(ty, item, &at.index(index, item.span), around.inside());
                    }
                }
            }
            (Kind::Map(key, value), Value::Table(entries)) => {
                for entry in entries {
                    self.map_entry(key, value, entry, at, around.inside());
                }
            }
            (Kind::Either(id), _) => self.either(ty, schema.alternatives(*id), node, at, around),
            // serde's copy of a value is cast to `f32` with no check.
            (Kind::F32, Value::Number(number)) if number.to_f32().is_none() => {
                self.inspector.mismatch(ty, node, at);
            }
            // `Any` reads its keys as free values.
            (Kind::Any, Value::Table(_)) => {
                self.inspector.value(ty, node, at);
            }
            (Kind::String | Kind::Enum(_), Value::Text(_)) => {
                self.inspector.warn_of_value(ty, node, at)
            }
            (
                Kind::Bool
                | Kind::Int(_)
                | Kind::F32
                | Kind::F64
                | Kind::String
                | Kind::Parsed(_)
                | Kind::Bytes
                | Kind::Duration
                | Kind::Timestamp
                | Kind::Enum(_)
                | Kind::List(_)
                | Kind::Tuple(_)
                | Kind::Map(..)
                | Kind::Table(_)
                | Kind::Free
                | Kind::Any
                | Kind::Opaque,
                _,
            ) => {}
        }
    }

    /// Whether `node` is a plain value with nothing to say about it. That is the usual case, and
    /// needs no `At` to be worked out.
    #[inline]
    fn is_quiet(&self, ty: &Type, node: &Node<'_>, around: Around) -> bool {
        if around.is_unreached || ty.skip_default || ty.reader.is_some() {
            return false;
        }
        match (&ty.kind, &node.value) {
            (Kind::String, Value::Text(text)) => {
                !is_mangled_value(ty, text) && !is_placeholder(text)
            }
            (Kind::F32, Value::Number(number)) => number.to_f32().is_some(),
            (Kind::Enum(_) | Kind::Either(_), _) => false,
            (
                Kind::Bool
                | Kind::Int(_)
                | Kind::F32
                | Kind::F64
                | Kind::String
                | Kind::Parsed(_)
                | Kind::Bytes
                | Kind::Duration
                | Kind::Timestamp
                | Kind::List(_)
                | Kind::Tuple(_)
                | Kind::Map(..)
                | Kind::Table(_)
                | Kind::Free
                | Kind::Any
                | Kind::Opaque,
                _,
            ) => !node.has_parts(),
        }
    }

    /// Follows serde, which takes the first variant that reads the value.
    fn either(
        &mut self,
        ty: &Type,
        alternatives: &[Type],
        node: &Node<'_>,
        at: &At<'_>,
        around: Around,
    ) {
        let schema = self.inspector.schema;
        let is_foreign = |variant: &Type| variant.reader.is_some_and(|reader| !reader.is_declared);
        // Only running a foreign variant tells whether it has taken the value, which matters only
        // if there is more to check.
        if alternatives.iter().any(is_foreign) && !self.has_asked {
            self.findings.needs_asking |= around.is_unreached || node.any(&Node::is_table);
            return;
        }
        let is_chosen =
            |variant: &&Type| is_readable_as_declared(schema, variant, node, self.has_asked);
        let Some(chosen) = alternatives.iter().find(is_chosen) else {
            return;
        };
        if self.inspector.refuses_keys(chosen, node) {
            // The variant that was meant may be another, in which a value is bad.
            self.inspector.value(ty, node, at);
        } else {
            let variant = Around {
                is_variant: true,
                ..around
            };
            self.value(chosen, node, at, variant);
        }
    }
}
