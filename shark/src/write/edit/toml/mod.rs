//! Turns the difference between two trees into replacements of TOML text.
//!
//! The text and the difference come in, and the edited text goes out. The work is done in rounds.
//! Each reads the layout once (`outline`), follows every path into it (`route`), and makes each
//! change that needs no other made first (`insert`, `remove`).

mod insert;
mod outline;
mod remove;
mod route;

use std::cmp::Reverse;
use std::collections::HashSet;

use insert::Placing;
use outline::{Form, Part};
use route::Route;

use super::draft::{Difference, nest};
use super::lines::{Splice, apply, newline_of};
use crate::model::error::{Problem, ProblemKind};
use crate::model::path::{Path, Step};
use crate::model::schema::Schema;
use crate::model::tree::Node;

type Pending = Vec<(Path, Node<'static>)>;

pub fn splice(schema: &Schema, text: &str, difference: Difference) -> Result<String, Problem> {
    let Difference {
        mut values,
        removals,
    } = difference;
    let newline = newline_of(text);
    // With a newline at the end, every line is alike.
    let lacks_final_newline = !text.is_empty() && !text.ends_with('\n');
    let mut text = if lacks_final_newline {
        format!("{text}{newline}")
    } else {
        text.to_owned()
    };

    while !values.is_empty() {
        let splices = round(schema, &text, &outline(&text)?, &mut values)?;
        text = apply(&text, splices, newline);
    }
    // These come last, since they renumber the items after them.
    if !removals.is_empty() {
        let root = outline(&text)?;
        let routes = removals
            .iter()
            .map(|path| Route::new(schema, &text, &root, path));
        let splices = remove::splices(routes.filter(|route| route.rest().is_empty()));
        text = apply(&text, splices, newline);
    }
    if lacks_final_newline && text.ends_with(newline) {
        text.truncate(text.len() - newline.len());
    }
    Ok(text)
}

fn impossible() -> Problem {
    Problem::new(ProblemKind::Syntax, "the file cannot be edited in this way")
}

fn outline(text: &str) -> Result<Part, Problem> {
    Part::of(text).ok_or_else(impossible)
}

/// Takes at least one step towards having `values` in the text, and leaves in it what is still to
/// do.
fn round(
    schema: &Schema,
    text: &str,
    root: &Part,
    values: &mut Pending,
) -> Result<Vec<Splice>, Problem> {
    let routes: Vec<_> = values
        .iter()
        .map(|(path, value)| (Route::new(schema, text, root, path), value))
        .collect();
    for (route, value) in &routes {
        let above = route.path.0.len() - 1;
        let is_in_table_list =
            route.found.len() >= above && route.part(above).form == Form::TableList;
        if is_in_table_list && !value.is_table() {
            return Err(
                Problem::new(ProblemKind::WrongType, "expected a table").with_path(route.path)
            );
        }
    }

    // An old value that has lines of its own is removed first. A later round adds the new one.
    let mut in_the_way = routes
        .iter()
        .map(|(route, _)| route)
        .filter(|route| route.rest().is_empty() && route.deepest().value_range().is_none())
        .peekable();
    if in_the_way.peek().is_some() {
        return Ok(remove::splices(in_the_way.cloned()));
    }

    let mut splices = Vec::new();
    let mut insertions = Vec::new();
    for (route, value) in routes {
        if let [_, below @ ..] = route.rest() {
            let nested = nest(below, value.clone());
            insertions.push(Insertion {
                placing: insert::placing(&route, &nested),
                route,
                nested,
                value,
            });
        } else if let Some(range) = route.deepest().value_range() {
            splices.push((range, value.to_inline()));
        }
    }
    *values = insert_or_put_off(text, insertions, &mut splices);
    Ok(splices)
}

/// A value whose path the document does not have in full.
struct Insertion<'r> {
    placing: Placing,
    route: Route<'r>,
    value: &'r Node<'static>,
    /// `value` as it stands under the first step that the document lacks.
    nested: Node<'static>,
}

/// Adds to `splices` the insertions that can be made together, and gives what has to wait.
fn insert_or_put_off(
    text: &str,
    mut insertions: Vec<Insertion<'_>>,
    splices: &mut Vec<Splice>,
) -> Pending {
    // Lines go before sections, since a key below a new header would be taken for that table's.
    let has_lines = insertions
        .iter()
        .any(|insertion| insertion.placing == Placing::Line);
    // What is deepest in lists goes first, since a last item's table below a new item would be
    // taken for the new item's.
    insertions.sort_by_key(|insertion| {
        let found = &insertion.route.found;
        Reverse(
            found
                .iter()
                .rposition(|child| matches!(child.step, Step::Index(_))),
        )
    });

    let mut later = Pending::new();
    let mut taken = HashSet::new();
    let mut bracketed = Vec::new();
    for insertion in insertions {
        let Insertion {
            placing,
            route,
            value,
            mut nested,
        } = insertion;
        let depth = route.found.len();
        let claim = if insert::goes_alone(&route, placing, &nested) {
            &route.path.0[..depth]
        } else {
            &route.path.0[..=depth]
        };
        if (placing == Placing::Section && has_lines) || !taken.insert(claim) {
            later.push((route.path.clone(), value.clone()));
        } else if placing == Placing::Brackets {
            bracketed.push((route, nested));
        } else {
            let path = Path(route.path.0[..=depth].to_vec());
            for table in insert::split_off_tables(&route, &mut nested) {
                later.push((path.with_key(&table.key), table.node));
            }
            splices.extend(insert::splices(&route, &nested));
        }
    }
    splices.extend(insert::into_brackets(text, &bracketed));
    later
}
