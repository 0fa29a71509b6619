//! The tree of commands, and which of them was given.

use std::collections::HashMap;

use clap::Command;
use heck::ToKebabCase;

use super::configs::{self, Offer};
use super::{App, input, invoke, logging, serve};
use crate::model::error::{Problem, ProblemKind, Result};
use crate::read::sources::cli::{config_arg, printable_lines, summary};
use crate::rpc::service::{CommandOptions, Method};

pub enum Target<'a> {
    Serve,
    Method(&'a Offer, usize),
    /// A command that the program added, and handles in a hook.
    Own,
}

fn method_name(method: &Method) -> String {
    method.command.name.map_or_else(|| method.name().to_kebab_case(), str::to_owned)
}

pub fn target<'a>(app: &'a App, command: &str) -> Target<'a> {
    let method = app.offers.iter().find_map(|offer| {
        let name = if offer.is_hoisted { command } else { command.strip_prefix(&offer.name())?.strip_prefix(' ')? };
        offer
            .descriptor
            .methods()
            .iter()
            .position(|method| method_name(method) == name)
            .map(|index| Target::Method(offer, index))
    });
    method.unwrap_or(if command == serve::NAME { Target::Serve } else { Target::Own })
}

/// Who has each name at one level of the tree.
struct Names(HashMap<String, String>);

impl Names {
    fn taken(names: &[&str]) -> Self {
        Self(names.iter().map(|&name| (name.to_owned(), "a built-in command".to_owned())).collect())
    }

    fn claim(&mut self, name: &str, owner: &str) -> Result<()> {
        let message = match self.0.insert(name.to_owned(), owner.to_owned()) {
            Some(other) => format!("the command '{name}' would stand for both {other} and {owner}"),
            None if name.is_empty() || name.starts_with('-') || name.contains(char::is_whitespace) => {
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
    let root =
        Command::new(app.name.clone()).arg(logging::arg()).subcommand_required(true).arg_required_else_help(true);
    let mut root = (app.command)(root);
    let globals: Vec<_> = root.get_arguments().filter(|arg| arg.is_global_set()).cloned().collect();
    let own = root.get_subcommands().map(Command::get_name).chain([serve::NAME, serve::ALIAS, "help"]);
    let (mut top, mut services) = (Names::taken(&own.collect::<Vec<_>>()), Names::taken(&[]));
    for offer in &app.offers {
        let descriptor = offer.descriptor;
        services.claim(&offer.name(), descriptor.name())?;
        let (mut inner, mut methods) = (Names::taken(&["help"]), Vec::new());
        for method in descriptor.methods() {
            let names = if offer.is_hoisted { &mut top } else { &mut inner };
            names.claim(&method_name(method), &format!("{}.{}", descriptor.name(), method.name()))?;
            let command = described(method_name(method), method.doc, &method.command).args(&globals);
            methods.push(method_command(app, offer, method, command)?);
        }
        root = if offer.is_hoisted {
            root.subcommands(methods)
        } else {
            top.claim(&offer.name(), descriptor.name())?;
            let service = described(offer.name(), descriptor.doc, &descriptor.command).subcommands(methods);
            root.subcommand(service.subcommand_required(true).arg_required_else_help(true))
        };
    }
    Ok(root.subcommand(with_config(app, &app.offers, serve::command(app).args(&globals))?))
}

fn described(name: String, doc: &'static str, options: &CommandOptions) -> Command {
    let summary = summary(doc);
    let long = options.long_description.or(Some(doc).filter(|doc| doc.contains("\n\n")));
    let command = Command::new(name).about(printable_lines(options.description.unwrap_or(&summary)));
    let command = long.into_iter().fold(command, |command, text| command.long_about(printable_lines(text)));
    options.usage.into_iter().fold(command, |command, text| command.override_usage(printable_lines(text)))
}

fn method_command(app: &App, offer: &Offer, method: &Method, command: Command) -> Result<Command> {
    let command = command.args(invoke::args()).arg(input::arg(method)).args(app.formats.args());
    let command = with_config(app, [offer], command)?;
    let request = input::flags(app, offer, method).args(&command)?;
    Ok(command.args(request.into_iter().map(|arg| arg.help_heading("Request"))))
}

fn with_config<'a>(app: &App, offers: impl IntoIterator<Item = &'a Offer>, command: Command) -> Result<Command> {
    let schema = configs::schema(offers);
    let flags = configs::flags(app, &schema).args(&command)?;
    // A service with no config would have one flag, for its empty table.
    let flags = flags.into_iter().filter(|arg| arg.get_long().is_some_and(|name| name.contains('.')));
    Ok(command.args([config_arg()].into_iter().chain(flags).map(|arg| arg.help_heading("Config"))))
}
