//! Works out which value an assignment is for, or what it was meant to be for.

use super::Assigner;
use super::names::{Names, Reading, Style};
use crate::model::error::{Problem, ProblemKind};
use crate::model::path::{Path, Step};
use crate::model::schema::{Kind, Place};
use crate::model::wording::nearest;
use crate::read::sources::{Assignment, Content, Target, variable_part};

/// What an assignment turns out to be.
pub enum Meaning {
    /// A `doubt` is a warning that another value may have been meant.
    Sets {
        path: Path,
        names_a_file: bool,
        doubt: Option<Problem>,
    },
    Ignored(Option<Problem>),
    Refused(Problem),
}

impl Meaning {
    fn sets(path: Path) -> Self {
        Self::Sets {
            path,
            names_a_file: false,
            doubt: None,
        }
    }
}

/// How closely a name has to match.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Matching {
    Strict,
    /// The last key is taken for the field that it is nearest to, to find what was meant.
    Forgiving,
}

impl Assigner<'_, '_> {
    pub(super) fn meaning(&self, assignment: &Assignment) -> Meaning {
        match &assignment.target {
            None => match &assignment.content {
                Ok(_) => Meaning::Ignored(None),
                Err(problem) => Meaning::Refused(problem.clone()),
            },
            Some(Target::Path(path)) if self.leaves_section(path) => Meaning::Ignored(None),
            Some(Target::Path(path)) => match self.route(path) {
                Ok(route) => Meaning::sets(route.path),
                Err(problem) => Meaning::Refused(problem),
            },
            Some(Target::Expected(path)) => self.expected(assignment, path),
            Some(Target::Variable { prefix }) => self.variable(assignment, prefix),
            Some(Target::Below {
                path,
                keys,
                separator,
            }) => self.below(path, keys, *separator),
        }
    }

    /// Whether `path` leads somewhere outside the loader's section.
    fn leaves_section(&self, path: &Path) -> bool {
        let section = self.plan.section.steps();
        path.0.iter().zip(section).any(|(own, step)| own != step)
    }

    /// The assignment's problem counts only if a layer has set the table around `path`, and none
    /// has set `path` itself.
    fn expected(&self, assignment: &Assignment, path: &Path) -> Meaning {
        let is_set = |steps: &[Step]| {
            self.route(&Path(steps.to_vec()))
                .is_ok_and(|route| route.end.node.is_some() && !route.end.is_default)
        };
        match &assignment.content {
            Err(problem) if !is_set(&path.0) && is_set(&path.0[..path.0.len() - 1]) => {
                Meaning::Refused(problem.clone().with_path(path))
            }
            _ => Meaning::Ignored(None),
        }
    }

    /// The meaning of a flag for a map's entry. With an empty `path`, that of a secret's file.
    fn below(&self, path: &Path, keys: &str, separator: Option<&str>) -> Meaning {
        let style = Style {
            separator,
            is_variable: false,
        };
        let find = |matching| self.find(style, path, Some(keys), keys, matching);
        let mut found = find(Matching::Strict);
        if path.0.is_empty() && found.iter().all(|found| found.ends_in_new_key) {
            found = self.find_as_variable(keys).unwrap_or(found);
        }
        match found.as_slice() {
            [only] => Meaning::sets(only.path.clone()),
            [first, second, ..] => Meaning::Refused(clash("name", first, second)),
            [] => {
                let fix = find(Matching::Forgiving)
                    .first()
                    .map(|meant| format!("did you mean '{}'?", meant.path));
                // A flag is meant for this program, but a folder of secrets may also hold the files
                // of others.
                if !path.0.is_empty() {
                    return Meaning::Refused(sets_nothing("flag", fix));
                }
                let is_ours = self.is_in_section(keys)
                    || self
                        .prefixes()
                        .any(|prefix| self.is_variable_of_section(keys, &prefix));
                if is_ours {
                    Meaning::Ignored(Some(sets_nothing("file", fix)))
                } else {
                    Meaning::Ignored(None)
                }
            }
        }
    }

    /// The prefixes of the loader's variables, in upper case.
    fn prefixes(&self) -> impl Iterator<Item = String> {
        let of_files = self.plan.env_files.iter().map(|file| &file.prefix);
        self.plan
            .envs
            .iter()
            .map(|env| &env.prefix)
            .chain(of_files)
            .map(|prefix| variable_part(&prefix.to_uppercase()))
    }

