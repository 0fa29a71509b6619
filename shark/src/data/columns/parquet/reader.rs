use std::fmt;
use std::fs::File;
use std::marker::PhantomData;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::Arc;

use arrow::array::{Array, RecordBatch};
use arrow::datatypes::{DataType, IntervalUnit, Schema, TimeUnit};
use parquet::arrow::ProjectionMask;
use parquet::arrow::arrow_reader::{
    ArrowReaderMetadata, ArrowReaderOptions, ParquetRecordBatchReader,
    ParquetRecordBatchReaderBuilder,
};
use parquet::basic::Type as PhysicalType;
use parquet::errors::ParquetError;
use parquet::file::reader::{ChunkReader, Length};

use super::layout::{bytes_in, with_leaves};
use super::{BATCH_BYTES, batch_rows, failure, in_file};
use crate::data::columns::{Columns, SharkColumns, duration_unit};
use crate::model::error::{Error, Location, Problem, Result};

/// Reads a Parquet file a batch at a time, whoever wrote it.
///
/// It needs the feature `parquet`.
#[must_use]
pub struct ParquetReader<T> {
    metadata: ArrowReaderMetadata,
    start: Box<Start>,
    duration_unit: Option<TimeUnit>,
    row: PhantomData<fn() -> T>,
}

/// Hides the type of the source.
type Start = dyn Fn(ArrowReaderMetadata, ProjectionMask, usize) -> Started + Send;

type Started = Result<ParquetRecordBatchReader, ParquetError>;

struct Shared<R>(Arc<R>);

impl<R: Length> Length for Shared<R> {
    fn len(&self) -> u64 {
        self.0.len()
    }
}

impl<R: ChunkReader> ChunkReader for Shared<R> {
    type T = R::T;

    fn get_read(&self, start: u64) -> Result<R::T, ParquetError> {
        self.0.get_read(start)
    }

    fn get_bytes(&self, start: u64, length: usize) -> Result<bytes::Bytes, ParquetError> {
        self.0.get_bytes(start, length)
    }
}

/// Some rows of the file.
struct Part {
    first_row: usize,
    batch: RecordBatch,
    /// The same rows with each INT96 in milliseconds. In nanoseconds, one of another century wraps
    /// in silence.
    coarse: Option<RecordBatch>,
}

/// The parquet crate panics on some damaged files.
fn guarded<R, E: fmt::Display>(read: impl FnOnce() -> Result<R, E>) -> Result<R, Problem> {
    match catch_unwind(AssertUnwindSafe(read)) {
        Ok(outcome) => outcome.map_err(|error| failure("read", error)),
        Err(_) => Err(failure("read", "it is damaged")),
    }
}

