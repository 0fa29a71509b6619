//! Parquet files, written and read a batch at a time.

use std::fmt;
use std::fs::File;
use std::io::Write;
use std::marker::PhantomData;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use arrow::array::{Array, RecordBatch, RecordBatchReader};
use parquet::arrow::ArrowWriter;
use parquet::arrow::arrow_reader::{ParquetRecordBatchReader, ParquetRecordBatchReaderBuilder};
use parquet::basic::Compression;
use parquet::file::properties::WriterProperties;
use parquet::file::reader::ChunkReader;

use super::SharkColumns;
use crate::model::error::{Error, Location, Problem, ProblemKind, Result};

const BATCH_ROWS: usize = 8192;
/// A row group is held in memory until it is written, so it is ended at about this size.
const ROW_GROUP_BYTES: usize = 32 << 20;

fn failure(doing: &str, error: impl fmt::Display) -> Problem {
    Problem::new(ProblemKind::Io, format!("cannot {doing} the Parquet file: {error}"))
}

fn in_file(problem: Problem, path: &Path) -> Problem {
    problem.with_location(Location::new(&path.to_string_lossy(), None))
}

/// Writes rows as Parquet with Snappy compression, in bounded memory.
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
    row: PhantomData<fn(&T)>,
}

impl<T: SharkColumns> ParquetWriter<T> {
    /// Creates or replaces the file at `path`.
    pub fn create(path: impl AsRef<Path>) -> Result<Self> {
        T::arrow_schema()?;
        Self::new(File::create(&path).map_err(|error| in_file(failure("create", error), path.as_ref()))?)
    }
}

impl<T: SharkColumns, W: Write + Send> ParquetWriter<T, W> {
    /// Writes to `sink`.
    pub fn new(sink: W) -> Result<Self> {
        let properties = WriterProperties::builder().set_compression(Compression::SNAPPY).build();
        let writer = ArrowWriter::try_new(sink, T::arrow_schema()?, Some(properties));
        Ok(Self { writer: writer.map_err(|error| failure("write", error))?, row: PhantomData })
    }

    /// Adds `rows`. Each call lays out a batch, so thousands at a time are cheaper than one.
    pub fn write(&mut self, rows: &[T]) -> Result<()> {
        for rows in rows.chunks(BATCH_ROWS) {
            self.writer.write(&T::to_record_batch(rows)?).map_err(|error| failure("write", error))?;
            if self.writer.memory_size() > ROW_GROUP_BYTES {
                self.writer.flush().map_err(|error| failure("write", error))?;
            }
        }
        Ok(())
    }

    /// Writes the footer, and gives the sink back.
    pub fn finish(self) -> Result<W> {
        let mut sink = self.writer.into_inner().map_err(|error| failure("write", error))?;
        sink.flush().map_err(|error| failure("write", error))?;
        Ok(sink)
    }
}

/// Reads a Parquet file a batch at a time, whoever wrote it.
#[must_use]
pub struct ParquetReader<T> {
    /// `None` after an error.
    reader: Option<ParquetRecordBatchReader>,
    row: PhantomData<fn() -> T>,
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
        let reader = File::open(&path).map_err(|error| failure("open", error)).and_then(Self::reader);
        Self::checked(reader.map_err(|problem| in_file(problem, path.as_ref()))?)
    }

    /// Reads from `source`, which is a file or bytes in memory.
    pub fn new(source: impl ChunkReader + 'static) -> Result<Self> {
        Self::checked(Self::reader(source)?)
    }

    fn reader(source: impl ChunkReader + 'static) -> Result<ParquetRecordBatchReader, Problem> {
        guarded(|| ParquetRecordBatchReaderBuilder::try_new(source)?.with_batch_size(BATCH_ROWS).build())
    }

    /// A file whose columns do not fit is refused at once, even if it has no rows.
    fn checked(reader: ParquetRecordBatchReader) -> Result<Self> {
        T::columns(&RecordBatch::new_empty(reader.schema()))?;
        Ok(Self { reader: Some(reader), row: PhantomData })
    }

    /// The batches as they are stored, for [`SharkColumns::columns`] and [`SharkColumns::check_batch`].
    pub fn batches(mut self) -> impl Iterator<Item = Result<RecordBatch>> {
        std::iter::from_fn(move || {
            let mut reader = self.reader.take()?;
            let batch = guarded(|| reader.next().transpose()).transpose()?;
            self.reader = batch.is_ok().then_some(reader);
            Some(batch.map_err(Error::from))
        })
    }

    /// The rows, one at a time. One that does not fit is an error that gives its index in the file.
    pub fn rows(self) -> impl Iterator<Item = Result<T>> {
        let mut next_row = 0;
        self.batches().flat_map(move |batch| {
            let (columns, error) = match batch.and_then(|batch| T::columns(&batch)) {
                Ok(columns) => (Some(columns), None),
                Err(error) => (None, Some(Err(error))),
            };
            let count = columns.as_ref().map_or(0, |columns| columns.array().len());
            let first = next_row;
            next_row += count;
            (0..count)
                .filter_map(move |row| {
                    Some(T::read_fields(columns.as_ref()?, row).map_err(|problem| problem.in_row(first + row)))
                })
                .chain(error)
        })
    }
}

impl<T, W: Write + Send> fmt::Debug for ParquetWriter<T, W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ParquetWriter").finish_non_exhaustive()
    }
}

impl<T> fmt::Debug for ParquetReader<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ParquetReader").finish_non_exhaustive()
    }
}
