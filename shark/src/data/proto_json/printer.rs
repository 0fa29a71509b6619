//! Prints a message's bytes as JSON.

use std::fmt::Write;

use super::any_types::{self, LIST_VALUE, Packed, STRUCT};
use super::parts::Part;
use super::reader::{Reader, Unknown};
use super::scalars::{print_float, print_integer, print_string};
use crate::data::BoxedProblem;
use crate::data::wire::any::TYPED_STRUCT;
use crate::data::wire::decoder::{Decoder, MAX_DEPTH, Tag, WireType, too_deep};
use crate::data::wire::form::{FieldInfo, Form, Shape};
use crate::data::wire::well_known::EXACT_INTEGER;
use crate::model::error::{ProblemKind, Result};
use crate::model::path::Step;
use crate::model::types::{Any, Bytes, Duration, FieldMask, Timestamp};
use crate::model::wording::printable;

type Outcome = Result<(), BoxedProblem>;

pub struct Printer {
    pub(super) out: String,
    pub(super) around: Vec<&'static Shape>,
    pub(super) depth: usize,
    audience: Audience,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Audience {
    Anyone,
    /// It may be a Shark that reads JSON as a config. So a zero that it would take for a default is
    /// written, and an `Any` of a type that is not known goes under `"@bytes"`.
    #[cfg_attr(not(feature = "nats"), allow(dead_code))]
    NatsPeer,
    /// It has asked for the number of an enum's value, in place of its name.
    #[cfg_attr(not(feature = "http"), allow(dead_code))]
    EnumsAsNumbers,
}

#[cold]
fn unwritable(message: impl std::fmt::Display) -> BoxedProblem {
    BoxedProblem::new(ProblemKind::Serialize, message)
}

impl Printer {
    pub(super) fn new(capacity: usize, audience: Audience) -> Self {
        Self {
            out: String::with_capacity(capacity),
            around: Vec::new(),
            depth: 0,
            audience,
        }
    }

    /// `form` is that of a message.
    pub fn print(form: Form, bytes: &[u8], audience: Audience) -> Result<String> {
        let mut printer = Self::new(2 * bytes.len() + 16, audience);
        printer.message(form, bytes)?;
        Ok(printer.out)
    }

    /// One field of a message of `shape`, which is zero if it is absent.
    #[cfg(feature = "http")]
    pub fn print_field(
        shape: &'static Shape,
        field: &FieldInfo,
        bytes: &[u8],
        audience: Audience,
    ) -> Result<String> {
        let mut printer = Self {
            around: vec![shape],
            ..Self::new(0, audience)
        };
        let mut parts = Part::all(bytes)?;
        parts.retain(|part| part.tag.number == field.number);
        printer.field(field.form, &parts)?;
        Ok(printer.out)
    }

