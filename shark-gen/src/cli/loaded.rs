//! A schema that was named on the command line, and its root message.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use shark::__dynamic::schema::{Kind, Rule};
use shark::__dynamic::text::{DEFAULT_MAX_SIZE, alternatives, decode, nearest, read_file};
use shark::__dynamic::tree::Keys;
use shark::__dynamic::{Canonical, Input, Loader, import, is_same_file};
use shark::{Format, Problem, ProblemKind, Schema};

use super::args::{Configs, SchemaArgs};
use super::console::Failure;
use super::project::{FILE_NAME, Loading, manifest_export};
use crate::model::{Message, Model, Severity, Wanted};
use crate::parse::{IfBroken, Protos, is_export};

pub struct Loaded {
    pub schema: Schema,
    /// About the messages that the root leads to.
    pub warnings: Vec<Problem>,
    /// `None` for a schema that a program has exported.
    pub proto: Option<Proto>,
    pub loading: Loading,
    /// That of a whole document, if the config is only its table `at`.
    around: Option<Schema>,
}

pub struct Proto {
    pub protos: Protos,
    pub model: Model,
    /// The index of the root among the model's messages, and among the schema's tables.
    pub root: usize,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub enum NotRun {
    /// It is Rust code.
    Custom(String),
    Unknown(String),
}

impl Loaded {
    /// The schema as a struct has it, to be described or compared.
    pub fn new(args: &SchemaArgs) -> Result<Self, Failure> {
        Self::compile(
            &args.for_file(None)?,
            Wanted {
                cel: true,
                ..Wanted::default()
            },
        )
    }

    pub fn for_file(args: &SchemaArgs, file: Option<&Path>) -> Result<Self, Failure> {
        Self::for_configs(&args.for_file(file)?)
    }

    /// The schema that files are held to, which has the extension fields too. `args` name it.
    pub fn for_configs(args: &SchemaArgs) -> Result<Self, Failure> {
        Self::compile(
            args,
            Wanted {
                cel: true,
                extensions: true,
                ..Wanted::default()
            },
        )
    }

    fn compile(args: &SchemaArgs, wanted: Wanted) -> Result<Self, Failure> {
        let loading = args.loading.clone();
        let top = Keys::default();
        let at = Some(&args.loading.at).filter(|at| !at.is_empty());
        if let Some((name, text)) = export(args)? {
            let around = at.map(|at| import(&name, &text, at)).transpose()?;
            return Ok(Self {
                schema: import(&name, &text, &top)?,
                warnings: Vec::new(),
                proto: None,
                loading,
                around,
            });
        }
        // With nothing but folders and no name, any file may have the message that is meant.
        let is_root_named = args.message.is_some() || args.files.iter().any(|file| !file.is_dir());
        let if_broken = if is_root_named {
            IfBroken::PassOver
        } else {
            IfBroken::Fail
        };
        let protos = Protos::parse(
            &super::buf::includes(&args.includes, &args.files),
            &args.files,
            if_broken,
        )?;
        let model = Model::build(&protos, wanted);
        let preferred = args
            .preferred_message
            .as_ref()
            .and_then(|name| named(&model, name).ok());
        let root = match (&args.message, preferred) {
            (Some(name), _) => named(&model, name.trim_start_matches('.')).map_err(|failure| {
                match protos.error_about(name) {
                    Some(error) => Failure::from(error),
                    None => failure,
                }
            })?,
            (None, Some(root)) => root,
            (None, None) => only_root(&model, &protos)?,
        };
        let mut warnings = model.verdict_on(&model.reached_from([root]))?;
        warnings.extend(protos.passed_over());
        let schema = model.schema(root, &top);
        let schema = if wanted.extensions {
            schema.with_extensions()
        } else {
            schema
        };
        let around = at.map(|at| model.schema(root, at));
        Ok(Self {
            schema,
            warnings,
            proto: Some(Proto {
                protos,
                model,
                root,
            }),
            loading,
            around,
        })
    }

    pub fn needing_proto(&self, job: &str) -> Result<&Proto, Failure> {
        self.proto.as_ref().ok_or_else(|| {
            Failure::Usage(format!("{job} needs field numbers, and so a .proto file"))
        })
    }

    /// The schema of a whole document, for an edit or a fix.
    pub fn document_schema(&self) -> &Schema {
        self.around.as_ref().unwrap_or(&self.schema)
    }

