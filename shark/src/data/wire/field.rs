//! How a Rust type is one field of a message.

use super::decoder::{BoxedProblem, Decoder, Tag, WireType};
use super::form::{FieldInfo, Form, Shape};
use super::output::put_tag;
use super::walk::{Visitor, Walked};

pub type Buffer = Vec<u8>;

/// The usual encoding: a varint for an integer, and a length before anything longer.
pub struct Plain;
/// `sint32` and `sint64`.
pub struct Zigzag;
/// `fixed32`, `fixed64`, `sfixed32` and `sfixed64`.
pub struct Fixed;
/// A message between two tags.
pub struct Group;
/// A message that has the value as its field 1: the wrapper types, `Struct` and `ListValue`.
pub struct Wrapper;

/// `E` is the encoding of the value, and `K` that of a map's key.
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no protobuf form in this encoding",
    note = "derive `SharkWire` for it; `zigzag` is for signed integers, \
            `fixed` for 32- and 64-bit ones, and `group` for structs"
)]
pub trait Wire<E = Plain, K = Plain>: Sized {
    const FORM: Form;
    /// The shape of the message in the field, if there is one.
    const SHAPE: Option<fn() -> &'static Shape> = None;
    /// Several occurrences are several values, not parts of one.
    const REPEATED: bool = false;
    /// The type has a value that stands for absence.
    const MAY_BE_ABSENT: bool = false;
    /// An occurrence adds to the value instead of replacing it.
    const MERGES: bool = Self::SHAPE.is_some();

    fn empty() -> Self;

    /// Whether proto3 leaves this value out.
    fn is_zero(&self) -> bool;

    fn put(&self, number: u32, packed: bool, out: &mut Vec<u8>);

    fn walk(&self, visitor: &mut impl Visitor) -> Walked {
        visitor.encoded(Self::FORM, &|out| self.put(1, false, out))
    }

    /// Returns `false` for an unknown enum number, which changes nothing.
    fn merge(&mut self, tag: Tag, input: &mut Decoder<'_>) -> Result<bool, BoxedProblem>;
}

/// One value, which can be in an `Option`, a list or a map.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a protobuf value here",
    note = "derive `SharkWire` for it; a list, \
            a map or an `Option` inside another needs a struct around it"
)]
pub trait Single<E = Plain>: Wire<E> {
    /// For a number, its wire type. A list of them can be packed.
    const PACKED: Option<WireType> = None;

    /// Writes a number with no tag.
    #[inline]
    fn put_bare(&self, _out: &mut Vec<u8>) {}
}

/// What a field's attributes say of a value that is not there.
pub enum Absence {
    Refused,
    Zero,
    /// A function gives the default.
    Declared,
    /// `#[wire(implicit)]`.
    Implicit,
}

impl FieldInfo {
    pub const fn of<T: Wire<E, K>, E, K>(
        number: u32,
        name: &'static str,
        json_name: &'static str,
        absence: Absence,
    ) -> Self {
        Self {
            number,
            name,
            json_name,
            form: T::FORM,
            required: matches!(absence, Absence::Refused) && !T::MAY_BE_ABSENT,
            has_two_absences: matches!(absence, Absence::Implicit)
                || (matches!(absence, Absence::Declared) && T::REPEATED),
            repeated: T::REPEATED,
            shape: T::SHAPE,
        }
    }
}

/// A field with no presence of its own is left out when it is zero.
#[inline]
pub fn put_implicit<T: Wire<E, K>, E, K>(value: &T, number: u32, packed: bool, out: &mut Vec<u8>) {
    if !value.is_zero() {
        value.put(number, packed, out);
    }
}

#[inline]
pub fn put_number<T: Single<E>, E>(value: &T, number: u32, out: &mut Vec<u8>) {
    put_tag(out, number, T::PACKED.unwrap_or(WireType::Varint));
    value.put_bare(out);
}

/// It leaves out what the bytes would.
#[inline(always)]
pub fn walk_field<T: Wire<E, K>, E, K>(
    value: &T,
    json_name: &'static str,
    is_implicit: bool,
    visitor: &mut impl Visitor,
) -> Walked {
    if (is_implicit || T::MAY_BE_ABSENT) && value.is_zero() {
        return Ok(());
    }
    visitor.key(json_name);
    value.walk(visitor)
}
