//! A struct or a oneof as a struct column, whose fields the derive lists.

use std::any::TypeId;
use std::ops::Deref;
use std::sync::Arc;

use arrow::array::{
    Array, ArrayRef, AsArray, BooleanArray, NullArray, StructArray, new_null_array,
};
use arrow::buffer::NullBuffer;
use arrow::compute::nullif;
use arrow::datatypes::{DataType, Field, FieldRef, Fields};

use super::column::{BoxedProblem, Column, Slot, Trail, doc_metadata, read_field};
use super::conform::mismatch;
use crate::model::error::ProblemKind;

/// Parquet cannot store a struct with no fields, so such a struct gets this one, always null.
const PLACEHOLDER: &str = "_empty";

#[allow(missing_docs)]
pub trait Record: Sized + 'static {
    #[doc(hidden)]
    type Builders;
    #[doc(hidden)]
    type Views;
    #[doc(hidden)]
    const NAME: &'static str;
    #[doc(hidden)]
    const DOC: &'static str;
    #[doc(hidden)]
    const IS_ONEOF: bool = false;

    #[doc(hidden)]
    fn describe(fields: &mut FieldList<'_>) -> Result<(), BoxedProblem>;
    #[doc(hidden)]
    fn builders(capacity: usize) -> Self::Builders;
    #[doc(hidden)]
    fn push_fields(&self, builders: &mut Self::Builders);
    #[doc(hidden)]
    fn push_blanks(builders: &mut Self::Builders);
    #[doc(hidden)]
    fn finish_fields(
        builders: Self::Builders,
        arrays: &mut ArrayList<'_>,
    ) -> Result<(), BoxedProblem>;
    #[doc(hidden)]
    fn views(finder: &mut ColumnFinder<'_>) -> Result<Self::Views, BoxedProblem>;
    #[doc(hidden)]
    fn read_fields(views: &Self::Views, row: usize) -> Result<Self, BoxedProblem>;

    /// Whether no member of the oneof is set.
    #[doc(hidden)]
    #[inline]
    fn is_unset(_views: &Self::Views, _row: usize) -> bool {
        false
    }
}

pub struct FieldList<'t> {
    trail: &'t mut Trail,
    fields: Vec<FieldRef>,
}

impl FieldList<'_> {
    pub fn add<T: Column>(&mut self, slot: &Slot) -> Result<(), BoxedProblem> {
        let data_type =
            T::data_type(self.trail).map_err(|problem| problem.in_column(slot.column_name()))?;
        match data_type {
            DataType::Struct(fields) if slot.flattened && (T::IS_ONEOF || !T::NULLABLE) => {
                self.fields.extend(
                    fields
                        .iter()
                        .filter(|field| field.name() != PLACEHOLDER)
                        .cloned(),
                );
            }
            _ if slot.flattened => {
                return Err(BoxedProblem::new(
                    ProblemKind::Schema,
                    "only a struct or a oneof can be flattened into columns",
                )
                .in_column(slot.name));
            }
            _ => self.fields.push(
                Field::new(slot.name, data_type, T::NULLABLE)
                    .with_metadata(doc_metadata(slot.doc))
                    .into(),
            ),
        }
        Ok(())
    }
}

impl Slot {
    fn column_name(&self) -> &'static str {
        if self.flattened { "" } else { self.name }
    }
}

pub fn fields_of<T: Record>(trail: &mut Trail) -> Result<Fields, BoxedProblem> {
    if trail.contains(&TypeId::of::<T>()) {
        return Err(BoxedProblem::new(
            ProblemKind::Schema,
            format_args!("{} is recursive, and Arrow has no recursive types", T::NAME),
        ));
    }
    trail.push(TypeId::of::<T>());
    let mut list = FieldList {
        trail,
        fields: Vec::new(),
    };
    T::describe(&mut list)?;
    let FieldList { trail, mut fields } = list;
    trail.pop();
    if fields.is_empty() {
        fields.push(Field::new(PLACEHOLDER, DataType::Boolean, true).into());
    }
    Ok(fields.into())
}

pub fn struct_type<T: Record>(trail: &mut Trail) -> Result<DataType, BoxedProblem> {
    fields_of::<T>(trail).map(DataType::Struct)
}

pub fn struct_fields(data_type: &DataType) -> Result<&Fields, BoxedProblem> {
    match data_type {
        DataType::Struct(fields) => Ok(fields),
        _ => Err(BoxedProblem::new(
            ProblemKind::Schema,
            format_args!("{data_type} is no struct"),
        )),
    }
}

pub struct RecordBuilder<T: Record> {
    builders: T::Builders,
    length: usize,
}

