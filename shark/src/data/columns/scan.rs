//! Runs a schema's rules down columns.
//!
//! The scan may suspect a good row, but never clears a bad one. What it has no kernel for, such as
//! a custom rule, makes every row that reaches it a suspect.

use std::ops::Bound::{self, Excluded, Included, Unbounded};

use arrow::array::{Array, ArrowNativeTypeOp, AsArray, ListArray, StructArray};
use arrow::buffer::BooleanBuffer;
use arrow::datatypes::{self as types, ArrowPrimitiveType, DataType, Int32Type};

use crate::model::rules::{Rule, Scalar, Violations, apply};
use crate::model::schema::{Kind, Schema, Selector, Table, Type};
use crate::model::tree::Number;
use crate::model::types::{Duration, Timestamp};

/// `None` if every row is clear.
type Suspects = Option<BooleanBuffer>;

fn union(parts: impl IntoIterator<Item = Suspects>) -> Suspects {
    parts.into_iter().flatten().reduce(|all, more| &all | &more)
}

fn rows(array: &dyn Array, is_suspect: impl FnMut(usize) -> bool) -> Suspects {
    Some(BooleanBuffer::collect_bool(array.len(), is_suspect))
}

fn everything(array: &dyn Array) -> Suspects {
    Some(BooleanBuffer::new_set(array.len()))
}

/// `array` comes from a view, so it has the types that Shark writes.
pub fn suspects(schema: &Schema, ty: &Type, array: &dyn Array) -> Suspects {
    let inside = match (&ty.kind, array.as_struct_opt(), array.as_list_opt::<i32>()) {
        (Kind::Table(id), Some(columns), _) => table(schema, schema.table(*id), columns),
        (Kind::List(item), _, Some(lists)) => owners(lists, suspects(schema, item, lists.values())),
        (Kind::Map(key, value), _, Some(lists))
            if let Some([keys, values]) =
                lists.values().as_struct_opt().map(StructArray::columns) =>
        {
            owners(
                lists,
                union([suspects(schema, key, keys), suspects(schema, value, values)]),
            )
        }
        (Kind::Free | Kind::Any, ..) => None,
        _ if ty.is_scalar() => None,
        (
            Kind::Bool
            | Kind::Int(_)
            | Kind::F32
            | Kind::F64
            | Kind::String
            | Kind::Parsed(_)
            | Kind::Bytes
            | Kind::Duration
            | Kind::Timestamp
            | Kind::Enum(_)
            | Kind::List(_)
            | Kind::Tuple(_)
            | Kind::Map(..)
            | Kind::Table(_)
            | Kind::Either(_)
            | Kind::Opaque,
            ..,
        ) => everything(array),
    };
    let broken = union(
        ty.rules
            .iter()
            .map(|rule| breaking(rule, ty, array))
            .chain([inside]),
    );
    match array.nulls() {
        // What a null covers is not a value. Where none may be, reading the row gives the default
        // or the error.
        Some(nulls) if ty.optional => broken.map(|broken| &broken & nulls.inner()),
        Some(nulls) => union([broken, Some(!nulls.inner())]),
        None => broken,
    }
}

fn table(schema: &Schema, table: &Table, array: &StructArray) -> Suspects {
    if !table.flattened_rules.is_empty()
        || table
            .choices
            .iter()
            .any(|choice| choice.selector != Selector::OneOf)
    {
        return everything(array);
    }
    let fields = table
        .fields
        .iter()
        .filter(|field| !field.ignored)
        .map(|field| match array.column_by_name(&field.key) {
            Some(column) if field.arm.is_some() => {
                suspects(schema, &field.ty.clone().optional(true), column)
            }
            Some(column) => suspects(schema, &field.ty, column),
            None => everything(array),
        });
    let oneofs = table.choices.iter().map(|choice| {
        let members = choice
            .arms
            .iter()
            .filter_map(|(arm, _)| array.column_by_name(&arm.name));
        let mut one = BooleanBuffer::new_unset(array.len());
        let mut several = BooleanBuffer::new_unset(array.len());
        for set in members.map(|member| match member.nulls() {
            Some(nulls) => nulls.inner().clone(),
            None => BooleanBuffer::new_set(array.len()),
        }) {
            (several, one) = (&several | &(&one & &set), &one | &set);
        }
        Some(if choice.required {
            &several | &!&one
        } else {
            several
        })
    });
    union(fields.chain(oneofs))
}

/// The lists that hold any of `items`.
fn owners(lists: &ListArray, items: Suspects) -> Suspects {
    let items = items?;
    let offsets = lists.value_offsets();
    let mut suspects = items.set_indices().peekable();
    rows(lists, |row| {
        std::iter::from_fn(|| suspects.next_if(|&item| item < offsets[row + 1] as usize)).count()
            > 0
    })
}

