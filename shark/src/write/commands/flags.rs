//! Gives a program the abilities of the `shark` command, as flags of its own.

use std::ffi::OsString;
use std::io::{self, IsTerminal, Write};

use clap::{Arg, ArgAction};

use crate::model::describe::Loadable;
use crate::model::error::Result;
use crate::read::verify::read_value;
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
    ///
    /// With one of them, the load prints and exits in place of giving the config, so every layer and
    /// checker counts, wherever its call stands. The exit status is 1 for a config that has problems.
    pub fn args_with_commands(self) -> Self {
        self.try_args_with_commands_from(std::env::args_os()).unwrap_or_else(|error| error.exit())
    }

    /// Does the same for `args`, which start with the program's name. Only the load may exit.
    ///
    /// It needs the feature `cli`.
    pub fn try_args_with_commands_from(
        self,
        args: impl IntoIterator<Item = impl Into<OsString>>,
    ) -> Result<Self, clap::Error> {
        let commands: &[(&str, &str, Command)] = &[
            ("check-config", "Checks the config, and exits", |plan| finish(check::<T>(plan))),
            ("explain-config", "Shows where each value comes from, and exits", |plan| {
                finish(
                    plan.explain(plan.schema::<T>(), read_value::<T>(&plan.section))
                        .map(|explained| explained.to_string()),
                )
            }),
            ("print-config-template", "Prints a starter file, and exits", |plan| {
                finish(Ok(plan.schema::<T>().template()))
            }),
            ("print-config-reference", "Prints a Markdown reference of every key, and exits", |plan| {
                finish(Ok(plan.schema::<T>().markdown(plan.envs.last().map_or("", |env| &env.prefix))))
            }),
            #[cfg(feature = "json-schema")]
            ("print-config-schema", "Prints the JSON Schema, and exits", |_| {
                finish(Ok(format!("{:#}\n", super::json_schema::json_schema::<T>().as_value())))
            }),
        ];
        let arg = |&(name, help, _): &(&'static str, &'static str, Command)| {
            Arg::new(name).long(name).help(help).action(ArgAction::SetTrue).group("command")
        };
        let (mut loader, matches) = self.parse_args(args, commands.iter().map(arg).collect())?;
        loader.plan.command = commands.iter().find(|(name, ..)| matches.get_flag(name)).map(|&(.., command)| command);
        Ok(loader)
    }
}

fn check<T: Loadable>(plan: &Plan<'_>) -> Result<String> {
    let schema = plan.schema::<T>();
    let (_, warnings) = plan.read(schema).merge(schema).accept(plan, read_value::<T>(&plan.section))?;
    for warning in warnings {
        let _ = writeln!(io::stderr(), "warning: {warning}");
    }
    Ok("the config is ok\n".to_owned())
}

fn finish(outcome: Result<String>) -> ! {
    let complaint =
        match outcome.map(|text| io::stdout().write_all(text.as_bytes()).and_then(|()| io::stdout().flush())) {
            Ok(Err(error)) if error.kind() != io::ErrorKind::BrokenPipe => format!("cannot write the output: {error}"),
            Ok(_) => std::process::exit(0),
            Err(error) if io::stderr().is_terminal() => error.report(),
            Err(error) => error.to_string(),
        };
    let _ = writeln!(io::stderr(), "{complaint}");
    std::process::exit(1)
}