impl<T: Record> RecordBuilder<T> {
    pub fn new(capacity: usize) -> Self {
        Self {
            builders: T::builders(capacity),
            length: 0,
        }
    }

    #[inline]
    pub fn push(&mut self, value: &T) {
        self.length += 1;
        value.push_fields(&mut self.builders);
    }

    #[inline]
    pub fn push_blank(&mut self) {
        self.length += 1;
        T::push_blanks(&mut self.builders);
    }

    pub fn finish(
        self,
        nulls: Option<NullBuffer>,
        fields: &Fields,
    ) -> Result<StructArray, BoxedProblem> {
        let mut list = ArrayList {
            fields,
            arrays: Vec::with_capacity(fields.len()),
        };
        T::finish_fields(self.builders, &mut list)?;
        let mut arrays = list.arrays;
        if arrays.is_empty() {
            arrays.push(new_null_array(&DataType::Boolean, self.length));
        }
        Ok(StructArray::try_new(fields.clone(), arrays, nulls)?)
    }

    pub fn finish_column(
        self,
        nulls: Option<NullBuffer>,
        data_type: &DataType,
    ) -> Result<ArrayRef, BoxedProblem> {
        Ok(Arc::new(self.finish(nulls, struct_fields(data_type)?)?))
    }
}

pub struct ArrayList<'f> {
    fields: &'f Fields,
    arrays: Vec<ArrayRef>,
}

impl ArrayList<'_> {
    pub fn add<T: Column>(&mut self, slot: &Slot, builder: T::Builder) -> Result<(), BoxedProblem> {
        if slot.flattened {
            let array = T::finish(builder, None, &T::data_type(&mut Trail::new())?)?;
            self.arrays
                .extend(own_columns(&array).map(|(_, column)| column));
        } else {
            let data_type = self.fields[self.arrays.len()].data_type();
            self.arrays.push(
                T::finish(builder, None, data_type)
                    .map_err(|problem| problem.in_column(slot.name))?,
            );
        }
        Ok(())
    }
}

fn own_columns(array: &dyn Array) -> impl Iterator<Item = (FieldRef, ArrayRef)> {
    let columns = array.as_struct_opt().into_iter().flat_map(|array| {
        array
            .fields()
            .iter()
            .cloned()
            .zip(array.columns().iter().cloned())
    });
    columns.filter(|(field, _)| field.name() != PLACEHOLDER)
}

/// The struct array that a record's columns are taken from.
pub struct ColumnFinder<'a> {
    array: &'a dyn Array,
    taken: Vec<(FieldRef, ArrayRef)>,
}

impl ColumnFinder<'_> {
    pub fn take<T: Column>(&mut self, slot: &Slot) -> Result<T::View, BoxedProblem> {
        if slot.flattened {
            return T::view(self.array)
                .inspect(|view| self.taken.extend(own_columns(&T::array(view))));
        }
        let view = self
            .find(slot, T::NULLABLE)
            .and_then(|array| T::view(&array))
            .map_err(|problem| problem.in_column(slot.name))?;
        let array = T::array(&view);
        self.taken.push((
            Field::new(slot.name, array.data_type().clone(), true).into(),
            array,
        ));
        Ok(view)
    }

    pub fn lacks(&self, slot: &Slot) -> bool {
        !slot.flattened && self.named(slot).next().is_none()
    }

    fn named(&self, slot: &Slot) -> impl Iterator<Item = ArrayRef> {
        let is_named = |name: &str| name == slot.name || slot.aliases.contains(&name);
        own_columns(self.array)
            .filter_map(move |(field, column)| is_named(field.name()).then_some(column))
    }

    /// Under a null struct a writer may leave anything, so the column gets those nulls too.
    fn covered(&self, column: ArrayRef) -> Result<ArrayRef, BoxedProblem> {
        let takes_nulls = !matches!(
            column.data_type(),
            DataType::RunEndEncoded(..) | DataType::Union(..)
        );
        match self
            .array
            .nulls()
            .filter(|nulls| takes_nulls && nulls.null_count() > 0)
        {
            Some(nulls) => Ok(nullif(&column, &BooleanArray::new(!nulls.inner(), None))?),
            None => Ok(column),
        }
    }

    fn find(&self, slot: &Slot, nullable: bool) -> Result<ArrayRef, BoxedProblem> {
        let mut named = self.named(slot);
        match (named.next(), named.next()) {
            (Some(column), None) => self.covered(column),
            (Some(_), Some(_)) => Err(BoxedProblem::new(
                ProblemKind::Conflict,
                "two columns have this name, or an alias of it",
            )),
            _ if nullable || slot.has_default || self.array.data_type().is_null() => {
                Ok(Arc::new(NullArray::new(self.array.len())))
            }
            _ => Err(BoxedProblem::new(
                ProblemKind::MissingKey,
                "required column is missing",
            )),
        }
    }
}

