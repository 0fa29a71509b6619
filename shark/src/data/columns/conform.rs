//! Brings another writer's array to the type that we would have written, if no value changes.

use arrow::array::{Array, ArrayRef, make_array, new_null_array};
use arrow::compute::{CastOptions, cast_with_options};
use arrow::datatypes::DataType;

use super::column::BoxedProblem;
use super::duration_unit;
use crate::model::error::ProblemKind;

pub fn mismatch(expected: impl std::fmt::Display, array: &dyn Array) -> BoxedProblem {
    BoxedProblem::new(
        ProblemKind::WrongType,
        format_args!(
            "expected a column of {expected}, found {}",
            array.data_type()
        ),
    )
}

pub fn cast(array: &dyn Array, target: &DataType) -> Result<ArrayRef, arrow::error::ArrowError> {
    cast_with_options(
        array,
        target,
        &CastOptions {
            safe: false,
            ..CastOptions::default()
        },
    )
}

/// For a column of plain values. It copies nothing if the type is right already.
pub fn conform<A: Array + Clone + 'static>(
    array: &dyn Array,
    target: &DataType,
) -> Result<A, BoxedProblem> {
    use DataType as T;
    let converted = match (array.data_type(), target) {
        (source, _) if source == target => make_array(array.to_data()),
        (T::Null, _) => new_null_array(target, array.len()),
        (T::Dictionary(_, values), _) => return conform(&cast(array, values)?, target),
        (T::RunEndEncoded(_, values), _) => {
            return conform(&cast(array, values.data_type())?, target);
        }
        (T::LargeUtf8 | T::Utf8View, T::Utf8)
        | (T::LargeBinary | T::BinaryView | T::FixedSizeBinary(_), T::Binary) => {
            cast(array, target)?
        }
        (T::Int64, T::Duration(_)) => {
            return conform(
                &cast(array, &T::Duration(duration_unit::of_numbers(array.len())))?,
                target,
            );
        }
        (T::Duration(_), T::Duration(_)) => exactly(array, target)?,
        // The numbers count from the epoch in UTC whatever the zone, so only the unit is converted.
        (T::Timestamp(unit, _), T::Timestamp(wanted, _)) => {
            let counts = cast(&cast(array, &T::Int64)?, &T::Duration(*unit))?;
            cast(
                &cast(&exactly(&counts, &T::Duration(*wanted))?, &T::Int64)?,
                target,
            )?
        }
        (source, _) if source.is_numeric() && target.is_numeric() => exactly(array, target)?,
        _ => return Err(mismatch(target, array)),
    };
    converted
        .as_any()
        .downcast_ref::<A>()
        .cloned()
        .ok_or_else(|| mismatch(target, array))
}

/// Arrow's casts round and truncate, so the result is cast back and compared.
fn exactly(array: &dyn Array, target: &DataType) -> Result<ArrayRef, BoxedProblem> {
    let there = cast(array, target).ok();
    let is_exact = |there: &ArrayRef| {
        cast(there, array.data_type()).is_ok_and(|back| back.to_data() == array.to_data())
    };
    there.filter(is_exact).ok_or_else(|| {
        BoxedProblem::invalid(format_args!(
            "the column is {}, and has a value that {target} cannot hold exactly",
            array.data_type()
        ))
    })
}
