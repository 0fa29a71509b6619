//! An enum as a dictionary, or as one nullable column for each variant.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use serde_derive_internals::attr::RenameRule;
use syn::ext::IdentExt;
use syn::{Error, Result};

use super::record::{Part, record};
use crate::input::{Input, Variant};

pub fn names(input: &Input<'_>, variants: &[Variant<'_>]) -> TokenStream {
    let ident = &input.item.ident;
    let spellings = variants.iter().map(|variant| {
        let name = variant.name();
        let aliases = variant.serde.aliases().iter().map(|alias| &alias.value);
        let aliases = aliases.filter(|alias| *alias != name);
        quote!(&[#name, #(#aliases),*])
    });
    let indices: Vec<_> = (0_i32..).take(variants.len()).collect();
    let variants: Vec<_> = variants.iter().map(|variant| &variant.ident).collect();
    quote! {
        #[automatically_derived]
        impl __columns::Names for #ident {
            const SPELLINGS: &'static [&'static [&'static ::core::primitive::str]] =
                &[#(#spellings),*];

            #[inline]
            fn index(&self) -> ::core::primitive::i32 {
                match *self { #(Self::#variants => #indices,)* }
            }

            #[inline]
            fn from_index(__index: ::core::primitive::i32) -> __Option<Self> {
                match __index {
                    #(#indices => __Option::Some(Self::#variants),)*
                    _ => __Option::None,
                }
            }
        }

        #[automatically_derived]
        impl __columns::Column for #ident {
            __columns::names_column!();
        }
    }
}

pub fn oneof(input: &Input<'_>, variants: &[Variant<'_>]) -> Result<TokenStream> {
    let mut parts: Vec<Part> = Vec::new();
    for variant in variants {
        let refusal = || {
            Error::new_spanned(
                &variant.ident,
                "a variant is one column, so it must hold exactly one value",
            )
        };
        let ty = variant.only_field().ok_or_else(refusal)?.ty;
        let mut name = RenameRule::SnakeCase
            .apply_to_variant(&variant.ident.unraw().to_string())
            .trim_start_matches('_')
            .to_owned();
        while matches!(name.as_str(), "self" | "super" | "crate")
            || parts.iter().any(|part| part.ident.unraw() == name)
        {
            name.push('_');
        }
        let ident = if name.starts_with(|c: char| c.is_alphabetic()) {
            format_ident!("r#{name}")
        } else {
            format_ident!("_{name}_")
        };
        let aliases = variant
            .serde
            .aliases()
            .iter()
            .map(|alias| alias.value.clone());
        parts.push(Part {
            ident,
            ty: quote!(__Option<#ty>),
            slot: Part::slot(variant.name(), aliases, &variant.doc, false, false),
        });
    }
    let columns: Vec<_> = parts.iter().map(|part| &part.ident).collect();
    let types: Vec<_> = variants
        .iter()
        .filter_map(|variant| Some(variant.only_field()?.ty))
        .collect();
    let (idents, names): (Vec<_>, Vec<_>) = variants
        .iter()
        .map(|variant| (&variant.ident, variant.name()))
        .unzip();
    let push = quote! {#(
        #[allow(irrefutable_let_patterns)]
        let __value = if let Self::#idents(__value) = self {
            __Option::Some(__value)
        } else {
            __Option::None
        };
        __columns::push_optional(__value, &mut __builders.#columns);
    )*};
    let read = quote! {
        let mut __chosen = __Option::None;
        #(
            __columns::read_member::<Self, #types>(
                &mut __chosen, Self::#idents, &__views.#columns, __row, #names
            )?;
        )*
        __columns::chosen(__chosen)
    };
    let is_absent = quote! {
        const IS_ONEOF: __Bool = true;

        #[inline]
        fn is_unset(__views: &Self::Views, __row: __Usize) -> __Bool {
            true #(&& <#types as __columns::Column>::is_absent(&__views.#columns, __row))*
        }
    };
    Ok(record(input, &parts, &push, &read, &is_absent))
}
