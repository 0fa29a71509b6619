//! Numbers, enums, strings and bytes.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::num::NonZero;
use std::path::PathBuf;

use super::decoder::{BoxedProblem, Decoder, Tag, WireType};
use super::field::{Fixed, Plain, Single, Wire, Zigzag, put_number};
use super::form::{Form, IntegerEncoding};
use super::output::{put_bytes, put_varint};
use super::walk::{Visitor, Walked};
use crate::model::error::ProblemKind;
use crate::model::types::{ByteSize, Bytes, ConfigPath};

macro_rules! number {
    (
        $ty:ty,
        $encoding:ty,
        $wire_type:ident,
        $form:expr,
        $empty:expr,
        |$value:ident, $out:ident| $put:expr,
        |$input:ident| $take:expr
    ) => {
        #[diagnostic::do_not_recommend]
        impl Wire<$encoding> for $ty {
            const FORM: Form = $form;

            #[inline]
            fn empty() -> Self {
                $empty
            }

            #[inline]
            fn is_zero(&self) -> bool {
                // By bits, so that -0.0 is kept.
                self.bits() == 0
            }

            #[inline]
            fn put(&self, number: u32, _: bool, out: &mut Vec<u8>) {
                put_number::<_, $encoding>(self, number, out);
            }

            #[inline]
            fn walk(&self, visitor: &mut impl Visitor) -> Walked {
                visitor.number(<Self as Wire<$encoding>>::FORM, self.bits())
            }

            #[inline]
            fn merge(&mut self, tag: Tag, $input: &mut Decoder<'_>) -> Result<bool, BoxedProblem> {
                tag.expect(WireType::$wire_type)?;
                *self = $take;
                Ok(true)
            }
        }

        #[diagnostic::do_not_recommend]
        impl Single<$encoding> for $ty {
            const PACKED: Option<WireType> = Some(WireType::$wire_type);

            #[inline]
            fn put_bare(&self, $out: &mut Vec<u8>) {
                let $value = *self;
                $put
            }
        }
    };
}

/// The 64 bits that a varint carries: a negative number's are sign-extended.
trait Bits: Copy {
    fn bits(self) -> u64;
}

macro_rules! bits {
    ($($($ty:ty),+ => |$value:ident| $bits:expr;)+) => {$($(
        impl Bits for $ty {
            #[inline]
            fn bits(self) -> u64 {
                let $value = self;
                $bits as u64
            }
        }
    )+)+};
}

bits! {
    bool, i8, i16, i32, i64, isize, u8, u16, u32, u64, usize => |value| value;
    f32, f64 => |value| value.to_bits();
    ByteSize => |value| value.as_u64();
    NonZero<u8>, NonZero<u16>, NonZero<u32>, NonZero<u64>, NonZero<usize> => |value| value.get();
}

fn out_of_range<T>() -> BoxedProblem {
    BoxedProblem::invalid(format_args!(
        "the value is out of range for {}",
        std::any::type_name::<T>()
            .rsplit("::")
            .next()
            .unwrap_or_default()
    ))
}

#[inline]
fn narrow<T: TryFrom<W>, W>(wide: W) -> Result<T, BoxedProblem> {
    T::try_from(wide).map_err(|_| out_of_range::<T>())
}

/// protobuf cuts a 64-bit value down to a 32-bit field, so that the two types can read each other.
#[inline]
fn truncate<T: TryFrom<W>, W: Copy>(
    wide: W,
    cut: T,
    input: &Decoder<'_>,
) -> Result<T, BoxedProblem> {
    T::try_from(wide).or_else(|_| input.tolerate(out_of_range::<T>).map(|()| cut))
}

#[inline]
pub(crate) fn unzigzag(bits: u64) -> i64 {
    (bits >> 1) as i64 ^ -((bits & 1) as i64)
}

const fn signed<T>() -> Form {
    Form::integer::<T>(true, IntegerEncoding::Varint)
}

const fn unsigned<T>() -> Form {
    Form::integer::<T>(false, IntegerEncoding::Varint)
}

macro_rules! varints {
    ($($($ty:ty),+ => $form:expr, $empty:expr, |$bits:ident, $input:ident| $take:expr;)+) => {$($(
        number!($ty, Plain, Varint, $form, $empty, |value, out| put_varint(out, value.bits()),
            |$input| {
            let $bits = $input.varint()?;
            $take
        });
    )+)+};
}

varints! {
    bool => Form::Bool, false, |bits, input| bits != 0;
    i32 => signed::<Self>(), 0, |bits, input| truncate(bits as i64, bits as i32, input)?;
    u32 => unsigned::<Self>(), 0, |bits, input| truncate(bits, bits as u32, input)?;
    i8, i16, i64, isize => signed::<Self>(), 0, |bits, input| narrow(bits as i64)?;
    u8, u16, u64, usize => unsigned::<Self>(), 0, |bits, input| narrow(bits)?;
    ByteSize => unsigned::<Self>(), Self::default(), |bits, input| bits.into();
    NonZero<u8>, NonZero<u16>, NonZero<u32>, NonZero<u64>, NonZero<usize>
        => unsigned::<Self>(), Self::MIN, |bits, input| {
        Self::new(narrow(bits)?).ok_or_else(|| BoxedProblem::invalid("the value must not be 0"))?
    };
}

