//! Columns of strings and bytes. A free-form value is a string of JSON.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::path::PathBuf;
use std::sync::Arc;

use arrow::array::{Array, ArrayRef, BinaryArray, StringArray};
use arrow::buffer::{NullBuffer, OffsetBuffer};
use arrow::datatypes::DataType;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::column::{BoxedProblem, Column, Trail, array_view};
use super::conform::conform;
use crate::model::error::ProblemKind;
use crate::model::tree::{self, Node, to_node};
use crate::model::types::{Any, Bytes, ConfigPath, FieldMask, Value};
use crate::read::sources::{Format, Source};
use crate::write::to_json;

/// Where each row's part of a longer array ends.
pub struct Offsets {
    ends: Vec<i32>,
    total: usize,
}

impl Offsets {
    pub fn new(capacity: usize) -> Self {
        let mut ends = Vec::with_capacity(capacity + 1);
        ends.push(0);
        Self { ends, total: 0 }
    }

    #[inline]
    pub fn push(&mut self, length: usize) {
        self.total += length;
        self.ends.push(self.total as i32);
    }

    pub fn finish(self) -> Result<OffsetBuffer<i32>, BoxedProblem> {
        match i32::try_from(self.total) {
            Ok(_) => Ok(OffsetBuffer::new(self.ends.into())),
            Err(_) => Err(BoxedProblem::new(
                ProblemKind::Limit,
                "the column holds more than 2 GiB; split the rows into smaller batches",
            )),
        }
    }
}

pub struct Texts {
    offsets: Offsets,
    bytes: Vec<u8>,
    misfit: Option<BoxedProblem>,
}

impl Texts {
    #[inline]
    fn push(&mut self, bytes: impl AsRef<[u8]>) {
        self.offsets.push(bytes.as_ref().len());
        self.bytes.extend_from_slice(bytes.as_ref());
    }

    fn push_json(&mut self, value: &impl Serialize) {
        fn is_finite(node: &Node<'_>) -> bool {
            let mut children = node
                .items()
                .iter()
                .chain(node.entries().iter().map(|entry| &entry.node));
            !matches!(node.value, tree::Value::Number(number) if !number.to_f64().is_finite())
                && children.all(is_finite)
        }
        match to_node(value) {
            Ok(node) if is_finite(&node) => self.push(to_json(&node, false).trim_end()),
            Ok(_) => {
                self.misfit = Some(BoxedProblem::invalid(
                    "a free-form value is stored as JSON, which has no nan or inf",
                ))
            }
            Err(error) => self.misfit = Some(BoxedProblem::invalid(error)),
        }
    }
}

fn from_json<T: DeserializeOwned>(text: &str) -> Result<T, BoxedProblem> {
    let source = Source::new("", text, Some(Format::Json));
    let node = match source.parse(0).whole() {
        Some(node) if !text.trim().is_empty() => node,
        _ => {
            let why = "a free-form value is stored as JSON, and this is not JSON";
            return Err(BoxedProblem::invalid(why));
        }
    };
    T::deserialize(&node).map_err(BoxedProblem::invalid)
}

macro_rules! texts {
    (
        $(
            $($ty:ty),+ => $view:ident,
            $data_type:ident,
            |$value:ident, $builder:ident| $push:expr,
            |$stored:ident| $read:expr;
        )+
    ) => {$($(
        #[diagnostic::do_not_recommend]
        impl Column for $ty {
            type Builder = Texts;
            type View = $view;

            array_view!();

            fn data_type(_: &mut Trail) -> Result<DataType, BoxedProblem> {
                Ok(DataType::$data_type)
            }

            fn builder(capacity: usize) -> Texts {
                Texts { offsets: Offsets::new(capacity), bytes: Vec::new(), misfit: None }
            }

            #[inline]
            fn push_to(&self, $builder: &mut Texts) {
                let $value = self;
                $push;
            }

            #[inline]
            fn push_blank(builder: &mut Texts) {
                builder.offsets.push(0);
            }

            fn finish(
                builder: Texts, nulls: Option<NullBuffer>, _: &DataType
            ) -> Result<ArrayRef, BoxedProblem> {
                if let Some(problem) = builder.misfit {
                    return Err(problem);
                }
                let array = $view::try_new(builder.offsets.finish()?, builder.bytes.into(), nulls)?;
                Ok(Arc::new(array))
            }

            fn view(array: &dyn Array) -> Result<$view, BoxedProblem> {
                conform(array, &DataType::$data_type)
            }

            #[inline]
            fn read(view: &$view, row: usize) -> Result<Self, BoxedProblem> {
                let $stored = view.value(row);
                $read
            }
        }
    )+)+};
}

texts! {
    Bytes => BinaryArray, Binary, |value, builder| builder.push(value), |bytes| Ok(bytes.into());
    String => StringArray, Utf8, |value, builder| builder.push(value), |text| Ok(text.into());
    ConfigPath => StringArray, Utf8, |value, builder| builder.push(value.as_typed()),
        |text| Ok(text.into());
    // Arrow refuses a path that is not UTF-8 when the column is finished.
    PathBuf => StringArray, Utf8,
        |value, builder| builder.push(value.as_os_str().as_encoded_bytes()), |text| Ok(text.into());
    char, IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, FieldMask =>
        StringArray, Utf8, |value, builder| builder.push(value.to_string()),
            |text| text.parse().map_err(BoxedProblem::invalid);
    Value, Any => StringArray, Utf8, |value, builder| builder.push_json(value),
        |text| from_json(text);
}
