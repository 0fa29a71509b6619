//! Columns of lists and maps.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
use std::hash::{BuildHasher, Hash};
use std::ops::Range;
use std::sync::Arc;

use arrow::array::{Array, ArrayRef, AsArray, ListArray, MapArray, StructArray, new_null_array};
use arrow::buffer::{NullBuffer, OffsetBuffer};
use arrow::datatypes::{DataType, Field, FieldRef};

use super::column::{BoxedProblem, Column, Trail, read_value};
use super::conform::{cast, mismatch};
use super::entries::{entries_of_struct, keys_and_values};
use super::text::Offsets;
use crate::model::error::ProblemKind;
use crate::model::path::Step;

/// A column of lists.
pub struct ListView<V> {
    array: ListArray,
    items: Box<V>,
}

/// A column of maps.
pub struct MapView<K, V> {
    entries: ListView<(K, V)>,
}

impl<V> ListView<V> {
    /// The column as Arrow's kernels take it.
    pub fn array(&self) -> &ListArray {
        &self.array
    }

    /// The items of all the rows, end to end.
    pub fn items(&self) -> &V {
        &self.items
    }

    /// Where the items of `row` are in [`items`](Self::items).
    #[inline]
    pub fn range(&self, row: usize) -> Range<usize> {
        let offsets = self.array.value_offsets();
        offsets[row] as usize..offsets[row + 1] as usize
    }

    /// `view` types the items. Those that no row has are left out first: they can be anything.
    fn new(
        offsets: &OffsetBuffer<i32>,
        items: &dyn Array,
        nulls: Option<&NullBuffer>,
        view: impl FnOnce(&dyn Array) -> Result<(V, ArrayRef), BoxedProblem>,
    ) -> Result<Self, BoxedProblem> {
        let (start, end) = (offsets[0], offsets[offsets.len() - 1]);
        let offsets = if start == 0 {
            offsets.clone()
        } else {
            OffsetBuffer::new(offsets.iter().map(|offset| offset - start).collect())
        };
        let (items, array) = view(&items.slice(start as usize, (end - start) as usize))
            .map_err(|problem| problem.within(Step::Each))?;
        let field = Field::new_list_field(array.data_type().clone(), true);
        Ok(Self {
            array: ListArray::try_new(field.into(), offsets, array, nulls.cloned())?,
            items: Box::new(items),
        })
    }
}

impl<K, V> MapView<K, V> {
    /// The column as lists of structs with a `key` and a `value`.
    pub fn array(&self) -> &ListArray {
        self.entries.array()
    }

    /// The keys of all the rows, end to end.
    pub fn keys(&self) -> &K {
        &self.entries.items.0
    }

    /// The values of all the rows, end to end.
    pub fn values(&self) -> &V {
        &self.entries.items.1
    }

    /// Where the entries of `row` are in [`keys`](Self::keys) and [`values`](Self::values).
    #[inline]
    pub fn range(&self, row: usize) -> Range<usize> {
        self.entries.range(row)
    }
}

/// The inner builder is boxed for the same reason as a `Box`'s.
pub struct Lists<B>(Offsets, Box<B>);

fn field<T: Column>(name: &str, trail: &mut Trail) -> Result<Field, BoxedProblem> {
    Ok(Field::new(name, T::data_type(trail)?, T::NULLABLE))
}

/// The field inside a list or map type that this module has described.
fn inner_field(data_type: &DataType) -> Result<&FieldRef, BoxedProblem> {
    match data_type {
        DataType::List(field) | DataType::Map(field, _) => Ok(field),
        _ => Err(BoxedProblem::new(
            ProblemKind::Schema,
            format_args!("{data_type} is no list or map"),
        )),
    }
}

fn as_list(array: &dyn Array, expected: &str) -> Result<ListArray, BoxedProblem> {
    use DataType as T;
    let list = match array.data_type() {
        T::List(item)
        | T::LargeList(item)
        | T::ListView(item)
        | T::LargeListView(item)
        | T::FixedSizeList(item, _) => cast(array, &T::List(Arc::clone(item)))?,
        T::Null => new_null_array(&T::new_list(T::Null, true), array.len()),
        _ => return Err(mismatch(expected, array)),
    };
    list.as_list_opt()
        .cloned()
        .ok_or_else(|| mismatch(expected, array))
}

macro_rules! list {
    ([$($generics:tt)*] $ty:ty) => {
        impl<$($generics)*> Column for $ty where T: Column {
            type Builder = Lists<T::Builder>;
            type View = ListView<T::View>;

            fn data_type(trail: &mut Trail) -> Result<DataType, BoxedProblem> {
                Ok(DataType::List(field::<T>("item", trail)?.into()))
            }

            fn builder(capacity: usize) -> Self::Builder {
                Lists(Offsets::new(capacity), Box::new(T::builder(0)))
            }

            #[inline]
            fn push_to(&self, Lists(offsets, items): &mut Self::Builder) {
                offsets.push(self.len());
                for item in self {
                    item.push_to(items);
                }
            }

            #[inline]
            fn push_blank(builder: &mut Self::Builder) {
                builder.0.push(0);
            }

            fn finish(
                Lists(offsets, items): Self::Builder,
                nulls: Option<NullBuffer>,
                data_type: &DataType
            ) -> Result<ArrayRef, BoxedProblem> {
                let field = inner_field(data_type)?;
                let items = T::finish(*items, None, field.data_type())?;
                let lists = ListArray::try_new(Arc::clone(field), offsets.finish()?, items, nulls)?;
                Ok(Arc::new(lists))
            }

            fn view(array: &dyn Array) -> Result<Self::View, BoxedProblem> {
                let list = as_list(array, "lists")?;
                ListView::new(list.offsets(), list.values(), list.nulls(), |items| {
                    T::view(items)
                        .map(|view| (T::array(&view), view))
                        .map(|(array, view)| (view, array))
                })
            }

            fn array(view: &Self::View) -> ArrayRef {
                Arc::new(view.array.clone())
            }

            #[inline]
            fn is_absent(view: &Self::View, row: usize) -> bool {
                view.array.is_null(row)
            }

            #[inline]
            fn read(view: &Self::View, row: usize) -> Result<Self, BoxedProblem> {
                let range = view.range(row);
                let mut items = Vec::with_capacity(range.len());
                for (index, at) in range.enumerate() {
                    let item = read_value::<T>(&view.items, at)
                        .map_err(|problem| problem.within(Step::Index(index)))?;
                    items.push(item);
                }
                Ok(Self::from_iter(items))
            }
        }
    };
}

