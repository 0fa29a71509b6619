//! The `serve` command.

use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValue, PossibleValuesParser};
use clap::{Arg, ArgAction, Command, value_parser};
use futures_util::future::join_all;

use super::configs::{self, Offer};
use super::hooks::{Context, Moment};
use super::invoke::{duration, flag};
use super::settings::Settings;
use super::{App, BoxError, logging};
use crate::rpc::grpc;
use crate::rpc::service::{Code, Running, Service};

pub const NAME: &str = "serve";
pub const ALIAS: &str = "daemonize";

pub fn command(app: &App) -> Command {
    let services = PossibleValuesParser::new(
        app.offers
            .iter()
            .map(|offer| PossibleValue::new(offer.name()).aliases(other_names(offer))),
    );
    let pem = |name, help, other| {
        flag(name, "FILE", help)
            .value_parser(value_parser!(PathBuf))
            .requires(other)
    };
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
        super::settings::http_port_arg(),
        logging::format_arg(app),
    ]
}

fn other_names(offer: &Offer) -> Vec<String> {
    offer
        .descriptor
        .command
        .adopted_name
        .map(str::to_owned)
        .into_iter()
        .chain([offer.compact_name()])
        .collect()
}

pub async fn serve(app: &App, context: &mut Context) -> Result<(), BoxError> {
    let picked = |offer: &&Offer| {
        let is_own_name = |name: &String| app.offers.iter().any(|offer| offer.name() == *name);
        let picks = |name: &String| {
            *name == offer.name() || (!is_own_name(name) && other_names(offer).contains(name))
        };
        context
            .matches()
            .get_many::<String>("service")
            .is_none_or(|mut names| names.any(picks))
    };
    let wanted: Vec<_> = app.offers.iter().filter(picked).collect();
    let (services, settings) = configs::build_for_serving(app, &wanted, context.matches()).await?;
    app.hooks.run(Moment::Startup, context).await?;

    // A signal's default is to kill, so the handlers come before the first call can.
    let terminated = termination()?;
    #[cfg_attr(not(feature = "http"), expect(unused_mut))]
    let mut servers = start(app, &services, &settings).await?;
    context.address = servers.iter().find_map(Running::local_addr);
    #[cfg(feature = "http")]
    if let Some(rest) = super::rest::start(app, &services, &settings).await? {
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
    let timeout = settings.drain_timeout;
    for status in join_all(servers.into_iter().map(|server| server.shutdown(timeout)))
        .await
        .into_iter()
        .filter_map(Result::err)
    {
        match status.code() {
            Code::DeadlineExceeded => tracing::warn!(target: "shark", "{}", status.message()),
            _ => outcome = Err(status.into()),
        }
    }
    outcome.and(app.hooks.run(Moment::Shutdown, context).await)
}

async fn start(
    app: &App,
    services: &[Service],
    settings: &Settings,
) -> Result<Vec<Running>, BoxError> {
    let mut servers = Vec::new();
    #[cfg(feature = "nats")]
    if let Some(nats) = &settings.nats {
        let connection = nats.connect().await?;
        for service in services {
            let server = (app.nats)(
                crate::rpc::nats::Server::new(service.clone()).options(app.nats_options.clone()),
            );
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
    if servers.is_empty() || settings.has_address {
        let Settings { host, port, .. } = settings;
        let running = grpc_server(app, services, settings)
            .start((host.as_str(), *port))
            .await;
        let running = running.map_err(|status| format!("{host}:{port}: {}", status.message()))?;
        if let Some(address) = running.local_addr() {
            tracing::info!(target: "shark", "serving gRPC on {address}");
        }
        servers.push(running);
    }
    Ok(servers)
}

/// What gRPC serves, and REST is made of.
pub fn grpc_server(app: &App, services: &[Service], settings: &Settings) -> grpc::Server {
    let mut server = grpc::Server::new();
    server.settings = settings.listener.clone();
    for service in services {
        server = server.service(service.clone());
    }
    let mut server = (app.grpc)(server);
    settings.impose_client_ca(&mut server.settings);
    server
}

async fn failure(servers: &[Running]) {
    while !servers.iter().any(Running::has_failed) {
        tokio::time::sleep(Duration::from_secs(1)).await;
    }
}

#[cfg(unix)]
fn termination() -> std::io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let (mut terminate, mut interrupt) = (
        signal(SignalKind::terminate())?,
        signal(SignalKind::interrupt())?,
    );
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    })
}

/// Closing the console, and the machine's shutdown, stand in for SIGTERM.
#[cfg(windows)]
fn termination() -> std::io::Result<impl Future<Output = ()>> {
    use tokio::signal::windows;
    let mut interrupt = windows::ctrl_c()?;
    let mut hard_interrupt = windows::ctrl_break()?;
    let mut close = windows::ctrl_close()?;
    let mut shutdown = windows::ctrl_shutdown()?;
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = hard_interrupt.recv() => {}
            _ = close.recv() => {}
            _ = shutdown.recv() => {}
        }
    })
}
