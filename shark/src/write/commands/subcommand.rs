use std::fmt;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::error::ErrorKind;
use clap::{Arg, ArgAction, ArgMatches, Command, FromArgMatches, Subcommand, value_parser};

use super::actions;
use crate::model::describe::Loadable;
use crate::model::error::{Problem, ProblemKind, Result};
use crate::read::{Loader, Plan};

/// `app config get`, `set`, `check` and more, as one variant of a program's own clap enum.
///
/// It needs the feature `cli`. `set`, `unset` and `check --fix` need `edit`, and `schema` needs
/// `json-schema`.
///
/// ```
/// use shark::clap::{Command, FromArgMatches, Subcommand};
/// use shark::{Deserialize, Loader, SharkConfig, cli::ConfigCommand};
///
/// #[derive(Deserialize, SharkConfig)]
/// struct Server {
///     port: u16,
/// }
///
/// // With clap's derive, this is a variant: `#[command(subcommand)] Config(ConfigCommand)`.
/// let config = ConfigCommand::augment_subcommands(Command::new("config"));
/// let command =
///     ConfigCommand::from_arg_matches(&config.get_matches_from(["config", "get", "port"]))?;
/// let status = command.run(&Loader::<Server>::new().text("built in", "port = 80"));
/// assert_eq!(status, std::process::ExitCode::SUCCESS);
/// # Ok::<(), shark::clap::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct ConfigCommand {
    name: String,
    args: ArgMatches,
}

fn commands() -> Vec<Command> {
    let switch = |name: &'static str, help: &'static str| {
        Arg::new(name)
            .long(name)
            .action(ArgAction::SetTrue)
            .help(help)
    };
    let file = Arg::new("file")
        .long("file")
        .value_name("FILE")
        .value_parser(value_parser!(PathBuf));
    let file = file.help("The file, in place of the highest that the program reads");
    let path = Arg::new("path")
        .value_name("PATH")
        .required(true)
        .help("A key, such as db.port");

    let mut commands = vec![
        Command::new("get")
            .about("Prints a value")
            .arg(&path)
            .arg(switch("reveal", "Prints a secret too")),
    ];
    let mut check = Command::new("check").about("Checks the config");
    if cfg!(feature = "edit") {
        let values = Arg::new("values")
            .value_name("PATH=VALUE")
            .required(true)
            .num_args(1..)
            .help("A key and its new value");
        commands.push(
            Command::new("set")
                .about("Changes values in a file")
                .arg(values)
                .arg(&file),
        );
        commands.push(
            Command::new("unset")
                .about("Removes keys from a file")
                .arg(path.num_args(1..))
                .arg(&file),
        );
        check = check.arg(switch(
            "fix",
            "First mends the mistakes that have one certain fix",
        ));
    }
    commands.push(check);
    commands.push(Command::new("explain").about("Shows where each value comes from"));
    commands.push(
        Command::new("init")
            .about("Creates a starter file, if there is none")
            .arg(file),
    );
    commands.push(Command::new("docs").about("Prints a Markdown reference of every key"));
    if cfg!(feature = "json-schema") {
        commands.push(Command::new("schema").about("Prints the JSON Schema"));
    }
    commands
        .push(Command::new("export").about("Prints the schema as a file for the shark command"));
    commands
}

impl ConfigCommand {
    /// Does what was asked with the layers of `loader`, and prints the result. The status is 1
    /// after a problem.
    pub fn run<T: Loadable>(&self, loader: &Loader<T>) -> ExitCode {
        actions::finish(self.output::<T>(&loader.plan))
    }

    fn output<T: Loadable>(&self, plan: &Plan<'static>) -> Result<String> {
        let texts = |name: &str| {
            self.args
                .get_many::<String>(name)
                .into_iter()
                .flatten()
                .cloned()
                .collect::<Vec<_>>()
        };
        let file = || self.args.get_one::<PathBuf>("file").map(PathBuf::as_path);
        match self.name.as_str() {
            "get" => actions::get::<T>(plan, &texts("path").concat(), self.args.get_flag("reveal")),
            #[cfg(feature = "edit")]
            "set" => {
                let changes = crate::write::edit::Changes::parse(&texts("values"), &[])
                    .map_err(|why| Problem::new(ProblemKind::Syntax, why))?;
                super::edits::change::<T>(plan, file(), &changes)
            }
            #[cfg(feature = "edit")]
            "unset" => {
                let removals = texts("path").into_iter().map(|path| (path, None));
                let changes = crate::write::edit::Changes(removals.collect());
                super::edits::change::<T>(plan, file(), &changes)
            }
            "check" => {
                #[cfg(feature = "edit")]
                if self.args.get_flag("fix") {
                    super::edits::fix::<T>(plan)?;
                }
                actions::check::<T>(plan)
            }
            "explain" => actions::explain::<T>(plan),
            "init" => actions::init::<T>(plan, file()),
            "docs" => Ok(actions::reference::<T>(plan)),
            #[cfg(feature = "json-schema")]
            "schema" => Ok(actions::json_schema::<T>(plan)),
            "export" => Ok(plan.schema::<T>().export()),
            name => {
                Err(Problem::new(ProblemKind::Schema, format!("there is no command {name}")).into())
            }
        }
    }
}

impl FromArgMatches for ConfigCommand {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        match matches.subcommand() {
            Some((name, args)) if Self::has_subcommand(name) => Ok(Self {
                name: name.to_owned(),
                args: args.clone(),
            }),
            _ => Err(clap::Error::new(ErrorKind::MissingSubcommand)),
        }
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}

impl Subcommand for ConfigCommand {
    fn augment_subcommands(command: Command) -> Command {
        command.subcommands(commands())
    }

    fn augment_subcommands_for_update(command: Command) -> Command {
        Self::augment_subcommands(command)
    }

    fn has_subcommand(name: &str) -> bool {
        commands().iter().any(|command| command.get_name() == name)
    }
}

/// Names the command, and shows no value.
impl fmt::Debug for ConfigCommand {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("ConfigCommand")
            .field(&self.name)
            .finish_non_exhaustive()
    }
}
