//! The traits that method resolution chooses among. The more references, the earlier an impl is
//! tried.

use super::*;

/// Imports them all with no name, so that none can hide one of the user's.
pub mod traits {
    pub use super::{
        EndsForeign as _, EndsOwn as _, IsLeaf as _, IsList as _, IsMap as _, IsNotRead as _,
        IsNotWritten as _, IsOwn as _, IsPair as _, IsRead as _, IsUnknown as _, IsWrapper as _,
        IsWritten as _,
    };
}

macro_rules! choices {
    ($($name:ident: [$($bound:tt)*] $of:ty, $method:ident -> $output:ty = $value:expr;)+) => {$(
        pub trait $name {
            type Output;

            fn $method(&self) -> Self::Output;
        }

        impl<$($bound)*> $name for $of {
            type Output = $output;

            #[inline]
            fn $method(&self) -> $output {
                $value
            }
        }
    )+};
}

choices! {
    IsOwn: [T: Loadable] &&&&&Of<T>, level -> Of<Own<T>> = Of::NEW;
    IsWrapper: [T: Wrapper] &&&&Of<T>, level -> Of<Wrapped<T>> = Of::NEW;
    IsPair: [A, B] &&&Of<(A, B)>, level -> Of<Foreign<(A, B), Pair>> = Of::NEW;
    IsMap: [T: MapLike] &&Of<T>, level -> Of<Foreign<T, Entries>> = Of::NEW;
    IsList: [T: ListLike] &Of<T>, level -> Of<Foreign<T, Items>> = Of::NEW;
    IsLeaf: [T] Of<T>, level -> Of<Foreign<T, Nothing>> = Of::NEW;

    EndsOwn: [T: Loadable] &&&&&Of<T>, last_level -> Of<Own<T>> = Of::NEW;
    EndsForeign: [T] &&&&Of<T>, last_level -> Of<Foreign<T, Nothing>> = Of::NEW;

    IsRead: [T: DeserializeOwned] &&&&&Of<T>, reading -> Can = Can;
    IsNotRead: [T] &&&&Of<T>, reading -> Cannot = Cannot;
    IsWritten: [T: Serialize] &&&&&Of<T>, writing -> Can = Can;
    IsNotWritten: [T] &&&&Of<T>, writing -> Cannot = Cannot;
}

/// For a type that is not [`Loadable`]. The inherent items of `Of` come first.
pub trait IsUnknown {
    const NAMES: &'static Names = &Names::ANY;
    const IS_LOADABLE: bool = false;
    const DESCRIPTION: Option<Description> = None;
    const PROBE: Option<Probe> = None;
}

impl<T: ?Sized> IsUnknown for Of<T> {}
