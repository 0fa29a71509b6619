//! Turns protox's errors into ours.

use std::collections::BTreeMap;
use std::path::Path;

use miette::Diagnostic;
use shark::__dynamic::text::{Cursor, nearest, place_in_text, quoted};
use shark::Location;

use super::resolver::{OPTIONS_SOURCE, SourceFile};
use crate::error::{Error, schema_problem};

/// `advise` says how to supply a missing import.
pub fn explain(
    error: &protox::Error,
    sources: &BTreeMap<String, SourceFile>,
    advise: fn(&str, Option<&Path>) -> String,
) -> Error {
    let source = error.file().and_then(|name| sources.get(name));
    let all =
        std::iter::once(error as &dyn Diagnostic).chain(error.related().into_iter().flatten());
    let place = |diagnostic: &dyn Diagnostic| {
        let advice = missing_import(error)
            .map(|import| advise(&import, source.and_then(|source| source.path.as_deref())));
        let advice = advice
            .or(diagnostic.help().map(|help| help.to_string()))
            .unwrap_or_default();
        let cause = diagnostic
            .source()
            .map(|cause| format!(": {cause}"))
            .unwrap_or_default();
        let message = format!("{diagnostic}{cause}").replace("JSON name ''", "the same JSON name");
        let Some(source) = source else {
            return schema_problem(message).with_fix(advice);
        };
        // Of "first defined here" and "defined again here", the later is the mistake.
        let mut labels: Vec<_> = diagnostic.labels().into_iter().flatten().collect();
        labels.sort_by_key(|label| label.offset());
        let label = labels.pop();
        let other = if advice.is_empty()
            && let Some(other) = labels.first()
        {
            let text = source
                .text
                .get(other.offset()..other.offset() + other.len())
                .unwrap_or_default();
            Some(format!(
                "see {} on line {}",
                quoted(text),
                Cursor::new(&source.text).seek(other.offset()).0
            ))
        } else {
            None
        };
        let labelled = label.as_ref().and_then(|label| {
            source
                .text
                .get(label.offset()..label.offset() + label.len())
        });
        let misspelt = if cause.is_empty() && message.contains("'shark.idl.") {
            labelled.and_then(misspelt_option)
        } else {
            None
        };
        let problem = schema_problem(message).with_fix(other.or(misspelt).unwrap_or(advice));
        match label
            .map(|label| label.offset()..label.offset() + label.len())
            .or_else(|| unlabelled(error, source))
        {
            Some(range) => place_in_text(&source.shown_name, &source.text, range, problem),
            None => problem.with_location(Location::new(&source.shown_name, None)),
        }
    };
    Error::from_problems(all.map(place).collect())
}

fn missing_import(error: &protox::Error) -> Option<String> {
    let message = error.to_string();
    Some(
        message
            .strip_prefix("import '")?
            .strip_suffix("' not found")?
            .to_owned(),
    )
}

/// protox says only that an option's value is invalid, not which of its keys.
fn misspelt_option(option: &str) -> Option<String> {
    let known = || {
        OPTIONS_SOURCE
            .lines()
            .filter_map(|line| line.split_once(" = ")?.0.split_whitespace().last())
    };
    let outside_strings = option
        .split('"')
        .step_by(2)
        .flat_map(|code| code.split_inclusive(':'));
    let mut keys = outside_strings.filter_map(|code| {
        code.strip_suffix(':')?
            .trim_end()
            .rsplit([' ', '{', ',', '\n'])
            .next()
    });
    let key = keys.find(|key| known().all(|name| name != *key))?;
    let meant = nearest(key, known())
        .map(|name| format!(", but there is `{name}`"))
        .unwrap_or_default();
    Some(format!("there is no option `{key}`{meant}"))
}

/// Where an error is that protox gives no label: an early end, a fault in an edition, or an import
/// cycle.
fn unlabelled(error: &protox::Error, source: &SourceFile) -> Option<std::ops::Range<usize>> {
    if error.is_parse() {
        let end = source.text.trim_end().len();
        return Some(end..end);
    }
    // A file that has no text for protox still has lines and columns.
    let position = format!("{error:?}");
    let mut numbers = position
        .strip_prefix(error.file()?)
        .unwrap_or_default()
        .split(':')
        .skip(1)
        .map(str::parse::<i32>);
    if let (Some(Ok(line @ 1..)), Some(Ok(column @ 1..))) = (numbers.next(), numbers.next()) {
        let start = source.offset((line - 1, column - 1));
        return Some(start..start + 1);
    }
    let message = error.to_string();
    let cycle: Vec<_> = message
        .strip_prefix("import cycle detected: ")?
        .split(" -> ")
        .collect();
    let imported = cycle.get(cycle.iter().position(|name| Some(*name) == error.file())? + 1)?;
    source
        .text
        .find(&format!("\"{imported}\""))
        .map(|start| start..start + imported.len() + 2)
}
