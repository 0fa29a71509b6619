//! Finds the text that goes with a key or an item.

use std::collections::BTreeMap;
use std::ops::Range;

use super::insert::last_content_before;
use super::outline::{Child, Form, Part};
use super::route::Route;
use crate::model::path::{Step, is_bare_key};
use crate::model::schema::Type;
use crate::write::banner::write_banner;
use crate::write::edit::lines::{Splice, comma_after, comment, line_end, line_start, skip_blank};

/// Removes what `routes`, which the document has whole, lead to.
pub fn splices<'r>(routes: impl Iterator<Item = Route<'r>>) -> Vec<Splice> {
    let mut cuts = Vec::new();
    let mut by_owner: BTreeMap<usize, (&str, &Part, Vec<&Child>)> = BTreeMap::new();
    for route in routes {
        let Some((&doomed, above)) = route.found.split_last() else {
            continue;
        };
        let owner = route.part(route.owner(above.len()));
        if owner.value_range().is_some() {
            let members = if doomed.part.form == Form::Dotted {
                doomed.part.members()
            } else {
                vec![doomed]
            };
            by_owner
                .entry(owner.last_offset())
                .or_insert((route.text, owner, Vec::new()))
                .2
                .extend(members);
            continue;
        }
        let outer = route.ty(above.len());
        lines_of(
            &route,
            outer,
            doomed,
            matches!(doomed.step, Step::Index(_)),
            &mut cuts,
        );
    }
    cuts.extend(
        by_owner
            .into_values()
            .flat_map(|(text, owner, doomed)| from_brackets(text, owner, &doomed)),
    );
    cuts.into_iter().map(|cut| (cut, String::new())).collect()
}

/// `outer` is the type of what `child` is in.
fn lines_of(
    route: &Route<'_>,
    outer: Option<&Type>,
    child: &Child,
    is_in_item: bool,
    cuts: &mut Vec<Range<usize>>,
) {
    let (schema, text, own) = (route.schema, route.text, cuts.len());
    match (&child.part.form, child.part.value_range()) {
        (_, Some(value)) => cuts.push(
            line_start(text, child.key_start.unwrap_or(value.start))..line_end(text, value.end),
        ),
        (&Form::Header(start), _) if is_in_item => {
            let floor =
                last_content_before(route.root, start).map_or(0, |last| line_end(text, last));
            let last = child
                .part
                .members()
                .last()
                .map_or(start, |member| member.part.last_offset());
            cuts.push(own_comment(text, floor, line_start(text, start))..line_end(text, last));
        }
        (&Form::Header(start), _) => cuts.push(line_start(text, start)..line_end(text, start)),
        _ => {}
    }
    let ty = outer.and_then(|outer| Some(schema.step(outer, &child.step)?.1));
    for inner in child
        .part
        .children
        .iter()
        .filter(|_| child.part.value_range().is_none())
    {
        lines_of(route, ty, inner, is_in_item, cuts);
    }

    // A key's own banner would go on to describe the next key. Any other comment above it stays.
    let (Step::Key(key), Some(first)) =
        (&child.step, cuts[own..].iter().map(|cut| cut.start).min())
    else {
        return;
    };
    let mut banner = String::new();
    let field = outer.and_then(|outer| schema.table_of(outer)?.any_field(key));
    write_banner(&mut banner, field.map_or("", |field| schema.doc_of(field)));
    let start = banner
        .lines()
        .fold(first, |at, _| line_start(text, at.saturating_sub(1)));
    cuts.extend(
        text[start..first]
            .lines()
            .map(str::trim)
            .eq(banner.lines().map(str::trim))
            .then_some(start..first),
    );
}

/// Where the comment right above the line at `start` begins. A banner is the whole list's, and a
/// line that is commented out is no one's.
fn own_comment(text: &str, floor: usize, mut start: usize) -> usize {
    let is_code = |comment: &str| {
        let is_pair = comment
            .split_once('=')
            .is_some_and(|(key, _)| is_bare_key(key.trim_end()));
        is_pair || comment.starts_with([':', '[', '"', '{'])
    };
    while start > floor
        && let above = line_start(text, start - 1)
        && comment(&text[above..start])
            .is_some_and(|comment| comment != "## end" && !is_code(comment))
    {
        start = above;
    }
    start
}

fn from_brackets(text: &str, owner: &Part, doomed: &[&Child]) -> Vec<Range<usize>> {
    let brackets = owner.value_range().unwrap_or_default();
    let past_spaces = |at: usize| text.len() - text[at..].trim_start_matches([' ', '\t']).len();
    let (mut cuts, mut cursor, mut last_kept_comma) = (Vec::new(), brackets.start + 1, None);
    for member in owner.members() {
        let (start, end) = (skip_blank(text, cursor), member.part.last_offset());
        let (floor, comma) = (line_end(text, cursor), comma_after(text, end));
        cursor = comma.map_or(end, |comma| comma + 1);
        if !doomed.iter().any(|doomed| std::ptr::eq(*doomed, member)) {
            last_kept_comma = comma;
            continue;
        }
        let (line, after) = (line_start(text, start), past_spaces(cursor));
        if text[line..start].trim().is_empty() && text[after..].starts_with(['\r', '\n', '#']) {
            let from = if member.key_start.is_none() {
                own_comment(text, floor, line)
            } else {
                line
            };
            cuts.push(from..line_end(text, cursor));
        } else {
            cuts.push(start..if comma.is_some() { after } else { end });
        }
        // TOML 1.0 takes no comma after the last pair of an inline table.
        cuts.extend(
            last_kept_comma
                .filter(|_| comma.is_none())
                .map(|kept: usize| kept..past_spaces(kept + 1)),
        );
    }
    cuts
}
