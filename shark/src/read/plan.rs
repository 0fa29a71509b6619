//! What to load, and how. Nothing here knows the Rust type.

use std::path::PathBuf;

use super::reading::Reading;
use crate::model::describe::{Loadable, schema_in};
use crate::model::error::{Problem, Result};
use crate::model::path::Keys;
use crate::model::schema::Schema;
use crate::model::tree::Node;
use crate::read::sources::{Assignment, DEFAULT_MAX_SIZE, Env, EnvFile, Input, StandIn};
use crate::read::verify::Scrutiny;
use crate::read::verify::check::Checker;
use crate::read::warnings::{Handler, LastResort};

#[derive(Clone)]
pub struct Plan<'a> {
    pub inputs: Vec<Input<'a>>,
    /// Those from `--config`, which come after the program's own.
    pub flag_inputs: Vec<Input<'a>>,
    /// Those above the flags.
    pub top_inputs: Vec<Input<'a>>,
    /// Where in each layer the config is.
    pub section: Keys,
    /// The key under which a file names those below it.
    pub extends: Option<String>,
    /// What a search and a `_FILE` variable start from, in place of the process's own.
    pub working_folder: Option<PathBuf>,
    pub stand_in: Option<StandIn>,
    /// A value whose variable is not set is left for the program to judge.
    pub leaves_unset: bool,
    pub secret_folders: Vec<PathBuf>,
    pub env_files: Vec<EnvFile>,
    pub envs: Vec<Env>,
    /// What may join the keys in a variable's name, beside one underscore.
    pub env_separator: Option<String>,
    pub interpolate: bool,
    /// Changes each document that has been parsed.
    pub reshape: Option<fn(&Schema, &mut Node<'_>)>,
    /// Looks for spellings that are not those of protobuf's JSON.
    #[cfg(feature = "__dynamic")]
    pub canonical: Option<super::merge::canonical::Canonical>,
    pub flags: Vec<Vec<Assignment>>,
    /// The arguments that are parsed take `--config FILE`.
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    pub has_config_flag: bool,
    pub sets: Vec<(String, String)>,
    pub checkers: Vec<(String, Checker)>,
    /// What every load warns of.
    pub warnings: Vec<Problem>,
    pub allow_unknown: bool,
    pub on_warning: Option<Handler>,
    pub denies_warnings: bool,
    pub scrutiny: Scrutiny,
    pub max_size: usize,
    /// What a flag has asked for in place of a load.
    pub command: Option<fn(&Plan<'_>) -> !>,
}

impl Default for Plan<'_> {
    fn default() -> Self {
        Self {
            inputs: Vec::new(),
            flag_inputs: Vec::new(),
            top_inputs: Vec::new(),
            section: Keys::default(),
            extends: None,
            working_folder: None,
            stand_in: None,
            leaves_unset: false,
            secret_folders: Vec::new(),
            env_files: Vec::new(),
            envs: Vec::new(),
            env_separator: None,
            interpolate: false,
            reshape: None,
            #[cfg(feature = "__dynamic")]
            canonical: None,
            flags: Vec::new(),
            has_config_flag: true,
            sets: Vec::new(),
            checkers: Vec::new(),
            warnings: Vec::new(),
            allow_unknown: false,
            on_warning: None,
            denies_warnings: false,
            scrutiny: Scrutiny::Form,
            max_size: DEFAULT_MAX_SIZE,
            command: None,
        }
    }
}

impl<'a> From<Input<'a>> for Plan<'a> {
    fn from(input: Input<'a>) -> Self {
        Self {
            inputs: vec![input],
            ..Self::default()
        }
    }
}

impl Plan<'_> {
    pub fn run_command(&self) {
        if let Some(command) = self.command {
            command(self);
        }
    }

    pub fn load<T: Loadable>(&self) -> Result<T> {
        self.run_command();
        self.or_from_copies(|plan| plan.load_once())
    }

    fn load_once<T: Loadable>(&self) -> Result<T> {
        let schema = self.first_schema::<T>();
        let reading = self.read(schema);
        #[cfg(feature = "fast-parse")]
        if let Some(text) = reading.only_toml()
            && schema.is_plain()
            && !schema.may_have_two_defaults()
            && !self.interpolate
            && self.checkers.is_empty()
            && let Some(value) = super::shortcut::load(text)
        {
            return Ok(value);
        }
        let mut merged = reading.merge(schema);
        merged.last_resort = LastResort::StandardError;
        reading.load(&mut merged)
    }

    /// The schema that a load starts with. For files alone, what the derives declare is enough. A
    /// name or a text has to be matched against every type, so then foreign types are asked too.
    pub fn first_schema<T: Loadable>(&self) -> &'static Schema {
        let has_only_files = self.secret_folders.is_empty()
            && self.env_files.is_empty()
            && self.envs.is_empty()
            && self.flags.is_empty()
            && self.sets.is_empty()
            && self.checkers.is_empty()
            && !self.interpolate;
        schema_in::<T>(&self.section, !has_only_files)
    }

    pub fn schema<T: Loadable>(&self) -> &'static Schema {
        schema_in::<T>(&self.section, true)
    }

    pub fn all_inputs(&self) -> impl Iterator<Item = &Input<'_>> {
        self.inputs
            .iter()
            .chain(&self.flag_inputs)
            .chain(&self.top_inputs)
    }

    /// Checks the config against `schema` alone, rules included, and gives the warnings.
    pub fn check(self, schema: &Schema) -> Result<Vec<Problem>> {
        let scrutiny = if self.scrutiny == Scrutiny::Partial {
            Scrutiny::Partial
        } else {
            Scrutiny::Rules
        };
        let plan = Self { scrutiny, ..self };
        let ((), warnings) = plan
            .read(schema)
            .merge(schema)
            .accept(&plan, |_, _| Ok(()))?;
        Ok(warnings)
    }

    pub fn read(&self, schema: &Schema) -> Reading<'_> {
        Reading::new(self, schema)
    }
}
