//! The `shark` and `protoc-gen-shark` programs. This is not public API.
//!
//! `args` parses the command line. Each large command has a module of its name, and the small ones
//! are in `commands`. `loaded` compiles the schema that a command works with, and `project` reads
//! `shark.toml`. Output and failures go through `console`, and an exit code comes out. `plugin` is
//! `protoc-gen-shark`.

mod args;
mod breaking;
mod buf;
mod check;
mod commands;
mod console;
mod convert;
mod documents;
mod git;
mod header;
mod loaded;
mod lsp;
mod openapi;
mod patterns;
mod plugin;
mod project;
mod set;

use std::ffi::OsString;
use std::io;
use std::process::ExitCode;

use args::{Cli, Command};
use clap::Parser;
pub use console::Console;
use console::Failure;
pub use plugin::plugin_main;

/// Runs `shark` with the process's own arguments and streams.
pub fn main() -> ExitCode {
    let mut input = io::stdin();
    let mut out = io::stdout();
    let mut err = io::stderr();
    run(
        arguments(),
        Console::new(&mut input, &mut out, &mut err).on_stderr(),
    )
    .into()
}

/// No shell of Windows expands `*.toml`, so it is done here. But a `*` that `set` gets is a value.
fn arguments() -> Vec<OsString> {
    let typed: Vec<_> = std::env::args_os().collect();
    if typed.get(1).is_some_and(|command| command == "set") {
        return typed;
    }
    wild::args_os().collect()
}

/// Gives 0 for success, 1 for problems in the input and 2 for a wrong call.
pub fn run(args: impl IntoIterator<Item = impl Into<OsString>>, mut console: Console<'_>) -> u8 {
    let outcome = match Cli::try_parse_from(args.into_iter().map(Into::into)) {
        Ok(Cli { command }) => dispatch(command, &mut console),
        Err(help) if !help.use_stderr() => console.print(help.to_string()),
        Err(error) => Err(Failure::Parse(error)),
    };
    match outcome {
        Ok(()) => 0,
        Err(failure) => console.fail(failure),
    }
}

fn dispatch(command: Command, console: &mut Console<'_>) -> Result<(), Failure> {
    match command {
        Command::Gen(args) => commands::generate(&args, console),
        Command::Init(args) => commands::init(&args, console),
        Command::Check(args) => check::run(&args, console),
        Command::Explain(args) => commands::explain(&args, console),
        Command::Set(args) => set::run(&args, console),
        Command::Convert(args) => convert::run(&args, console),
        Command::Schema(args) => commands::json_schema(&args, console),
        Command::Openapi(args) => openapi::run(&args, console),
        Command::Docs(args) => commands::docs(&args, console),
        Command::Breaking(args) => breaking::run(&args, console),
        Command::Lsp(args) => lsp::run(args.schema),
        Command::Options => console.print(crate::parse::OPTIONS_SOURCE),
        Command::Completions { shell } => commands::completions(shell, console),
    }
}
