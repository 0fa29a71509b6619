//! The flags that print something and exit, in place of a load.

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{Arg, ArgAction};

use super::actions;
use crate::model::describe::Loadable;
use crate::model::error::Result;
use crate::read::{Loader, Plan};

type Command = fn(&Plan<'_>) -> !;

impl<T: Loadable> Loader<T> {
    /// Does the same as [`args`](Self::args), with these flags besides.
    ///
    /// It needs the feature `cli`.
    ///
    /// | flag | prints |
    /// |---|---|
    /// | `--check-config` | every problem and warning |
    /// | `--explain-config` | each value with its origin, and secrets hidden |
    /// | `--print-config-template` | a starter file |
    /// | `--print-config-reference` | a Markdown reference of every key |
    /// | `--print-config-schema` | the JSON Schema, with the `json-schema` feature |
    /// | `--print-config-export` | the schema as [a file for the `shark` command](crate::Schema::export) |
    ///
    /// With one of them, the load prints and exits in place of giving the config, so every layer
    /// and checker counts, wherever its call stands. The exit status is 1 for a config that has
    /// problems.
    pub fn args_with_commands(self) -> Self {
        self.try_args_with_commands_from(std::env::args_os())
            .unwrap_or_else(|error| error.exit())
    }

    /// Does the same for `args`, which start with the program's name. Only the load may exit.
    ///
    /// It needs the feature `cli`.
    pub fn try_args_with_commands_from(
        self,
        args: impl IntoIterator<Item = impl Into<OsString>>,
    ) -> Result<Self, clap::Error> {
        let commands: &[(&str, &str, Command)] = &[
            ("check-config", "Checks the config, and exits", |plan| {
                exit(actions::check::<T>(plan))
            }),
            (
                "explain-config",
                "Shows where each value comes from, and exits",
                |plan| exit(actions::explain::<T>(plan)),
            ),
            (
                "print-config-template",
                "Prints a starter file, and exits",
                |plan| exit(Ok(plan.schema::<T>().template())),
            ),
            (
                "print-config-reference",
                "Prints a Markdown reference of every key, and exits",
                |plan| exit(Ok(actions::reference::<T>(plan))),
            ),
            #[cfg(feature = "json-schema")]
            (
                "print-config-schema",
                "Prints the JSON Schema, and exits",
                |plan| exit(Ok(actions::json_schema::<T>(plan))),
            ),
            (
                "print-config-export",
                "Prints the schema as a file for the shark command, and exits",
                |plan| exit(Ok(plan.schema::<T>().export())),
            ),
        ];
        let arg = |&(name, help, _): &(&'static str, &'static str, Command)| {
            Arg::new(name)
                .long(name)
                .help(help)
                .action(ArgAction::SetTrue)
                .group("command")
        };
        let (mut loader, matches) = self.parse_args(args, commands.iter().map(arg).collect())?;
        loader.plan.command = commands
            .iter()
            .find(|(name, ..)| matches.get_flag(name))
            .map(|&(.., command)| command);
        Ok(loader)
    }
}

fn exit(outcome: Result<String>) -> ! {
    let has_failed = actions::finish(outcome) != ExitCode::SUCCESS;
    std::process::exit(i32::from(has_failed))
}
