//! A type that is several columns: a struct, or a oneof.

use proc_macro2::{Ident, TokenStream};
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;

use crate::at;
use crate::input::{Body, Field, Input};

/// One field or variant.
pub struct Part {
    /// Its name in the builder and the view.
    pub ident: Ident,
    pub ty: TokenStream,
    /// A `Slot` expression.
    pub slot: TokenStream,
}

impl Part {
    pub fn slot(
        name: &str,
        aliases: impl Iterator<Item = String>,
        doc: &str,
        flattened: bool,
        has_default: bool,
    ) -> TokenStream {
        let aliases = aliases.filter(|alias| alias != name);
        quote!(
            &__columns::Slot {
                name: #name,
                aliases: &[#(#aliases),*],
                doc: #doc,
                flattened: #flattened,
                has_default: #has_default
            }
        )
    }
}

/// Implements `Record`. `push` and `read` are the bodies of those methods.
pub fn record(
    input: &Input<'_>,
    parts: &[Part],
    push: &TokenStream,
    read: &TokenStream,
    more: &TokenStream,
) -> TokenStream {
    let ident = &input.item.ident;
    let visibility = &input.item.vis;
    let doc = &input.doc;
    let name = ident.to_string();
    let mut generics = input.generics_with(|_| quote!(__columns::Column));
    let params: Vec<_> = input
        .item
        .generics
        .type_params()
        .map(|param| param.ident.clone())
        .collect();
    generics.make_where_clause().predicates.extend(
        params
            .iter()
            .map(|param| -> syn::WherePredicate { syn::parse_quote!(#param: 'static) }),
    );
    let (impl_generics, type_generics, where_clause) = generics.split_for_impl();
    let idents: Vec<_> = parts.iter().map(|part| &part.ident).collect();
    let types: Vec<_> = parts.iter().map(|part| &part.ty).collect();
    let slots: Vec<_> = parts.iter().map(|part| &part.slot).collect();
    let count = parts.len();
    let marker = quote!(__marker: ::core::marker::PhantomData<fn() -> #ident #type_generics>);
    quote! {
        #visibility struct __Builders #impl_generics #where_clause {
            #(#idents: <#types as __columns::Column>::Builder,)*
            #marker,
        }

        /// The typed columns.
        #[allow(dead_code, missing_docs, private_interfaces)]
        #visibility struct __Views #impl_generics #where_clause {
            #(pub #idents: <#types as __columns::Column>::View,)*
            __lacks: [__Bool; #count],
            #marker,
        }

        #[automatically_derived]
        impl #impl_generics __columns::Record for #ident #type_generics #where_clause {
            type Builders = __Builders #type_generics;
            type Views = __Views #type_generics;

            const NAME: &'static ::core::primitive::str = #name;
            const DOC: &'static ::core::primitive::str = #doc;

            fn describe(
                __fields: &mut __columns::FieldList<'_>
            ) -> __Result<(), __columns::BoxedProblem> {
                #(__fields.add::<#types>(#slots)?;)*
                __Result::Ok(())
            }

            fn builders(__capacity: __Usize) -> Self::Builders {
                __Builders {
                    #(#idents: <#types as __columns::Column>::builder(__capacity),)*
                    __marker: ::core::marker::PhantomData
                }
            }

            #[inline]
            fn push_fields(&self, __builders: &mut Self::Builders) {
                #push
            }

            fn push_blanks(__builders: &mut Self::Builders) {
                #(<#types as __columns::Column>::push_blank(&mut __builders.#idents);)*
            }

            fn finish_fields(
                __builders: Self::Builders, __arrays: &mut __columns::ArrayList<'_>
            ) -> __Result<(), __columns::BoxedProblem> {
                #(__arrays.add::<#types>(#slots, __builders.#idents)?;)*
                __Result::Ok(())
            }

            fn views(
                __finder: &mut __columns::ColumnFinder<'_>
            ) -> __Result<Self::Views, __columns::BoxedProblem> {
                __Result::Ok(__Views {
                    #(#idents: __finder.take::<#types>(#slots)?,)*
                    __lacks: [#(__finder.lacks(#slots)),*],
                    __marker: ::core::marker::PhantomData,
                })
            }

            #[inline]
            fn read_fields(
                __views: &Self::Views, __row: __Usize
            ) -> __Result<Self, __columns::BoxedProblem> {
                #read
            }

            #more
        }

        #[automatically_derived]
        impl #impl_generics __columns::Column for #ident #type_generics #where_clause {
            __columns::record_column!();
        }
    }
}

pub fn structure(input: &Input<'_>, body: &Body<'_>) -> TokenStream {
    let column = |field: &Field<'_>| {
        let ty = field.ty;
        quote_spanned!(at(ty.span())=> <#ty as __columns::Column>)
    };
    let part = |field: &Field<'_>| {
        let ty = field.ty;
        let aliases = field
            .serde
            .aliases()
            .iter()
            .map(|alias| alias.value.clone());
        let slot = Part::slot(
            field.key(),
            aliases,
            &field.doc,
            field.serde.flatten(),
            input.default_of(field).is_some(),
        );
        Some(Part {
            ident: field.original.ident.clone()?,
            ty: quote!(#ty),
            slot,
        })
    };
    let parts: Vec<_> = body.read_fields().filter_map(part).collect();
    let pushes = body.read_fields().map(|field| {
        let column = column(field);
        let member = &field.member;
        quote!(#column::push_to(&self.#member, &mut __builders.#member);)
    });
    let reads = body.fields.iter().map(|field| {
        let column = column(field);
        let member = &field.member;
        let default = input.default_of(field);
        let key = if field.serde.flatten() {
            ""
        } else {
            field.key()
        };
        let ty = field.ty;
        let read = if field.attrs.secret.or(input.attrs.secret).is_some() {
            quote!(read_secret_field)
        } else {
            quote!(read_field)
        };
        let value = quote!(__columns::#read::<#ty>(&__views.#member, __row, #key)?);
        match default {
            _ if !field.is_read() => {
                let default = default.unwrap_or(quote!(::core::default::Default::default()));
                quote!(#member: #default)
            }
            Some(default) => {
                // An Option is never absent, so only the lack of its column gives it the default.
                let index = body
                    .read_fields()
                    .position(|other| std::ptr::eq(other, field));
                let lacks = quote!(#column::NULLABLE && __views.__lacks[#index]);
                quote!(
                    #member: if #lacks || #column::is_absent(&__views.#member, __row) {
                        #default
                    } else {
                        #value
                    }
                )
            }
            None => quote!(#member: #value),
        }
    });
    let record = record(
        input,
        &parts,
        &quote!(#(#pushes)*),
        &quote!(__Result::Ok(Self { #(#reads),* })),
        &quote!(),
    );
    let ident = &input.item.ident;
    let generics = &input.item.generics;
    let mut generics = generics.clone();
    generics
        .make_where_clause()
        .predicates
        .push(syn::parse_quote!(Self: __columns::Record));
    let (impl_generics, type_generics, where_clause) = generics.split_for_impl();
    quote! {
        #record

        #[automatically_derived]
        impl #impl_generics ::shark::SharkColumns for #ident #type_generics #where_clause {}
    }
}

/// A struct around one value is that value's column.
pub fn newtype(input: &Input<'_>, field: &Field<'_>) -> TokenStream {
    let ident = &input.item.ident;
    let ty = field.ty;
    let generics = input.generics_with(|_| quote!(__columns::Column));
    let (impl_generics, type_generics, where_clause) = generics.split_for_impl();
    quote! {
        #[automatically_derived]
        impl #impl_generics __columns::Column for #ident #type_generics #where_clause {
            __columns::delegate_column!(#ty, |value| &value.0, Self);
        }
    }
}
