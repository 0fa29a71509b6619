//! Turns environment variables into assignments.

use std::cell::LazyCell;
use std::ffi::OsString;
use std::path::PathBuf;

use super::env_names::{Match, Names};
use super::{Assignment, Effect};
use crate::model::error::{Problem, ProblemKind};
use crate::model::schema::{Kind, Schema};
use crate::model::wording::nearest;
use crate::read::sources::{decode, read_file};

#[derive(Clone)]
pub struct Env {
    /// Empty, or with its underscore.
    pub prefix: String,
    /// `None` for the process's own, which are read at each load.
    variables: Option<Vec<(OsString, OsString)>>,
}

impl Env {
    pub fn new(prefix: &str, variables: Option<Vec<(OsString, OsString)>>) -> Self {
        let separator = if prefix.is_empty() || prefix.ends_with('_') { "" } else { "_" };
        Self { prefix: format!("{prefix}{separator}"), variables }
    }

    pub fn assignments(&self, schema: &Schema, max_size: usize) -> Vec<Assignment> {
        let mut variables = self.variables.clone().unwrap_or_else(|| std::env::vars_os().collect());
        let names = Names::new(schema, &self.prefix);
        variables.retain(|(name, _)| names.may_know(name.as_encoded_bytes()));
        variables.sort_by(|(a, _), (b, _)| a.cmp(b));
        let known =
            LazyCell::new(|| schema.leaves().iter().map(|leaf| leaf.variable(&self.prefix)).collect::<Vec<_>>());
        let mut assignments: Vec<Assignment> = Vec::new();
        for (name, value) in variables {
            let name = name.to_string_lossy();
            let (found, in_file) = find(&names, &name);
            let effect = match found.as_slice() {
                // With no prefix, most variables are someone else's.
                [] if self.prefix.is_empty() || !name.starts_with(&self.prefix) => continue,
                [] => {
                    let warning = Some(self.unknown(&name, &known));
                    assignments.push(Assignment { name: name.into(), effect: None, error: None, warning });
                    continue;
                }
                [only] if value.is_empty() && (in_file || !has_empty_form(only)) => continue,
                [only] => read(only, value, in_file, max_size).and_then(|effect| refuse_twin(effect, &assignments)),
                [first, second, ..] => Err(clash(first, second)),
            };
            assignments.push(Assignment::new(name, effect));
        }
        assignments
    }

    fn unknown(&self, name: &str, known: &[String]) -> Problem {
        // The prefix that every name shares would make them all look alike.
        let short = |name| str::strip_prefix(name, &self.prefix).unwrap_or(name);
        let meant = nearest(short(name), known.iter().map(|name| short(name)));
        let meant = known.iter().find(|name| Some(short(name)) == meant);
        Problem::new(ProblemKind::UnknownKey, "this variable sets nothing")
            .with_fix(meant.map(|name| format!("did you mean {name}?")).unwrap_or_default())
    }
}

/// What `name` sets, and whether its value is the path of a file to read.
fn find<'s>(names: &Names<'s>, name: &str) -> (Vec<Match<'s>>, bool) {
    let direct = names.find(name);
    let without_suffix = name.strip_suffix("_FILE").filter(|_| direct.iter().all(|found| found.ends_in_map_key));
    match without_suffix.map(|name| names.find(name)) {
        Some(found) if !found.is_empty() => (found, true),
        _ => (direct, false),
    }
}

/// For other types an empty variable counts as unset, which is how shells and compose files leave one.
fn has_empty_form(found: &Match<'_>) -> bool {
    matches!(found.ty.kind, Kind::String | Kind::Bytes | Kind::List(_) | Kind::Free)
}

fn read(found: &Match<'_>, value: OsString, in_file: bool, max_size: usize) -> Result<Effect, Problem> {
    let file = in_file.then(|| PathBuf::from(&value));
    let text = match &file {
        None => value.into_string().map_err(|_| Problem::new(ProblemKind::Encoding, "the value is not UTF-8")),
        Some(file) => match read_file(file, max_size).and_then(|bytes| decode("", bytes)) {
            // Editors and `echo` end a file with a newline that is no part of the value.
            Ok((text, _)) => Ok(text.strip_suffix("\r\n").or(text.strip_suffix('\n')).unwrap_or(&text).to_owned()),
            // The path is not repeated: it may be the secret itself, set here by mistake.
            Err(problem) => {
                Err(Problem::new(problem.kind(), format!("cannot use the file it names: {}", problem.message())))
            }
        },
    };
    let text = text.map_err(|problem| problem.with_path(&found.path))?;
    Ok(Effect { loose_keys: true, file, ..Effect::new(found.path.clone(), vec![text]) })
}

fn refuse_twin(effect: Effect, earlier: &[Assignment]) -> Result<Effect, Problem> {
    match earlier.iter().find(|other| other.effect.as_ref().is_some_and(|other| other.path == effect.path)) {
        None => Ok(effect),
        Some(twin) => {
            let problem = Problem::new(ProblemKind::Conflict, format!("{} sets this too", twin.name));
            Err(problem.with_fix("unset one of them").with_path(&effect.path))
        }
    }
}

fn clash(first: &Match<'_>, second: &Match<'_>) -> Problem {
    Problem::new(ProblemKind::Schema, format!("this variable could set '{}' or '{}'", first.path, second.path))
        .with_fix("set it in a file, or give one of the fields an `env` name")
}
