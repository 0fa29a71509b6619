//! `shark.toml`, which says what schema each config file of a project has.

use std::path::{Path, PathBuf};

use shark::__dynamic::tree::Keys;
use shark::types::Struct;
use shark::{Deserialize, Format, Loader, SharkConfig};

use super::args::SchemaArgs;
use super::console::{Failure, is_stdin};
use super::documents::{Documents, When};
use super::git::{self, Tracked};
use super::header::Header;
use super::patterns::{self, is_pattern};
use crate::parse::split_mapping;
use crate::paths::{comparable, identity, in_real_folder, is_named, shortened};

pub const FILE_NAME: &str = "shark.toml";

/// Says which schema each config of a project has, and how it is loaded.
#[derive(Deserialize, SharkConfig)]
#[serde(crate = "shark::serde")]
struct Manifest {
    /// A file belongs to the first group that matches it.
    #[shark(length(min = 1))]
    configs: Vec<Group>,
}

/// Files that have one schema. Paths are relative to the folder of shark.toml.
#[derive(Deserialize, SharkConfig)]
#[serde(crate = "shark::serde")]
struct Group {
    /// Patterns, such as "config/**/*.toml".
    #[shark(length(min = 1), each(custom = is_pattern))]
    files: Vec<String>,
    /// A .proto file, or a schema that a program has exported.
    schema: PathBuf,
    /// More schemas, for what an Any may hold.
    #[serde(default)]
    types: Vec<PathBuf>,
    /// Folders to look for imports in.
    #[serde(default)]
    includes: Vec<PathBuf>,
    /// The message that a file holds, if more than one could be it.
    message: Option<String>,
    /// For files whose extension does not tell.
    format: Option<FileFormat>,
    /// Each file is checked as a layer over these.
    #[serde(default)]
    base: Vec<PathBuf>,
    /// Replaces ${NAME} in strings. A value whose variable is not set is left for the program to judge.
    #[serde(default)]
    interpolate: bool,
    /// The key under which a file may name files to go below it.
    extends: Option<String>,
    /// Makes an unknown key a warning.
    #[serde(default)]
    allow_unknown: bool,
    /// The table of each document that is the config, such as "spec".
    #[shark(custom = is_keys)]
    at: Option<String>,
    /// Only documents with these values belong to the group. A list stands for any of its items.
    #[shark(length(min = 1))]
    when: Option<Struct>,
    /// Takes only the spellings of protobuf's own JSON.
    #[serde(default)]
    canonical: bool,
}

#[derive(Clone, Copy, Deserialize, SharkConfig)]
#[serde(crate = "shark::serde", rename_all = "lowercase")]
enum FileFormat {
    Toml,
    Json,
    Jsonc,
    #[serde(alias = "yml")]
    Yaml,
    /// Protobuf's text format.
    #[serde(alias = "textproto")]
    Txtpb,
}

impl From<FileFormat> for Format {
    fn from(format: FileFormat) -> Self {
        match format {
            FileFormat::Toml => Self::Toml,
            FileFormat::Json => Self::Json,
            FileFormat::Jsonc => Self::Jsonc,
            FileFormat::Yaml => Self::Yaml,
            FileFormat::Txtpb => Self::Textproto,
        }
    }
}

/// How the files of a group are loaded.
#[derive(Clone, Default, PartialEq)]
pub struct Loading {
    pub format: Option<Format>,
    pub base: Vec<PathBuf>,
    pub interpolate: bool,
    pub extends: Option<String>,
    pub allow_unknown: bool,
    pub at: Keys,
    pub when: Option<When>,
    pub canonical: bool,
    /// The file is a shark.toml itself.
    pub is_manifest: bool,
}

impl Loading {
    /// The format that `--from`, shark.toml or the extension names.
    pub fn format_of(&self, file: &Path) -> Option<Format> {
        self.format.or(Format::by_extension(file))
    }
}

pub fn manifest_export() -> String {
    shark::schema::<Manifest>().export()
}

fn is_keys(text: &str) -> Result<(), String> {
    Keys::parse(text).map(drop)
}

pub struct Project {
    /// Absolute.
    folder: PathBuf,
    groups: Vec<Group>,
}

fn is_manifest(file: &Path) -> bool {
    is_named(file.file_name(), FILE_NAME)
}

/// Those in the folders below `top` that git tracks, even where a folder is hidden or ignored.
fn tracked_manifests(top: &Path, tracked: &Tracked) -> Vec<PathBuf> {
    let top = comparable(&identity(top));
    let mut manifests = Vec::new();
    for file in tracked.files().filter(|file| is_manifest(file)) {
        let is_nested = file.starts_with(&top) && file.parent() != Some(&top);
        if is_nested && file.is_file() {
            manifests.push(file.to_owned());
        }
    }
    manifests.sort();
    manifests
}