    /// Every occurrence of one field.
    #[inline]
    pub(super) fn field(&mut self, form: Form, parts: &[Part<'_>]) -> Outcome {
        match form {
            Form::List(item) => self.list(*item, parts),
            Form::Map(key, value) => self.map(*key, *value, parts),
            Form::Message(_) | Form::Group(_) if parts.len() > 1 => {
                self.message(form, &Part::joined(parts))
            }
            _ => self.single(form, parts.last().unwrap_or(&Part::ZERO)),
        }
    }

    /// Each member of a list or an object is followed by a comma, and the last gives way to
    /// `bracket`.
    #[inline]
    pub(super) fn close(&mut self, bracket: char) {
        if self.out.ends_with(',') {
            self.out.pop();
        }
        self.out.push(bracket);
    }

    fn list(&mut self, item: Form, parts: &[Part<'_>]) -> Outcome {
        self.out.push('[');
        let wire_type = item.wire_type();
        for (index, part) in parts.iter().enumerate() {
            if part.tag.wire_type == WireType::Delimited
                && !matches!(wire_type, WireType::Delimited | WireType::StartGroup)
            {
                let mut packed = Decoder::new(part.bytes, false);
                while !packed.rest().is_empty() {
                    self.single(
                        item,
                        &Part::after(
                            Tag {
                                wire_type,
                                ..part.tag
                            },
                            &mut packed,
                        )?,
                    )?;
                    self.out.push(',');
                }
            } else {
                self.single(item, part)
                    .map_err(|problem| problem.within(Step::Index(index)))?;
                self.out.push(',');
            }
        }
        self.close(']');
        Ok(())
    }

    fn map(&mut self, key_form: Form, value_form: Form, entries: &[Part<'_>]) -> Outcome {
        self.out.push('{');
        for entry in entries {
            let [key, value] = Part::pair(entry.bytes)?;
            let start = self.out.len();
            self.single(key_form, &key)?;
            if !self.out.ends_with('"') {
                self.out.insert(start, '"');
                self.out.push('"');
            }
            self.out.push(':');
            self.single(value_form, &value)?;
            self.out.push(',');
        }
        self.close('}');
        Ok(())
    }

    pub(super) fn single(&mut self, form: Form, part: &Part<'_>) -> Outcome {
        if part.tag.wire_type != form.wire_type() && part.tag.number != 0 {
            return Err(BoxedProblem::new(
                ProblemKind::WrongType,
                "the bytes have another wire type",
            ));
        }
        let out = &mut self.out;
        match form {
            Form::Bool => out.push_str(if part.bits == 0 { "false" } else { "true" }),
            Form::Integer(integer) => print_integer(out, integer, part.bits),
            Form::Float => print_float(out, f32::from_bits(part.bits as u32)),
            Form::Double => print_float(out, f64::from_bits(part.bits)),
            Form::String => print_string(out, part.text()?),
            Form::Bytes => drop(write!(out, "\"{}\"", Bytes::from(part.bytes))),
            Form::Enum(_) if form.has_null() => out.push_str("null"),
            Form::Enum(values) => match values
                .iter()
                .find(|(_, number)| *number == part.bits as i32)
            {
                Some((name, _)) if self.audience != Audience::EnumsAsNumbers => {
                    print_string(out, name)
                }
                _ => out.push_str(itoa::Buffer::new().format(part.bits as i32)),
            },
            _ => return self.message(form, part.bytes),
        }
        Ok(())
    }

    #[inline]
    pub(super) fn descend(&mut self) -> Outcome {
        if self.depth > MAX_DEPTH {
            return Err(too_deep());
        }
        self.depth += 1;
        Ok(())
    }

    fn message(&mut self, form: Form, bytes: &[u8]) -> Outcome {
        self.descend()?;
        match form {
            Form::Message(shape) | Form::Group(shape) => {
                self.out.push('{');
                self.fields(shape(), bytes)?;
                self.close('}');
            }
            Form::Duration | Form::Timestamp => self.time(form, bytes)?,
            Form::FieldMask => self.field_mask(bytes)?,
            Form::Value => self.value(bytes)?,
            Form::Any => self.any(bytes)?,
            Form::Wrapper(inner) => self.field(*inner, &first_field(bytes)?)?,
            _ => return Err(unwritable("this is no message")),
        }
        self.depth -= 1;
        Ok(())
    }

    fn fields(&mut self, shape: &'static Shape, bytes: &[u8]) -> Outcome {
        let mut parts = Part::all(bytes)?;
        // Another program may have written the bytes of an `Any`, in any order.
        for members in shape.oneofs {
            let is_member = |part: &Part<'_>| {
                members
                    .iter()
                    .any(|member| member.number == part.tag.number)
            };
            let last = parts
                .iter()
                .rfind(|part| is_member(part))
                .map(|part| part.tag.number);
            parts.retain(|part| Some(part.tag.number) == last || !is_member(part));
        }
        if !parts.is_sorted_by_key(|part| part.tag.number) {
            parts.sort_by_key(|part| part.tag.number);
        }
        self.around.push(shape);
        for occurrences in parts.chunk_by(|a, b| a.tag.number == b.tag.number) {
            if let Some(field) = numbered(shape, occurrences[0].tag.number) {
                self.named(field, occurrences)?;
            }
        }
        if self.audience == Audience::NatsPeer {
            for field in shape.fields.iter().filter(|field| field.has_two_absences) {
                if parts.iter().all(|part| part.tag.number != field.number) {
                    self.named(field, &[])?;
                }
            }
        }
        self.around.pop();
        Ok(())
    }

    #[inline]
    fn named(&mut self, field: &FieldInfo, occurrences: &[Part<'_>]) -> Outcome {
        print_string(&mut self.out, field.json_name);
        self.out.push(':');
        self.field(field.form, occurrences)
            .map_err(|problem| problem.within(Step::Key(field.name.to_owned())))?;
        self.out.push(',');
        Ok(())
    }

    fn time(&mut self, form: Form, bytes: &[u8]) -> Outcome {
        let [seconds, nanos] = Part::pair(bytes)?;
        let given = (seconds.bits as i64, nanos.bits as i32);
        let span = Duration::new(given.0, given.1);
        let at = Timestamp::new(given.0, given.1);
        let _ = match form {
            Form::Duration if (span.seconds(), span.nanos()) == given => {
                write!(self.out, "\"{span}\"")
            }
            Form::Timestamp if (at.seconds(), at.nanos()) == given => write!(self.out, "\"{at}\""),
            _ => return Err(unwritable("this is not a valid time")),
        };
        Ok(())
    }

    fn field_mask(&mut self, bytes: &[u8]) -> Outcome {
        let mask: FieldMask = first_field(bytes)?
            .into_iter()
            .map(Part::text)
            .collect::<Result<_, _>>()?;
        let text = mask.to_string();
        if text.contains('_') || text.parse() != Ok(mask) {
            return Err(unwritable(
                "a path of the field mask has no lowerCamel form that reads back",
            ));
        }
        print_string(&mut self.out, &text);
        Ok(())
    }

    fn value(&mut self, bytes: &[u8]) -> Outcome {
        let mut input = Decoder::new(bytes, false);
        let mut kind = Part::ZERO;
        while let Some(part) = Part::next(&mut input)? {
            if part.tag.number <= 6 || part.tag.number == EXACT_INTEGER {
                kind = part;
            }
        }
        let number = f64::from_bits(kind.bits);
        match kind.tag.number {
            0 | 1 => self.out.push_str("null"),
            2 if !number.is_finite() => {
                return Err(unwritable("a Value cannot be NaN or infinite in JSON"));
            }
            2 if (number as i64 as f64).to_bits() == kind.bits && number.abs() < 1e18 => {
                self.out.push_str(itoa::Buffer::new().format(number as i64))
            }
            2 => self.single(Form::Double, &kind)?,
            3 => self.single(Form::String, &kind)?,
            4 => self.single(Form::Bool, &kind)?,
            5 => self.single(STRUCT, &kind)?,
            6 => self.single(LIST_VALUE, &kind)?,
            _ => self.out.push_str(
                itoa::Buffer::new().format(
                    kind.text()?
                        .parse::<i128>()
                        .map_err(BoxedProblem::invalid)?,
                ),
            ),
        }
        Ok(())
    }

    fn any(&mut self, bytes: &[u8]) -> Outcome {
        let [url, content] = Part::pair(bytes)?;
        let url = url.text()?;
        let content = content.bytes;
        if url == TYPED_STRUCT {
            return self.any_with_keys(content);
        }
        self.out.push('{');
        if !url.is_empty() || !content.is_empty() {
            self.member(Any::TYPE_KEY, url);
            match any_types::find(url, &self.around) {
                Some(Packed::Message(shape)) => self.fields(shape, content)?,
                Some(Packed::WellKnown(form)) => {
                    self.out.push_str("\"value\":");
                    self.message(form, content)?;
                }
                None if content.is_empty() => {}
                None if self.audience == Audience::NatsPeer => {
                    self.member(Any::BYTES_KEY, &Bytes::from(content).to_string())
                }
                None => {
                    return Err(unwritable(format_args!(
                        "the type {} is not known; generate it with the others, \
                         or list it in any_types",
                        printable(url)
                    )));
                }
            }
        }
        self.close('}');
        Ok(())
    }

    fn member(&mut self, key: &str, text: &str) {
        print_string(&mut self.out, key);
        self.out.push(':');
        print_string(&mut self.out, text);
        self.out.push(',');
    }

    /// One from a config file. If its type is known, its keys are read as that type and so spelled
    /// canonically.
    fn any_with_keys(&mut self, typed_struct: &[u8]) -> Outcome {
        let [url, keys] = Part::pair(typed_struct)?;
        let start = self.out.len();
        self.out.push('{');
        self.member(Any::TYPE_KEY, url.text()?);
        let brace = self.out.len();
        self.message(STRUCT, keys.bytes)?;
        self.out.replace_range(brace..=brace, "");
        self.out.pop();
        self.close('}');
        if url.text()? != TYPED_STRUCT && any_types::find(url.text()?, &self.around).is_some() {
            let bytes = Reader::read_within(
                &self.around,
                Form::Any,
                &self.out[start..],
                Unknown::Refused,
            )
            .map_err(|(problem, _)| problem)?;
            self.out.truncate(start);
            self.message(Form::Any, &bytes)?;
        }
        Ok(())
    }
}

fn first_field(bytes: &[u8]) -> Result<Vec<Part<'_>>, BoxedProblem> {
    let mut parts = Part::all(bytes)?;
    parts.retain(|part| part.tag.number == 1);
    Ok(parts)
}

#[inline]
fn numbered(shape: &Shape, number: u32) -> Option<&'static FieldInfo> {
    // Fields are in the order of their numbers, which mostly have no gaps.
    let guess = shape
        .fields
        .get(number as usize - 1)
        .filter(|field| field.number == number);
    guess.or_else(|| shape.all().find(|field| field.number == number))
}
