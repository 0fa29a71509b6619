//! `serve --http-port`.

use clap::{Arg, ArgMatches};

use super::invoke::flag;
use super::serve::identity;
use super::{App, BoxError};
use crate::rpc::service::{Running, Service};
use crate::rpc::{grpc, rest};

const NAME: &str = "http-port";

/// Its type tells our flag from a program's own of the same name.
#[derive(Clone, Copy)]
struct Port(u16);

pub fn arg() -> Arg {
    flag(NAME, "PORT", "Serves REST too, on this port; 0 picks a free one")
        .value_parser(|text: &str| text.parse().map(Port))
}

pub async fn start(app: &App, services: &[Service], matches: &ArgMatches) -> Result<Option<Running>, BoxError> {
    let Ok(Some(&Port(port))) = matches.try_get_one(NAME) else { return Ok(None) };
    let grpc = (app.grpc)(services.iter().cloned().fold(grpc::Server::new(), grpc::Server::service));
    // The program's own settings may ask for client certificates, which the flags' would not.
    let has_own_tls = grpc.tls.is_some();
    let mut server = rest::Server::new(grpc);
    if let Some([chain, key]) = identity(matches)?.filter(|_| !has_own_tls) {
        server = server.tls(chain, key);
    }
    let host = matches.get_one::<String>("host").ok_or("there is no address")?;
    let running = (app.rest)(server).start((host.as_str(), port)).await;
    let running = running.map_err(|status| format!("{host}:{port}: {}", status.message()))?;
    running.local_addr().into_iter().for_each(|address| tracing::info!(target: "shark", "serving REST on {address}"));
    Ok(Some(running))
}
