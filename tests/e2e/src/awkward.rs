//! Seeded strategies that favour the values which writers and readers get wrong.

use std::collections::BTreeMap;
use std::fmt::Debug;

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use shark::SharkColumns;
use shark::types::{Any, Bytes, Duration, Empty, FieldMask, Timestamp, Value};

use crate::google::protobuf::NullValue;
use crate::kinds::{self, chain, choice, outer};

/// A type with a strategy of awkward values. There is no NaN among them, so they equal themselves.
pub trait Awkward: Debug + Clone + 'static {
    /// The strategy.
    fn awkward() -> BoxedStrategy<Self>;
}

/// The same `cases` cases in every run.
pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(2026),
        failure_persistence: None,
        ..Config::default()
    }
}

/// The same `count` values in every run.
pub fn samples<T: Awkward>(count: usize) -> Vec<T> {
    let (strategy, mut runner) = (T::awkward(), TestRunner::new(seeded(1)));
    (0..count)
        .map(|_| {
            strategy
                .new_tree(&mut runner)
                .expect("no strategy filters much")
                .current()
        })
        .collect()
}

/// Like [`samples`], without the values whose times are too far out for a column.
pub fn rows<T: Awkward + SharkColumns>(count: usize) -> Vec<T> {
    let fits = |row: &T| {
        !T::to_record_batch(std::slice::from_ref(row))
            .is_err_and(|error| error.to_string().contains("nanoseconds"))
    };
    samples(count * 3)
        .into_iter()
        .filter(fits)
        .take(count)
        .collect()
}

/// Implements [`Awkward`] from an expression for the strategy.
#[macro_export]
macro_rules! awkward {
    ($($ty:ty => $strategy:expr;)+) => {$(
        impl $crate::awkward::Awkward for $ty {
            fn awkward() -> ::proptest::strategy::BoxedStrategy<Self> {
                ::proptest::strategy::Strategy::boxed($strategy)
            }
        }
    )+};
}

/// Implements [`Awkward`] for structs, field by field.
#[macro_export]
macro_rules! awkward_fields {
    ($($ty:ty { $($field:ident)+ })+) => {$(
        $crate::awkward!($ty => {
            use ::proptest::strategy::{Just, Strategy};
            let whole = Just(Self::default()).boxed();
            $(let whole = (whole, $crate::awkward::Awkward::awkward()).prop_map(|(mut whole, value)| {
                whole.$field = value;
                whole
            }).boxed();)+
            whole
        };);
    )+};
}

macro_rules! integers {
    ($($ty:ident)+) => {
        awkward!($($ty => prop_oneof![Just(0), Just($ty::MIN), Just($ty::MAX), 0..=127 as $ty, any::<$ty>()];)+);
    };
}

integers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

fn one_of<T: Debug + Clone + 'static>(values: &[T]) -> BoxedStrategy<T> {
    prop::sample::select(values.to_vec()).boxed()
}

fn of<T: Awkward>() -> BoxedStrategy<T> {
    T::awkward()
}

