//! Finds the text that goes with a key or an item.

use std::collections::BTreeMap;
use std::ops::Range;

use super::insert::comments_start;
use super::outline::{Child, Form, Part};
use super::route::Route;
use crate::model::path::{Step, is_bare_key};
use crate::model::schema::Type;
use crate::write::banner::write_banner;
use crate::write::edit::lines::{Splice, comma_after, comment, line_end, line_start, skip_blank};

/// Removes what `routes` lead to. The document must have every step of each.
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
            let (_, _, all_doomed) =
                by_owner
                    .entry(owner.last_offset())
                    .or_insert((route.text, owner, Vec::new()));
            all_doomed.extend(members);
            continue;
        }
        let outer = route.ty(above.len());
        let is_item = matches!(doomed.step, Step::Index(_));
        lines_of(&route, outer, doomed, is_item, &mut cuts);
    }
    for (text, owner, doomed) in by_owner.into_values() {
        cuts.extend(from_brackets(text, owner, &doomed));
    }
    cuts.into_iter().map(|cut| (cut, String::new())).collect()
}

/// Adds the lines of `child` and of all below it to `cuts`. `outer` is the type of what `child` is
/// in.
fn lines_of(
    route: &Route<'_>,
    outer: Option<&Type>,
    child: &Child,
    is_in_item: bool,
    cuts: &mut Vec<Range<usize>>,
) {
    let schema = route.schema;
    let text = route.text;
    let first_own_cut = cuts.len();
    match (&child.part.form, child.part.value_range()) {
        (_, Some(value)) => cuts.push(
            line_start(text, child.key_start.unwrap_or(value.start))..line_end(text, value.end),
        ),
        (&Form::Header(start), _) if is_in_item => {
            let floor = comments_start(route, start);
            let last = match child.part.members().last() {
                Some(member) => member.part.last_offset(),
                None => start,
            };
            cuts.push(own_comment(text, floor, line_start(text, start))..line_end(text, last));
        }
        (&Form::Header(start), _) => cuts.push(line_start(text, start)..line_end(text, start)),
        _ => {}
    }
    let ty = outer.and_then(|outer| Some(schema.step(outer, &child.step)?.1));
    if child.part.value_range().is_none() {
        for inner in &child.part.children {
            lines_of(route, ty, inner, is_in_item, cuts);
        }
    }

    // A key's own banner would go on to describe the next key. Any other comment above it stays.
    if let Step::Key(key) = &child.step
        && let Some(first) = cuts[first_own_cut..].iter().map(|cut| cut.start).min()
    {
        let field = outer.and_then(|outer| schema.table_of(outer)?.any_field(key));
        let doc = match field {
            Some(field) => schema.doc_of(field),
            None => "",
        };
        if let Some(banner) = banner_above(text, first, doc) {
            cuts.push(banner);
        }
    }
}

/// The lines right above the one at `line`, if they are the banner for `doc`.
fn banner_above(text: &str, line: usize, doc: &str) -> Option<Range<usize>> {
    let mut banner = String::new();
    write_banner(&mut banner, doc);
    let mut start = line;
    for _ in banner.lines() {
        start = line_start(text, start.saturating_sub(1));
    }
    let written = text[start..line].lines().map(str::trim);
    if written.eq(banner.lines().map(str::trim)) {
        Some(start..line)
    } else {
        None
    }
}

/// Where the comment right above the line at `start` begins. It takes in neither a banner, which
/// describes the whole list, nor a line of TOML that is commented out.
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
    let mut cuts = Vec::new();
    let mut cursor = brackets.start + 1;
    let mut last_kept_comma = None;
    for member in owner.members() {
        let start = skip_blank(text, cursor);
        let end = member.part.last_offset();
        let floor = line_end(text, cursor);
        let comma = comma_after(text, end);
        cursor = match comma {
            Some(comma) => comma + 1,
            None => end,
        };
        if !doomed.iter().any(|doomed| std::ptr::eq(*doomed, member)) {
            last_kept_comma = comma;
            continue;
        }
        let line = line_start(text, start);
        let after = past_spaces(cursor);
        if text[line..start].trim().is_empty() && text[after..].starts_with(['\r', '\n', '#']) {
            let from = if member.key_start.is_none() {
                own_comment(text, floor, line)
            } else {
                line
            };
            cuts.push(from..line_end(text, cursor));
        } else if comma.is_some() {
            cuts.push(start..after);
        } else {
            cuts.push(start..end);
        }
        // TOML 1.0 takes no comma after the last pair of an inline table.
        if comma.is_none()
            && let Some(kept) = last_kept_comma
        {
            cuts.push(kept..past_spaces(kept + 1));
        }
    }
    cuts
}
