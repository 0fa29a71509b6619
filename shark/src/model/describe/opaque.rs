//! Fields whose form only serde knows.

use std::any::type_name;

use serde::de::{DeserializeOwned, Deserializer, Error as _, Visitor};

use super::Setting;
use crate::model::rules::{Probe, Violations};
use crate::model::schema::{Kind, Type};
use crate::model::secret::Secret;

/// The type of a field that `T`'s own `Deserialize` reads.
pub fn opaque<T: DeserializeOwned>(probe: Probe) -> Type {
    opaque_with::<T>(probe).optional(T::deserialize(Absent).is_ok())
}

/// The type of a field that a `with` function reads. serde requires its key even for an `Option`.
pub fn opaque_with<T>(probe: Probe) -> Type {
    Type { secret: mentions_secret::<T>(), ..Kind::Opaque(probe).into() }
}

/// An opaque type has no impl to ask, and its tokens may be an alias. Its name sees through both.
fn mentions_secret<T>() -> bool {
    type_name::<T>().contains(type_name::<Secret<()>>().trim_end_matches("()>"))
}

pub fn visit_secret<T>(secret: &Secret<T>, out: &mut Violations, rules: impl FnOnce(&T, &mut Violations)) {
    let mark = out.mark();
    rules(secret.expose(), out);
    out.hide(mark, || None);
}

/// `(&Dive(value)).dive(out)` runs the rules of `value`'s type if it has any: method resolution
/// prefers [`DiveInto`], and falls back to [`DivePast`].
pub struct Dive<'a, T>(pub &'a T);

pub trait DiveInto {
    fn dive(&self, out: &mut Violations);
}

impl<T: Setting> DiveInto for Dive<'_, T> {
    fn dive(&self, out: &mut Violations) {
        self.0.check_rules(out);
    }
}

pub trait DivePast {
    fn dive(&self, _: &mut Violations) {}
}

impl<T> DivePast for &Dive<'_, T> {}

/// What serde offers a field whose key is absent: `None`, or an error.
struct Absent;

impl<'de> Deserializer<'de> for Absent {
    type Error = serde::de::value::Error;

    fn deserialize_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value, Self::Error> {
        Err(Self::Error::custom(""))
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Self::Error> {
        visitor.visit_none()
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf unit unit_struct
        newtype_struct seq tuple tuple_struct map struct enum identifier ignored_any
    }
}
