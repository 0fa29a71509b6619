//! A schema that is built at run time: load, check, write and edit configs that have no Rust type.
//!
//! This is all that shark-gen and its command use. It is not public API, and changes in any release.
//! Build a [`Schema`] with [`schema::Builder`], and pass it to a [`Loader`] or to the functions here.

use crate::model::error::{Problem, ProblemKind, Result};
use crate::model::schema::{Schema, Type};
use crate::model::tree::{Node, Span};
use crate::model::types::Any;
use crate::read::merge::Nulls;
pub use crate::read::merge::canonical::Canonical;
use crate::read::report::explain::Explained;
pub use crate::read::sources::search::is_same_file;
use crate::read::sources::{Env, EnvFile, Source, StandIn};
pub use crate::read::sources::{Format, Input};
pub use crate::read::stream;
use crate::read::verify::{At, Inspector, Options, Scrutiny};
use crate::read::{Plan, Problems};
pub use crate::rpc::templates;
#[cfg(feature = "edit")]
pub use crate::write::edit::{Changes, Fixer, Layers, Target, rewrite_file};
#[cfg(feature = "json")]
pub use crate::write::export::import;
#[cfg(feature = "json-schema")]
pub use crate::write::json_schema::{root_schema as json_schema, rules as json_keywords};
pub use crate::write::{Keep, markdown_text};
use crate::write::{prepare, print, to_json, to_yaml};
use std::collections::BTreeSet;
use std::path::Path;

/// The parts of a schema.
pub mod schema {
    pub use crate::model::describe::type_of;
    pub use crate::model::rules::apply::from_the_other_side;
    pub use crate::model::rules::{
        BytesRule, Expression, Name, PathsRule, Pattern, Rule, Scalar, StringFormat,
    };
    pub use crate::model::schema::{
        Builder, Declaration, Enum, EnumValue, Field, Flag, Kind, Place, Preset, Selector,
        Spelling, Table, Type,
    };
    pub use crate::read::verify::must_be_set;
}

/// A config as data.
pub mod tree {
    pub use crate::model::path::{Keys, Path, Step};
    pub use crate::model::tree::{Entry, MAX_DEPTH, Node, Number, Span, Value, to_node};
    pub use crate::read::parse::{from_text, too_deep};
}

/// Reading files, and wording problems, as the runtime does.
pub mod text {
    pub use crate::model::wording::{
        HIDDEN, alternatives, is_unprintable, lower_camel_case, nearest, printable, quoted,
        whole_name,
    };
    pub use crate::read::parse::{from_hex, string_end};
    pub use crate::read::report::place_in_text;
    pub use crate::read::sources::{
        Cursor, DEFAULT_MAX_SIZE, Env, decode, read_file, read_stream, variable_part,
    };
}

/// What [`crate::Loader`] is to a Rust type.
pub struct Loader<'s> {
    schema: &'s Schema,
    plan: Plan<'static>,
}

impl<'s> Loader<'s> {
    /// Merges `inputs`, each over the last.
    pub fn new(schema: &'s Schema, inputs: Vec<Input<'static>>) -> Self {
        Self {
            schema,
            plan: Plan {
                inputs,
                scrutiny: Scrutiny::Rules,
                ..Plan::default()
            },
        }
    }

    /// Adds the process's variables, if there is a prefix.
    pub fn env(mut self, prefix: Option<&str>) -> Self {
        self.plan
            .envs
            .extend(prefix.map(|prefix| Env::new(prefix, None)));
        self
    }

    /// Adds a `.env` file.
    pub fn env_file(mut self, prefix: &str, path: &Path) -> Self {
        self.plan.env_files.push(EnvFile::new(prefix, path));
        self
    }

    /// Adds a folder of secrets.
    pub fn secrets_dir(mut self, path: &Path) -> Self {
        self.plan.secret_folders.push(path.to_owned());
        self
    }

    /// Also reads variables whose keys are joined by `separator`.
    pub fn env_separator(mut self, separator: Option<String>) -> Self {
        self.plan.env_separator = separator;
        self
    }

    /// Replaces `${NAME}` in strings.
    pub fn interpolate(mut self) -> Self {
        self.plan.interpolate = true;
        self.plan.leaves_unset = false;
        self
    }

    /// The same, where a value whose variable is not set is left for the program to judge.
    pub fn interpolate_where_set(mut self) -> Self {
        self.plan.leaves_unset = true;
        self.plan.interpolate = true;
        self
    }

    /// Lets a file name those below it under `key`.
    pub fn extends(mut self, key: Option<String>) -> Self {
        self.plan.extends = key;
        self
    }

    /// The files are only the lower layers of a config, so they may lack keys and break rules.
    pub fn partial(mut self) -> Self {
        self.plan.scrutiny = Scrutiny::Partial;
        self
    }

