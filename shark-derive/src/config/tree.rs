//! The body of `Loadable::to_tree`, which does not need `Serialize`.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use serde_derive_internals::ast::Style;
use serde_derive_internals::attr::TagType;

use super::lens;
use crate::input::{Body, Data, Field, Input, Variant, is_adapter};

pub fn body(input: &Input<'_>) -> TokenStream {
    if input.is_generated() {
        return quote!(__shark::written(self));
    }
    // Only a type's own `Serialize` knows the way back from a conversion.
    if input.is_converted() {
        let of = quote!(__shark::Of::<Self>::NEW);
        let write = quote!(|__value| #of.written((&&&&&&#of).writing(), __value));
        return quote!(
            __shark::tree_if_read_back(
                self, #write, |__node| ::shark::Deserialize::deserialize(__node)
            )
        );
    }
    match &input.data {
        Data::Struct(body) => {
            let values = body.read_fields().map(|field| {
                let member = &field.member;
                quote!(&self.#member)
            });
            fields(input, body, values.collect(), None)
        }
        Data::Enum(variants) => {
            let arms = variants.iter().map(|variant| arm(input, variant));
            quote!(match *self { #(#arms)* })
        }
    }
}

fn arm(input: &Input<'_>, variant: &Variant<'_>) -> TokenStream {
    let ident = &variant.ident;
    let name = variant.name();
    let members = variant.body.read_fields().map(|field| &field.member);
    let bindings: Vec<_> = (0..variant.body.read_fields().count())
        .map(|index| format_ident!("__field{index}"))
        .collect();
    let content = fields(
        input,
        &variant.body,
        bindings.iter().map(|binding| quote!(#binding)).collect(),
        Some(variant),
    );
    let name_tree = quote!(__shark::name_tree(#name));
    let some = quote!(::core::option::Option::Some);
    let is_unit = matches!(variant.body.style, Style::Unit);
    let entries = match input.serde.tag() {
        _ if variant.serde.untagged() => None,
        TagType::None => None,
        TagType::External if is_unit => return quote!(Self::#ident => #name_tree,),
        TagType::External => Some(quote!((#some(#name), #content))),
        TagType::Internal { tag } => {
            Some(quote!((#some(#tag), #name_tree), (::core::option::Option::None, #content)))
        }
        TagType::Adjacent { tag, content: key } => {
            Some(quote!((#some(#tag), #name_tree), (#some(#key), #content)))
        }
    };
    let tree = match entries {
        Some(entries) => quote!(__shark::table_tree(::std::vec![#entries])),
        None => content,
    };
    quote!(Self::#ident { #(#members: ref #bindings,)* .. } => #tree,)
}

/// `values` are references to the fields that are read.
fn fields(
    input: &Input<'_>,
    body: &Body<'_>,
    values: Vec<TokenStream>,
    variant: Option<&Variant<'_>>,
) -> TokenStream {
    let mut trees = body
        .read_fields()
        .zip(values)
        .map(|(field, value)| (field, of_field(input, field, &value)));
    let nothing = quote!(::core::convert::From::from(__shark::Value::Null));
    match body.style {
        _ if input.serde.transparent() => {
            match trees.find(|(field, _)| field.serde.transparent()) {
                Some((_, tree)) => tree,
                None => nothing,
            }
        }
        Style::Newtype => match trees.next() {
            Some((_, tree)) => tree,
            None => nothing,
        },
        Style::Unit if variant.is_some() => nothing,
        Style::Tuple => {
            let items = trees.map(|(_, tree)| tree);
            quote!(__shark::list_tree([#(#items),*]))
        }
        Style::Struct | Style::Unit => {
            let entries = trees.map(|(field, tree)| match (field.serde.flatten(), field.key()) {
                (true, _) => quote!((::core::option::Option::None, #tree)),
                (false, key) => quote!((::core::option::Option::Some(#key), #tree)),
            });
            quote!(__shark::table_tree(::std::vec![#(#entries),*]))
        }
    }
}

/// The tree of the field's value behind the reference `value`.
pub fn of_field(input: &Input<'_>, field: &Field<'_>, value: &TokenStream) -> TokenStream {
    let ty = field.ty;
    let lens = lens::of(input, field);
    let Some(read) = &field.read_with else {
        return quote!(#lens.tree(#value));
    };
    let write = match field
        .serde
        .serialize_with()
        .filter(|with| !is_adapter(with) && !field.serde.skip_serializing())
    {
        Some(with) => {
            quote!(
                #with(__value, <__shark::NodeSerializer as ::core::default::Default>::default())
                    .unwrap_or(__shark::Node::GAP)
            )
        }
        None => quote!(#lens.tree(__value)),
    };
    quote!(__shark::tree_if_read_back::<#ty>(#value, |__value| #write, |__node| #read(__node)))
}
