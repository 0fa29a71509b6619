//! The tree of commands, and which of them was given.

use std::collections::HashMap;

use clap::{Arg, Command};
use heck::ToKebabCase;

use super::configs::{self, Offer};
use super::{App, input, invoke, logging, serve, settings};
use crate::model::error::{Problem, ProblemKind, Result};
use crate::read::sources::cli::{Owners, config_arg, printable_lines, summary};
use crate::rpc::service::{CommandOptions, Method};

pub enum Target<'a> {
    Serve,
    Method(&'a Offer, usize),
    /// A command that the program added, and handles in a hook.
    Own,
}

pub fn method_name(method: &Method) -> String {
    match method.command.name {
        Some(name) => name.to_owned(),
        None => method.name().to_kebab_case(),
    }
}

pub fn is_name(name: &str) -> bool {
    !name.is_empty() && !name.starts_with('-') && !name.contains(char::is_whitespace)
}

pub fn target<'a>(app: &'a App, command: &str) -> Target<'a> {
    let method = app.offers.iter().find_map(|offer| {
        let name = if offer.is_hoisted {
            command
        } else {
            command.strip_prefix(&offer.name())?.strip_prefix(' ')?
        };
        offer
            .descriptor
            .methods()
            .iter()
            .position(|method| method_name(method) == name)
            .map(|index| Target::Method(offer, index))
    });
    method.unwrap_or(if command == serve::NAME {
        Target::Serve
    } else {
        Target::Own
    })
}

/// Who has each name at one level of the tree.
struct Names(HashMap<String, String>);

impl Names {
    fn taken(names: &[&str]) -> Self {
        Self(
            names
                .iter()
                .map(|&name| (name.to_owned(), "a built-in command".to_owned()))
                .collect(),
        )
    }

    fn claim(&mut self, name: &str, owner: &str) -> Result<()> {
        let message = match self.0.insert(name.to_owned(), owner.to_owned()) {
            Some(other) => format!("the command '{name}' would stand for both {other} and {owner}"),
            None if !is_name(name) => {
                format!("'{name}' cannot be the name of a command, for {owner}")
            }
            None => return Ok(()),
        };
        Err(Problem::new(ProblemKind::Schema, message)
            .with_fix("rename it with the `command` option, or do not hoist its service")
            .into())
    }
}

pub fn tree(app: &App) -> Result<Command> {
    let root = Command::new(app.name.clone())
        .arg(logging::arg())
        .subcommand_required(true)
        .arg_required_else_help(true);
    let mut root = (app.command)(root);
    let globals: Vec<_> = root
        .get_arguments()
        .filter(|arg| arg.is_global_set())
        .cloned()
        .collect();
    let own =
        root.get_subcommands()
            .map(Command::get_name)
            .chain([serve::NAME, serve::ALIAS, "help"]);
    let (mut top, mut services) = (Names::taken(&own.collect::<Vec<_>>()), Names::taken(&[]));
    for offer in &app.offers {
        let descriptor = offer.descriptor;
        services.claim(&offer.name(), descriptor.name())?;
        let (mut inner, mut methods) = (Names::taken(&["help"]), Vec::new());
        for method in descriptor.methods() {
            let names = if offer.is_hoisted {
                &mut top
            } else {
                &mut inner
            };
            names.claim(
                &method_name(method),
                &format!("{}.{}", descriptor.name(), method.name()),
            )?;
            let command =
                described(method_name(method), method.doc, &method.command).args(&globals);
            methods.push(method_command(app, offer, method, command)?);
        }
        root = if offer.is_hoisted {
            root.subcommands(methods)
        } else {
            top.claim(&offer.name(), descriptor.name())?;
            let service =
                described(offer.name(), descriptor.doc, &descriptor.command).subcommands(methods);
            root.subcommand(
                service
                    .subcommand_required(true)
                    .arg_required_else_help(true),
            )
        };
    }
    let serve = with_config(app, &app.offers, serve::command(app).args(&globals))?;
    let serve = with_bare_config_flags(
        &app.offers,
        with_those_free(serve, serve::optional_args(app)),
    );
    let serve = with_those_free(serve, settings::last_args());
    Ok(logging::with_short(root.subcommand(serve)))
}

fn described(name: String, doc: &'static str, options: &CommandOptions) -> Command {
    let summary = summary(doc);
    let long = options
        .long_description
        .or(Some(doc).filter(|doc| doc.contains("\n\n")));
    let mut command =
        Command::new(name).about(printable_lines(options.description.unwrap_or(&summary)));
    if let Some(text) = long {
        command = command.long_about(printable_lines(text));
    }
    if let Some(text) = options.usage {
        command = command.override_usage(printable_lines(text));
    }
    command
}

fn method_command(app: &App, offer: &Offer, method: &Method, command: Command) -> Result<Command> {
    let command = command
        .args(invoke::args(method))
        .arg(input::arg(method))
        .args(app.formats.args());
    let command = with_config(app, [offer], command)?;
    let request = input::flags(app, offer, method).args(&command)?;
    let command = command.args(request.into_iter().map(|arg| arg.help_heading("Request")));
    let command = with_bare_config_flags([offer], command);
    Ok(if method.command.is_local_only {
        command
    } else {
        with_those_free(command, settings::nats_args())
    })
}

/// Adds each of `args` unless the command has a flag, or an argument's id, of that name already.
fn with_those_free(command: Command, mut args: Vec<Arg>) -> Command {
    let mut owners = Owners::of(&command);
    args.retain(|arg| {
        let has_id = command
            .get_arguments()
            .any(|other| other.get_id() == arg.get_id());
        !has_id && owners.take(&[format!("--{}", arg.get_id())])
    });
    command.args(args)
}

/// proto-cli has no service's name before a config's flags.
fn with_bare_config_flags<'a>(
    offers: impl IntoIterator<Item = &'a Offer>,
    command: Command,
) -> Command {
    let theirs = offers.into_iter().filter(|offer| offer.follows_proto_cli);
    let prefixes: Vec<_> = theirs
        .map(|offer| format!("{}.", offer.key().to_kebab_case()))
        .collect();
    let bare = |arg: &Arg| {
        prefixes
            .iter()
            .find_map(|prefix| Some(arg.get_long()?.strip_prefix(prefix)?.to_owned()))
    };
    let (all, mut owners) = (
        command.get_arguments().filter_map(bare).collect::<Vec<_>>(),
        Owners::of(&command),
    );
    command.mut_args(|arg| match bare(&arg) {
        Some(name)
            if all.iter().filter(|other| **other == name).count() == 1
                && owners.take(&[format!("--{name}")]) =>
        {
            arg.visible_alias(name)
        }
        _ => arg,
    })
}

fn with_config<'a>(
    app: &App,
    offers: impl IntoIterator<Item = &'a Offer>,
    command: Command,
) -> Result<Command> {
    let schema = configs::schema(offers);
    let flags = configs::flags(app, &schema).args(&command)?;
    // A service with no config would have one flag, for its empty table.
    let flags = flags
        .into_iter()
        .filter(|arg| arg.get_long().is_some_and(|name| name.contains('.')));
    Ok(command.args(
        [config_arg()]
            .into_iter()
            .chain(flags)
            .map(|arg| arg.help_heading("Config")),
    ))
}
