//! How a Rust type is one column.

use std::collections::HashMap;

use arrow::array::{Array, ArrayRef};
use arrow::buffer::NullBuffer;
use arrow::datatypes::DataType;
use arrow::error::ArrowError;

pub use crate::data::BoxedProblem;
use crate::model::error::{Error, Location, ProblemKind};
use crate::model::path::Step;

/// The records being described, outermost first, to notice one that holds itself.
pub type Trail = Vec<std::any::TypeId>;

#[diagnostic::on_unimplemented(
    message = "`{Self}` has no Arrow column type",
    note = "derive `SharkColumns` for it"
)]
pub trait Column: Sized {
    type Builder;
    /// The typed form of the column, over the same memory.
    type View;

    const NULLABLE: bool = false;
    /// It can be flattened even when it is optional: all its columns are null for `None`.
    const IS_ONEOF: bool = false;

    fn data_type(trail: &mut Trail) -> Result<DataType, BoxedProblem>;

    fn builder(capacity: usize) -> Self::Builder;

    fn push_to(&self, builder: &mut Self::Builder);

    /// Fills a slot that a null will cover.
    fn push_blank(builder: &mut Self::Builder);

    fn finish(
        builder: Self::Builder,
        nulls: Option<NullBuffer>,
        data_type: &DataType,
    ) -> Result<ArrayRef, BoxedProblem>;

    fn view(array: &dyn Array) -> Result<Self::View, BoxedProblem>;

    fn array(view: &Self::View) -> ArrayRef;

    fn is_absent(view: &Self::View, row: usize) -> bool;

    /// Reads a row that is not absent, unless the type is nullable.
    fn read(view: &Self::View, row: usize) -> Result<Self, BoxedProblem>;
}

/// A field of a record.
pub struct Slot {
    pub name: &'static str,
    pub aliases: &'static [&'static str],
    pub doc: &'static str,
    pub flattened: bool,
    pub has_default: bool,
}

pub fn doc_metadata(doc: &str) -> HashMap<String, String> {
    if doc.is_empty() {
        return HashMap::new();
    }
    HashMap::from([("doc".to_owned(), doc.to_owned())])
}

#[inline]
pub fn read_value<T: Column>(view: &T::View, row: usize) -> Result<T, BoxedProblem> {
    if !T::NULLABLE && T::is_absent(view, row) {
        return Err(BoxedProblem::new(
            ProblemKind::MissingKey,
            "the value is null, but is required",
        ));
    }
    T::read(view, row)
}

/// A flattened field has an empty `name`.
#[inline]
pub fn read_field<T: Column>(view: &T::View, row: usize, name: &str) -> Result<T, BoxedProblem> {
    read_value(view, row).map_err(|problem| problem.in_column(name))
}

#[inline]
pub fn read_secret_field<T: Column>(
    view: &T::View,
    row: usize,
    name: &str,
) -> Result<T, BoxedProblem> {
    read_value(view, row).map_err(|problem| problem.hidden().in_column(name))
}

impl BoxedProblem {
    #[cold]
    pub(super) fn in_column(self, name: &str) -> Self {
        if name.is_empty() {
            self
        } else {
            self.within(Step::Key(name.to_owned()))
        }
    }

    /// Drops what may quote a secret.
    #[cold]
    pub(super) fn hidden(self) -> Self {
        match self.kind() {
            kind @ (ProblemKind::InvalidValue | ProblemKind::Conflict) => {
                Self::new(kind, "a secret value is not valid")
            }
            _ => self,
        }
    }

    #[cold]
    pub(super) fn in_row(self, row: usize) -> Error {
        self.into_problem()
            .with_location(Location::new(&format!("row {row}"), None))
            .into()
    }
}

impl From<ArrowError> for BoxedProblem {
    fn from(error: ArrowError) -> Self {
        Self::new(ProblemKind::Serialize, error)
    }
}

/// The methods that are the same for every column whose view is one Arrow array.
macro_rules! array_view {
    () => {
        fn array(view: &Self::View) -> arrow::array::ArrayRef {
            std::sync::Arc::new(view.clone())
        }

        #[inline]
        fn is_absent(view: &Self::View, row: usize) -> bool {
            arrow::array::Array::is_null(view, row)
        }
    };
}

pub(super) use array_view;
