//! Services over NATS, and messages and configs in JetStream's stores, on [async_nats].
//!
//! ```no_run
//! # async fn run(service: shark::service::Service) -> shark::service::Result<()> {
//! let connection = shark::nats::connect("127.0.0.1:4222").await?;
//! let server = shark::nats::Server::new(service).start(connection.clone()).await?;
//! let channel = shark::nats::Client::new(connection);
//! # Ok(())
//! # }
//! ```

mod client;
mod config_entry;
mod discovery;
mod endpoint;
mod headers;
mod link;
mod server;
mod stores;
mod worker;

pub use async_nats;
pub use client::Client;
pub use config_entry::ConfigEntry;
pub use endpoint::Endpoint;
pub use server::Server;
pub use stores::{get, get_object, put, put_config, put_object};

use crate::rpc::service::{Code, Result, Status};

/// Connects to the NATS server at `address`, with the user and password or the token in it if it
/// is a URL. For any other option use [`async_nats::ConnectOptions`].
pub async fn connect(address: &str) -> Result<async_nats::Client> {
    let shown = address.rsplit('@').next().unwrap_or_default();
    let failed = |why: &dyn std::fmt::Display| {
        Status::new(Code::Unavailable, format_args!("cannot connect to NATS at {shown}: {why}"))
    };
    let server: async_nats::ServerAddr = address.parse().map_err(|_| failed(&"expected HOST:PORT or a nats:// URL"))?;
    let options = match (server.username(), server.password()) {
        (Some(user), Some(password)) => {
            async_nats::ConnectOptions::with_user_and_password(user.to_owned(), password.to_owned())
        }
        (Some(token), None) => async_nats::ConnectOptions::with_token(token.to_owned()),
        _ => async_nats::ConnectOptions::new(),
    };
    // async-nats logs the address that it is given, so that one has no credentials.
    let bare = format!("{}://{}", server.scheme(), shown.rsplit("://").next().unwrap_or_default());
    options.connect(bare).await.map_err(|error| failed(&error))
}

fn unavailable(error: impl std::fmt::Display) -> Status {
    Status::new(Code::Unavailable, format_args!("NATS: {error}"))
}
