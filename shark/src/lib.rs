//! Typed configuration that loads from TOML, checks itself, explains every mistake with file and
//! line, and writes itself back with comments.
//!
//! Derive [`SharkConfig`](trait@SharkConfig) for a struct, or let `shark-gen` generate one from a
//! `.proto` schema and bring it in with [`include_config!`]. Use a [`Loader`] for more than one file.
//!
//! ```
//! use shark::{Deserialize, Serialize, SharkConfig};
//!
//! #[derive(Debug, Serialize, Deserialize, SharkConfig)]
//! struct Server {
//!     #[shark(format = "hostname")]
//!     host: String,
//!     #[shark(range(min = 1024))]
//!     port: u16,
//! }
//!
//! let error = Server::parse_toml_str("hots = 'example.com'\nport = 80").unwrap_err();
//! assert_eq!(
//!     error.to_string(),
//!     "<string>:1:1: Field 'hots': unknown key; did you mean 'host'?\n\
//!      <string>:2:8: Field 'port': value 80 must be >= 1024"
//! );
//! ```
//!
//! A crate that does not depend on serde itself adds `#[serde(crate = "shark::serde")]` to its types.

#![warn(missing_docs)]

// The derives name this crate by its absolute path, and two of them are used here too.
#[cfg(any(feature = "arrow", feature = "wire"))]
extern crate self as shark;

#[cfg(all(feature = "cli", feature = "grpc"))]
pub mod app;
pub mod check;
#[cfg(feature = "cli")]
pub mod cli;
#[cfg(feature = "arrow")]
pub mod columns;
#[cfg(feature = "edit")]
pub mod edit;
pub mod explain;
#[cfg(feature = "grpc")]
pub mod grpc;
#[cfg(feature = "nats")]
pub mod nats;
#[cfg(feature = "service")]
pub mod service;
pub mod types;
#[cfg(feature = "watch")]
pub mod watch;
#[cfg(feature = "wire")]
pub mod wire;
pub mod with;

mod config;
mod config_paths;
mod error;
#[cfg(feature = "json-schema")]
mod json_schema;
mod secret;
mod unpack;

// These have `pub` items for `__private`, which are not API and need no docs.
#[allow(missing_docs)]
mod document;
#[allow(missing_docs)]
mod inspect;
#[allow(missing_docs)]
mod layers;
#[allow(missing_docs)]
mod load;
mod locate;
#[allow(missing_docs)]
mod path;
#[allow(missing_docs)]
mod rules;
#[allow(missing_docs)]
mod schema;
#[allow(missing_docs)]
mod source;
#[allow(missing_docs)]
mod typed;
mod wording;
#[allow(missing_docs)]
mod write;

#[doc(hidden)]
#[path = "private.rs"]
pub mod __private;

#[cfg(feature = "cli")]
pub use clap;
pub use config::SharkConfig;
pub use config_paths::config_paths;
pub use error::{Error, Location, Problem, ProblemKind, Result};
#[cfg(feature = "json-schema")]
pub use json_schema::json_schema;
pub use load::Loader;
#[cfg(feature = "parquet")]
pub use parquet;
pub use schema::Schema;
#[cfg(feature = "json-schema")]
pub use schemars;
pub use secret::Secret;
#[doc(no_inline)]
pub use serde::{Deserialize, Serialize};
pub use shark_derive::SharkConfig;
pub use typed::Setting;
#[cfg(feature = "arrow")]
pub use {arrow, columns::SharkColumns, shark_derive::SharkColumns};
pub use {garde, serde, toml};
#[cfg(feature = "wire")]
pub use {shark_derive::SharkWire, wire::SharkWire};

/// Includes the module tree that `shark_gen` wrote in this crate's build script.
///
/// It works at the crate root or inside any module.
#[macro_export]
macro_rules! include_config {
    () => {
        ::core::include!(::core::concat!(
            ::core::env!("OUT_DIR", "include_config! needs a build.rs that calls shark_gen::compile"),
            "/shark/mod.rs"
        ));
    };
}
