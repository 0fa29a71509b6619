//! Checkers: rules that a program adds at run time, with
//! [`Loader::add_checker`](crate::Loader::add_checker).
//!
//! They see the merged config, defaults included, and are reported with the declared rules. A
//! checker whose path or type does not fit the schema is an error.
//!
//! ```
//! use shark::check::{Range, Repeated, Text};
//! use shark::{Deserialize, Loader, Serialize, SharkConfig};
//!
//! #[derive(Debug, Serialize, Deserialize, SharkConfig)]
//! struct Server {
//!     port: u16,
//!     hosts: Vec<String>,
//! }
//!
//! let error = Loader::<Server>::new()
//!     .text("app.toml", "port = 80\nhosts = ['a.example']")
//!     .add_checker("port", Range::closed(1024, 65535))
//!     .add_checker("hosts", Repeated::new().min_len(1).each(Text::new().suffix(".example")))
//!     .load()
//!     .unwrap_err();
//! assert_eq!(error.to_string(), "app.toml:1:8: Field 'port': value 80 must be >= 1024");
//! ```

#![warn(missing_docs)]

// `checkers` builds a list of rules, whose operands are in `literal`. At each load, `bound` ties
// the rules to a path of the schema and applies them to the merged tree. What they find goes out
// with the other problems.
pub(crate) mod bound;
mod checkers;
mod literal;

pub use checkers::{Checker, Custom, InSet, Range, Repeated, Text};
pub use literal::Literal;

#[doc(hidden)]
pub use crate::model::describe::fits;
pub use crate::model::rules::Violation;
