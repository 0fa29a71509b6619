//! A struct as a message.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use serde_derive_internals::attr::Default as SerdeDefault;
use syn::Result;
use syn::spanned::Spanned;

use super::attrs::{WireAttrs, any_types, parse_all};
use super::{json_name, merge_signature, wire_methods};
use crate::at;
use crate::input::{Body, Field, Input};

struct Numbered<'a> {
    field: &'a Field<'a>,
    attrs: &'a WireAttrs,
    number: u32,
}

pub fn expand(input: &Input<'_>, body: &Body<'_>) -> Result<TokenStream> {
    let attrs = parse_all(
        body.read_fields()
            .map(|field| (field.original.attrs.as_slice(), field.original.span())),
    )?;
    let all = || body.read_fields().zip(&attrs);
    let mut numbered: Vec<_> = all()
        .filter_map(|(field, attrs)| {
            Some(Numbered {
                field,
                attrs,
                number: attrs.number?,
            })
        })
        .collect();
    numbered.sort_by_key(|each| each.number);
    let oneofs: Vec<_> = all()
        .filter(|(_, attrs)| attrs.number.is_none())
        .map(|(field, _)| field)
        .collect();

    let infos = numbered.iter().map(|each| each.info(input));
    let oneof_infos = oneofs.iter().map(
        |Field { ty, .. }| quote_spanned!(at(ty.span())=> <#ty as __wire::OneofField>::FIELDS),
    );
    let blanks = body.fields.iter().map(|field| {
        let member = &field.member;
        let blank = match numbered.iter().find(|each| std::ptr::eq(each.field, field)) {
            Some(each) => each.blank(input),
            None if field.is_read() => quote!(__Option::None),
            None => input
                .default_of(field)
                .unwrap_or(quote!(::core::default::Default::default())),
        };
        quote!(#member: #blank)
    });
    let oneofs: Vec<_> = oneofs.iter().map(|field| &field.member).collect();
    let puts = numbered.iter().map(Numbered::put);
    let walks = numbered.iter().map(Numbered::walk);
    let merges = numbered
        .iter()
        .enumerate()
        .map(|(index, each)| each.merge(index));

    let ident = &input.item.ident;
    let name = input.name();
    let any_types = match any_types(&input.item.attrs)? {
        Some(path) => quote!(#path),
        None => quote!(&[]),
    };
    let generics =
        input.generics_with(
            |field| match all().find(|(each, _)| std::ptr::eq(*each, field)) {
                Some((_, attrs)) if attrs.number.is_some() => {
                    let encodings = attrs.encodings();
                    quote!(__wire::Wire<#encodings>)
                }
                _ => quote!(__wire::OneofField),
            },
        );
    let (impl_generics, type_generics, where_clause) = generics.split_for_impl();
    let mut framed = generics.clone();
    framed.params.push(syn::parse_quote!(__F: __wire::Framing));
    let (framed, ..) = framed.split_for_impl();
    let (parameters, result) = merge_signature(&quote!(u64));
    let as_field = wire_methods(
        &quote!(__wire::Message::blank()),
        &quote!(false),
        &quote!(__wire::put_nested::<Self, __F>(self, __number, __out)),
        &quote!(__wire::walk_message(self, __visitor)),
        &quote!(__wire::merge_nested::<Self, __F>(self, __tag, __input)),
    );
    let distinct = if !oneofs.is_empty() && generics.params.is_empty() {
        let assertion = quote_spanned! {at(ident.span())=>
            ::core::assert!(
                __wire::are_distinct(<#ident as __wire::Message>::SHAPE),
                "a member of a oneof has another field's number"
            );
        };
        quote!(const _: () = { #assertion };)
    } else {
        TokenStream::new()
    };
    Ok(quote! {
        #[automatically_derived]
        impl #impl_generics __wire::Message for #ident #type_generics #where_clause {
            const SHAPE: &'static __wire::Shape = &__wire::Shape {
                name: #name,
                any_types: || #any_types,
                fields: &[#(#infos),*],
                oneofs: &[#(#oneof_infos),*]
            };

            #[inline]
            fn blank() -> Self {
                Self { #(#blanks),* }
            }

            #[inline]
            fn put_fields(&self, __out: &mut __wire::Buffer) {
                #(#puts)*
                #(__wire::OneofField::put(&self.#oneofs, __out);)*
            }

            #[inline]
            fn walk_fields(&self, __visitor: &mut impl __wire::Visitor) -> __wire::Walked {
                #(#walks?;)*
                #(__wire::OneofField::walk(&self.#oneofs, __visitor)?;)*
                __Result::Ok(())
            }

            #[inline]
            fn merge_field(&mut self, #parameters) -> #result {
                match __tag.number {
                    #(#merges)*
                    _ => {
                        #(
                            if __wire::OneofField::merge(&mut self.#oneofs, __tag, __input)? {
                                return __Result::Ok(0);
                            }
                        )*
                        __input.unknown(__tag).map(|()| 0)
                    }
                }
            }
        }

        #[automatically_derived]
        impl #impl_generics ::shark::SharkWire for #ident #type_generics #where_clause {}

        #[automatically_derived]
        impl #framed __wire::Wire<__F> for #ident #type_generics #where_clause {
            const FORM: __wire::Form = __wire::form_of::<Self, __F>();
            const SHAPE: __Option<fn() -> &'static __wire::Shape> =
                __Option::Some(__wire::shape_of::<Self>);

            #as_field
        }

        #[automatically_derived]
        impl #framed __wire::Single<__F> for #ident #type_generics #where_clause {}

        #distinct
    })
}

impl Numbered<'_> {
    fn as_wire(&self) -> TokenStream {
        let ty = self.field.ty;
        let encodings = self.attrs.encodings();
        quote_spanned!(at(ty.span())=> <#ty as __wire::Wire<#encodings>>)
    }

    /// `#[serde(default)]` is the type's zero, so such a field can be left out when it is that.
    fn is_implicit(&self) -> bool {
        self.attrs.implicit || matches!(self.field.serde.default(), SerdeDefault::Default)
    }

    fn info(&self, input: &Input<'_>) -> TokenStream {
        let ty = self.field.ty;
        let encodings = self.attrs.encodings();
        let number = self.number;
        let key = self.field.key();
        let json_name = json_name(self.field, key);
        let absence = match input.default_of(self.field) {
            _ if self.attrs.implicit => quote!(Implicit),
            _ if self.is_implicit() => quote!(Zero),
            Some(_) => quote!(Declared),
            None => quote!(Refused),
        };
        quote_spanned!(at(ty.span())=>
            __wire::FieldInfo::of::<#ty, #encodings>(
                #number, #key, #json_name, __wire::Absence::#absence
            )
        )
    }

    fn blank(&self, input: &Input<'_>) -> TokenStream {
        let wire = self.as_wire();
        let suggested = self
            .field
            .attrs
            .suggest
            .as_ref()
            .map(|make| quote!(#make()));
        match input.default_of(self.field).or(suggested) {
            // Occurrences of a list or a message merge into what is there, so they must start from
            // nothing.
            Some(default) if !self.is_implicit() => {
                quote!(
                    if #wire::MAY_BE_ABSENT || #wire::MERGES { #wire::empty() } else { #default }
                )
            }
            _ => quote!(#wire::empty()),
        }
    }

    fn put(&self) -> TokenStream {
        let wire = self.as_wire();
        let member = &self.field.member;
        let number = self.number;
        let packed = self.attrs.packed;
        let put = quote!(#wire::put(&self.#member, #number, #packed, __out););
        if self.is_implicit() {
            quote!(if !#wire::is_zero(&self.#member) { #put })
        } else {
            put
        }
    }

    fn walk(&self) -> TokenStream {
        let ty = self.field.ty;
        let encodings = self.attrs.encodings();
        let member = &self.field.member;
        let json_name = json_name(self.field, self.field.key());
        let is_implicit = self.is_implicit();
        quote_spanned!(at(ty.span())=>
            __wire::walk_field::<#ty, #encodings>(
                &self.#member, #json_name, #is_implicit, __visitor
            )
        )
    }

    fn merge(&self, index: usize) -> TokenStream {
        let wire = self.as_wire();
        let member = &self.field.member;
        let number = self.number;
        let bit = if index < 63 { 1_u64 << index } else { 0 };
        let merge = self
            .attrs
            .merging(quote!(#wire::merge(&mut self.#member, __tag, __input)));
        quote!(#number => { #merge?; __Result::Ok(#bit) })
    }
}
