//! The list of the program's types that have the derive, so that one can be found by its name below
//! a type that lacks it.
//!
//! A type is listed only if serde's view of it would lose something, since listing links its
//! description into every program that has the type.

use std::any::{TypeId, type_name};
use std::collections::HashMap;
use std::sync::LazyLock;

use serde::{Deserialize, Deserializer, Serialize};

use super::{Loadable, cache};
use crate::__is_own_target;
use crate::model::path::Keys;
use crate::model::rules::Probe;
use crate::model::schema::{Builder, Kind, Reader, Schema, Trials, Type};
use crate::model::tree::{Node, base_name};

pub struct DerivedType {
    /// The name of a struct that the derive has declared beside the type. A generic type has no
    /// name of its own to give.
    pub neighbour: fn() -> &'static str,
    pub ident: &'static str,
    /// `None` if its rules cannot be reached from here.
    pub description: Option<Description>,
    /// For a `Deserialize` that is written by hand.
    pub probe: Option<Probe>,
    pub is_generic: bool,
}

#[derive(Clone, Copy)]
pub struct Description {
    pub id: fn() -> TypeId,
    pub describe: fn(&mut Builder) -> Type,
}

inventory::collect!(DerivedType);

/// Takes the place of two types that have the same name, as in two versions of a crate.
static AMBIGUOUS: DerivedType = DerivedType {
    neighbour: || "",
    ident: "",
    description: None,
    probe: None,
    is_generic: false,
};

/// These are read as the type that they hold.
const WRAPPERS: [&str; 10] = [
    "Option",
    "Box",
    "Rc",
    "Arc",
    "Mutex",
    "RwLock",
    "Cell",
    "RefCell",
    "Secret",
    "SecretBox",
];

static BY_NAME: LazyLock<HashMap<String, &DerivedType>> = LazyLock::new(|| {
    let mut by_name = HashMap::new();
    for derived in inventory::iter::<DerivedType> {
        let neighbour = (derived.neighbour)();
        let (module, _) = neighbour.rsplit_once("::_::").unwrap_or_default();
        let name = format!("{module}::{}", derived.ident);
        by_name
            .entry(name)
            .and_modify(|known| *known = &AMBIGUOUS)
            .or_insert(derived);
    }
    by_name
});

/// The name of the type inside any `Option`, pointer or lock.
pub fn unwrapped(mut name: &str) -> &str {
    while let Some((path, arguments)) = name.split_once('<')
        && WRAPPERS
            .iter()
            .any(|wrapper| path.rsplit("::").next() == Some(wrapper))
    {
        name = arguments.strip_suffix('>').unwrap_or(arguments);
    }
    name
}

/// A type's name as a person would write it.
pub fn short_name(name: &str) -> &str {
    base_name(unwrapped(name))
        .rsplit("::")
        .next()
        .unwrap_or(name)
}

impl DerivedType {
    pub fn find(rust_name: &str) -> Option<&'static Self> {
        BY_NAME.get(base_name(unwrapped(rust_name))).copied()
    }

    pub fn schema(&self, may_ask: bool) -> Option<&'static Schema> {
        let description = self.description?;
        Some(cache::schema(
            description,
            &Keys::default(),
            Trials::default(),
            may_ask,
        ))
    }
}

impl Description {
    pub const fn of<T: Loadable>() -> Self {
        Self {
            id: TypeId::of::<T>,
            describe: T::describe,
        }
    }
}

/// Stands for each argument of a generic type in the list. The real argument is found by asking
/// serde.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Unknown;

impl<'de> Deserialize<'de> for Unknown {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        serde::de::IgnoredAny::deserialize(deserializer).map(|_| Self)
    }
}

impl Loadable for Unknown {
    __is_own_target!();

    fn describe(_: &mut Builder) -> Type {
        Type {
            veiled: true,
            rust_name: type_name::<Self>(),
            ..Kind::Opaque.into()
        }
        .read_by(Reader::OUTER)
    }

    fn to_tree(&self) -> Node<'static> {
        Node::GAP
    }
}
