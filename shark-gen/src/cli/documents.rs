//! Gives each document of a file to the group of `shark.toml` that it belongs to.

use std::path::{Path, PathBuf};

use shark::__dynamic::stream::{Document, outline};
use shark::__dynamic::text::{DEFAULT_MAX_SIZE, decode, read_file};
use shark::__dynamic::tree::{Node, to_node};
use shark::types::Struct;
use shark::{Format, Location, Problem, ProblemKind};

use super::args::SchemaArgs;
use super::project::{Loading, Project};

/// What a document must have to belong to a group.
#[derive(Clone, PartialEq)]
pub struct When {
    pub values: Struct,
    /// The `shark.toml` that says so.
    pub manifest: PathBuf,
}

/// The documents of one file.
pub struct Documents {
    /// Those that belong to a group, each with the index of that.
    pub chosen: Vec<(Document, usize)>,
    /// The second of all, if there is one.
    pub second: Option<Document>,
}

impl Documents {
    /// Each goes to the first of `groups` that takes it.
    pub fn of(text: &str, format: Option<Format>, groups: &[&Loading]) -> Self {
        let all = Document::all(text, format);
        let second = all.get(1).cloned();
        let mut chosen = Vec::new();
        for document in all {
            let tree = std::cell::LazyCell::new(|| outline(&text[document.range.clone()], format));
            let takes = |group: &&Loading| {
                group
                    .when
                    .as_ref()
                    .is_none_or(|when| when.takes(&tree.0, tree.1))
            };
            if let Some(group) = groups.iter().position(takes) {
                chosen.push((document.clone(), group));
            }
        }
        Self { chosen, second }
    }

    pub fn in_file(file: &Path, groups: &[SchemaArgs]) -> Result<Self, Problem> {
        let (text, _) = decode(&file.to_string_lossy(), read_file(file, DEFAULT_MAX_SIZE)?)?;
        let loadings: Vec<_> = groups.iter().map(|group| &group.loading).collect();
        Ok(Self::of(&text, loadings[0].format_of(file), &loadings))
    }

    /// The warning of a stream whose group does not say that it expects one.
    pub fn warning(&self, name: &str, groups: &[&Loading]) -> Option<Problem> {
        let second = self.second.as_ref()?;
        if groups
            .iter()
            .any(|group| group.when.is_some() || !group.at.is_empty())
        {
            return None;
        }
        let message = "a second document starts here; each is checked on its own, \
                       but a Loader reads only one";
        let problem = Problem::new(ProblemKind::Syntax, message)
            .with_fix("if that is meant, set `at` or `when`");
        Some(problem.with_location(Location::new(name, Some((second.lines_above + 1, 1)))))
    }
}

impl When {
    /// A document that does not parse is taken unless it shows that it is another's, so that its
    /// slip is reported.
    fn takes(&self, document: &Node<'_>, parses: bool) -> bool {
        to_node(&self.values).is_ok_and(|wanted| has(Some(document), &wanted, parses))
    }

    /// Whether any file of its project has a document that goes to its group.
    pub fn is_met_in_project(&self) -> bool {
        let files = Project::open(Some(&self.manifest)).and_then(|project| project.files(None));
        files
            .unwrap_or_default()
            .iter()
            .any(|file| self.is_met_in(file).unwrap_or(false))
    }

    fn is_met_in(&self, file: &Path) -> Option<bool> {
        let groups = SchemaArgs::default().groups_for(file).ok()?;
        let own = groups
            .iter()
            .position(|group| group.loading.when.as_ref() == Some(self))?;
        let documents = Documents::in_file(file, &groups).ok()?;
        Some(documents.chosen.iter().any(|(_, group)| *group == own))
    }

    pub fn unmatched(&self) -> Problem {
        let values = to_node(&self.values)
            .map(|values| values.to_inline())
            .unwrap_or_default();
        let problem = Problem::new(
            ProblemKind::Schema,
            format!("no document matches when = {values}"),
        );
        let location = Location::new(&self.manifest.to_string_lossy(), None);
        problem
            .with_fix("correct it, or remove its group")
            .with_location(location)
    }
}

/// A table asks for each of its keys, and a list for any of its items.
fn has(found: Option<&Node<'_>>, wanted: &Node<'_>, parses: bool) -> bool {
    let Some(found) = found.filter(|found| !found.is_gap()) else {
        return !parses;
    };
    if wanted.is_table() {
        let has_key =
            |key: &str, wanted| has(found.entry(key).map(|entry| &entry.node), wanted, parses);
        return wanted
            .entries()
            .iter()
            .all(|entry| has_key(&entry.key, &entry.node));
    }
    if wanted.has_parts() {
        return wanted
            .items()
            .iter()
            .any(|item| has(Some(found), item, parses));
    }
    found.to_inline() == wanted.to_inline()
}
