//! Decides what may be shown. Every output that has a value in it asks here.
//!
//! Where a schema has a secret, a value is shown only if its key is known not to be one, it has the
//! form expected there, and no key above it is named like a secret.

use std::cell::RefCell;

use super::secret_names::SecretNames;
use super::{Kind, Schema, Spelling, Table, Type};
use crate::model::tree::{Node, Value};
use crate::model::url_password;

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Secrecy {
    #[default]
    Open,
    /// It may be a secret, so values are hidden.
    Veiled,
    /// It is one, so the keys of its maps are hidden too.
    Secret,
}

#[doc(hidden)]
impl Schema {
    /// How secret `node` is, inside a value that is as secret as `outer`. An unknown key has no `ty`.
    #[inline]
    pub fn secrecy(&self, outer: Secrecy, ty: Option<&Type>, node: &Node<'_>) -> Secrecy {
        if self.has_secrets
            || self.has_veiled
            || node.span.is_secret()
            || ty.is_some_and(|ty| ty.secret)
        {
            self.judge(outer, ty, node)
        } else {
            outer
        }
    }

    fn judge(&self, outer: Secrecy, ty: Option<&Type>, node: &Node<'_>) -> Secrecy {
        let has_parts = node.has_parts() || node.is_gap();
        let is_veiled = match ty {
            Some(ty) if ty.secret => return Secrecy::Secret,
            _ if node.span.is_secret() => true,
            None => self.has_secrets || (self.has_veiled && has_parts),
            Some(ty) => match ty.kind {
                Kind::Opaque => has_parts || ty.veiled,
                Kind::Any => self.has_secrets && self.packed_type(node).is_none(),
                // Which variant was meant is only a guess.
                Kind::Either(_) => self.may_hold_secret(ty) && (has_parts || self.is_secret(ty)),
                _ => ty.veiled,
            },
        };
        let is_veiled =
            is_veiled || (self.has_secrets && ty.is_some_and(|ty| self.is_out_of_place(ty, node)));
        outer.max(if is_veiled {
            Secrecy::Veiled
        } else {
            Secrecy::Open
        })
    }

    fn is_out_of_place(&self, ty: &Type, node: &Node<'_>) -> bool {
        let has_form = match (&ty.kind, &node.value) {
            (_, Value::Text(text)) if self.secret_names.is_swallowed_by(text) => false,
            (_, Value::Null)
            | (Kind::Int(_) | Kind::F32 | Kind::F64, Value::Number(_))
            | (Kind::Timestamp, Value::Datetime(_)) => true,
            (
                Kind::Enum(_) | Kind::Parsed(_) | Kind::Bytes | Kind::Duration | Kind::Timestamp,
                Value::Text(_),
            ) => true,
            (Kind::Int(_), Value::Text(_)) => ty.spelling == Spelling::Size,
            _ => self.admits_kind(ty, node) || (!self.holds_secret(ty) && self.admits(ty, node)),
        };
        !has_form
    }

    /// How secret the value under `key` is, for the key's sake. `is_field` if the schema has named the key.
    #[inline]
    pub fn secrecy_under(&self, outer: Secrecy, key: &str, is_field: bool) -> Secrecy {
        let names = &self.secret_names;
        let is_suspect = self.has_secrets
            && outer == Secrecy::Open
            && if is_field {
                names.has(key)
            } else {
                names.resembles(key)
            };
        if is_suspect { Secrecy::Veiled } else { outer }
    }

    /// Whether a key that the schema does not name is part of a secret, or may have swallowed a value.
    pub fn hides_key(&self, outer: Secrecy, key: &str, is_bare: bool) -> bool {
        let has_two_parts =
            || key.contains(|c: char| c.is_whitespace() || matches!(c, '=' | ':' | '"' | '\''));
        // With no value, it may be the rest of the value before it.
        outer == Secrecy::Secret
            || (self.has_secrets
                && (is_bare || (has_two_parts() && self.secret_names.resembles(key))))
    }

