//! Parses `#[wire(…)]`.

use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{Attribute, Error, Expr, ExprLit, Ident, Lit, Result, Token};

const EXPECTED: &str =
    "expected a field number, `oneof`, `zigzag`, `fixed`, `key = …`, `unpacked`, `implicit`, `wrapper` or `group`";

pub struct WireAttrs {
    /// `None` for a oneof.
    pub number: Option<u32>,
    pub span: Span,
    pub packed: bool,
    pub implicit: bool,
    encoding: Option<Ident>,
    key_encoding: Option<Ident>,
}

impl WireAttrs {
    /// `owner` is blamed if there is no attribute.
    pub fn parse(attrs: &[Attribute], owner: Span) -> Result<Self> {
        let mut parsed =
            Self { number: None, span: owner, packed: true, implicit: false, encoding: None, key_encoding: None };
        let mut is_oneof = false;
        for attr in attrs.iter().filter(|attr| attr.path().is_ident("wire")) {
            parsed.span = attr.meta.span();
            for item in attr.parse_args_with(Punctuated::<Expr, Token![,]>::parse_terminated)? {
                let is_repeated = match (&item, word(&item).as_deref()) {
                    (Expr::Lit(ExprLit { lit: Lit::Int(number), .. }), _) => {
                        parsed.number.replace(field_number(number)?).is_some()
                    }
                    (Expr::Assign(pair), _) if word(&pair.left).as_deref() == Some("key") => {
                        let key = encoding(&pair.right).filter(|name| name == "Zigzag" || name == "Fixed");
                        parsed
                            .key_encoding
                            .replace(
                                key.ok_or_else(|| Error::new_spanned(&pair.right, "expected `zigzag` or `fixed`"))?,
                            )
                            .is_some()
                    }
                    (_, Some("oneof")) => std::mem::replace(&mut is_oneof, true),
                    (_, Some("implicit")) => std::mem::replace(&mut parsed.implicit, true),
                    (_, Some("unpacked")) => !std::mem::replace(&mut parsed.packed, false),
                    _ => parsed
                        .encoding
                        .replace(encoding(&item).ok_or_else(|| Error::new_spanned(&item, EXPECTED))?)
                        .is_some(),
                };
                if is_repeated {
                    return Err(Error::new_spanned(item, "this repeats or contradicts an earlier item"));
                }
            }
        }
        match (parsed.number, is_oneof) {
            (Some(_), false) | (None, true) => Ok(parsed),
            (Some(_), true) => Err(Error::new(parsed.span, "a oneof has no number; its variants do")),
            (None, false) => {
                Err(Error::new(parsed.span, "this needs a field number, as in `#[wire(1)]`, or `#[serde(skip)]`"))
            }
        }
    }

    pub fn value_encoding(&self) -> TokenStream {
        self.encoding.as_ref().map_or(quote!(__wire::Plain), |name| quote!(__wire::#name))
    }

    /// The type arguments of `Wire`.
    pub fn encodings(&self) -> TokenStream {
        let (value, key) = (
            self.value_encoding(),
            self.key_encoding.as_ref().map_or(quote!(__wire::Plain), |name| quote!(__wire::#name)),
        );
        quote!(#value, #key)
    }
}

fn word(expr: &Expr) -> Option<String> {
    if let Expr::Path(path) = expr { path.path.get_ident().map(ToString::to_string) } else { None }
}

fn encoding(expr: &Expr) -> Option<Ident> {
    let name =
        ["Zigzag", "Fixed", "Wrapper", "Group"].into_iter().find(|name| Some(name.to_lowercase()) == word(expr))?;
    Some(Ident::new(name, crate::at(expr.span())))
}

fn field_number(literal: &syn::LitInt) -> Result<u32> {
    match literal.base10_parse() {
        Ok(19_000..=19_999) => Err(Error::new_spanned(literal, "protobuf reserves the numbers 19000 to 19999")),
        Ok(number @ 1..0x2000_0000) => Ok(number),
        _ => Err(Error::new_spanned(literal, "a field number is from 1 to 536870911")),
    }
}

/// Parses the attribute of each owner, and refuses a number that two of them have.
pub fn parse_all<'a>(owners: impl Iterator<Item = (&'a [Attribute], Span)>) -> Result<Vec<WireAttrs>> {
    let (mut all, mut errors): (Vec<WireAttrs>, Vec<_>) = Default::default();
    for (attrs, span) in owners {
        match WireAttrs::parse(attrs, span) {
            Ok(parsed) if parsed.number.is_some() && all.iter().any(|other| other.number == parsed.number) => {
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
    combined.map_or(Ok(all), Err)
}
