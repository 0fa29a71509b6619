//! Replaces `${NAME}` in a layer's strings. It comes after parsing, so a variable cannot add a key.

use std::collections::HashSet;
use std::ffi::OsString;

use super::Guesses;
use super::piece::{leading_zero_warning, other_reading, read_text};
use crate::model::error::{Problem, ProblemKind};
use crate::model::path::Path;
use crate::model::schema::{Kind, Place, Schema, Type};
use crate::model::tree::{MAX_DEPTH, Node, Span, StepRef};
use crate::read::Problems;
use crate::read::parse::drops_leading_zero;

pub struct Interpolator<'a> {
    schema: &'a Schema,
    variables: &'a [(String, OsString)],
    /// How many more bytes variables may add.
    room: usize,
    path: Path,
    /// What is wrong with a string counts only if no later layer replaces it.
    errors: Vec<Problem>,
    warnings: Vec<Problem>,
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

impl<'a> Interpolator<'a> {
    pub fn new(schema: &'a Schema, variables: &'a [(String, OsString)], room: usize) -> Self {
        Self { schema, variables, room, path: Path::default(), errors: Vec::new(), warnings: Vec::new() }
    }

    /// `below` has the lower layers.
    pub fn tree(&mut self, root: &mut Node<'_>, below: Option<&Node<'_>>, guesses: &mut Guesses) {
        self.value(Some(self.schema.root()), root, below, guesses);
    }

    pub fn text(&mut self, text: &str) -> Result<String, Problem> {
        self.expand(text, 0)
    }

    /// Tells of the strings that have survived the merge.
    pub fn report(self, root: &Node<'_>, problems: &mut Problems) {
        fn collect(node: &Node<'_>, spans: &mut HashSet<Span>) {
            spans.insert(node.span);
            for (_, part) in node.parts() {
                collect(part, spans);
            }
        }
        if self.errors.is_empty() && self.warnings.is_empty() {
            return;
        }
        let mut surviving = HashSet::new();
        collect(root, &mut surviving);
        for error in self.errors.into_iter().filter(|error| surviving.contains(&error.span)) {
            problems.settle(error.span, error);
        }
        for warning in self.warnings.into_iter().filter(|warning| surviving.contains(&warning.span)) {
            problems.warning(warning.span, || warning);
        }
    }

    fn value(&mut self, ty: Option<&Type>, node: &mut Node<'_>, below: Option<&Node<'_>>, guesses: &mut Guesses) {
        if node.as_str().is_some_and(|text| text.contains('$')) {
            return self.string(ty, node, below, guesses);
        }
        // A tag comes first, since the types of the other keys depend on it.
        for is_for_tags in [true, false] {
            let parts = self.schema.parts_over(ty, node, below);
            for (step, part) in node.parts_mut() {
                let is_tag = parts
                    .table
                    .as_ref()
                    .is_some_and(|(table, _)| matches!(step, StepRef::Key(key) if table.is_tag(key)));
                if is_tag != is_for_tags {
                    continue;
                }
                let below = match step {
                    StepRef::Key(key) => below.and_then(|below| Some(&below.entry(key)?.node)),
                    StepRef::Index(_) => None,
                };
                self.path.0.push(step.to_step());
                self.value(parts.type_at(step), part, below, guesses);
                self.path.0.pop();
            }
        }
    }

    fn string(&mut self, ty: Option<&Type>, node: &mut Node<'_>, below: Option<&Node<'_>>, guesses: &mut Guesses) {
        let span = node.span;
        let text = match self.expand(node.as_str().unwrap_or_default(), 0) {
            Ok(text) => text,
            Err(problem) if has_secret_key(self.schema, &self.path) => return self.errors.push(problem.at(span)),
            Err(problem) => return self.errors.push(problem.with_path(&self.path).at(span)),
        };
        let string = Node::text(text.clone(), span);
        // With nothing to go by, a free value stays the string that the file has.
        let Some(ty) = ty.filter(|ty| !matches!(ty.kind, Kind::Free) || below.is_some()) else { return *node = string };
        let typed = read_text(self.schema, Place::element(ty, below), &text, span).ok();
        *node = typed.filter(|typed| !typed.any(&Node::is_table)).unwrap_or(string);
        if drops_leading_zero(&text, node) {
            self.warnings.push(leading_zero_warning().with_path(&self.path).at(span));
        }
        if let Some(other) = other_reading(ty, &text, node) {
            guesses.add(self.path.clone(), Some(other));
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
