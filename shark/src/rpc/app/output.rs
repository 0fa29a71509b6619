//! Prints a response's messages in the format that was asked for.

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::{fmt, mem};

use clap::builder::PossibleValuesParser;
use clap::{Arg, ArgAction, ArgMatches};
use serde::Deserialize;

use super::BoxError;
use crate::data::proto_json::printer::{Audience, Printer as JsonPrinter};
use crate::data::wire::form::Form;
use crate::model::schema::Schema;
use crate::model::tree::{Node, Value};
use crate::model::types::Struct;
use crate::model::wording::push_printable;
use crate::rpc::service::MessageType;
use crate::write::{Keep, prepare, print, print_section, to_json, to_yaml};

/// One message of a response, for a format of your own.
pub struct Message<'a> {
    node: Node<'static>,
    schema: &'static Schema,
    form: Form,
    bytes: &'a [u8],
    index: Option<usize>,
    matches: &'a ArgMatches,
}

impl Message<'_> {
    /// The full name of its type, such as `users.User`.
    pub fn type_name(&self) -> &str {
        self.schema.name()
    }

    /// The message as a `T`: its own type, or [`Struct`] for any.
    pub fn read<T: serde::de::DeserializeOwned>(&self) -> Result<T, BoxError> {
        Ok(T::deserialize(&self.node)?)
    }

    /// Its place in a stream, counted from 0. A single message has none.
    pub fn index(&self) -> Option<usize> {
        self.index
    }

    /// The command's flags, with any global ones that the program added.
    pub fn matches(&self) -> &ArgMatches {
        self.matches
    }
}

impl fmt::Debug for Message<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Message").field(&self.type_name()).finish()
    }
}

type Render<'a> = Box<dyn Fn(&Message<'_>) -> Result<String, BoxError> + Send + Sync + 'a>;

pub struct Formats(Vec<(String, Render<'static>)>);

impl Default for Formats {
    fn default() -> Self {
        let mut formats = Self(Vec::new());
        formats.add(
            "json".into(),
            Box::new(|message| Ok(to_json(&message.node, message.matches.get_flag("pretty")))),
        );
        formats.add(
            "yaml".into(),
            Box::new(|message| {
                let yaml = to_yaml(&message.node);
                match message.index {
                    Some(_) => Ok(format!("---\n{yaml}")),
                    None => Ok(yaml),
                }
            }),
        );
        formats.add("toml".into(), Box::new(toml));
        formats.add(
            "protojson".into(),
            Box::new(|message| {
                Ok(JsonPrinter::print(
                    message.form,
                    message.bytes,
                    Audience::Anyone,
                )?)
            }),
        );
        formats
    }
}

/// A stream is a list of tables named `messages`, so that the whole of it is one document.
fn toml(message: &Message<'_>) -> Result<String, BoxError> {
    let mut node = message.node.clone();
    prepare(message.schema, &mut node, Keep::All).map_err(crate::config::unwritable)?;
    Ok(match message.index {
        Some(index) => [
            if index == 0 { "" } else { "\n" },
            &print_section(
                message.schema,
                "",
                "messages",
                None,
                "",
                &Value::List(vec![node]).into(),
            ),
        ]
        .concat(),
        None => print(message.schema, &node),
    })
}

pub fn render_template(
    template: &minijinja::Template<'_, '_>,
    message: &Message<'_>,
) -> Result<String, BoxError> {
    Ok(template.render(minijinja::value::Serde(Struct::deserialize(&message.node)?))?)
}

impl Formats {
    /// A later format replaces an earlier one of the same name.
    pub fn add(&mut self, name: String, render: Render<'static>) {
        self.0.retain(|(known, _)| *known != name);
        self.0.push((name, render));
    }

    pub fn args(&self) -> [Arg; 4] {
        let flag = |name: &'static str, help: &'static str| {
            Arg::new(name).long(name).help(help).help_heading("Output")
        };
        let names = PossibleValuesParser::new(self.0.iter().map(|(name, _)| name.clone()));
        [
            flag("format", "How to print each message")
                .value_name("FORMAT")
                .value_parser(names)
                .default_value("json"),
            flag("pretty", "Indents JSON").action(ArgAction::SetTrue),
            flag(
                "template",
                "Prints each message with this Jinja template, such as '{{ name }}'",
            )
            .value_name("TEXT")
            .conflicts_with("format"),
            flag("output", "Writes to FILE instead of standard output")
                .value_name("FILE")
                .value_parser(clap::value_parser!(PathBuf)),
        ]
    }

    /// Whatever can be wrong with the flags is found here, before the call has any effect.
    pub fn printer<'a>(
        &'a self,
        ty: MessageType,
        matches: &'a ArgMatches,
    ) -> Result<Printer<'a>, BoxError> {
        let render: Render<'a> = match matches.get_one::<String>("template") {
            Some(source) => {
                let mut templates = minijinja::Environment::new();
                templates.set_undefined_behavior(minijinja::UndefinedBehavior::SemiStrict);
                templates.add_template("--template", source)?;
                Box::new(move |message| {
                    render_template(&templates.get_template("--template")?, message)
                })
            }
            None => Box::new(
                &self
                    .0
                    .iter()
                    .find(|(name, _)| Some(name) == matches.get_one("format"))
                    .ok_or("there is no such format")?
                    .1,
            ),
        };
        let open = |path: &PathBuf| {
            File::options()
                .write(true)
                .create(true)
                .truncate(false)
                .open(path)
                .map_err(|error| format!("{}: {error}", path.display()))
        };
        let file = matches
            .get_one::<PathBuf>("output")
            .filter(|path| *path != "-")
            .map(open)
            .transpose()?;
        Ok(Printer {
            ty,
            matches,
            render,
            file,
            count: 0,
            has_old_content: true,
        })
    }
}

