//! The unit of an `Int64` column that is read as durations.
//!
//! Parquet has no type for durations. An engine that does not read Arrow's notes in a file sees
//! plain numbers, and writes those back: nanoseconds if Shark wrote the file, and often
//! microseconds or seconds if pandas did.

use std::cell::Cell;
use std::sync::Once;

use arrow::datatypes::TimeUnit;

use crate::model::error::{Problem, ProblemKind};
use crate::read::warnings::{self, LastResort};

thread_local! {
    /// A column's `view` is a plain function, with no place for this.
    static TOLD: Cell<Option<TimeUnit>> = const { Cell::new(None) };
}

/// Runs `view` with `unit` as the one that has been told.
pub fn told<R>(unit: Option<TimeUnit>, view: impl FnOnce() -> R) -> R {
    let outer = TOLD.replace(unit);
    let result = view();
    TOLD.set(outer);
    result
}

/// The unit for a column of `rows` numbers.
pub fn of_numbers(rows: usize) -> TimeUnit {
    static WARNED: Once = Once::new();
    if let Some(unit) = TOLD.get() {
        return unit;
    }
    if rows > 0 {
        WARNED.call_once(|| {
            let problem = Problem::new(
                ProblemKind::WrongType,
                "an Int64 column has no unit, and is read as nanoseconds",
            )
            .with_fix(
                "name its unit with ParquetReader::duration_unit or \
                        SharkColumns::with_duration_unit",
            );
            warnings::tell(&[problem], None, LastResort::StandardError);
        });
    }
    TimeUnit::Nanosecond
}
