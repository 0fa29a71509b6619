//! `Option`, `Box` and `Secret`: the column of what they hold.

use std::ops::Deref;

use arrow::array::{Array, ArrayRef, NullBufferBuilder};
use arrow::buffer::NullBuffer;
use arrow::datatypes::DataType;

use super::column::{BoxedProblem, Column, Trail};
use crate::model::error::ProblemKind;
use crate::model::secret::Secret;

pub struct Optional<B> {
    values: B,
    nulls: NullBufferBuilder,
}

#[inline]
pub fn push_optional<T: Column>(value: Option<&T>, builder: &mut Optional<T::Builder>) {
    builder.nulls.append(value.is_some());
    match value {
        Some(value) => value.push_to(&mut builder.values),
        None => T::push_blank(&mut builder.values),
    }
}

impl<T: Column> Column for Option<T> {
    type Builder = Optional<T::Builder>;
    type View = T::View;

    const NULLABLE: bool = true;
    const IS_ONEOF: bool = T::IS_ONEOF;

    fn data_type(trail: &mut Trail) -> Result<DataType, BoxedProblem> {
        if T::NULLABLE {
            return Err(BoxedProblem::new(
                ProblemKind::Schema,
                "a column has one kind of null, so it cannot hold an Option of an Option",
            ));
        }
        T::data_type(trail)
    }

    fn builder(capacity: usize) -> Self::Builder {
        Optional {
            values: T::builder(capacity),
            nulls: NullBufferBuilder::new(capacity),
        }
    }

    #[inline]
    fn push_to(&self, builder: &mut Self::Builder) {
        push_optional(self.as_ref(), builder);
    }

    #[inline]
    fn push_blank(builder: &mut Self::Builder) {
        push_optional::<T>(None, builder);
    }

    fn finish(
        mut builder: Self::Builder,
        _: Option<NullBuffer>,
        data_type: &DataType,
    ) -> Result<ArrayRef, BoxedProblem> {
        T::finish(builder.values, builder.nulls.finish(), data_type)
    }

    fn view(array: &dyn Array) -> Result<T::View, BoxedProblem> {
        T::view(array)
    }

    fn array(view: &T::View) -> ArrayRef {
        T::array(view)
    }

    /// Never: a null is the value `None`, not a gap for a default to fill.
    #[inline]
    fn is_absent(_: &T::View, _: usize) -> bool {
        false
    }

    #[inline]
    fn read(view: &T::View, row: usize) -> Result<Self, BoxedProblem> {
        if T::is_absent(view, row) {
            Ok(None)
        } else {
            T::read(view, row).map(Some)
        }
    }
}

/// The body of `Column` for a type around one `$inner`.
#[doc(hidden)]
#[macro_export]
macro_rules! __delegate_column {
    ($inner:ty, |$value:ident| $get:expr, $wrap:expr) => {
        $crate::__delegate_column!(
            $inner, |$value| $get, $wrap, ::core::convert::identity, ::core::convert::identity
        );

        type Builder = <$inner as __columns::Column>::Builder;
        type View = <$inner as __columns::Column>::View;
    };
    // `$store` makes a builder or a view of the inner type's, and `$on_fault` sees each problem.
    (
        $inner:ty, |$value:ident| $get:expr, $wrap:expr, $store:expr, $on_fault:expr $(, $unbox:tt)?
    ) => {
        const NULLABLE: __Bool = <$inner as __columns::Column>::NULLABLE;
        const IS_ONEOF: __Bool = <$inner as __columns::Column>::IS_ONEOF;

        fn data_type(
            trail: &mut __columns::Trail
        ) -> __Result<__columns::DataType, __columns::BoxedProblem> {
            <$inner as __columns::Column>::data_type(trail)
        }

        fn builder(capacity: __Usize) -> Self::Builder {
            $store(<$inner as __columns::Column>::builder(capacity))
        }

        #[inline]
        fn push_to(&self, builder: &mut Self::Builder) {
            let $value = self;
            <$inner as __columns::Column>::push_to($get, builder);
        }

        #[inline]
        fn push_blank(builder: &mut Self::Builder) {
            <$inner as __columns::Column>::push_blank(builder);
        }

        fn finish(
            builder: Self::Builder,
            nulls: __Option<__columns::NullBuffer>,
            data_type: &__columns::DataType,
        ) -> __Result<__columns::ArrayRef, __columns::BoxedProblem> {
            <$inner as __columns::Column>::finish($($unbox)? builder, nulls, data_type)
        }

        fn view(array: &dyn __columns::Array) -> __Result<Self::View, __columns::BoxedProblem> {
            <$inner as __columns::Column>::view(array).map($store).map_err($on_fault)
        }

        fn array(view: &Self::View) -> __columns::ArrayRef {
            <$inner as __columns::Column>::array(view)
        }

        #[inline]
        fn is_absent(view: &Self::View, row: __Usize) -> __Bool {
            <$inner as __columns::Column>::is_absent(view, row)
        }

        #[inline]
        fn read(view: &Self::View, row: __Usize) -> __Result<Self, __columns::BoxedProblem> {
            <$inner as __columns::Column>::read(view, row).map($wrap).map_err($on_fault)
        }
    };
}

mod pointers {
    use std::option::Option as __Option;
    use std::primitive::{bool as __Bool, usize as __Usize};
    use std::result::Result as __Result;

    use super::{BoxedProblem, Column, Deref, Secret};
    use crate::data::columns::__private as __columns;

    /// Boxed all the way, so that a recursive type compiles and can be refused in words.
    impl<T: Column> Column for Box<T> {
        type Builder = Box<T::Builder>;
        type View = Box<T::View>;

        crate::__delegate_column!(
            T, |value| value.deref(), Self::new, Box::new, std::convert::identity, *
        );
    }

    impl<T: Column> Column for Secret<T> {
        type Builder = T::Builder;
        type View = T::View;

        crate::__delegate_column!(
            T,
            |value| value.expose(),
            Self::new,
            std::convert::identity,
            BoxedProblem::hidden
        );
    }
}
