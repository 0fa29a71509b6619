//! How emitted code reaches a field's type: straight through `Loadable`, or through a lens.

use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use serde_derive_internals::ungroup;
use syn::spanned::Spanned;
use syn::{GenericArgument, PathArguments, Type};

use crate::at;
use crate::input::{Field, Input};

const SCALARS: &[&str] = &[
    "bool", "char", "f32", "f64", "i8", "i16", "i32", "i64", "i128", "isize", "u8", "u16", "u32", "u64", "u128",
    "usize", "String", "PathBuf",
];
const CONTAINERS: &[&str] = &["Option", "Vec", "Box", "HashMap", "BTreeMap", "HashSet", "BTreeSet", "VecDeque"];

/// How many levels a lens looks into beyond those that are spelled out, since a name may be an alias.
const ALIAS_LEVELS: usize = 3;

#[derive(Clone, Copy, PartialEq)]
pub enum Reach {
    /// The type is known to be `Loadable`, which is quicker to compile.
    Direct,
    Lens,
    /// Only serde knows the field's form, and its rules go by how its type is spelled.
    Opaque,
}

pub fn reach(input: &Input<'_>, field: &Field<'_>) -> Reach {
    match field.opaque {
        true => Reach::Opaque,
        false if is_direct(input, field) => Reach::Direct,
        false => Reach::Lens,
    }
}

fn is_direct(input: &Input<'_>, field: &Field<'_>) -> bool {
    (input.is_generated() && !field.opaque) || is_plain(field.ty)
}

fn is_plain(ty: &Type) -> bool {
    let (Some(name), parts) = (bare_name(ty), parts(ty)) else { return false };
    match parts.as_slice() {
        [] => SCALARS.contains(&name.as_str()),
        [_] | [_, _] if name.ends_with("Map") == (parts.len() == 2) => {
            CONTAINERS.contains(&name.as_str()) && parts.into_iter().all(is_plain)
        }
        _ => false,
    }
}

/// The type's name, if it has no module before it.
fn bare_name(ty: &Type) -> Option<String> {
    let Type::Path(ty) = ungroup(ty) else { return None };
    (ty.qself.is_none() && ty.path.segments.len() == 1).then(|| ty.path.segments[0].ident.to_string())
}

/// The types that are spelled directly inside `ty`.
fn parts(ty: &Type) -> Vec<&Type> {
    match ungroup(ty) {
        Type::Array(array) => vec![&array.elem],
        Type::Slice(slice) => vec![&slice.elem],
        Type::Paren(inner) => vec![&inner.elem],
        Type::Tuple(tuple) => tuple.elems.iter().collect(),
        Type::Path(ty)
            if let Some(PathArguments::AngleBracketed(list)) = ty.path.segments.last().map(|last| &last.arguments) =>
        {
            list.args
                .iter()
                .filter_map(|part| if let GenericArgument::Type(ty) = part { Some(ty) } else { None })
                .collect()
        }
        _ => Vec::new(),
    }
}

fn depth(ty: &Type) -> usize {
    parts(ty).into_iter().map(|part| 1 + depth(part)).max().unwrap_or(0)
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
    format_ident!("__shark_lens{}", input.fields().take_while(|other| !std::ptr::eq(*other, field)).count())
}

pub fn functions(input: &Input<'_>) -> TokenStream {
    let function = |field: &Field<'_>| {
        let (name, ty, lens) = (function_name(input, field), field.ty, for_type(field.ty));
        quote!(#[inline] fn #name() -> __shark::Of<impl __shark::Lens<Value = #ty>> { #lens })
    };
    input.fields().filter(|field| field.is_read() && !is_direct(input, field)).map(function).collect()
}

/// The `Type` of a field. The types inside one that no lens sees into are introduced first.
pub fn describe(input: &Input<'_>, field: &Field<'_>) -> TokenStream {
    fn inner<'t>(ty: &'t Type, is_inside: bool, found: &mut Vec<&'t Type>) {
        let is_seen_into = bare_name(ty).is_some_and(|name| CONTAINERS.contains(&name.as_str()));
        // A constant's name is parsed as a type too.
        let is_capitals = |name: String| name == name.to_uppercase();
        let may_be_constant = matches!(ungroup(ty), Type::Path(ty) if ty.path.segments.last().is_some_and(|last| is_capitals(last.ident.to_string())));
        if is_inside && !is_plain(ty) && !may_be_constant {
            found.push(ty);
        }
        parts(ty).into_iter().for_each(|part| inner(part, is_inside || !is_seen_into, found));
    }
    let (lens, mut types) = (of(input, field), Vec::new());
    if !is_direct(input, field) {
        inner(field.ty, false, &mut types);
    }
    if types.is_empty() {
        return quote!(#lens.describe(__builder));
    }
    quote!({
        #(__shark::Of::<#types>::introduce(__builder);)*
        let __type = #lens.describe(__builder);
        __builder.end_introductions(__type)
    })
}
