//! Columns of fixed-width values.

use std::num::NonZero;
use std::sync::Arc;

use arrow::array::{Array, ArrayRef, BooleanArray, BooleanBufferBuilder, PrimitiveArray};
use arrow::buffer::NullBuffer;
use arrow::datatypes::{self as types, ArrowPrimitiveType, DataType, TimeUnit};

use super::column::{BoxedProblem, Column, Trail, array_view};
use super::conform::conform;
use crate::model::types::{ByteSize, Duration, Timestamp};

/// Pushing cannot fail, so the first value that does not fit is kept for `finish` to refuse.
pub struct Values<N> {
    values: Vec<N>,
    misfit: Option<&'static str>,
}

macro_rules! primitive {
    (
        $ty:ty, $arrow:ident, $data_type:expr, |$value:ident| $to:expr, |$native:ident| $from:expr
    ) => {
        #[diagnostic::do_not_recommend]
        impl Column for $ty {
            type Builder = Values<<types::$arrow as ArrowPrimitiveType>::Native>;
            type View = PrimitiveArray<types::$arrow>;

            array_view!();

            fn data_type(_: &mut Trail) -> Result<DataType, BoxedProblem> {
                Ok($data_type)
            }

            fn builder(capacity: usize) -> Self::Builder {
                Values {
                    values: Vec::with_capacity(capacity),
                    misfit: None,
                }
            }

            #[inline]
            fn push_to(&self, builder: &mut Self::Builder) {
                let $value = *self;
                let native: Result<_, &'static str> = $to;
                builder.values.push(native.unwrap_or_else(|why| {
                    builder.misfit = Some(why);
                    Default::default()
                }));
            }

            #[inline]
            fn push_blank(builder: &mut Self::Builder) {
                builder.values.push(Default::default());
            }

            fn finish(
                builder: Self::Builder,
                nulls: Option<NullBuffer>,
                data_type: &DataType,
            ) -> Result<ArrayRef, BoxedProblem> {
                if let Some(why) = builder.misfit {
                    return Err(BoxedProblem::invalid(why));
                }
                Ok(Arc::new(
                    Self::View::try_new(builder.values.into(), nulls)?
                        .with_data_type(data_type.clone()),
                ))
            }

            fn view(array: &dyn Array) -> Result<Self::View, BoxedProblem> {
                conform(array, &$data_type)
            }

            #[inline]
            fn read(view: &Self::View, row: usize) -> Result<Self, BoxedProblem> {
                let $native = view.values()[row];
                $from
            }
        }
    };
}

macro_rules! numbers {
    ($($ty:ident: $arrow:ident),+) => {$(
        primitive!(
            $ty,
            $arrow,
            types::$arrow::DATA_TYPE,
            |value| Ok(value as _),
            |native| native.try_into().map_err(BoxedProblem::invalid)
        );
    )+};
}

macro_rules! nonzero {
    ($($ty:ident: $arrow:ident),+) => {$(
        primitive!(NonZero<$ty>, $arrow, types::$arrow::DATA_TYPE, |value| Ok(value.get() as _),
            |native| {
            $ty::try_from(native)
                .ok()
                .and_then(Self::new)
                .ok_or_else(|| BoxedProblem::invalid("the value must not be 0"))
        });
    )+};
}

numbers!(
    i8: Int8Type,
    i16: Int16Type,
    i32: Int32Type,
    i64: Int64Type,
    isize: Int64Type,
    f32: Float32Type,
    f64: Float64Type
);
numbers!(u8: UInt8Type, u16: UInt16Type, u32: UInt32Type, u64: UInt64Type, usize: UInt64Type);
nonzero!(u8: UInt8Type, u16: UInt16Type, u32: UInt32Type, u64: UInt64Type, usize: UInt64Type);

primitive!(
    ByteSize,
    UInt64Type,
    DataType::UInt64,
    |value| Ok(value.as_u64()),
    |bytes| Ok(bytes.into())
);

primitive!(
    Duration,
    DurationNanosecondType,
    DataType::Duration(TimeUnit::Nanosecond),
    |value| value
        .as_nanos()
        .try_into()
        .map_err(|_| "a column of nanoseconds holds durations of up to 292 years"),
    |nanos| Ok(Duration::from_nanos(nanos))
);

primitive!(
    Timestamp,
    TimestampNanosecondType,
    // An offset, because Arrow can print a named zone only with a database of them.
    DataType::Timestamp(TimeUnit::Nanosecond, Some("+00:00".into())),
    |value| {
        let nanos = i128::from(value.seconds()) * 1_000_000_000 + i128::from(value.nanos());
        nanos
            .try_into()
            .map_err(|_| "a column of nanoseconds holds timestamps from 1678 to 2261")
    },
    |nanos| Ok(Timestamp::from_unix_nanos(nanos))
);

#[diagnostic::do_not_recommend]
impl Column for bool {
    type Builder = BooleanBufferBuilder;
    type View = BooleanArray;

    array_view!();

    fn data_type(_: &mut Trail) -> Result<DataType, BoxedProblem> {
        Ok(DataType::Boolean)
    }

    fn builder(capacity: usize) -> BooleanBufferBuilder {
        BooleanBufferBuilder::new(capacity)
    }

    #[inline]
    fn push_to(&self, builder: &mut BooleanBufferBuilder) {
        builder.append(*self);
    }

    #[inline]
    fn push_blank(builder: &mut BooleanBufferBuilder) {
        builder.append(false);
    }

    fn finish(
        mut builder: BooleanBufferBuilder,
        nulls: Option<NullBuffer>,
        _: &DataType,
    ) -> Result<ArrayRef, BoxedProblem> {
        Ok(Arc::new(BooleanArray::new(builder.finish(), nulls)))
    }

    fn view(array: &dyn Array) -> Result<BooleanArray, BoxedProblem> {
        conform(array, &DataType::Boolean)
    }

    #[inline]
    fn read(view: &BooleanArray, row: usize) -> Result<Self, BoxedProblem> {
        Ok(view.value(row))
    }
}