awkward! {
    bool => any::<bool>();
    char => any::<char>();
    f32 => prop_oneof![one_of(&[0.0, -0.0, 0.1, 1.0, f32::MAX, f32::INFINITY, 1e-45]), any::<f32>()];
    f64 => prop_oneof![one_of(&[0.0, -0.0, 0.1, 1.0, 1e300, f64::NEG_INFINITY, 5e-324]), any::<f64>()];
    String => "(\"\"\"|'''|\r\n|true|007|[a-z]|[\\x00-\\x7f]|[\\\\\"'#=., \n]|[\u{80}\u{2028}\u{feff}é🦈]){0,5}";
    Bytes => of::<Vec<u8>>().prop_map(Bytes::from);
    Duration => (prop_oneof![4 => -2..2_i64, 4 => NANOSECOND_SPAN, 1 => -315_576_000_000..=315_576_000_000_i64], nanos()).prop_map(|(s, n)| Duration::new(s, n));
    Timestamp => (prop_oneof![4 => -2..2_i64, 4 => NANOSECOND_SPAN, 1 => -62_135_596_800..=253_402_300_799_i64], nanos()).prop_map(|(s, n)| Timestamp::new(s, n));
    Empty => Just(Empty {});
    FieldMask => "([a-z]{1,3}(\\.[a-z])?(,[a-z])?)?".prop_map(|text| text.parse().expect("these are paths"));
    Any => of().prop_map(|fields| Any::new("type.googleapis.com/some.Type", fields));
    Value => {
        let leaf = prop_oneof![
            of().prop_map(Value::Bool),
            of::<i64>().prop_map(|value| Value::Integer(value.into())),
            of().prop_map(Value::Float),
            of().prop_map(Value::String),
        ];
        leaf.prop_recursive(3, 8, 3, |inner| {
            let list = prop::collection::vec(inner.clone(), 0..3).prop_map(Value::List);
            prop_oneof![list, prop::collection::btree_map(of(), inner, 0..3).prop_map(Value::Struct)]
        })
    };
    NullValue => Just(NullValue::NullValue);
    kinds::Color => one_of(&[Self::Unspecified, Self::Red, Self::Blue]);
    kinds::distant::inner::Mode => one_of(&[Self::Off, Self::On]);
    choice::Second => prop_oneof![of().prop_map(Self::Flag), of().prop_map(Self::At)];
    choice::Pick => prop_oneof![
        of().prop_map(Self::Number),
        of().prop_map(Self::Text),
        of().prop_map(Self::Maps),
        of().prop_map(Self::Known),
        of().prop_map(Self::Color),
        of().prop_map(Self::Ratio),
    ];
    kinds::Menu => of().prop_map(|label| Self { label, ..Self::default() }).prop_recursive(3, 8, 2, |inner| {
        let parts = (of(), prop::collection::vec(inner.clone(), 0..3), prop::collection::btree_map(of(), inner, 0..2));
        parts.prop_map(|(label, items, by_key)| Self { label, items, by_key })
    });
    kinds::Chain => of().prop_map(|end| Self { kind: Some(chain::Kind::End(end)), link: None }).prop_recursive(3, 6, 2, |inner| {
        (inner.clone(), prop::option::of(inner)).prop_map(|(next, back)| Self {
            kind: Some(chain::Kind::Next(Box::new(next))),
            link: Some(Box::new(kinds::Link { back: back.map(Box::new), beside: None })),
        })
    });
}

/// The seconds that a column of nanoseconds can hold.
const NANOSECOND_SPAN: std::ops::Range<i64> = -9_223_372_036..9_223_372_036;

fn nanos() -> impl Strategy<Value = i32> {
    prop_oneof![Just(0), Just(250_000_000), Just(1_000), 0..1_000_000_000]
}

impl<T: Awkward> Awkward for Option<T> {
    fn awkward() -> BoxedStrategy<Self> {
        prop::option::weighted(0.75, T::awkward()).boxed()
    }
}

impl<T: Awkward> Awkward for Vec<T> {
    fn awkward() -> BoxedStrategy<Self> {
        prop::collection::vec(T::awkward(), 0..3).boxed()
    }
}

impl<K: Awkward + Ord, V: Awkward> Awkward for BTreeMap<K, V> {
    fn awkward() -> BoxedStrategy<Self> {
        prop::collection::vec((K::awkward(), V::awkward()), 0..3)
            .prop_map(Self::from_iter)
            .boxed()
    }
}

awkward_fields! {
    kinds::Scalars {
        f_double f_float f_int32 f_int64 f_uint32 f_uint64 f_sint32 f_sint64 f_fixed32 f_fixed64 f_sfixed32 f_sfixed64
        f_bool f_string f_bytes color maybe renamed
    }
    kinds::Lists { doubles signed loose strings blobs colors tables switches }
    kinds::Maps {
        by_string by_int32 by_int64 by_uint32 by_uint64 by_sint32 by_sint64 by_fixed32 by_fixed64 by_sfixed32
        by_sfixed64 by_bool
    }
    kinds::WellKnown { duration timestamp int64 string bytes floats empty mask switch }
    kinds::FreeForm { table value list any null }
    kinds::Choice { before pick second }
    kinds::Outer { result row }
    outer::Result { url }
    outer::Row { cell }
    kinds::Flat { scalars lists maps known choices outer mode }
    kinds::Everything { flat free menu chain }
}
