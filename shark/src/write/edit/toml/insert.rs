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

/// Takes the tables out of a table that a template has commented out, since each has a place of its
/// own there.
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

/// The key of the first step that `route` lacks, as it is written in its owner's text.
fn new_key(route: &Route<'_>) -> String {
    let depth = route.found.len();
    route.dotted(route.owner(depth), depth + 1)
}

fn pair(route: &Route<'_>, value: &Node<'_>) -> String {
    format!("{} = {}", new_key(route), value.to_inline())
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
    let owner = owner(route);
    let mut pairs = Vec::new();
    flatten(&new_key(route), value, &mut pairs);
    let (first, _) = pairs.first()?;
    if !matches!(owner.form, Form::Root | Form::Header(_))
        || !route.text.contains(&format!("# {first} ="))
    {
        return None;
    }
    let lines = pairs
        .iter()
        .map(|(key, value)| line(route, owner, key, &format!("{key} = {value}")));
    Some(lines.collect())
}

/// Adds `value` as a line or a section.
pub fn splices(route: &Route<'_>, value: &Node<'_>) -> Vec<Splice> {
    if let Some(lines) = dotted_lines(route, value) {
        return lines;
    }
    let depth = route.found.len();
    let owner = owner(route);
    if owner.form == Form::TableList {
        let list = Value::List(vec![value.clone()]).into();
        return vec![section(route, depth - 1, None, &list)];
    }
    if route.deepest().form != Form::Dotted && is_section(value) {
        return uncommented_section(route, value)
            .unwrap_or_else(|| vec![section(route, depth, Some(route.doc(depth)), value)]);
    }
    if owner.form == Form::Implicit {
        // The owner has no header for the key to stand under, so it gets one.
        let key = if let Step::Key(key) = &route.path.0[depth] {
            key.clone()
        } else {
            String::new()
        };
        let table = Value::Table(vec![Entry::new(key, Span::NONE, value.clone())]).into();
        let above = route.owner(depth) - 1;
        return vec![section(route, above, Some(route.doc(above)), &table)];
    }
    vec![line(route, owner, &new_key(route), &pair(route, value))]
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
        let (_, members) = by_owner
            .entry(owner.last_offset())
            .or_insert((owner, Vec::new()));
        members.push(member);
    }
    by_owner
        .into_values()
        .flat_map(|(owner, members)| add_members(text, owner, &members))
        .collect()
}

fn add_members(text: &str, owner: &Part, members: &[String]) -> Vec<Splice> {
    let range = owner.value_range().unwrap_or_default();
    let in_a_row = members.join(", ");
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
        let end_pad = if range.len() == 2 { pad } else { "" };
        return vec![at(range.start + 1, format!("{pad}{in_a_row}{end_pad}"))];
    };
    let comma = comma_after(text, last.end);
    let next_line = line_end(text, comma.unwrap_or(last.end));
    if next_line >= range.end {
        return vec![at(last.end, format!(", {in_a_row}"))];
    }
    let indent = indent(text, last.start);
    let lines = members.join(&format!(",\n{indent}"));
    match comma {
        Some(_) => vec![at(next_line, format!("{indent}{lines},\n"))],
        None => vec![
            at(last.end, ",".to_owned()),
            at(next_line, format!("{indent}{lines}\n")),
        ],
    }
}

/// A table or list of tables under the key at `depth`, with a header of its own. With no `doc` it
/// is a later item, which gets no banners.
fn section(route: &Route<'_>, depth: usize, doc: Option<&str>, value: &Node<'_>) -> Splice {
    let key = if let Step::Key(key) = route.step(depth) {
        key.as_str()
    } else {
        ""
    };
    let has_banners = doc.is_some() && route.is_in_first_items(depth);
    let ty = if has_banners {
        route.ty(depth + 1)
    } else {
        None
    };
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
    let gap = if offset == 0 { "" } else { "\n" };
    at(offset, format!("{gap}{printed}"))
}

/// Where a template has the table commented out, makes it live there, below its banner.
fn uncommented_section(route: &Route<'_>, value: &Node<'_>) -> Option<Vec<Splice>> {
    let text = route.text;
    let header = route.dotted(0, route.found.len() + 1);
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
    let start = commented_header(route, &header)?;
    if table.entries().iter().any(|entry| is_section(&entry.node)) {
        return None;
    }

    let body = line_end(text, start);
    let mut splices = vec![at(body, format!("{header}\n"))];
    for entry in table.entries() {
        let mut key = String::new();
        write_key(&mut key, &entry.key);
        let offset = placeholder(text, body, &key).unwrap_or(body);
        splices.push(at(offset, format!("{key} = {}\n", entry.node.to_inline())));
    }
    Some(splices)
}

/// Where the line starts that has `header` commented out. Only the comments that end a table are
/// searched, since higher up a live header would take over the keys below it.
fn commented_header(route: &Route<'_>, header: &str) -> Option<usize> {
    let text = route.text;
    let headers = route.root.headers().into_iter();
    let table_ends = headers
        .map(|header| line_start(text, header))
        .chain([text.len()]);
    for end in table_ends {
        for (start, line) in lines_from(text, comments_start(route, end)) {
            if start >= end {
                break;
            }
            if comment(line) == Some(header) {
                return Some(start);
            }
        }
    }
    None
}

/// Where the run of comments and empty lines that goes on to `end` starts.
pub fn comments_start(route: &Route<'_>, end: usize) -> usize {
    match last_content_before(route.root, end) {
        Some(last) => line_end(route.text, last),
        None => 0,
    }
}

/// An offset on the last line before `end` that has a header or a value.
fn last_content_before(part: &Part, end: usize) -> Option<usize> {
    if let Some(range) = part.value_range() {
        return if range.end <= end {
            Some(range.end)
        } else {
            None
        };
    }
    let own = match part.form {
        Form::Header(start) if start < end => Some(start),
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
    for (at, line) in lines_from(text, start) {
        if line.trim().is_empty() {
            continue;
        }
        let comment = comment(line)?;
        if let Some(rest) = comment.strip_prefix(key)
            && rest.trim_start().starts_with('=')
        {
            return Some(at + line.len());
        }
        // What follows a commented header belongs to another table.
        if comment.starts_with('[') && comment.ends_with(']') {
            return None;
        }
    }
    None
}

/// A `key = value` line in the body of `owner`, which is the root or has a header.
fn line(route: &Route<'_>, owner: &Part, key: &str, pair: &str) -> Splice {
    let text = route.text;
    let body = if let Form::Header(start) = owner.form {
        line_end(text, start)
    } else {
        0
    };
    let after_members = owner
        .members()
        .into_iter()
        .map(|member| line_end(text, member.part.last_offset()));
    // A placeholder may be in the comments below the header, or in those below any member.
    if let Some(end) = [body]
        .into_iter()
        .chain(after_members)
        .find_map(|start| placeholder(text, start, key))
    {
        return at(end, format!("{pair}\n"));
    }

    let banner = if key == new_key(route) {
        route.banner(route.found.len())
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
    let gap = if banner.is_empty() { "" } else { "\n" };
    at(
        line_end(text, last.part.last_offset()),
        format!("{gap}{lines}"),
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
