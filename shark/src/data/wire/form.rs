//! What a field's bytes mean, for code that has no Rust value: protobuf's JSON, and REST.

use std::sync::RwLock;

use super::message::{Message, Shape, shape_of};

#[derive(Clone, Copy)]
pub enum Form {
    Bool,
    Integer(Integer),
    Float,
    Double,
    String,
    Bytes,
    /// Each name with its number. The first for a number is the one to write.
    Enum(&'static [(&'static str, i32)]),
    Message(fn() -> &'static Shape),
    Group(fn() -> &'static Shape),
    List(&'static Form),
    Map(&'static Form, &'static Form),
    /// A message that has this as its field 1.
    Wrapper(&'static Form),
    Duration,
    Timestamp,
    FieldMask,
    Value,
    Any,
}

#[derive(Clone, Copy)]
pub struct Integer {
    pub is_signed: bool,
    /// It has 64 bits, and not 32.
    pub is_wide: bool,
    pub encoding: IntegerEncoding,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum IntegerEncoding {
    Varint,
    Zigzag,
    Fixed,
}

impl Form {
    pub(super) const fn integer<T>(is_signed: bool, encoding: IntegerEncoding) -> Self {
        Self::Integer(Integer {
            is_signed,
            is_wide: size_of::<T>() > 4,
            encoding,
        })
    }
}

/// A message that an [`Any`](crate::types::Any) may hold. List them in `#[wire(any_types = …)]`.
#[derive(Clone, Copy, Debug)]
pub struct AnyType(
    #[allow(dead_code, reason = "only JSON asks")] pub(crate) fn() -> &'static Shape,
);

impl AnyType {
    /// The type `T`, under its `#[shark(name = "…")]` or else its own name.
    pub const fn of<T: super::SharkWire>() -> Self {
        Self(shape_of::<T>)
    }
}

/// The types that [`Any::pack`](crate::types::Any::pack) has met.
pub(crate) static PACKED: RwLock<Vec<&'static Shape>> = RwLock::new(Vec::new());

/// Encodes a message for an `Any`, and makes its type known.
pub fn pack<T: Message>(message: &T) -> Vec<u8> {
    let is_known = PACKED
        .read()
        .is_ok_and(|known| known.iter().any(|shape| shape.name == T::SHAPE.name));
    if !is_known && let Ok(mut known) = PACKED.write() {
        known.push(T::SHAPE);
    }
    let mut bytes = Vec::new();
    message.put_fields(&mut bytes);
    bytes
}
