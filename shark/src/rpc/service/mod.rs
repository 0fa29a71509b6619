//! What a service is, whichever transport carries it.
//!
//! It needs the feature `service`.
//!
//! For each `service` in a schema, `Generator::services(true)` writes a trait to implement, a
//! `…Server` that makes a [`Service`] of an implementation, and a `…Client` that calls through a
//! [`Channel`]. A service can be its own channel, which is how tests call one in-process.

// Parts of this module serve only one transport, or only the command line.
#![cfg_attr(
    not(all(feature = "cli", feature = "http", feature = "nats")),
    allow(dead_code)
)]

mod abandon;
mod call;
mod channel;
mod chunks;
mod descriptor;
mod failure_log;
mod guard;
mod handlers;
mod http_rule;
mod message;
mod metadata;
mod nats_options;
mod request;
mod running;
mod status;
mod stored;
mod streaming;
mod well_known;

pub use call::{Body, Call, Next};
pub use channel::Channel;
pub use descriptor::{CommandOptions, Descriptor, Method};
pub use futures_util;
pub use handlers::{Handlers, Serve, Service};

pub use http_rule::HttpRule;
pub use message::Payload;
pub use metadata::Metadata;
pub use nats_options::NatsOptions;
pub use request::{Request, Response};
pub use running::Running;
pub use status::{Code, ErrorCode, Status};
pub use stored::{StoreOptions, Stored};
pub use streaming::{Sender, Streaming};
#[cfg_attr(not(feature = "nats"), allow(unused_imports))]
pub(crate) use {
    failure_log::log_failure,
    guard::within,
    message::MessageType,
    running::Stop,
    stored::{Access, StoreKind},
};
pub use {http, tokio};

/// `Result` with a [`Status`].
pub type Result<T, E = Status> = std::result::Result<T, E>;
#[cfg(feature = "grpc")]
pub(crate) use failure_log::log_unknown_method;
