//! Lists the values that can be named one by one, for flags, variables and reference docs.

use std::collections::VecDeque;

use super::{Field, Schema, Table, Type};
use crate::model::path::{Path, Step};

/// Once this many are listed, deeper tables are left whole. The routes through a large schema can
/// be exponentially many.
const BUDGET: usize = 5000;

/// A field that is not looked into: any but a table, or a table inside itself.
pub struct Leaf<'s> {
    /// The fields on the way from the root, each with its table. The leaf's own is the last.
    pub route: Vec<(&'s Table, &'s Field)>,
    pub field: &'s Field,
}

impl Leaf<'_> {
    pub fn path(&self) -> Path {
        Path(self.route.iter().map(|(_, field)| Step::Key(field.key.to_string())).collect())
    }

    pub fn is_in_secret(&self) -> bool {
        self.route.iter().any(|(_, field)| field.ty.secret || field.ty.veiled)
    }
}

#[doc(hidden)]
impl Schema {
    /// In declaration order.
    pub fn leaves(&self) -> Vec<Leaf<'_>> {
        self.leaves_where(|_| false)
    }

    /// The same, without looking into a table that `is_whole`.
    pub fn leaves_where(&self, is_whole: impl Fn(&Type) -> bool) -> Vec<Leaf<'_>> {
        let mut leaves = Vec::new();
        let mut queue =
            VecDeque::from_iter(self.table_of(self.root()).map(|root| (Vec::<usize>::new(), Vec::new(), root)));
        while let Some((order, route, table)) = queue.pop_front() {
            for (position, field) in table.distinct_fields().enumerate() {
                let (order, route) = ([&order[..], &[position]].concat(), [&route[..], &[(table, field)]].concat());
                let inner = self.table_of(&field.ty).filter(|_| !is_whole(&field.ty) && !field.ty.is_lenient());
                let is_open = |inner: &&Table| route.iter().all(|(outer, _)| !std::ptr::eq(*outer, *inner));
                match inner
                    .filter(|inner| !inner.fields.is_empty() && leaves.len() + queue.len() < BUDGET)
                    .filter(is_open)
                {
                    Some(inner) => queue.push_back((order, route, inner)),
                    None => leaves.push((order, Leaf { route, field })),
                }
            }
        }
        leaves.sort_by(|(a, _), (b, _)| a.cmp(b));
        leaves.into_iter().map(|(_, leaf)| leaf).collect()
    }
}
