//! Builds the type of a foreign value from what its `Deserialize` answers, one question for each
//! part.

use super::ask::{Answer, Ask, Form, Turn, answer};
use super::derived::{DerivedType, unwrapped};
use super::foreign::{is_free_name, is_free_table_name, is_secret_name, unasked};
use crate::model::schema::{
    Builder, Declaration, Enum, EnumValue, Field, Kind, Reader, Schema, Type, may_name_a_secret,
};
use crate::model::tree::{base_name, is_buffer, is_derived};

/// How far into a foreign type to ask. It may hold itself.
const MOST_TURNS: usize = 16;

type Keys = &'static [&'static str];

pub fn trace(builder: &mut Builder, ask: Ask) -> Type {
    trace_itself(builder, ask, "")
}

/// The same, without taking the derive's word for the type `name`.
pub fn trace_itself(builder: &mut Builder, ask: Ask, name: &'static str) -> Type {
    if !builder.may_ask() {
        return unasked();
    }
    Tracer {
        builder,
        ask,
        route: Vec::new(),
        itself: base_name(name),
    }
    .ty()
}

struct Tracer<'b> {
    builder: &'b mut Builder,
    ask: Ask,
    route: Vec<Turn<'static>>,
    itself: &'static str,
}

impl Tracer<'_> {
    /// The type at the end of the route.
    fn ty(&mut self) -> Type {
        let answer = answer(self.ask, &self.route);
        let secret = answer.names.iter().any(|name| is_secret_name(name));
        let derived = self.find_derived(&answer);
        // serde can tell what a generic struct's arguments are, and the list of derived types
        // cannot.
        let is_generic_struct = derived.is_some_and(|derived| derived.is_generic)
            && matches!(answer.form, Form::Struct(..));
        if let Some(description) = derived.and_then(|derived| derived.description)
            && !is_generic_struct
            && self.builder.may_describe((description.id)())
        {
            let ty = (description.describe)(self.builder);
            self.builder.has_described();
            return Type {
                optional: answer.optional,
                secret: secret || ty.secret,
                ..ty
            };
        }
        Type {
            secret,
            ..self.ty_from_answer(&answer, derived)
        }
    }

    /// The outermost type in the answer that has the derive, other than the one being traced.
    fn find_derived(&self, answer: &Answer) -> Option<&'static DerivedType> {
        // A variant's content goes by the name of its enum, but is not that type.
        if matches!(self.route.last(), Some(Turn::Variant(_))) && answer.names.len() == 1 {
            return None;
        }
        answer
            .names
            .iter()
            .filter(|name| base_name(unwrapped(name)) != self.itself)
            .find_map(|name| DerivedType::find(name))
    }

    /// The type as serde shows it, where no derive's description can be used.
    fn ty_from_answer(&mut self, answer: &Answer, derived: Option<&DerivedType>) -> Type {
        let rust_name = answer
            .names
            .iter()
            .rfind(|name| !is_buffer(name))
            .copied()
            .unwrap_or_default();
        let is_buffered = is_buffer(answer.visitor)
            || (is_derived(answer.visitor) && matches!(answer.form, Form::Map | Form::Unknown));
        let kind = if is_buffered {
            Kind::Opaque
        } else {
            self.kind(answer, derived)
        };
        // What a function reads may end up in any type.
        let is_of_a_function = answer
            .names
            .iter()
            .any(|name| name.contains("::__DeserializeWith"));
        // So may what a type takes as a free table, and converts.
        let is_converted = is_free_table_name(rust_name)
            && !answer
                .names
                .iter()
                .all(|name| is_free_table_name(unwrapped(name)));
        let is_unreached = derived.is_some_and(|derived| derived.description.is_none());
        Type {
            optional: answer.optional,
            takes_null: is_free_name(rust_name),
            veiled: is_buffered
                || is_of_a_function
                || is_converted
                || is_unreached
                || matches!(kind, Kind::Tuple(_)),
            is_buffered,
            rust_name,
            ..Type::from(kind).read_by(Reader::OUTER)
        }
    }

    fn kind(&mut self, answer: &Answer, derived: Option<&DerivedType>) -> Kind {
        let rust_name = answer.names.last().copied().unwrap_or_default();
        match answer.form {
            _ if self.route.len() >= MOST_TURNS => Kind::Opaque,
            Form::Unknown | Form::Name | Form::Field(_) => Kind::Opaque,
            Form::Scalar(ref kind) => kind.clone(),
            Form::List => Type::list(self.below(Turn::Element)).kind,
            Form::Tuple(length) => Kind::Tuple(vec![Type::from(Kind::Opaque); length]),
            Form::Map => Type::map(self.below(Turn::Key), self.below(Turn::Element)).kind,
            // Such names are the private conventions of formats.
            Form::Struct(name, keys) if name.starts_with('$') || keys.is_empty() => Kind::Opaque,
            Form::Struct(name, keys) => self.table(rust_name, name, keys, derived),
            Form::Enum(name, variants) => self.enumeration(rust_name, name, variants),
        }
    }

    fn below(&mut self, turn: Turn<'static>) -> Type {
        self.route.push(turn);
        let ty = self.ty();
        self.route.pop();
        ty
    }

    fn form_at(&self, turn: Turn<'_>) -> Form {
        answer(self.ask, &[&self.route[..], &[turn]].concat()).form
    }

    fn table(
        &mut self,
        rust_name: &'static str,
        name: &'static str,
        keys: Keys,
        derived: Option<&DerivedType>,
    ) -> Kind {
        // The struct variants of an enum all have its name.
        let (id, is_new) = self.builder.foreign_table(rust_name, keys);
        if !is_new {
            return Kind::Table(id);
        }
        let mut table = Declaration {
            name: name.into(),
            is_foreign: true,
            takes_list: true,
            ..Declaration::default()
        };
        let declared = derived.and_then(|derived| derived.schema(false));
        let declared = declared.and_then(|schema| Some((schema, schema.table_of(schema.root())?)));
        let identities: Vec<_> = keys.iter().map(|key| self.identity(key)).collect();
        for (&key, identity) in keys.iter().zip(&identities) {
            let mut field = Field::new(key, self.below(Turn::Field(key)));
            // serde does not tell whether the field has a default.
            field.required = false;
            field.ty.veiled |=
                may_name_a_secret(key) && field.ty.element().unwrap_or(&field.ty).is_scalar();
            let twins = keys
                .iter()
                .zip(&identities)
                .filter(|&(other, its)| *other != key && its.is_some() && its == identity);
            field.twins = twins.map(|(&twin, _)| twin.into()).collect();
            if let Some((schema, table)) = declared
                && let Some(own) = table.any_field(key)
            {
                copy_attributes(&mut field, own, schema);
            }
            table.push(field);
        }
        self.builder.define_table(id, table);
        Kind::Table(id)
    }

    /// What two keys have in common if one is an alias of the other.
    fn identity(&self, key: &'static str) -> Option<u64> {
        match self.form_at(Turn::Identity(key)) {
            Form::Field(identity) => Some(identity),
            _ => None,
        }
    }

    /// Names, a table with one of several keys, or either.
    fn enumeration(&mut self, rust_name: &'static str, name: &'static str, variants: Keys) -> Kind {
        let takes = |offered: &str| matches!(self.form_at(Turn::Name(offered)), Form::Name);
        let (names, with_content): (Vec<&'static str>, Vec<&'static str>) =
            variants.iter().partition(|variant| takes(variant));
        let mut values = Vec::new();
        for name in names {
            // Hand-written impls often take any case, and list only one.
            let lower = name.to_lowercase();
            let aliases = if !variants.contains(&&*lower) && takes(&lower) {
                vec![lower.into()]
            } else {
                Vec::new()
            };
            values.push(EnumValue {
                name: name.into(),
                aliases,
                ..EnumValue::default()
            });
        }
        // An enum that takes this name, which no variant has, takes any name.
        let open = takes("\0");
        let mut forms = Vec::new();
        if !values.is_empty() {
            forms.push(self.builder.add_enum(Enum {
                name: name.into(),
                values,
                open,
            }));
        }
        if !with_content.is_empty() {
            forms.push(self.variant_table(rust_name, name, variants, with_content));
        }
        match forms.len() {
            0 => Kind::Opaque,
            1 => forms.remove(0),
            _ => self
                .builder
                .add_alternatives(forms.into_iter().map(Type::from).collect()),
        }
    }

    /// The table that has exactly one key, which names one of the variants `with_content`.
    fn variant_table(
        &mut self,
        rust_name: &'static str,
        name: &'static str,
        variants: Keys,
        with_content: Vec<&'static str>,
    ) -> Kind {
        let (id, is_new) = self.builder.foreign_table(rust_name, variants);
        if !is_new {
            return Kind::Table(id);
        }
        let mut table = Declaration {
            name: name.into(),
            deny_unknown: true,
            ..Declaration::default()
        };
        let mut fields = Vec::with_capacity(with_content.len());
        for key in with_content {
            fields.push(Field::new(key, self.below(Turn::Variant(key))));
        }
        table.oneof(name.into(), true, fields);
        self.builder.define_table(id, table);
        Kind::Table(id)
    }
}

/// Gives a traced field what only the derive knows of it. `own` is the same field in `schema`.
fn copy_attributes(field: &mut Field, own: &Field, schema: &Schema) {
    field.ty.secret |= schema.root().secret || schema.is_secret(&own.ty);
    field.ty.is_unchecked = own.ty.is_unchecked;
    field.doc = own.doc.clone();
    field.env = own.env.clone();
    field.append = own.append;
    field.replace = own.replace;
}
