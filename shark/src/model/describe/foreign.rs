//! Types whose form only serde knows. Where the builder may ask, their `Deserialize` is asked for
//! it.

use std::any::type_name;

use serde::de::{Deserializer, Visitor};

use super::Loadable;
use super::ask::{Ask, Stop, ask};
use super::tracer::trace;
use crate::model::rules::{Probe, Violations};
use crate::model::schema::{Builder, Kind, Reader, Type};
use crate::model::secret::Secret;
use crate::model::tree::{base_name, is_buffer, is_derived};

/// The type of a value that `ask` describes and `reader` reads.
pub(super) fn foreign(builder: &mut Builder, ask: Ask, reader: Reader) -> Type {
    builder.may_not_read_back();
    trace(builder, ask).read_by(reader)
}

/// The type of a field that the function `with` reads, and whose Rust type is `own`.
pub fn read_with(builder: &mut Builder, ask: Ask, own: &Type) -> Type {
    builder.may_not_read_back();
    let ty = trace(builder, ask).read_by(Reader::OUTER);
    let secret = ty.secret || own.secret || own.element().is_some_and(|item| item.secret);
    // serde requires the key even for an `Option`.
    Type {
        optional: false,
        secret,
        ..ty
    }
}

/// Whether the function is one of Shark's adapters, which read the same form as the field's own
/// type.
pub fn is_adapter<F, T>(_: F) -> bool
where
    F: FnOnce(serde::de::value::UnitDeserializer<Stop>) -> Result<T, Stop>,
{
    type_name::<F>().starts_with("shark::model::with::")
}

/// The type of a `T` that derives `SharkConfig`, if its `Deserialize` is not the one that serde
/// derives.
///
/// `is_buffered` says that the derived one would start by copying the value, as for a tagged or an
/// untagged enum.
pub fn read_by_hand<T: Loadable>(builder: &mut Builder, is_buffered: bool) -> Option<Type> {
    if !builder.may_ask() {
        return None;
    }
    let mut first = FirstCall::default();
    let _ = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
        T::deserialize(&mut first).is_ok()
    }));
    if first.is_derived_for(type_name::<T>(), is_buffered) {
        return None;
    }
    Some(by_hand(
        builder,
        ask::<T>,
        super::probe_own_rules::<T>,
        type_name::<T>(),
    ))
}

fn by_hand(builder: &mut Builder, ask: Ask, probe: Probe, rust_name: &'static str) -> Type {
    builder.may_not_read_back();
    let ty = super::tracer::trace_itself(builder, ask, rust_name);
    Type { rust_name, ..ty }
        .read_by(Reader::OUTER)
        .lenient(probe)
        .with_rules_in_probe(true)
}

/// A deserializer that records the first call that an impl makes, and never runs its visitor.
#[derive(Default)]
struct FirstCall {
    value: &'static str,
    visitor: &'static str,
}

impl FirstCall {
    fn is_derived_for(&self, name: &str, is_buffered: bool) -> bool {
        if is_buffered {
            is_buffer(self.visitor)
        } else {
            is_derived(self.visitor) && base_name(self.value) == base_name(name)
        }
    }
}

impl<'de> Deserializer<'de> for &mut FirstCall {
    type Error = Stop;

    fn deserialize_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value, Stop> {
        *self = FirstCall {
            value: type_name::<V::Value>(),
            visitor: type_name::<V>(),
        };
        Err(Stop)
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf option unit
        unit_struct newtype_struct seq tuple tuple_struct map struct enum identifier ignored_any
    }
}

/// What is known of a foreign type without asking it.
pub(super) fn unasked() -> Type {
    Kind::Opaque.into()
}

/// Whether `T` holds a secret, judged by the name that the compiler gives it. A foreign type has no
/// impl to ask, and the tokens that the derive sees may be an alias.
pub fn mentions_secret<T>() -> bool {
    is_secret_name(type_name::<T>())
}

pub fn is_secret_name(name: &str) -> bool {
    name.contains("secrecy::") || name.contains("::Secret<")
}

/// Whether this is the name of a format's type for any value at all.
pub fn is_free_name(name: &str) -> bool {
    is_of_a_format(name) && base_name(name).ends_with("::Value")
}

/// The same, for a table of such values.
pub fn is_free_table_name(name: &str) -> bool {
    is_of_a_format(name)
        && ["::Map", "::Mapping"]
            .iter()
            .any(|table| base_name(name).ends_with(table))
}

fn is_of_a_format(name: &str) -> bool {
    let formats = [
        "toml",
        "serde_",
        "shark::",
        "ciborium",
        "ron::",
        "config::value",
        "figment::value",
        "simd_json",
    ];
    formats.iter().any(|format| name.starts_with(format))
}

pub fn visit_secret<T>(
    secret: &Secret<T>,
    out: &mut Violations,
    rules: impl FnOnce(&T, &mut Violations),
) {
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

impl<T: Loadable> DiveInto for Dive<'_, T> {
    fn dive(&self, out: &mut Violations) {
        self.0.check_rules(out);
    }
}

pub trait DivePast {
    fn dive(&self, _: &mut Violations) {}
}

impl<T> DivePast for &Dive<'_, T> {}
