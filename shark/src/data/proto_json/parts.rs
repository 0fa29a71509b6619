//! Splits a message's bytes into the occurrences of its fields.

use std::borrow::Cow;

use crate::data::BoxedProblem;
use crate::data::wire::decoder::{Decoder, Tag, WireType};
use crate::data::wire::form::{Form, Integer, IntegerEncoding};

#[derive(Clone, Copy)]
pub struct Part<'b> {
    pub tag: Tag,
    /// Of a number.
    pub bits: u64,
    /// Of anything else.
    pub bytes: &'b [u8],
}

impl<'b> Part<'b> {
    /// Stands for a field that is absent.
    pub const ZERO: Self = Self {
        tag: Tag {
            number: 0,
            wire_type: WireType::EndGroup,
        },
        bits: 0,
        bytes: &[],
    };

    #[inline]
    pub fn next(input: &mut Decoder<'b>) -> Result<Option<Self>, BoxedProblem> {
        input
            .tag(None)?
            .map(|tag| Self::after(tag, input))
            .transpose()
    }

    #[inline]
    pub fn after(tag: Tag, input: &mut Decoder<'b>) -> Result<Self, BoxedProblem> {
        let (bits, bytes) = match tag.wire_type {
            WireType::Varint => (input.varint()?, &[][..]),
            WireType::Fixed32 => (u32::from_le_bytes(input.fixed()?).into(), &[][..]),
            WireType::Fixed64 => (u64::from_le_bytes(input.fixed()?), &[][..]),
            WireType::Delimited => (0, input.delimited()?),
            WireType::StartGroup | WireType::EndGroup => (0, input.group(tag)?),
        };
        Ok(Self { tag, bits, bytes })
    }

    /// The last occurrences of the fields 1 and 2.
    #[inline]
    pub fn pair(bytes: &'b [u8]) -> Result<[Self; 2], BoxedProblem> {
        let mut pair = [Self::ZERO; 2];
        let mut input = Decoder::new(bytes, false);
        while let Some(part) = Self::next(&mut input)? {
            if let Some(slot) = pair.get_mut(part.tag.number as usize - 1) {
                *slot = part;
            }
        }
        Ok(pair)
    }

    pub fn all(bytes: &'b [u8]) -> Result<Vec<Self>, BoxedProblem> {
        let mut parts = Vec::with_capacity((bytes.len() / 4).min(16));
        let mut input = Decoder::new(bytes, false);
        while let Some(part) = Self::next(&mut input)? {
            parts.push(part);
        }
        Ok(parts)
    }

    #[inline]
    pub fn text(self) -> Result<&'b str, BoxedProblem> {
        str::from_utf8(self.bytes).map_err(|_| BoxedProblem::invalid("the string is not UTF-8"))
    }

    /// The occurrences of a message add up to one.
    #[inline]
    pub fn joined(parts: &[Self]) -> Cow<'b, [u8]> {
        match parts {
            [only] => only.bytes.into(),
            _ => parts.iter().flat_map(|part| part.bytes).copied().collect(),
        }
    }
}

impl Form {
    #[inline]
    pub(crate) fn wire_type(self) -> WireType {
        match self {
            Self::Float
            | Self::Integer(Integer {
                encoding: IntegerEncoding::Fixed,
                is_wide: false,
                ..
            }) => WireType::Fixed32,
            Self::Double
            | Self::Integer(Integer {
                encoding: IntegerEncoding::Fixed,
                ..
            }) => WireType::Fixed64,
            Self::Bool | Self::Integer(_) | Self::Enum(_) => WireType::Varint,
            Self::Group(_) => WireType::StartGroup,
            _ => WireType::Delimited,
        }
    }

    /// Whether `null` is one of its values. For any other it means that the field is absent.
    pub(super) fn has_null(self) -> bool {
        matches!(self, Self::Value | Self::Enum([("NULL_VALUE", 0)]))
    }
}
