//! Services over HTTP and JSON, by their `google.api.http` rules, on [axum].
//!
//! It needs the feature `http`.
//!
//! ```no_run
//! # async fn run(service: shark::service::Service) -> shark::service::Result<()> {
//! let grpc = shark::grpc::Server::new().service(service);
//! let server = shark::rest::Server::new(grpc).start("127.0.0.1:8080").await?;
//! # Ok(())
//! # }
//! ```

mod body;
mod gateway;
mod headers;
mod listener;
mod parameters;
mod response;
mod routes;
mod server;

pub use axum;
pub use server::Server;

use crate::rpc::service::{Code, Status};

fn invalid(message: impl std::fmt::Display) -> Status {
    Status::new(Code::InvalidArgument, message)
}

fn cannot_start(why: impl std::fmt::Display) -> Status {
    Status::new(Code::FailedPrecondition, format_args!("cannot start the REST server: {why}"))
}
