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
use crate::rpc::service::{Call, Channel, Metadata, Request, Response, Status};

pub fn flag(name: &'static str, value: &'static str, help: &'static str) -> Arg {
    Arg::new(name).long(name).value_name(value).help(help)
}

pub fn args() -> Vec<Arg> {
    vec![
        flag(
            "remote",
            "ADDR",
            "Calls the gRPC server at HOST:PORT or https://HOST, instead of the service in this program",
        ),
        flag("tls-ca", "FILE", "Uses TLS, and trusts the certificates in this PEM file")
            .value_parser(clap::value_parser!(PathBuf))
            .requires("remote"),
        #[cfg(feature = "nats")]
        flag("nats", "ADDR", "Calls through the NATS server at this address").conflicts_with("remote"),
        flag("timeout", "DURATION", "Fails the call unless it is over in this time, such as 5s").value_parser(duration),
        flag("header", "KEY=VALUE", "Adds metadata to the request").action(ArgAction::Append),
        Arg::new("show-metadata")
            .long("show-metadata")
            .help("Prints the response's metadata to standard error")
            .action(ArgAction::SetTrue),
    ]
}

pub fn duration(text: &str) -> Result<std::time::Duration, BoxError> {
    Ok(text.parse::<Duration>()?.try_into()?)
}

pub fn read_pem(path: &Path) -> Result<Vec<u8>, BoxError> {
    Ok(crate::read::sources::read_file(path, crate::read::sources::DEFAULT_MAX_SIZE)
        .map_err(crate::model::error::Error::from)?)
}

pub async fn invoke(app: &App, offer: &Offer, index: usize, matches: &ArgMatches) -> Result<(), BoxError> {
    let method = &offer.descriptor.methods()[index];
    let mut request = Request::new(input::body(app, offer, method, matches)?);
    // clap would quote a bad value, which may be a credential.
    for header in matches.get_many::<String>("header").into_iter().flatten() {
        let (key, value) = header.split_once('=').ok_or("--header: expected KEY=VALUE")?;
        request.metadata.append(key, value);
    }
    let mut printer = app.formats.printer(method.output, matches)?;
    let channel = channel(app, offer, matches).await?;
    let request = matches.get_one("timeout").into_iter().copied().fold(request, Request::with_timeout);
    let response = channel.send(Call { descriptor: offer.descriptor, index, request }).await;
    if matches.get_flag("show-metadata") {
        show(response.as_ref().map_or_else(Status::metadata, Response::metadata));
    }
    let mut messages = response?.into_inner().into_stream();
    while let Some(message) = messages.message().await? {
        if !printer.print(&message)? {
            break;
        }
    }
    messages.trailers().filter(|_| matches.get_flag("show-metadata")).into_iter().for_each(show);
    printer.finish()
}

fn show(metadata: &Metadata) {
    for (key, text) in metadata.texts() {
        let _ = writeln!(std::io::stderr(), "{}: {}", printable(key), printable(&text));
    }
}

async fn channel(app: &App, offer: &Offer, matches: &ArgMatches) -> Result<Channel, BoxError> {
    #[cfg(feature = "nats")]
    if let Some(address) = matches.get_one::<String>("nats") {
        return Ok(crate::rpc::nats::Client::connect(address).await?.options(app.nats_options.clone()).into());
    }
    Ok(match (matches.get_one::<String>("remote"), matches.get_one::<PathBuf>("tls-ca")) {
        (Some(address), Some(roots)) => {
            let tls = ClientTlsConfig::new().ca_certificate(Certificate::from_pem(read_pem(roots)?));
            grpc::Client::connect_tls(address, tls).await?.into()
        }
        (Some(address), None) => grpc::Client::connect(address).await?.into(),
        (None, _) => configs::build(app, &[offer], matches).await?.pop().ok_or("the service was not built")?.into(),
    })
}
