//! What stands after `key = `: a single value, or a list of them.

use std::fmt::{self, Write};

use serde::ser::{Impossible, Serialize, SerializeSeq, Serializer};

use super::{Outcome, Wrote, give_up, wrappers_and_rare_shapes};
use crate::model::tree::{Number, write_short_float, write_string};

pub struct Inline<'a> {
    out: &'a mut String,
    role: Role,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Value,
    Item,
    /// A map's key, which is wanted as bare text.
    Key,
}

impl<'a> Inline<'a> {
    pub fn new(out: &'a mut String, role: Role) -> Self {
        Self { out, role }
    }

    #[inline]
    fn word(self, word: &str) -> Outcome {
        self.out.push_str(word);
        Ok(Wrote::Value)
    }

    #[inline]
    fn float(self, value: f64) -> Outcome {
        if self.role == Role::Key {
            return Err(fmt::Error);
        }
        if !write_short_float(self.out, value) {
            write!(self.out, "{}", Number::F64(value))?;
        }
        Ok(Wrote::Value)
    }
}

macro_rules! integers {
    ($($method:ident($ty:ty))+) => {$(
        #[inline]
        fn $method(self, value: $ty) -> Outcome {
            self.word(itoa::Buffer::new().format(value))
        }
    )+};
}

impl<'a> Serializer for Inline<'a> {
    type SerializeSeq = Items<'a>;
    type SerializeMap = Impossible<Wrote, fmt::Error>;
    type SerializeStruct = Impossible<Wrote, fmt::Error>;

    wrappers_and_rare_shapes!();

    give_up! {
        serialize_map(Option<usize>) -> Self::SerializeMap;
        serialize_struct(&'static str, usize) -> Self::SerializeStruct;
    }

    integers! {
        serialize_i8(i8) serialize_i16(i16) serialize_i32(i32) serialize_i64(i64)
        serialize_u8(u8) serialize_u16(u16) serialize_u32(u32) serialize_u64(u64)
    }

    #[inline]
    fn serialize_bool(self, value: bool) -> Outcome {
        self.word(if value { "true" } else { "false" })
    }

    fn serialize_f32(self, value: f32) -> Outcome {
        self.float(Number::widen(value))
    }

    fn serialize_f64(self, value: f64) -> Outcome {
        self.float(value)
    }

    #[inline]
    fn serialize_str(self, text: &str) -> Outcome {
        if self.role == Role::Key {
            self.out.push_str(text)
        } else {
            write_string(self.out, text)
        }
        Ok(Wrote::Value)
    }

    fn serialize_unit_variant(self, _: &'static str, _: u32, name: &'static str) -> Outcome {
        self.serialize_str(name)
    }

    #[inline]
    fn serialize_seq(self, _: Option<usize>) -> Outcome<Items<'a>> {
        if self.role != Role::Value {
            return Err(fmt::Error);
        }
        self.out.push('[');
        Ok(Items {
            out: self.out,
            is_first: true,
        })
    }
}

pub struct Items<'a> {
    out: &'a mut String,
    is_first: bool,
}

impl SerializeSeq for Items<'_> {
    type Ok = Wrote;
    type Error = fmt::Error;

    fn serialize_element<T: Serialize + ?Sized>(&mut self, item: &T) -> Outcome<()> {
        if !self.is_first {
            self.out.push_str(", ");
        }
        self.is_first = false;
        item.serialize(Inline::new(self.out, Role::Item))?
            .expect_value()
    }

    fn end(self) -> Outcome {
        self.out.push(']');
        Ok(Wrote::Value)
    }
}

impl Wrote {
    pub fn expect_value(self) -> Outcome<()> {
        if self == Self::Value {
            Ok(())
        } else {
            Err(fmt::Error)
        }
    }
}
