//! Writes a value straight to text, with no document in between.
//!
//! A value and its schema come in, and TOML with banners goes out. `section` is the serializer for
//! tables, and hands what stands after a `key = ` to `inline`. They cover the usual shapes, and
//! give the same bytes as the printer. For any other shape they give up, and the printer writes the
//! value or explains why it cannot.

mod inline;
mod section;

use serde::Serialize;

use super::banner::{separate, write_banner};
use crate::model::schema::Schema;

/// What a value turned out to be.
#[derive(PartialEq)]
pub enum Wrote {
    Value,
    None,
    /// An empty list of tables, which has no header to stand under.
    EmptyList,
}

/// The error carries no reason. It only means that this writer gives up.
type Outcome<T = Wrote> = Result<T, std::fmt::Error>;

pub fn write(schema: &Schema, value: &impl Serialize) -> Option<String> {
    let mut page = section::Page {
        schema,
        out: String::with_capacity(2048),
        header: String::new(),
        depth: 0,
    };
    write_banner(&mut page.out, schema.doc());
    separate(&mut page.out);
    let start = page.out.len();
    let root = section::Section {
        page: &mut page,
        ty: schema.root(),
        has_banners: true,
        has_header: true,
    };
    let wrote = value.serialize(root).ok()?;
    if wrote != Wrote::Value || page.out.len() <= start {
        return None;
    }
    Some(page.out)
}

/// Implements the methods of `Serializer` that are listed, as giving up.
macro_rules! give_up {
    ($($method:ident $(<$generic:ident>)? ($($argument:ty),*) -> $output:ty;)+) => {$(
        fn $method $(<$generic: Serialize + ?Sized>)? (
            self,
            $(_: $argument),*
        ) -> Outcome<$output> {
            Err(std::fmt::Error)
        }
    )+};
}

/// What both serializers do alike.
macro_rules! wrappers_and_rare_shapes {
    () => {
        type Ok = Wrote;
        type Error = std::fmt::Error;
        type SerializeTuple = Impossible<Wrote, Self::Error>;
        type SerializeTupleStruct = Impossible<Wrote, Self::Error>;
        type SerializeTupleVariant = Impossible<Wrote, Self::Error>;
        type SerializeStructVariant = Impossible<Wrote, Self::Error>;

        fn serialize_none(self) -> Outcome {
            Ok(Wrote::None)
        }

        fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Outcome {
            match value.serialize(self)? {
                Wrote::None => Err(std::fmt::Error),
                wrote => Ok(wrote),
            }
        }

        fn serialize_newtype_struct<T: Serialize + ?Sized>(
            self,
            _: &'static str,
            value: &T,
        ) -> Outcome {
            value.serialize(self)
        }

        give_up! {
            serialize_char(char) -> Wrote;
            serialize_bytes(&[u8]) -> Wrote;
            serialize_unit() -> Wrote;
            serialize_unit_struct(&'static str) -> Wrote;
            serialize_newtype_variant<T>(&'static str, u32, &'static str, &T) -> Wrote;
            serialize_tuple(usize) -> Self::SerializeTuple;
            serialize_tuple_struct(&'static str, usize) -> Self::SerializeTupleStruct;
            serialize_tuple_variant(&'static str, u32, &'static str, usize)
                -> Self::SerializeTupleVariant;
            serialize_struct_variant(&'static str, u32, &'static str, usize)
                -> Self::SerializeStructVariant;
        }
    };
}

use {give_up, wrappers_and_rare_shapes};
