//! A method's command: makes the call, and prints what comes back.

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::{Arg, ArgAction, ArgMatches};
use tonic::transport::{Certificate, ClientTlsConfig};

use super::configs::{self, Offer};
use super::{App, BoxError, input};
use crate::model::types::Duration;
use crate::model::wording::printable;
use crate::rpc::grpc;
use crate::rpc::service::{Call, Channel, Metadata, Method, Request};

pub fn flag(name: &'static str, value: &'static str, help: &'static str) -> Arg {
    Arg::new(name).long(name).value_name(value).help(help)
}

pub fn args(method: &Method) -> Vec<Arg> {
    let mut args = if method.command.is_local_only {
        Vec::new()
    } else {
        server_args()
    };
    args.extend([
        flag(
            "timeout",
            "DURATION",
            "Fails the call unless it is over in this time, such as 5s",
        )
        .value_parser(duration),
        flag("header", "KEY=VALUE", "Adds metadata to the request").action(ArgAction::Append),
        Arg::new("show-metadata")
            .long("show-metadata")
            .help("Prints the response's metadata to standard error")
            .action(ArgAction::SetTrue),
    ]);
    args
}

fn server_args() -> Vec<Arg> {
    vec![
        flag(
            "remote",
            "ADDR",
            "Calls the gRPC server at HOST:PORT or https://HOST, instead of the service in this program",
        ),
        flag(
            "tls-ca",
            "FILE",
            "Uses TLS, and trusts the certificates in this PEM file",
        )
        .value_parser(clap::value_parser!(PathBuf))
        .requires("remote"),
        #[cfg(feature = "nats")]
        flag(
            "nats",
            "ADDR",
            "Calls through the NATS server at this address",
        )
        .conflicts_with("remote"),
    ]
}

pub fn duration(text: &str) -> Result<std::time::Duration, BoxError> {
    Ok(text.parse::<Duration>()?.try_into()?)
}

fn read_pem(path: &Path) -> Result<Vec<u8>, BoxError> {
    Ok(
        crate::read::sources::read_file(path, crate::read::sources::DEFAULT_MAX_SIZE)
            .map_err(crate::model::error::Error::from)?,
    )
}

pub async fn invoke(
    app: &App,
    offer: &Offer,
    index: usize,
    matches: &ArgMatches,
) -> Result<(), BoxError> {
    let method = &offer.descriptor.methods()[index];
    let mut request = Request::new(input::body(app, offer, method, matches)?);
    // clap would quote a bad value, which may be a credential.
    for header in matches.get_many::<String>("header").into_iter().flatten() {
        let (key, value) = header
            .split_once('=')
            .ok_or("--header: expected KEY=VALUE")?;
        request.metadata.append(key, value);
    }
    let mut printer = app.formats.printer(method.output, matches)?;
    let server = if method.command.is_local_only {
        None
    } else {
        server(app, matches).await?
    };
    let channel = match server {
        Some(channel) => channel,
        None => configs::build(app, &[offer], matches)
            .await?
            .pop()
            .ok_or("the service was not built")?
            .into(),
    };
    if let Some(&timeout) = matches.get_one("timeout") {
        request = request.with_timeout(timeout);
    }
    let response = channel
        .send(Call {
            descriptor: offer.descriptor,
            index,
            request,
        })
        .await;
    if matches.get_flag("show-metadata") {
        match &response {
            Ok(response) => show(response.metadata()),
            Err(status) => show(status.metadata()),
        }
    }
    let mut messages = response?.into_inner().into_stream();
    while let Some(message) = messages.message().await? {
        if !printer.print(&message)? {
            break;
        }
    }
    if matches.get_flag("show-metadata")
        && let Some(trailers) = messages.trailers()
    {
        show(trailers);
    }
    printer.finish()
}

fn show(metadata: &Metadata) {
    for (key, text) in metadata.texts() {
        let _ = writeln!(
            std::io::stderr(),
            "{}: {}",
            printable(key),
            printable(&text)
        );
    }
}

/// The way to the server that the flags name, if they name one.
#[cfg_attr(not(feature = "nats"), expect(unused_variables))]
async fn server(app: &App, matches: &ArgMatches) -> Result<Option<Channel>, BoxError> {
    #[cfg(feature = "nats")]
    if let Some(nats) = super::settings::NatsSettings::new(&Default::default(), matches) {
        let client = crate::rpc::nats::Client::new(nats.connect().await?);
        return Ok(Some(client.options(app.nats_options.clone()).into()));
    }
    let Some(address) = matches.get_one::<String>("remote") else {
        return Ok(None);
    };
    let client = match matches.get_one::<PathBuf>("tls-ca") {
        Some(roots) => {
            let tls =
                ClientTlsConfig::new().ca_certificate(Certificate::from_pem(read_pem(roots)?));
            grpc::Client::connect_tls(address, tls).await?
        }
        None => grpc::Client::connect(address).await?,
    };
    Ok(Some(client.into()))
}
