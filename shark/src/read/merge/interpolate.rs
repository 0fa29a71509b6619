//! Replaces `${NAME}` in a layer's strings. It comes after parsing, so a variable cannot add a key.

use std::ffi::OsString;

use super::piece::leading_zero_warning;
use crate::model::error::{Problem, ProblemKind};
use crate::model::path::{Path, Step};
use crate::model::schema::{Kind, Schema, Type};
use crate::model::tree::{MAX_DEPTH, Node, Value};
use crate::read::Problems;
use crate::read::parse::{drops_leading_zero, from_text};

pub struct Interpolator<'a> {
    pub schema: &'a Schema,
    pub variables: &'a [(String, OsString)],
    /// How many more bytes variables may add.
    pub room: usize,
}

/// Whether all of `text` is one `${NAME}`.
#[inline]
pub fn is_placeholder(text: &str) -> bool {
    let inside = text.strip_prefix("${").and_then(|rest| rest.strip_suffix('}'));
    inside.is_some_and(|inside| is_name(inside.split_once(":-").map_or(inside, |(name, _)| name)))
}

pub fn placeholder_warning() -> Problem {
    Problem::new(ProblemKind::InvalidValue, "this looks like a variable, and is taken as it is")
        .with_fix("variables are replaced only with interpolate")
}

fn is_name(text: &str) -> bool {
    text.starts_with(|c: char| !c.is_ascii_digit())
        && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
}

fn has_table(node: &Node<'_>) -> bool {
    node.is_table() || node.items().iter().any(has_table)
}

impl<'a> Interpolator<'a> {
    pub fn tree(&mut self, root: &mut Node<'_>, problems: &mut Problems) {
        self.value(Some(self.schema.root()), root, &mut Path::default(), problems);
    }

    pub fn text(&mut self, text: &str) -> Result<String, Problem> {
        self.expand(text, 0)
    }

    fn value(&mut self, ty: Option<&Type>, node: &mut Node<'_>, path: &mut Path, problems: &mut Problems) {
        let schema = self.schema;
        let form = ty.map(|ty| schema.narrow(ty, node));
        match &mut node.value {
            Value::Text(text) if text.contains('$') => match self.expand(text, 0) {
                Ok(text) => {
                    let typed = ty
                        .filter(|ty| !matches!(ty.kind, Kind::Free))
                        .and_then(|ty| from_text(schema, ty, &text, node.span).ok());
                    if typed.as_ref().is_some_and(|typed| drops_leading_zero(&text, typed)) {
                        problems.warning(node.span, || leading_zero_warning().with_path(path));
                    }
                    *node = typed.filter(|typed| !has_table(typed)).unwrap_or_else(|| Node::text(text, node.span));
                }
                Err(problem) if has_secret_key(schema, path) => problems.settle(node.span, problem),
                Err(problem) => problems.settle(node.span, problem.with_path(path)),
            },
            Value::List(items) => {
                for (index, item) in items.iter_mut().enumerate() {
                    path.0.push(Step::Index(index));
                    self.value(form.and_then(|ty| ty.item(index)), item, path, problems);
                    path.0.pop();
                }
            }
            Value::Table(entries) => {
                let table = form.and_then(|ty| schema.table_of(ty));
                let mut selection = table.map(|table| table.select(schema, entries));
                for index in 0..entries.len() {
                    let entry = &mut entries[index];
                    let ty = match table.zip(selection.as_ref()) {
                        Some((table, selection)) => table.type_of(&entry.key, selection),
                        None => form.and_then(Type::element),
                    };
                    path.0.push(Step::Key(entry.spelling().to_owned()));
                    self.value(ty, &mut entry.node, path, problems);
                    path.0.pop();
                    // It may have been a tag.
                    if ty.is_some_and(|ty| matches!(ty.kind, Kind::Enum(_))) {
                        selection = table.map(|table| table.select(schema, entries));
                    }
                }
            }
            _ => {}
        }
    }

    fn expand(&mut self, text: &str, depth: usize) -> Result<String, Problem> {
        let (mut out, mut rest) = (String::new(), text);
        while let Some((before, after)) = rest.split_once('$') {
            out.push_str(before);
            let Some(inside) = after.strip_prefix('{') else {
                out.push('$');
                rest = after.strip_prefix('$').unwrap_or(after);
                continue;
            };
            let end = closing_brace(inside).filter(|_| depth < MAX_DEPTH).ok_or_else(malformed)?;
            let (name, fallback) =
                inside[..end].split_once(":-").map_or((&inside[..end], None), |(name, text)| (name, Some(text)));
            match (self.look_up(name, is_placeholder(text))?, fallback) {
                (Ok(value), _) if !value.is_empty() || fallback.is_none() => out.push_str(value),
                (Err(unset), None) => return Err(unset),
                (_, fallback) => out.push_str(&self.expand(fallback.unwrap_or_default(), depth + 1)?),
            }
            rest = &inside[end + 1..];
        }
        Ok(out + rest)
    }

    /// The inner error is the one that a fallback mends.
    fn look_up(&mut self, name: &str, is_whole: bool) -> Result<Result<&'a str, Problem>, Problem> {
        if !is_name(name) {
            return Err(malformed());
        }
        // Otherwise it may be a piece of a password.
        let shown = if is_whole || !name.contains(char::is_lowercase) {
            format!("the variable {name}")
        } else {
            "a variable in this string".to_owned()
        };
        let Some(value) = self.variables.iter().rfind(|(each, _)| each == name).map(|(_, value)| value) else {
            let problem = Problem::new(ProblemKind::InvalidValue, format!("{shown} is not set"));
            return Ok(Err(problem.with_fix("set it, give a fallback as in ${NAME:-text}, or write $$ for a plain $")));
        };
        let value =
            value.to_str().ok_or_else(|| Problem::new(ProblemKind::Encoding, format!("{shown} is not UTF-8")))?;
        let too_large = || Problem::new(ProblemKind::Limit, "variables add more text than the size limit allows");
        self.room = self.room.checked_sub(value.len()).ok_or_else(too_large)?;
        Ok(Ok(value))
    }
}

/// The keys of a map inside a secret are part of it.
fn has_secret_key(schema: &Schema, path: &Path) -> bool {
    schema.route(None, path).is_ok_and(|route| {
        route.through.iter().any(|place| place.ty.secret || matches!(&place.ty.kind, Kind::Map(key, _) if key.secret))
    })
}

fn closing_brace(text: &str) -> Option<usize> {
    let mut open = 0_usize;
    for (at, brace) in text.match_indices(['{', '}']) {
        match open.checked_sub(1) {
            _ if brace == "{" => open += 1,
            Some(fewer) => open = fewer,
            None => return Some(at),
        }
    }
    None
}

fn malformed() -> Problem {
    Problem::new(ProblemKind::InvalidValue, "expected ${NAME} or ${NAME:-text}").with_fix("write $$ for a plain $")
}