macro_rules! zigzags {
    ($($ty:ty: |$wide:ident, $input:ident| $take:expr;)+) => {$(
        number!($ty, Zigzag, Varint, Form::integer::<Self>(true, IntegerEncoding::Zigzag), 0,
            |value, out| put_varint(out, value.bits() << 1 ^ (value.bits() as i64 >> 63) as u64),
            |$input| {
            let $wide = $input.varint()?;
            $take
        });
    )+};
}

zigzags! {
    i8: |bits, input| narrow(unzigzag(bits))?;
    i16: |bits, input| narrow(unzigzag(bits))?;
    i32: |bits, input| unzigzag(truncate(bits, bits as u32, input)?.into()) as i32;
    i64: |bits, input| unzigzag(bits);
}

macro_rules! fixed {
    ($($ty:ty: $encoding:ty, $wire_type:ident, $form:expr;)+) => {$(
        number!($ty, $encoding, $wire_type, $form, Self::default(),
            |value, out| out.extend_from_slice(&value.to_le_bytes()), |input| {
            Self::from_le_bytes(input.fixed()?)
        });
    )+};
}

fixed! {
    f32: Plain, Fixed32, Form::Float;
    f64: Plain, Fixed64, Form::Double;
    i32: Fixed, Fixed32, Form::integer::<Self>(true, IntegerEncoding::Fixed);
    u32: Fixed, Fixed32, Form::integer::<Self>(false, IntegerEncoding::Fixed);
    i64: Fixed, Fixed64, Form::integer::<Self>(true, IntegerEncoding::Fixed);
    u64: Fixed, Fixed64, Form::integer::<Self>(false, IntegerEncoding::Fixed);
}

pub trait Enumeration: Sized {
    fn number(&self) -> i32;

    fn from_number(number: i32) -> Option<Self>;
}

#[inline]
pub fn put_enum(value: &impl Enumeration, out: &mut Vec<u8>) {
    put_varint(out, value.number().bits());
}

#[inline]
pub fn merge_enum<T: Enumeration>(
    value: &mut T,
    tag: Tag,
    input: &mut Decoder<'_>,
) -> Result<bool, BoxedProblem> {
    let mut number = 0_i32;
    Wire::<Plain>::merge(&mut number, tag, input)?;
    let undefined = |kind| BoxedProblem::new(kind, format_args!("the enum has no value {number}"));
    match T::from_number(number) {
        Some(known) => *value = known,
        None if input.is_defined_only => return Err(undefined(ProblemKind::Rule)),
        None => {
            return input
                .tolerate(|| undefined(ProblemKind::InvalidValue))
                .map(|()| false);
        }
    }
    Ok(true)
}

macro_rules! delimited {
    (
        $(
            $ty:ty as $form:ident: $empty:expr,
            |$value:ident| $bytes:expr,
            |$read:ident| $take:expr $(, $walk:ident)?;
        )+
    ) => {$(
        #[diagnostic::do_not_recommend]
        impl Wire for $ty {
            const FORM: Form = Form::$form;

            #[inline]
            fn empty() -> Self {
                $empty
            }

            #[inline]
            fn is_zero(&self) -> bool {
                let $value = self;
                $bytes.is_empty()
            }

            #[inline]
            fn put(&self, number: u32, _: bool, out: &mut Vec<u8>) {
                let $value = self;
                put_bytes(out, number, $bytes);
            }

            $(
                #[inline]
                fn walk(&self, visitor: &mut impl Visitor) -> Walked {
                    visitor.$walk(self);
                    Ok(())
                }
            )?

            #[inline]
            fn merge(&mut self, tag: Tag, input: &mut Decoder<'_>) -> Result<bool, BoxedProblem> {
                tag.expect(WireType::Delimited)?;
                let $read = input.delimited()?;
                *self = $take;
                Ok(true)
            }
        }

        #[diagnostic::do_not_recommend]
        impl Single for $ty {}
    )+};
}

#[inline]
fn text(bytes: &[u8]) -> Result<&str, BoxedProblem> {
    str::from_utf8(bytes).map_err(|_| BoxedProblem::invalid("the string is not UTF-8"))
}

fn parsed<T: std::str::FromStr<Err: std::fmt::Display>>(bytes: &[u8]) -> Result<T, BoxedProblem> {
    text(bytes)?.parse().map_err(BoxedProblem::invalid)
}

delimited! {
    Bytes as Bytes: Self::default(), |value| value.as_slice(), |bytes| bytes.into();
    String as String: Self::new(), |value| value.as_bytes(), |bytes| text(bytes)?.to_owned(), text;
    // A path that is not UTF-8 is sent as it is, and refused by the reader.
    PathBuf as String: Self::new(), |value| value.as_os_str().as_encoded_bytes(),
        |bytes| text(bytes)?.into();
    ConfigPath as String: Self::default(), |value| value.as_typed().as_bytes(),
        |bytes| text(bytes)?.into();
    char as String: '\0', |value| value.to_string().as_bytes(), |bytes| parsed(bytes)?;
    IpAddr as String: Ipv4Addr::UNSPECIFIED.into(), |value| value.to_string().as_bytes(),
        |bytes| parsed(bytes)?;
    Ipv4Addr as String: Self::UNSPECIFIED, |value| value.to_string().as_bytes(),
        |bytes| parsed(bytes)?;
    Ipv6Addr as String: Self::UNSPECIFIED, |value| value.to_string().as_bytes(),
        |bytes| parsed(bytes)?;
    SocketAddr as String: (Ipv4Addr::UNSPECIFIED, 0).into(),
        |value| value.to_string().as_bytes(), |bytes| parsed(bytes)?;
}
