//! A table has two sets of defaults: its field's when it is left out, and its type's when it is
//! given in part.

use std::cell::OnceCell;

use super::{Field, Preset, Schema, Table};
use crate::model::tree::{Entry, Node, Span, Value};

/// The defaults that one load has needed. Each is made when it is first asked for, and none
/// outlives the load.
#[derive(Default)]
pub struct Defaults(OnceCell<Box<Made>>);

/// One link in the list of defaults. The list only grows, so that references into it stay valid.
struct Made {
    /// The address of its preset.
    preset: usize,
    node: Option<Node<'static>>,
    others: Defaults,
}

impl Defaults {
    /// The default of `field`, as a file would have to spell it.
    pub fn of<'d>(&'d self, field: &'d Field) -> Option<&'d Node<'static>> {
        self.made_by(field, Preset::evaluate_for_reading)
    }

    /// The same, for a message. No `deserialize_with` function is run to see that it reads back.
    pub fn to_show<'d>(&'d self, field: &'d Field) -> Option<&'d Node<'static>> {
        self.made_by(field, Preset::evaluate)
    }

    fn made_by<'d>(
        &'d self,
        field: &'d Field,
        make: fn(&Preset) -> Option<Node<'static>>,
    ) -> Option<&'d Node<'static>> {
        if !field.default.is_function() {
            return field.default.get();
        }
        let preset = std::ptr::from_ref(&field.default).addr();
        let mut defaults = self;
        loop {
            let made = defaults.0.get_or_init(|| {
                Box::new(Made {
                    preset,
                    node: make(&field.default),
                    others: Self::default(),
                })
            });
            if made.preset == preset {
                return made.node.as_ref();
            }
            defaults = &made.others;
        }
    }
}

impl Field {
    /// What the key is when it is not set, for a template or the docs. `outer` is the default of
    /// the table around it.
    pub fn default_within<'d>(
        &'d self,
        outer: Option<&'d Node<'static>>,
    ) -> Option<&'d Node<'static>> {
        self.within(outer, || self.default.get())
    }

    fn within<'d>(
        &self,
        outer: Option<&'d Node<'static>>,
        own: impl FnOnce() -> Option<&'d Node<'static>>,
    ) -> Option<&'d Node<'static>> {
        let Some(outer) = outer else {
            return own();
        };
        if !outer.is_table() || self.arm.is_some() {
            return own();
        }
        match outer.entry(&self.key) {
            Some(entry) => Some(&entry.node),
            // An optional key that the outer default lacks is `None` there.
            None if self.ty.optional => None,
            None => own(),
        }
    }

    /// Whether the field's own default is not the one in `outer`.
    pub fn is_overruled_by(&self, outer: &Node<'static>) -> bool {
        self.overruled(self.default.get(), outer).is_some()
    }

    /// What `outer` has for the field, if that is not its `own` default.
    pub fn overruled<'d>(
        &self,
        own: Option<&'d Node<'static>>,
        outer: &'d Node<'static>,
    ) -> Option<Option<&'d Node<'static>>> {
        let other = self.within(Some(outer), || own);
        let is_same = match (own, other) {
            (Some(own), Some(other)) => own.is_same_as(other),
            (own, other) => own.is_none() && other.is_none(),
        };
        if self.required || self.ignored || is_same {
            return None;
        }
        Some(other)
    }
}

#[doc(hidden)]
impl Schema {
    /// `default`, with a null for each `None` that would otherwise be read as its key's own
    /// default.
    pub fn spell_out(&self, table: Option<&Table>, default: &Node<'static>) -> Node<'static> {
        let Some(table) = table else {
            return default.clone();
        };
        if !default.is_table() {
            return default.clone();
        }
        let mut entries = default.entries().to_vec();
        for field in &table.fields {
            if field.arm.is_some() || !field.twins.is_empty() {
                continue;
            }
            let may_have_default = || table.is_foreign || field.default.evaluate().is_some();
            match entries.iter_mut().find(|entry| entry.key == field.key) {
                Some(entry) => entry.node = self.spell_out(self.table_of(&field.ty), &entry.node),
                None if field.ty.optional && may_have_default() => {
                    entries.push(Entry::new(
                        field.key.clone(),
                        Span::NONE,
                        Value::Null.into(),
                    ));
                }
                None => {}
            }
        }
        Value::Table(entries).into()
    }

    /// Whether any table that is given in part may lose a default that its field has. Only
    /// generated code is run to find out.
    pub fn may_have_two_defaults(&self) -> bool {
        *self
            .may_have_two_defaults
            .get_or_init(|| self.look_for_two_defaults())
    }

    fn look_for_two_defaults(&self) -> bool {
        for outer in &self.tables {
            for field in &outer.fields {
                if !field.default.is_declared() {
                    continue;
                }
                let Some(table) = self.table_of(&field.ty) else {
                    continue;
                };
                // To be sure would take running the user's code.
                if !outer.is_generated {
                    return true;
                }
                for inner in &table.fields {
                    if let Some(default) = field.default.get()
                        && inner.is_overruled_by(default)
                    {
                        return true;
                    }
                }
            }
        }
        false
    }
}
