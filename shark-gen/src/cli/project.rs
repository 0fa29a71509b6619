//! `shark.toml`, which says what schema each config file of a project has.

use std::path::{Path, PathBuf};

use glob::{MatchOptions, Pattern};
use shark::{Deserialize, Format, Loader, SharkConfig};

use super::args::SchemaArgs;
use super::console::{Failure, is_stdin};

pub const FILE_NAME: &str = "shark.toml";
const MATCHING: MatchOptions =
    MatchOptions { case_sensitive: true, require_literal_separator: true, require_literal_leading_dot: true };

#[derive(Deserialize, SharkConfig)]
#[serde(crate = "shark::serde")]
struct Manifest {
    #[shark(length(min = 1))]
    configs: Vec<Group>,
}

/// Its paths are relative to the folder of `shark.toml`.
#[derive(Deserialize, SharkConfig)]
#[serde(crate = "shark::serde")]
struct Group {
    #[shark(length(min = 1), each(custom = is_pattern))]
    files: Vec<String>,
    schema: PathBuf,
    /// More schemas, for what an `Any` may hold.
    #[serde(default)]
    types: Vec<PathBuf>,
    #[serde(default)]
    includes: Vec<PathBuf>,
    message: Option<String>,
    /// For files whose extension does not tell.
    #[shark(custom = is_format)]
    format: Option<String>,
}

fn is_format(name: &str) -> Result<(), &'static str> {
    Format::by_name(name).map(drop).ok_or("must be toml, json, jsonc or yaml")
}

fn is_pattern(text: &str) -> Result<(), &'static str> {
    Pattern::new(text).map(drop).map_err(|error| error.msg)
}

pub struct Project {
    /// Absolute.
    folder: PathBuf,
    groups: Vec<Group>,
}

/// With `..` and links to folders resolved, as far as the file's folder exists.
fn absolute(file: &Path) -> PathBuf {
    let file = std::path::absolute(file).unwrap_or_else(|_| file.to_owned());
    let resolved = || Some(file.parent()?.canonicalize().ok()?.join(file.file_name()?));
    resolved().unwrap_or(file)
}

/// Messages name a file as one would type it here.
fn shortened(path: PathBuf) -> PathBuf {
    let inside = std::env::current_dir().ok().and_then(|here| Some(path.strip_prefix(here).ok()?.to_owned()));
    inside.map_or(path, |inside| if inside.as_os_str().is_empty() { ".".into() } else { inside })
}

impl Project {
    /// The nearest `shark.toml` above `file`, or else above the working directory.
    pub fn find(file: Option<&Path>) -> Option<PathBuf> {
        absolute(file.unwrap_or(Path::new(FILE_NAME)))
            .ancestors()
            .skip(1)
            .map(|folder| folder.join(FILE_NAME))
            .find(|path| path.is_file())
    }

    pub fn open(file: Option<&Path>) -> Result<Self, Failure> {
        let path = Self::find(file)
            .ok_or_else(|| Failure::Usage(format!("name the schema with -s FILE.proto, or in a {FILE_NAME}")))?;
        let manifest = Loader::<Manifest>::new().file(shortened(path.clone())).load()?;
        Ok(Self { folder: path.parent().unwrap_or(&path).to_owned(), groups: manifest.configs })
    }

    fn args(&self, group: &Group, given: &SchemaArgs) -> SchemaArgs {
        let place = |path: &PathBuf| shortened(self.folder.join(path));
        let includes = given.includes.iter().cloned().chain(group.includes.iter().map(place)).collect();
        SchemaArgs {
            files: [&group.schema].into_iter().chain(&group.types).map(place).collect(),
            includes,
            message: given.message.clone().or_else(|| group.message.clone()),
            file_format: None,
        }
    }

    /// Of the first group that has `file`.
    pub fn schema_of(&self, file: &Path, given: &SchemaArgs) -> Option<SchemaArgs> {
        let file = absolute(file);
        let inside = file.strip_prefix(&self.folder).ok().filter(|inside| *inside != Path::new(FILE_NAME))?;
        let has = |pattern: &String| {
            Pattern::new(pattern.trim_start_matches("./"))
                .is_ok_and(|pattern| pattern.matches_path_with(inside, MATCHING))
        };
        self.groups.iter().find(|group| group.files.iter().any(has)).map(|group| SchemaArgs {
            file_format: group.format.as_deref().and_then(Format::by_name),
            ..self.args(group, given)
        })
    }

    /// Every file of the project, in order. A pattern that matches none is a mistake: it would pass any check.
    pub fn files(&self) -> Result<Vec<PathBuf>, Failure> {
        let mut files = Vec::new();
        for pattern in self.groups.iter().flat_map(|group| &group.files) {
            let whole = format!("{}/{pattern}", Pattern::escape(&self.folder.to_string_lossy()));
            let found = glob::glob_with(&whole, MATCHING).into_iter().flatten().flatten();
            let found: Vec<_> =
                found.filter(|file| !file.is_dir() && !file.ends_with(FILE_NAME)).map(shortened).collect();
            if found.is_empty() {
                return Err(Failure::Usage(format!("no file matches {pattern}, which {FILE_NAME} names")));
            }
            files.extend(found);
        }
        files.sort();
        files.dedup();
        Ok(files)
    }
}

impl SchemaArgs {
    /// These arguments if they name a schema, and else what `shark.toml` has for `file`.
    pub fn for_file(&self, file: Option<&Path>) -> Result<Self, Failure> {
        if !self.files.is_empty() {
            return Ok(self.clone());
        }
        let file = file.filter(|file| !is_stdin(file));
        let project = Project::open(file)?;
        if let Some(own) = file.and_then(|file| project.schema_of(file, self)) {
            return Ok(own);
        }
        let is_named = |group: &&Group| {
            self.message
                .as_ref()
                .zip(group.message.as_ref())
                .is_some_and(|(given, own)| own == given || own.ends_with(&format!(".{given}")))
        };
        let mut candidates: Vec<_> = project
            .groups
            .iter()
            .find(is_named)
            .map_or_else(|| project.groups.iter().collect(), |group| vec![group])
            .into_iter()
            .map(|group| project.args(group, self))
            .collect();
        candidates.dedup();
        match <[Self; 1]>::try_from(candidates) {
            Ok([only]) => Ok(only),
            Err(_) => Err(Failure::Usage(format!("{FILE_NAME} has several schemas, so say which with -m or -s"))),
        }
    }
}
