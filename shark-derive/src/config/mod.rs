//! Emits `#[derive(SharkConfig)]`: a description of the type, and its rules as direct calls.
//!
//! The checked item comes in, and its impls go out. `describe`, `check` and `tree` each write the
//! body of one method of `Loadable`. They spell rules with `rules`, and reach a field's type with
//! `lens`. `bounds` adds the `where` clause, `names` the extras of an enum of plain names, and
//! `listing` the entry in the list of derived types.

mod bounds;
mod check;
mod describe;
mod lens;
mod listing;
mod names;
mod rules;
mod tokens;
mod tree;

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::DeriveInput;

use crate::at;
use crate::input::{Data, Input};

pub fn expand(input: &Input<'_>) -> TokenStream {
    let ident = &input.item.ident;
    let generics = bounds::generics(input);
    let (impl_generics, type_generics, where_clause) = generics.split_for_impl();
    let describe = describe::body(input);
    let check = check::body(input);
    let tree = tree::body(input);
    let lenses = lens::functions(input);
    let lenses = (!lenses.is_empty())
        .then(|| quote!(impl #impl_generics #ident #type_generics #where_clause { #lenses }));
    let writable = bounds::with(&generics, quote!(::shark::Serialize));
    let where_writable = &writable.where_clause;
    // A type that has garde's attributes derives garde's trait itself.
    let mut attributes = input
        .fields()
        .flat_map(|field| &field.original.attrs)
        .chain(&input.item.attrs);
    let garde = if attributes.any(|attr| attr.path().is_ident("garde")) {
        TokenStream::new()
    } else {
        quote! {
            #[automatically_derived]
            impl #impl_generics ::shark::garde::Validate for #ident #type_generics #where_clause {
                type Context = ();

                #[inline]
                fn validate_into(
                    &self,
                    _: &(),
                    __parent: &mut dyn ::core::ops::FnMut() -> ::shark::garde::Path,
                    __report: &mut ::shark::garde::Report,
                ) {
                    __shark::report_to_garde(self, __parent, __report)
                }
            }
        }
    };
    let is_generic = !input.item.generics.params.is_empty();
    // The impls are for a type that has `Deserialize`, so that the lack of it is this one error.
    let has_deserialize = if is_generic {
        TokenStream::new()
    } else {
        quote_spanned!(at(ident.span())=>
            const _: fn(&#ident) = <#ident as ::shark::check::fits::Deserialized>::holds;
        )
    };
    let (name_methods, name_impls) = names::expand(input);
    let assertions = if is_generic {
        None
    } else {
        Some(rules::assertions(input))
    };
    let base = base(input);
    let is_generated = input.is_generated();
    let listing = listing::expand(input);
    // Field numbers mean that SharkWire is derived too, and then an `Any` can hold the type as
    // bytes.
    let is_numbered = input.fields().any(|field| {
        field
            .original
            .attrs
            .iter()
            .any(|attr| attr.path().is_ident("wire"))
    });
    let codec = if is_numbered && matches!(input.data, Data::Struct(_)) && !is_generic {
        quote! {
            #[inline]
            fn codec() -> ::core::option::Option<__shark::Codec<Self>> {
                ::core::option::Option::Some((
                    ::shark::wire::__private::pack,
                    ::shark::SharkWire::decode
                ))
            }
        }
    } else {
        TokenStream::new()
    };
    let json_schema = input.attrs.json_schema.map(|span| {
        let schemars = quote_spanned!(at(span)=> ::shark::schemars);
        quote! {
            #[automatically_derived]
            impl #impl_generics #schemars::JsonSchema for #ident #type_generics #where_clause {
                __shark::json_schema_methods!();
            }
        }
    });
    wrap(quote! {
        #[automatically_derived]
        impl #impl_generics ::shark::Loadable for #ident #type_generics #where_clause {
            __shark::is_own_target!();

            const IS_GENERATED: ::core::primitive::bool = #is_generated;

            #[inline]
            fn describe(__builder: &mut __shark::Builder) -> __shark::Type {
                #describe
            }

            #[inline]
            fn to_tree(&self) -> __shark::Node<'static> {
                #tree
            }

            #[inline]
            fn check_rules(&self, __out: &mut __shark::Violations) {
                #check
            }

            #name_methods
            #codec
        }

        #[automatically_derived]
        impl #impl_generics ::shark::SharkConfig for #ident #type_generics #where_writable {}

        #lenses
        #garde
        #has_deserialize
        #name_impls
        #assertions
        #base
        #json_schema
        #listing
    })
}

fn wrap(impls: TokenStream) -> TokenStream {
    quote! {
        const _: () = {
            use ::shark::__private as __shark;
            #[allow(unused_imports)]
            use __shark::choices::traits::*;
            #impls
        };
    }
}

fn base(input: &Input<'_>) -> Option<TokenStream> {
    let field = input.fields().find(|field| field.attrs.base.is_some())?;
    let ident = &input.item.ident;
    let member = &field.member;
    let ty = field.ty;
    let (impl_generics, type_generics, where_clause) = input.item.generics.split_for_impl();
    Some(quote! {
        #[automatically_derived]
        impl #impl_generics ::core::ops::Deref for #ident #type_generics #where_clause {
            type Target = #ty;

            fn deref(&self) -> &#ty {
                &self.#member
            }
        }

        #[automatically_derived]
        impl #impl_generics ::core::ops::DerefMut for #ident #type_generics #where_clause {
            fn deref_mut(&mut self) -> &mut #ty {
                &mut self.#member
            }
        }
    })
}

/// The error, with impls that keep each use of the type from adding an error of its own.
pub fn fallback(item: &DeriveInput, error: syn::Error) -> TokenStream {
    let ident = &item.ident;
    let generics = bounds::with(
        &item.generics,
        quote!(::shark::serde::de::DeserializeOwned + 'static),
    );
    let (impl_generics, type_generics, where_clause) = generics.split_for_impl();
    let writable = bounds::with(&generics, quote!(::shark::Serialize));
    let where_writable = &writable.where_clause;
    let mut tokens = error.into_compile_error();
    tokens.extend(wrap(quote! {
        impl #impl_generics ::shark::Loadable for #ident #type_generics #where_clause {
            __shark::is_own_target!();

            fn describe(_: &mut __shark::Builder) -> __shark::Type {
                ::core::convert::From::from(__shark::Kind::Free)
            }

            fn to_tree(&self) -> __shark::Node<'static> {
                __shark::Node::GAP
            }
        }

        impl #impl_generics ::shark::SharkConfig for #ident #type_generics #where_writable {}
    }));
    tokens
}
