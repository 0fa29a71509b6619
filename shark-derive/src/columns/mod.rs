//! Emits `#[derive(SharkColumns)]`.
//!
//! The parsed item comes in, and its impls go out. `record` writes those of a type that is several
//! columns, and `enumeration` those of an enum.

mod enumeration;
mod record;

use proc_macro2::TokenStream;
use quote::quote;
use serde_derive_internals::ast::Style;
use syn::{Error, Result};

use crate::input::{Data, Input};

pub fn expand(input: &Input<'_>) -> Result<TokenStream> {
    let impls = match &input.data {
        Data::Struct(body) if matches!(body.style, Style::Struct | Style::Unit) => {
            record::structure(input, body)
        }
        Data::Struct(body) if let [only] = body.fields.as_slice() => record::newtype(input, only),
        Data::Struct(_) => {
            return Err(Error::new_spanned(
                &input.item.ident,
                "columns need names, which a tuple struct's fields lack",
            ));
        }
        Data::Enum(variants) if input.fields().next().is_none() => {
            enumeration::names(input, variants)
        }
        Data::Enum(variants) => enumeration::oneof(input, variants)?,
    };
    Ok(quote! {
        const _: () = {
            use ::core::option::Option as __Option;
            use ::core::primitive::{bool as __Bool, usize as __Usize};
            use ::core::result::Result as __Result;
            use ::shark::columns::__private as __columns;
            #impls
        };
    })
}
