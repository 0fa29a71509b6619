//! Finds a map's keys and values in the shapes that other writers give them.

use std::sync::Arc;

use arrow::array::{Array, ArrayRef, AsArray, StringArray, StructArray, UInt32Array};
use arrow::buffer::OffsetBuffer;
use arrow::compute::{interleave, take};

use super::column::{BoxedProblem, Column};

/// Only in Arrow's own map type, and in a pair, does position say which is which.
pub fn keys_and_values(entries: &dyn Array, is_map_type: bool) -> Option<[ArrayRef; 2]> {
    // pandas holds a map as a list of pairs.
    if let Some(pairs) = entries
        .as_list_opt::<i32>()
        .filter(|pairs| pairs.offsets().lengths().all(|length| length == 2))
    {
        let part = |offset| {
            let indices = pairs.offsets()[..pairs.len()]
                .iter()
                .map(|&start| start as u32 + offset);
            take(
                pairs.values(),
                &UInt32Array::from_iter_values(indices),
                None,
            )
            .ok()
        };
        return Some([part(0)?, part(1)?]);
    }
    let parts = entries
        .as_struct_opt()
        .filter(|parts| parts.num_columns() == 2)?;
    let named = |names: [&str; 2]| {
        names
            .into_iter()
            .find_map(|name| parts.column_by_name(name))
            .cloned()
    };
    match named(["key", "keys"]).zip(named(["value", "values"])) {
        Some(both) => Some(both.into()),
        None if is_map_type => Some([0, 1].map(|index| Arc::clone(parts.column(index)))),
        None => None,
    }
}

/// pandas writes a column of dicts as a struct with a field for each key that any row has.
pub fn entries_of_struct<V: Column>(
    columns: &StructArray,
) -> Result<(OffsetBuffer<i32>, StructArray), BoxedProblem> {
    let typed = |column: &ArrayRef| V::view(column).map(|view| V::array(&view));
    let values: Vec<_> = columns
        .columns()
        .iter()
        .map(typed)
        .collect::<Result<_, _>>()?;
    let mut lengths = Vec::new();
    let mut places = Vec::new();
    for row in 0..columns.len() {
        let before = places.len();
        places.extend(
            (0..values.len())
                .filter(|&key| columns.is_valid(row) && values[key].is_valid(row))
                .map(|key| (key, row)),
        );
        lengths.push(places.len() - before);
    }
    let keys =
        StringArray::from_iter_values(places.iter().map(|&(key, _)| columns.fields()[key].name()));
    let values = interleave(
        &values.iter().map(AsRef::as_ref).collect::<Vec<_>>(),
        &places,
    )?;
    Ok((
        OffsetBuffer::from_lengths(lengths),
        StructArray::try_from(vec![("key", Arc::new(keys) as ArrayRef), ("value", values)])?,
    ))
}
