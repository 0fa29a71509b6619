//! Texts with a request's fields in them. The generator checks them, and the transports fill them in.

#![allow(missing_docs)]

mod key;
mod path;
mod routing;

pub use key::KeyTemplate;
pub use path::{PathTemplate, Segment, Variable};
pub use routing::{Binding, overlaps};
