//! An enum as a dictionary that lists all its names in order, so that a key is a variant's index.

use std::collections::HashMap;
use std::sync::Arc;

use arrow::array::{Array, ArrayRef, AsArray, DictionaryArray, Int32Array, StringArray};
use arrow::buffer::NullBuffer;
use arrow::datatypes::{DataType, Int32Type};

use super::column::BoxedProblem;
use super::conform::{conform, mismatch};
use crate::model::wording::{alternatives, quoted};

type Spellings = &'static [&'static [&'static str]];

pub trait Names: Sized {
    /// For each variant, its name and then its aliases.
    const SPELLINGS: Spellings;

    fn index(&self) -> i32;

    fn from_index(index: i32) -> Option<Self>;
}

pub fn dictionary_type() -> DataType {
    DataType::Dictionary(Box::new(DataType::Int32), Box::new(DataType::Utf8))
}

fn names(spellings: Spellings) -> StringArray {
    StringArray::from_iter_values(spellings.iter().filter_map(|names| names.first()))
}

pub fn finish_names(
    spellings: Spellings,
    keys: Vec<i32>,
    nulls: Option<NullBuffer>,
) -> Result<ArrayRef, BoxedProblem> {
    Ok(Arc::new(DictionaryArray::try_new(
        Int32Array::try_new(keys.into(), nulls)?,
        Arc::new(names(spellings)),
    )?))
}

pub fn names_view(
    spellings: Spellings,
    array: &dyn Array,
) -> Result<DictionaryArray<Int32Type>, BoxedProblem> {
    let names = names(spellings);
    if let Some(own) = array
        .as_dictionary_opt::<Int32Type>()
        .filter(|own| own.values().as_string_opt() == Some(&names))
    {
        return Ok(own.clone());
    }
    let texts: StringArray =
        conform(array, &DataType::Utf8).map_err(|_| mismatch("enum names", array))?;
    let indices = spellings
        .iter()
        .zip(0..)
        .flat_map(|(names, index)| names.iter().map(move |name| (*name, index)));
    let indices: HashMap<&str, i32> = indices.collect();
    let index = |text: &str| {
        let known = || alternatives(names.iter().flatten().map(quoted));
        indices.get(text).copied().ok_or_else(|| {
            BoxedProblem::invalid(format_args!(
                "value {} is unknown; expected {}",
                quoted(text),
                known()
            ))
        })
    };
    let keys: Int32Array = texts
        .iter()
        .map(|text| text.map(index).transpose())
        .collect::<Result<_, _>>()?;
    Ok(DictionaryArray::try_new(keys, Arc::new(names))?)
}

#[inline]
pub fn read_name<T: Names>(
    view: &DictionaryArray<Int32Type>,
    row: usize,
) -> Result<T, BoxedProblem> {
    T::from_index(view.keys().values()[row])
        .ok_or_else(|| BoxedProblem::invalid("the dictionary has no such key"))
}

/// The body of `Column` for a type that implements [`Names`].
#[doc(hidden)]
#[macro_export]
macro_rules! __names_column {
    () => {
        type Builder = ::std::vec::Vec<::core::primitive::i32>;
        type View = __columns::DictionaryArray<__columns::Int32Type>;

        fn data_type(
            _: &mut __columns::Trail,
        ) -> __Result<__columns::DataType, __columns::BoxedProblem> {
            __Result::Ok(__columns::dictionary_type())
        }

        fn builder(capacity: __Usize) -> <Self as __columns::Column>::Builder {
            ::std::vec::Vec::with_capacity(capacity)
        }

        #[inline]
        fn push_to(&self, builder: &mut <Self as __columns::Column>::Builder) {
            builder.push(__columns::Names::index(self));
        }

        #[inline]
        fn push_blank(builder: &mut <Self as __columns::Column>::Builder) {
            builder.push(0);
        }

        fn finish(
            builder: <Self as __columns::Column>::Builder,
            nulls: __Option<__columns::NullBuffer>,
            _: &__columns::DataType,
        ) -> __Result<__columns::ArrayRef, __columns::BoxedProblem> {
            __columns::finish_names(<Self as __columns::Names>::SPELLINGS, builder, nulls)
        }

        fn view(
            array: &dyn __columns::Array,
        ) -> __Result<<Self as __columns::Column>::View, __columns::BoxedProblem> {
            __columns::names_view(<Self as __columns::Names>::SPELLINGS, array)
        }

        fn array(view: &<Self as __columns::Column>::View) -> __columns::ArrayRef {
            ::std::sync::Arc::new(::core::clone::Clone::clone(view))
        }

        #[inline]
        fn is_absent(view: &<Self as __columns::Column>::View, row: __Usize) -> __Bool {
            __columns::Array::is_null(view.keys(), row)
        }

        #[inline]
        fn read(
            view: &<Self as __columns::Column>::View,
            row: __Usize,
        ) -> __Result<Self, __columns::BoxedProblem> {
            __columns::read_name(view, row)
        }
    };
}