pub struct Printer<'a> {
    ty: MessageType,
    matches: &'a ArgMatches,
    render: Render<'a>,
    file: Option<File>,
    count: usize,
    /// The file is emptied only when there is something to put in it, so a failed call leaves it whole.
    has_old_content: bool,
}

impl Printer<'_> {
    /// `false` if the reader has gone, as `head` does.
    pub fn print(&mut self, bytes: &[u8]) -> Result<bool, BoxError> {
        let node = (self.ty.decode)(bytes)
            .map_err(|error| format!("cannot decode the response: {error}"))?;
        let index = self.ty.is_stream.then_some(self.count);
        let mut text = (self.render)(&Message {
            node,
            schema: (self.ty.schema)(),
            form: self.ty.form,
            bytes,
            index,
            matches: self.matches,
        })?;
        if !text.ends_with('\n') {
            text.push('\n');
        }
        self.count += 1;
        match self.write(&text) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(false),
            written => written
                .map(|()| true)
                .map_err(|error| format!("cannot write the output: {error}").into()),
        }
    }

    pub fn finish(mut self) -> Result<(), BoxError> {
        Ok(self.write("")?)
    }

    fn write(&mut self, text: &str) -> io::Result<()> {
        match &mut self.file {
            Some(file) => {
                if mem::take(&mut self.has_old_content) && file.metadata()?.is_file() {
                    file.set_len(0)?;
                }
                file.write_all(text.as_bytes())
            }
            // A template passes on a peer's text as it is, and a terminal would obey it.
            None if io::stdout().is_terminal() => {
                let mut shown = String::new();
                for c in text.chars() {
                    if matches!(c, '\n' | '\t') {
                        shown.push(c);
                    } else {
                        push_printable(&mut shown, c);
                    }
                }
                io::stdout().write_all(shown.as_bytes())
            }
            None => io::stdout().write_all(text.as_bytes()),
        }
    }
}
