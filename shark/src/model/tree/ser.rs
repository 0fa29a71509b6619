//! Lets serde write a [`Node`].

use std::borrow::Cow;
use std::fmt;

use serde::ser::{self, Error as _, Serialize};

use super::{Entry, MAX_DEPTH, Node, Number, Span, Value};
use crate::model::path::{Path, Step};

pub fn to_node<T: Serialize + ?Sized>(value: &T) -> Result<Node<'static>, SerError> {
    value.serialize(NodeSerializer::default())
}

/// Why a value could not be serialized, and where in it.
#[derive(Debug)]
pub struct SerError {
    pub message: String,
    pub path: Path,
}

impl SerError {
    pub fn within(mut self, step: Step) -> Self {
        self.path.0.insert(0, step);
        self
    }
}

impl fmt::Display for SerError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for SerError {}

impl ser::Error for SerError {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self {
            message: message.to_string(),
            path: Path::default(),
        }
    }
}

type Outcome = Result<Node<'static>, SerError>;

#[derive(Clone, Copy, Default)]
pub struct NodeSerializer {
    depth: usize,
    /// A `Some` that is written as null is no error.
    has_nulls: bool,
}

impl NodeSerializer {
    /// For a tree that is looked at, and not written to a file.
    pub const WITH_NULLS: Self = Self {
        depth: 0,
        has_nulls: true,
    };

    fn deeper(self) -> Result<Self, SerError> {
        if self.depth > MAX_DEPTH {
            return Err(SerError::custom(format_args!(
                "value is nested more than {MAX_DEPTH} levels deep"
            )));
        }
        Ok(Self {
            depth: self.depth + 1,
            ..self
        })
    }

    /// The serializer for the parts of a list or a table. A variant's name adds one more level.
    fn for_parts(self, variant: Option<&'static str>) -> Result<Self, SerError> {
        match variant {
            Some(_) => self.deeper()?.deeper(),
            None => self.deeper(),
        }
    }

    fn list(self, len: usize, variant: Option<&'static str>) -> Result<List, SerError> {
        Ok(List {
            inner: self.for_parts(variant)?,
            items: Vec::with_capacity(len),
            variant,
        })
    }

    fn table(self, len: usize, variant: Option<&'static str>) -> Result<Table, SerError> {
        Ok(Table {
            inner: self.for_parts(variant)?,
            entries: Vec::with_capacity(len),
            variant,
            key: Cow::Borrowed(""),
            is_datetime: false,
        })
    }
}

/// Puts `node` in a table under the name of its variant, if it has one.
fn tagged(variant: Option<&'static str>, node: Node<'static>) -> Outcome {
    match variant {
        Some(name) => Ok(Value::Table(vec![Entry::new(name, Span::NONE, node)]).into()),
        None => Ok(node),
    }
}

macro_rules! numbers {
    ($($method:ident($ty:ty))+) => {$(
        fn $method(self, value: $ty) -> Outcome {
            Ok(Value::Number(Number::from(value)).into())
        }
    )+};
}

impl ser::Serializer for NodeSerializer {
    type Ok = Node<'static>;
    type Error = SerError;
    type SerializeSeq = List;
    type SerializeTuple = List;
    type SerializeTupleStruct = List;
    type SerializeTupleVariant = List;
    type SerializeMap = Table;
    type SerializeStruct = Table;
    type SerializeStructVariant = Table;

    numbers! {
        serialize_i8(i8) serialize_i16(i16) serialize_i32(i32) serialize_i64(i64)
        serialize_u8(u8) serialize_u16(u16) serialize_u32(u32) serialize_u64(u64)
        serialize_i128(i128) serialize_u128(u128) serialize_f32(f32) serialize_f64(f64)
    }

    fn serialize_bool(self, value: bool) -> Outcome {
        Ok(Value::Bool(value).into())
    }

    fn serialize_char(self, value: char) -> Outcome {
        Ok(Node::text(value.to_string(), Span::NONE))
    }

    fn serialize_str(self, value: &str) -> Outcome {
        Ok(Node::text(value.to_owned(), Span::NONE))
    }

    fn serialize_bytes(self, value: &[u8]) -> Outcome {
        self.collect_seq(value)
    }

