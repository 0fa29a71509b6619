//! Finds the place for a key or an item that the document lacks.

use std::collections::BTreeMap;

use super::outline::{Form, Part};
use super::route::Route;
use crate::model::path::Step;
use crate::model::tree::{Entry, Node, Span, Value, write_key};
use crate::write::edit::lines::{
    Splice, comma_after, comment, indent, line_end, line_start, lines_from,
};
use crate::write::printer::print_section;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Placing {
    Brackets,
    Line,
    /// Under a header of its own.
    Section,
}

fn is_section(value: &Node<'_>) -> bool {
    value.is_table() || value.is_table_list()
}

fn owner<'r>(route: &Route<'r>) -> &'r Part {
    route.part(route.owner(route.found.len()))
}

/// How `value` is added under the first step that `route` lacks.
pub fn placing(route: &Route<'_>, value: &Node<'_>) -> Placing {
    match owner(route).form {
        Form::InlineList(_) | Form::InlineTable(_) => Placing::Brackets,
        Form::TableList | Form::Implicit => Placing::Section,
        _ if route.deepest().form != Form::Dotted
            && is_section(value)
            && dotted_lines(route, value).is_none() =>
        {
            Placing::Section
        }
        _ => Placing::Line,
    }
}

/// Whether the addition changes where the next one to the same table goes.
pub fn goes_alone(route: &Route<'_>, placing: Placing, value: &Node<'_>) -> bool {
    let has_members = || {
        owner(route)
            .children
            .iter()
            .any(|child| child.part.form == Form::Dotted || child.part.value_range().is_some())
    };
    (owner(route).form == Form::Implicit && !is_section(value))
        || route.text.is_empty()
        || (placing == Placing::Line && !has_members())
}

/// Takes the tables out of a table that a template has commented out, since each has a place of its own there.
pub fn split_off_tables(route: &Route<'_>, value: &mut Node<'static>) -> Vec<Entry<'static>> {
    let is_commented = || {
        route
            .text
            .contains(&format!("# [{}]", route.dotted(0, route.found.len() + 1)))
    };
    match &mut value.value {
        Value::Table(entries)
            if entries.iter().any(|entry| !is_section(&entry.node)) && is_commented() =>
        {
            entries
                .extract_if(.., |entry| is_section(&entry.node))
                .collect()
        }
        _ => Vec::new(),
    }
}

fn pair(route: &Route<'_>, value: &Node<'_>) -> String {
    let depth = route.found.len();
    format!(
        "{} = {}",
        route.dotted(route.owner(depth), depth + 1),
        value.to_inline()
    )
}

/// Where a template has a table's keys commented out as dotted ones, makes them live there.
fn dotted_lines(route: &Route<'_>, value: &Node<'_>) -> Option<Vec<Splice>> {
    fn flatten(key: &str, node: &Node<'_>, pairs: &mut Vec<(String, String)>) {
        for entry in node.entries() {
            let mut key = format!("{key}.");
            write_key(&mut key, &entry.key);
            if entry.node.entries().is_empty() {
                pairs.push((key, entry.node.to_inline()))
            } else {
                flatten(&key, &entry.node, pairs)
            }
        }
    }
    let (depth, owner, mut pairs) = (route.found.len(), owner(route), Vec::new());
    flatten(
        &route.dotted(route.owner(depth), depth + 1),
        value,
        &mut pairs,
    );
    let (first, _) = pairs
        .first()
        .filter(|_| matches!(owner.form, Form::Root | Form::Header(_)))?;
    let lines = pairs
        .iter()
        .map(|(key, value)| line(route, owner, key, &format!("{key} = {value}")));
    route
        .text
        .contains(&format!("# {first} ="))
        .then(|| lines.collect())
}

/// Adds `value` as a line or a section.
pub fn splices(route: &Route<'_>, value: &Node<'_>) -> Vec<Splice> {
    let depth = route.found.len();
    let (owner_depth, part, owner) = (route.owner(depth), route.deepest(), owner(route));
    match &owner.form {
        _ if let Some(lines) = dotted_lines(route, value) => lines,
        Form::TableList => vec![section(
            route,
            depth - 1,
            None,
            &Value::List(vec![value.clone()]).into(),
        )],
        _ if part.form != Form::Dotted && is_section(value) => uncommented_section(route, value)
            .unwrap_or_else(|| vec![section(route, depth, Some(route.doc(depth)), value)]),
        Form::Implicit => {
            let key = if let Step::Key(key) = &route.path.0[depth] {
                key.clone()
            } else {
                String::new()
            };
            let table = Value::Table(vec![Entry::new(key, Span::NONE, value.clone())]).into();
            vec![section(
                route,
                owner_depth - 1,
                Some(route.doc(owner_depth - 1)),
                &table,
            )]
        }
        _ => vec![line(
            route,
            owner,
            &route.dotted(owner_depth, depth + 1),
            &pair(route, value),
        )],
    }
}