    /// What a secret's file sets if it has the name of a variable, in upper or lower case.
    fn find_as_variable(&self, name: &str) -> Option<Vec<Reading>> {
        let name = name.to_uppercase();
        let prefixes = self
            .prefixes()
            .filter(|prefix| !prefix.is_empty() && name.starts_with(prefix));
        prefixes
            .map(|prefix| self.find_variable(&name, &prefix, Matching::Strict))
            .find(|found| !found.is_empty() && !found[0].is_near_miss)
    }

    /// Whether `keys`, joined in any style, start with the loader's section.
    fn is_in_section(&self, keys: &str) -> bool {
        let words = |text: &str| {
            variable_part(text)
                .split('_')
                .filter(|word| !word.is_empty())
                .map(str::to_owned)
                .collect::<Vec<_>>()
        };
        let section: Vec<_> = self.plan.section.iter().flat_map(words).collect();
        words(keys).starts_with(&section)
    }

    fn is_variable_of_section(&self, name: &str, prefix: &str) -> bool {
        name.strip_prefix(prefix)
            .is_some_and(|keys| self.is_in_section(keys))
    }

    /// Each reading of a name. The whole `name` is first matched against the fields that name their
    /// own variable. If none matches, `keys` are looked up below `start`.
    fn find(
        &self,
        style: Style<'_>,
        start: &Path,
        keys: Option<&str>,
        name: &str,
        matching: Matching,
    ) -> Vec<Reading> {
        let schema = self.merger.schema;
        let explicit = &self.explicit[..];
        let mut names = Names {
            schema,
            defaults: self.defaults,
            style,
            explicit,
            layer: self.merger.layer,
            forgives: matching == Matching::Forgiving,
            found: Vec::new(),
            steps: 0,
        };
        let enter = |path: &Path| {
            let mut reading = Reading::default();
            reading.path.clone_from(path);
            let place = match self.route(path) {
                Ok(route) => route.end,
                Err(_) => Place::root(schema, None),
            };
            (place, reading)
        };
        if start.0.is_empty() {
            for (own, path) in explicit {
                names.after(own, name, style.case_of_fields(), &|| enter(path));
            }
        }
        if let Some(keys) = keys
            && names.found.is_empty()
        {
            let (place, reading) = enter(start);
            names.inside(place, keys, &reading);
        }
        names.finish()
    }

    fn find_variable(&self, name: &str, prefix: &str, matching: Matching) -> Vec<Reading> {
        let find = |separator, keys| {
            let style = Style {
                separator: Some(separator),
                is_variable: true,
            };
            self.find(style, &Path::default(), keys, name, matching)
        };
        if let Some(separator) = self.plan.env_separator.as_deref()
            && name.contains(separator)
        {
            let after_prefix = name
                .strip_prefix(prefix.trim_end_matches('_'))
                .and_then(|rest| rest.strip_prefix(separator));
            let found = find(separator, after_prefix.or(name.strip_prefix(prefix)));
            if !found.is_empty() {
                return found;
            }
        }
        find("_", name.strip_prefix(prefix))
    }

    /// The readings of `name` without its `_FILE`, if it has that suffix and there are any. They
    /// count only if each of the `direct` readings of the whole name would add a new entry.
    fn find_without_file_suffix(
        &self,
        name: &str,
        prefix: &str,
        direct: &[Reading],
    ) -> Option<Vec<Reading>> {
        let name = name.strip_suffix("_FILE")?;
        if !direct.iter().all(|found| found.ends_in_new_key) {
            return None;
        }
        let found = self.find_variable(name, prefix, Matching::Strict);
        if found.is_empty() { None } else { Some(found) }
    }

