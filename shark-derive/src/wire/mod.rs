//! Emits `#[derive(SharkWire)]`.
//!
//! The parsed item comes in, and its impls go out. `attrs` reads `#[wire(…)]`. Then `message`
//! writes the impls of a struct, and `enumeration` those of an enum or a oneof.

mod attrs;
mod enumeration;
mod message;

use proc_macro2::TokenStream;
use quote::quote;
use syn::Result;

use crate::input::{Data, Field, Input};

pub fn expand(input: &Input<'_>) -> Result<TokenStream> {
    let impls = match &input.data {
        Data::Struct(body) => message::expand(input, body)?,
        Data::Enum(variants) if input.fields().next().is_none() => {
            enumeration::names(input, variants)?
        }
        Data::Enum(variants) => enumeration::oneof(input, variants)?,
    };
    Ok(quote! {
        const _: () = {
            use ::core::option::Option as __Option;
            use ::core::result::Result as __Result;
            use ::shark::wire::__private as __wire;
            #impls
        };
    })
}

/// The field's key in protobuf's JSON: each underscore goes, and raises the letter after it.
fn json_name(field: &Field<'_>, key: &str) -> String {
    let mut words = key.split('_');
    let mut camel = words.next().unwrap_or_default().to_owned();
    for mut word in words.map(str::chars) {
        camel.extend(
            word.next()
                .map(|first| first.to_ascii_uppercase())
                .into_iter()
                .chain(word),
        );
    }
    match &field.attrs.json_name {
        Some(name) => name.value(),
        None => camel,
    }
}

/// The parameters and result that every `merge` method has.
fn merge_signature(output: &TokenStream) -> (TokenStream, TokenStream) {
    (
        quote!(__tag: __wire::Tag, __input: &mut __wire::Decoder<'_>),
        quote!(__Result<::core::primitive::#output, __wire::BoxedProblem>),
    )
}

/// The methods of `Wire`, from their bodies.
fn wire_methods(
    empty: &TokenStream,
    is_zero: &TokenStream,
    put: &TokenStream,
    walk: &TokenStream,
    merge: &TokenStream,
) -> TokenStream {
    let (parameters, result) = merge_signature(&quote!(bool));
    quote! {
        #[inline]
        fn empty() -> Self {
            #empty
        }

        #[inline]
        fn is_zero(&self) -> ::core::primitive::bool {
            #is_zero
        }

        #[inline]
        fn put(
            &self,
            __number: ::core::primitive::u32,
            _: ::core::primitive::bool,
            __out: &mut __wire::Buffer
        ) {
            #put
        }

        #[inline]
        fn walk(&self, __visitor: &mut impl __wire::Visitor) -> __wire::Walked {
            #walk
        }

        #[inline]
        fn merge(&mut self, #parameters) -> #result {
            #merge
        }
    }
}
