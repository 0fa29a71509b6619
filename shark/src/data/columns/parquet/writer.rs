use std::fmt;
use std::fs::File;
use std::io::Write;
use std::marker::PhantomData;
use std::path::Path;

use arrow::array::{Array, RecordBatch};
use arrow::compute::cast;
use arrow::datatypes::{DataType, SchemaRef, TimeUnit};
use parquet::arrow::ArrowWriter;
use parquet::basic::Compression;
use parquet::file::properties::WriterProperties;

use super::layout::{bytes_in, with_leaves};
use super::{BATCH_ROWS, batch_rows, failure, in_file};
use crate::data::columns::SharkColumns;
use crate::model::error::{Problem, ProblemKind, Result};
use crate::model::path::Path as ValuePath;

/// A row group is held in memory until it is written, so it is ended at about this size.
const ROW_GROUP_BYTES: usize = 32 << 20;
/// So many rows are laid out on trial, to see how wide they are.
const SAMPLE_ROWS: usize = 16;

/// Writes rows as Parquet with Snappy compression, in bounded memory.
///
/// It needs the feature `parquet`.
///
/// The file is not readable until [`finish`](Self::finish) has been called.
///
/// ```
/// use shark::columns::{ParquetReader, ParquetWriter};
///
/// #[derive(shark::SharkColumns)]
/// struct Sample {
///     value: f64,
/// }
///
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("samples.parquet");
/// let mut writer = ParquetWriter::create(&path)?;
/// writer.write(&[Sample { value: 0.5 }])?;
/// writer.finish()?;
///
/// let samples: Vec<Sample> = ParquetReader::open(&path)?.rows().collect::<Result<_, _>>()?;
/// assert_eq!(samples[0].value, 0.5);
/// # Ok::<(), shark::Error>(())
/// ```
#[must_use]
pub struct ParquetWriter<T, W: Write + Send = File> {
    writer: ArrowWriter<W>,
    schema: SchemaRef,
    row: PhantomData<fn(&T)>,
}

impl<T: SharkColumns> ParquetWriter<T> {
    /// Creates or replaces the file at `path`.
    pub fn create(path: impl AsRef<Path>) -> Result<Self> {
        T::arrow_schema()?;
        Self::new(
            File::create(&path).map_err(|error| {
                in_file(failure("create", &error).caused_by(&error), path.as_ref())
            })?,
        )
    }
}

impl<T: SharkColumns, W: Write + Send> ParquetWriter<T, W> {
    /// Writes to `sink`.
    pub fn new(sink: W) -> Result<Self> {
        Self::with_schema(sink, T::arrow_schema()?)
    }

    /// Writes timestamps as microseconds, which Spark reads by default. One that is finer is an
    /// error.
    pub fn with_microseconds(sink: W) -> Result<Self> {
        let coarse = |_, leaf: &DataType| match leaf {
            DataType::Timestamp(_, zone) => {
                DataType::Timestamp(TimeUnit::Microsecond, zone.clone())
            }
            _ => leaf.clone(),
        };
        Self::with_schema(sink, with_leaves(&*T::arrow_schema()?, &coarse))
    }

    fn with_schema(sink: W, schema: SchemaRef) -> Result<Self> {
        let properties = WriterProperties::builder()
            .set_compression(Compression::SNAPPY)
            .build();
        let writer = ArrowWriter::try_new(sink, schema.clone(), Some(properties));
        Ok(Self {
            writer: writer.map_err(|error| failure("write", error))?,
            schema,
            row: PhantomData,
        })
    }

    /// Adds `rows`. Each call lays out a batch, so thousands at a time are cheaper than one.
    pub fn write(&mut self, mut rows: &[T]) -> Result<()> {
        while !rows.is_empty() {
            let mut count = rows.len().min(BATCH_ROWS);
            if count > SAMPLE_ROWS {
                let sample = T::to_record_batch(&rows[..SAMPLE_ROWS])?;
                count = count.min(batch_rows(bytes_in(&sample) / SAMPLE_ROWS));
            }
            let batch = self.conformed(T::to_record_batch(&rows[..count])?)?;
            rows = &rows[count..];
            self.writer
                .write(&batch)
                .map_err(|error| failure("write", error))?;
            if self.writer.memory_size() > ROW_GROUP_BYTES {
                self.writer
                    .flush()
                    .map_err(|error| failure("write", error))?;
            }
        }
        Ok(())
    }

    fn conformed(&self, batch: RecordBatch) -> Result<RecordBatch, Problem> {
        if batch.schema() == self.schema {
            return Ok(batch);
        }
        let mut columns = Vec::new();
        for (column, field) in batch.columns().iter().zip(self.schema.fields()) {
            let coarse =
                cast(column, field.data_type()).map_err(|error| failure("write", error))?;
            if !cast(&coarse, column.data_type())
                .is_ok_and(|back| back.to_data() == column.to_data())
            {
                let problem = Problem::new(
                    ProblemKind::Serialize,
                    "a timestamp is finer than a microsecond, and would change",
                );
                return Err(problem.with_path(&ValuePath::default().with_key(field.name())));
            }
            columns.push(coarse);
        }
        RecordBatch::try_new(self.schema.clone(), columns).map_err(|error| failure("write", error))
    }

    /// Writes the footer, and gives the sink back.
    pub fn finish(self) -> Result<W> {
        let mut sink = self
            .writer
            .into_inner()
            .map_err(|error| failure("write", error))?;
        sink.flush().map_err(|error| failure("write", error))?;
        Ok(sink)
    }
}

impl<T, W: Write + Send> fmt::Debug for ParquetWriter<T, W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ParquetWriter").finish_non_exhaustive()
    }
}
