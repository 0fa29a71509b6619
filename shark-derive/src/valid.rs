//! Refuses attributes that contradict each other or stand in the wrong place.

use proc_macro2::Span;
use serde_derive_internals::Ctxt;
use serde_derive_internals::ast::Style;
use syn::Result;

use crate::attr::RuleKind;
use crate::input::{Body, Data, Field, Input};

/// The attributes that are about a key, and so need a field that has one.
const KEY_ATTRS: &[&str] = &[
    "append",
    "computed_default",
    "deprecated",
    "env",
    "flag",
    "group",
    "json_name",
    "replace",
    "skip_default",
    "suggest",
    "wrapper",
];

pub fn check(input: Input<'_>) -> Result<Input<'_>> {
    let checker = Checker {
        cx: Ctxt::new(),
        input: &input,
    };
    checker.owns_its_data();
    checker.type_attributes_fit();
    checker.has_one_flattened_base();
    checker.skipped_fields_are_bare();
    checker.key_attributes_have_keys();
    checker.variant_attributes_fit();
    checker.suggestions_are_for_required_keys();
    checker.exclusive_keys_exist();
    checker.cx.check().map(|()| input)
}

struct Checker<'a> {
    cx: Ctxt,
    input: &'a Input<'a>,
}

impl Checker<'_> {
    fn error(&self, span: Span, message: impl std::fmt::Display) {
        self.cx.syn_error(syn::Error::new(span, message));
    }

    fn owns_its_data(&self) {
        for lifetime in self.input.item.generics.lifetimes() {
            self.cx.error_spanned_by(
                lifetime,
                "a config owns its data, so it cannot have a lifetime parameter",
            );
        }
        if let Some(remote) = self
            .input
            .serde
            .remote()
            .filter(|remote| !remote.is_ident(&self.input.item.ident))
        {
            self.cx.error_spanned_by(
                remote,
                "a remote type cannot be a config; use it through `#[serde(with = …)]`",
            );
        }
    }

    fn type_attributes_fit(&self) {
        let attrs = &self.input.attrs;
        if let Some(span) = attrs.as_str
            && !self.input.is_names()
        {
            self.error(
                span,
                "`as_str` needs an enum whose variants are all plain names",
            );
        }
        if let Some(span) = attrs.allow_unknown
            && self.input.serde.deny_unknown_fields()
        {
            self.error(
                span,
                "`allow_unknown` contradicts `#[serde(deny_unknown_fields)]`",
            );
        }
    }

    fn has_one_flattened_base(&self) {
        let bases = self
            .input
            .fields()
            .filter_map(|field| Some((field, field.attrs.base?)));
        for (position, (field, span)) in bases.enumerate() {
            if matches!(self.input.data, Data::Enum(_)) {
                self.error(span, "only a struct can have a base");
            } else if !field.serde.flatten() {
                self.error(span, "a base needs `#[serde(flatten)]`");
            } else if position > 0 {
                self.error(
                    span,
                    "a struct has one base; `#[serde(flatten)]` alone inherits keys, \
                    docs and rules",
                );
            }
        }
    }

    fn skipped_fields_are_bare(&self) {
        for field in self.input.fields().filter(|field| !field.is_read()) {
            for (name, span) in field
                .attrs
                .given
                .iter()
                .filter(|(name, _)| name != "opaque" && name != "secret")
            {
                self.error(
                    *span,
                    format_args!("`{name}` has no effect on a field that serde never reads"),
                );
            }
        }
    }

    fn key_attributes_have_keys(&self) {
        let check = |body: &Body<'_>, has_keys: bool| {
            for field in body
                .fields
                .iter()
                .filter(|field| !has_keys || field.serde.flatten())
            {
                for (name, span) in field
                    .attrs
                    .given
                    .iter()
                    .filter(|(name, _)| KEY_ATTRS.contains(&name.as_str()))
                {
                    self.error(
                        *span,
                        format_args!("`{name}` needs a field with a key of its own"),
                    );
                }
            }
        };
        if let Data::Struct(body) = &self.input.data {
            check(
                body,
                matches!(body.style, Style::Struct) && !self.input.serde.transparent(),
            );
        }
        for variant in self.input.variants() {
            check(&variant.body, !matches!(variant.body.style, Style::Tuple));
        }
    }

    fn variant_attributes_fit(&self) {
        let given = self
            .input
            .variants()
            .iter()
            .flat_map(|variant| &variant.attrs.given);
        for (name, span) in given.filter(|(name, _)| name != "deprecated") {
            self.error(
                *span,
                format_args!("`{name}` goes on a field, or on a variant that has exactly one"),
            );
        }
    }

    fn exclusive_keys_exist(&self) {
        // What is flattened has keys that only the compiler knows.
        if self.input.fields().any(|field| field.serde.flatten()) {
            return;
        }
        for rule in &self.input.attrs.rules.list {
            let RuleKind::OneOf { keys, .. } = &rule.kind else {
                continue;
            };
            for key in keys
                .iter()
                .filter(|key| self.input.fields().all(|field| field.key() != key.value()))
            {
                self.cx.error_spanned_by(key, "no field has this key");
            }
        }
    }

    fn suggestions_are_for_required_keys(&self) {
        let has_default = |field: &&Field<'_>| {
            !field.serde.default().is_none() || !self.input.serde.default().is_none()
        };
        for field in self.input.fields().filter(has_default) {
            if let Some(suggest) = &field.attrs.suggest {
                self.cx.error_spanned_by(
                    suggest,
                    "`suggest` is for a required key, and this one has a serde default",
                );
            }
        }
    }
}