    fn variable(&self, assignment: &Assignment, prefix: &str) -> Meaning {
        let name = &assignment.name;
        let direct = self.find_variable(name, prefix, Matching::Strict);
        let in_file = self.find_without_file_suffix(name, prefix, &direct);
        let names_a_file = in_file.is_some();
        let doubt = match (in_file.as_deref(), direct.as_slice()) {
            (Some([entry]), [whole]) if entry.ends_in_new_key => Some(file_or_entry(entry, whole)),
            _ => None,
        };
        let found = in_file.unwrap_or(direct);

        let text = if let Ok(Content::Texts(texts)) = &assignment.content {
            texts.concat()
        } else {
            String::new()
        };
        // Any name matches a new entry. If that entry is a table and the text does not look like
        // one, the name is more likely a typo.
        let is_doubtful = |found: &Reading| {
            let is_table = self
                .route(&found.path)
                .is_ok_and(|route| matches!(route.end.ty.kind, Kind::Table(_)));
            found.ends_in_new_key && is_table && !names_a_file && !text.contains(['=', '{'])
        };
        let forgiven = || {
            self.find_variable(name, prefix, Matching::Forgiving)
                .into_iter()
                .next()
        };
        let meant = match found.as_slice() {
            [only, ..] if only.is_near_miss => Some(only.clone()),
            [only]
                if is_doubtful(only)
                    && let Some(meant) = forgiven() =>
            {
                Some(meant)
            }
            // The shell's own USER or PATH is no value for a table of that name.
            [only]
                if prefix.is_empty()
                    && !names_a_file
                    && !text.contains(['=', '{'])
                    && self.is_table(&only.path) =>
            {
                return Meaning::Ignored(None);
            }
            [only] => {
                return Meaning::Sets {
                    path: only.path.clone(),
                    names_a_file,
                    doubt,
                };
            }
            [first, second, ..] => return Meaning::Refused(clash("variable", first, second)),
            // With no prefix, most variables are someone else's.
            [] if prefix.is_empty() || !self.is_variable_of_section(name, prefix) => {
                return Meaning::Ignored(None);
            }
            [] => forgiven(),
        };
        let meant = match meant {
            Some(meant) => Some(self.spell(&meant.path, prefix)),
            None => self.nearest_variable(name, prefix),
        };
        let fix = meant.map(|name| format!("did you mean {name}?"));
        Meaning::Ignored(Some(sets_nothing("variable", fix)))
    }

    fn is_table(&self, path: &Path) -> bool {
        let is_table = |place: Place<'_>| match place.ty.kind {
            Kind::Table(_) | Kind::Map(..) => true,
            Kind::Free | Kind::Opaque => place.node.is_some_and(|node| node.is_table()),
            Kind::Bool
            | Kind::Int(_)
            | Kind::F32
            | Kind::F64
            | Kind::String
            | Kind::Parsed(_)
            | Kind::Bytes
            | Kind::Duration
            | Kind::Timestamp
            | Kind::Enum(_)
            | Kind::List(_)
            | Kind::Tuple(_)
            | Kind::Either(_)
            | Kind::Any => false,
        };
        self.route(path).is_ok_and(|route| {
            route.end.field.is_some_and(|field| field.env.is_none()) && is_table(route.end)
        })
    }

    /// The name of the variable that sets `path`.
    fn spell(&self, path: &Path, prefix: &str) -> String {
        let own = self
            .explicit
            .iter()
            .rfind(|(_, start)| path.0.starts_with(&start.0));
        let (head, rest) = match own {
            Some((name, start)) => (format!("{name}_"), &path.0[start.0.len()..]),
            None => (prefix.to_owned(), &path.0[..]),
        };
        let parts = rest.iter().map(|step| match step {
            Step::Key(key) => variable_part(key),
            Step::Index(index) => index.to_string(),
            Step::Each => String::new(),
        });
        head + &parts.collect::<Vec<_>>().join("_")
    }

    fn nearest_variable(&self, name: &str, prefix: &str) -> Option<String> {
        let known = self.known.get_or_init(|| {
            self.merger
                .schema
                .leaves()
                .iter()
                .map(|leaf| leaf.variable(prefix))
                .collect()
        });
        // The prefix that every name shares would make them all look alike.
        let short = |name| str::strip_prefix(name, prefix).unwrap_or(name);
        let meant = nearest(short(name), known.iter().map(|name| short(name)))?;
        known.iter().find(|name| short(name) == meant).cloned()
    }
}

fn sets_nothing(what: &str, fix: Option<String>) -> Problem {
    Problem::new(ProblemKind::UnknownKey, format!("this {what} sets nothing"))
        .with_fix(fix.unwrap_or_default())
}

fn file_or_entry(entry: &Reading, whole: &Reading) -> Problem {
    let message = format!(
        "this variable sets '{}' from the file that it names, and not '{}'",
        entry.path, whole.path
    );
    Problem::new(ProblemKind::InvalidValue, message)
        .with_fix("to choose, give the entry that is meant in a file")
}

fn clash(what: &str, first: &Reading, second: &Reading) -> Problem {
    Problem::new(
        ProblemKind::Schema,
        format!(
            "this {what} could set '{}' or '{}'",
            first.path, second.path
        ),
    )
    .with_fix("set it in a file, or give one of the fields an `env` name")
}
