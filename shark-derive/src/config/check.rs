//! The body of `Loadable::check_rules`.

use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use serde_derive_internals::ast::Style;
use serde_derive_internals::attr::TagType;

use super::lens::{self, Reach};
use super::rules;
use crate::at;
use crate::input::{Body, Data, Field, Input, Variant};

pub fn body(input: &Input<'_>) -> TokenStream {
    let fields = match &input.data {
        Data::Struct(body) => fields(input, body, input.serde.transparent(), |_, field| {
            let member = &field.member;
            quote!(&self.#member)
        }),
        Data::Enum(_) if input.fields().next().is_none() => quote!(),
        Data::Enum(variants) => {
            let arms = variants.iter().map(|variant| arm(input, variant));
            quote!(match self { #(#arms)* })
        }
    };
    let own = rules::calls(&input.attrs.rules, Reach::Direct);
    let own = if own.is_empty() {
        own
    } else {
        quote!(let __value = self; #own)
    };
    match input.attrs.secret {
        Some(_) => {
            quote!(
                __shark::hidden(
                    __out, || ::shark::Loadable::to_tree(self), |__out| { #fields #own }
                );
            )
        }
        None => quote!(#fields #own),
    }
}

fn arm(input: &Input<'_>, variant: &Variant<'_>) -> TokenStream {
    let ident = &variant.ident;
    let binding = |index: usize| format_ident!("__field{index}");
    let members = variant.body.read_fields().map(|field| &field.member);
    let bindings = (0..variant.body.read_fields().count()).map(binding);
    let checks = fields(input, &variant.body, false, |index, _| {
        let binding = binding(index);
        quote!(#binding)
    });
    let checks = match input.serde.tag() {
        _ if checks.is_empty() || variant.serde.untagged() => checks,
        TagType::External => within_field(variant.name(), &checks),
        TagType::Adjacent { content, .. } => within_field(content, &checks),
        TagType::Internal { .. } | TagType::None => checks,
    };
    quote!(Self::#ident { #(#members: #bindings,)* .. } => { #checks })
}

/// `access` gives a reference to a field, from its index among those that are read.
fn fields(
    input: &Input<'_>,
    body: &Body<'_>,
    transparent: bool,
    access: impl Fn(usize, &Field<'_>) -> TokenStream,
) -> TokenStream {
    let check = |(index, field): (usize, &Field<'_>)| {
        let access = access(index, field);
        let key = field.key();
        let is_plain = !field.opaque
            && field.attrs.rules.list.is_empty()
            && field.attrs.required.is_none()
            && field.attrs.secret.is_none()
            && field.attrs.skip_nested.is_none();
        let checks = value(input, field, &access);
        match body.style {
            _ if transparent || field.serde.flatten() => checks,
            Style::Newtype | Style::Unit => checks,
            Style::Tuple => {
                quote!(let __mark = __out.mark(); { #checks } __out.in_item(__mark, #index);)
            }
            Style::Struct if is_plain => {
                let lens = lens::of(input, field);
                quote!(#lens.check_field(#access, #key, __out);)
            }
            Style::Struct => within_field(key, &checks),
        }
    };
    body.read_fields().enumerate().map(check).collect()
}

fn within_field(key: &str, checks: &TokenStream) -> TokenStream {
    quote!(let __mark = __out.mark(); { #checks } __out.in_field(__mark, #key);)
}

/// Statements that check the value behind the reference `access`.
pub fn value(input: &Input<'_>, field: &Field<'_>, access: &TokenStream) -> TokenStream {
    let lens = lens::of(input, field);
    let reach = lens::reach(input, field);
    let required = field.attrs.required.map(|span| {
        let require = if field.serde.flatten() {
            quote!(require_one)
        } else {
            quote!(require)
        };
        let value = quote_spanned!(at(span)=> &*#access);
        quote_spanned!(at(span)=> __shark::#require(#value, __out);)
    });
    // A field that is marked `opaque` runs its type's rules only if the whole type describes
    // itself.
    let own = match field.attrs.opaque {
        _ if field.attrs.skip_nested.is_some() => quote!(),
        Some(_) => quote!({
            #[allow(unused_imports)]
            use __shark::{DiveInto as _, DivePast as _};
            (&__shark::Dive(#access)).dive(__out);
        }),
        None => quote!(#lens.check(#access, __out);),
    };
    let calls = rules::calls(&field.attrs.rules, reach);
    let calls = match reach {
        _ if calls.is_empty() => calls,
        Reach::Opaque if rules::has_custom(&field.attrs.rules) => unwrapped(field.ty, calls),
        Reach::Opaque => {
            rules::on_target(&rules::calls(&field.attrs.rules, Reach::Lens), Reach::Lens)
        }
        Reach::Direct | Reach::Lens => rules::on_target(&calls, reach),
    };
    let calls = match input.default_of(field) {
        Some(default) if field.attrs.skip_default.is_some() => quote! {
            let __mark = __out.mark();
            { #calls }
            __out.excuse(__mark, || #lens.tree(__value).is_same_as(&#lens.tree(&#default)));
        },
        _ => calls,
    };
    // serde makes `None` of a flattened value that is bad, so the audit has to look at it.
    let flattened = if field.serde.flatten() && !input.is_generated() {
        quote! {
            let mut __is_some = false;
            #lens.visit(#access, __out, |_, _| __is_some = true);
            if !__is_some {
                __out.note_empty_flatten();
            }
        }
    } else {
        TokenStream::new()
    };
    let checks = quote!({ #flattened #required #own let __value = #access; #calls });
    match field.attrs.secret {
        Some(_) => quote!(__shark::hidden(__out, || #lens.tree(#access), |__out| #checks);),
        None => checks,
    }
}

/// Runs `calls` on what is inside an `Option`, `Box` or `Secret`. This goes by how the type is
/// spelled, since that has always decided what the `custom` function of an opaque field is given.
fn unwrapped(ty: &syn::Type, calls: TokenStream) -> TokenStream {
    let syn::Type::Path(ty) = serde_derive_internals::ungroup(ty) else {
        return calls;
    };
    let Some(syn::PathSegment {
        ident,
        arguments: syn::PathArguments::AngleBracketed(arguments),
    }) = ty.path.segments.last()
    else {
        return calls;
    };
    if calls.is_empty() {
        return calls;
    }
    let Some(syn::GenericArgument::Type(inner)) = arguments.args.first() else {
        return calls;
    };
    let inside = unwrapped(inner, calls.clone());
    match ident.to_string().as_str() {
        "Option" => quote!(if let ::core::option::Option::Some(__value) = __value { #inside }),
        "Box" => quote!(let __value = &**__value; #inside),
        "Secret" => quote!(__shark::visit_secret(__value, __out, |__value, __out| { #inside });),
        _ => calls,
    }
}
