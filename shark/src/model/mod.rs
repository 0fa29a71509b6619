//! What is a config? This wing uses no other.
//!
//! A `schema` with its `rules` says what a config may be, and a `tree` is one as data. `describe` gives
//! Rust types their schema. `types`, `secret` and `with` are for users' fields, and `error` for their mistakes.

#[cfg(feature = "cel")]
pub mod cel;
pub mod describe;
pub mod error;
pub mod path;
pub mod rules;
pub mod schema;
pub mod secret;
pub mod tree;
pub mod types;
pub mod url_password;
pub mod with;
pub mod wording;
