//! From sources to a checked value: read, parse, merge, inspect, deserialize, check.

mod assign;
#[cfg(feature = "nats")]
mod feed;
mod from_text;
mod input;
mod loader;
mod merge;
mod plan;
mod respell;
mod shortcut;
mod verdict;

#[cfg(feature = "nats")]
pub use feed::Feed;
pub use from_text::from_text;
pub use input::Input;
pub use loader::Loader;
pub use plan::Plan;
pub use respell::{Dialect, drop_unset, respell, respell_value};
pub use verdict::{Document, Rejection};
