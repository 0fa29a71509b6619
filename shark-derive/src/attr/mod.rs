//! Parses `#[shark(…)]` and doc comments.
//!
//! An item's or a field's attributes come in, and plain structs of settings go out. `rule` parses
//! the rules, with `bound`, `timestamp` and `cel` for their arguments. `flag` parses the settings
//! of a flag, and `doc` collects the doc comment.

mod bound;
mod cel;
mod doc;
mod flag;
mod rule;
mod timestamp;

pub use bound::{End, Limit, Literal};
pub use cel::Cel;
pub use doc::doc;
pub use flag::Flag;
use proc_macro2::Span;
pub use rule::{Rule, RuleKind, Rules};
use serde_derive_internals::Ctxt;
use syn::meta::ParseNestedMeta;
use syn::spanned::Spanned;
use syn::{Attribute, ExprPath, LitStr, Result, Token};

#[derive(Default)]
pub struct TypeAttrs {
    pub name: Option<LitStr>,
    pub allow_unknown: Option<Span>,
    pub as_str: Option<Span>,
    pub generated: Option<Span>,
    pub json_schema: Option<Span>,
    pub reserved: Option<Vec<LitStr>>,
    pub secret: Option<Span>,
    pub rules: Rules,
}

#[derive(Default)]
pub struct FieldAttrs {
    pub rules: Rules,
    pub base: Option<Span>,
    pub opaque: Option<Span>,
    pub required: Option<Span>,
    pub secret: Option<Span>,
    pub append: Option<Span>,
    pub computed_default: Option<Span>,
    pub group: Option<Span>,
    pub wrapper: Option<Span>,
    pub replace: Option<Span>,
    pub skip_default: Option<Span>,
    pub skip_nested: Option<Span>,
    pub unchecked: Option<Span>,
    pub suggest: Option<ExprPath>,
    pub deprecated: Option<LitStr>,
    pub env: Option<LitStr>,
    pub json_name: Option<LitStr>,
    pub flag: Option<Flag>,
    /// The name and place of each attribute that was given.
    pub given: Vec<(String, Span)>,
}

const TYPE_NAMES: &[&str] = &[
    "allow_unknown",
    "as_str",
    "at_most_one",
    "cel",
    "custom",
    "exactly_one",
    "generated",
    "json_schema",
    "name",
    "reserved",
    "secret",
];
const FIELD_NAMES: &[&str] = &[
    "append",
    "computed_default",
    "replace",
    "base",
    "deprecated",
    "env",
    "flag",
    "group",
    "json_name",
    "opaque",
    "required",
    "secret",
    "skip_default",
    "skip_nested",
    "suggest",
    "unchecked",
    "wrapper",
];

impl TypeAttrs {
    pub fn parse(cx: &Ctxt, attrs: &[Attribute]) -> Self {
        let mut parsed = Self::default();
        each_meta(cx, attrs, |name, meta| match name {
            "allow_unknown" => set(&mut parsed.allow_unknown, meta.path.span(), &meta),
            "as_str" => set(&mut parsed.as_str, meta.path.span(), &meta),
            "generated" => set(&mut parsed.generated, meta.path.span(), &meta),
            "json_schema" => set(&mut parsed.json_schema, meta.path.span(), &meta),
            "secret" => set(&mut parsed.secret, meta.path.span(), &meta),
            "reserved" => set(&mut parsed.reserved, rule::list(&meta)?, &meta),
            "name" => set(&mut parsed.name, meta.value()?.parse()?, &meta),
            "at_most_one" | "exactly_one" => parsed.rules.push(
                RuleKind::OneOf {
                    keys: rule::list(&meta)?,
                    required: name == "exactly_one",
                },
                &meta,
            ),
            "cel" | "custom" => parsed.rules.parse_one(name, &meta, &[]),
            _ if rule::NAMES.contains(&name) || FIELD_NAMES.contains(&name) => {
                Err(meta.error(format_args!("`{name}` goes on a field, not on the type")))
            }
            _ => Err(unknown(&meta, &[TYPE_NAMES])),
        });
        parsed
    }
}

