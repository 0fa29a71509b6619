//! Measures batches, and changes the types that a schema's leaves are read or written as.

use std::sync::Arc;

use arrow::array::{Array, AsArray, RecordBatch};
use arrow::datatypes::{ArrowNativeType, DataType, FieldRef, Schema, SchemaRef};

type Change<'c> = dyn Fn(usize, &DataType) -> DataType + 'c;

/// `change` is given each leaf's index, which is that of its column in Parquet.
pub fn with_leaves(schema: &Schema, change: &Change<'_>) -> SchemaRef {
    let mut next = 0;
    let fields: Vec<_> = schema
        .fields()
        .iter()
        .map(|field| changed(field, &mut next, change))
        .collect();
    Arc::new(Schema::new_with_metadata(fields, schema.metadata().clone()))
}

fn changed(field: &FieldRef, next: &mut usize, change: &Change<'_>) -> FieldRef {
    use DataType as T;
    let mut inner = |field| changed(field, next, change);
    let data_type = match field.data_type() {
        T::Struct(fields) => T::Struct(fields.iter().map(inner).collect()),
        T::List(item) => T::List(inner(item)),
        T::LargeList(item) => T::LargeList(inner(item)),
        T::ListView(item) => T::ListView(inner(item)),
        T::LargeListView(item) => T::LargeListView(inner(item)),
        T::FixedSizeList(item, length) => T::FixedSizeList(inner(item), *length),
        T::Map(entries, is_sorted) => T::Map(inner(entries), *is_sorted),
        leaf => change(std::mem::replace(next, *next + 1), leaf),
    };
    Arc::new(field.as_ref().clone().with_data_type(data_type))
}

/// About what the batch's values take once each has a copy of its own.
pub fn bytes_in(batch: &RecordBatch) -> usize {
    batch.columns().iter().map(|column| bytes(column)).sum()
}

fn bytes(array: &dyn Array) -> usize {
    let views = |views: &[u128]| views.iter().map(|&view| view as u32 as usize).sum();

    match array.data_type() {
        DataType::Struct(_) => array
            .as_struct()
            .columns()
            .iter()
            .map(|column| bytes(column))
            .sum(),
        DataType::List(_) => items(
            array.as_list::<i32>().values(),
            array.as_list::<i32>().offsets(),
        ),
        DataType::LargeList(_) => items(
            array.as_list::<i64>().values(),
            array.as_list::<i64>().offsets(),
        ),
        DataType::Map(..) => items(array.as_map().entries(), array.as_map().offsets()),
        DataType::Utf8View => views(array.as_string_view().views()),
        DataType::BinaryView => views(array.as_binary_view().views()),
        DataType::Dictionary(..) => {
            let values = array.as_any_dictionary().values();
            array
                .len()
                .saturating_mul(bytes(values) / values.len().max(1))
        }
        _ => array.to_data().get_slice_memory_size().unwrap_or(0),
    }
}

fn items<O: ArrowNativeType>(values: &dyn Array, offsets: &[O]) -> usize {
    let [start, end] = [offsets.first(), offsets.last()]
        .map(|offset| offset.map_or(0, |offset| offset.as_usize()));
    bytes(&values.slice(start, end - start))
}
