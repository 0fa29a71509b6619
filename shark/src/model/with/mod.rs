//! Adapters for `#[serde(with = "…")]` that close gaps in serde's `flatten`.
//!
//! serde hands an adapter a field to read or write, in place of the field's own impl. [`oneof`]
//! reads at most one variant of a flattened enum, and [`scalar_keys`] reads a map's integer or
//! boolean keys from strings. Each gives the field's own type, or an error where serde would keep
//! silent.
//!
//! The derive knows them by their path, so spell it from `shark`.

#![warn(missing_docs)]

pub mod oneof;
pub mod scalar_keys;
