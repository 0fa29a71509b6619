//! Makes a request's messages from flags and `--input`.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use bytes::Bytes;
use clap::{Arg, ArgMatches};
use futures_util::stream;
use heck::ToKebabCase;

use super::configs::Offer;
use super::{App, BoxError};
use crate::model::error::{Error, Location, Problem};
use crate::read::Plan;
use crate::read::sources::cli::FlagSet;
use crate::read::sources::{Assignment, DEFAULT_MAX_SIZE, Format, Input, Source, read_stream};
use crate::read::verify::Scrutiny;
use crate::rpc::service::{Body, Code, MessageType, Method, Status};

const INPUT: &str = "input";
const STDIN: &str = "<stdin>";

/// A request's field with one of these names, or a config flag's, gets the flag `--request.NAME`.
const OWN_FLAGS: [&str; 14] = [
    "config",
    "format",
    "header",
    "help",
    INPUT,
    "nats",
    "output",
    "pretty",
    "remote",
    "show-metadata",
    "template",
    "timeout",
    "tls-ca",
    "verbosity",
];

pub fn arg(method: &Method) -> Arg {
    let help = if method.is_client_streaming() {
        "Sends each line of JSON in FILE as a message, with the flags laid over it; - is standard input"
    } else {
        "Reads the request from a TOML, JSON or YAML file, with the flags laid over it; - is standard input"
    };
    Arg::new(INPUT)
        .long(INPUT)
        .value_name("FILE")
        .value_parser(clap::value_parser!(PathBuf))
        .help(help)
}

pub fn flags(app: &App, offer: &Offer, method: &Method) -> FlagSet<'static> {
    let config = format!("{}.", offer.name().to_kebab_case());
    let rename = move |name: &str| {
        if OWN_FLAGS.contains(&name) || name.starts_with(&config) {
            format!("request.{name}")
        } else {
            name.to_owned()
        }
    };
    FlagSet {
        rename: Some(Arc::new(rename)),
        parsers: app.parsers.clone(),
        ..FlagSet::new((method.input.schema)())
    }
}

pub fn body(
    app: &App,
    offer: &Offer,
    method: &'static Method,
    matches: &ArgMatches,
) -> Result<Body, BoxError> {
    let (ty, flags) = (method.input, flags(app, offer, method).assignments(matches));
    let input = match matches.get_one::<PathBuf>(INPUT) {
        Some(path) if ty.is_stream => return lines(path, ty, flags),
        Some(path) if path == "-" => Some(standard_input()?),
        path => path.map(|path| Input::file(path, false)),
    };
    let message = message(ty, input, flags).map_err(|error| Status::invalid(&error))?;
    Ok(if ty.is_stream {
        Body::many(stream::iter([Ok(message)]))
    } else {
        Body::one(message)
    })
}

fn message(
    ty: MessageType,
    input: Option<Input<'_>>,
    flags: Vec<Assignment>,
) -> crate::model::error::Result<Bytes> {
    let plan = Plan {
        inputs: Vec::from_iter(input),
        flags: vec![flags],
        scrutiny: Scrutiny::Rules,
        ..Plan::default()
    };
    ty.load(&plan)
}

fn standard_input() -> crate::model::error::Result<Input<'static>> {
    let text = Source::from_bytes(
        STDIN.to_owned(),
        read_stream(STDIN, io::stdin(), 0, DEFAULT_MAX_SIZE)?,
        None,
    )?
    .text;
    let format = if text.trim_start().starts_with('{') {
        Format::Json
    } else {
        Format::Toml
    };
    Ok(Input::text(STDIN, text, Some(format)))
}

/// Each line is sent as it is read, so that a program can hold a conversation through pipes.
fn lines(path: &Path, ty: MessageType, flags: Vec<Assignment>) -> Result<Body, BoxError> {
    let name = if path == "-" {
        STDIN.to_owned()
    } else {
        path.display().to_string()
    };
    let source: Box<dyn Read + Send> = if path == "-" {
        Box::new(io::stdin())
    } else {
        Box::new(File::open(path).map_err(|error| format!("{name}: {error}"))?)
    };
    let (sender, mut receiver) = tokio::sync::mpsc::channel(1);
    std::thread::Builder::new()
        .name("shark-input".to_owned())
        .spawn(move || {
            let mut reader = BufReader::new(source);
            for number in 1.. {
                let mut text = String::new();
                // One byte over the limit is read, for the load to refuse.
                let message = match reader
                    .by_ref()
                    .take(DEFAULT_MAX_SIZE as u64 + 1)
                    .read_line(&mut text)
                {
                    Ok(0) => break,
                    Ok(_) if text.trim().is_empty() => continue,
                    Ok(_) => {
                        let input = Input::text(name.as_str(), text, Some(Format::Json));
                        message(ty, Some(input), flags.clone())
                            .map_err(|error| Status::invalid(&on_line(&error, number)))
                    }
                    Err(error) => Err(Status::new(
                        Code::InvalidArgument,
                        format_args!("{name}:{number}: {error}"),
                    )),
                };
                if sender.blocking_send(message).is_err() {
                    break;
                }
            }
        })?;
    Ok(Body::many(stream::poll_fn(move |context| {
        receiver.poll_recv(context)
    })))
}

/// Each line was loaded as if it were the first.
fn on_line(error: &Error, line: usize) -> Error {
    let moved = |problem: &Problem| match problem
        .location()
        .and_then(|at| Some((at.source(), at.column()?)))
    {
        Some((source, column)) => problem
            .clone()
            .with_location(Location::new(source, Some((line, column)))),
        None => problem.clone(),
    };
    Error::from_problems(error.problems().map(moved), error.omitted())
}
