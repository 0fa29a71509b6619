//! Spells a field's settings as `#[serde(…)]` and `#[shark(…)]`.

use std::ops::Bound;

use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, quote};
use shark::__dynamic::schema::{
    BytesRule, Expression, Field, Flag, Kind, Name, PathsRule, Rule, Scalar, Type,
};

use super::names::ident;
use super::settings::Settings;
use super::values::number;

impl Settings {
    /// The derives that every generated type has, after the standard ones.
    pub(super) fn derives(&self) -> TokenStream {
        let mut asked_for = Vec::new();
        if self.has_wire() {
            asked_for.push(quote!(::shark::SharkWire));
        }
        if self.columns {
            asked_for.push(quote!(::shark::SharkColumns));
        }
        let asked_for = attribute("derive", asked_for);
        quote! {
            #[derive(::shark::Serialize, ::shark::Deserialize, ::shark::SharkConfig)]
            #asked_for
            #[serde(crate = "::shark::serde")]
        }
    }
}

/// `#[name(items…)]`, or nothing for no items.
pub fn attribute(name: &str, items: impl IntoIterator<Item = TokenStream>) -> Option<TokenStream> {
    group(name, items).map(|group| quote!(#[#group]))
}

pub fn group(name: &str, items: impl IntoIterator<Item = TokenStream>) -> Option<TokenStream> {
    let name = ident(name);
    let items = items.into_iter().collect::<Vec<_>>();
    if items.is_empty() {
        return None;
    }
    Some(quote!(#name(#(#items),*)))
}

pub fn pair(name: &str, text: &str) -> TokenStream {
    let name = ident(name);
    quote!(#name = #text)
}

pub fn word(name: &str, is_set: bool) -> Option<TokenStream> {
    let name = ident(name);
    is_set.then(|| quote!(#name))
}

/// What serde needs in order to know the Rust name `rust_name` as `key`.
pub fn spellings(rust_name: &str, key: &str, aliases: &[Name]) -> Vec<TokenStream> {
    let rename = (rust_name != key).then(|| pair("rename", key));
    rename
        .into_iter()
        .chain(aliases.iter().map(|alias| pair("alias", alias)))
        .collect()
}

pub fn serde_items(field: &Field, rust_name: &str) -> Vec<TokenStream> {
    let mut items = spellings(rust_name, &field.key, &field.aliases);
    if matches!(&field.ty.kind, Kind::Map(key, _) if !matches!(key.kind, Kind::String)) {
        items.push(pair("with", "::shark::with::scalar_keys"));
    }
    items
}

pub fn shark_items(field: &Field) -> Vec<TokenStream> {
    let settings = [
        word("skip_default", field.ty.skip_default),
        word(
            "skip_nested",
            field.ty.element().unwrap_or(&field.ty).skip_nested,
        ),
        word("append", field.append),
        word("replace", field.replace),
        word("wrapper", has_wrapper(&field.ty)),
        word("group", field.is_group),
        word("deprecated", field.deprecated.is_some()),
        field.json_key.as_ref().map(|key| pair("json_name", key)),
        field.env.as_ref().map(|name| pair("env", name)),
        flag(&field.flag),
    ];
    rules(&field.ty)
        .into_iter()
        .chain(settings.into_iter().flatten())
        .collect()
}

/// `shark::types::Value` says so of itself.
fn has_wrapper(ty: &Type) -> bool {
    [Some(ty), ty.element()]
        .into_iter()
        .flatten()
        .any(|ty| ty.is_wrapper && !matches!(ty.kind, Kind::Free))
}

fn flag(flag: &Flag) -> Option<TokenStream> {
    let text = |name, text: &Option<Name>| text.as_ref().map(|text| pair(name, text));
    let settings = [
        text("name", &flag.name),
        flag.short.map(|short| quote!(short = #short)),
        text("usage", &flag.usage),
        text("deprecated", &flag.deprecated),
        word("hidden", flag.hidden),
        word("skip", flag.skip),
        word("hex", flag.hex),
        group("formats", flag.formats.iter().map(|format| quote!(#format))),
        text("placeholder", &flag.placeholder),
        word("required", flag.required),
        word("adopted", flag.adopted),
    ];
    group("flag", settings.into_iter().flatten())
}

fn rules(ty: &Type) -> Vec<TokenStream> {
    let mut items: Vec<_> = ty.rules.iter().filter_map(rule).collect();
    items.extend(word("skip_zero", ty.skip_zero && !items.is_empty()));
    if let Kind::Map(key, _) = &ty.kind {
        items.extend(group("keys", rules(key)));
    }
    items.extend(
        ty.element()
            .and_then(|element| group("each", rules(element))),
    );
    items
}

pub fn rule(rule: &Rule) -> Option<TokenStream> {
    let name = rule.name();
    Some(match rule {
        Rule::Range(min, max) | Rule::Outside(min, max) => ends(name, min, max)?,
        Rule::FromNow(min, max) => ends(name, &min.map(Scalar::from), &max.map(Scalar::from))?,
        Rule::Bytes(rule) => group(name, [bytes_rule(rule)])?,
        Rule::Paths(PathsRule::Exactly(paths)) => group(name, [pair("exactly", paths)])?,
        Rule::Paths(PathsRule::Within(paths)) => group(name, [pair("within", paths)])?,
        Rule::Paths(PathsRule::Outside(paths)) => group(name, [pair("outside", paths)])?,
        Rule::OneOf { keys, .. } => group(name, keys.iter().map(|key| quote!(#key)))?,
        Rule::Length(min, max) | Rule::ByteLength(min, max) => {
            let min = min.map(Literal::usize_unsuffixed);
            let max = max.map(Literal::usize_unsuffixed);
            group(
                name,
                min.map(|min| quote!(min = #min))
                    .into_iter()
                    .chain(max.map(|max| quote!(max = #max))),
            )?
        }
        Rule::Pattern(pattern) => pair(name, pattern.as_str()),
        Rule::Prefix(text) | Rule::Suffix(text) | Rule::Contains(text) | Rule::Excludes(text) => {
            pair(name, text)
        }
        Rule::Format(format) => pair(name, format.name()),
        Rule::Allow(values) | Rule::Deny(values) => group(name, values.iter().map(listed))?,
        Rule::Unique => quote!(unique),
        Rule::Cel(expression) => cel(expression)?,
        Rule::Custom(path, _) => custom(path),
    })
}

fn cel(
    Expression {
        source,
        message,
        constants,
        is_protobuf,
        ..
    }: &Expression,
) -> Option<TokenStream> {
    let mut settings = Vec::new();
    if !message.is_empty() {
        settings.push(pair("message", message));
    }
    settings.extend(group(
        "with",
        constants.iter().map(|(name, value)| pair(name, value)),
    ));
    settings.extend(word("protobuf", *is_protobuf));
    if settings.is_empty() {
        return Some(pair("cel", source));
    }
    settings.insert(0, pair("expression", source));
    group("cel", settings)
}

/// `path` has been checked to be one.
fn custom(path: &str) -> TokenStream {
    let path: TokenStream = path.parse().unwrap_or_default();
    quote!(custom = #path)
}

fn bytes_rule(rule: &BytesRule) -> TokenStream {
    let (name, part) = match rule {
        BytesRule::Prefix(part) => ("prefix", part),
        BytesRule::Suffix(part) => ("suffix", part),
        BytesRule::Contains(part) => ("contains", part),
        BytesRule::Pattern(pattern) => return pair("pattern", pattern.as_str()),
        BytesRule::Ip => return quote!(ip),
    };
    let name = ident(name);
    let part = Literal::byte_string(part);
    quote!(#name = #part)
}

fn ends(name: &str, min: &Bound<Scalar<'_>>, max: &Bound<Scalar<'_>>) -> Option<TokenStream> {
    group(
        name,
        end(min, "min", "gt")
            .into_iter()
            .chain(end(max, "max", "lt")),
    )
}

/// In a list, a string is only ever text.
fn listed(value: &Scalar<'_>) -> TokenStream {
    let literal = literal(value);
    if let Scalar::Duration(_) = value {
        quote!(duration(#literal))
    } else {
        literal
    }
}

fn end(bound: &Bound<Scalar<'_>>, closed: &str, open: &str) -> Option<TokenStream> {
    let (name, value) = match bound {
        Bound::Included(value) => (ident(closed), literal(value)),
        Bound::Excluded(value) => (ident(open), literal(value)),
        Bound::Unbounded => return None,
    };
    Some(quote!(#name = #value))
}

fn literal(value: &Scalar<'_>) -> TokenStream {
    let text = match value {
        Scalar::Bool(value) => return quote!(#value),
        Scalar::Number(value) => return number(*value),
        Scalar::Bytes(bytes) => return Literal::byte_string(bytes).to_token_stream(),
        Scalar::Text(text) => text.to_string(),
        other => other.to_string(),
    };
    quote!(#text)
}
