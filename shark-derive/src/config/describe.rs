//! The body of `Setting::describe`.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use serde_derive_internals::ast::Style;
use serde_derive_internals::attr::{Default as SerdeDefault, TagType};
use syn::spanned::Spanned;

use super::tokens::option;
use super::{check, rules};
use crate::at;
use crate::attr::Flag;
use crate::input::{Body, Data, Field, Input, Variant, is_adapter};

pub fn body(input: &Input<'_>) -> TokenStream {
    let opaque = quote!(__shark::opaque::<Self>(__shark::probe_own_rules::<Self>));
    let has_optional_items = |body: &Body<'_>| {
        !input.serde.default().is_none() || body.read_fields().any(|field| !field.serde.default().is_none())
    };
    let ty = match &input.data {
        _ if input.is_converted() => return opaque,
        Data::Struct(body)
            if matches!(body.style, Style::Tuple) && has_optional_items(body) && !input.serde.transparent() =>
        {
            return opaque;
        }
        Data::Struct(body) => structure(input, body, &opaque),
        Data::Enum(variants) => enumeration(input, variants),
    };
    let rules = rules::describe(&input.attrs.rules, Some(&quote!(Self)));
    quote!(#ty #rules)
}

fn structure(input: &Input<'_>, body: &Body<'_>, opaque: &TokenStream) -> TokenStream {
    let content = match (body.style, body.fields.iter().find(|field| field.serde.transparent())) {
        (_, Some(only)) => field_type(only),
        (Style::Newtype, None) if let [only] = body.fields.as_slice() => {
            let ty = field_type(only);
            quote!(#ty.optional(false))
        }
        (Style::Newtype | Style::Tuple, None) => tuple(body),
        (Style::Struct | Style::Unit, None) => return table(input, body, ""),
    };
    quote!(__builder.newtype(__shark::TypeId::of::<Self>(), |__builder| #content, || #opaque))
}

fn tuple(body: &Body<'_>) -> TokenStream {
    let items = body.read_fields().map(field_type);
    quote!(__shark::Type::tuple([#(#items),*]))
}

/// Statements that name and document `__table`.
fn heading(input: &Input<'_>) -> TokenStream {
    let name = input
        .attrs
        .name
        .as_ref()
        .map_or_else(|| input.serde.name().deserialize_name().value.clone(), syn::LitStr::value);
    let doc = &input.doc;
    let allow = input.attrs.allow_unknown.map(|_| quote!(__table.allow_unknown = true;));
    let deny = input.serde.deny_unknown_fields().then(|| quote!(__table.deny_unknown = true;));
    quote!(__table.about(#name, #doc); #allow #deny)
}

fn table(input: &Input<'_>, body: &Body<'_>, variant: &str) -> TokenStream {
    let heading = heading(input);
    let tag = match (&input.data, input.serde.tag()) {
        (Data::Struct(_), TagType::Internal { tag }) => Some(quote!(__table.constant(#tag);)),
        _ => None,
    };
    let members = body.fields.iter().map(|field| member(input, field));
    quote! {
        __builder.table(__shark::TypeId::of::<Self>(), #variant, |__builder, __table| {
            #heading
            #tag
            #(#members)*
        })
    }
}

fn member(input: &Input<'_>, field: &Field<'_>) -> TokenStream {
    let (key, doc) = (field.key(), &field.doc);
    let written = &field.serde.name().serialize_name().value;
    if !field.is_read() {
        let is_written = !field.serde.skip_serializing() && !field.serde.flatten();
        return if is_written { quote!(__table.ignored(#written).doc(#doc);) } else { quote!() };
    }
    let ty = field_type(field);
    if field.serde.flatten() {
        return quote!(__table.flatten(#ty););
    }
    let doc = (!doc.is_empty()).then(|| quote!(.doc(#doc)));
    let aliases = field.serde.aliases().iter().map(|alias| &alias.value).filter(|alias| *alias != key);
    let written = (written != key).then(|| quote!(.written_as(#written)));
    let default = default(input, field).filter(|_| field.attrs.required.is_none()).map(|make| quote!(.default(#make)));
    let extras = key_attributes(field);
    quote!(__table.field(#key, #ty) #doc #(.alias(#aliases))* #written #default #extras;)
}

fn key_attributes(field: &Field<'_>) -> TokenStream {
    let attrs = &field.attrs;
    let mut calls = TokenStream::new();
    calls.extend(attrs.suggest.as_ref().map(|make| {
        let make = preset(field, quote!(#make()));
        quote!(.suggest(#make))
    }));
    calls.extend(attrs.deprecated.as_ref().map(|why| quote!(.deprecated(#why))));
    calls.extend(attrs.env.as_ref().map(|name| quote!(.env(#name))));
    calls.extend(attrs.json_name.as_ref().map(|name| quote!(.json_name(#name))));
    calls.extend(attrs.flag.as_ref().map(flag));
    calls.extend(attrs.append.map(|span| {
        let ty = field.ty;
        let list = if field.opaque {
            quote!(::std::vec::Vec<()>)
        } else {
            quote_spanned!(at(span)=> <#ty as ::shark::Setting>::Target)
        };
        quote_spanned!(at(span)=> .append(__shark::is_list::<#list>()))
    }));
    calls
}

fn flag(flag: &Flag) -> TokenStream {
    let text = |text: &Option<syn::LitStr>| option(text.as_ref().map(|text| quote!(__shark::Cow::Borrowed(#text))));
    let (name, usage, deprecated) = (text(&flag.name), text(&flag.usage), text(&flag.deprecated));
    let (short, formats) = (option(flag.short.as_ref()), &flag.formats);
    let (hidden, skip, hex) = (flag.hidden.is_some(), flag.skip.is_some(), flag.hex.is_some());
    quote! {
        .flag(__shark::Flag {
            name: #name, short: #short, usage: #usage, deprecated: #deprecated, hidden: #hidden, skip: #skip, hex: #hex,
            formats: ::std::vec![#(__shark::Cow::Borrowed(#formats)),*],
        })
    }
}

fn default(input: &Input<'_>, field: &Field<'_>) -> Option<TokenStream> {
    let ty = field.ty;
    match field.serde.default() {
        // One function serves every field of the type, where a closure would be compiled for each.
        SerdeDefault::Default if !field.opaque && field.serde.serialize_with().is_none() => {
            Some(quote_spanned!(at(ty.span())=> __shark::default_preset::<#ty>))
        }
        _ => input.default_of(field).map(|value| preset(field, value)),
    }
}

/// A function that gives `value` as serde would write the field.
fn preset(field: &Field<'_>, value: TokenStream) -> TokenStream {
    let ty = field.ty;
    match field.serde.serialize_with().filter(|with| !is_adapter(with)) {
        Some(with) => quote!(|| #with(&#value, <__shark::NodeSerializer as ::core::default::Default>::default()).ok()),
        None if field.opaque && field.serde.skip_serializing() => quote!(|| ::core::option::Option::None),
        None => quote!(|| __shark::preset::<#ty>(&#value)),
    }
}

fn field_type(field: &Field<'_>) -> TokenStream {
    let ty = field.ty;
    let required = field.attrs.required.map(|_| quote!(.optional(false)));
    if !field.opaque {
        let rules = rules::describe(&field.attrs.rules, Some(&ty.to_token_stream()));
        return quote_spanned!(at(ty.span())=> <#ty as ::shark::Setting>::describe(__builder) #rules #required);
    }
    let (make, read) = match &field.read_with {
        Some(with) => (quote!(opaque_with), quote!(#with)),
        None => (quote!(opaque), quote!(::shark::Deserialize::deserialize)),
    };
    let (check, rules) = (check::value(field, &quote!(&__read)), rules::describe(&field.attrs.rules, None));
    quote! {
        __shark::#make::<#ty>(|__node, __out| {
            let __read: #ty = #read(__node)?;
            #check
            ::core::result::Result::Ok(())
        }) #rules #required
    }
}

fn enumeration(input: &Input<'_>, variants: &[Variant<'_>]) -> TokenStream {
    let heading = heading(input);
    let tagging = match input.serde.tag() {
        TagType::External | TagType::None => quote!(External),
        TagType::Internal { tag } => quote!(Internal { tag: #tag }),
        TagType::Adjacent { tag, content } => quote!(Adjacent { tag: #tag, content: #content }),
    };
    let variants =
        variants.iter().filter(|variant| !variant.serde.skip_deserializing()).map(|each| variant(input, each));
    quote! {
        __builder.variants(
            __shark::TypeId::of::<Self>(),
            |_, __table| { #heading },
            __shark::Tagging::#tagging,
            const { &[#(#variants),*] },
        )
    }
}

fn variant(input: &Input<'_>, variant: &Variant<'_>) -> TokenStream {
    let (name, doc) = (variant.name(), &variant.doc);
    let mut deprecated = variant.attrs.deprecated.as_ref();
    let content = match (variant.body.style, variant.body.fields.as_slice()) {
        (Style::Newtype, [only]) if only.is_read() => {
            deprecated = only.attrs.deprecated.as_ref();
            Some((field_type(only), key_attributes(only)))
        }
        (Style::Unit | Style::Newtype, _) => None,
        _ if variant.serde.deserialize_with().is_some() => {
            Some((quote!(__shark::Type::from(__shark::Kind::Free)), quote!()))
        }
        (Style::Tuple, _) => Some((tuple(&variant.body), quote!())),
        (Style::Struct, _) => Some((table(input, &variant.body, &variant.ident.to_string()), quote!())),
    };
    let aliases: Vec<_> =
        variant.serde.aliases().iter().map(|alias| &alias.value).filter(|alias| *alias != name).collect();
    let untagged = variant.serde.untagged() || matches!(input.serde.tag(), TagType::None);
    let settings = [
        content.map(|(ty, extras)| {
            quote!(payload: ::core::option::Option::Some(|__builder, __table| { __table.field(#name, #ty) #extras; }))
        }),
        deprecated.map(|why| quote!(deprecated: ::core::option::Option::Some(#why))),
        (!aliases.is_empty()).then(|| quote!(aliases: &[#(#aliases),*])),
        untagged.then(|| quote!(untagged: true)),
        variant.serde.other().then(|| quote!(other: true)),
    ];
    let plain = quote!(__shark::Variant::new(#name, #doc));
    match settings.into_iter().flatten().collect::<Vec<_>>().as_slice() {
        [] => plain,
        settings => quote!(__shark::Variant { #(#settings,)* ..#plain }),
    }
}