fn breaking(rule: &Rule, ty: &Type, array: &dyn Array) -> Suspects {
    if let Some(lists) = array.as_list_opt::<i32>() {
        return breaking_lists(rule, ty, lists);
    }
    let fails = |value: Option<Scalar<'_>>| {
        value.is_none_or(|value| !(ty.skip_zero && value.is_zero()) && rule.apply(&value).is_err())
    };
    match (rule, array.as_dictionary_opt::<Int32Type>()) {
        (Rule::Custom(..) | Rule::Cel(_), _) => everything(array),
        (_, Some(names)) => {
            let bad: Vec<_> = (0..names.values().len())
                .map(|index| fails(scalar(names.values(), index)))
                .collect();
            let keys = names.keys().values();
            rows(array, |row| {
                bad.get(keys[row] as usize).is_none_or(|&bad| bad)
            })
        }
        (Rule::Range(min, max), _)
            if !ty.skip_zero
                && let Some(outside) = outside(rule, min, max, array) =>
        {
            Some(outside)
        }
        _ if ty.reader.is_some() => everything(array),
        (
            Rule::Range(..)
            | Rule::Outside(..)
            | Rule::FromNow(..)
            | Rule::Length(..)
            | Rule::ByteLength(..)
            | Rule::Pattern(_)
            | Rule::Prefix(_)
            | Rule::Suffix(_)
            | Rule::Contains(_)
            | Rule::Excludes(_)
            | Rule::Format(_)
            | Rule::Bytes(_)
            | Rule::Paths(_)
            | Rule::Allow(_)
            | Rule::Deny(_)
            | Rule::Unique
            | Rule::OneOf { .. },
            None,
        ) => rows(array, |row| fails(scalar(array, row))),
    }
}

fn breaking_lists(rule: &Rule, ty: &Type, lists: &ListArray) -> Suspects {
    let range =
        |row: usize| lists.value_offsets()[row] as usize..lists.value_offsets()[row + 1] as usize;
    match rule {
        Rule::Length(min, max) => rows(lists, |row| {
            !(ty.skip_zero && range(row).is_empty())
                && apply::length(range(row).len(), *min, *max).is_err()
        }),
        Rule::Unique => rows(lists, |row| {
            if range(row).len() < 2 {
                return false;
            }
            let items: Option<Vec<_>> = range(row).map(|at| scalar(lists.values(), at)).collect();
            let mut repeats = Violations::default();
            items.is_none_or(|items| {
                apply::unique(items.into_iter().enumerate(), &mut repeats);
                !repeats.found.is_empty()
            })
        }),
        Rule::Range(..)
        | Rule::Outside(..)
        | Rule::FromNow(..)
        | Rule::ByteLength(..)
        | Rule::Pattern(_)
        | Rule::Prefix(_)
        | Rule::Suffix(_)
        | Rule::Contains(_)
        | Rule::Excludes(_)
        | Rule::Format(_)
        | Rule::Bytes(_)
        | Rule::Paths(_)
        | Rule::Allow(_)
        | Rule::Deny(_)
        | Rule::OneOf { .. }
        | Rule::Cel(_)
        | Rule::Custom(..) => everything(lists),
    }
}

/// Calls `$kernel` with the Arrow type of a numeric `$array`, and a function from its values to the
/// rules'.
macro_rules! with_numbers {
    ($array:expr, $kernel:ident($($argument:expr),*)) => {
        match $array.data_type() {
            DataType::Int8 => $kernel::<types::Int8Type>($array, number, $($argument),*),
            DataType::Int16 => $kernel::<types::Int16Type>($array, number, $($argument),*),
            DataType::Int32 => $kernel::<types::Int32Type>($array, number, $($argument),*),
            DataType::Int64 => $kernel::<types::Int64Type>($array, number, $($argument),*),
            DataType::UInt8 => $kernel::<types::UInt8Type>($array, number, $($argument),*),
            DataType::UInt16 => $kernel::<types::UInt16Type>($array, number, $($argument),*),
            DataType::UInt32 => $kernel::<types::UInt32Type>($array, number, $($argument),*),
            DataType::UInt64 => $kernel::<types::UInt64Type>($array, number, $($argument),*),
            DataType::Float32 => $kernel::<types::Float32Type>($array, number, $($argument),*),
            DataType::Float64 => $kernel::<types::Float64Type>($array, number, $($argument),*),
            DataType::Duration(_) => {
                $kernel::<types::DurationNanosecondType>(
                    $array, |nanos| Duration::from_nanos(nanos).into(), $($argument),*
                )
            }
            DataType::Timestamp(..) => {
                $kernel::<types::TimestampNanosecondType>(
                    $array, |nanos| Timestamp::from_unix_nanos(nanos).into(), $($argument),*
                )
            }
            _ => None,
        }
    };
}

fn number(native: impl Into<Number>) -> Scalar<'static> {
    Scalar::Number(native.into())
}