/// Those in the folders below `top` that are not hidden, ignored or another repository.
fn visible_manifests(top: &Path) -> Vec<PathBuf> {
    let is_same_repository = |entry: &ignore::DirEntry| !entry.path().join(".git").exists();
    let walk = ignore::WalkBuilder::new(top)
        .ignore(false)
        .filter_entry(is_same_repository)
        .build();
    let mut manifests = Vec::new();
    for entry in walk.flatten() {
        if is_manifest(entry.path()) && entry.depth() > 1 {
            manifests.push(entry.into_path());
        }
    }
    manifests
}

impl Project {
    /// The nearest `shark.toml` above `file`, or else above the working directory.
    pub fn find(file: Option<&Path>) -> Option<PathBuf> {
        in_real_folder(file.unwrap_or(Path::new(FILE_NAME)))
            .ancestors()
            .skip(1)
            .map(|folder| folder.join(FILE_NAME))
            .find(|path| path.is_file())
    }

    pub fn open(file: Option<&Path>) -> Result<Self, Failure> {
        let path = Self::find(file).ok_or_else(|| {
            Failure::Usage(format!(
                "name the schema with -s FILE.proto, or in a {FILE_NAME}"
            ))
        })?;
        let manifest = Loader::<Manifest>::new()
            .file(shortened(path.clone()))
            .load()?;
        Ok(Self {
            folder: path.parent().unwrap_or(&path).to_owned(),
            groups: manifest.configs,
        })
    }

    fn args(&self, group: &Group, given: &SchemaArgs) -> SchemaArgs {
        let place = |path: &PathBuf| shortened(self.folder.join(path));
        let place_include =
            |include: &PathBuf| match split_mapping(include).filter(|_| !place(include).is_dir()) {
                Some((prefix, folder)) => format!(
                    "{}={}",
                    prefix.display(),
                    place(&folder.to_owned()).display()
                )
                .into(),
                None => place(include),
            };
        let includes = given
            .includes
            .iter()
            .cloned()
            .chain(group.includes.iter().map(place_include))
            .collect();
        SchemaArgs {
            files: [&group.schema]
                .into_iter()
                .chain(&group.types)
                .map(place)
                .collect(),
            includes,
            message: given.message.clone().or_else(|| group.message.clone()),
            ..SchemaArgs::default()
        }
    }

    /// Of the groups that have `file`, up to the first that takes all of its documents.
    fn groups_of(&self, file: &Path, given: &SchemaArgs) -> Vec<SchemaArgs> {
        let file = in_real_folder(file);
        if is_manifest(&file) {
            return Vec::new();
        }
        let Ok(inside) = file.strip_prefix(&self.folder) else {
            return Vec::new();
        };
        let has = |pattern: &String| patterns::matches(pattern, inside);
        let mut groups = Vec::new();
        for group in self
            .groups
            .iter()
            .filter(|group| group.files.iter().any(has))
        {
            groups.push(SchemaArgs {
                loading: self.loading(group),
                ..self.args(group, given)
            });
            if group.when.is_none() {
                break;
            }
        }
        groups
    }

    fn loading(&self, group: &Group) -> Loading {
        Loading {
            format: group.format.map(Format::from),
            base: group
                .base
                .iter()
                .map(|base| shortened(self.folder.join(base)))
                .collect(),
            interpolate: group.interpolate,
            extends: group.extends.clone(),
            allow_unknown: group.allow_unknown,
            at: group
                .at
                .as_deref()
                .and_then(|at| Keys::parse(at).ok())
                .unwrap_or_default(),
            when: self.when(group),
            canonical: group.canonical,
            is_manifest: false,
        }
    }

    fn when(&self, group: &Group) -> Option<When> {
        Some(When {
            values: group.when.clone()?,
            manifest: shortened(self.folder.join(FILE_NAME)),
        })
    }

    pub fn whens(&self) -> Vec<When> {
        self.groups
            .iter()
            .filter_map(|group| self.when(group))
            .collect()
    }

    /// The nearest project, and those in its folder. With none, those in the working folder.
    pub fn all(tracked: Option<&Tracked>) -> Result<Vec<Self>, Failure> {
        let own = Self::find(None);
        let top = own
            .as_deref()
            .and_then(Path::parent)
            .unwrap_or(Path::new("."));
        let mut manifests: Vec<_> = own.iter().cloned().collect();
        manifests.extend(match tracked {
            Some(tracked) => tracked_manifests(top, tracked),
            None => visible_manifests(top),
        });
        if manifests.is_empty() {
            return Ok(vec![Self::open(None)?]);
        }
        manifests
            .iter()
            .map(|manifest| Self::open(Some(manifest)))
            .collect()
    }