list!([T] Vec<T>);
list!([T] VecDeque<T>);
list!([T: Ord] BTreeSet<T>);
list!([T: Eq + Hash, S: BuildHasher + Default] HashSet<T, S>);

fn map_view<K: Column, V: Column>(
    array: &dyn Array,
) -> Result<MapView<K::View, V::View>, BoxedProblem> {
    let view = |entries: &dyn Array| {
        let (keys, values) = match keys_and_values(entries, array.as_map_opt().is_some()) {
            Some([keys, values]) => (K::view(&keys)?, V::view(&values)?),
            _ if entries.is_empty() && entries.as_struct_opt().is_none() => {
                (K::view(entries)?, V::view(entries)?)
            }
            _ => return Err(mismatch("maps", array)),
        };
        let column = |name, array: ArrayRef| {
            (
                Arc::new(Field::new(name, array.data_type().clone(), true)),
                array,
            )
        };
        let array = StructArray::from(vec![
            column("key", K::array(&keys)),
            column("value", V::array(&values)),
        ]);
        Ok(((keys, values), Arc::new(array) as ArrayRef))
    };
    let entries = match array.as_map_opt() {
        Some(map) => ListView::new(map.offsets(), map.entries(), map.nulls(), view)?,
        None if let Some(columns) = array.as_struct_opt() => {
            let (offsets, entries) = entries_of_struct::<V>(columns)?;
            ListView::new(&offsets, &entries, columns.nulls(), view)?
        }
        None => as_list(array, "maps")
            .and_then(|list| ListView::new(list.offsets(), list.values(), list.nulls(), view))?,
    };
    Ok(MapView { entries })
}

macro_rules! map {
    ([$($generics:tt)*] $ty:ty) => {
        impl<$($generics)*> Column for $ty where K: Column, V: Column {
            type Builder = Lists<(K::Builder, V::Builder)>;
            type View = MapView<K::View, V::View>;

            fn data_type(trail: &mut Trail) -> Result<DataType, BoxedProblem> {
                let entries = [field::<K>("key", trail)?, field::<V>("value", trail)?];
                let entries = Field::new_struct("entries", Vec::from(entries), false);
                Ok(DataType::Map(entries.into(), false))
            }

            fn builder(capacity: usize) -> Self::Builder {
                Lists(Offsets::new(capacity), Box::new((K::builder(0), V::builder(0))))
            }

            #[inline]
            fn push_to(&self, Lists(offsets, entries): &mut Self::Builder) {
                offsets.push(self.len());
                for (key, value) in self {
                    key.push_to(&mut entries.0);
                    value.push_to(&mut entries.1);
                }
            }

            #[inline]
            fn push_blank(builder: &mut Self::Builder) {
                builder.0.push(0);
            }

            fn finish(
                Lists(offsets, entries): Self::Builder,
                nulls: Option<NullBuffer>,
                data_type: &DataType
            ) -> Result<ArrayRef, BoxedProblem> {
                let field = inner_field(data_type)?;
                let fields = super::record::struct_fields(field.data_type())?;
                let (keys, values) = *entries;
                let columns = vec![
                    K::finish(keys, None, fields[0].data_type())?,
                    V::finish(values, None, fields[1].data_type())?
                ];
                let entries = StructArray::try_new(fields.clone(), columns, None)?;
                let offsets = offsets.finish()?;
                let maps = MapArray::try_new(Arc::clone(field), offsets, entries, nulls, false)?;
                Ok(Arc::new(maps))
            }

            fn view(array: &dyn Array) -> Result<Self::View, BoxedProblem> {
                map_view::<K, V>(array)
            }

            fn array(view: &Self::View) -> ArrayRef {
                Arc::new(view.array().clone())
            }

            #[inline]
            fn is_absent(view: &Self::View, row: usize) -> bool {
                view.array().is_null(row)
            }

            #[inline]
            fn read(view: &Self::View, row: usize) -> Result<Self, BoxedProblem> {
                let mut map = Self::default();
                for (index, at) in view.range(row).enumerate() {
                    let entry = read_value(view.keys(), at).and_then(|key| {
                        match map.insert(key, read_value(view.values(), at)?) {
                            None => Ok(()),
                            Some(_) => Err(BoxedProblem::new(
                                ProblemKind::Conflict,
                                "the map has this key twice",
                            )),
                        }
                    });
                    entry.map_err(|problem| problem.within(Step::Index(index)))?;
                }
                Ok(map)
            }
        }
    };
}

map!([K: Ord, V] BTreeMap<K, V>);
map!([K: Eq + Hash, V, S: BuildHasher + Default] HashMap<K, V, S>);