impl<T: SharkColumns> ParquetReader<T> {
    /// Opens the file at `path`.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let reader = File::open(&path)
            .map_err(|error| failure("open", &error).caused_by(&error))
            .and_then(Self::unchecked);
        reader
            .map_err(|problem| in_file(problem, path.as_ref()))?
            .checked()
    }

    /// Reads from `source`, which is a file or bytes in memory.
    pub fn new(source: impl ChunkReader + 'static) -> Result<Self> {
        Self::unchecked(source)?.checked()
    }

    fn unchecked(source: impl ChunkReader + 'static) -> Result<Self, Problem> {
        let metadata = guarded(|| ArrowReaderMetadata::load(&source, ArrowReaderOptions::new()))?;
        let source = Arc::new(source);
        let start = move |metadata, columns, rows| {
            let builder = ParquetRecordBatchReaderBuilder::new_with_metadata(
                Shared(Arc::clone(&source)),
                metadata,
            );
            builder
                .with_projection(columns)
                .with_batch_size(rows)
                .build()
        };
        Ok(Self {
            metadata,
            start: Box::new(start),
            duration_unit: None,
            row: PhantomData,
        })
    }

    /// Says what an `Int64` column counts where `T` has a duration. Without this it is nanoseconds,
    /// with a warning.
    ///
    /// [`batches`](Self::batches) then have only the columns of `T`, converted.
    pub fn duration_unit(self, unit: TimeUnit) -> Self {
        Self {
            duration_unit: Some(unit),
            ..self
        }
    }

    /// A file whose columns do not fit is refused at once, even if it has no rows.
    fn checked(self) -> Result<Self> {
        T::columns(&guarded(|| {
            Ok::<_, ParquetError>(RecordBatch::new_empty(Arc::clone(self.metadata.schema())))
        })?)?;
        Ok(self)
    }

    /// The batches as they are stored, for [`SharkColumns::columns`] and
    /// [`SharkColumns::check_batch`].
    pub fn batches(self) -> impl Iterator<Item = Result<RecordBatch>> {
        let unit = self.duration_unit;
        self.parts(ProjectionMask::all(), false).map(move |part| {
            let Part { batch, coarse, .. } = part?;
            let view = |batch: &RecordBatch| duration_unit::told(unit, || T::columns(batch));
            if let Some(Err(wrapped)) = coarse.as_ref().map(view)
                && view(&batch).is_ok()
            {
                return Err(wrapped);
            }
            match unit {
                Some(unit) => T::with_duration_unit(&batch, unit),
                None => Ok(batch),
            }
        })
    }

    /// The rows, one at a time. One that does not fit is an error that gives its index in the file.
    ///
    /// Only the columns that `T` has are read.
    pub fn rows(self) -> impl Iterator<Item = Result<T>> {
        let mut parts = self.parts(self.own_columns(), true);
        let unit = self.duration_unit;
        let mut pending = Vec::new();
        let typed = std::iter::from_fn(move || {
            loop {
                let part = match pending.pop().map(Ok).or_else(|| parts.next())? {
                    Ok(part) => part,
                    Err(problem) => return Some(Err(problem.into())),
                };
                // Halving finds the one row that keeps its column from being converted.
                let is_single = part.batch.num_rows() <= 1;
                if is_single || bytes_in(&part.batch) <= BATCH_BYTES {
                    match duration_unit::told(unit, || part.columns::<T>()) {
                        Ok(columns) => return Some(Ok((part.first_row, columns))),
                        Err(error) if is_single => return Some(Err(part.blame(&error))),
                        Err(_) => {}
                    }
                }
                pending.extend(part.halves().into_iter().rev());
            }
        });
        typed.flat_map(|typed| {
            let (typed, error) = match typed {
                Ok(typed) => (Some(typed), None),
                Err(error) => (None, Some(Err(error))),
            };
            let count = match &typed {
                Some((_, columns)) => columns.array().len(),
                None => 0,
            };
            let read = move |row| {
                typed.as_ref().map(|(first, columns)| {
                    T::read_fields(columns, row).map_err(|problem| problem.in_row(first + row))
                })
            };
            (0..count).filter_map(read).chain(error)
        })
    }

    /// `T` has a column, by name or alias, if it minds that column's type.
    fn own_columns(&self) -> ProjectionMask {
        let fields = self.metadata.schema().fields();
        let is_own = |&index: &usize| {
            let mut fields = fields.to_vec();
            fields[index] = Arc::new(
                fields[index]
                    .as_ref()
                    .clone()
                    .with_data_type(DataType::Interval(IntervalUnit::YearMonth)),
            );
            T::columns(&RecordBatch::new_empty(Arc::new(Schema::new(fields)))).is_err()
        };
        ProjectionMask::roots(
            self.metadata.parquet_schema(),
            (0..fields.len()).filter(is_own),
        )
    }

    /// It ends after an error. With `as_views`, a wide string that many rows share is not copied
    /// for each.
    fn parts(
        &self,
        columns: ProjectionMask,
        as_views: bool,
    ) -> impl Iterator<Item = Result<Part, Problem>> + use<T> {
        let leaves = self.metadata.parquet_schema().columns();
        let is_int96 = |leaf: usize| {
            columns.leaf_included(leaf) && leaves[leaf].physical_type() == PhysicalType::INT96
        };
        let start = |unit: Option<TimeUnit>| {
            let schema = with_leaves(
                self.metadata.schema(),
                &|leaf, stored| match (stored, unit) {
                    (DataType::Utf8 | DataType::LargeUtf8, _) if as_views => DataType::Utf8View,
                    (DataType::Binary | DataType::LargeBinary, _) if as_views => {
                        DataType::BinaryView
                    }
                    (DataType::Timestamp(_, zone), _) if is_int96(leaf) => {
                        DataType::Timestamp(unit.unwrap_or(TimeUnit::Nanosecond), zone.clone())
                    }
                    _ => stored.clone(),
                },
            );
            let mut metadata = self.metadata.clone();
            if schema != *metadata.schema() {
                metadata = ArrowReaderMetadata::try_new(
                    Arc::clone(metadata.metadata()),
                    ArrowReaderOptions::new().with_schema(schema),
                )?;
            }
            (self.start)(
                metadata,
                columns.clone(),
                batch_rows(self.row_bytes(&columns)),
            )
        };
        let has_int96 = (0..leaves.len()).any(is_int96);
        let mut readers = Some(guarded(|| {
            let fine = start(None)?;
            let coarse = if has_int96 {
                Some(start(Some(TimeUnit::Millisecond))?)
            } else {
                None
            };
            Ok::<_, ParquetError>((fine, coarse))
        }));
        let mut first_row = 0;
        std::iter::from_fn(move || {
            let next = readers.take()?.and_then(|(mut fine, mut coarse)| {
                let Some(batch) = guarded(|| fine.next().transpose())? else {
                    return Ok(None);
                };
                let part = Part {
                    first_row,
                    batch,
                    coarse: guarded(|| coarse.as_mut().and_then(Iterator::next).transpose())?,
                };
                first_row += part.batch.num_rows();
                readers = Some(Ok((fine, coarse)));
                Ok(Some(part))
            });
            next.transpose()
        })
    }

    /// The mean size of a row, in the row group where that is largest.
    fn row_bytes(&self, columns: &ProjectionMask) -> usize {
        let groups = self.metadata.metadata().row_groups().iter().map(|group| {
            let chunks = group
                .columns()
                .iter()
                .enumerate()
                .filter(|(leaf, _)| columns.leaf_included(*leaf));
            let sizes = chunks.map(|(_, chunk)| {
                chunk
                    .uncompressed_size()
                    .max(chunk.unencoded_byte_array_data_bytes().unwrap_or(0))
            });
            sizes.fold(0, i64::saturating_add) / group.num_rows().max(1)
        });
        groups
            .max()
            .and_then(|bytes| bytes.try_into().ok())
            .unwrap_or(0)
    }
}

impl Part {
    fn columns<T: SharkColumns>(&self) -> Result<Columns<T>> {
        self.coarse.as_ref().map(T::columns).transpose()?;
        T::columns(&self.batch)
    }

    fn halves(&self) -> [Self; 2] {
        let rows = self.batch.num_rows();
        [(0, rows / 2), (rows / 2, rows - rows / 2)].map(|(start, length)| Self {
            first_row: self.first_row + start,
            batch: self.batch.slice(start, length),
            coarse: self
                .coarse
                .as_ref()
                .map(|coarse| coarse.slice(start, length)),
        })
    }

    fn blame(&self, error: &Error) -> Error {
        let row = Location::new(&format!("row {}", self.first_row), None);
        Error::from_problems(
            error
                .problems()
                .map(|problem| problem.clone().with_location(row.clone())),
            0,
        )
    }
}

impl<T> fmt::Debug for ParquetReader<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ParquetReader").finish_non_exhaustive()
    }
}