    /// What the nearest project that has `file` says of it, for each group that may have a part of it.
    fn look_up(file: &Path, given: &SchemaArgs) -> Result<Vec<SchemaArgs>, Failure> {
        if is_manifest(file) {
            return Ok(vec![SchemaArgs {
                loading: Loading {
                    is_manifest: true,
                    ..Loading::default()
                },
                ..SchemaArgs::default()
            }]);
        }
        let mut start = in_real_folder(file);
        while let Some(manifest) = Self::find(Some(&start)) {
            let groups = Self::open(Some(&manifest))?.groups_of(file, given);
            if !groups.is_empty() {
                return Ok(groups);
            }
            start = manifest.parent().unwrap_or(&manifest).to_owned();
        }
        Ok(Vec::new())
    }

    /// Every file of the project, in order. A pattern that matches none is a mistake: it would pass any check.
    ///
    /// With `tracked` it has only those files, and a pattern that git ignores may match none.
    pub fn files(&self, tracked: Option<&Tracked>) -> Result<Vec<PathBuf>, Failure> {
        let mut files = Vec::new();
        for pattern in self.groups.iter().flat_map(|group| &group.files) {
            let mut found = patterns::find(pattern, &self.folder);
            found.retain(|file| !file.is_dir() && !is_manifest(file));
            if found.is_empty() && !(tracked.is_some() && git::ignores(&self.folder.join(pattern)))
            {
                let mut message = format!("no file matches {pattern}, which {FILE_NAME} names");
                if Path::new(pattern).has_root() {
                    message.push_str("; write a pattern that is relative to its folder");
                }
                return Err(Failure::Usage(message));
            }
            files.extend(found.into_iter().map(shortened));
        }
        files.retain(|file| tracked.is_none_or(|tracked| tracked.has(file)));
        files.sort_by_cached_key(|file| comparable(file));
        files.dedup_by_key(|file| comparable(file));
        Ok(files)
    }
}

impl SchemaArgs {
    /// These arguments if they name a schema, else what `shark.toml` has for `file`, else what its header names.
    ///
    /// There are several only where groups share the file's documents.
    pub fn look_up(&self, file: &Path, header: &Header) -> Result<Vec<Self>, Failure> {
        let mut found = if self.files.is_empty() {
            Project::look_up(file, self)?
        } else {
            vec![self.clone()]
        };
        if found.is_empty() {
            found.extend(header.schema(file, self)?);
        }
        for args in &mut found {
            args.preferred_message = header.message.clone().or(self.preferred_message.clone());
        }
        Ok(found)
    }

    /// The same, and for any other file the one schema of its project.
    pub fn groups_for(&self, file: &Path) -> Result<Vec<Self>, Failure> {
        if is_stdin(file) {
            return Ok(vec![self.or_only_schema(None)?]);
        }
        let found = self.look_up(file, &Header::of_file(file))?;
        if found.is_empty() {
            Ok(vec![self.or_only_schema(Some(file))?])
        } else {
            Ok(found)
        }
    }

    /// The one group of a file that is to be read whole.
    pub fn for_file(&self, file: Option<&Path>) -> Result<Self, Failure> {
        let Some(file) = file else {
            return self.or_only_schema(None);
        };
        let mut groups = self.groups_for(file)?;
        if groups[0].loading.when.is_none() {
            return Ok(groups.remove(0));
        }
        match Documents::in_file(file, &groups)?.chosen.first() {
            Some(&(_, group)) => Ok(groups.remove(group)),
            None => Err(Failure::Usage(format!(
                "no `when` in {FILE_NAME} matches {}",
                file.display()
            ))),
        }
    }

    /// These arguments if they name a schema, and else the one of the project around `file`.
    fn or_only_schema(&self, file: Option<&Path>) -> Result<Self, Failure> {
        if !self.files.is_empty() {
            return Ok(self.clone());
        }
        let project = Project::open(file)?;
        let is_asked_for = |group: &&Group| {
            self.message
                .as_ref()
                .zip(group.message.as_ref())
                .is_some_and(|(given, own)| own == given || own.ends_with(&format!(".{given}")))
        };
        let mut candidates = match project.groups.iter().find(is_asked_for) {
            Some(group) => vec![project.args(group, self)],
            None => project
                .groups
                .iter()
                .map(|group| project.args(group, self))
                .collect(),
        };
        candidates.dedup();
        match <[Self; 1]>::try_from(candidates) {
            Ok([only]) => Ok(only),
            Err(_) => Err(Failure::Usage(format!(
                "{FILE_NAME} has several schemas, so say which with -m or -s"
            ))),
        }
    }
}
