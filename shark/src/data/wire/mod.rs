//! Protobuf's binary form, for plain structs.
//!
//! It needs the feature `wire`.
//!
//! ```
//! use shark::SharkWire;
//!
//! #[derive(Debug, PartialEq, SharkWire)]
//! struct Point {
//!     #[wire(1)]
//!     x: i32,
//!     #[wire(2, zigzag)]
//!     y: i32,
//!     #[wire(3)]
//!     label: Option<String>,
//! }
//!
//! let point = Point { x: 150, y: -1, label: None };
//! assert_eq!(point.encode_to_vec(), [0x08, 0x96, 0x01, 0x10, 0x01]);
//! assert_eq!(Point::decode(&point.encode_to_vec())?, point);
//! # Ok::<(), shark::Error>(())
//! ```

// The derive implements `Message` (in `message`) with one call of `Wire` (in `field`) for each
// field. `scalars`, `containers`, `well_known`, `any` and `empty` implement `Wire`. They write
// through `output` and read through `decoder`, and `required` then looks for a missing field.
// `form` describes a message as data, and `walk` shows its values to a writer of another format.

pub(crate) mod any;
mod containers;
#[allow(missing_docs)]
pub(crate) mod decoder;
mod empty;
#[allow(missing_docs)]
mod field;
#[allow(missing_docs)]
pub(crate) mod form;
#[allow(missing_docs)]
pub(crate) mod message;
pub(crate) mod output;
mod required;
#[allow(missing_docs)]
pub(crate) mod scalars;
mod stream;
#[allow(missing_docs)]
pub(crate) mod walk;
pub(crate) mod well_known;

use std::io::{self, Read, Write};

pub use form::AnyType;
pub use stream::Messages;

use crate::model::error::Result;

/// What the derive's output uses.
#[doc(hidden)]
#[allow(missing_docs)]
pub mod __private {
    pub use super::any::pack;
    pub use super::decoder::{BoxedProblem, Decoder, Tag, WireType};
    pub use super::field::{
        Absence, Buffer, Fixed, Group, Plain, Single, Wire, Wrapper, Zigzag, put_number, walk_field,
    };
    pub use super::form::{FieldInfo, Form, Shape, are_distinct};
    pub use super::message::{
        Framing, Message, Oneof, OneofField, form_of, merge_member, merge_nested, put_nested,
        shape_of, walk_message,
    };
    pub use super::scalars::{Enumeration, merge_enum, put_enum};
    pub use super::walk::{Visitor, Walked};
}

/// A struct that travels as a protobuf message. Implement it with
/// [`#[derive(SharkWire)]`](derive@crate::SharkWire).
///
/// It needs the feature `wire`.
///
/// Decoding runs no rules: call `check()` for that.
pub trait SharkWire: message::Message {
    /// The message's bytes.
    fn encode_to_vec(&self) -> Vec<u8> {
        let mut buffer = Vec::with_capacity(128);
        self.encode(&mut buffer);
        buffer
    }

    /// Appends the message's bytes to `buffer`.
    fn encode(&self, buffer: &mut Vec<u8>) {
        self.put_fields(buffer);
    }

    /// Appends the message's length and then its bytes, so that several can follow each other.
    fn encode_delimited(&self, buffer: &mut Vec<u8>) {
        output::put_delimited(buffer, |buffer| self.put_fields(buffer));
    }

    /// Writes what [`encode_delimited`](Self::encode_delimited) appends.
    fn write_delimited(&self, mut writer: impl Write) -> io::Result<()> {
        let mut buffer = Vec::with_capacity(128);
        self.encode_delimited(&mut buffer);
        writer.write_all(&buffer)
    }

    /// Decodes a message that an older or a newer schema may have written: an unknown field is
    /// skipped, and an unknown enum number leaves the field as if it were absent.
    fn decode(bytes: &[u8]) -> Result<Self> {
        message::decode(bytes, false)
    }

    /// Decodes a message, and refuses whatever [`decode`](Self::decode) would lose.
    fn decode_strict(bytes: &[u8]) -> Result<Self> {
        message::decode(bytes, true)
    }

    /// Reads length-delimited messages one at a time. Give it a buffered reader.
    fn read_delimited<R: Read>(reader: R) -> Messages<Self, R> {
        Messages::new(reader)
    }
}

impl AnyType {
    /// The type `T`, under its `#[shark(name = "…")]` or else its own name.
    pub const fn of<T: SharkWire>() -> Self {
        Self(message::shape_of::<T>)
    }
}
