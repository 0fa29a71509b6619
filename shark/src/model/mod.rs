//! Defines what a config is. The other top-level modules build on this one, and it uses none of
//! them.
//!
//! A Rust type comes in, and `describe` gives it a `schema`, which with its `rules` (and `cel` for
//! those that are expressions) says what a config may be. A `tree` is one config as data, and a
//! `path` names one value in it. Mistakes go out as an `error`, in which `wording` and
//! `url_password` make users' text safe to show. `types`, `secret` and `with` are for users'
//! fields.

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
