//! What `${NAME}` stands for.

use std::ffi::OsString;

use super::env::{Variable, same_case};
use crate::model::error::{Problem, ProblemKind};
use crate::model::tree::MAX_DEPTH;

/// In each list, the last of a name counts.
#[derive(Default)]
pub struct Variables {
    /// These win over the lines, as they do among the layers.
    environment: Vec<(String, OsString)>,
    /// The lines of `.env` files, expanded.
    lines: Vec<(String, Result<OsString, Problem>)>,
}

/// One `${…}`.
struct Reference<'t> {
    name: &'t str,
    /// With a colon, an empty variable counts as unset.
    has_colon: bool,
    /// `-`, `+` or `?`, and the text after it.
    operation: Option<(char, &'t str)>,
}

impl<'t> Reference<'t> {
    fn parse(inside: &'t str) -> Option<Self> {
        let end = inside
            .find(|c: char| !c.is_ascii_alphanumeric() && c != '_')
            .unwrap_or(inside.len());
        let (name, rest) = inside.split_at(end);
        if !name.starts_with(|c: char| !c.is_ascii_digit()) {
            return None;
        }
        if rest.is_empty() {
            return Some(Self {
                name,
                has_colon: false,
                operation: None,
            });
        }
        let mut after = rest.strip_prefix(':').unwrap_or(rest).chars();
        let operator = after.next().filter(|c| matches!(c, '-' | '+' | '?'))?;
        Some(Self {
            name,
            has_colon: rest.starts_with(':'),
            operation: Some((operator, after.as_str())),
        })
    }
}

/// Whether all of `text` is one `${NAME}`.
#[inline]
pub fn is_placeholder(text: &str) -> bool {
    let inside = text
        .strip_prefix("${")
        .and_then(|rest| rest.strip_suffix('}'));
    inside.is_some_and(|inside| Reference::parse(inside).is_some())
}

/// Whether there is one anywhere in `text`.
pub fn has_placeholder(text: &str) -> bool {
    text.split("${").skip(1).any(|rest| {
        rest.split_once('}')
            .is_some_and(|(inside, _)| Reference::parse(inside).is_some())
    })
}

pub fn placeholder_warning() -> Problem {
    Problem::new(
        ProblemKind::InvalidValue,
        "this looks like a variable, and is taken as it is",
    )
    .with_fix("variables are replaced only with interpolate")
}

impl Variables {
    pub fn add_environment(&mut self, variables: Vec<Variable>) {
        for variable in variables {
            if let Ok(value) = variable.value {
                self.environment.push((variable.name, value));
            }
        }
    }

    /// Expands each line with those before it, and remembers it. Together they may grow by `room`
    /// bytes.
    pub fn expand_lines(&mut self, lines: &mut [Variable], mut room: usize) {
        for line in lines {
            if let Some(text) = line.text() {
                let mut expander = Expander {
                    keeps_two_dollars: line.is_in_single_quotes,
                    ..Expander::new(self, room)
                };
                line.value = expander.expand(text).map(OsString::from);
                room = expander.room;
            }
            self.lines.push((line.name.clone(), line.value.clone()));
        }
    }

    fn get(&self, name: &str) -> Result<Option<&OsString>, Problem> {
        let name = &same_case(name.to_owned());
        if let Some((_, value)) = self.environment.iter().rfind(|(each, _)| each == name) {
            return Ok(Some(value));
        }
        match self.lines.iter().rfind(|(each, _)| each == name) {
            Some((_, Ok(value))) => Ok(Some(value)),
            Some((_, Err(problem))) => Err(problem.clone()),
            None => Ok(None),
        }
    }
}

pub struct Expander<'a> {
    variables: &'a Variables,
    /// How many more bytes variables may add.
    room: usize,
    keeps_two_dollars: bool,
    /// The last text has failed for a variable that is not set.
    pub has_missed: bool,
}

impl<'a> Expander<'a> {
    pub fn new(variables: &'a Variables, room: usize) -> Self {
        Self {
            variables,
            room,
            keeps_two_dollars: false,
            has_missed: false,
        }
    }

    pub fn expand(&mut self, text: &str) -> Result<String, Problem> {
        self.has_missed = false;
        self.expand_at(text, 0)
    }

    fn expand_at(&mut self, text: &str, depth: usize) -> Result<String, Problem> {
        let mut out = String::new();
        let mut rest = text;
        while let Some((before, after)) = rest.split_once('$') {
            out.push_str(before);
            let Some(inside) = after.strip_prefix('{') else {
                out.push('$');
                rest = match after.strip_prefix('$') {
                    Some(past_second) if !self.keeps_two_dollars => past_second,
                    _ => after,
                };
                continue;
            };
            if depth >= MAX_DEPTH {
                return Err(malformed());
            }
            let end = closing_brace(inside).ok_or_else(malformed)?;
            let reference = Reference::parse(&inside[..end]).ok_or_else(malformed)?;
            out.push_str(&self.resolve(&reference, is_placeholder(text), depth)?);
            rest = &inside[end + 1..];
        }
        Ok(out + rest)
    }

    fn resolve(
        &mut self,
        reference: &Reference<'_>,
        is_whole: bool,
        depth: usize,
    ) -> Result<String, Problem> {
        // A name with small letters inside a longer text is not shown, since it may be a piece of a
        // password.
        let is_shown = is_whole || !reference.name.contains(char::is_lowercase);
        let subject = if is_shown {
            format!("the variable {}", reference.name)
        } else {
            "a variable in this string".to_owned()
        };
        let found = self.variables.get(reference.name)?;
        let state = if found.is_some() { "empty" } else { "not set" };
        let value = found.filter(|value| !(reference.has_colon && value.is_empty()));
        match (reference.operation, value) {
            (Some(('+', text)), Some(_)) | (Some(('-', text)), None) => {
                self.expand_at(text, depth + 1)
            }
            (Some(('+', _)), None) => Ok(String::new()),
            (_, Some(value)) => {
                let too_large = || {
                    Problem::new(
                        ProblemKind::Limit,
                        "variables add more text than the size limit allows",
                    )
                };
                self.room = self.room.checked_sub(value.len()).ok_or_else(too_large)?;
                let not_text =
                    || Problem::new(ProblemKind::Encoding, format!("{subject} is not UTF-8"));
                value.to_str().map(str::to_owned).ok_or_else(not_text)
            }
            (operation, None) => {
                self.has_missed = true;
                let fix = match operation {
                    Some((_, message)) if is_shown => message,
                    _ => "set it, give a fallback as in ${NAME:-text}, or write $$ for a plain $",
                };
                Err(
                    Problem::new(ProblemKind::InvalidValue, format!("{subject} is {state}"))
                        .with_fix(fix),
                )
            }
        }
    }
}

fn closing_brace(text: &str) -> Option<usize> {
    let mut open = 0_usize;
    for (at, brace) in text.match_indices(['{', '}']) {
        if brace == "{" {
            open += 1;
        } else if open > 0 {
            open -= 1;
        } else {
            return Some(at);
        }
    }
    None
}

fn malformed() -> Problem {
    Problem::new(
        ProblemKind::InvalidValue,
        "expected ${NAME} or ${NAME:-text}",
    )
    .with_fix("write $$ for a plain $")
}
