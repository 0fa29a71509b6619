//! Protobuf's canonical JSON, which other protobuf programs read and write.
//!
//! It needs the features `json` and `wire`.
//!
//! It is not the JSON of a config file: keys are lowerCamel, 64-bit integers are strings, and what
//! is absent means what it means on the wire.
//!
//! ```
//! use shark::{SharkWire, proto_json};
//!
//! #[derive(Debug, PartialEq, SharkWire)]
//! struct Job {
//!     #[wire(1)]
//!     job_id: u64,
//!     #[wire(2, implicit)]
//!     note: String,
//! }
//!
//! let job = Job { job_id: 7, note: String::new() };
//! assert_eq!(proto_json::to_string(&job)?, r#"{"jobId":"7"}"#);
//! assert_eq!(proto_json::from_str::<Job>(r#"{"job_id": 7}"#)?, job);
//! # Ok::<(), shark::Error>(())
//! ```
//!
//! The mapping is defined on the message's bytes, so it is compiled once and not for each type.

// `direct` prints a value when it can. Otherwise `printer` prints the value's bytes, which `parts`
// splits into fields. `reader` turns the tokens from `scanner` into bytes, which are then decoded.
// `scalars` spells single values, and `any_types` finds the type that an `Any` names.

mod any_types;
mod direct;
pub(crate) mod parts;
pub(crate) mod printer;
pub(crate) mod reader;
pub(crate) mod scalars;
mod scanner;

use printer::{Audience, Printer};
use reader::{Reader, Unknown};

use super::wire::SharkWire;
use super::wire::form::Form;
use super::wire::message::{decode, shape_of};
use crate::model::error::Result;

/// The message as JSON, on one line. A secret is written as it is.
///
/// It fails for what the mapping has no spelling for, such as a NaN in a `Value` or an `Any` of a
/// type that is not known.
pub fn to_string<T: SharkWire>(message: &T) -> Result<String> {
    match direct::print(message) {
        Some(json) => Ok(json),
        None => Printer::print(
            Form::Message(shape_of::<T>),
            &message.encode_to_vec(),
            Audience::Anyone,
        ),
    }
}

/// Reads a message, and refuses a key or an enum value that it does not have. It runs no rules:
/// call `check()` for that.
pub fn from_str<T: SharkWire>(json: &str) -> Result<T> {
    decode(
        &Reader::read(Form::Message(shape_of::<T>), json, Unknown::Refused)?,
        true,
    )
}

/// Reads a message that a newer schema may have written: an unknown key or enum value is skipped.
pub fn from_str_lenient<T: SharkWire>(json: &str) -> Result<T> {
    decode(
        &Reader::read(Form::Message(shape_of::<T>), json, Unknown::Skipped)?,
        false,
    )
}
