//! Command-line flags for every key, on clap.
//!
//! A schema comes in, and `flag_set` makes a `flag` of each leaf, with `owners` to keep the names
//! apart and `help` to describe them. Once clap has parsed the command line, each text is spelled
//! as a variable's would be (`spelling`, `time`, or a program's own `parser`). What goes out is an
//! assignment for each flag that was given.

#![warn(missing_docs)]

mod flag;
mod flag_set;
mod help;
mod owners;
mod parser;
mod spelling;
mod time;

use std::ffi::OsString;
use std::fmt;
use std::marker::PhantomData;
use std::path::PathBuf;
use std::sync::Arc;

use clap::{Arg, ArgAction, ArgMatches, Command};

pub(crate) use flag_set::FlagSet;
pub(crate) use help::printable_lines;
#[cfg(feature = "grpc")]
pub(crate) use help::summary;
#[cfg(feature = "grpc")]
pub(crate) use owners::Owners;
pub(crate) use parser::Parser;

use crate::model::describe::{Loadable, schema_of};
use crate::model::error::{Problem, ProblemKind, Result};
use crate::read::Loader;
use crate::read::sources::{Assignment, Env, Input, Target};

/// The flags of the config `T`, and how they are named.
///
/// ```
/// # #[derive(Debug, shark::Deserialize, shark::SharkConfig)]
/// # struct Server { port: u16 }
/// use shark::cli::{Delimiter, Flags};
///
/// let flags = Flags::<Server>::new().prefix("http").delimiter(Delimiter::Dash);
/// let command = flags.add_to(shark::clap::Command::new("app"))?;
/// let matches = command.get_matches_from(["app", "--http-port", "80"]);
/// assert_eq!(shark::Loader::new().flags(flags.values(&matches)).load()?.port, 80);
/// # Ok::<(), shark::Error>(())
/// ```
#[must_use]
pub struct Flags<T> {
    set: FlagSet<'static>,
    config: PhantomData<fn() -> T>,
}

/// What joins the parts of a flag's name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Delimiter {
    /// `--primary-db.port`
    #[default]
    Dot,
    /// `--primary-db-port`
    Dash,
    /// `--primary_db_port`
    Underscore,
    /// `--primary-db:port`
    Colon,
}

impl Delimiter {
    fn between_parts_and_words(self) -> (&'static str, &'static str) {
        match self {
            Self::Dot => (".", "-"),
            Self::Dash => ("-", "-"),
            Self::Underscore => ("_", "_"),
            Self::Colon => (":", "-"),
        }
    }
}

/// The flags that were given, for [`Loader::flags`].
///
/// It implements `clap::Args`, with the default names. Make it the parser's last field: a collision
/// with an earlier argument is reported by the load, but clap panics over one with a later.
pub struct FlagValues<T> {
    assignments: Vec<Assignment>,
    config: PhantomData<fn() -> T>,
}

impl<T: Loadable> Flags<T> {
    /// A flag for each key, such as `--primary-db.port`.
    pub fn new() -> Self {
        Self {
            set: FlagSet::new(schema_of::<T>()),
            config: PhantomData,
        }
    }

    /// Puts `prefix` before every name, after any earlier prefix.
    pub fn prefix(mut self, prefix: impl Into<String>) -> Self {
        self.set.prefixes.push(prefix.into());
        self
    }

    /// Sets what joins the parts of a name.
    pub fn delimiter(mut self, delimiter: Delimiter) -> Self {
        self.set.delimiter = delimiter;
        self
    }

    /// Passes each whole name, without its dashes, through `rename`.
    pub fn rename(mut self, rename: impl Fn(&str) -> String + Send + Sync + 'static) -> Self {
        self.set.rename = Some(Arc::new(rename));
        self
    }

    /// Has the help name each flag's variable, for the prefix given to [`Loader::env`].
    pub fn env(mut self, prefix: impl AsRef<str>) -> Self {
        self.set.env_prefix = Some(Env::new(prefix.as_ref(), None).prefix);
        self
    }

    /// Adds the flags to `command`. A name that is taken is an error that says by what.
    ///
    /// A flag for one entry of a map is added if the process's own arguments have it.
    pub fn add_to(&self, command: Command) -> Result<Command> {
        let args = self.set.args(&command)?;
        Ok(command.args(args))
    }

    /// Picks these flags out of what the command parsed. A flag that was not given sets nothing.
    pub fn values(&self, matches: &ArgMatches) -> FlagValues<T> {
        FlagValues {
            assignments: self.set.assignments(matches),
            config: PhantomData,
        }
    }
}

impl<T: Loadable> Loader<T> {
    /// Adds the flags that were given, above files and variables.
    ///
    /// It needs the feature `cli`.
    pub fn flags(mut self, values: FlagValues<T>) -> Self {
        self.plan.flags.push(values.assignments);
        self
    }

    /// Has [`args`](Self::args) add no `--config FILE`, so that a field can have that flag. Call it
    /// before `args`.
    ///
    /// It needs the feature `cli`.
    pub fn without_config_flag(mut self) -> Self {
        self.plan.has_config_flag = false;
        self
    }