    /// Whether a default of a field of `table` may be shown, wherever the table is used.
    pub fn shows_default(&self, table: &Table, ty: &Type, default: &Node<'_>) -> bool {
        !table.is_in_secret && self.shows(ty, default)
    }

    /// Whether `key` is that of a secret, in any table.
    pub fn is_name_of_secret(&self, key: &str) -> bool {
        self.has_secrets && self.secret_names.has(key)
    }

    pub fn has_secrets(&self) -> bool {
        self.has_secrets
    }

    /// Whether a value of `ty` is a secret or can hold one.
    pub fn holds_secret(&self, ty: &Type) -> bool {
        ty.any_part(&self.alternatives, &|part| match part.kind {
            _ if part.secret => true,
            Kind::Table(id) => self.secret_below[id],
            Kind::Any => self.secret_in_packed,
            _ => false,
        })
    }

    /// The same, counting what Shark cannot look into.
    pub fn may_hold_secret(&self, ty: &Type) -> bool {
        self.holds_secret(ty) || self.holds_veiled(ty)
    }

    fn holds_veiled(&self, ty: &Type) -> bool {
        ty.any_part(&self.alternatives, &|part| match part.kind {
            Kind::Opaque => true,
            Kind::Table(id) if self.veiled_below[id] => true,
            _ => part.veiled,
        })
    }

    /// Whether a value of `ty` is a secret, or holds one without a table in between.
    pub fn is_secret(&self, ty: &Type) -> bool {
        ty.any_part(&self.alternatives, &|part| part.secret)
    }

    /// Whether no part of `node`, a whole value of `ty`, is to be hidden.
    pub fn shows(&self, ty: &Type, node: &Node<'_>) -> bool {
        if node.any(&|part| {
            part.as_str()
                .is_some_and(|text| !url_password::find(text).is_empty())
        }) {
            return false;
        }
        if node.has_parts() {
            return (node.entries().is_empty() && node.items().is_empty())
                || !self.may_hold_secret(ty);
        }
        !self.holds_secret(ty)
    }

    /// Works out which tables lead to a secret.
    pub(super) fn find_secrets(&mut self) {
        let is_secret = |table: &Table| table.types().any(|ty| self.is_secret(ty));
        self.secret_in_packed = self.looks_into_any() && self.tables.iter().any(is_secret);
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for id in (0..self.tables.len()).rev() {
                let has = |holds: fn(&Self, &Type) -> bool| {
                    Table::types(self.table(id)).any(|ty| holds(self, ty))
                };
                let found = (has(Self::holds_secret), has(Self::holds_veiled));
                changed |= found != (self.secret_below[id], self.veiled_below[id]);
                (self.secret_below[id], self.veiled_below[id]) = found;
            }
        }
        (self.has_secrets, self.has_veiled) =
            (self.holds_secret(&self.root), self.holds_veiled(&self.root));
        // What serde reads from a copy may have a secret, and a slip can put that anywhere in the file.
        let is_buffered = |ty: &Type| ty.any_part(&self.alternatives, &|part| part.is_buffered);
        let has_buffered = self
            .tables
            .iter()
            .flat_map(Table::types)
            .chain([&self.root])
            .any(is_buffered);
        self.has_secrets |= has_buffered;
        if self.has_secrets {
            self.mark_secret_tables();
            self.secret_names = SecretNames::of(self);
        }
    }

    fn mark_secret_tables(&mut self) {
        let mut pending = Vec::new();
        for ty in self
            .tables
            .iter()
            .flat_map(Table::types)
            .chain([&self.root])
            .filter(|ty| self.is_secret(ty))
        {
            self.add_tables_in(ty, &mut pending);
        }
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut self.tables[id].is_in_secret, true) {
                self.tables[id]
                    .types()
                    .for_each(|ty| self.add_tables_in(ty, &mut pending));
            }
        }
    }

    fn add_tables_in(&self, ty: &Type, tables: &mut Vec<usize>) {
        let tables = RefCell::new(tables);
        ty.any_part(&self.alternatives, &|part| {
            if let Kind::Table(id) = part.kind {
                tables.borrow_mut().push(id);
            }
            false
        });
    }
}
