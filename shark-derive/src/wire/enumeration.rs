//! An enum as a protobuf enum, or as a oneof.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Error, Result};

use super::attrs::parse_all;
use super::{json_name, merge_signature, wire_methods};
use crate::at;
use crate::input::{Input, Variant};

pub fn names(input: &Input<'_>, variants: &[Variant<'_>]) -> Result<TokenStream> {
    let ident = &input.item.ident;
    let is_default = |variant: &&Variant<'_>| {
        variant
            .original
            .attrs
            .iter()
            .any(|attr| attr.path().is_ident("default"))
    };
    let default = variants.iter().find(is_default).or(variants.first());
    let default = &default
        .ok_or_else(|| Error::new_spanned(ident, "a protobuf enum has at least one value"))?
        .ident;
    let names = variants.iter().flat_map(|variant| {
        let ident = &variant.ident;
        let name = variant.name();
        let aliases = variant
            .serde
            .aliases()
            .iter()
            .map(|alias| alias.value.as_str())
            .filter(move |alias| *alias != name);
        [name]
            .into_iter()
            .chain(aliases)
            .map(move |name| quote!((#name, Self::#ident as ::core::primitive::i32)))
    });
    let variants: Vec<_> = variants.iter().map(|variant| &variant.ident).collect();
    let methods = wire_methods(
        &quote!(Self::#default),
        &quote!(::core::matches!(self, Self::#default)),
        &quote!(__wire::put_number::<Self, __wire::Plain>(
            self, __number, __out
        )),
        &quote!(__visitor.number(
            <Self as __wire::Wire>::FORM,
            __wire::Enumeration::number(self) as _
        )),
        &quote!(__wire::merge_enum(self, __tag, __input)),
    );
    Ok(quote! {
        #[automatically_derived]
        impl __wire::Enumeration for #ident {
            #[inline]
            fn number(&self) -> ::core::primitive::i32 {
                match self { #(Self::#variants => Self::#variants as _,)* }
            }

            #[inline]
            fn from_number(__number: ::core::primitive::i32) -> __Option<Self> {
                match __number {
                    #(
                        _ if __number == Self::#variants as ::core::primitive::i32 =>
                            __Option::Some(Self::#variants),
                    )*
                    _ => __Option::None,
                }
            }
        }

        #[automatically_derived]
        impl __wire::Wire for #ident {
            const FORM: __wire::Form = __wire::Form::Enum(&[#(#names),*]);

            #methods
        }

        #[automatically_derived]
        impl __wire::Single for #ident {
            const PACKED: __Option<__wire::WireType> = __Option::Some(__wire::WireType::Varint);

            #[inline]
            fn put_bare(&self, __out: &mut __wire::Buffer) {
                __wire::put_enum(self, __out);
            }
        }
    })
}

pub fn oneof(input: &Input<'_>, variants: &[Variant<'_>]) -> Result<TokenStream> {
    let attrs = parse_all(
        variants
            .iter()
            .map(|variant| (variant.original.attrs.as_slice(), variant.ident.span())),
    )?;
    let mut infos = Vec::new();
    let mut puts = Vec::new();
    let mut walks = Vec::new();
    let mut merges = Vec::new();
    for (variant, attrs) in variants.iter().zip(&attrs) {
        let (Some(field), Some(number)) = (variant.only_field(), attrs.number) else {
            return Err(Error::new_spanned(
                &variant.ident,
                "a member of a oneof holds exactly one value, and has a number",
            ));
        };
        let ident = &variant.ident;
        let name = variant.name();
        let ty = field.ty;
        let encoding = attrs.value_encoding();
        let wire = quote_spanned!(at(ty.span())=> <#ty as __wire::Wire<#encoding>>);
        let json_name = json_name(field, name);
        infos.push(quote_spanned!(at(ty.span())=>
            __wire::FieldInfo::of::<#ty, #encoding, __wire::Plain>(
                #number, #name, #json_name, __wire::Absence::Zero
            )
        ));
        puts.push(quote!(Self::#ident(__value) => #wire::put(__value, #number, false, __out),));
        walks.push(quote_spanned!(at(ty.span())=>
            Self::#ident(__value) => __wire::walk_field::<#ty, #encoding, __wire::Plain>(
                __value, #json_name, false, __visitor
            ),
        ));
        let again = attrs.merging(quote!(#wire::merge(__value, __tag, __input)));
        let first = attrs.merging(quote_spanned!(at(ty.span())=>
            __wire::merge_member::<Self, #ty, #encoding>(__slot, Self::#ident, __tag, __input)
        ));
        merges.push(quote_spanned! {at(ty.span())=>
            (#number, __Option::Some(Self::#ident(__value))) => #again.map(|_| true),
            (#number, __slot) => #first,
        });
    }
    let ident = &input.item.ident;
    let generics = input.generics_with(|_| quote!(__wire::Single));
    let (impl_generics, type_generics, where_clause) = generics.split_for_impl();
    let (parameters, result) = merge_signature(&quote!(bool));
    Ok(quote! {
        #[automatically_derived]
        impl #impl_generics __wire::Oneof for #ident #type_generics #where_clause {
            const FIELDS: &'static [__wire::FieldInfo] = &[#(#infos),*];

            #[inline]
            fn put(&self, __out: &mut __wire::Buffer) {
                match self { #(#puts)* }
            }

            #[inline]
            fn walk(&self, __visitor: &mut impl __wire::Visitor) -> __wire::Walked {
                match self { #(#walks)* }
            }

            #[inline]
            fn merge(__slot: &mut __Option<Self>, #parameters) -> #result {
                match (__tag.number, __slot) {
                    #(#merges)*
                    _ => __Result::Ok(false),
                }
            }
        }
    })
}
