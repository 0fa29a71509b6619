//! The `serve` command.

use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValue, PossibleValuesParser};
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};
use futures_util::future::join_all;
use tonic::transport::{Identity, ServerTlsConfig};

use super::configs::{self, Offer};
use super::hooks::{Context, Moment};
use super::invoke::{duration, flag, read_pem};
use super::{App, BoxError, logging};
use crate::rpc::grpc;
use crate::rpc::service::{Code, Running, Service};

pub const NAME: &str = "serve";
pub const ALIAS: &str = "daemonize";

pub fn command(app: &App) -> Command {
    let services = PossibleValuesParser::new(
        app.offers.iter().map(|offer| PossibleValue::new(offer.name()).aliases(other_names(offer))),
    );
    let pem = |name, help, other| flag(name, "FILE", help).value_parser(value_parser!(PathBuf)).requires(other);
    Command::new(NAME).visible_alias(ALIAS).about("Serves the services until SIGTERM or Ctrl-C").args([
        flag("host", "HOST", "The address to listen on").default_value("127.0.0.1"),
        flag("port", "PORT", "The port that gRPC listens on; 0 picks a free one")
            .value_parser(value_parser!(u16))
            .default_value("50051"),
        pem("tls-cert", "Serves TLS with this certificate chain, in PEM", "tls-key"),
        pem("tls-key", "The certificate's private key, in PEM", "tls-cert"),
        #[cfg(feature = "nats")]
        flag(
            "nats",
            "ADDR",
            "Serves through the NATS server at this address, and gRPC too only if --host or --port is given",
        ),
        flag("service", "NAME", "Serves only this service; may be repeated")
            .value_parser(services)
            .action(ArgAction::Append),
        flag("drain-timeout", "DURATION", "How long calls in flight get to finish at shutdown")
            .value_parser(duration)
            .default_value("15s"),
    ])
}

/// Those that a program may have taken for itself.
pub fn optional_args(app: &App) -> Vec<Arg> {
    vec![
        #[cfg(feature = "http")]
        super::rest::arg(),
        logging::format_arg(app),
    ]
}

fn other_names(offer: &Offer) -> Vec<String> {
    offer.descriptor.command.adopted_name.map(str::to_owned).into_iter().chain([offer.compact_name()]).collect()
}

pub async fn serve(app: &App, context: &mut Context) -> Result<(), BoxError> {
    let picked = |offer: &&Offer| {
        let is_own_name = |name: &String| app.offers.iter().any(|offer| offer.name() == *name);
        let picks = |name: &String| *name == offer.name() || (!is_own_name(name) && other_names(offer).contains(name));
        context.matches().get_many::<String>("service").is_none_or(|mut names| names.any(picks))
    };
    let wanted: Vec<_> = app.offers.iter().filter(picked).collect();
    let services = configs::build(app, &wanted, context.matches()).await?;
    app.hooks.run(Moment::Startup, context).await?;

    // A signal's default is to kill, so the handlers come before the first call can.
    let terminated = termination()?;
    #[cfg_attr(not(feature = "http"), expect(unused_mut))]
    let mut servers = start(app, &services, context.matches()).await?;
    context.address = servers.iter().find_map(Running::local_addr);
    #[cfg(feature = "http")]
    if let Some(rest) = super::rest::start(app, &services, context.matches()).await? {
        context.http_address = rest.local_addr();
        servers.push(rest);
    }
    let mut outcome = app.hooks.run(Moment::Ready, context).await;
    if outcome.is_ok() {
        tokio::select! {
            () = terminated => {}
            () = failure(&servers) => {}
        }
    }

    tracing::info!(target: "shark", "draining calls in flight");
    let timeout = context.matches().get_one("drain-timeout").copied().unwrap_or_default();
    for status in
        join_all(servers.into_iter().map(|server| server.shutdown(timeout))).await.into_iter().filter_map(Result::err)
    {
        match status.code() {
            Code::DeadlineExceeded => tracing::warn!(target: "shark", "{}", status.message()),
            _ => outcome = Err(status.into()),
        }
    }
    outcome.and(app.hooks.run(Moment::Shutdown, context).await)
}

async fn start(app: &App, services: &[Service], matches: &ArgMatches) -> Result<Vec<Running>, BoxError> {
    let mut servers = Vec::new();
    #[cfg(feature = "nats")]
    if let Some(address) = matches.get_one::<String>("nats") {
        let connection = crate::rpc::nats::connect(address).await?;
        for service in services {
            let server = (app.nats)(crate::rpc::nats::Server::new(service.clone()).options(app.nats_options.clone()));
            if server.endpoints().is_empty() {
                continue;
            }
            servers.push(server.start(connection.clone()).await?);
            tracing::info!(target: "shark", "serving {} over NATS", service.descriptor().name());
        }
        if servers.is_empty() {
            return Err("every service is skipped on NATS".into());
        }
    }
    let is_given = |name: &&str| matches.value_source(name) == Some(ValueSource::CommandLine);
    if servers.is_empty() || ["host", "port"].iter().any(is_given) {
        let mut server = services.iter().cloned().fold(grpc::Server::new(), grpc::Server::service);
        if let Some([chain, key]) = identity(matches)? {
            server = server.tls(ServerTlsConfig::new().identity(Identity::from_pem(chain, key)));
        }
        let (host, port) =
            matches.get_one::<String>("host").zip(matches.get_one::<u16>("port")).ok_or("there is no address")?;
        let running = (app.grpc)(server)
            .start((host.as_str(), *port))
            .await
            .map_err(|status| format!("{host}:{port}: {}", status.message()))?;
        running
            .local_addr()
            .into_iter()
            .for_each(|address| tracing::info!(target: "shark", "serving gRPC on {address}"));
        servers.push(running);
    }
    Ok(servers)
}

/// The certificate chain and its key.
pub fn identity(matches: &ArgMatches) -> Result<Option<[Vec<u8>; 2]>, BoxError> {
    match matches.get_one::<PathBuf>("tls-cert").zip(matches.get_one::<PathBuf>("tls-key")) {
        Some((chain, key)) => Ok(Some([read_pem(chain)?, read_pem(key)?])),
        None => Ok(None),
    }
}

async fn failure(servers: &[Running]) {
    while !servers.iter().any(Running::has_failed) {
        tokio::time::sleep(Duration::from_secs(1)).await;
    }
}

#[cfg(unix)]
fn termination() -> std::io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let (mut terminate, mut interrupt) = (signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?);
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    })
}

#[cfg(not(unix))]
fn termination() -> std::io::Result<impl Future<Output = ()>> {
    Ok(async { drop(tokio::signal::ctrl_c().await) })
}