    fn serialize_none(self) -> Outcome {
        Ok(Value::Null.into())
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Outcome {
        let node = value.serialize(self)?;
        if node.is_null() && !self.has_nulls {
            return Err(SerError::custom(
                "TOML has no null, so this value would read back as not set",
            ));
        }
        Ok(node)
    }

    fn serialize_unit(self) -> Outcome {
        Ok(Value::Null.into())
    }

    fn serialize_unit_struct(self, _: &'static str) -> Outcome {
        Ok(Node::empty_table(Span::NONE))
    }

    fn serialize_unit_variant(self, _: &'static str, _: u32, variant: &'static str) -> Outcome {
        Ok(Node::text(variant, Span::NONE))
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        value: &T,
    ) -> Outcome {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        value: &T,
    ) -> Outcome {
        let node = value
            .serialize(self.deeper()?)
            .map_err(|error| error.within(Step::Key(variant.to_owned())))?;
        tagged(Some(variant), node)
    }

    fn serialize_seq(self, len: Option<usize>) -> Result<List, SerError> {
        self.list(len.unwrap_or(0), None)
    }

    fn serialize_tuple(self, len: usize) -> Result<List, SerError> {
        self.list(len, None)
    }

    fn serialize_tuple_struct(self, _: &'static str, len: usize) -> Result<List, SerError> {
        self.list(len, None)
    }

    fn serialize_tuple_variant(
        self,
        _: &'static str,
        _: u32,
        name: &'static str,
        len: usize,
    ) -> Result<List, SerError> {
        self.list(len, Some(name))
    }

    fn serialize_map(self, len: Option<usize>) -> Result<Table, SerError> {
        self.table(len.unwrap_or(0), None)
    }

    fn serialize_struct(self, name: &'static str, len: usize) -> Result<Table, SerError> {
        Ok(Table {
            is_datetime: toml_datetime::ser::is_datetime(name),
            ..self.table(len, None)?
        })
    }

    fn serialize_struct_variant(
        self,
        _: &'static str,
        _: u32,
        name: &'static str,
        len: usize,
    ) -> Result<Table, SerError> {
        self.table(len, Some(name))
    }
}

pub struct List {
    inner: NodeSerializer,
    items: Vec<Node<'static>>,
    variant: Option<&'static str>,
}

macro_rules! list_traits {
    ($($name:ident::$method:ident)+) => {$(
        impl ser::$name for List {
            type Ok = Node<'static>;
            type Error = SerError;

            fn $method<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), SerError> {
                let index = self.items.len();
                let item = value
                    .serialize(self.inner)
                    .map_err(|error| error.within(Step::Index(index)))?;
                self.items.push(item);
                Ok(())
            }

            fn end(self) -> Outcome {
                tagged(self.variant, Value::List(self.items).into())
            }
        }
    )+};
}

list_traits! {
    SerializeSeq::serialize_element SerializeTuple::serialize_element
    SerializeTupleStruct::serialize_field SerializeTupleVariant::serialize_field
}

pub struct Table {
    inner: NodeSerializer,
    entries: Vec<Entry<'static>>,
    variant: Option<&'static str>,
    key: Cow<'static, str>,
    is_datetime: bool,
}

impl Table {
    fn push(&mut self, key: Cow<'static, str>, node: Outcome) -> Result<(), SerError> {
        let node = node.map_err(|error| error.within(Step::Key(key.to_string())))?;
        self.entries.push(Entry::new(key, Span::NONE, node));
        Ok(())
    }

    fn finish(self) -> Outcome {
        if self.is_datetime
            && let [only] = self.entries.as_slice()
        {
            let text = only.node.as_str().unwrap_or_default();
            let datetime = text.parse().map_err(SerError::custom)?;
            return Ok(Value::Datetime(datetime).into());
        }
        tagged(self.variant, Value::Table(self.entries).into())
    }
}

impl ser::SerializeMap for Table {
    type Ok = Node<'static>;
    type Error = SerError;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<(), SerError> {
        let key = key.serialize(self.inner)?;
        self.key = match key.value {
            Value::Text(text) => text,
            Value::Bool(value) => value.to_string().into(),
            Value::Number(number) if number.is_integer() => number.to_string().into(),
            _ => {
                return Err(SerError::custom(format_args!(
                    "{} cannot be the key of a table",
                    key.kind_name()
                )));
            }
        };
        Ok(())
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), SerError> {
        let key = std::mem::take(&mut self.key);
        self.push(key, value.serialize(self.inner))
    }

    fn end(self) -> Outcome {
        self.finish()
    }
}

macro_rules! struct_traits {
    ($($name:ident)+) => {$(
        impl ser::$name for Table {
            type Ok = Node<'static>;
            type Error = SerError;

            fn serialize_field<T: Serialize + ?Sized>(
                &mut self,
                key: &'static str,
                value: &T,
            ) -> Result<(), SerError> {
                self.push(Cow::Borrowed(key), value.serialize(self.inner))
            }

            fn end(self) -> Outcome {
                self.finish()
            }
        }
    )+};
}

struct_traits!(SerializeStruct SerializeStructVariant);
