//! Shows a message's values to a writer that has no use for its bytes.

use super::decoder::BoxedProblem;
use super::form::{Form, Shape};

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
