//! Emits each rule twice: as a description for the schema, and as a call of the same function.

use proc_macro2::{Literal as Token, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::LitStr;

use super::lens::{self, Reach};
use super::tokens::option;
use crate::at;
use crate::attr::{Cel, End, Limit, Literal, Rule, RuleKind, Rules};
use crate::input::{Field, Input};

/// Method calls that add `rules` to the `Type` of a `ty`.
pub fn describe(rules: &Rules, ty: &TokenStream, reach: Reach) -> TokenStream {
    let skip_zero = rules.skip_zero.map(|_| quote!(.skip_zero()));
    rules
        .list
        .iter()
        .map(|rule| describe_one(rule, ty, reach))
        .chain(skip_zero)
        .collect()
}

fn describe_one(rule: &Rule, ty: &TokenStream, reach: Reach) -> TokenStream {
    let described = match &rule.kind {
        RuleKind::Range(min, max) => {
            let (min, max) = (bound(min), bound(max));
            quote!(range(#min, #max))
        }
        RuleKind::Outside(min, max) => {
            let (min, max) = (bound(min), bound(max));
            quote!(outside(#min, #max))
        }
        RuleKind::FromNow(min, max) => {
            let (min, max) = (bound(min), bound(max));
            quote!(FromNow(#min, #max))
        }
        RuleKind::ByteLength(min, max) => {
            let (min, max) = (length(min), length(max));
            quote!(ByteLength(#min, #max))
        }
        RuleKind::Excludes(text) => quote!(Excludes(__shark::Cow::Borrowed(#text))),
        RuleKind::Bytes(name, argument) => {
            let rule = bytes_rule(name, argument);
            quote!(Bytes(#rule))
        }
        RuleKind::Paths(name, paths) => {
            quote!(Paths(__shark::PathsRule::#name(__shark::Cow::Borrowed(#paths))))
        }
        RuleKind::OneOf { keys, required } => {
            quote!(
                OneOf { keys: ::std::vec![#(__shark::Cow::Borrowed(#keys)),*], required: #required }
            )
        }
        RuleKind::Length(min, max) => {
            let (min, max) = (length(min), length(max));
            quote!(Length(#min, #max))
        }
        RuleKind::Pattern(text) => {
            quote!(Pattern(__shark::Pattern::new(__shark::Cow::Borrowed(#text))))
        }
        RuleKind::Prefix(text) => quote!(Prefix(__shark::Cow::Borrowed(#text))),
        RuleKind::Suffix(text) => quote!(Suffix(__shark::Cow::Borrowed(#text))),
        RuleKind::Contains(text) => quote!(Contains(__shark::Cow::Borrowed(#text))),
        RuleKind::Format(name) => quote!(Format(__shark::StringFormat::#name)),
        RuleKind::Allow(values) | RuleKind::Deny(values) => {
            let name = if matches!(rule.kind, RuleKind::Allow(_)) {
                quote!(Allow)
            } else {
                quote!(Deny)
            };
            let values = values.iter().map(|(value, _)| scalar(value));
            quote!(#name(::std::vec![#(#values),*]))
        }
        RuleKind::Unique => quote!(Unique),
        RuleKind::Cel(cel) => {
            let expression = expression(cel);
            quote!(Cel(#expression))
        }
        RuleKind::Each(rules) | RuleKind::Keys(rules) => {
            let method = if matches!(rule.kind, RuleKind::Each(_)) {
                quote!(each)
            } else {
                quote!(keys)
            };
            if reach != Reach::Lens {
                let rules = describe(rules, &inner_type(rule, ty), reach);
                return quote!(.#method(|__type| __type #rules));
            }
            // The item's type has no name here, so its custom rules are run from the whole.
            let inner = describe(rules, ty, Reach::Opaque);
            let whole = only_custom(rule).map(|call| probe("", ty, &call, reach));
            let whole = whole.map(|probe| quote!(.rule(__shark::Rule::#probe)));
            return quote!(.#method(|__type| __type #inner) #whole);
        }
        RuleKind::Custom(path) => {
            let name = path.to_token_stream().to_string().replace(' ', "");
            probe(&name, ty, &call(rule, reach), reach)
        }
    };
    quote!(.rule(__shark::Rule::#described))
}

fn expression(
    Cel {
        source,
        message,
        constants,
        is_protobuf,
    }: &Cel,
) -> TokenStream {
    let cow = quote!(__shark::Cow::Borrowed);
    let message = message.as_ref().map(syn::LitStr::value).unwrap_or_default();
    let constants = constants
        .iter()
        .map(|(name, value)| quote!((#cow(#name), #cow(#value))));
    quote!(
        __shark::Expression::new(#cow(#source), #cow(#message), #cow(const { &[#(#constants),*] }))
            .of_protobuf(#is_protobuf)
    )
}

fn bytes_rule(name: &syn::Ident, argument: &Option<syn::Lit>) -> TokenStream {
    match argument {
        Some(syn::Lit::Str(source)) => {
            quote!(
                __shark::BytesRule::#name(__shark::Pattern::new(__shark::Cow::Borrowed(#source)))
            )
        }
        Some(part) => quote!(__shark::BytesRule::#name(__shark::Cow::Borrowed(#part))),
        None => quote!(__shark::BytesRule::#name),
    }
}

fn probe(name: &str, ty: &TokenStream, call: &TokenStream, reach: Reach) -> TokenStream {
    if reach == Reach::Opaque {
        // Another probe runs it.
        return quote!(custom(#name, |_, _| ::core::result::Result::Ok(())));
    }
    let call = on_target(call, reach);
    quote!(
        custom(
            #name, |__node, __out| __shark::probe::<#ty>(__node, __out, |__value, __out| { #call })
        )
    )
}

pub fn has_custom(rules: &Rules) -> bool {
    rules.list.iter().any(|rule| only_custom(rule).is_some())
}

/// The calls of the custom rules in `rule`, if it has any.
fn only_custom(rule: &Rule) -> Option<TokenStream> {
    match &rule.kind {
        RuleKind::Custom(_) => Some(call(rule, Reach::Lens)),
        RuleKind::Each(rules) | RuleKind::Keys(rules) => {
            let calls: TokenStream = rules.list.iter().filter_map(only_custom).collect();
            if calls.is_empty() {
                return None;
            }
            Some(on_each(rule, &unless_zero(rules, calls), Reach::Lens))
        }
        RuleKind::Range(..)
        | RuleKind::Outside(..)
        | RuleKind::FromNow(..)
        | RuleKind::Length(..)
        | RuleKind::ByteLength(..)
        | RuleKind::Pattern(_)
        | RuleKind::Prefix(_)
        | RuleKind::Suffix(_)
        | RuleKind::Contains(_)
        | RuleKind::Excludes(_)
        | RuleKind::Bytes(..)
        | RuleKind::Paths(..)
        | RuleKind::OneOf { .. }
        | RuleKind::Format(_)
        | RuleKind::Allow(_)
        | RuleKind::Deny(_)
        | RuleKind::Unique
        | RuleKind::Cel(_) => None,
    }
}

/// Runs `calls` on what is inside any `Option`, `Box` or `Secret` around `__value`.
pub fn on_target(calls: &TokenStream, reach: Reach) -> TokenStream {
    let lens = lens::for_value(&quote!(__value));
    match reach {
        Reach::Direct => {
            quote!(::shark::Loadable::visit(__value, __out, |__value, __out| { #calls });)
        }
        Reach::Lens => quote!(#lens.visit(__value, __out, |__value, __out| { #calls });),
        Reach::Opaque => calls.clone(),
    }
}

fn on_each(rule: &Rule, calls: &TokenStream, reach: Reach) -> TokenStream {
    let span = at(rule.span);
    let each = if let RuleKind::Each(_) = rule.kind {
        quote_spanned!(span=> ::shark::check::fits::Collection::each)
    } else {
        quote_spanned!(span=> ::shark::check::fits::Keyed::each_key)
    };
    let tree = tree_of_part(reach);
    let calls = on_target(calls, reach);
    quote_spanned!(span=> #each(__value, __out, #tree, |__value, __out| { #calls });)
}

/// A function that gives the tree of a key or an item.
fn tree_of_part(reach: Reach) -> TokenStream {
    let lens = lens::for_value(&quote!(__value));
    match reach {
        Reach::Direct => quote!(|__value| ::shark::Loadable::to_tree(__value)),
        Reach::Lens | Reach::Opaque => quote!(|__value| #lens.tree(__value)),
    }
}

/// The type that the rules inside `each(…)` or `keys(…)` are on.
fn inner_type(rule: &Rule, ty: &TokenStream) -> TokenStream {
    let target = quote!(<#ty as ::shark::Loadable>::Target);
    if let RuleKind::Keys(_) = rule.kind {
        quote_spanned!(at(rule.span)=> <#target as ::shark::check::fits::Keyed>::Key)
    } else {
        quote_spanned!(at(rule.span)=> <#target as ::shark::check::fits::Collection<_>>::Item)
    }
}

/// Statements that apply `rules` to the reference `__value`.
pub fn calls(rules: &Rules, reach: Reach) -> TokenStream {
    unless_zero(
        rules,
        rules.list.iter().map(|rule| call(rule, reach)).collect(),
    )
}

fn unless_zero(rules: &Rules, calls: TokenStream) -> TokenStream {
    match rules.skip_zero {
        Some(span) => quote_spanned!(at(span)=> if !::shark::Loadable::is_zero(__value) { #calls }),
        None => calls,
    }
}

fn call(rule: &Rule, reach: Reach) -> TokenStream {
    let span = at(rule.span);
    let text = quote_spanned!(span=> &::shark::check::fits::Textual::text(__value));
    let verdict = match &rule.kind {
        RuleKind::Range(min, max) | RuleKind::Outside(min, max) => {
            let function = if matches!(rule.kind, RuleKind::Range(..)) {
                quote!(range)
            } else {
                quote!(outside)
            };
            let limit = match min.iter().chain(max).find_map(|end| end.limit.kind()) {
                Some("f64") => quote!(::core::primitive::f64),
                Some(time) => time
                    .parse::<TokenStream>()
                    .map(|time| quote!(::shark::types::#time))
                    .unwrap_or_default(),
                None => quote!(_),
            };
            let (min, max) = (bound(min), bound(max));
            quote_spanned!(span=>
                #function(::shark::check::fits::Ordered::<#limit>::unit(__value), #min, #max)
            )
        }
        RuleKind::Length(min, max) => {
            let (min, max) = (length(min), length(max));
            quote_spanned!(span=>
                length(::shark::check::fits::Measured::length_for(__value, #min, #max), #min, #max)
            )
        }
        RuleKind::Pattern(source) => quote!(pattern(#text, {
            static __PATTERN: __shark::Pattern =
                __shark::Pattern::new(__shark::Cow::Borrowed(#source));
            &__PATTERN
        })),
        RuleKind::FromNow(min, max) => {
            let (min, max) = (bound(min), bound(max));
            quote_spanned!(span=> from_now(*__value, #min, #max))
        }
        RuleKind::ByteLength(min, max) => {
            let (min, max) = (length(min), length(max));
            quote!(byte_length(#text, #min, #max))
        }
        RuleKind::Bytes(name, argument) => {
            let rule = bytes_rule(name, argument);
            quote_spanned!(span=>
                bytes(
                    __value as &::shark::types::Bytes,
                    { static __RULE: __shark::BytesRule = #rule; &__RULE }
                )
            )
        }
        RuleKind::Paths(name, paths) => {
            quote_spanned!(span=>
                paths(__value, &__shark::PathsRule::#name(__shark::Cow::Borrowed(#paths)))
            )
        }
        RuleKind::OneOf { keys, required } => {
            return quote!(
                __shark::one_of(__value, &[#(__shark::Cow::Borrowed(#keys)),*], #required, __out);
            );
        }
        RuleKind::Excludes(part) => quote!(excludes(#text, #part)),
        RuleKind::Prefix(part) => quote!(prefix(#text, #part)),
        RuleKind::Suffix(part) => quote!(suffix(#text, #part)),
        RuleKind::Contains(part) => quote!(contains(#text, #part)),
        RuleKind::Format(name) => quote!(format(#text, __shark::StringFormat::#name)),
        RuleKind::Allow(values) => listed(quote!(allow), values),
        RuleKind::Deny(values) => listed(quote!(deny), values),
        RuleKind::Unique => {
            let tree = tree_of_part(reach);
            return quote_spanned!(span=>
                ::shark::check::fits::Sequence::unique(__value, __out, #tree);
            );
        }
        RuleKind::Cel(cel) => {
            let expression = expression(cel);
            return quote_spanned!(span=> __out.record(__shark::check_cel!(#expression, __value)););
        }
        RuleKind::Custom(path) => {
            return quote_spanned!(span=> __out.record_custom(#path(__value)););
        }
        RuleKind::Each(rules) | RuleKind::Keys(rules) => {
            return on_each(rule, &calls(rules, reach), reach);
        }
    };
    quote!(__out.record(__shark::apply::#verdict);)
}

fn listed(function: TokenStream, values: &[(Literal, Span)]) -> TokenStream {
    // One conversion for each kind of literal, so that each is checked against the field's type.
    let mut kinds: Vec<_> = values
        .iter()
        .map(|(value, span)| (literal_type(value), at(*span)))
        .collect();
    kinds.dedup_by_key(|(kind, _)| kind.to_string());
    let conversions = kinds.iter().map(|(kind, span)| {
        quote_spanned!(*span=>
            ::shark::check::fits::Listed::<#kind>::listed(__value)
        )
    });
    let values = values.iter().map(|(value, _)| scalar(value));
    quote!(#function(&{ #(#conversions);* }, const { &[#(#values),*] }))
}

fn literal_type(literal: &Literal) -> TokenStream {
    match literal {
        Literal::Bool(_) => quote!(::core::primitive::bool),
        Literal::Text(_) => quote!(&'static ::core::primitive::str),
        Literal::Bytes(_) => quote!(::shark::types::Bytes),
        Literal::Duration(_) => quote!(::shark::types::Duration),
        _ => quote!(::core::primitive::f64),
    }
}

fn scalar(literal: &Literal) -> TokenStream {
    match literal {
        Literal::Bool(value) => quote!(__shark::Scalar::Bool(#value)),
        Literal::Text(text) => quote!(__shark::Scalar::text(#text)),
        Literal::Bytes(bytes) => {
            let bytes = Token::byte_string(bytes);
            quote!(__shark::Scalar::Bytes(__shark::Cow::Borrowed(#bytes)))
        }
        Literal::Duration(text) => {
            let duration = duration(text);
            quote!(__shark::Scalar::Duration(#duration))
        }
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
        Literal::Float(f64::INFINITY) => {
            quote_spanned!(span=> __shark::Number::F64(::core::primitive::f64::INFINITY))
        }
        Literal::Float(f64::NEG_INFINITY) => {
            quote_spanned!(span=> __shark::Number::F64(::core::primitive::f64::NEG_INFINITY))
        }
        Literal::Float(value) => quote_spanned!(span=> __shark::Number::F64(#value)),
        _ => quote_spanned!(span=> ::core::compile_error!("expected a number")),
    }
}

/// A constant, so that a slip in `text` is a compile error.
fn duration(text: &LitStr) -> TokenStream {
    quote_spanned!(at(text.span())=> {
        const BOUND: ::shark::types::Duration = match ::shark::types::Duration::__bound(#text) {
            ::core::result::Result::Ok(bound) => bound,
            ::core::result::Result::Err(why) => ::core::panic!("{}", why),
        };
        BOUND
    })
}

fn timestamp(nanos: i128, span: Span) -> TokenStream {
    let seconds = i64::try_from(nanos / 1_000_000_000).unwrap_or(i64::MAX);
    let nanos = (nanos % 1_000_000_000) as i32;
    quote_spanned!(span=> ::shark::types::Timestamp::new(#seconds, #nanos))
}

fn bound(end: &Option<End>) -> TokenStream {
    let Some(End { limit, open, span }) = end else {
        return quote!(__shark::Bound::Unbounded);
    };
    let span = at(*span);
    let value = match limit {
        Limit::Literal(literal) => number(literal, span),
        Limit::Duration(text) => duration(text),
        Limit::Timestamp(nanos) => timestamp(*nanos, span),
        Limit::Expr(expr) => quote_spanned!(span=> ::shark::check::fits::Ordered::unit(&(#expr))),
    };
    if *open {
        quote!(__shark::Bound::Excluded(#value))
    } else {
        quote!(__shark::Bound::Included(#value))
    }
}

fn length(end: &Option<End>) -> TokenStream {
    option(end.as_ref().map(|end| match &end.limit {
        Limit::Expr(expr) => expr.to_token_stream(),
        Limit::Literal(Literal::Int(length)) => Token::i128_unsuffixed(*length).to_token_stream(),
        _ => quote!(::core::compile_error!("expected a length")),
    }))
}

fn in_order(min: &End, max: &End) -> TokenStream {
    let (Limit::Duration(low), Limit::Duration(high)) = (&min.limit, &max.limit) else {
        return TokenStream::new();
    };
    let least_gap = i128::from(min.open || max.open);
    let low = duration(low);
    let high = duration(high);
    let gap = quote!((#high).as_nanos() - (#low).as_nanos());
    quote_spanned!(at(min.span)=>
        const _: () = ::core::assert!(#gap >= #least_gap, "the minimum is not below the maximum");
    )
}

/// Compile-time checks that each name in `allow` and `deny` is a value of the field's enum, and
/// that durations are in order.
pub fn assertions(input: &Input<'_>) -> TokenStream {
    fn of(rules: &Rules, names: &TokenStream) -> TokenStream {
        let name_exists = |(value, span): &(Literal, Span)| {
            let Literal::Text(name) = value else {
                return None;
            };
            let message = format!("the enum has no value named {name:?}");
            Some(quote_spanned!(at(*span)=>
                const _: () = ::core::assert!(#names.has(#name), "{}", #message);
            ))
        };
        let of_rule = |rule: &Rule| match &rule.kind {
            RuleKind::Allow(values) | RuleKind::Deny(values) => {
                values.iter().filter_map(name_exists).collect()
            }
            RuleKind::Range(Some(min), Some(max))
            | RuleKind::Outside(Some(min), Some(max))
            | RuleKind::FromNow(Some(min), Some(max)) => in_order(min, max),
            RuleKind::Each(inner) => of(inner, &quote!(#names.items())),
            RuleKind::Keys(inner) => of(inner, &quote!(#names.keys())),
            RuleKind::Range(..)
            | RuleKind::Outside(..)
            | RuleKind::FromNow(..)
            | RuleKind::Length(..)
            | RuleKind::ByteLength(..)
            | RuleKind::Pattern(_)
            | RuleKind::Prefix(_)
            | RuleKind::Suffix(_)
            | RuleKind::Contains(_)
            | RuleKind::Excludes(_)
            | RuleKind::Bytes(..)
            | RuleKind::Paths(..)
            | RuleKind::OneOf { .. }
            | RuleKind::Format(_)
            | RuleKind::Unique
            | RuleKind::Cel(_)
            | RuleKind::Custom(_) => TokenStream::new(),
        };
        rules.list.iter().map(of_rule).collect()
    }
    let of_field = |field: &Field<'_>| {
        let ty = field.ty;
        of(&field.attrs.rules, &quote!(__shark::Of::<#ty>::NAMES))
    };
    input
        .fields()
        .filter(|field| !field.opaque)
        .map(of_field)
        .collect()
}
