//! What an enum of plain names gets beyond other types.

use proc_macro2::TokenStream;
use quote::quote;

use crate::input::Input;

/// Items for the `Loadable` impl, and impls of their own.
pub fn expand(input: &Input<'_>) -> (TokenStream, TokenStream) {
    let (true, Some(first)) = (input.is_names(), input.variants().first()) else {
        return Default::default();
    };
    let ident = &input.item.ident;
    let first = &first.ident;
    let (impl_generics, type_generics, where_clause) = input.item.generics.split_for_impl();
    let variants: Vec<_> = input
        .variants()
        .iter()
        .map(|variant| &variant.ident)
        .collect();
    let names: Vec<_> = input
        .variants()
        .iter()
        .map(|variant| variant.name())
        .collect();
    let methods = quote! {
        const NAMES: &'static __shark::Names =
            &__shark::Names {
                own: ::core::option::Option::Some(&[#(#names),*]), ..__shark::Names::ANY
            };

        #[inline]
        fn scalar(&self) -> ::core::option::Option<__shark::Scalar<'_>> {
            ::core::option::Option::Some(::shark::check::fits::Listed::listed(self))
        }

        #[inline]
        fn is_zero(&self) -> ::core::primitive::bool {
            ::core::matches!(self, Self::#first)
        }
    };
    let name_of_self = quote!(match self { #(Self::#variants => #names,)* });
    let name = if input.attrs.as_str.is_some() {
        quote!(self.as_str())
    } else {
        name_of_self.clone()
    };
    let strings = input.attrs.as_str.map(|_| strings(input, &name_of_self));
    let impls = quote! {
        #[automatically_derived]
        impl #impl_generics ::shark::check::fits::Listed<&'static ::core::primitive::str>
            for #ident #type_generics #where_clause
        {
            #[inline]
            fn listed(&self) -> __shark::Scalar<'_> {
                __shark::Scalar::text(#name)
            }
        }

        #strings
    };
    (methods, impls)
}

fn strings(input: &Input<'_>, name_of_self: &TokenStream) -> TokenStream {
    let ident = &input.item.ident;
    let visibility = &input.item.vis;
    let readable: Vec<_> = input
        .variants()
        .iter()
        .filter(|variant| !variant.serde.skip_deserializing())
        .collect();
    let names = readable.iter().map(|variant| variant.name());
    let arms = readable.iter().map(|variant| {
        let ident = &variant.ident;
        let spellings = variant.serde.aliases().iter().map(|alias| &alias.value);
        quote!(#(#spellings)|* => ::core::result::Result::Ok(Self::#ident),)
    });
    quote! {
        impl #ident {
            /// The name that a config file spells this value with.
            #[inline]
            #visibility const fn as_str(&self) -> &'static ::core::primitive::str {
                #name_of_self
            }
        }

        #[automatically_derived]
        impl ::core::fmt::Display for #ident {
            #[inline]
            fn fmt(&self, __formatter: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                __formatter.pad(self.as_str())
            }
        }

        #[automatically_derived]
        impl ::core::str::FromStr for #ident {
            type Err = ::shark::Error;

            #[inline]
            fn from_str(__text: &::core::primitive::str) -> ::shark::Result<Self> {
                match __text {
                    #(#arms)*
                    _ => ::core::result::Result::Err(__shark::unknown_name(__text, &[#(#names),*])),
                }
            }
        }
    }
}