fn at(offset: usize, text: String) -> Splice {
    (offset..offset, text)
}

/// Adds each value to the inline list or table that its route ends in.
pub fn into_brackets(text: &str, additions: &[(Route<'_>, Node<'_>)]) -> Vec<Splice> {
    let mut by_owner: BTreeMap<usize, (&Part, Vec<String>)> = BTreeMap::new();
    for (route, value) in additions {
        let owner = owner(route);
        let member = if matches!(owner.form, Form::InlineList(_)) {
            value.to_inline()
        } else {
            pair(route, value)
        };
        by_owner
            .entry(owner.last_offset())
            .or_insert((owner, Vec::new()))
            .1
            .push(member);
    }
    by_owner
        .into_values()
        .flat_map(|(owner, members)| add_members(text, owner, &members))
        .collect()
}

fn add_members(text: &str, owner: &Part, members: &[String]) -> Vec<Splice> {
    let (range, in_a_row) = (owner.value_range().unwrap_or_default(), members.join(", "));
    let Some(last) = owner
        .members()
        .last()
        .and_then(|last| last.part.value_range())
    else {
        let pad = if matches!(owner.form, Form::InlineTable(_)) {
            " "
        } else {
            ""
        };
        return vec![at(
            range.start + 1,
            format!("{pad}{in_a_row}{}", if range.len() == 2 { pad } else { "" }),
        )];
    };
    let comma = comma_after(text, last.end);
    let next_line = line_end(text, comma.unwrap_or(last.end));
    if next_line >= range.end {
        return vec![at(last.end, format!(", {in_a_row}"))];
    }
    let indent = indent(text, last.start);
    let lines = at(
        next_line,
        format!(
            "{indent}{}{}\n",
            members.join(&format!(",\n{indent}")),
            if comma.is_some() { "," } else { "" }
        ),
    );
    comma
        .is_none()
        .then(|| at(last.end, ",".to_owned()))
        .into_iter()
        .chain([lines])
        .collect()
}

/// A table or list of tables under the key at `depth`, with a header of its own. With no `doc` it
/// is a later item, which gets no banners.
fn section(route: &Route<'_>, depth: usize, doc: Option<&str>, value: &Node<'_>) -> Splice {
    let step = route
        .found
        .get(depth)
        .map_or(&route.path.0[depth], |child| &child.step);
    let key = if let Step::Key(key) = step {
        key.as_str()
    } else {
        ""
    };
    let is_first = route.path.0[..depth]
        .iter()
        .all(|step| !matches!(step, Step::Index(1..)));
    let ty = route.ty(depth + 1).filter(|_| doc.is_some() && is_first);
    let printed = print_section(
        route.schema,
        &route.dotted(0, depth),
        key,
        ty,
        doc.unwrap_or_default(),
        value,
    );
    // A header belongs to the last item above it, so inside a list the place matters.
    let is_in_list = route.path.0[..=route.found.len()]
        .iter()
        .any(|step| matches!(step, Step::Index(_)));
    let offset = if is_in_list {
        line_end(route.text, route.deepest().last_offset())
    } else {
        route.text.len()
    };
    at(
        offset,
        format!("{}{printed}", if offset == 0 { "" } else { "\n" }),
    )
}