    /// Parses the process's arguments as a flag for each key, and `--config FILE`.
    ///
    /// It needs the feature `cli`.
    ///
    /// For `--help` or a wrong call it prints and exits, as clap does. Call it after
    /// [`env`](Self::env), so that the help can name the variables.
    ///
    /// ```no_run
    /// # #[derive(Debug, shark::Deserialize, shark::SharkConfig)]
    /// # struct Server { port: u16 }
    /// let server = shark::Loader::<Server>::new().file("app.toml").env("APP").args().load()?;
    /// # Ok::<(), shark::Error>(())
    /// ```
    pub fn args(self) -> Self {
        self.try_args_from(std::env::args_os())
            .unwrap_or_else(|error| error.exit())
    }

    /// Does the same as [`args`](Self::args) for `args`, which start with the program's name, and
    /// never exits.
    ///
    /// It needs the feature `cli`.
    ///
    /// ```
    /// # #[derive(Debug, shark::Deserialize, shark::SharkConfig)]
    /// # struct Server { port: u16 }
    /// let loader = shark::Loader::<Server>::new().try_args_from(["app", "--port", "80"])?;
    /// assert_eq!(loader.load()?.port, 80);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn try_args_from(
        self,
        args: impl IntoIterator<Item = impl Into<OsString>>,
    ) -> Result<Self, clap::Error> {
        self.parse_args(args, Vec::new()).map(|(loader, _)| loader)
    }

    pub(crate) fn parse_args(
        mut self,
        args: impl IntoIterator<Item = impl Into<OsString>>,
        more: Vec<Arg>,
    ) -> Result<(Self, ArgMatches), clap::Error> {
        let args: Vec<OsString> = args.into_iter().map(Into::into).collect();
        let mut flags = Flags::<T>::new();
        flags.set.typed = flag_set::long_names(&args);
        flags.set.env_prefix = self.plan.envs.last().map(|env| env.prefix.clone());
        let mut command = Command::new("").about(printable_lines(schema_of::<T>().doc()));
        if self.plan.has_config_flag && !flags.set.has_adopted_own_name(CONFIG) {
            command = command.arg(config_arg());
        }
        let command = command.args(more);
        let command = flags.add_to(command).map_err(|error| {
            clap::Error::raw(
                clap::error::ErrorKind::ArgumentConflict,
                format!("{error}\n"),
            )
        })?;
        let matches = command.try_get_matches_from(args)?;
        self.plan.flag_inputs.extend(config_files(&matches));
        Ok((self.flags(flags.values(&matches)), matches))
    }
}

const CONFIG: &str = "config";

pub(crate) fn config_arg() -> Arg {
    let arg = Arg::new(CONFIG)
        .long(CONFIG)
        .value_name("FILE")
        .value_parser(clap::value_parser!(PathBuf));
    arg.action(ArgAction::Append)
        .help("Reads settings from a file. A later file overrides an earlier one")
}

pub(crate) fn config_files(matches: &ArgMatches) -> impl Iterator<Item = Input<'static>> {
    matches
        .try_get_many::<PathBuf>(CONFIG)
        .ok()
        .flatten()
        .into_iter()
        .flatten()
        .map(|path| Input::file(path, false))
}

/// `clap::Args` has no way to fail, so a collision travels to the load in this hidden argument.
fn collision_id<T>() -> String {
    format!("shark-collision:{}", std::any::type_name::<T>())
}

impl<T: Loadable> clap::Args for FlagValues<T> {
    fn augment_args(command: Command) -> Command {
        match Flags::<T>::new().set.args(&command) {
            Ok(args) => command.args(args),
            Err(error) => command.arg(
                Arg::new(collision_id::<T>())
                    .long(collision_id::<T>())
                    .hide(true)
                    .default_value(error.to_string()),
            ),
        }
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<T: Loadable> clap::FromArgMatches for FlagValues<T> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut values = Flags::new().values(matches);
        if let Ok(Some(why)) = matches.try_get_one::<String>(&collision_id::<T>()) {
            let problem = Problem::new(ProblemKind::Schema, why);
            values
                .assignments
                .push(Assignment::refused("flags", problem));
        }
        Ok(values)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        let later = Self::from_arg_matches(matches)?;
        self.assignments.extend(later.assignments);
        Ok(())
    }
}

impl<T: Loadable> Default for Flags<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T> Clone for Flags<T> {
    fn clone(&self) -> Self {
        Self {
            set: self.set.clone(),
            config: PhantomData,
        }
    }
}

impl<T> Clone for FlagValues<T> {
    fn clone(&self) -> Self {
        Self {
            assignments: self.assignments.clone(),
            config: PhantomData,
        }
    }
}

impl<T> fmt::Debug for Flags<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Flags")
            .field("prefixes", &self.set.prefixes)
            .field("delimiter", &self.set.delimiter)
            .finish_non_exhaustive()
    }
}

/// Names the flags, and shows no value.
impl<T> fmt::Debug for FlagValues<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let given = self
            .assignments
            .iter()
            .filter(|each| !matches!(each.target, Some(Target::Expected(_))));
        f.debug_list()
            .entries(given.map(|assignment| &assignment.name))
            .finish()
    }
}