    /// The error of a schema that was passed over, and that an `Any` with one of the messages
    /// `packed` needs.
    pub fn error_of_needed_file(&self, packed: &BTreeSet<String>) -> Option<shark::Error> {
        let Proto { protos, model, .. } = self.proto.as_ref()?;
        let mut unknown = packed.iter().filter(|name| model.find(name).is_none());
        Some(unknown.find_map(|name| protos.error_about(name))?.0)
    }

    /// The rules that a config cannot be held to here, if its `Any`s hold the messages `packed`.
    pub fn rules_not_run(&self, packed: &BTreeSet<String>) -> BTreeSet<NotRun> {
        let Some(Proto { model, root, .. }) = &self.proto else {
            return self
                .schema
                .custom_rules()
                .into_iter()
                .map(NotRun::Custom)
                .collect();
        };
        let reached = model.reached_from(
            packed
                .iter()
                .filter_map(|name| model.find(name))
                .chain([*root]),
        );
        let mut found = BTreeSet::new();
        for finding in model.findings_in(&reached) {
            if let Severity::NotRun(rule) = &finding.severity {
                found.insert(NotRun::Unknown(rule.clone()));
            }
        }
        for message in reached.iter().map(|&id| &model.messages[id]) {
            let mut rules: Vec<_> = message.rules.iter().collect();
            for ty in message.fields().map(|field| &field.spec.ty) {
                let key = if let Kind::Map(key, _) = &ty.kind {
                    Some(&**key)
                } else {
                    None
                };
                rules.extend(
                    [Some(ty), key, ty.element()]
                        .into_iter()
                        .flatten()
                        .flat_map(|ty| &ty.rules),
                );
            }
            for rule in rules {
                if let Rule::Custom(name, _) = rule {
                    found.insert(NotRun::Custom(name.to_string()));
                }
            }
        }
        found
    }
}

/// The name and the text of the exported schema that `args` stand for, if they do.
fn export(args: &SchemaArgs) -> Result<Option<(String, String)>, Problem> {
    match args.files.as_slice() {
        _ if args.loading.is_manifest => Ok(Some((FILE_NAME.to_owned(), manifest_export()))),
        [file] if is_export(file) => {
            let name = file.to_string_lossy().into_owned();
            let (text, _) = decode(&name, read_file(file, DEFAULT_MAX_SIZE)?)?;
            Ok(Some((name, text)))
        }
        _ => Ok(None),
    }
}

impl Protos {
    /// The error of a file that was passed over, and seems to declare `message`.
    fn error_about(&self, message: &str) -> Option<crate::Error> {
        self.broken
            .iter()
            .find(|broken| broken.may_declare(message))
            .map(|broken| broken.error.clone())
    }

