#![doc = include_str!("guide.md")]
#![warn(missing_docs)]
// Some helpers serve only the command and a few features. rustc makes no code for them, and the full build finds what is dead.
#![cfg_attr(not(feature = "__dynamic"), allow(dead_code, unused_imports))]
#![cfg_attr(docsrs, feature(doc_cfg))]

// These have `pub` items for the hidden modules, which are not API and need no docs.
#[allow(missing_docs)]
mod model;
#[allow(missing_docs)]
mod read;
#[allow(missing_docs)]
mod write;

mod config;
mod data;
mod rpc;

#[cfg(feature = "__dynamic")]
#[doc(hidden)]
#[path = "dynamic.rs"]
pub mod __dynamic;
#[doc(hidden)]
#[path = "private.rs"]
pub mod __private;

#[cfg(feature = "cli")]
pub use clap;
pub use config::{SharkConfig, check_rules, schema};
#[cfg(all(feature = "json", feature = "wire"))]
pub use data::proto_json;
pub use model::describe::{Loadable, Setting};
pub use model::error::{Error, Location, Problem, ProblemKind, Result, TextEdit};
pub use model::schema::Schema;
pub use model::secret::Secret;
pub use model::{types, with};
#[cfg(feature = "parquet")]
pub use parquet;
pub use read::report::explain;
pub use read::sources::{Format, config_paths};
pub use read::verify::check;
#[cfg(feature = "watch")]
pub use read::watch;
pub use read::{Layer, Loader};
#[cfg(all(feature = "cli", feature = "grpc"))]
pub use rpc::app;
#[cfg(feature = "grpc")]
pub use rpc::grpc;
#[cfg(feature = "nats")]
pub use rpc::nats;
#[cfg(feature = "http")]
pub use rpc::rest;
#[cfg(feature = "service")]
pub use rpc::service;
#[doc(no_inline)]
pub use serde::{Deserialize, Serialize};
pub use shark_derive::SharkConfig;
#[cfg(feature = "edit")]
pub use write::edit;
#[cfg(feature = "arrow")]
pub use {arrow, data::columns, data::columns::SharkColumns, shark_derive::SharkColumns};
#[cfg(feature = "wire")]
pub use {data::wire, data::wire::SharkWire, shark_derive::SharkWire};
pub use {garde, serde, toml};
#[cfg(feature = "json-schema")]
pub use {
    schemars,
    write::json_schema::{json_schema, json_schema_for},
};

/// Command-line flags for every key, on [clap].
///
/// It needs the feature `cli`.
///
/// [`Loader::args`](crate::Loader::args) is the one-call form. [`Flags`](cli::Flags) joins a `clap::Command` of your own, and
/// [`FlagValues`](cli::FlagValues) can be flattened into a derived parser. [`ConfigCommand`](cli::ConfigCommand) is a subcommand that shows and changes the config.
///
/// ```
/// use shark::cli::Flags;
/// use shark::{Deserialize, Loader, Serialize, SharkConfig, clap};
///
/// #[derive(Serialize, Deserialize, SharkConfig)]
/// struct Server {
///     /// The port to listen on.
///     listen_port: u16,
/// }
///
/// let flags = Flags::<Server>::new();
/// let matches = flags.add_to(clap::Command::new("server"))?.get_matches_from(["server", "--listen-port", "80"]);
/// let server = Loader::new().flags(flags.values(&matches)).load()?;
/// assert_eq!(server.listen_port, 80);
/// # Ok::<(), shark::Error>(())
/// ```
#[cfg(feature = "cli")]
pub mod cli {
    pub use crate::read::sources::cli::{Delimiter, FlagValues, Flags};
    pub use crate::write::ConfigCommand;
}

/// Includes the module tree that `shark_gen` wrote in this crate's build script.
///
/// It works at the crate root or inside any module.
#[macro_export]
macro_rules! include_config {
    () => {
        ::core::include!(::core::concat!(
            ::core::env!(
                "OUT_DIR",
                "include_config! needs a build.rs that calls shark_gen::compile"
            ),
            "/shark/mod.rs"
        ));
    };
}
