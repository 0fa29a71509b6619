//! Prints a message straight from its Rust value, which is several times quicker than printing its
//! bytes.

use super::parts::Part;
use super::printer::{Audience, Printer};
use super::scalars::{print_float, print_integer, print_string};
use crate::data::wire::decoder::Tag;
use crate::data::wire::form::{Form, Integer, IntegerEncoding, Shape};
use crate::data::wire::message::{Message, walk_message};
use crate::data::wire::walk::{Visitor, Walked};

/// As in the printer, each value is followed by a comma.
struct Direct {
    printer: Printer,
    bytes: Vec<u8>,
}

/// Where it gives up, the printer names the place and the cause.
pub fn print(message: &impl Message) -> Option<String> {
    let mut direct = Direct {
        printer: Printer::new(1024, Audience::Anyone),
        bytes: Vec::new(),
    };
    walk_message(message, &mut direct).ok()?;
    direct.printer.out.pop();
    Some(direct.printer.out)
}

impl Visitor for Direct {
    #[inline]
    fn start_message(&mut self, shape: &'static Shape) -> Walked {
        self.printer.descend()?;
        self.printer.around.push(shape);
        self.printer.out.push('{');
        Ok(())
    }

    #[inline]
    fn end_message(&mut self) {
        self.printer.around.pop();
        self.printer.depth -= 1;
        self.printer.close('}');
        self.printer.out.push(',');
    }

    #[inline(always)]
    fn key(&mut self, json_name: &'static str) {
        print_string(&mut self.printer.out, json_name);
        self.printer.out.push(':');
    }

    #[inline]
    fn start_list(&mut self) {
        self.printer.out.push('[');
    }

    #[inline]
    fn end_list(&mut self) {
        self.printer.close(']');
        self.printer.out.push(',');
    }

    #[inline(always)]
    fn number(&mut self, form: Form, bits: u64) -> Walked {
        let out = &mut self.printer.out;
        match form {
            Form::Bool => out.push_str(if bits == 0 { "false" } else { "true" }),
            Form::Integer(integer) => print_integer(
                out,
                Integer {
                    encoding: IntegerEncoding::Varint,
                    ..integer
                },
                bits,
            ),
            Form::Double => print_float(out, f64::from_bits(bits)),
            _ => self.printer.single(
                form,
                &Part {
                    tag: Tag {
                        number: 1,
                        wire_type: form.wire_type(),
                    },
                    bits,
                    bytes: &[],
                },
            )?,
        }
        self.printer.out.push(',');
        Ok(())
    }

    #[inline]
    fn text(&mut self, text: &str) {
        print_string(&mut self.printer.out, text);
        self.printer.out.push(',');
    }

    fn encoded(&mut self, form: Form, put: &dyn Fn(&mut Vec<u8>)) -> Walked {
        self.bytes.clear();
        put(&mut self.bytes);
        self.printer.field(form, &Part::all(&self.bytes)?)?;
        self.printer.out.push(',');
        Ok(())
    }
}
