//! Plain structs as Arrow columns, and as Parquet files.
//!
//! It needs the feature `arrow`, and for Parquet, `parquet`.
//!
//! ```
//! use shark::{Deserialize, Serialize, SharkColumns, SharkConfig};
//!
//! #[derive(Debug, PartialEq, Serialize, Deserialize, SharkConfig, SharkColumns)]
//! struct Host {
//!     name: String,
//!     #[shark(range(min = 1024))]
//!     port: u16,
//! }
//!
//! let hosts = [Host { name: "a".into(), port: 8080 }, Host { name: "b".into(), port: 80 }];
//! let batch = Host::to_record_batch(&hosts)?;
//! assert_eq!(shark::arrow::compute::max(&Host::columns(&batch)?.port), Some(8080));
//! assert_eq!(Host::check_batch(&batch)?.mask().true_count(), 1);
//! assert_eq!(Host::from_record_batch(&batch)?, hosts);
//! # Ok::<(), shark::Error>(())
//! ```

// The derive lists a struct's fields for `record`, and each field's type implements `Column` (in
// `column`): see `primitives`, `text`, `names`, `nested` and `wrappers`. Rows go in and a batch
// comes out, or the reverse. `conform` brings another writer's arrays to our types, and `scan`
// finds the rows that may break a rule.

#[allow(missing_docs)]
mod column;
mod conform;
mod duration_unit;
mod empty;
mod entries;
#[allow(missing_docs)]
mod names;
#[allow(missing_docs)]
mod nested;
#[cfg(feature = "parquet")]
mod parquet;
#[allow(missing_docs)]
mod primitives;
#[allow(missing_docs)]
mod record;
mod scan;
#[allow(missing_docs)]
mod text;
#[allow(missing_docs)]
mod wrappers;

use std::sync::Arc;

#[cfg(feature = "parquet")]
pub use self::parquet::{ParquetReader, ParquetWriter};
use arrow::array::{
    Array, BooleanArray, BooleanBufferBuilder, RecordBatch, RecordBatchOptions, StructArray,
};
use arrow::datatypes::{Schema as ArrowSchema, SchemaRef, TimeUnit};
use column::{BoxedProblem, doc_metadata};
pub use nested::{ListView, MapView};
pub use record::StructView;
use record::{Record, RecordBuilder};

use crate::config::SharkConfig;
use crate::model::error::{Error, Result};

/// What the derive's output uses.
#[doc(hidden)]
pub mod __private {
    pub use arrow::array::{Array, ArrayRef, DictionaryArray};
    pub use arrow::buffer::NullBuffer;
    pub use arrow::datatypes::{DataType, Int32Type};

    pub use super::column::{BoxedProblem, Column, Slot, Trail, read_field, read_secret_field};
    pub use super::names::{Names, dictionary_type, finish_names, names_view, read_name};
    pub use super::record::{
        ArrayList, ColumnFinder, FieldList, Record, RecordBuilder, chosen, read_member, struct_type,
    };
    pub use super::wrappers::push_optional;
    pub use crate::__delegate_column as delegate_column;
    pub use crate::__names_column as names_column;
    pub use crate::__record_column as record_column;
}

/// The typed columns of `T`: one field for each of `T`'s, holding an Arrow array or a nested view.
pub type Columns<T> = StructView<<T as Record>::Views>;

/// A struct whose values are the rows of a table. Implement it with
/// [`#[derive(SharkColumns)]`](derive@crate::SharkColumns).
///
/// It needs the feature `arrow`.
pub trait SharkColumns: Record {
    /// The columns' names and types, with docs under the metadata key `doc`. A recursive type has
    /// none.
    fn arrow_schema() -> Result<SchemaRef> {
        let fields = record::fields_of::<Self>(&mut Vec::new())?;
        Ok(Arc::new(
            ArrowSchema::new(fields).with_metadata(doc_metadata(Self::DOC)),
        ))
    }

    /// Lays `rows` out as columns.
    fn to_record_batch(rows: &[Self]) -> Result<RecordBatch> {
        let schema = Self::arrow_schema()?;
        let mut builder = RecordBuilder::<Self>::new(rows.len());
        for row in rows {
            builder.push(row);
        }
        let (_, columns, _) = builder.finish(None, schema.fields())?.into_parts();
        let options = RecordBatchOptions::new().with_row_count(Some(rows.len()));
        Ok(RecordBatch::try_new_with_options(schema, columns, &options)
            .map_err(BoxedProblem::from)?)
    }

    /// Reads every row. The batch may be another writer's: see [`columns`](Self::columns).
    fn from_record_batch(batch: &RecordBatch) -> Result<Vec<Self>> {
        let columns = Self::columns(batch)?;
        let mut rows = Vec::with_capacity(batch.num_rows());
        for row in 0..batch.num_rows() {
            rows.push(Self::read_fields(&columns, row).map_err(|problem| problem.in_row(row))?);
        }
        Ok(rows)
    }

    /// The batch's columns, typed.
    ///
    /// They are found by name, and share the batch's memory. Only one of another type than
    /// [`arrow_schema`](Self::arrow_schema) gives is converted, and only if no value changes.
    fn columns(batch: &RecordBatch) -> Result<Columns<Self>> {
        Self::arrow_schema()?;
        Ok(StructView::of::<Self>(&StructArray::from(batch.clone()))?)
    }

    /// This type's columns of `batch`, where each `Int64` column that stands for durations counts
    /// `unit`s.
    ///
    /// Without this, such a column is read as nanoseconds, with a warning.
    fn with_duration_unit(batch: &RecordBatch, unit: TimeUnit) -> Result<RecordBatch> {
        let columns = duration_unit::told(Some(unit), || Self::columns(batch))?;
        Ok(RecordBatch::from(columns.array()))
    }

    /// Runs the rules over the columns, and finds the rows that `check()` would refuse.
    fn check_batch(batch: &RecordBatch) -> Result<Verdicts>
    where
        Self: SharkConfig,
    {
        let columns = Self::columns(batch)?;
        let suspects = scan::suspects(Self::schema(), Self::schema().root(), columns.array());
        // The scan only clears rows. Those that it cannot clear get their verdict, and its wording,
        // from `check`.
        let judge = |row| {
            Some((
                row,
                Self::read_fields(&columns, row)
                    .map_err(Error::from)
                    .and_then(|value| value.check())
                    .err()?,
            ))
        };
        let problems: Vec<_> = suspects
            .iter()
            .flat_map(|suspects| suspects.set_indices())
            .filter_map(judge)
            .collect();
        let mut mask = BooleanBufferBuilder::new(0);
        mask.append_n(columns.array().len(), false);
        for &(row, _) in &problems {
            mask.set_bit(row, true);
        }
        Ok(Verdicts {
            mask: mask.finish().into(),
            problems,
        })
    }
}

/// Which rows of a batch break a rule, and how.
#[derive(Clone, Debug)]
pub struct Verdicts {
    mask: BooleanArray,
    problems: Vec<(usize, Error)>,
}

impl Verdicts {
    /// `true` for each bad row. Give it to `arrow::compute::filter_record_batch`.
    pub fn mask(&self) -> &BooleanArray {
        &self.mask
    }

    /// The index of each bad row, with what `check()` says of it.
    pub fn bad_rows(&self) -> impl ExactSizeIterator<Item = (usize, &Error)> {
        self.problems.iter().map(|(row, error)| (*row, error))
    }
}
