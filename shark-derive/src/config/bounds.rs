//! The `where` clause of a generic type's impls.

use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};
use serde_derive_internals::attr::Default as SerdeDefault;
use syn::{Generics, Ident, WherePredicate, parse_quote};

use crate::input::{Field, Input};

pub fn generics(input: &Input<'_>) -> Generics {
    let serde = quote!(::shark::serde::de::DeserializeOwned);
    let mut generics = with(&input.item.generics, serde.clone());
    if generics.params.is_empty() {
        return generics;
    }
    let params: Vec<_> = input
        .item
        .generics
        .type_params()
        .map(|param| &param.ident)
        .collect();
    let mut predicates: Vec<WherePredicate> = params
        .iter()
        .map(|param| parse_quote!(#param: 'static))
        .collect();
    if matches!(input.serde.default(), SerdeDefault::Default) {
        predicates.push(parse_quote!(Self: ::core::default::Default));
    }
    for field in input.fields().filter(|field| field.is_read()) {
        predicates.extend(field_bounds(field, &input.item.ident, &params, &serde));
    }
    generics.make_where_clause().predicates.extend(predicates);
    generics
}

/// `generics` with `Self: bound`. The `for` defers a bound that may be false, instead of failing on
/// it here.
pub fn with(generics: &Generics, bound: TokenStream) -> Generics {
    let mut generics = generics.clone();
    generics
        .make_where_clause()
        .predicates
        .push(parse_quote!(for<'__a> Self: #bound));
    generics
}

fn field_bounds(
    field: &Field<'_>,
    owner: &Ident,
    params: &[&Ident],
    serde: &TokenStream,
) -> Vec<WherePredicate> {
    let ty = field.ty;
    let tokens = outside_of(owner, flatten(ty.to_token_stream()));
    let is_param =
        |token: &TokenTree| matches!(token, TokenTree::Ident(ident) if params.contains(&ident));
    let used: Vec<_> = tokens.iter().filter(|token| is_param(token)).collect();
    let is_projected = tokens
        .windows(2)
        .any(|pair| is_param(&pair[0]) && matches!(&*pair[1].to_string(), ":" | "as"));
    let mut bounds = Vec::new();
    if used.is_empty() {
        return bounds;
    }
    if matches!(field.serde.default(), SerdeDefault::Default) {
        bounds.push(parse_quote!(#ty: ::core::default::Default));
    }
    match (field.opaque, &field.read_with) {
        (true, None) => bounds.push(parse_quote!(#ty: #serde)),
        (true, Some(_))
            if field.serde.serialize_with().is_some() && !field.serde.skip_serializing() =>
        {
            bounds.extend(
                used.iter()
                    .map(|param| parse_quote!(#param: #serde + ::shark::Serialize)),
            );
        }
        (true, Some(_)) => bounds.extend(used.iter().map(|param| parse_quote!(#param: #serde))),
        _ if is_projected => bounds.push(parse_quote!(#ty: ::shark::Loadable)),
        // A bound on the whole type would be circular for a recursive one.
        _ => bounds.extend(
            used.iter()
                .map(|param| parse_quote!(#param: ::shark::Loadable)),
        ),
    }
    bounds
}

/// Drops the arguments of `owner`: where a type names itself, its own bounds hold already.
fn outside_of(owner: &Ident, mut tokens: Vec<TokenTree>) -> Vec<TokenTree> {
    let mut depth = 0;
    let mut follows_owner = false;
    tokens.retain(|token| {
        match token {
            TokenTree::Punct(punct) if punct.as_char() == '<' && (follows_owner || depth > 0) => {
                depth += 1
            }
            TokenTree::Punct(punct) if punct.as_char() == '>' && depth > 0 => depth -= 1,
            _ => {}
        }
        follows_owner = matches!(token, TokenTree::Ident(ident) if ident == owner);
        depth == 0
    });
    tokens
}

fn flatten(tokens: TokenStream) -> Vec<TokenTree> {
    let inside = |token| {
        if let TokenTree::Group(group) = token {
            flatten(group.stream())
        } else {
            vec![token]
        }
    };
    tokens.into_iter().flat_map(inside).collect()
}
