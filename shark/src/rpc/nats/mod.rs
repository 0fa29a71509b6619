//! Services over NATS, and messages and configs in JetStream's stores, on [async_nats].
//!
//! It needs the feature `nats`.
//!
//! ```no_run
//! # async fn run(service: shark::service::Service) -> shark::service::Result<()> {
//! let connection = shark::nats::connect("127.0.0.1:4222").await?;
//! let server = shark::nats::Server::new(service).start(connection.clone()).await?;
//! let channel = shark::nats::Client::new(connection);
//! # Ok(())
//! # }
//! ```

mod bucket;
mod client;
mod config_entry;
mod connection;
mod discovery;
mod endpoint;
mod headers;
mod intake;
mod link;
mod micro;
mod permissions;
mod responses;
mod server;
mod stores;
mod subjects;
mod worker;

pub use async_nats;
pub use client::Client;
pub use config_entry::ConfigEntry;
#[cfg(all(feature = "cli", feature = "grpc"))]
pub(crate) use connection::connect_with;
pub use connection::{connect, connect_lazily};
pub use endpoint::Endpoint;
pub use server::Server;
pub use stores::{get, get_object, put, put_config, put_object};

use crate::rpc::service::{Code, Status};

fn unavailable(error: impl std::fmt::Display) -> Status {
    Status::new(Code::Unavailable, format_args!("NATS: {error}"))
}
