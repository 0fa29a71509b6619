//! Lists the values that can be named one by one, for flags, variables and reference docs.

use std::collections::{HashSet, VecDeque};

use super::{Field, Kind, Schema, Table, Type};
use crate::model::path::{Path, Step};
use crate::model::tree::Node;

/// Once this many are listed, deeper tables are left whole. The routes through a large schema can
/// be exponentially many.
const BUDGET: usize = 5000;

/// A field that is not looked into: any but a table, or a table inside itself.
pub struct Leaf<'s> {
    /// The fields on the way from the root, each with its table. The leaf's own is the last.
    pub route: Vec<(&'s Table, &'s Field)>,
    pub field: &'s Field,
    /// It is inside a variant that is not the first with its key, or inside an untagged enum.
    pub is_alternative: bool,
}

impl Leaf<'_> {
    pub fn path(&self) -> Path {
        Path(
            self.route
                .iter()
                .map(|(_, field)| Step::Key(field.key.to_string()))
                .collect(),
        )
    }

    /// What an empty load gives.
    pub fn default(&self) -> Option<&Node<'static>> {
        self.route
            .iter()
            .fold(None, |outer, (_, field)| field.default_within(outer))
    }

    pub fn is_in_secret(&self) -> bool {
        self.route
            .iter()
            .any(|(_, field)| field.ty.secret || field.ty.veiled)
    }
}

#[doc(hidden)]
impl Schema {
    /// In declaration order.
    pub fn leaves(&self) -> Vec<Leaf<'_>> {
        self.leaves_where(|_| false)
    }

    pub fn leaves_where(&self, is_whole: impl Fn(&Type) -> bool) -> Vec<Leaf<'_>> {
        let mut leaves = Vec::new();
        let roots = self.tables_of(self.root()).into_iter();
        let is_untagged = matches!(self.root().kind, Kind::Either(_));
        let mut queue: VecDeque<_> = roots
            .map(|id| (Vec::<usize>::new(), Vec::new(), self.table(id), is_untagged))
            .collect();
        while let Some((order, route, table, is_alternative)) = queue.pop_front() {
            for (position, field) in table
                .fields
                .iter()
                .enumerate()
                .filter(|(_, field)| !field.ignored)
            {
                let (order, route) = (
                    [&order[..], &[position]].concat(),
                    [&route[..], &[(table, field)]].concat(),
                );
                let is_alternative =
                    is_alternative || table.positions(&field.key).next() != Some(position);
                let is_untagged = matches!(field.ty.kind, Kind::Either(_));
                let has_room = leaves.len() + queue.len() < BUDGET;
                let may_open = has_room && !is_whole(&field.ty) && !field.ty.is_lenient();
                let mut is_leaf = true;
                for inner in self
                    .tables_of(&field.ty)
                    .into_iter()
                    .map(|id| self.table(id))
                {
                    if may_open
                        && !inner.fields.is_empty()
                        && route.iter().all(|(outer, _)| !std::ptr::eq(*outer, inner))
                    {
                        queue.push_back((
                            order.clone(),
                            route.clone(),
                            inner,
                            is_alternative || is_untagged,
                        ));
                        is_leaf = is_untagged;
                    }
                }
                if is_leaf {
                    leaves.push((
                        order,
                        Leaf {
                            route,
                            field,
                            is_alternative,
                        },
                    ));
                }
            }
        }
        leaves.sort_by(|(a, _), (b, _)| a.cmp(b));
        let mut leaves: Vec<_> = leaves.into_iter().map(|(_, leaf)| leaf).collect();
        if leaves.iter().any(|leaf| leaf.is_alternative) {
            let mut paths: HashSet<_> = leaves
                .iter()
                .filter(|leaf| !leaf.is_alternative)
                .map(Leaf::path)
                .collect();
            leaves.retain(|leaf| !leaf.is_alternative || paths.insert(leaf.path()));
        }
        leaves
    }
}
