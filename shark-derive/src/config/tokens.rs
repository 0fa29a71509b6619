//! Small pieces of emitted code.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

pub fn option(value: Option<impl ToTokens>) -> TokenStream {
    match value {
        Some(value) => quote!(::core::option::Option::Some(#value)),
        None => quote!(::core::option::Option::None),
    }
}
