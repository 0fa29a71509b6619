//! Reads protobuf's primitives from a slice, and never past its end.

use std::fmt::Display;

pub use crate::data::BoxedProblem;
use crate::model::error::ProblemKind;

/// protobuf's own limit on nested messages.
pub const MAX_DEPTH: usize = 100;

#[cold]
pub fn too_deep() -> BoxedProblem {
    BoxedProblem::new(
        ProblemKind::Limit,
        format_args!("messages are nested deeper than the limit of {MAX_DEPTH} levels"),
    )
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WireType {
    Varint = 0,
    Fixed64 = 1,
    Delimited = 2,
    StartGroup = 3,
    EndGroup = 4,
    Fixed32 = 5,
}

#[derive(Clone, Copy)]
pub struct Tag {
    pub number: u32,
    pub wire_type: WireType,
}

impl BoxedProblem {
    #[cold]
    fn malformed(message: impl Display) -> Self {
        Self::new(ProblemKind::Syntax, message)
    }
}

pub struct Decoder<'a> {
    rest: &'a [u8],
    depth: usize,
    strict: bool,
    /// The field that is being read takes no unknown enum number.
    pub(super) is_defined_only: bool,
    /// A message lacked a required field. Another occurrence of it may yet have that field.
    pub(super) may_be_incomplete: bool,
}

impl<'a> Decoder<'a> {
    pub(crate) fn new(bytes: &'a [u8], strict: bool) -> Self {
        Self {
            rest: bytes,
            depth: 0,
            strict,
            is_defined_only: false,
            may_be_incomplete: false,
        }
    }

