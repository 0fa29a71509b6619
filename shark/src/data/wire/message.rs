//! Messages and oneofs.

use super::decoder::{BoxedProblem, Decoder, Tag, WireType};
use super::field::{Group, Plain, Single};
use super::form::Form;
pub(crate) use super::form::{FieldInfo, Shape};
use super::output::{put_delimited, put_tag};
use super::required;
use super::walk::{Visitor, Walked};
use crate::model::error::Result;
use crate::model::path::Step;

pub trait Message: Sized {
    #[doc(hidden)]
    const SHAPE: &'static Shape;

    #[doc(hidden)]
    fn blank() -> Self;

    #[doc(hidden)]
    fn put_fields(&self, out: &mut Vec<u8>);

    #[doc(hidden)]
    fn walk_fields(&self, visitor: &mut impl Visitor) -> Walked;

    /// Returns the field's bit among the shape's, or 0.
    #[doc(hidden)]
    fn merge_field(&mut self, tag: Tag, input: &mut Decoder<'_>) -> Result<u64, BoxedProblem>;
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a oneof",
    note = "derive `SharkWire` for an enum whose variants each hold one value"
)]
pub trait Oneof: Sized {
    const FIELDS: &'static [FieldInfo];

    fn put(&self, out: &mut Vec<u8>);

    fn walk(&self, visitor: &mut impl Visitor) -> Walked;

    /// Returns `false` if the tag is none of the members'.
    fn merge(
        slot: &mut Option<Self>,
        tag: Tag,
        input: &mut Decoder<'_>,
    ) -> Result<bool, BoxedProblem>;
}

/// The field that holds a oneof.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot hold a oneof",
    note = "the field's type is `Option<E>`, for an enum `E` that derives `SharkWire`"
)]
pub trait OneofField {
    const FIELDS: &'static [FieldInfo];

    fn put(&self, out: &mut Vec<u8>);

    fn walk(&self, visitor: &mut impl Visitor) -> Walked;

    fn merge(&mut self, tag: Tag, input: &mut Decoder<'_>) -> Result<bool, BoxedProblem>;
}

impl<O: Oneof> OneofField for Option<O> {
    const FIELDS: &'static [FieldInfo] = O::FIELDS;

    #[inline]
    fn put(&self, out: &mut Vec<u8>) {
        if let Some(member) = self {
            member.put(out);
        }
    }

    #[inline]
    fn walk(&self, visitor: &mut impl Visitor) -> Walked {
        match self {
            Some(member) => member.walk(visitor),
            None => Ok(()),
        }
    }

    #[inline]
    fn merge(&mut self, tag: Tag, input: &mut Decoder<'_>) -> Result<bool, BoxedProblem> {
        O::merge(self, tag, input)
    }
}

pub const fn form_of<M: Message, F: Framing>() -> Form {
    if matches!(F::WIRE_TYPE, WireType::StartGroup) {
        Form::Group(shape_of::<M>)
    } else {
        Form::Message(shape_of::<M>)
    }
}

pub fn shape_of<M: Message>() -> &'static Shape {
    M::SHAPE
}

#[inline]
pub fn walk_message<M: Message>(message: &M, visitor: &mut impl Visitor) -> Walked {
    visitor.start_message(M::SHAPE)?;
    message.walk_fields(visitor)?;
    visitor.end_message();
    Ok(())
}

/// Reads a member that the oneof does not hold yet.
#[inline]
pub fn merge_member<O, T: Single<E>, E>(
    slot: &mut Option<O>,
    wrap: fn(T) -> O,
    tag: Tag,
    input: &mut Decoder<'_>,
) -> Result<bool, BoxedProblem> {
    let mut value = T::empty();
    if value.merge(tag, input)? {
        *slot = Some(wrap(value));
    }
    Ok(true)
}

/// The two ways to put one message in another.
pub trait Framing {
    const WIRE_TYPE: WireType;
}

impl Framing for Plain {
    const WIRE_TYPE: WireType = WireType::Delimited;
}

impl Framing for Group {
    const WIRE_TYPE: WireType = WireType::StartGroup;
}

#[inline]
pub fn put_nested<M: Message, E: Framing>(message: &M, number: u32, out: &mut Vec<u8>) {
    put_tag(out, number, E::WIRE_TYPE);
    if E::WIRE_TYPE == WireType::StartGroup {
        message.put_fields(out);
        put_tag(out, number, WireType::EndGroup);
    } else {
        put_delimited(out, |out| message.put_fields(out));
    }
}

#[inline]
pub fn merge_nested<M: Message, E: Framing>(
    message: &mut M,
    tag: Tag,
    input: &mut Decoder<'_>,
) -> Result<bool, BoxedProblem> {
    tag.expect(E::WIRE_TYPE)?;
    input
        .nested(tag, |input, group| merge_fields(message, group, input))
        .map(|()| true)
}

fn merge_fields<M: Message>(
    message: &mut M,
    group: Option<u32>,
    input: &mut Decoder<'_>,
) -> Result<(), BoxedProblem> {
    let mut seen = 0;
    while let Some(tag) = input.tag(group)? {
        seen |= message
            .merge_field(tag, input)
            .map_err(|problem| in_field(problem, M::SHAPE, tag))?;
    }
    let required = const { M::SHAPE.required_bits() };
    input.may_be_incomplete |= seen & required != required;
    Ok(())
}

#[cold]
fn in_field(problem: BoxedProblem, shape: &Shape, tag: Tag) -> BoxedProblem {
    match shape.all().find(|field| field.number == tag.number) {
        Some(field) => problem.within(Step::Key(field.name.to_owned())),
        None => problem,
    }
}

pub(crate) fn decode<M: Message>(bytes: &[u8], strict: bool) -> Result<M> {
    let mut message = M::blank();
    let mut input = Decoder::new(bytes, strict);
    merge_fields(&mut message, None, &mut input)?;
    if input.may_be_incomplete {
        required::check(M::SHAPE, &[bytes])?;
    }
    Ok(message)
}

/// A message of a few numbered parts that has no struct of its own, such as a map's entry.
#[inline]
pub(super) fn merge_parts(
    tag: Tag,
    input: &mut Decoder<'_>,
    mut part: impl FnMut(Tag, &mut Decoder<'_>) -> Result<bool, BoxedProblem>,
) -> Result<bool, BoxedProblem> {
    tag.expect(WireType::Delimited)?;
    input.nested(tag, |input, _| {
        while let Some(tag) = input.tag(None)? {
            part(tag, input)?;
        }
        Ok(true)
    })
}

#[inline]
pub(super) fn put_parts(number: u32, out: &mut Vec<u8>, parts: impl FnOnce(&mut Vec<u8>)) {
    put_tag(out, number, WireType::Delimited);
    put_delimited(out, parts);
}
