//! Puts a type in the list of derived types, by which a load finds it below a type that lacks the
//! derive.

use proc_macro2::TokenStream;
use quote::quote;
use serde_derive_internals::attr::TagType;
use syn::GenericParam;

use crate::input::{Field, Input};

/// These change only how a key is described.
const COSMETIC: [&str; 3] = ["flag", "json_name", "suggest"];

pub fn expand(input: &Input<'_>) -> Option<TokenStream> {
    let has_attributes = has_attributes(input);
    if !has_attributes && !is_hidden_from_serde(input) {
        return None;
    }
    let ident = &input.item.ident;
    let name = syn::ext::IdentExt::unraw(ident).to_string();
    let generics = &input.item.generics;
    let is_generic = !generics.params.is_empty();
    let is_unbounded = |param: &GenericParam| match param {
        GenericParam::Type(param) => param.bounds.is_empty(),
        GenericParam::Lifetime(_) | GenericParam::Const(_) => false,
    };
    let can_be_named = generics.where_clause.is_none() && generics.params.iter().all(is_unbounded);
    let arguments = generics.params.iter().map(|_| quote!(__shark::Unknown));
    let of = quote!(__shark::Of::<#ident<#(#arguments),*>>);

    // A large generated schema has many oneofs, and each description would be linked into every
    // program.
    let none = quote!(::core::option::Option::None);
    let is_described = can_be_named && (has_attributes || !input.is_generated());
    let description = if is_described {
        quote!(#of::DESCRIPTION)
    } else {
        none.clone()
    };
    let probe = if is_generic || input.is_generated() {
        none
    } else {
        quote!(#of::PROBE)
    };
    Some(quote! {
        #[allow(dead_code)]
        struct __Neighbour;

        __shark::inventory::submit! {
            __shark::DerivedType {
                neighbour: __shark::type_name::<__Neighbour>,
                ident: #name,
                description: #description,
                probe: #probe,
                is_generic: #is_generic,
            }
        }
    })
}

/// Whether it has a rule, a variable, a secret or the like.
fn has_attributes(input: &Input<'_>) -> bool {
    let attrs = &input.attrs;
    let of_fields = input.fields().flat_map(|field| &field.attrs.given);
    let mut given = of_fields.chain(
        input
            .variants()
            .iter()
            .flat_map(|variant| &variant.attrs.given),
    );
    !attrs.rules.list.is_empty()
        || attrs.secret.is_some()
        || attrs.allow_unknown.is_some()
        || given.any(|(name, _)| !COSMETIC.contains(&name.as_str()))
}

/// Whether the derive knows more of its form or its defaults than serde shows.
fn is_hidden_from_serde(input: &Input<'_>) -> bool {
    let has_default =
        |field: &Field<'_>| !input.is_generated() && input.default_of(field).is_some();
    input
        .fields()
        .any(|field| field.serde.flatten() || has_default(field))
        || input
            .variants()
            .iter()
            .any(|variant| variant.serde.untagged())
        || !matches!(input.serde.tag(), TagType::External)
}
