use proc_macro2::Span;
use syn::meta::ParseNestedMeta;
use syn::spanned::Spanned;
use syn::{Lit, LitChar, LitStr, Result};

use super::{name_of, reason, rule, set, unknown};

#[derive(Default)]
pub struct Flag {
    pub name: Option<LitStr>,
    pub short: Option<LitChar>,
    pub usage: Option<LitStr>,
    pub deprecated: Option<LitStr>,
    pub hidden: Option<Span>,
    pub skip: Option<Span>,
    pub hex: Option<Span>,
    pub formats: Vec<LitStr>,
    pub placeholder: Option<LitStr>,
    pub required: Option<Span>,
    pub adopted: Option<Span>,
}

const NAMES: &[&str] = &[
    "name",
    "short",
    "usage",
    "deprecated",
    "hidden",
    "skip",
    "hex",
    "formats",
    "placeholder",
    "required",
    "adopted",
];

impl Flag {
    pub fn parse(meta: &ParseNestedMeta<'_>) -> Result<Self> {
        let mut flag = Self::default();
        meta.parse_nested_meta(|meta| match name_of(&meta).as_str() {
            "name" => set(&mut flag.name, meta.value()?.parse()?, &meta),
            "short" => set(&mut flag.short, letter(&meta.value()?.parse()?)?, &meta),
            "usage" => set(&mut flag.usage, meta.value()?.parse()?, &meta),
            "deprecated" => set(&mut flag.deprecated, reason(&meta)?, &meta),
            "hidden" => set(&mut flag.hidden, meta.path.span(), &meta),
            "skip" => set(&mut flag.skip, meta.path.span(), &meta),
            "hex" => set(&mut flag.hex, meta.path.span(), &meta),
            "placeholder" => set(&mut flag.placeholder, meta.value()?.parse()?, &meta),
            "required" => set(&mut flag.required, meta.path.span(), &meta),
            "adopted" => set(&mut flag.adopted, meta.path.span(), &meta),
            "formats" => rule::list(&meta).map(|formats| flag.formats = formats),
            _ => Err(unknown(&meta, &[NAMES])),
        })?;
        Ok(flag)
    }
}

fn letter(lit: &Lit) -> Result<LitChar> {
    let letter = match lit {
        Lit::Char(letter) => Some(letter.value()),
        Lit::Str(text) => text.value().parse().ok(),
        _ => None,
    };
    let letter = letter
        .filter(char::is_ascii_alphanumeric)
        .map(|letter| LitChar::new(letter, lit.span()));
    letter.ok_or_else(|| syn::Error::new_spanned(lit, "a short flag is one letter or digit"))
}
