//! Lists the values that can be named one by one, for flags, variables and reference docs.

use std::collections::{HashSet, VecDeque};

use super::{Field, Kind, Schema, Table, Type};
use crate::model::path::{Path, Step};
use crate::model::tree::Node;

/// Once this many are listed, deeper tables are left whole. The routes through a large schema can
/// be exponentially many.
const BUDGET: usize = 5000;

/// A field that is not looked into: one that is not a table, or a table that is inside itself.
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
        let mut default = None;
        for (_, field) in &self.route {
            default = field.default_within(default);
        }
        default
    }

    pub fn is_in_secret(&self) -> bool {
        self.route
            .iter()
            .any(|(_, field)| field.ty.secret || field.ty.veiled)
    }
}

/// A table whose fields are still to be listed.
struct Branch<'s> {
    table: &'s Table,
    /// The position of each field of `route` in its table. Sorting by it gives declaration order.
    order: Vec<usize>,
    route: Vec<(&'s Table, &'s Field)>,
    is_alternative: bool,
}

#[doc(hidden)]
impl Schema {
    /// The leaves in declaration order.
    pub fn leaves(&self) -> Vec<Leaf<'_>> {
        self.leaves_where(|_| false)
    }

    /// The same, without looking into the types that `is_whole` picks.
    pub fn leaves_where(&self, is_whole: impl Fn(&Type) -> bool) -> Vec<Leaf<'_>> {
        let mut queue = VecDeque::new();
        for id in self.tables_of(self.root()) {
            queue.push_back(Branch {
                table: self.table(id),
                order: Vec::new(),
                route: Vec::new(),
                is_alternative: matches!(self.root().kind, Kind::Either(_)),
            });
        }

        let mut leaves = Vec::new();
        while let Some(branch) = queue.pop_front() {
            let table = branch.table;
            for (position, field) in table.fields.iter().enumerate() {
                if field.ignored {
                    continue;
                }
                let order = [&branch.order[..], &[position]].concat();
                let route = [&branch.route[..], &[(table, field)]].concat();
                let is_first_with_key = table.positions(&field.key).next() == Some(position);
                let is_alternative = branch.is_alternative || !is_first_with_key;
                let is_untagged = matches!(field.ty.kind, Kind::Either(_));
                let has_room = leaves.len() + queue.len() < BUDGET;
                let may_open = has_room && !is_whole(&field.ty) && !field.ty.is_lenient();

                let mut is_opened = false;
                for id in self.tables_of(&field.ty) {
                    let inner = self.table(id);
                    if may_open && !inner.fields.is_empty() && !goes_through(&route, inner) {
                        queue.push_back(Branch {
                            table: inner,
                            order: order.clone(),
                            route: route.clone(),
                            is_alternative: is_alternative || is_untagged,
                        });
                        is_opened = true;
                    }
                }
                // An untagged enum is listed as a whole, as well as by the fields of its variants.
                if !is_opened || is_untagged {
                    let leaf = Leaf {
                        route,
                        field,
                        is_alternative,
                    };
                    leaves.push((order, leaf));
                }
            }
        }

        leaves.sort_by(|(a, _), (b, _)| a.cmp(b));
        let mut leaves: Vec<_> = leaves.into_iter().map(|(_, leaf)| leaf).collect();
        drop_repeated_alternatives(&mut leaves);
        leaves
    }
}

fn goes_through(route: &[(&Table, &Field)], table: &Table) -> bool {
    route.iter().any(|(outer, _)| std::ptr::eq(*outer, table))
}

/// Drops each alternative that has the path of an ordinary leaf, or of an earlier alternative.
fn drop_repeated_alternatives(leaves: &mut Vec<Leaf<'_>>) {
    if !leaves.iter().any(|leaf| leaf.is_alternative) {
        return;
    }
    let mut paths: HashSet<_> = leaves
        .iter()
        .filter(|leaf| !leaf.is_alternative)
        .map(Leaf::path)
        .collect();
    leaves.retain(|leaf| !leaf.is_alternative || paths.insert(leaf.path()));
}
