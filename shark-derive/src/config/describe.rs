//! The body of `Loadable::describe`.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use serde_derive_internals::ast::Style;
use serde_derive_internals::attr::{Default as SerdeDefault, TagType};
use syn::spanned::Spanned;

use super::lens::{self, Reach};
use super::tokens::option;
use super::{check, rules, tree};
use crate::at;
use crate::attr::Flag;
use crate::input::{Body, Data, Field, Input, Variant, is_adapter};

pub fn body(input: &Input<'_>) -> TokenStream {
    let secret = input.attrs.secret.map(|_| quote!(.secret()));
    let ty = own_type(input);
    if input.is_generated() || input.is_converted() || input.serde.transparent() {
        return quote!(#ty #secret);
    }
    let is_buffered = is_buffered(input);
    quote! {
        (match __shark::read_by_hand::<Self>(__builder, #is_buffered) {
            ::core::option::Option::Some(__type) => __type,
            ::core::option::Option::None => (#ty).named::<Self>(),
        }) #secret
    }
}

fn own_type(input: &Input<'_>) -> TokenStream {
    let probe = quote!(__shark::probe_own_rules::<Self>);
    let newtype = |content: TokenStream| {
        quote!(
            __builder.newtype(__shark::TypeId::of::<Self>(), |__builder| #content, #probe)
        )
    };
    if let Some(source) = input.serde.type_from().or(input.serde.type_try_from()) {
        let source = lens::for_type(source);
        let types = input.fields().map(|field| field.ty);
        let has_secret = input.fields().any(|field| field.attrs.secret.is_some());
        let ty = newtype(quote!(#source.describe(__builder.may_not_read_back())));
        let has_rules = !input.attrs.rules.list.is_empty()
            || input
                .fields()
                .any(|field| !field.attrs.rules.list.is_empty());
        let ty = quote!(#ty.secret_scalar(#has_secret #(|| __shark::mentions_secret::<#types>())*));
        return quote!(#ty.lenient(#probe).with_rules_in_probe(#has_rules).named::<Self>());
    }
    let has_optional_items = |body: &Body<'_>| {
        !input.serde.default().is_none()
            || body
                .read_fields()
                .any(|field| !field.serde.default().is_none())
    };
    let ty = match &input.data {
        Data::Enum(variants) => enumeration(input, variants),
        Data::Struct(body) => match (
            body.style,
            body.fields.iter().find(|field| field.serde.transparent()),
        ) {
            (_, Some(only)) => newtype(field_type(input, only)),
            (Style::Newtype, None)
                if let [only] = body.fields.as_slice()
                    && only.is_read() =>
            {
                let ty = field_type(input, only);
                newtype(quote!(#ty.optional(false)))
            }
            (Style::Tuple, None) if has_optional_items(body) => {
                return quote!(
                    __shark::Type::from(__shark::Kind::Opaque)
                        .lenient(#probe)
                        .with_rules_in_probe(true)
                        .reached(true)
                );
            }
            (Style::Newtype | Style::Tuple, None) => newtype(tuple(input, body)),
            (Style::Struct | Style::Unit, None) => table(input, body, None),
        },
    };
    let rules = rules::describe(&input.attrs.rules, &quote!(Self), Reach::Direct);
    let asymmetric = is_asymmetric(input).then(|| quote!(__builder.may_not_read_back();));
    quote!(({ #asymmetric #ty }) #rules)
}

/// Whether serde's derive starts by copying the value, to look at it more than once.
fn is_buffered(input: &Input<'_>) -> bool {
    let has_untagged = input
        .variants()
        .iter()
        .any(|variant| variant.serde.untagged());
    matches!(input.data, Data::Enum(_))
        && (has_untagged || matches!(input.serde.tag(), TagType::Internal { .. } | TagType::None))
}

/// Whether serde may write something other than what it reads.
fn is_asymmetric(input: &Input<'_>) -> bool {
    let of_field = |field: &Field<'_>| {
        let serde = &field.serde;
        let is_written_otherwise = serde.skip_serializing()
            || serde.serialize_with().is_some_and(|with| !is_adapter(with));
        // Leaving out a `None` is the usual case, and reads back unless there is a default.
        let is_none = serde.skip_serializing_if().is_some_and(|test| {
            test.path
                .segments
                .iter()
                .rev()
                .take(2)
                .map(|part| part.ident.to_string())
                .eq(["is_none", "Option"])
        });
        let has_own_default =
            matches!(serde.default(), SerdeDefault::Path(_)) || !input.serde.default().is_none();
        let may_be_lost = serde.skip_serializing_if().is_some() && (!is_none || has_own_default);
        field.is_read()
            && (is_written_otherwise
                || may_be_lost
                || !serde.aliases().contains(serde.name().serialize_name()))
    };
    let of_variant = |variant: &Variant<'_>| {
        let serde = &variant.serde;
        serde.skip_deserializing()
            || serde.serialize_with().is_some()
            || !serde.aliases().contains(serde.name().serialize_name())
    };
    input.serde.type_into().is_some()
        || input.fields().any(of_field)
        || input.variants().iter().any(of_variant)
}

fn tuple(input: &Input<'_>, body: &Body<'_>) -> TokenStream {
    let items = body.read_fields().map(|field| field_type(input, field));
    quote!(__shark::Type::tuple([#(#items),*]))
}

/// Statements that name and document `__table`.
fn heading(input: &Input<'_>) -> TokenStream {
    let name = input.name();
    let doc = &input.doc;
    let allow = input
        .attrs
        .allow_unknown
        .map(|_| quote!(__table.allow_unknown = true;));
    let deny = input
        .serde
        .deny_unknown_fields()
        .then(|| quote!(__table.deny_unknown = true;));
    let generated = input
        .attrs
        .generated
        .map(|_| quote!(__table.is_generated = true;));
    let reserved = input.attrs.reserved.iter().flatten();
    quote!(__table.about(#name, #doc); #allow #deny #generated #(__table.reserve(#reserved);)*)
}

fn table(input: &Input<'_>, body: &Body<'_>, variant: Option<&Variant<'_>>) -> TokenStream {
    let heading = heading(input);
    let is_untagged = variant.is_some_and(|variant| {
        variant.serde.untagged() || !matches!(input.serde.tag(), TagType::External)
    });
    let takes_list = matches!(body.style, Style::Struct)
        && !input.is_generated()
        && !body.has_flatten()
        && !is_untagged;
    let takes_list = takes_list.then(|| quote!(__table.takes_list = true;));
    let variant = variant
        .map(|variant| variant.ident.to_string())
        .unwrap_or_default();
    let tag = match (&input.data, input.serde.tag()) {
        (Data::Struct(_), TagType::Internal { tag }) => Some(quote!(__table.constant(#tag);)),
        _ => None,
    };
    let members = body.fields.iter().map(|field| member(input, field));
    quote! {
        __builder.table(__shark::TypeId::of::<Self>(), #variant, |__builder, __table| {
            #heading
            #takes_list
            #tag
            #(#members)*
        })
    }
}

fn member(input: &Input<'_>, field: &Field<'_>) -> TokenStream {
    let key = field.key();
    let doc = &field.doc;
    let written = &field.serde.name().serialize_name().value;
    if !field.is_read() {
        let is_written = !field.serde.skip_serializing() && !field.serde.flatten();
        return if is_written {
            quote!(__table.ignored(#written).doc(#doc);)
        } else {
            quote!()
        };
    }
    let ty = field_type(input, field);
    if field.serde.flatten() {
        return quote!(__table.flatten(#ty););
    }
    let doc = (!doc.is_empty()).then(|| quote!(.doc(#doc)));
    let aliases = field
        .serde
        .aliases()
        .iter()
        .map(|alias| &alias.value)
        .filter(|alias| *alias != key);
    let written = (written != key).then(|| quote!(.written_as(#written)));
    let default = match default(input, field) {
        Some(make) if field.attrs.required.is_none() => Some(quote!(.default(#make))),
        _ => None,
    };
    let extras = key_attributes(input, field);
    let has_own_default =
        !input.is_generated() && matches!(field.serde.default(), SerdeDefault::Path(_));
    let own_default = has_own_default.then(|| quote!(.own_default()));
    quote!(
        __table.field(#key, #ty) #doc #(.alias(#aliases))* #written #default #own_default #extras;
    )
}

fn key_attributes(input: &Input<'_>, field: &Field<'_>) -> TokenStream {
    let attrs = &field.attrs;
    let mut calls = TokenStream::new();
    calls.extend(attrs.suggest.as_ref().map(|make| {
        let ty = field.ty;
        let make = preset(
            input,
            field,
            &quote_spanned!(at(make.span())=> (#make as fn() -> #ty)()),
        );
        quote!(.suggest(#make))
    }));
    calls.extend(
        attrs
            .deprecated
            .as_ref()
            .map(|why| quote!(.deprecated(#why))),
    );
    calls.extend(attrs.env.as_ref().map(|name| quote!(.env(#name))));
    calls.extend(
        attrs
            .json_name
            .as_ref()
            .map(|name| quote!(.json_name(#name))),
    );
    calls.extend(attrs.flag.as_ref().map(flag));
    calls.extend(attrs.computed_default.map(|_| quote!(.computed_default())));
    calls.extend(attrs.group.map(|_| quote!(.group())));
    calls.extend(attrs.wrapper.map(|_| quote!(.wrapper())));
    calls.extend(attrs.replace.map(|_| quote!(.replace())));
    calls.extend(attrs.append.map(|span| {
        let ty = field.ty;
        let is_list = quote_spanned!(at(span)=> ::shark::check::fits::Sequence::is_list(__value););
        // The closure is never called, and only has to compile.
        let is_list = rules::on_target(&is_list, lens::reach(input, field));
        let is_list = if field.opaque {
            TokenStream::new()
        } else {
            quote!(let _ = |__value: &#ty, __out: &mut __shark::Violations| { #is_list };)
        };
        quote!(.append({ #is_list true }))
    }));
    calls
}

fn flag(flag: &Flag) -> TokenStream {
    let text = |text: &Option<syn::LitStr>| {
        option(
            text.as_ref()
                .map(|text| quote!(__shark::Cow::Borrowed(#text))),
        )
    };
    let name = text(&flag.name);
    let usage = text(&flag.usage);
    let deprecated = text(&flag.deprecated);
    let short = option(flag.short.as_ref());
    let formats = &flag.formats;
    let hidden = flag.hidden.is_some();
    let skip = flag.skip.is_some();
    let hex = flag.hex.is_some();
    let placeholder = text(&flag.placeholder);
    let required = flag.required.is_some();
    let adopted = flag.adopted.is_some();
    quote! {
        .flag(__shark::Flag {
            placeholder: #placeholder, required: #required, adopted: #adopted,
            name: #name, short: #short, usage: #usage, deprecated: #deprecated,
            hidden: #hidden, skip: #skip, hex: #hex,
            formats: ::std::vec![#(__shark::Cow::Borrowed(#formats)),*],
        })
    }
}

fn default(input: &Input<'_>, field: &Field<'_>) -> Option<TokenStream> {
    let ty = field.ty;
    match field.serde.default() {
        // One function serves every field of the type, where a closure would be compiled for each.
        SerdeDefault::Default if lens::reach(input, field) == Reach::Direct => {
            Some(quote_spanned!(at(ty.span())=> __shark::default_tree::<#ty>))
        }
        _ => input
            .default_of(field)
            .map(|value| preset(input, field, &value)),
    }
}

/// A function that gives the tree of `value`.
fn preset(input: &Input<'_>, field: &Field<'_>, value: &TokenStream) -> TokenStream {
    let tree = tree::of_field(input, field, &quote!(&#value));
    quote!(|| #tree)
}

fn field_type(input: &Input<'_>, field: &Field<'_>) -> TokenStream {
    let ty = field.ty;
    let reach = lens::reach(input, field);
    let own = lens::describe(input, field);
    let rules = rules::describe(&field.attrs.rules, &ty.to_token_stream(), reach);
    let required = field.attrs.required.map(|_| quote!(.required_by_rule()));
    let secret = field.attrs.secret.map(|_| quote!(.secret()));
    let unchecked = field.attrs.unchecked.map(|_| quote!(.unchecked()));
    let skip_default = field.attrs.skip_default.map(|_| quote!(.skip_default()));
    if reach != Reach::Opaque {
        let skip_nested = field.attrs.skip_nested.map(|_| quote!(.skip_nested()));
        return quote!(#own #skip_nested #rules #required #secret #unchecked #skip_default);
    }

    let read = match &field.read_with {
        Some(read) => read.to_token_stream(),
        None => quote!(::shark::Deserialize::deserialize),
    };
    let check = check::value(input, field, &quote!(&__read));
    let lenient = quote! {
        .lenient(|__node, __out| {
            let __read: #ty = #read(__node)?;
            #check
            ::core::result::Result::Ok(())
        })
        .reached(__shark::Of::<#ty>::IS_LOADABLE)
    };
    let read_by_function = match &field.read_with {
        Some(with) => quote!({
            let __own = #own;
            if __shark::is_adapter::<_, #ty>(#with) {
                __own
            } else {
                __shark::read_with(
                    __builder, |__asker| #with(__asker).map(|_: #ty| ()), &__own
                ) #lenient
            }
        }),
        None => quote!(#own #lenient),
    };
    quote!((#read_by_function) #rules #required #secret #unchecked)
}

fn enumeration(input: &Input<'_>, variants: &[Variant<'_>]) -> TokenStream {
    let heading = heading(input);
    let tagging = match input.serde.tag() {
        TagType::External | TagType::None => quote!(External),
        TagType::Internal { tag } => quote!(Internal { tag: #tag }),
        TagType::Adjacent { tag, content } => quote!(Adjacent { tag: #tag, content: #content }),
    };
    let variants = variants
        .iter()
        .filter(|variant| !variant.serde.skip_deserializing())
        .map(|each| variant(input, each));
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
    let name = variant.name();
    let doc = &variant.doc;
    let mut deprecated = variant.attrs.deprecated.as_ref();
    let content = match (variant.body.style, variant.body.fields.as_slice()) {
        (Style::Newtype, [only]) if only.is_read() => {
            deprecated = only.attrs.deprecated.as_ref();
            Some((field_type(input, only), key_attributes(input, only)))
        }
        (Style::Unit | Style::Newtype, _) => None,
        _ if variant.serde.deserialize_with().is_some() => {
            Some((quote!(__shark::Type::from(__shark::Kind::Free)), quote!()))
        }
        (Style::Tuple, _) => Some((tuple(input, &variant.body), quote!())),
        (Style::Struct, _) => Some((table(input, &variant.body, Some(variant)), quote!())),
    };
    let aliases: Vec<_> = variant
        .serde
        .aliases()
        .iter()
        .map(|alias| &alias.value)
        .filter(|alias| *alias != name)
        .collect();
    let untagged = variant.serde.untagged() || matches!(input.serde.tag(), TagType::None);
    let ident = &variant.ident;
    let is_numbered = input.is_names()
        && input
            .variants()
            .iter()
            .all(|variant| variant.original.discriminant.is_some());
    let settings = [
        is_numbered
            .then(|| quote!(number: __shark::enum_number(Self::#ident as ::core::primitive::i128))),
        content.map(|(ty, extras)| {
            quote!(
                payload: ::core::option::Option::Some(
                    |__builder, __table| { __table.field(#name, #ty) #extras; }
                )
            )
        }),
        deprecated.map(|why| quote!(deprecated: ::core::option::Option::Some(#why))),
        (!aliases.is_empty()).then(|| quote!(aliases: &[#(#aliases),*])),
        untagged.then(|| quote!(untagged: true)),
        variant.serde.other().then(|| quote!(other: true)),
    ];
    let plain = quote!(__shark::Variant::new(#name, #doc));
    match settings
        .into_iter()
        .flatten()
        .collect::<Vec<_>>()
        .as_slice()
    {
        [] => plain,
        settings => quote!(__shark::Variant { #(#settings,)* ..#plain }),
    }
}
