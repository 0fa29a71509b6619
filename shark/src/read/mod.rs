//! How do sources become a checked value? This wing may use `model`.
//!
//! Its folders are the steps that a value takes: `sources`, `parse`, `merge`, `verify` and
//! `report`. A `Plan` runs them, `Loader` is the public way to make one, and `watch` runs it again.
//! `reading` collects the layers that a plan names, and `problems` the mistakes of every step. What
//! goes out is the value and its `warnings`, or an error with all the problems.

mod copies;
mod layer;
mod loader;
pub mod merge;
pub mod parse;
mod plan;
mod problems;
mod reading;
pub mod report;
#[cfg(feature = "fast-parse")]
mod shortcut;
pub mod sources;
#[cfg(feature = "__dynamic")]
pub mod stream;
pub mod verify;
pub mod warnings;
#[cfg(feature = "watch")]
pub mod watch;

pub use layer::Layer;
pub use loader::Loader;
pub use plan::Plan;
pub use problems::{Problems, UNSET};
