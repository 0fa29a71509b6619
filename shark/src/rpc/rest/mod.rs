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
mod chunks;
mod details;
mod dispatch;
mod gateway;
mod headers;
mod json;
mod masks;
mod parameters;
mod protocol;
mod raw;
mod response;
mod routes;
mod server;
mod system_parameters;

pub use axum;
pub use server::Server;

use crate::data::wire::form::Form;
use crate::data::wire::message::{FieldInfo, Shape};
use crate::rpc::service::{Code, Status};

fn invalid(message: impl std::fmt::Display) -> Status {
    Status::new(Code::InvalidArgument, message)
}

fn cannot_start(why: impl std::fmt::Display) -> Status {
    Status::new(
        Code::FailedPrecondition,
        format_args!("cannot start the REST server: {why}"),
    )
}

/// `None` for anything but a message with fields of its own.
fn shape_of(form: Form) -> Option<&'static Shape> {
    if let Form::Message(shape) | Form::Group(shape) = form {
        Some(shape())
    } else {
        None
    }
}

/// By its name in the schema, or in JSON.
fn field_named(shape: &Shape, name: &str) -> Option<&'static FieldInfo> {
    shape
        .all()
        .find(|field| field.name == name)
        .or_else(|| shape.all().find(|field| field.json_name == name))
}
