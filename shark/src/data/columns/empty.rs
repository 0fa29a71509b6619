//! `Empty` as columns: what the derive would write for a struct with no fields.

// The names that `record_column!` is written against.
use std::option::Option as __Option;
use std::primitive::{bool as __Bool, usize as __Usize};
use std::result::Result as __Result;

use super::__private::{
    self as __columns, ArrayList, BoxedProblem, Column, ColumnFinder, FieldList, Record,
};
use super::SharkColumns;
use crate::model::types::Empty;

impl SharkColumns for Empty {}

impl Column for Empty {
    __columns::record_column!();
}

impl Record for Empty {
    type Builders = ();
    type Views = ();

    const NAME: &'static str = "Empty";
    const DOC: &'static str = "`google.protobuf.Empty`: a table with no keys.";

    fn describe(_: &mut FieldList<'_>) -> Result<(), BoxedProblem> {
        Ok(())
    }

    fn builders(_: usize) {}

    fn push_fields(&self, (): &mut ()) {}

    fn push_blanks((): &mut ()) {}

    fn finish_fields((): (), _: &mut ArrayList<'_>) -> Result<(), BoxedProblem> {
        Ok(())
    }

    fn views(_: &mut ColumnFinder<'_>) -> Result<(), BoxedProblem> {
        Ok(())
    }

    fn read_fields((): &(), _: usize) -> Result<Self, BoxedProblem> {
        Ok(Self {})
    }
}
