//! Shark's own types as the well-known messages that they stand for.

use super::decoder::{BoxedProblem, Decoder, Tag};
use super::field::{Plain, Single, Wire, Wrapper, put_implicit};
use super::form::Form;
use super::message::{merge_parts, put_parts};
use crate::model::tree::Number;
use crate::model::types::{Bytes, Duration, FieldMask, ListValue, Struct, Timestamp, Value};

/// Implements a message from how its parts are written, and how a value is made from its parts.
macro_rules! message {
    (
        $ty:ty,
        $encoding:ty,
        $form:expr,
        |$value:ident, $out:ident| $put:expr,
        |$target:ident, $tag:ident, $input:ident| $merge:expr
    ) => {
        #[diagnostic::do_not_recommend]
        impl Wire<$encoding> for $ty {
            const FORM: Form = $form;

            fn empty() -> Self {
                Self::default()
            }

            fn is_zero(&self) -> bool {
                false
            }

            fn put(&self, number: u32, _: bool, out: &mut Vec<u8>) {
                let $value = self;
                put_parts(number, out, |$out| $put);
            }

            fn merge(&mut self, $tag: Tag, $input: &mut Decoder<'_>) -> Result<bool, BoxedProblem> {
                let $target = self;
                $merge
            }
        }

        #[diagnostic::do_not_recommend]
        impl Single<$encoding> for $ty {}
    };
}

pub(super) use message;

/// Reads a message whose only field is `value`, as number 1.
fn merge_only<T: Wire>(
    value: &mut T,
    tag: Tag,
    input: &mut Decoder<'_>,
) -> Result<bool, BoxedProblem> {
    merge_parts(tag, input, |tag, input| {
        if tag.number == 1 {
            value.merge(tag, input)
        } else {
            input.unknown(tag).map(|()| true)
        }
    })
}

macro_rules! wrappers {
    ($($ty:ty),+) => {$(
        message!(
            $ty,
            Wrapper,
            Form::Wrapper(&<Self as Wire>::FORM),
            |value, out| put_implicit::<_, Plain, Plain>(value, 1, true, out),
            |value, tag, input| merge_only(value, tag, input)
        );
    )+};
}

wrappers!(
    bool, i32, i64, u32, u64, f32, f64, String, Bytes, Struct, ListValue
);

message!(
    FieldMask,
    Plain,
    Form::FieldMask,
    |mask, out| Wire::<Plain>::put(&mask.0, 1, false, out),
    |mask, tag, input| merge_only(&mut mask.0, tag, input)
);

macro_rules! times {
    ($($ty:ident),+) => {$(
        message!($ty, Plain, Form::$ty,
            |time, out| put_time((time.seconds(), time.nanos()), out), |time, tag, input| {
            let parts = merge_time((time.seconds(), time.nanos()), tag, input)?;
            *time = $ty::new(parts.0, parts.1);
            if (time.seconds(), time.nanos()) != parts {
                return Err(BoxedProblem::invalid(concat!("this is not a valid ", stringify!($ty))));
            }
            Ok(true)
        });
    )+};
}

times!(Duration, Timestamp);

#[inline]
fn put_time((seconds, nanos): (i64, i32), out: &mut Vec<u8>) {
    put_implicit::<_, Plain, Plain>(&seconds, 1, false, out);
    put_implicit::<_, Plain, Plain>(&nanos, 2, false, out);
}

#[inline]
fn merge_time(
    (mut seconds, mut nanos): (i64, i32),
    tag: Tag,
    input: &mut Decoder<'_>,
) -> Result<(i64, i32), BoxedProblem> {
    merge_parts(tag, input, |tag, input| match tag.number {
        1 => Wire::<Plain>::merge(&mut seconds, tag, input),
        2 => Wire::<Plain>::merge(&mut nanos, tag, input),
        _ => input.unknown(tag).map(|()| true),
    })?;
    Ok((seconds, nanos))
}

/// A `Value` holds only doubles. An integer that one would round also goes, as digits, in this
/// field, which other readers skip.
pub const EXACT_INTEGER: u32 = 52_000;

message!(
    Value,
    Plain,
    Form::Value,
    |value, out| put_value(value, out),
    |value, tag, input| merge_parts(tag, input, |tag, input| merge_value(value, tag, input))
);

fn put_value(value: &Value, out: &mut Vec<u8>) {
    match value {
        Value::Null => Wire::<Plain>::put(&0_i32, 1, false, out),
        Value::Float(number) => Wire::<Plain>::put(number, 2, false, out),
        Value::Integer(number) => {
            Wire::<Plain>::put(&(*number as f64), 2, false, out);
            if Number::F64(*number as f64) != Number::Int(*number) {
                Wire::<Plain>::put(&number.to_string(), EXACT_INTEGER, false, out);
            }
        }
        Value::String(text) => Wire::<Plain>::put(text, 3, false, out),
        Value::Bool(value) => Wire::<Plain>::put(value, 4, false, out),
        Value::Struct(fields) => Wire::<Wrapper>::put(fields, 5, false, out),
        Value::List(items) => Wire::<Wrapper>::put(items, 6, false, out),
    }
}

fn merge_value(value: &mut Value, tag: Tag, input: &mut Decoder<'_>) -> Result<bool, BoxedProblem> {
    fn read<T: Wire<E>, E>(
        mut value: T,
        tag: Tag,
        input: &mut Decoder<'_>,
    ) -> Result<T, BoxedProblem> {
        value.merge(tag, input).map(|_| value)
    }
    *value = match (tag.number, std::mem::take(value)) {
        (1, _) => read::<_, Plain>(0_i32, tag, input).map(|_| Value::Null)?,
        (2, _) => match read::<_, Plain>(0.0_f64, tag, input)? {
            // Whole numbers become integers again, so that they can be unpacked as such.
            number
                if (number as i128 as f64).to_bits() == number.to_bits()
                    && !Number::Int(number as i128).is_wide_integer() =>
            {
                Value::Integer(number as i128)
            }
            number => Value::Float(number),
        },
        (3, _) => Value::String(read::<_, Plain>(String::new(), tag, input)?),
        (4, _) => Value::Bool(read::<_, Plain>(false, tag, input)?),
        (5, Value::Struct(fields)) => Value::Struct(read::<_, Wrapper>(fields, tag, input)?),
        (5, _) => Value::Struct(read::<_, Wrapper>(Struct::new(), tag, input)?),
        (6, Value::List(items)) => Value::List(read::<_, Wrapper>(items, tag, input)?),
        (6, _) => Value::List(read::<_, Wrapper>(ListValue::new(), tag, input)?),
        (EXACT_INTEGER, _) => Value::Integer(
            read::<_, Plain>(String::new(), tag, input)?
                .parse()
                .map_err(BoxedProblem::invalid)?,
        ),
        (_, kept) => input.unknown(tag).map(|()| kept)?,
    };
    Ok(true)
}
