//! Shows a message's values to a writer that has no use for its bytes.

use super::decoder::BoxedProblem;
use super::field::Wire;
use super::form::Form;
use super::message::{Message, Shape};

pub type Walked = Result<(), BoxedProblem>;

pub trait Visitor {
    fn start_message(&mut self, shape: &'static Shape) -> Walked;
    fn end_message(&mut self);
    fn key(&mut self, json_name: &'static str);
    fn start_list(&mut self);
    fn end_list(&mut self);
    /// `bits` are the value's own, whatever its encoding.
    fn number(&mut self, form: Form, bits: u64) -> Walked;
    fn text(&mut self, text: &str);
    /// Any other value. `put` writes it as a field.
    fn encoded(&mut self, form: Form, put: &dyn Fn(&mut Vec<u8>)) -> Walked;
}

#[inline]
pub fn walk_message<M: Message>(message: &M, visitor: &mut impl Visitor) -> Walked {
    visitor.start_message(M::SHAPE)?;
    message.walk_fields(visitor)?;
    visitor.end_message();
    Ok(())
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
