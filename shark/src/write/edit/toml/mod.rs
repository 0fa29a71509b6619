//! Turns the difference between two trees into replacements of TOML text.
//!
//! It works in rounds. Each reads the layout once, and makes every change that needs no other made first.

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

pub fn splice(
    schema: &Schema,
    text: &str,
    Difference {
        mut values,
        removals,
    }: Difference,
) -> Result<String, Problem> {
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
        text = apply(
            &text,
            remove::splices(routes.filter(|route| route.rest().is_empty())),
            newline,
        );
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

/// Takes at least one step towards having `values` in the text, and leaves in it what is still to do.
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
    // What has lines of its own makes room first.
    let in_the_way = || {
        routes
            .iter()
            .map(|(route, _)| route)
            .filter(|route| route.rest().is_empty() && route.deepest().value_range().is_none())
    };

    let is_stray_item = |(route, value): &&(Route<'_>, &Node<'_>)| {
        let above = route.path.0.len() - 1;
        route.found.len() >= above && route.part(above).form == Form::TableList && !value.is_table()
    };
    if let Some((item, _)) = routes.iter().find(is_stray_item) {
        return Err(Problem::new(ProblemKind::WrongType, "expected a table").with_path(item.path));
    }
    if in_the_way().next().is_some() {
        return Ok(remove::splices(in_the_way().cloned()));
    }

    let (mut splices, mut later, mut insertions) = (Vec::new(), Pending::new(), Vec::new());
    for (route, value) in routes {
        match route.rest() {
            [] => splices.extend(
                route
                    .deepest()
                    .value_range()
                    .map(|range| (range, value.to_inline())),
            ),
            [_, below @ ..] => {
                let nested = nest(below, value.clone());
                insertions.push((insert::placing(&route, &nested), route, nested, value));
            }
        }
    }
    // A key below a new header would be taken for that table's. So would a last item's table, below a new item.
    let has_lines = insertions
        .iter()
        .any(|(placing, ..)| *placing == Placing::Line);
    insertions.sort_by_key(|(_, route, ..)| {
        Reverse(
            route
                .found
                .iter()
                .rposition(|child| matches!(child.step, Step::Index(_))),
        )
    });
    let (mut taken, mut bracketed) = (HashSet::new(), Vec::new());
    for (placing, route, mut value, bare) in insertions {
        let depth = route.found.len();
        let path = Path(route.path.0[..=depth].to_vec());
        let claim = if insert::goes_alone(&route, placing, &value) {
            &route.path.0[..depth]
        } else {
            &route.path.0[..=depth]
        };
        if (placing == Placing::Section && has_lines) || !taken.insert(claim) {
            later.push((route.path.clone(), bare.clone()));
        } else if placing == Placing::Brackets {
            bracketed.push((route, value));
        } else {
            let tables = insert::split_off_tables(&route, &mut value);
            later.extend(
                tables
                    .into_iter()
                    .map(|entry| (path.with_key(&entry.key), entry.node)),
            );
            splices.extend(insert::splices(&route, &value));
        }
    }
    splices.extend(insert::into_brackets(text, &bracketed));
    *values = later;
    Ok(splices)
}
