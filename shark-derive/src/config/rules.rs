//! Emits each rule twice: as a description for the schema, and as a call of the same function.

use proc_macro2::{Literal as Token, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};

use super::tokens::option;
use crate::at;
use crate::attr::{End, Limit, Literal, Rule, RuleKind, Rules};
use crate::input::Input;

/// Method calls that add `rules` to a `Type`. `ty` is the Rust type, unless it is opaque.
pub fn describe(rules: &Rules, ty: Option<&TokenStream>) -> TokenStream {
    let skip_zero = rules.skip_zero.map(|_| quote!(.skip_zero()));
    rules.list.iter().map(|rule| describe_one(rule, ty)).chain(skip_zero).collect()
}

fn describe_one(rule: &Rule, ty: Option<&TokenStream>) -> TokenStream {
    let described = match &rule.kind {
        RuleKind::Range(min, max) => {
            let (min, max) = (bound(min), bound(max));
            quote!(range(#min, #max))
        }
        RuleKind::Length(min, max) => {
            let (min, max) = (length(min), length(max));
            quote!(Length(#min, #max))
        }
        RuleKind::Pattern(text) => quote!(Pattern(__shark::Pattern::new(__shark::Cow::Borrowed(#text)))),
        RuleKind::Prefix(text) => quote!(Prefix(__shark::Cow::Borrowed(#text))),
        RuleKind::Suffix(text) => quote!(Suffix(__shark::Cow::Borrowed(#text))),
        RuleKind::Contains(text) => quote!(Contains(__shark::Cow::Borrowed(#text))),
        RuleKind::Format(name) => quote!(Format(__shark::StringFormat::#name)),
        RuleKind::Allow(values) | RuleKind::Deny(values) => {
            let name = if matches!(rule.kind, RuleKind::Allow(_)) { quote!(Allow) } else { quote!(Deny) };
            let values = values.iter().map(|(value, _)| scalar(value));
            quote!(#name(::std::vec![#(#values),*]))
        }
        RuleKind::Unique => quote!(Unique),
        RuleKind::Each(rules) | RuleKind::Keys(rules) => {
            let method = if matches!(rule.kind, RuleKind::Each(_)) { quote!(each) } else { quote!(keys) };
            let rules = describe(rules, ty.map(|ty| inner_type(rule, ty)).as_ref());
            return quote!(.#method(|__type| __type #rules));
        }
        RuleKind::Custom(path) => {
            let name = path.to_token_stream().to_string().replace(' ', "");
            let call = call(rule, false);
            match ty {
                Some(ty) => {
                    quote!(custom(#name, |__node, __out| __shark::probe::<#ty>(__node, __out, |__value, __out| { #call })))
                }
                // The opaque type's own probe runs it.
                None => quote!(custom(#name, |_, _| ::core::result::Result::Ok(()))),
            }
        }
    };
    quote!(.rule(__shark::Rule::#described))
}

/// The type that the rules inside `each(…)` or `keys(…)` are on.
fn inner_type(rule: &Rule, ty: &TokenStream) -> TokenStream {
    let target = quote!(<#ty as ::shark::Setting>::Target);
    match rule.kind {
        RuleKind::Keys(_) => quote_spanned!(at(rule.span)=> <#target as __shark::Keyed>::Key),
        _ => quote_spanned!(at(rule.span)=> <#target as __shark::Collection>::Item),
    }
}

/// Statements that apply `rules` to the reference `__value`.
pub fn calls(rules: &Rules, opaque: bool) -> TokenStream {
    let calls: TokenStream = rules.list.iter().map(|rule| call(rule, opaque)).collect();
    match rules.skip_zero {
        Some(span) => quote_spanned!(at(span)=> if !::shark::Setting::is_zero(__value) { #calls }),
        None => calls,
    }
}

fn call(rule: &Rule, opaque: bool) -> TokenStream {
    let span = at(rule.span);
    let text = quote_spanned!(span=> &__shark::Textual::text(__value));
    let verdict = match &rule.kind {
        RuleKind::Range(min, max) => {
            let (min, max) = (bound(min), bound(max));
            quote_spanned!(span=> range(__shark::Ordered::unit(__value), #min, #max))
        }
        RuleKind::Length(min, max) => {
            let (min, max) = (length(min), length(max));
            quote_spanned!(span=> length(__shark::Measured::length_for(__value, #min, #max), #min, #max))
        }
        RuleKind::Pattern(source) => quote!(pattern(#text, {
            static __PATTERN: __shark::Pattern = __shark::Pattern::new(__shark::Cow::Borrowed(#source));
            &__PATTERN
        })),
        RuleKind::Prefix(part) => quote!(prefix(#text, #part)),
        RuleKind::Suffix(part) => quote!(suffix(#text, #part)),
        RuleKind::Contains(part) => quote!(contains(#text, #part)),
        RuleKind::Format(name) => quote!(format(#text, __shark::StringFormat::#name)),
        RuleKind::Allow(values) => listed(quote!(allow), values),
        RuleKind::Deny(values) => listed(quote!(deny), values),
        RuleKind::Unique => return quote_spanned!(span=> __shark::unique(__value, __out);),
        RuleKind::Custom(path) => return quote_spanned!(span=> __out.record_custom(#path(__value));),
        RuleKind::Each(rules) | RuleKind::Keys(rules) => {
            let each = match rule.kind {
                RuleKind::Each(_) => quote_spanned!(span=> __shark::Collection::each),
                _ => quote_spanned!(span=> __shark::Keyed::each_key),
            };
            let calls = calls(rules, opaque);
            let calls = if opaque {
                calls
            } else {
                quote!(::shark::Setting::visit(__value, __out, |__value, __out| { #calls });)
            };
            return quote_spanned!(span=> #each(__value, __out, |__value, __out| { #calls }););
        }
    };
    quote!(__out.record(__shark::apply::#verdict);)
}

fn listed(function: TokenStream, values: &[(Literal, Span)]) -> TokenStream {
    // One conversion for each kind of literal, so that each is checked against the field's type.
    let mut kinds: Vec<_> = values.iter().map(|(value, span)| (literal_type(value), at(*span))).collect();
    kinds.dedup_by_key(|(kind, _)| kind.to_string());
    let conversions = kinds.iter().map(|(kind, span)| quote_spanned!(*span=> __shark::listed::<#kind, _>(__value)));
    let values = values.iter().map(|(value, _)| scalar(value));
    quote!(#function(&{ #(#conversions);* }, const { &[#(#values),*] }))
}

fn literal_type(literal: &Literal) -> TokenStream {
    match literal {
        Literal::Bool(_) => quote!(::core::primitive::bool),
        Literal::Text(_) => quote!(&'static ::core::primitive::str),
        _ => quote!(__shark::Number),
    }
}

fn scalar(literal: &Literal) -> TokenStream {
    match literal {
        Literal::Bool(value) => quote!(__shark::Scalar::Bool(#value)),
        Literal::Text(text) => quote!(__shark::Scalar::text(#text)),
        _ => {
            let number = number(literal, Span::call_site());
            quote!(__shark::Scalar::Number(#number))
        }
    }
}

fn number(literal: &Literal, span: Span) -> TokenStream {
    match literal {
        Literal::Int(value) => quote_spanned!(span=> __shark::Number::Int(#value)),
        Literal::Huge(value) => quote_spanned!(span=> __shark::Number::Huge(#value)),
        Literal::Float(value) => quote_spanned!(span=> __shark::Number::F64(#value)),
        Literal::Bool(_) | Literal::Text(_) => quote_spanned!(span=> ::core::compile_error!("expected a number")),
    }
}

fn bound(end: &Option<End>) -> TokenStream {
    let Some(End { limit, open, span }) = end else { return quote!(__shark::Bound::Unbounded) };
    let span = at(*span);
    let time = |ty: TokenStream, nanos: &i128| {
        let seconds = i64::try_from(nanos / 1_000_000_000).unwrap_or(i64::MAX);
        let nanos = (nanos % 1_000_000_000) as i32;
        quote_spanned!(span=> ::shark::types::#ty::new(#seconds, #nanos))
    };
    let value = match limit {
        Limit::Literal(literal) => number(literal, span),
        Limit::Duration(nanos) => time(quote!(Duration), nanos),
        Limit::Timestamp(nanos) => time(quote!(Timestamp), nanos),
        Limit::Expr(expr) => quote_spanned!(span=> __shark::Ordered::unit(&(#expr))),
    };
    if *open { quote!(__shark::Bound::Excluded(#value)) } else { quote!(__shark::Bound::Included(#value)) }
}

fn length(end: &Option<End>) -> TokenStream {
    option(end.as_ref().map(|end| match &end.limit {
        Limit::Expr(expr) => expr.to_token_stream(),
        Limit::Literal(Literal::Int(length)) => Token::i128_unsuffixed(*length).to_token_stream(),
        _ => quote!(::core::compile_error!("expected a length")),
    }))
}

/// Compile-time checks that each name in `allow` and `deny` is a value of the field's enum.
pub fn assertions(input: &Input<'_>) -> TokenStream {
    fn of(rules: &Rules, ty: &TokenStream) -> TokenStream {
        let name_exists = |(value, span): &(Literal, Span)| {
            let Literal::Text(name) = value else { return None };
            let names = quote_spanned!(at(*span)=> __shark::names_of::<<#ty as ::shark::Setting>::Target>());
            let message = format!("the enum has no value named {name:?}");
            Some(
                quote_spanned!(at(*span)=> const _: () = ::core::assert!(__shark::has_name(#names, #name), "{}", #message);),
            )
        };
        let of_rule = |rule: &Rule| match &rule.kind {
            RuleKind::Allow(values) | RuleKind::Deny(values) => values.iter().filter_map(name_exists).collect(),
            RuleKind::Each(inner) | RuleKind::Keys(inner) => of(inner, &inner_type(rule, ty)),
            _ => TokenStream::new(),
        };
        rules.list.iter().map(of_rule).collect()
    }
    input
        .fields()
        .filter(|field| !field.opaque)
        .map(|field| of(&field.attrs.rules, &field.ty.to_token_stream()))
        .collect()
}
