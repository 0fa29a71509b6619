//! Spells a field's protobuf encoding as `#[wire(…)]`.

use proc_macro2::{Literal, TokenStream};
use prost_reflect::{FieldDescriptor, Kind, Syntax};
use quote::{ToTokens, quote};

use super::attributes::{attribute, word};
use super::layout::ANY_TYPES;
use super::names::ident;
use super::scope::Scope;
use crate::model::Field;
use crate::parse::{Options, has_presence};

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
            pub(crate) const #name: &[::shark::wire::AnyType] =
                &[#(::shark::wire::AnyType::of::<#types>()),*];
        }
    }

    pub fn wire(&self, field: &Field) -> Option<TokenStream> {
        if !self.settings.has_wire() {
            return None;
        }
        let descriptor = &field.descriptor;
        let entry = if descriptor.is_map() {
            descriptor.kind().as_message().cloned()
        } else {
            None
        };
        let value = match &entry {
            Some(entry) => entry.map_entry_value_field(),
            None => descriptor.clone(),
        };
        let is_number = !matches!(
            descriptor.kind(),
            Kind::Message(_) | Kind::String | Kind::Bytes
        );
        // On the wire, a proto3 field that is absent is zero, whatever a config file would make of
        // it.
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
        attribute("wire", items.into_iter().flatten())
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
        Kind::Double
        | Kind::Float
        | Kind::Int32
        | Kind::Int64
        | Kind::Uint32
        | Kind::Uint64
        | Kind::Bool
        | Kind::String
        | Kind::Bytes
        | Kind::Enum(_) => None,
    }
}
