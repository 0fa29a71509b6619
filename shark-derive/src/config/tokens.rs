//! Small pieces of emitted code.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

pub fn option(value: Option<impl ToTokens>) -> TokenStream {
    value.map_or_else(
        || quote!(::core::option::Option::None),
        |value| quote!(::core::option::Option::Some(#value)),
    )
}