    /// A warning for each fault, however many files have failed of it.
    fn passed_over(&self) -> Vec<Problem> {
        let mut warnings = Vec::new();
        for problem in self
            .broken
            .iter()
            .filter_map(|broken| broken.error.problems().next())
        {
            let warning = Problem::new(
                ProblemKind::Schema,
                format!("this file is passed over: {}", problem.message()),
            );
            let warning = match problem.location() {
                Some(at) => warning.with_location(at.clone()),
                None => warning,
            };
            if !warnings.contains(&warning) {
                warnings.push(warning);
            }
        }
        warnings
    }
}

impl Model {
    pub fn find(&self, full_name: &str) -> Option<usize> {
        self.messages
            .iter()
            .position(|message| message.descriptor.full_name() == full_name)
    }
}

fn named(model: &Model, name: &str) -> Result<usize, Failure> {
    let ends_with = |message: &Message| {
        message
            .descriptor
            .full_name()
            .strip_suffix(name)
            .is_some_and(|rest| rest.ends_with('.'))
    };
    let candidates: Vec<_> = (0..model.messages.len())
        .filter(|&id| ends_with(&model.messages[id]))
        .collect();
    match (model.find(name), candidates.as_slice()) {
        (Some(id), _) | (None, &[id]) => Ok(id),
        (None, []) => {
            let short = name.rsplit('.').next().unwrap_or(name);
            let meant = nearest(
                short,
                model
                    .messages
                    .iter()
                    .map(|message| message.descriptor.name()),
            );
            let hint = meant
                .map(|name| format!("; did you mean {name}?"))
                .unwrap_or_default();
            Err(Failure::Usage(format!(
                "the schema has no message {name}{hint}"
            )))
        }
        (None, several) => Err(ambiguous(model, several)),
    }
}

/// The one top-level message of the listed files that no other message and no service uses.
fn only_root(model: &Model, protos: &Protos) -> Result<usize, Failure> {
    let mut used = BTreeSet::new();
    for (id, message) in model.messages.iter().enumerate() {
        let kinds = message
            .fields()
            .map(|field| &field.spec.ty.element().unwrap_or(&field.spec.ty).kind);
        used.extend(
            kinds
                .filter_map(|kind| {
                    if let Kind::Table(target) = kind {
                        Some(*target)
                    } else {
                        None
                    }
                })
                .filter(|&target| target != id),
        );
    }
    for method in protos
        .pool
        .services()
        .flat_map(|service| service.methods().collect::<Vec<_>>())
    {
        used.extend(
            [method.input(), method.output()]
                .iter()
                .filter_map(|message| model.find(message.full_name())),
        );
    }
    // A folder beside a file is there for what an `Any` may hold.
    let mut files: Vec<_> = protos
        .listed
        .iter()
        .filter(|name| !protos.in_folders.contains(name))
        .collect();
    if files.is_empty() {
        files.extend(&protos.listed);
    }
    let is_listed = |message: &Message| {
        message.descriptor.parent_message().is_none()
            && files
                .iter()
                .any(|name| *name == message.descriptor.parent_file().name())
    };
    let listed: Vec<_> = (0..model.messages.len())
        .filter(|&id| is_listed(&model.messages[id]))
        .collect();
    let unused: Vec<_> = listed
        .iter()
        .copied()
        .filter(|id| !used.contains(id))
        .collect();
    match if unused.is_empty() { listed } else { unused }.as_slice() {
        [] => Err(Failure::Usage(
            "the schema declares no message; name an imported one with -m".to_owned(),
        )),
        &[only] => Ok(only),
        several => Err(ambiguous(model, several)),
    }
}

fn ambiguous(model: &Model, candidates: &[usize]) -> Failure {
    let names = alternatives(
        candidates
            .iter()
            .map(|&id| model.messages[id].descriptor.full_name()),
    );
    Failure::Usage(format!("say which message a file holds with -m: {names}"))
}

impl Loaded {
    /// `files` as shark.toml has them loaded: over their bases.
    pub fn project_loader(&self, files: Vec<Input<'static>>) -> Loader<'_> {
        let Loading {
            base,
            extends,
            interpolate,
            allow_unknown,
            at,
            canonical,
            ..
        } = &self.loading;
        let is_named = |base: &PathBuf| {
            files
                .iter()
                .filter_map(Input::path)
                .any(|file| is_same_file(file, base))
        };
        let lower: Vec<_> = base.iter().take_while(|base| !is_named(base)).collect();
        let is_a_base = files.len() == 1 && lower.len() < base.len();
        let lower = lower
            .into_iter()
            .map(|base| Input::file_as(base, Format::by_extension(base).or(self.loading.format)));
        let inputs = lower.chain(files).map(|input| Input {
            at: at.clone(),
            ..input
        });

        let mut loader = Loader::new(&self.schema, inputs.collect())
            .canonical(canonical.then_some(Canonical::Require))
            .extends(extends.clone())
            .allow_unknown(*allow_unknown);
        if *interpolate {
            loader = loader.interpolate_where_set();
        }
        if is_a_base { loader.partial() } else { loader }
    }

    /// The same, and above them the other layers that `args` names.
    pub fn loader(&self, mut files: Vec<Input<'static>>, args: &Configs) -> Loader<'_> {
        files.extend(args.dir.iter().map(|path| Input::folder(path, false)));
        let mut loader = self
            .project_loader(files)
            .env(args.env.as_deref())
            .env_separator(args.env_separator.clone());
        for path in &args.secrets_dir {
            loader = loader.secrets_dir(path);
        }
        for path in &args.env_file {
            loader = loader.env_file(args.env.as_deref().unwrap_or_default(), path);
        }
        if args.interpolate {
            loader = loader.interpolate();
        }
        loader.allow_unknown(args.allow_unknown)
    }

    pub fn interpolates(&self) -> bool {
        self.loading.interpolate
    }

    /// Whether shark.toml has the file loaded in any other way than alone.
    pub fn has_loading(&self) -> bool {
        self.loading
            != Loading {
                format: self.loading.format,
                ..Loading::default()
            }
    }
}
