//! Applies a layer of assignments: merges a piece of the tree for each.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::path::PathBuf;

use super::lost::lost_part;
use super::meaning::Meaning;
use super::names::explicit_names;
use super::piece::{has_empty_form, leading_zero_warning, other_reading, piece, read_texts};
use super::{Begun, Guesses, Interpolator, Merger};
use crate::model::error::{Problem, ProblemKind};
use crate::model::path::{Path, Step};
use crate::model::schema::{Defaults, Kind, Place, Route, Schema};
use crate::model::tree::{Node, Positions, Span, Value};
use crate::read::parse::drops_leading_zero;
use crate::read::sources::{
    Assignment, Content, Target, decode, has_placeholder, placeholder_warning, read_file,
    service_links,
};
use crate::read::verify::{Merged, is_readable};
use crate::read::{Plan, Problems};

/// A file that a single value was read from.
pub struct ValueFile {
    pub path: PathBuf,
    #[cfg_attr(not(feature = "watch"), allow(dead_code))]
    pub is_empty: bool,
}

pub struct Assigner<'r, 'a> {
    pub(super) merger: Merger<'a>,
    pub(super) plan: &'r Plan<'r>,
    pub(super) defaults: &'r Defaults,
    root: &'r mut Node<'a>,
    problems: &'r mut Problems,
    files: &'r mut Vec<ValueFile>,
    guesses: &'r mut Guesses,
    begun: &'r mut Begun,
    pub(super) explicit: Vec<(&'a str, Path)>,
    /// The variables that follow from the schema alone, without the keys of any layer.
    pub(super) known: OnceCell<Vec<String>>,
}

impl<'r, 'a> Assigner<'r, 'a> {
    pub fn new(plan: &'r Plan<'r>, merged: &'r mut Merged<'a>, defaults: &'r Defaults) -> Self {
        let Merged {
            schema,
            root,
            problems,
            files,
            guesses,
            begun,
            ..
        } = merged;
        let merger = Merger { schema, layer: 0 };
        Self {
            merger,
            plan,
            defaults,
            root,
            problems,
            files,
            guesses,
            begun,
            explicit: Vec::new(),
            known: OnceCell::new(),
        }
    }

    /// Says whether the layer has set anything to null.
    pub fn apply(mut self, layer: &[Assignment], interpolator: &mut Interpolator<'_>) -> bool {
        self.merger.layer = layer
            .iter()
            .map(|assignment| assignment.span.source)
            .min()
            .unwrap_or(0);
        if layer
            .iter()
            .any(|assignment| !matches!(assignment.target, Some(Target::Path(_))))
        {
            self.explicit = explicit_names(self.merger.schema);
        }
        let mut ordered: Vec<_> = layer
            .iter()
            .map(|assignment| (self.order(assignment), assignment))
            .collect();
        ordered.sort_by(|(a, _), (b, _)| a.cmp(b));

        let mut taken = Positions::new();
        let mut has_null = false;
        for (position, (_, assignment)) in ordered.iter().enumerate() {
            let span = assignment.span;
            if let Some(warning) = &assignment.warning {
                self.problems.warning(span, || warning.clone());
            }
            let (path, names_a_file) = match self.meaning(assignment) {
                Meaning::Sets {
                    path,
                    names_a_file,
                    doubt,
                } => {
                    self.warn(span, doubt);
                    (path, names_a_file)
                }
                Meaning::Ignored(warning) => {
                    self.warn(span, warning);
                    continue;
                }
                Meaning::Refused(problem) => {
                    self.problems.error(span, || problem);
                    continue;
                }
            };
            let texts = self.texts(assignment, &path, names_a_file);
            let outcome = match (&assignment.content, texts) {
                (Ok(Content::Unexpanded(problem)), _) => {
                    self.set_unexpanded(&path, problem, span, interpolator)
                }
                (_, Ok(Some(texts))) => {
                    let is_named = !matches!(assignment.target, Some(Target::Path(_)));
                    has_null |= texts.iter().any(|text| text.contains("null"));
                    match taken.insert(path.to_string().into(), position) {
                        Some(twin) if is_named => Err(set_twice(ordered[twin].1)),
                        _ => self.set(&path, &texts, span),
                    }
                }
                (_, Ok(None)) => Ok(()),
                (_, Err(problem)) => Err(problem),
            };
            if let Err(problem) = outcome {
                self.problems.excuse_missing(path.to_string());
                self.problems.error(span, || problem.with_path(&path));
            }
        }
        has_null
    }

    fn warn(&mut self, span: Span, warning: Option<Problem>) {
        if let Some(warning) = warning {
            self.problems.warning(span, || warning);
        }
    }

    /// The key to sort a layer by. Whole values come before their parts, items in order, and a tag
    /// before the keys that depend on it. Assignments that set nothing come last.
    fn order(&self, assignment: &Assignment) -> (bool, Path) {
        let Meaning::Sets { mut path, .. } = self.meaning(assignment) else {
            return (true, Path::default());
        };
        let may_be_tag = self
            .route(&path)
            .is_ok_and(|route| matches!(route.end.ty.kind, Kind::Enum(_)));
        if may_be_tag && let Some(Step::Key(key)) = path.0.last_mut() {
            // An empty key sorts before all the others of its table.
            key.clear();
        }
        (false, path)
    }

