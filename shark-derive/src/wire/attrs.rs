//! Parses `#[wire(…)]`.

use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::parse::{Parse, ParseStream};
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{Attribute, Error, Ident, LitInt, Result, Token};

const EXPECTED: &str = "expected a field number, `oneof`, `zigzag`, `fixed`, `key = …`, \
                        `unpacked`, `implicit`, `defined_only`, `wrapper` or `group`";

pub struct WireAttrs {
    /// `None` for a oneof.
    pub number: Option<u32>,
    pub span: Span,
    pub packed: bool,
    pub implicit: bool,
    defined_only: bool,
    encoding: Option<Ident>,
    key_encoding: Option<Ident>,
}

impl WireAttrs {
    /// `owner` is blamed if there is no attribute.
    pub fn parse(attrs: &[Attribute], owner: Span) -> Result<Self> {
        let mut parsed = Self {
            number: None,
            span: owner,
            packed: true,
            implicit: false,
            defined_only: false,
            encoding: None,
            key_encoding: None,
        };
        let mut is_oneof = false;
        for attr in attrs.iter().filter(|attr| attr.path().is_ident("wire")) {
            parsed.span = attr.meta.span();
            for item in attr.parse_args_with(Punctuated::<Item, Token![,]>::parse_terminated)? {
                let (is_repeated, span) = match item {
                    Item::Number(number) => (
                        parsed.number.replace(field_number(&number)?).is_some(),
                        number.span(),
                    ),
                    Item::Key(word) => {
                        let key =
                            encoding(&word).filter(|name| name == "Zigzag" || name == "Fixed");
                        let key = key.ok_or_else(|| {
                            Error::new_spanned(&word, "expected `zigzag` or `fixed`")
                        })?;
                        (parsed.key_encoding.replace(key).is_some(), word.span())
                    }
                    Item::Word(word) if word == "oneof" => {
                        (std::mem::replace(&mut is_oneof, true), word.span())
                    }
                    Item::Word(word) if word == "implicit" => {
                        (std::mem::replace(&mut parsed.implicit, true), word.span())
                    }
                    Item::Word(word) if word == "defined_only" => (
                        std::mem::replace(&mut parsed.defined_only, true),
                        word.span(),
                    ),
                    Item::Word(word) if word == "unpacked" => {
                        (!std::mem::replace(&mut parsed.packed, false), word.span())
                    }
                    Item::Word(word) => {
                        let encoding =
                            encoding(&word).ok_or_else(|| Error::new_spanned(&word, EXPECTED))?;
                        (parsed.encoding.replace(encoding).is_some(), word.span())
                    }
                };
                if is_repeated {
                    return Err(Error::new(
                        span,
                        "this repeats or contradicts an earlier item",
                    ));
                }
            }
        }
        match (parsed.number, is_oneof) {
            (Some(_), false) | (None, true) => Ok(parsed),
            (Some(_), true) => Err(Error::new(
                parsed.span,
                "a oneof has no number; its variants do",
            )),
            (None, false) => Err(Error::new(
                parsed.span,
                "this needs a field number, as in `#[wire(1)]`, or `#[serde(skip)]`",
            )),
        }
    }

    /// The expression `merge`, which reads the field from `__input`.
    pub fn merging(&self, merge: TokenStream) -> TokenStream {
        if self.defined_only {
            quote!(__input.defined_only(|__input| #merge))
        } else {
            merge
        }
    }

    pub fn value_encoding(&self) -> TokenStream {
        match &self.encoding {
            Some(name) => quote!(__wire::#name),
            None => quote!(__wire::Plain),
        }
    }

    /// The type arguments of `Wire`.
    pub fn encodings(&self) -> TokenStream {
        let value = self.value_encoding();
        let key = match &self.key_encoding {
            Some(name) => quote!(__wire::#name),
            None => quote!(__wire::Plain),
        };
        quote!(#value, #key)
    }
}

enum Item {
    Number(LitInt),
    Word(Ident),
    /// What follows `key =`.
    Key(Ident),
}

impl Parse for Item {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        if input.peek(LitInt) {
            return input.parse().map(Self::Number);
        }
        let word: Ident = input
            .parse()
            .map_err(|error| Error::new(error.span(), EXPECTED))?;
        if word == "key" {
            input
                .parse::<Token![=]>()
                .and_then(|_| input.parse())
                .map(Self::Key)
        } else {
            Ok(Self::Word(word))
        }
    }
}

fn encoding(word: &Ident) -> Option<Ident> {
    let name = ["Zigzag", "Fixed", "Wrapper", "Group"]
        .into_iter()
        .find(|name| *word == name.to_lowercase())?;
    Some(Ident::new(name, crate::at(word.span())))
}

fn field_number(literal: &LitInt) -> Result<u32> {
    match literal.base10_parse() {
        Ok(19_000..=19_999) => Err(Error::new_spanned(
            literal,
            "protobuf reserves the numbers 19000 to 19999",
        )),
        Ok(number @ 1..0x2000_0000) => Ok(number),
        _ => Err(Error::new_spanned(
            literal,
            "a field number is from 1 to 536870911",
        )),
    }
}

/// Parses the attribute of each owner, and refuses a number that two of them have.
pub fn parse_all<'a>(
    owners: impl Iterator<Item = (&'a [Attribute], Span)>,
) -> Result<Vec<WireAttrs>> {
    let (mut all, mut errors): (Vec<WireAttrs>, Vec<_>) = Default::default();
    for (attrs, span) in owners {
        match WireAttrs::parse(attrs, span) {
            Ok(parsed)
                if parsed.number.is_some()
                    && all.iter().any(|other| other.number == parsed.number) =>
            {
                errors.push(Error::new(parsed.span, "another field has this number"));
            }
            Ok(parsed) => all.push(parsed),
            Err(error) => errors.push(error),
        }
    }
    let combined = errors.into_iter().reduce(|mut all, error| {
        all.combine(error);
        all
    });
    match combined {
        Some(error) => Err(error),
        None => Ok(all),
    }
}

/// `#[wire(any_types = PATH)]`, on a struct.
pub fn any_types(attrs: &[Attribute]) -> Result<Option<syn::ExprPath>> {
    let mut path = None;
    for attr in attrs.iter().filter(|attr| attr.path().is_ident("wire")) {
        attr.parse_nested_meta(|meta| {
            if meta.path.is_ident("any_types") {
                crate::attr::set(&mut path, meta.value()?.parse()?, &meta)
            } else {
                Err(meta.error("expected `any_types = …`"))
            }
        })?;
    }
    Ok(path)
}
