//! `Empty` as protobuf: what the derive would write for a struct with no fields.

use super::SharkWire;
use super::decoder::{BoxedProblem, Decoder, Tag};
use super::field::{Buffer, Single, Wire};
use super::form::{Form, Shape};
use super::message::{Framing, Message, form_of, merge_nested, put_nested, shape_of};
use super::walk::{Visitor, Walked};
use crate::model::types::Empty;

impl SharkWire for Empty {}

impl Message for Empty {
    const SHAPE: &'static Shape = &Shape::EMPTY;

    fn blank() -> Self {
        Self {}
    }

    fn put_fields(&self, _: &mut Buffer) {}

    fn walk_fields(&self, _: &mut impl Visitor) -> Walked {
        Ok(())
    }

    fn merge_field(&mut self, tag: Tag, input: &mut Decoder<'_>) -> Result<u64, BoxedProblem> {
        input.unknown(tag).map(|()| 0)
    }
}

impl<F: Framing> Single<F> for Empty {}

impl<F: Framing> Wire<F> for Empty {
    const FORM: Form = form_of::<Self, F>();
    const SHAPE: Option<fn() -> &'static Shape> = Some(shape_of::<Self>);

    fn empty() -> Self {
        Self {}
    }

    fn is_zero(&self) -> bool {
        false
    }

    fn put(&self, number: u32, _: bool, out: &mut Buffer) {
        put_nested::<Self, F>(self, number, out);
    }

    fn merge(&mut self, tag: Tag, input: &mut Decoder<'_>) -> Result<bool, BoxedProblem> {
        merge_nested::<Self, F>(self, tag, input)
    }
}
