//! Decides what may be shown. Every output that has a value in it asks here.
//!
//! Where a schema has a secret, a value is shown only if its key is known not to be one, it has the
//! form expected there, and no key above it is named like a secret.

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
    /// It is a secret, so the keys of its maps are hidden too.
    Secret,
}

#[doc(hidden)]
impl Schema {
    /// How secret `node` is, inside a value that is as secret as `outer`. An unknown key has no
    /// `ty`.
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
        if ty.is_some_and(|ty| ty.secret) {
            return Secrecy::Secret;
        }
        let is_veiled = node.span.is_secret()
            || self.may_be_secret(ty, node)
            || (self.has_secrets && ty.is_some_and(|ty| self.is_out_of_place(ty, node)));
        if is_veiled {
            outer.max(Secrecy::Veiled)
        } else {
            outer
        }
    }

    /// Whether too little is known of `node` to rule out a secret.
    fn may_be_secret(&self, ty: Option<&Type>, node: &Node<'_>) -> bool {
        let has_parts = node.has_parts() || node.is_gap();
        let Some(ty) = ty else {
            return self.has_secrets || (self.has_veiled && has_parts);
        };
        match ty.kind {
            Kind::Opaque => has_parts || ty.veiled,
            Kind::Any => self.has_secrets && self.packed_type(node).is_none(),
            // Which variant was meant is only a guess.
            Kind::Either(_) => self.may_hold_secret(ty) && (has_parts || self.is_secret(ty)),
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
            | Kind::Free => ty.veiled,
        }
    }

    /// Whether `node` lacks the form that `ty` expects, and so may be a secret in the wrong place.
    fn is_out_of_place(&self, ty: &Type, node: &Node<'_>) -> bool {
        let is_number = matches!(ty.kind, Kind::Int(_) | Kind::F32 | Kind::F64);
        let is_read_from_text = matches!(
            ty.kind,
            Kind::Enum(_) | Kind::Parsed(_) | Kind::Bytes | Kind::Duration | Kind::Timestamp
        );
        let has_form = match &node.value {
            Value::Null => true,
            Value::Number(_) if is_number => true,
            Value::Datetime(_) if matches!(ty.kind, Kind::Timestamp) => true,
            Value::Text(text) if self.secret_names.is_swallowed_by(text) => false,
            Value::Text(_) if is_read_from_text => true,
            Value::Text(_) if matches!(ty.kind, Kind::Int(_)) => ty.spelling == Spelling::Size,
            _ => self.admits_kind(ty, node) || (!self.holds_secret(ty) && self.admits(ty, node)),
        };
        !has_form
    }

    /// How secret the value under `key` is, judging by the key's name. `is_field` says whether the
    /// schema has the key.
    #[inline]
    pub fn secrecy_under(&self, outer: Secrecy, key: &str, is_field: bool) -> Secrecy {
        if !self.has_secrets || outer != Secrecy::Open {
            return outer;
        }
        let is_suspect = if is_field {
            self.secret_names.has(key)
        } else {
            self.secret_names.resembles(key)
        };
        if is_suspect { Secrecy::Veiled } else { outer }
    }

    /// Whether a key that the schema does not name is part of a secret, or may have swallowed a
    /// value.
    pub fn hides_key(&self, outer: Secrecy, key: &str, is_bare: bool) -> bool {
        if outer == Secrecy::Secret {
            return true;
        }
        if !self.has_secrets {
            return false;
        }
        let has_two_parts =
            key.contains(|c: char| c.is_whitespace() || matches!(c, '=' | ':' | '"' | '\''));
        // A bare key, which has no value, may really be the rest of the value before it.
        is_bare || (has_two_parts && self.secret_names.resembles(key))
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
        ty.any_part(&self.alternatives, &mut |part| {
            part.secret
                || matches!(part.kind, Kind::Table(id) if self.secret_below[id])
                || (matches!(part.kind, Kind::Any) && self.secret_in_packed)
        })
    }

    /// The same, counting what Shark cannot look into.
    pub fn may_hold_secret(&self, ty: &Type) -> bool {
        self.holds_secret(ty) || self.holds_veiled(ty)
    }

    fn holds_veiled(&self, ty: &Type) -> bool {
        ty.any_part(&self.alternatives, &mut |part| {
            part.veiled
                || matches!(part.kind, Kind::Opaque)
                || matches!(part.kind, Kind::Table(id) if self.veiled_below[id])
        })
    }

    /// Whether a value of `ty` is a secret, or holds one without a table in between.
    pub fn is_secret(&self, ty: &Type) -> bool {
        ty.any_part(&self.alternatives, &mut |part| part.secret)
    }

    /// Whether no part of `node`, a whole value of `ty`, is to be hidden.
    pub fn shows(&self, ty: &Type, node: &Node<'_>) -> bool {
        if node.any(&has_url_password) {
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
        self.mark_tables_above_secrets();
        self.has_veiled = self.holds_veiled(&self.root);
        // A value that serde reads from a buffered copy may have a secret that Shark cannot see,
        // and a typing mistake can put that secret anywhere in the file.
        let is_buffered = |ty: &Type| ty.any_part(&self.alternatives, &mut |part| part.is_buffered);
        let has_buffered = self.all_types().any(is_buffered);
        self.has_secrets = self.holds_secret(&self.root) || has_buffered;
        if self.has_secrets {
            self.mark_tables_in_secrets();
            self.secret_names = SecretNames::of(self);
        }
    }

    /// Fills in `secret_below` and `veiled_below`. Tables can hold each other, so this repeats
    /// until nothing changes.
    fn mark_tables_above_secrets(&mut self) {
        let mut has_changed = true;
        while has_changed {
            has_changed = false;
            for id in (0..self.tables.len()).rev() {
                let table = self.table(id);
                let has_secret = table.types().any(|ty| self.holds_secret(ty));
                let has_veiled = table.types().any(|ty| self.holds_veiled(ty));
                if has_secret != self.secret_below[id] || has_veiled != self.veiled_below[id] {
                    self.secret_below[id] = has_secret;
                    self.veiled_below[id] = has_veiled;
                    has_changed = true;
                }
            }
        }
    }

    /// Sets `is_in_secret` on each table that can be reached from a secret.
    fn mark_tables_in_secrets(&mut self) {
        let mut pending = Vec::new();
        for ty in self.all_types() {
            if self.is_secret(ty) {
                self.add_tables_in(ty, &mut pending);
            }
        }
        while let Some(id) = pending.pop() {
            if self.tables[id].is_in_secret {
                continue;
            }
            self.tables[id].is_in_secret = true;
            for ty in self.tables[id].types() {
                self.add_tables_in(ty, &mut pending);
            }
        }
    }

    fn add_tables_in(&self, ty: &Type, tables: &mut Vec<usize>) {
        ty.visit_parts(&self.alternatives, &mut |part| {
            if let Kind::Table(id) = part.kind {
                tables.push(id);
            }
        });
    }
}

fn has_url_password(node: &Node<'_>) -> bool {
    node.as_str()
        .is_some_and(|text| !url_password::find(text).is_empty())
}