fn scalar(array: &dyn Array, row: usize) -> Option<Scalar<'_>> {
    fn at<T: ArrowPrimitiveType>(
        array: &dyn Array,
        convert: fn(T::Native) -> Scalar<'static>,
        row: usize,
    ) -> Option<Scalar<'static>> {
        Some(convert(array.as_primitive_opt::<T>()?.value(row)))
    }
    match array.data_type() {
        DataType::Utf8 => Some(Scalar::text(array.as_string_opt::<i32>()?.value(row))),
        DataType::Binary => Some(Scalar::Bytes(
            array.as_binary_opt::<i32>()?.value(row).into(),
        )),
        DataType::Boolean => Some(Scalar::Bool(array.as_boolean_opt()?.value(row))),
        DataType::Dictionary(..) => scalar(array.as_dictionary_opt::<Int32Type>()?.keys(), row),
        _ => with_numbers!(array, at(row)),
    }
}

fn outside(
    rule: &Rule,
    min: &Bound<Scalar<'_>>,
    max: &Bound<Scalar<'_>>,
    array: &dyn Array,
) -> Suspects {
    with_numbers!(array, outside_natively(rule, min, max))
}

/// Finds the lowest and highest native value that the rule itself accepts, so that the loop over
/// the column is two plain comparisons.
fn outside_natively<T: ArrowPrimitiveType<Native: Stepped>>(
    array: &dyn Array,
    convert: fn(T::Native) -> Scalar<'static>,
    rule: &Rule,
    min: &Bound<Scalar<'_>>,
    max: &Bound<Scalar<'_>>,
) -> Suspects {
    let edge =
        |bound: &Bound<Scalar<'_>>, extreme: T::Native, inward: fn(T::Native) -> T::Native| {
            let near = match bound {
                Included(value) | Excluded(value) => T::Native::near(value)?,
                Unbounded => extreme,
            };
            std::iter::successors(Some(near), |&value| Some(inward(value)))
                .take(3)
                .find(|&value| rule.apply(&convert(value)).is_ok())
        };
    let low = edge(min, T::Native::LOWEST, Stepped::up)?;
    let high = edge(max, T::Native::HIGHEST, Stepped::down)?;
    let values = array.as_primitive_opt::<T>()?.values();
    let (chunks, rest) = values.as_chunks::<64>();
    // NaN fails both comparisons, and so is a suspect.
    let is_inside = |value: &T::Native| (*value >= low) & (*value <= high);
    // Nearly every chunk is clear, and a test with no branch or shift in it is done several values
    // at a time.
    let word = |chunk: &[T::Native]| {
        if chunk.iter().fold(true, |all, value| all & is_inside(value)) {
            return 0;
        }
        let mut word = 0_u64;
        for (bit, value) in chunk.iter().enumerate() {
            word |= u64::from(!is_inside(value)) << bit;
        }
        word
    };
    let words: Vec<u64> = chunks
        .iter()
        .map(|chunk| word(chunk).to_le())
        .chain([word(rest).to_le()])
        .collect();
    Some(BooleanBuffer::new(words.into(), 0, values.len()))
}

trait Stepped: ArrowNativeTypeOp + PartialOrd {
    const LOWEST: Self;
    const HIGHEST: Self;

    /// A value within a step or two of `bound`, or the extreme that is nearest to it.
    fn near(bound: &Scalar<'_>) -> Option<Self>;
    fn up(self) -> Self;
    fn down(self) -> Self;
}

macro_rules! stepped {
    ($($ty:ident)+; $($float:ident)+) => {
        $(impl Stepped for $ty {
            const LOWEST: Self = Self::MIN;
            const HIGHEST: Self = Self::MAX;

            fn near(bound: &Scalar<'_>) -> Option<Self> {
                let wide = match bound {
                    Scalar::Number(Number::Int(value)) => *value,
                    Scalar::Number(number) => number.to_f64() as i128,
                    Scalar::Duration(duration) => duration.as_nanos(),
                    Scalar::Timestamp(at) => {
                        i128::from(at.seconds()) * 1_000_000_000 + i128::from(at.nanos())
                    }
                    _ => return None,
                };
                wide.clamp(Self::MIN.into(), Self::MAX.into()).try_into().ok()
            }

            fn up(self) -> Self {
                self.saturating_add(1)
            }

            fn down(self) -> Self {
                self.saturating_sub(1)
            }
        })+
        $(impl Stepped for $float {
            const LOWEST: Self = Self::NEG_INFINITY;
            const HIGHEST: Self = Self::INFINITY;

            fn near(bound: &Scalar<'_>) -> Option<Self> {
                if let Scalar::Number(number) = bound {
                    Some(number.to_f64() as Self)
                } else {
                    None
                }
            }

            fn up(self) -> Self {
                self.next_up()
            }

            fn down(self) -> Self {
                self.next_down()
            }
        })+
    };
}

stepped!(i8 i16 i32 i64 u8 u16 u32 u64; f32 f64);
