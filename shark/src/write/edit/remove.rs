//! Finds the text that goes with a key or an item.

use std::ops::Range;

use super::lines::{comma_after, line_end, line_start, skip_blank};
use super::outline::{Child, Form, Part};
use super::route::{Route, Splice};

/// Removes what `route`, which the document has whole, leads to.
pub fn splices(route: &Route<'_>) -> Vec<Splice> {
    let Some((doomed, above)) = route.found.split_last() else { return Vec::new() };
    let owner = route.part(route.owner(above.len()));
    let cuts = match owner.value_range() {
        Some(brackets) => from_brackets(route.text, owner, brackets, doomed),
        None => {
            let mut cuts = Vec::new();
            lines_of(route.text, doomed, &mut cuts);
            // Its own banner would go on to describe the next key. Any other comment stays.
            let first = cuts.iter().map(|cut| cut.start).min().unwrap_or(0);
            let banner = route.banner(above.len());
            let start = (0..banner.lines().count()).fold(first, |at, _| line_start(route.text, at.saturating_sub(1)));
            cuts.extend(
                route.text[start..first]
                    .lines()
                    .map(str::trim)
                    .eq(banner.lines().map(str::trim))
                    .then_some(start..first),
            );
            cuts
        }
    };
    cuts.into_iter().map(|cut| (cut, String::new())).collect()
}

fn lines_of(text: &str, child: &Child, cuts: &mut Vec<Range<usize>>) {
    match (&child.part.form, child.part.value_range()) {
        (_, Some(value)) => {
            return cuts.push(line_start(text, child.key_start.unwrap_or(value.start))..line_end(text, value.end));
        }
        (Form::Header(start), _) => cuts.push(line_start(text, *start)..line_end(text, *start)),
        _ => {}
    }
    child.part.children.iter().for_each(|child| lines_of(text, child, cuts));
}

fn from_brackets(text: &str, owner: &Part, brackets: Range<usize>, doomed: &Child) -> Vec<Range<usize>> {
    let doomed = if doomed.part.form == Form::Dotted { doomed.part.members() } else { vec![doomed] };
    let past_spaces = |at: usize| text.len() - text[at..].trim_start_matches([' ', '\t']).len();
    let (mut cuts, mut cursor, mut last_kept_comma) = (Vec::new(), brackets.start + 1, None);
    for member in owner.members() {
        let (start, end) = (skip_blank(text, cursor), member.part.last_offset());
        let comma = comma_after(text, end);
        cursor = comma.map_or(end, |comma| comma + 1);
        if !doomed.iter().any(|doomed| std::ptr::eq(*doomed, member)) {
            last_kept_comma = comma;
            continue;
        }
        let (line, after) = (line_start(text, start), past_spaces(cursor));
        if text[line..start].trim().is_empty() && text[after..].starts_with(['\r', '\n', '#']) {
            cuts.push(line..line_end(text, cursor));
        } else {
            cuts.push(start..if comma.is_some() { after } else { end });
        }
        // TOML 1.0 takes no comma after the last pair of an inline table.
        cuts.extend(last_kept_comma.filter(|_| comma.is_none()).map(|kept: usize| kept..past_spaces(kept + 1)));
    }
    cuts
}
