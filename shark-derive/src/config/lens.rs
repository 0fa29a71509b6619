//! How emitted code reaches a field's type: straight through `Loadable`, or through a lens.

use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use serde_derive_internals::ungroup;
use syn::spanned::Spanned;
use syn::{GenericArgument, PathArguments, Type};

use crate::at;
use crate::input::{Field, Input};

/// How many levels a lens looks into beyond those that are spelled out, since a name may be an
/// alias.
const ALIAS_LEVELS: usize = 3;

#[derive(Clone, Copy, PartialEq)]
pub enum Reach {
    /// The type is known to be `Loadable`, which is quicker to compile.
    Direct,
    Lens,
    /// Only serde knows the field's form.
    Opaque,
}

pub fn reach(input: &Input<'_>, field: &Field<'_>) -> Reach {
    if field.opaque {
        Reach::Opaque
    } else if is_direct(input, field) {
        Reach::Direct
    } else {
        Reach::Lens
    }
}

fn is_direct(input: &Input<'_>, field: &Field<'_>) -> bool {
    input.is_generated() && !field.opaque
}

/// The types that are spelled directly inside `ty`.
fn parts(ty: &Type) -> Vec<&Type> {
    match ungroup(ty) {
        Type::Array(array) => vec![&array.elem],
        Type::Slice(slice) => vec![&slice.elem],
        Type::Paren(inner) => vec![&inner.elem],
        Type::Tuple(tuple) => tuple.elems.iter().collect(),
        Type::Path(ty)
            if let Some(PathArguments::AngleBracketed(list)) =
                ty.path.segments.last().map(|last| &last.arguments) =>
        {
            list.args
                .iter()
                .filter_map(|part| {
                    if let GenericArgument::Type(ty) = part {
                        Some(ty)
                    } else {
                        None
                    }
                })
                .collect()
        }
        _ => Vec::new(),
    }
}

fn depth(ty: &Type) -> usize {
    parts(ty)
        .into_iter()
        .map(|part| 1 + depth(part))
        .max()
        .unwrap_or(0)
}

/// A new lens for `ty`.
pub fn for_type(ty: &Type) -> TokenStream {
    let levels = std::iter::repeat_n(quote!(_), depth(ty) + ALIAS_LEVELS);
    quote!(__shark::lens!(__shark::Of::<#ty>::NEW; #(#levels)*))
}

/// A new lens for the value behind the reference `value`.
pub fn for_value(value: &TokenStream) -> TokenStream {
    quote!(__shark::lens!(__shark::Of::value(#value); _ _ _))
}

/// The field's lens. One that is not direct is compiled once, in a function of its own.
pub fn of(input: &Input<'_>, field: &Field<'_>) -> TokenStream {
    let ty = field.ty;
    if is_direct(input, field) {
        return quote_spanned!(at(ty.span())=> __shark::Of::<__shark::Own<#ty>>::NEW);
    }
    let name = function_name(input, field);
    quote!(Self::#name())
}

fn function_name(input: &Input<'_>, field: &Field<'_>) -> syn::Ident {
    format_ident!(
        "__shark_lens{}",
        input
            .fields()
            .take_while(|other| !std::ptr::eq(*other, field))
            .count()
    )
}

pub fn functions(input: &Input<'_>) -> TokenStream {
    let function = |field: &Field<'_>| {
        let name = function_name(input, field);
        let ty = field.ty;
        let lens = for_type(field.ty);
        quote!(#[inline] fn #name() -> __shark::Of<impl __shark::Lens<Value = #ty>> { #lens })
    };
    input
        .fields()
        .filter(|field| field.is_read() && !is_direct(input, field))
        .map(function)
        .collect()
}

/// The `Type` of a field.
pub fn describe(input: &Input<'_>, field: &Field<'_>) -> TokenStream {
    let lens = of(input, field);
    quote!(#lens.describe(__builder))
}
