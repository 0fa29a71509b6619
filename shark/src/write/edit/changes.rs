//! Makes the edits, and refuses them if they add a problem.

use std::collections::HashMap;

use super::draft::Draft;
use super::file::rewrite_file;
use super::{Layers, nested, toml};
use crate::model::error::{Error, Location, MAX_PROBLEMS, Problem, ProblemKind, Result};
use crate::model::path::{Keys, Path, Step};
use crate::model::schema::Schema;
use crate::model::tree::Node;
use crate::model::wording::HIDDEN;
use crate::read::merge::{Dialect, Guesses, Nulls, Respeller, drop_nulls};
use crate::read::parse::Parsed;
use crate::read::report::Locator;
use crate::read::sources::{DEFAULT_MAX_SIZE, Format, Source, has_placeholder, settable_path};
use crate::read::verify::{At, Inspector, Merged, Options, Scrutiny};
use crate::read::{Plan, Problems};

/// The file or the text to edit.
#[derive(Clone, Copy)]
#[allow(missing_docs)]
pub struct Target<'a> {
    /// The schema of the whole file.
    pub schema: &'a Schema,
    pub name: &'a str,
    pub format: Format,
    /// With these, the edit is judged among the other layers of its config.
    pub layers: Option<&'a Layers<'a>>,
}

/// Each path with its new text, or `None` to remove it.
#[derive(Clone, Default)]
#[allow(missing_docs)]
pub struct Changes(pub Vec<(String, Option<String>)>);

#[allow(missing_docs)]
impl Changes {
    /// From the arguments of a command: each assignment is `PATH=VALUE`.
    pub fn parse(assignments: &[String], removals: &[String]) -> Result<Self, String> {
        let mut changes: Vec<_> = removals.iter().map(|path| (path.clone(), None)).collect();
        for (position, assignment) in assignments.iter().enumerate() {
            // The argument is not repeated, since it may hold a secret.
            let malformed = || format!("assignment {} is not PATH=VALUE", position + 1);
            let (_, rest) = Path::parse_prefix(assignment).map_err(|_| malformed())?;
            let value = rest.strip_prefix('=').ok_or_else(malformed)?;
            changes.push((
                assignment[..assignment.len() - rest.len()].to_owned(),
                Some(value.to_owned()),
            ));
        }
        Ok(Self(changes))
    }

    /// The same changes, in the table `at`.
    pub fn below(&self, at: &Keys) -> Result<Self, Problem> {
        let mut changes = Vec::new();
        for (path, value) in &self.0 {
            changes.push((at.join(&settable_path(path)?).to_string(), value.clone()));
        }
        Ok(Self(changes))
    }

    pub fn edit_file(
        &self,
        target: &Target<'_>,
        path: &std::path::Path,
        tell: &mut dyn FnMut(&str),
    ) -> Result<()> {
        rewrite_file(path, tell, |text| self.edit_text(target, text))
    }

    pub fn edit_text(&self, target: &Target<'_>, text: &str) -> Result<String> {
        let Target {
            schema,
            name,
            format,
            layers,
        } = *target;
        let place = |problem: Problem| problem.with_location(Location::new(name, None));
        if format == Format::Textproto {
            let message = "only TOML, JSON and YAML files can be edited";
            return Err(place(Problem::new(ProblemKind::Io, message)).into());
        }
        let mark = if text.starts_with('\u{feff}') {
            "\u{feff}"
        } else {
            ""
        };
        let source = Source::from_text(name, text, Some(format), DEFAULT_MAX_SIZE)?;
        let (before, old_problems) = inspect(schema, &source)?;

        let mut draft = Draft::new(schema, before.clone());
        if let Some(layers) = layers {
            draft.below = Some(layers.below(text));
            draft.keeps_variables = layers.plan.interpolate;
        }
        let mut twins = Vec::new();
        for (path, value) in &self.0 {
            match value {
                Some(value) => draft.set(path, value).map_err(place)?,
                None if let Some(twin) = twin(&source, &before, &old_problems, path) => {
                    twins.push(twin)
                }
                None => draft.remove(path).map_err(place)?,
            }
        }
        draft.settle_guesses();
        draft.keep_defaults().map_err(place)?;
        let mut difference = draft.difference(&before, &source.text);
        difference.removals.extend(twins);
        let edited = match format {
            Format::Toml => toml::splice(schema, &source.text, difference),
            _ => nested::splice(schema, &source, &before, difference),
        };
        let edited = edited.map_err(place)?;

        let source = Source::from_text(name, &edited, Some(format), DEFAULT_MAX_SIZE)?;
        let (_, new_problems) = inspect(schema, &source)?;
        let mut added = added_problems(schema, &draft, &old_problems, new_problems);
        if let Some(layers) = layers {
            // The file alone is judged only on its new values, since a higher layer may hide those
            // from the check of the whole config.
            added.retain(|problem| is_of_a_new_value(problem, &draft, &source, layers));
            if added.is_empty() {
                refuse_added(&layers.problems(text), layers.problems(&edited), &draft)?;
            }
        }
        if added.is_empty() {
            return Ok(format!("{mark}{edited}"));
        }
        let omitted = added.len().saturating_sub(MAX_PROBLEMS);
        added.truncate(MAX_PROBLEMS);
        Err(Error::from_problems(
            Locator::new(&[source]).place_errors(added, schema),
            omitted,
        ))
    }
}

fn is_of_a_new_value(
    problem: &Problem,
    draft: &Draft<'_>,
    source: &Source<'_>,
    layers: &Layers<'_>,
) -> bool {
    let path = Path::parse(problem.path()).unwrap_or_default();
    let is_variable = layers.plan.interpolate
        && source
            .text
            .get(problem.span.range())
            .is_some_and(has_placeholder);
    let needs_other_layers = matches!(
        problem.kind(),
        ProblemKind::MissingKey | ProblemKind::UnknownKey
    );
    !is_variable && !needs_other_layers && draft.set.iter().any(|set| path.0.starts_with(&set.0))
}