impl FieldAttrs {
    pub fn parse<'a>(cx: &Ctxt, attrs: impl IntoIterator<Item = &'a Attribute>) -> Self {
        let mut parsed = Self::default();
        each_meta(cx, attrs, |name, meta| {
            let span = meta.path.span();
            parsed.given.push((name.to_owned(), span));
            match name {
                "base" => set(&mut parsed.base, span, &meta),
                "opaque" => set(&mut parsed.opaque, span, &meta),
                "required" => set(&mut parsed.required, span, &meta),
                "computed_default" => set(&mut parsed.computed_default, span, &meta),
                "append" if parsed.replace.is_some() => {
                    Err(meta.error("`append` cannot go with `replace`"))
                }
                "append" => set(&mut parsed.append, span, &meta),
                "replace" if parsed.append.is_some() => {
                    Err(meta.error("`replace` cannot go with `append`"))
                }
                "replace" => set(&mut parsed.replace, span, &meta),
                "group" => set(&mut parsed.group, span, &meta),
                "wrapper" => set(&mut parsed.wrapper, span, &meta),
                "skip_default" => set(&mut parsed.skip_default, span, &meta),
                "skip_nested" => set(&mut parsed.skip_nested, span, &meta),
                "unchecked" => set(&mut parsed.unchecked, span, &meta),
                "suggest" => set(&mut parsed.suggest, function(&meta)?, &meta),
                "deprecated" => set(&mut parsed.deprecated, reason(&meta)?, &meta),
                "env" => set(&mut parsed.env, meta.value()?.parse()?, &meta),
                "json_name" => set(&mut parsed.json_name, meta.value()?.parse()?, &meta),
                "flag" => set(&mut parsed.flag, Flag::parse(&meta)?, &meta),
                "secret" => set(&mut parsed.secret, span, &meta),
                "default" | "alias" | "rename" | "flatten" | "skip" => Err(meta.error(
                    format_args!("`{name}` is serde's: write `#[serde({name} …)]`"),
                )),
                _ => parsed.rules.parse_one(name, &meta, FIELD_NAMES),
            }
        });
        parsed
    }
}

fn each_meta<'a>(
    cx: &Ctxt,
    attrs: impl IntoIterator<Item = &'a Attribute>,
    mut parse: impl FnMut(&str, ParseNestedMeta<'_>) -> Result<()>,
) {
    for attr in attrs
        .into_iter()
        .filter(|attr| attr.path().is_ident("shark"))
    {
        if let Err(error) = attr.parse_nested_meta(|meta| parse(&name_of(&meta), meta)) {
            cx.syn_error(error);
        }
    }
}

pub fn name_of(meta: &ParseNestedMeta<'_>) -> String {
    meta.path
        .get_ident()
        .map(ToString::to_string)
        .unwrap_or_default()
}

pub fn set<T>(slot: &mut Option<T>, value: T, meta: &ParseNestedMeta<'_>) -> Result<()> {
    match slot.replace(value) {
        None => Ok(()),
        Some(_) => Err(syn::Error::new_spanned(&meta.path, "this is given twice")),
    }
}

/// `= path`, or `= "path"` as serde would have it.
fn function(meta: &ParseNestedMeta<'_>) -> Result<ExprPath> {
    let value = meta.value()?;
    if value.peek(LitStr) {
        value.parse::<LitStr>()?.parse()
    } else {
        value.parse()
    }
}

/// `= "why"`, or nothing.
fn reason(meta: &ParseNestedMeta<'_>) -> Result<LitStr> {
    if meta.input.peek(Token![=]) {
        meta.value()?.parse()
    } else {
        Ok(LitStr::new("", meta.path.span()))
    }
}

pub fn unknown(meta: &ParseNestedMeta<'_>, known: &[&[&str]]) -> syn::Error {
    let name = name_of(meta);
    syn::Error::new_spanned(
        &meta.path,
        format!(
            "unknown attribute `{name}`; {}",
            advice(&name, &known.concat())
        ),
    )
}

fn advice(given: &str, known: &[&str]) -> String {
    let scored = known
        .iter()
        .map(|name| (strsim::osa_distance(given, name), name));
    match scored
        .min()
        .filter(|(distance, name)| *distance <= (name.len() / 3).max(1))
    {
        Some((_, name)) => format!("did you mean `{name}`?"),
        None => format!("expected one of `{}`", known.join("`, `")),
    }
}
