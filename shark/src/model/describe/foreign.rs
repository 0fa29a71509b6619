//! Types whose form only serde knows. Their `Deserialize` is asked for it, and has the last word.

use std::any::type_name;

use serde::de::Visitor;

use super::Loadable;
use super::ask::{Ask, Form, Stop, Turn, answer, ask};
use crate::model::rules::{Probe, Violations};
use crate::model::schema::{Builder, Declaration, Enum, EnumValue, Kind, Reader, Type};
use crate::model::secret::Secret;

/// How far into a foreign type to ask. It may hold itself.
const MOST_TURNS: usize = 16;

/// The type of a value that `ask` describes and `probe` reads.
pub(super) fn foreign(builder: &mut Builder, ask: Ask, probe: Probe) -> Type {
    builder.may_not_read_back();
    Tracer { builder, ask, route: Vec::new() }.ty().read_by(Reader { probe, lenient: false })
}

/// The type of a field that a `with` function reads. serde requires its key even for an `Option`.
pub fn read_with(builder: &mut Builder, ask: Ask, own: &Type) -> Type {
    builder.may_not_read_back();
    let ty = Tracer { builder, ask, route: Vec::new() }.ty();
    Type { optional: false, secret: ty.secret || own.secret || own.element().is_some_and(|item| item.secret), ..ty }
}

/// What serde's own derive would ask for.
pub enum Derived {
    Struct(&'static [&'static str]),
    Enum(&'static [&'static str]),
    Newtype,
}

/// The type of a `T` that derives `SharkConfig`, if its `Deserialize` is plainly not the derived one.
///
/// For a small type the optimizer settles this, and leaves what reads foreign types out of the program.
#[inline(always)]
pub fn read_by_hand<T: Loadable>(builder: &mut Builder, derived: &Derived) -> Option<Type> {
    let mut asked = FirstCall::default();
    let _ = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| T::deserialize(&mut asked).is_ok()));
    let is_derived = match (derived, asked.0) {
        (Derived::Struct(ours), Some(Derived::Struct(theirs))) | (Derived::Enum(ours), Some(Derived::Enum(theirs))) => {
            *ours == theirs || are_same(ours, theirs)
        }
        (Derived::Newtype, Some(Derived::Newtype)) => true,
        _ => false,
    };
    let probe = super::probe_own_rules::<T>;
    (!is_derived).then(|| foreign(builder, ask::<T>, probe).lenient(probe))
}

fn are_same(ours: Keys, theirs: Keys) -> bool {
    ours.iter().all(|key| theirs.contains(key)) && theirs.iter().all(|key| ours.contains(key))
}

/// Hears an impl's first call, and never runs its visitor, which so costs no code.
#[derive(Default)]
struct FirstCall(Option<Derived>);

impl<'de> serde::Deserializer<'de> for &mut FirstCall {
    type Error = Stop;

    fn deserialize_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value, Self::Error> {
        Err(Stop)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Result<V::Value, Self::Error> {
        self.0 = Some(Derived::Newtype);
        self.deserialize_any(visitor)
    }

    fn deserialize_struct<V: Visitor<'de>>(self, _: &str, keys: Keys, visitor: V) -> Result<V::Value, Self::Error> {
        self.0 = Some(Derived::Struct(keys));
        self.deserialize_any(visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(self, _: &str, names: Keys, visitor: V) -> Result<V::Value, Self::Error> {
        self.0 = Some(Derived::Enum(names));
        self.deserialize_any(visitor)
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf option unit unit_struct
        seq tuple tuple_struct map identifier ignored_any
    }
}

type Keys = &'static [&'static str];

struct Tracer<'b> {
    builder: &'b mut Builder,
    ask: Ask,
    route: Vec<Turn<'static>>,
}

impl Tracer<'_> {
    /// The type at the end of the route.
    fn ty(&mut self) -> Type {
        let answer = answer(self.ask, &self.route);
        let secret = answer.names.iter().any(|name| is_secret_name(name));
        if let Some(describe) = answer.names.iter().find_map(|name| self.builder.introduced(name)) {
            let ty = describe(self.builder);
            return Type { optional: answer.optional, secret: secret || ty.secret, ..ty };
        }
        let kind = match answer.form {
            _ if self.route.len() >= MOST_TURNS => Kind::Opaque,
            Form::Unknown | Form::Name => Kind::Opaque,
            Form::Scalar(kind) => kind,
            Form::List => Type::list(self.below(Turn::Element)).kind,
            Form::Tuple(length) => Kind::Tuple(vec![Type::from(Kind::Opaque); length]),
            Form::Map => Type::map(self.below(Turn::Key), self.below(Turn::Element)).kind,
            // Such names are the private conventions of formats.
            Form::Struct(name, keys) if name.starts_with('$') || keys.is_empty() => Kind::Opaque,
            Form::Struct(name, keys) => self.table(answer.names.last().unwrap_or(&name), name, keys),
            Form::Enum(name, variants) => self.enumeration(name, variants),
        };
        let veiled = matches!(kind, Kind::Table(_) | Kind::Map(..) | Kind::Tuple(_));
        Type { optional: answer.optional, secret, veiled, reader: Some(Reader::OUTER), ..kind.into() }
    }

    fn below(&mut self, turn: Turn<'static>) -> Type {
        self.route.push(turn);
        let ty = self.ty();
        self.route.pop();
        ty
    }

    fn table(&mut self, rust_name: &'static str, name: &'static str, keys: Keys) -> Kind {
        let (id, is_new) = self.builder.foreign_table(rust_name);
        if is_new {
            let mut table = Declaration::default();
            (table.name, table.is_foreign, table.takes_list) = (name.into(), true, true);
            for &key in keys {
                // Whether it has a default is not told.
                table.field(key, self.below(Turn::Field(key))).required = false;
            }
            self.builder.define_table(id, table);
        }
        Kind::Table(id)
    }

    fn enumeration(&mut self, name: &'static str, variants: Keys) -> Kind {
        let takes = |offered: &str| {
            let route = [&self.route[..], &[Turn::Name(offered)]].concat();
            matches!(answer(self.ask, &route).form, Form::Name)
        };
        if variants.is_empty() || !variants.iter().all(|variant| takes(variant)) {
            return Kind::Opaque;
        }
        let value = |&name: &&'static str| {
            // Hand-written impls often take any case, and list only one.
            let lower = name.to_lowercase();
            let is_alias = !variants.contains(&&*lower) && takes(&lower);
            EnumValue {
                name: name.into(),
                aliases: Vec::from_iter(is_alias.then(|| lower.into())),
                ..EnumValue::default()
            }
        };
        let names = Enum { name: name.into(), values: variants.iter().map(value).collect(), open: takes("\0") };
        self.builder.add_enum(names)
    }
}

/// A foreign type has no impl to ask, and its tokens may be an alias. Its name sees through both.
pub fn mentions_secret<T>() -> bool {
    is_secret_name(type_name::<T>())
}

fn is_secret_name(name: &str) -> bool {
    name.contains("secrecy::") || name.contains("::Secret<")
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

impl<T: Loadable> DiveInto for Dive<'_, T> {
    fn dive(&self, out: &mut Violations) {
        self.0.check_rules(out);
    }
}

pub trait DivePast {
    fn dive(&self, _: &mut Violations) {}
}

impl<T> DivePast for &Dive<'_, T> {}
