//! Parquet files, written and read a batch at a time.
//!
//! `writer` takes rows and writes a file. `reader` takes a file and gives its batches or rows.
//! `layout` measures batches and changes the types of leaves for them.

mod layout;
mod reader;
mod writer;

use std::fmt;
use std::path::Path;

pub use reader::ParquetReader;
pub use writer::ParquetWriter;

use crate::model::error::{Location, Problem, ProblemKind};

const BATCH_ROWS: usize = 8192;
/// A batch of wide rows is ended at about this size.
const BATCH_BYTES: usize = 32 << 20;

fn batch_rows(row_bytes: usize) -> usize {
    (BATCH_BYTES / row_bytes.max(1)).clamp(1, BATCH_ROWS)
}

fn failure(doing: &str, error: impl fmt::Display) -> Problem {
    Problem::new(
        ProblemKind::Io,
        format!("cannot {doing} the Parquet file: {error}"),
    )
}

fn in_file(problem: Problem, path: &Path) -> Problem {
    problem.with_location(Location::new(&path.to_string_lossy(), None))
}