    #[inline]
    pub(crate) fn rest(&self) -> &'a [u8] {
        self.rest
    }

    #[inline]
    pub(crate) fn varint(&mut self) -> Result<u64, BoxedProblem> {
        match *self.rest {
            [byte @ ..0x80, ref rest @ ..] => {
                self.rest = rest;
                Ok(byte.into())
            }
            [low, high @ ..0x80, ref rest @ ..] => {
                self.rest = rest;
                Ok(u64::from(low & 0x7f) | u64::from(high) << 7)
            }
            _ => self.long_varint(),
        }
    }

    fn long_varint(&mut self) -> Result<u64, BoxedProblem> {
        let mut value = 0;
        for (index, &byte) in self.rest.iter().take(10).enumerate() {
            value |= u64::from(byte & 0x7f) << (7 * index);
            if index == 9 && byte > 1 {
                return Err(BoxedProblem::malformed("a varint is longer than 64 bits"));
            }
            if byte < 0x80 {
                self.rest = &self.rest[index + 1..];
                return Ok(value);
            }
        }
        Err(truncated())
    }

    #[inline]
    pub(crate) fn fixed<const N: usize>(&mut self) -> Result<[u8; N], BoxedProblem> {
        let (bytes, rest) = self.rest.split_first_chunk().ok_or_else(truncated)?;
        self.rest = rest;
        Ok(*bytes)
    }

    /// The bytes after a length. The length is believed only as far as the input goes.
    #[inline]
    pub(crate) fn delimited(&mut self) -> Result<&'a [u8], BoxedProblem> {
        let length = usize::try_from(self.varint()?).unwrap_or(usize::MAX);
        let (bytes, rest) = self.rest.split_at_checked(length).ok_or_else(truncated)?;
        self.rest = rest;
        Ok(bytes)
    }

    /// The next tag, or `None` at the end of the message. A group ends at its own closing tag.
    #[inline]
    pub(crate) fn tag(&mut self, group: Option<u32>) -> Result<Option<Tag>, BoxedProblem> {
        if self.rest.is_empty() {
            return if group.is_some() {
                Err(truncated())
            } else {
                Ok(None)
            };
        }
        let before = self.rest.len();
        let key = self.varint()?;
        let (Ok(number @ 1..0x2000_0000), ..=5) =
            (u32::try_from(key >> 3), before - self.rest.len())
        else {
            return Err(BoxedProblem::malformed("a tag has no valid field number"));
        };
        let wire_type = match key & 7 {
            0 => WireType::Varint,
            1 => WireType::Fixed64,
            2 => WireType::Delimited,
            3 => WireType::StartGroup,
            4 if group == Some(number) => return Ok(None),
            5 => WireType::Fixed32,
            _ => {
                return Err(BoxedProblem::malformed(format_args!(
                    "field {number} has an invalid wire type"
                )));
            }
        };
        Ok(Some(Tag { number, wire_type }))
    }

    /// Runs `read` on the value after `tag`, which is delimited or a group, with the group's
    /// number.
    #[inline]
    pub(crate) fn nested<R>(
        &mut self,
        tag: Tag,
        read: impl FnOnce(&mut Self, Option<u32>) -> Result<R, BoxedProblem>,
    ) -> Result<R, BoxedProblem> {
        if self.depth == MAX_DEPTH {
            return Err(too_deep());
        }
        let group = (tag.wire_type == WireType::StartGroup).then_some(tag.number);
        let inner = if group.is_some() {
            self.rest
        } else {
            self.delimited()?
        };
        let outer = std::mem::replace(&mut self.rest, inner);
        self.depth += 1;
        let value = read(self, group)?;
        self.depth -= 1;
        if group.is_none() {
            self.rest = outer;
        }
        Ok(value)
    }

    /// The bytes of the group that `tag` opens, without its closing tag.
    pub(crate) fn group(&mut self, tag: Tag) -> Result<&'a [u8], BoxedProblem> {
        self.nested(tag, |input, group| {
            let start = input.rest;
            loop {
                let body = &start[..start.len() - input.rest.len()];
                match input.tag(group)? {
                    Some(tag) => input.skip(tag)?,
                    None => return Ok(body),
                }
            }
        })
    }

    pub fn defined_only<R>(&mut self, merge: impl FnOnce(&mut Self) -> R) -> R {
        let outer = std::mem::replace(&mut self.is_defined_only, true);
        let merged = merge(self);
        self.is_defined_only = outer;
        merged
    }

    /// Passes over a field that the type does not have.
    pub fn unknown(&mut self, tag: Tag) -> Result<(), BoxedProblem> {
        self.tolerate(|| {
            BoxedProblem::new(
                ProblemKind::UnknownKey,
                format_args!("the schema has no field {}", tag.number),
            )
        })?;
        self.skip(tag)
    }

    pub(crate) fn skip(&mut self, tag: Tag) -> Result<(), BoxedProblem> {
        match tag.wire_type {
            WireType::Varint => self.varint().map(drop),
            WireType::Fixed64 => self.fixed::<8>().map(drop),
            WireType::Fixed32 => self.fixed::<4>().map(drop),
            WireType::Delimited => self.delimited().map(drop),
            WireType::StartGroup | WireType::EndGroup => self.nested(tag, |input, group| {
                while let Some(tag) = input.tag(group)? {
                    input.skip(tag)?;
                }
                Ok(())
            }),
        }
    }

    /// Accepts a loss that protobuf accepts, unless decoding is strict.
    #[inline]
    pub(super) fn tolerate(&self, loss: impl FnOnce() -> BoxedProblem) -> Result<(), BoxedProblem> {
        if self.strict { Err(loss()) } else { Ok(()) }
    }
}

impl Tag {
    /// protobuf would skip a field of another wire type, which is a value silently lost.
    #[inline]
    pub(super) fn expect(self, wire_type: WireType) -> Result<(), BoxedProblem> {
        if self.wire_type == wire_type {
            return Ok(());
        }
        Err(BoxedProblem::new(
            ProblemKind::WrongType,
            format_args!(
                "expected the wire type {wire_type:?}, found {:?}",
                self.wire_type
            ),
        ))
    }
}

#[cold]
fn truncated() -> BoxedProblem {
    BoxedProblem::malformed("the input ends in the middle of a value")
}
