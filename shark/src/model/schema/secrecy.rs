//! Decides what may be shown. Every output that has a value in it asks here.

use super::{Kind, Schema, Table, Type};
use crate::model::tree::Node;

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
        if self.has_secrets || self.has_veiled || node.span.is_secret() || ty.is_some_and(|ty| ty.secret) {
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
                Kind::Opaque => has_parts,
                Kind::Any => self.has_secrets,
                // Which variant was meant is only a guess.
                Kind::Either(_) => self.may_hold_secret(ty) && (has_parts || self.is_secret(ty)),
                _ => ty.veiled || (!self.admits_kind(ty, node) && self.holds_secret(ty)),
            },
        };
        outer.max(if is_veiled { Secrecy::Veiled } else { Secrecy::Open })
    }

    /// Whether a value of `ty` is a secret or can hold one.
    pub fn holds_secret(&self, ty: &Type) -> bool {
        ty.any_part(&self.alternatives, &|part| {
            part.secret || matches!(part.kind, Kind::Table(id) if self.secret_below[id])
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
        if node.has_parts() {
            return (node.entries().is_empty() && node.items().is_empty()) || !self.may_hold_secret(ty);
        }
        !self.holds_secret(ty)
    }

    /// Works out which tables lead to a secret.
    pub(super) fn find_secrets(&mut self) {
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for id in (0..self.tables.len()).rev() {
                let has = |holds: fn(&Self, &Type) -> bool| Table::types(self.table(id)).any(|ty| holds(self, ty));
                let found = (has(Self::holds_secret), has(Self::holds_veiled));
                changed |= found != (self.secret_below[id], self.veiled_below[id]);
                (self.secret_below[id], self.veiled_below[id]) = found;
            }
        }
        (self.has_secrets, self.has_veiled) = (self.holds_secret(&self.root), self.holds_veiled(&self.root));
    }
}
