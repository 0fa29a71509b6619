//! How is a config served? This wing may use every other.
//!
//! `service` erases a call to bytes, `grpc` and `nats` carry those, `rest` leads to `grpc`, and
//! `listener` has the connections of those two. `app` is the command line over them all.

#[cfg(all(feature = "cli", feature = "grpc"))]
pub mod app;
#[cfg(feature = "grpc")]
pub mod grpc;
#[cfg(feature = "grpc")]
mod listener;
#[cfg(feature = "nats")]
pub mod nats;
#[cfg(feature = "http")]
pub mod rest;
#[cfg(feature = "service")]
pub mod service;

#[cfg(any(feature = "__dynamic", feature = "service"))]
pub mod templates;
