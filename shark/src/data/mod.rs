//! How does a config travel as bytes or columns? This wing may use `model`, `read`, `write` and
//! `config`.
//!
//! `wire` turns a value into protobuf's bytes and back, `proto_json` does so for protobuf's JSON,
//! and `columns` for Arrow and Parquet. Each passes a failure up as a `BoxedProblem`.

#[cfg(any(feature = "arrow", feature = "wire"))]
mod boxed_problem;
#[cfg(feature = "arrow")]
pub mod columns;
#[cfg(any(all(feature = "json", feature = "wire"), feature = "service"))]
#[cfg_attr(not(feature = "json"), allow(dead_code))]
pub mod proto_json;
mod unpack;
#[cfg(feature = "wire")]
pub mod wire;

#[cfg(any(feature = "arrow", feature = "wire"))]
pub use boxed_problem::BoxedProblem;