    pub(super) fn route(&self, path: &Path) -> Result<Route<'_>, Problem> {
        self.merger
            .schema
            .route_with_defaults(self.root, path, self.defaults)
            .map_err(|why| Problem::new(ProblemKind::UnknownKey, why))
    }

    /// The texts that `assignment` gives, or `None` for a variable that counts as unset.
    fn texts<'t>(
        &mut self,
        assignment: &'t Assignment,
        path: &Path,
        names_a_file: bool,
    ) -> Result<Option<Cow<'t, [String]>>, Problem> {
        let texts = match assignment.content.as_ref().map_err(Problem::clone)? {
            Content::File(file) => return self.read(file.clone(), "the file").map(Some),
            Content::Unexpanded(problem) => return Err(problem.clone()),
            Content::Texts(texts) => Cow::Borrowed(&texts[..]),
        };
        let (Some(Target::Variable { .. }), [text]) = (&assignment.target, &*texts) else {
            return Ok(Some(texts));
        };
        let ty = self.route(path)?.end.ty;
        if text.is_empty() && (names_a_file || !has_empty_form(ty)) {
            return Ok(None);
        }
        if matches!(ty.kind, Kind::Int(_)) && service_links::link_address(text).is_some() {
            self.problems
                .warning(assignment.span, service_links::warning);
            return Ok(None);
        }
        if assignment.is_in_file && !self.plan.interpolate && has_placeholder(text) {
            self.problems
                .warning(assignment.span, || placeholder_warning().with_path(path));
        }
        // A message does not show the file's path, which may be the secret itself, set here by
        // mistake.
        if names_a_file {
            self.read(text.into(), "the file it names").map(Some)
        } else {
            Ok(Some(texts))
        }
    }

    fn read(&mut self, file: PathBuf, what: &str) -> Result<Cow<'static, [String]>, Problem> {
        let path = match &self.plan.working_folder {
            Some(folder) => folder.join(&file),
            None => file,
        };
        let read = read_file(&path, self.plan.max_size).and_then(|bytes| decode("", bytes));
        let is_empty = read
            .as_ref()
            .is_ok_and(|(text, _)| text.trim_end_matches(['\r', '\n']).is_empty());
        self.files.push(ValueFile { path, is_empty });
        let (text, _) = read.map_err(|problem| {
            Problem::new(
                problem.kind(),
                format!("cannot use {what}: {}", problem.message()),
            )
        })?;
        // Editors and `echo` end a file with a newline that is no part of the value.
        let value = text
            .strip_suffix("\r\n")
            .or(text.strip_suffix('\n'))
            .unwrap_or(&text);
        Ok(vec![value.to_owned()].into())
    }

    /// Sets the key to an empty text, so that `problem` is reported unless a later layer sets the
    /// key.
    fn set_unexpanded(
        &mut self,
        path: &Path,
        problem: &Problem,
        span: Span,
        interpolator: &mut Interpolator<'_>,
    ) -> Result<(), Problem> {
        let schema = self.merger.schema;
        let route = match schema.route_with_defaults(self.root, path, self.defaults) {
            Ok(route) if route.end.ty.is_scalar() => route,
            // Only a scalar's problem can wait, since a later layer may set only a part of a table.
            _ => return Err(problem.clone()),
        };
        let piece = piece(&mut self.merger, &route, Node::text("", span), span)?;
        self.merger
            .merge(Some(schema.root()), self.root, piece, false);
        interpolator.defer(problem.clone().with_path(path).at(span));
        Ok(())
    }

    fn set(&mut self, path: &Path, texts: &[String], span: Span) -> Result<(), Problem> {
        let schema = self.merger.schema;
        let route = schema
            .route_with_defaults(self.root, path, self.defaults)
            .map_err(|why| Problem::new(ProblemKind::UnknownKey, why))?;
        let value = match texts {
            [text] if text == "null" && may_be_unset(schema, &route) => Node {
                value: Value::Null,
                span,
            },
            _ => read_texts(schema, &route, texts, span, self.problems)?,
        };
        if texts.iter().any(|text| drops_leading_zero(text, &value)) {
            self.problems
                .warning(span, || leading_zero_warning().with_path(path));
        }
        if let Some(lost) = lost_part(schema, &route, &value) {
            let message = format!("this replaces what an earlier layer has set for '{lost}'");
            self.problems.warning(span, || {
                Problem::new(ProblemKind::Conflict, message).with_path(path)
            });
        }
        self.begun.note(schema, &route, span);
        self.guesses.forget(path);
        if let [text] = texts
            && let Some(other) = other_reading(route.end.ty, text, &value)
        {
            self.guesses.add(path.clone(), Some(other));
        }
        let piece = piece(&mut self.merger, &route, value, span)?;
        self.merger
            .merge(Some(schema.root()), self.root, piece, false);
        Ok(())
    }
}

fn set_twice(twin: &Assignment) -> Problem {
    Problem::new(
        ProblemKind::Conflict,
        format!("{} sets this too", twin.name),
    )
    .with_fix("unset one of them")
}

/// Whether `null` means no value here. For a string it is just the text "null".
fn may_be_unset(schema: &Schema, route: &Route<'_>) -> bool {
    let Place { ty, field, .. } = route.end;
    let is_entry = field.is_none() && matches!(route.path.0.last(), Some(Step::Key(_)));
    (ty.optional || is_entry)
        && ty.element().is_none()
        && !is_readable(schema, ty, &Node::text("null", Span::NONE))
}