/// A column of structs. It dereferences to a struct that has a typed column for each field.
pub struct StructView<V> {
    array: StructArray,
    fields: V,
}

impl<V> StructView<V> {
    /// The column as Arrow's kernels take it. Its nulls are the rows where the whole struct is
    /// absent.
    pub fn array(&self) -> &StructArray {
        &self.array
    }

    #[doc(hidden)]
    pub fn of<T: Record<Views = V>>(array: &dyn Array) -> Result<Self, BoxedProblem> {
        if !matches!(array.data_type(), DataType::Struct(_) | DataType::Null) {
            return Err(mismatch("structs", array));
        }
        let mut finder = ColumnFinder {
            array,
            taken: Vec::new(),
        };
        let views = T::views(&mut finder)?;
        let (fields, columns): (Vec<_>, Vec<_>) = finder.taken.into_iter().unzip();
        Ok(Self {
            array: StructArray::try_new_with_length(
                fields.into(),
                columns,
                array.logical_nulls(),
                array.len(),
            )?,
            fields: views,
        })
    }
}

impl<V> Deref for StructView<V> {
    type Target = V;

    fn deref(&self) -> &V {
        &self.fields
    }
}

/// Takes the member of a oneof in `view`, if this row has it.
#[inline]
pub fn read_member<O, T: Column>(
    chosen: &mut Option<(O, &'static str)>,
    wrap: fn(T) -> O,
    view: &T::View,
    row: usize,
    name: &'static str,
) -> Result<(), BoxedProblem> {
    if T::is_absent(view, row) {
        return Ok(());
    }
    match chosen.replace((wrap(read_field(view, row, name)?), name)) {
        None => Ok(()),
        Some((_, rival)) => Err(BoxedProblem::new(
            ProblemKind::Conflict,
            format_args!("cannot be set together with '{rival}'"),
        )
        .in_column(name)),
    }
}

#[inline]
pub fn chosen<O>(chosen: Option<(O, &'static str)>) -> Result<O, BoxedProblem> {
    chosen
        .map(|(value, _)| value)
        .ok_or_else(|| BoxedProblem::new(ProblemKind::MissingKey, "no member of the oneof is set"))
}

/// The body of `Column` for a type that implements [`Record`].
#[doc(hidden)]
#[macro_export]
macro_rules! __record_column {
    () => {
        type Builder = __columns::RecordBuilder<Self>;
        type View = $crate::columns::Columns<Self>;

        const IS_ONEOF: __Bool = <Self as __columns::Record>::IS_ONEOF;

        fn data_type(
            trail: &mut __columns::Trail,
        ) -> __Result<__columns::DataType, __columns::BoxedProblem> {
            __columns::struct_type::<Self>(trail)
        }

        fn builder(capacity: __Usize) -> __columns::RecordBuilder<Self> {
            __columns::RecordBuilder::new(capacity)
        }

        #[inline]
        fn push_to(&self, builder: &mut __columns::RecordBuilder<Self>) {
            builder.push(self);
        }

        #[inline]
        fn push_blank(builder: &mut __columns::RecordBuilder<Self>) {
            builder.push_blank();
        }

        fn finish(
            builder: __columns::RecordBuilder<Self>,
            nulls: __Option<__columns::NullBuffer>,
            data_type: &__columns::DataType,
        ) -> __Result<__columns::ArrayRef, __columns::BoxedProblem> {
            builder.finish_column(nulls, data_type)
        }

        fn view(
            array: &dyn __columns::Array,
        ) -> __Result<$crate::columns::Columns<Self>, __columns::BoxedProblem> {
            $crate::columns::StructView::of::<Self>(array)
        }

        fn array(view: &$crate::columns::Columns<Self>) -> __columns::ArrayRef {
            ::std::sync::Arc::new(::core::clone::Clone::clone(view.array()))
        }

        #[inline]
        fn is_absent(view: &$crate::columns::Columns<Self>, row: __Usize) -> __Bool {
            __columns::Array::is_null(view.array(), row)
                || <Self as __columns::Record>::is_unset(view, row)
        }

        #[inline]
        fn read(
            view: &$crate::columns::Columns<Self>,
            row: __Usize,
        ) -> __Result<Self, __columns::BoxedProblem> {
            <Self as __columns::Record>::read_fields(view, row)
        }
    };
}
