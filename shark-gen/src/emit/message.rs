//! A message's struct, its defaults, and the enums of its oneofs.

use std::collections::HashSet;

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::attributes::{attribute, group, pair, rule, serde_items, shark_items, word};
use super::docs::docs;
use super::names::{claim, distinct, ident, snake_case};
use super::scope::Scope;
use crate::model::{Field, Member, Oneof};

/// An accessor of such a name would hide the trait's.
const TRAIT_METHODS: &[&str] = &[
    "check",
    "clone",
    "decode",
    "default",
    "encode",
    "eq",
    "fmt",
    "ne",
    "schema",
    "serialize",
    "template",
    "validate",
];

fn default_function(field: &str) -> Ident {
    format_ident!("default_{}", field.trim_start_matches('_'))
}

pub fn items(id: usize, scope: &Scope<'_>) -> Vec<TokenStream> {
    let message = &scope.model.messages[id];
    let name = &scope.layout.messages[id].name;
    let keys: Vec<_> = message.members.iter().map(Member::name).collect();
    let names = distinct(&keys, snake_case, &mut HashSet::new());
    let defaults = names.iter().map(|name| default_function(name).to_string());
    let mut methods: HashSet<_> = TRAIT_METHODS
        .iter()
        .map(|&name| name.to_owned())
        .chain(defaults)
        .collect();
    let parts = message
        .members
        .iter()
        .zip(&names)
        .map(|(member, field_name)| match member {
            Member::Field(field) => Part::field(field, field_name, name, &mut methods, scope),
            Member::Oneof(oneof) => Part::oneof(oneof, field_name, scope),
        });
    let parts: Vec<_> = parts.collect();
    let functions: Vec<_> = parts
        .iter()
        .filter_map(|part| part.function.as_ref())
        .collect();

    let full_name = message.descriptor.full_name();
    let settings = [
        word("generated", true),
        (full_name != name).then(|| pair("name", full_name)),
        word("allow_unknown", message.allow_unknown),
        group(
            "reserved",
            message
                .descriptor
                .reserved_names()
                .map(|name| quote!(#name)),
        ),
    ];
    let shark = attribute(
        "shark",
        settings
            .into_iter()
            .flatten()
            .chain(message.rules.iter().filter_map(rule)),
    );
    let docs = docs(&message.doc);
    let name = ident(name);
    let fields = parts.iter().map(|part| &part.declaration);
    let derives = scope.settings.derives();
    let any_types = match scope.any_types() {
        Some(path) if message.holds_any() => Some(quote!(#[wire(any_types = #path)])),
        _ => None,
    };
    let derive_default = functions.is_empty().then(|| quote!(Default,));
    let mut items = vec![quote! {
        #docs
        #[derive(Debug, Clone, #derive_default PartialEq)]
        #derives
        #shark
        #any_types
        pub struct #name { #(#fields),* }
    }];
    if !functions.is_empty() {
        let default = scope.prelude("Default");
        let values = parts.iter().map(|part| &part.initializer);
        items.push(quote!(impl #name { #(#functions)* }));
        items.push(
            quote!(impl #default for #name { fn default() -> Self { Self { #(#values),* } } }),
        );
    }
    items
}

/// What one member adds to the struct and its impls.
struct Part {
    declaration: TokenStream,
    initializer: TokenStream,
    /// Gives the default that the schema declares.
    function: Option<TokenStream>,
}

impl Part {
    fn field(
        field: &Field,
        name: &str,
        owner: &str,
        methods: &mut HashSet<String>,
        scope: &Scope<'_>,
    ) -> Self {
        let mut serde = serde_items(&field.spec, name);
        let mut shark = shark_items(&field.spec);
        let ty = scope.field_type(field);
        let value = scope.declared_value(field);
        let function = default_function(name);
        let starts_as_some = field.is_option && field.spec.default.is_declared();
        let value = value.map(|value| {
            if starts_as_some {
                quote!(Some(#value))
            } else {
                value
            }
        });
        let starts_as_none = field.is_option && !starts_as_some;
        match (&value, field.spec.required, starts_as_none) {
            (Some(_), required, true) => shark.extend(
                word("required", required)
                    .into_iter()
                    .chain([quote!(suggest = Self::#function)]),
            ),
            (Some(_), true, false) => shark.push(quote!(suggest = Self::#function)),
            (Some(_), false, false) => serde.push(pair("default", &format!("{owner}::{function}"))),
            (None, true, true) => shark.insert(0, quote!(required)),
            (None, false, false) => serde.push(quote!(default)),
            (None, true, false) | (None, false, true) => {}
        }
        let docs = docs(&field.spec.doc);
        let serde = attribute("serde", serde);
        let shark = attribute("shark", shark);
        let wire = scope.wire(field);
        let default = scope.prelude("Default");
        let initial = match &value {
            _ if starts_as_none => quote!(None),
            Some(_) => quote!(Self::#function()),
            None => quote!(#default::default()),
        };
        let functions = value.map(|value| {
            if !starts_as_none {
                return quote!(fn #function() -> #ty { #value });
            }
            let accessor = ident(&claim(name.to_owned(), methods));
            let (output, body) = scope.accessor(field, &ident(name), &value);
            let doc = format!(" `{name}`, or its default if it is not set.");
            quote!(
                #[doc = #doc]
                pub fn #accessor(&self) -> #output { #body }
                fn #function() -> #ty { Some(#value) }
            )
        });
        let name = ident(name);
        Self {
            declaration: quote!(#docs #serde #shark #wire pub #name: #ty),
            initializer: quote!(#name: #initial),
            function: functions,
        }
    }

    fn oneof(oneof: &Oneof, name: &str, scope: &Scope<'_>) -> Self {
        let docs = docs(&oneof.doc);
        let shark = attribute("shark", word("required", oneof.required));
        let wire = scope.settings.has_wire().then(|| quote!(#[wire(oneof)]));
        let name = ident(name);
        let option = scope.prelude("Option");
        let ty = scope.path(scope.layout.oneof(oneof));
        Self {
            declaration: quote!(
                #docs #[serde(flatten, with = "::shark::with::oneof")]
                #shark #wire pub #name: #option<#ty>
            ),
            initializer: quote!(#name: None),
            function: None,
        }
    }
}

pub fn oneof(oneof: &Oneof, scope: &Scope<'_>) -> TokenStream {
    let home = scope.layout.oneof(oneof);
    let variants = oneof
        .fields
        .iter()
        .zip(&home.variants)
        .map(|(field, name)| {
            let serde = attribute("serde", serde_items(&field.spec, name));
            let docs = docs(&field.spec.doc);
            let shark = attribute("shark", shark_items(&field.spec));
            let name = ident(name);
            let ty = scope.field_type(field);
            let wire = scope.wire(field);
            quote!(#docs #serde #shark #wire #name(#ty))
        });
    let docs = docs(&oneof.doc);
    let name = ident(&home.name);
    let derives = scope.settings.derives();
    quote! {
        #docs
        #[derive(Debug, Clone, PartialEq)]
        #derives
        #[shark(generated)]
        pub enum #name { #(#variants),* }
    }
}
