//! Connects by an address as people write it.

use std::time::Duration;

use async_nats::{Client, ConnectOptions, ServerAddr};
use percent_encoding::percent_decode_str;

use super::permissions::Refusals;
use crate::rpc::service::{Code, Result, Status};

/// Connects to the NATS server at `address`, or to one of several with commas between them.
///
/// A URL may have a user and password or a token, percent-encoded. For any other option use [`ConnectOptions`].
pub async fn connect(address: &str) -> Result<Client> {
    connect_with(address, ConnectOptions::new()).await
}

/// Does the same as [`connect`], but returns at once, and keeps trying while NATS is away.
pub async fn connect_lazily(address: &str) -> Result<Client> {
    connect_with(address, ConnectOptions::new().retry_on_initial_connect()).await
}

/// A comma may also be part of a password.
fn split(mut address: &str) -> Vec<&str> {
    let mut parts = Vec::new();
    let is_separator = |rest: &str| {
        rest.split_once('@')
            .is_none_or(|(before, _)| before.contains("://"))
    };
    while let Some((at, _)) = address
        .match_indices(',')
        .find(|&(at, _)| is_separator(&address[at + 1..]))
    {
        parts.push(address[..at].trim());
        address = &address[at + 1..];
    }
    parts.push(address.trim());
    parts
}

pub async fn connect_with(address: &str, mut options: ConnectOptions) -> Result<Client> {
    let parts = split(address);
    let hosts: Vec<_> = parts
        .iter()
        .map(|part| part.rsplit('@').next().unwrap_or_default())
        .collect();
    let failed = |why: &dyn std::fmt::Display| {
        Status::new(
            Code::Unavailable,
            format_args!("cannot connect to NATS at {}: {why}", hosts.join(",")),
        )
    };
    let servers: Vec<ServerAddr> = parts
        .iter()
        .map(|part| part.parse())
        .collect::<Result<_, _>>()
        .map_err(|_| failed(&"expected HOST:PORT or a nats:// URL"))?;

    let decode = |text: &str| percent_decode_str(text).decode_utf8_lossy().into_owned();
    let mut credentials = servers
        .iter()
        .filter_map(|server| Some((decode(server.username()?), server.password().map(decode))));
    let first = credentials.next();
    if credentials.any(|other| Some(&other) != first.as_ref()) {
        return Err(failed(&"the servers of one list share their credentials"));
    }
    options = match first {
        Some((user, Some(password))) => options.user_and_password(user, password),
        Some((token, None)) => options.token(token),
        None => options,
    };
    // async-nats logs the addresses that it is given, so those have no credentials.
    let bare = |(server, host): (&ServerAddr, &&str)| {
        format!(
            "{}://{}",
            server.scheme(),
            host.rsplit("://").next().unwrap_or_default()
        )
    };
    let refusals = Refusals::default();
    let connection = refusals
        .listen(options)
        .connect(servers.iter().zip(&hosts).map(bare).collect::<Vec<_>>())
        .await
        .map_err(|error| failed(&error))?;
    refusals.keep_for(&connection);
    Ok(connection)
}

/// Waits until NATS has seen all that was sent, and has delivered all that it sent before that.
/// async-nats's `flush` only writes to the socket. The answer here is that nobody is listening.
pub async fn round_trip(connection: &Client) {
    let request = async_nats::Request::new().timeout(Some(Duration::from_secs(2)));
    let _ = connection
        .send_request(connection.new_inbox(), request)
        .await;
}

#[cfg(test)]
mod tests {
    use super::split;

    #[test]
    fn a_comma_in_a_password_does_not_split() {
        assert_eq!(split("a:1, b:2"), ["a:1", "b:2"]);
        assert_eq!(
            split("nats://u:p,w@a:1,nats://u:p,w@b:2,c:3"),
            ["nats://u:p,w@a:1", "nats://u:p,w@b:2", "c:3"]
        );
    }
}
