//! Spells a field's protobuf encoding as `#[wire(…)]`.

use proc_macro2::{Literal, TokenStream};
use prost_reflect::{FieldDescriptor, Kind, Syntax};
use quote::{ToTokens, quote};

use super::Settings;
use super::attributes::{attribute, word};
use super::layout::{Home, Layout};
use super::names::ident;
use super::scope::Scope;
use crate::error::schema_problem;
use crate::model::{Field, Message, Model};
use crate::parse::{Options, Place, Protos, has_presence};
use shark::__dynamic::schema;
use shark::Problem;

/// No message or enum can have this name, whose words are not in camel case.
const ANY_TYPES: &str = "ANY_TYPES";

impl Layout {
    /// The list of the types that an `Any` may hold is beside the first message that has one.
    pub fn place_any_types(model: &Model, homes: &[Home], settings: &Settings) -> Option<Home> {
        let mut messages = model
            .messages
            .iter()
            .zip(homes)
            .filter(|_| settings.has_wire());
        let (_, home) =
            messages.find(|(message, home)| home.is_generated && message.holds_any())?;
        Some(Home {
            name: ANY_TYPES.to_owned(),
            ..home.clone()
        })
    }
}

impl Scope<'_> {
    pub fn any_types(&self) -> Option<TokenStream> {
        self.layout.any_types.as_ref().map(|home| self.path(home))
    }

    pub fn any_types_item(&self) -> TokenStream {
        let types = self
            .layout
            .messages
            .iter()
            .filter(|home| home.is_generated)
            .map(|home| self.path(home));
        let name = ident(ANY_TYPES);
        quote! {
            /// The messages that an `Any` may hold in protobuf's JSON.
            pub(crate) const #name: &[::shark::wire::AnyType] = &[#(::shark::wire::AnyType::of::<#types>()),*];
        }
    }

    pub fn wire(&self, field: &Field) -> Option<TokenStream> {
        let descriptor = &field.descriptor;
        let entry = descriptor
            .kind()
            .as_message()
            .filter(|_| descriptor.is_map())
            .cloned();
        let value = entry
            .as_ref()
            .map_or_else(|| descriptor.clone(), |entry| entry.map_entry_value_field());
        let is_number = !matches!(
            descriptor.kind(),
            Kind::Message(_) | Kind::String | Kind::Bytes
        );
        // On the wire, a proto3 field that is absent is zero, whatever a config file would make of it.
        let is_plain = !has_presence(descriptor) && !descriptor.is_list() && !descriptor.is_map();
        let items = [
            Some(Literal::u32_unsuffixed(descriptor.number()).to_token_stream()),
            encoding(&value),
            entry
                .and_then(|entry| encoding(&entry.map_entry_key_field()))
                .map(|key| quote!(key = #key)),
            word(
                "unpacked",
                descriptor.is_list() && is_number && !is_packed(descriptor),
            ),
            word("defined_only", field.is_defined_only),
            word(
                "implicit",
                is_plain && (field.has_declared_value || field.spec.required),
            ),
        ];
        attribute("wire", items.into_iter().flatten()).filter(|_| self.settings.has_wire())
    }
}

/// prost-reflect's own answer is settled before the field's options are read.
fn is_packed(field: &FieldDescriptor) -> bool {
    let declared = Options::new(field.options())
        .get("packed")
        .and_then(|packed| packed.as_bool());
    declared.unwrap_or(field.parent_file().syntax() == Syntax::Proto3)
}

fn encoding(field: &FieldDescriptor) -> Option<TokenStream> {
    match field.kind() {
        Kind::Sint32 | Kind::Sint64 => Some(quote!(zigzag)),
        Kind::Fixed32 | Kind::Fixed64 | Kind::Sfixed32 | Kind::Sfixed64 => Some(quote!(fixed)),
        Kind::Message(message) => {
            let is_wrapper = message.parent_file().name() == "google/protobuf/wrappers.proto"
                || matches!(
                    message.full_name(),
                    "google.protobuf.Struct" | "google.protobuf.ListValue"
                );
            word("wrapper", is_wrapper).or_else(|| word("group", field.is_group()))
        }
        _ => None,
    }
}

/// An edition can ask for a well-known type as a group, which Shark's own types cannot be.
pub fn check_groups<'m>(
    model: &'m Model,
    protos: &'m Protos,
) -> impl Iterator<Item = Problem> + 'm {
    let is_table = |field: &Field| {
        matches!(
            field.spec.ty.element().unwrap_or(&field.spec.ty).kind,
            schema::Kind::Table(_)
        )
    };
    let fields = model
        .messages
        .iter()
        .flat_map(Message::fields)
        .filter(move |field| field.descriptor.is_group() && !is_table(field));
    fields.map(|Field { descriptor, .. }| {
        let problem = schema_problem(format!(
            "field '{}': this well-known type cannot be DELIMITED",
            descriptor.name()
        ));
        protos.locate(
            &Place::new(descriptor.parent_file(), descriptor.path()),
            problem.with_fix("make it LENGTH_PREFIXED"),
        )
    })
}