/// Refuses each problem of the whole config that it did not have `before`. A config that is
/// unfinished may stay so.
fn refuse_added(before: &[Problem], mut after: Vec<Problem>, draft: &Draft<'_>) -> Result<()> {
    // Indexes are left out of the comparison, since a list's items move when one is removed.
    let identity = |problem: &Problem| {
        (
            problem.kind(),
            Path::parse(problem.path()).unwrap_or_default().header(),
        )
    };
    let mut known: Vec<_> = before.iter().map(identity).collect();
    let is_unfinished = before
        .iter()
        .any(|problem| matches!(problem.kind(), ProblemKind::MissingKey | ProblemKind::Io));
    after.retain(|problem| {
        if let Some(position) = known.iter().position(|known| *known == identity(problem)) {
            known.swap_remove(position);
            return false;
        }
        let is_excused =
            is_unfinished && problem.kind() == ProblemKind::MissingKey && draft.removed.is_empty();
        !is_excused
    });
    if after.is_empty() {
        Ok(())
    } else {
        Err(Error::from_problems(after, 0))
    }
}

/// The tree, and every problem with it. It is an error if the text does not parse.
fn inspect<'s>(schema: &Schema, source: &'s Source<'s>) -> Result<(Node<'s>, Vec<Problem>)> {
    let sources = std::slice::from_ref(source);
    let Parsed {
        mut root,
        problems: syntax,
        ..
    } = source.parse_for(schema, 0);
    if !syntax.is_empty() {
        let mut problems = Problems::default();
        problems.extend(syntax);
        return Err(Merged::new(schema, sources, root, problems).take_error(&Plan::default()));
    }
    let mut problems = Problems::unlimited();
    let dialect = Dialect::of(source.format);
    Respeller {
        text: &source.text,
        ..Respeller::new(schema, dialect, &mut problems)
    }
    .layer(&mut root, None);
    // A null stays in the tree that is edited, and is no value for the rules.
    let mut set = root.clone();
    if dialect.takes_proto_json() {
        drop_nulls(schema, &mut set, Nulls::Unset, &mut Guesses::default());
    }
    let options = Options {
        scrutiny: Scrutiny::Rules,
        ..Options::default()
    };
    Inspector::new(schema, sources, &mut problems, options).value(
        schema.root(),
        &set,
        &At::root(root.span),
    );
    Ok((root, problems.take_errors().0))
}

/// `path`, if it is an alias that the file has beside its key. The tree has only the key.
fn twin(source: &Source<'_>, root: &Node<'_>, problems: &[Problem], path: &str) -> Option<Path> {
    let has_twins = problems
        .iter()
        .any(|problem| problem.kind() == ProblemKind::Conflict);
    let path = Path::parse(path).ok()?;
    if has_twins && !has_as_spelled(root, &path) && has_as_spelled(&source.parse(0).root, &path) {
        Some(path)
    } else {
        None
    }
}

/// Whether `path` leads to a value, going by the keys as the file spells them.
fn has_as_spelled(root: &Node<'_>, path: &Path) -> bool {
    let mut node = root;
    for step in &path.0 {
        let inner = match step {
            Step::Key(key) => node
                .entries()
                .iter()
                .find(|entry| entry.spelling() == key)
                .map(|entry| &entry.node),
            Step::Index(index) => node.items().get(*index),
            Step::Each => None,
        };
        let Some(inner) = inner else { return false };
        node = inner;
    }
    true
}

/// The problems in `after` that are in a value that was set, or of a kind and path that `before`
/// did not have.
fn added_problems(
    schema: &Schema,
    draft: &Draft<'_>,
    before: &[Problem],
    mut after: Vec<Problem>,
) -> Vec<Problem> {
    if after.is_empty() {
        return after;
    }
    let path_of = |problem: &Problem| {
        let path = Path::parse(problem.path()).unwrap_or_default();
        match schema.resolve(&path) {
            Ok((resolved, _)) => resolved,
            Err(_) => path,
        }
    };
    let mut known: HashMap<_, usize> = HashMap::new();
    for problem in before {
        *known
            .entry((problem.kind(), draft.renumber(&path_of(problem))))
            .or_default() += 1;
    }
    let renumber = |paths: &[Path]| {
        paths
            .iter()
            .filter_map(|path| draft.renumber(path))
            .collect::<Vec<_>>()
    };
    let set = renumber(&draft.set);
    let made = renumber(&draft.made);
    let is_unfinished = before
        .iter()
        .any(|problem| problem.kind() == ProblemKind::MissingKey);
    after.retain(|problem| {
        let path = path_of(problem);
        let is_in = |outer: &Path| is_inside(&path, outer);
        if problem.kind() == ProblemKind::MissingKey {
            if is_unfinished && made.iter().any(is_in) {
                return false;
            }
        } else if set.iter().any(is_in) {
            return true;
        }
        // Each old problem accounts for one new problem of its kind and path.
        let left = known.entry((problem.kind(), Some(path))).or_default();
        if *left == 0 {
            return true;
        }
        *left -= 1;
        false
    });
    after
}

/// Whether a problem's `path` is `outer` or lies below it.
fn is_inside(path: &Path, outer: &Path) -> bool {
    // A secret's keys are hidden in a problem's path, so a hidden key matches any step.
    let is_same = |(step, outer): (&Step, &Step)| {
        step == outer || matches!(step, Step::Key(key) if key == HIDDEN)
    };
    path.0.len() >= outer.0.len() && path.0.iter().zip(&outer.0).all(is_same)
}