/// Where a template has the table commented out, makes it live there, below its banner.
fn uncommented_section(route: &Route<'_>, value: &Node<'_>) -> Option<Vec<Splice>> {
    let (text, header) = (route.text, route.dotted(0, route.found.len() + 1));
    let (header, table) = match value.items() {
        [] => (format!("[{header}]"), value),
        [only] => (format!("[[{header}]]"), only),
        _ => return None,
    };
    if route
        .found
        .iter()
        .any(|child| matches!(child.step, Step::Index(_)))
        || !text.contains(&header)
    {
        return None;
    }
    // Only in the comments that end a table: higher up, the header would take over the keys below it.
    let ends = route
        .root
        .headers()
        .into_iter()
        .map(|header| line_start(text, header))
        .chain([text.len()]);
    let gaps = ends.map(|end| {
        last_content_before(route.root, end).map_or(0, |last| line_end(text, last))..end
    });
    let mut candidates =
        gaps.flat_map(|gap| lines_from(text, gap.start).take_while(move |&(at, _)| at < gap.end));
    let (start, _) = candidates.find(|(_, line)| comment(line) == Some(&header))?;

    let body = line_end(text, start);
    let pair = |entry: &Entry<'_>| {
        let mut key = String::new();
        write_key(&mut key, &entry.key);
        at(
            placeholder(text, body, &key).unwrap_or(body),
            format!("{key} = {}\n", entry.node.to_inline()),
        )
    };
    let is_flat = table.entries().iter().all(|entry| !is_section(&entry.node));
    is_flat.then(|| {
        [at(body, format!("{header}\n"))]
            .into_iter()
            .chain(table.entries().iter().map(pair))
            .collect()
    })
}

/// An offset on the last line before `end` that has a header or a value.
pub fn last_content_before(part: &Part, end: usize) -> Option<usize> {
    let own = match (&part.form, part.value_range()) {
        (_, Some(range)) => return Some(range.end).filter(|&at| at <= end),
        (Form::Header(start), _) => Some(*start).filter(|&at| at < end),
        _ => None,
    };
    part.children
        .iter()
        .filter_map(|child| last_content_before(&child.part, end))
        .chain(own)
        .max()
}

/// The end of a template's `# key = …` line among the comments from `start` on.
fn placeholder(text: &str, start: usize, key: &str) -> Option<usize> {
    let lines = lines_from(text, start)
        .take_while(|(_, line)| line.trim().is_empty() || comment(line).is_some());
    let mut comments = lines.map(|(at, line)| (at + line.len(), comment(line).unwrap_or_default()));
    let is_header = |comment: &str| comment.starts_with('[') && comment.ends_with(']');
    let is_it = |comment: &str| {
        comment
            .strip_prefix(key)
            .is_some_and(|rest| rest.trim_start().starts_with('='))
    };
    comments
        .find(|(_, comment)| is_header(comment) || is_it(comment))
        .filter(|(_, comment)| is_it(comment))
        .map(|(end, _)| end)
}

/// A `key = value` line in the body of `owner`, which is the root or has a header.
fn line(route: &Route<'_>, owner: &Part, key: &str, pair: &str) -> Splice {
    let (text, depth) = (route.text, route.found.len());
    let body = if let Form::Header(start) = owner.form {
        line_end(text, start)
    } else {
        0
    };
    let after_members = owner
        .members()
        .into_iter()
        .map(|member| line_end(text, member.part.last_offset()));
    // The comments below the header and below each member, up to a commented header.
    if let Some(end) = [body]
        .into_iter()
        .chain(after_members)
        .find_map(|start| placeholder(text, start, key))
    {
        return at(end, format!("{pair}\n"));
    }

    let banner = if key == route.dotted(route.owner(depth), depth + 1) {
        route.banner(depth)
    } else {
        String::new()
    };
    let siblings = route.deepest().members();
    let Some(last) = siblings.last().copied().or(owner.members().last().copied()) else {
        let offset = if owner.form == Form::Root {
            top_of_first_table(route)
        } else {
            body
        };
        let gap = if owner.form == Form::Root && offset < text.len() {
            "\n"
        } else {
            ""
        };
        return at(offset, format!("{banner}{pair}\n{gap}"));
    };
    let indent = indent(text, last.key_start.unwrap_or(0));
    let lines: String = banner
        .lines()
        .chain([pair])
        .map(|line| format!("{indent}{line}\n"))
        .collect();
    at(
        line_end(text, last.part.last_offset()),
        format!("{}{lines}", if banner.is_empty() { "" } else { "\n" }),
    )
}

/// Above the first header and the comments that belong to it. A `#:schema` line stays first.
fn top_of_first_table(route: &Route<'_>) -> usize {
    let Some(header) = route.root.headers().into_iter().min() else {
        return route.text.len();
    };
    let mut start = line_start(route.text, header);
    while let Some(above) = start.checked_sub(1).map(|end| line_start(route.text, end))
        && comment(&route.text[above..start]).is_some_and(|comment| !comment.starts_with(':'))
    {
        start = above;
    }
    start
}
