//! From sources to a checked value: read, parse, merge, inspect, deserialize, check.

mod from_text;
mod loader;
mod merge;
mod plan;
mod respell;
mod verdict;

pub use from_text::from_text;
pub use loader::Loader;
pub use plan::{Input, Plan};
pub use respell::{Dialect, respell};
pub use verdict::{Document, Rejection};