    /// Reads `text` in place of `file`.
    pub fn stand_in(mut self, file: &Path, text: String) -> Self {
        self.plan.stand_in = Some(StandIn {
            file: file.to_owned(),
            text,
        });
        self
    }

    /// For an edit or a fix of `file`, which is one of the inputs.
    #[cfg(feature = "edit")]
    pub fn around<'a>(self, file: &'a Path) -> Layers<'a>
    where
        's: 'a,
    {
        let judge =
            |schema: &Schema, plan: Plan<'static>| Loader { schema, plan }.check().map(drop);
        let own = self
            .plan
            .inputs
            .iter()
            .rfind(|input| input.path() == Some(file));
        let at = own.map(|input| input.at.clone()).unwrap_or_default();
        Layers {
            schema: self.schema,
            plan: self.plan,
            file,
            at,
            judge,
        }
    }

    /// Looks for spellings that are not those of protobuf's JSON.
    pub fn canonical(mut self, canonical: Option<Canonical>) -> Self {
        self.plan.canonical = canonical;
        self
    }

    /// Makes an unknown key a warning.
    pub fn allow_unknown(mut self, allow: bool) -> Self {
        self.plan.allow_unknown |= allow;
        self
    }

    /// Checks the config, rules included, and gives the warnings.
    pub fn check(self) -> Result<Vec<Problem>> {
        self.plan.check(self.schema)
    }

    /// The same, with the full name of each message that an `Any` in the config holds.
    pub fn check_with_packed(self) -> (Result<Vec<Problem>>, BTreeSet<String>) {
        fn collect(node: &Node<'_>, names: &mut BTreeSet<String>) {
            names.extend(Any::name_in(node).map(str::to_owned));
            for (_, part) in node.parts() {
                collect(part, names);
            }
        }
        let (mut names, reading) = (BTreeSet::new(), self.plan.read(self.schema));
        let mut merged = reading.merge(self.schema);
        collect(&merged.root, &mut names);
        let outcome = merged.accept(&self.plan, |_, _| Ok(()));
        (outcome.map(|((), warnings)| warnings), names)
    }

    /// Checks the config, and gives each key's origin.
    pub fn explain(self) -> Result<Explained<()>> {
        self.plan.explain(self.schema, |_, _| Ok(()))
    }

    /// Gives the keys that are there, and the warnings. One layer of several may lack keys and break rules.
    ///
    /// With `keeps_nulls`, a null that unsets a key is among them.
    pub fn read_partial(self, keeps_nulls: bool) -> Result<(Node<'static>, Vec<Problem>)> {
        let plan = Plan {
            scrutiny: Scrutiny::Partial,
            ..self.plan
        };
        let reading = plan.read(self.schema);
        let mut merged = reading.merge(self.schema);
        let (root, warnings) = merged.accept(&plan, |root, _| Ok(root.detached(Span::NONE)))?;
        if !keeps_nulls {
            return Ok((root, warnings));
        }
        let merged = reading.merge_observed(self.schema, Nulls::Blank, &mut |_| {});
        Ok((merged.root.detached(Span::NONE), warnings))
    }
}

/// The tree of `text` with its slips mended, and how many it had.
pub fn parse(schema: &Schema, text: &str, format: Format) -> (Node<'static>, usize) {
    let source = Source::new("", text, Some(format));
    let parsed = source.parse_for(schema, 0);
    (parsed.root.into_owned(), parsed.problems.len())
}

/// The first problem with `node` as a value of `ty`, rules included.
pub fn check_value(schema: &Schema, ty: &Type, node: &Node<'_>) -> Result<(), Problem> {
    let mut problems = Problems::default();
    let options = Options {
        scrutiny: Scrutiny::Rules,
        ..Options::default()
    };
    Inspector::new(schema, &[], &mut problems, options).value(ty, node, &At::root(Span::NONE));
    problems
        .take_errors()
        .0
        .into_iter()
        .next()
        .map_or(Ok(()), Err)
}

/// Prints a config. Only TOML has banners, and values that it cannot hold.
pub fn write(schema: &Schema, mut root: Node<'_>, format: Format) -> Result<String, Problem> {
    match format {
        Format::Json | Format::Jsonc => Ok(to_json(&root, true)),
        Format::Yaml => Ok(to_yaml(&root)),
        Format::Textproto => Err(Problem::new(
            ProblemKind::Serialize,
            "the text format is written from a message",
        )),
        Format::Toml => match prepare(schema, &mut root, Keep::All) {
            Ok(()) => Ok(print(schema, &root)),
            Err(error) => {
                Err(Problem::new(ProblemKind::Serialize, error.message).with_path(&error.path))
            }
        },
    }
}
