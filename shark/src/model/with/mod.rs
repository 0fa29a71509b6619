//! Adapters for `#[serde(with = "…")]` that close gaps in serde's `flatten`.
//!
//! The derive knows them by their path, so spell it from `shark`.

#![warn(missing_docs)]

pub mod oneof;
pub mod scalar_keys;
