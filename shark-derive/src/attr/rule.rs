//! Parses rules, and refuses those that are wrong whatever the field's type.

use std::cmp::Ordering;

use proc_macro2::Span;
use syn::meta::ParseNestedMeta;
use syn::parse::Parse;
use syn::spanned::Spanned;
use syn::{Error, Expr, ExprPath, Ident, Lit, LitStr, Result, Token};

use super::{Cel, End, Limit, Literal, advice, function, name_of, set, unknown};

pub const NAMES: &[&str] = &[
    "allow",
    "byte_length",
    "bytes",
    "cel",
    "contains",
    "custom",
    "deny",
    "each",
    "excludes",
    "format",
    "from_now",
    "keys",
    "length",
    "outside",
    "paths",
    "pattern",
    "prefix",
    "range",
    "skip_zero",
    "suffix",
    "unique",
];

const FORMATS: &[&str] = &[
    "email",
    "hostname",
    "ip",
    "ipv4",
    "ipv6",
    "cidr",
    "host_port",
    "uri",
    "uuid",
    "host",
    "uri_ref",
    "ipv4_cidr",
    "ipv6_cidr",
    "network",
    "ipv4_network",
    "ipv6_network",
];

#[derive(Default)]
pub struct Rules {
    pub list: Vec<Rule>,
    pub skip_zero: Option<Span>,
}

pub struct Rule {
    pub kind: RuleKind,
    pub span: Span,
}

pub enum RuleKind {
    Range(Option<End>, Option<End>),
    Outside(Option<End>, Option<End>),
    FromNow(Option<End>, Option<End>),
    Length(Option<End>, Option<End>),
    ByteLength(Option<End>, Option<End>),
    Pattern(LitStr),
    Prefix(LitStr),
    Suffix(LitStr),
    Contains(LitStr),
    Excludes(LitStr),
    /// The name of the runtime's variant, and what that holds.
    Bytes(Ident, Option<Lit>),
    Paths(Ident, LitStr),
    OneOf {
        keys: Vec<LitStr>,
        required: bool,
    },
    /// The name of the runtime's variant.
    Format(Ident),
    Allow(Vec<(Literal, Span)>),
    Deny(Vec<(Literal, Span)>),
    Unique,
    Each(Rules),
    Keys(Rules),
    Cel(Box<Cel>),
    Custom(ExprPath),
}

impl Rules {
    /// `others` are the attributes besides rules that could have stood here.
    pub(super) fn parse_one(
        &mut self,
        name: &str,
        meta: &ParseNestedMeta<'_>,
        others: &[&str],
    ) -> Result<()> {
        let text = || meta.value()?.parse::<LitStr>();
        let kind = match name {
            "range" => ends(meta, &["min", "max", "gt", "lt"])
                .map(|(min, max)| RuleKind::Range(min, max))?,
            "outside" => ends(meta, &["min", "max", "gt", "lt"])
                .map(|(min, max)| RuleKind::Outside(min, max))?,
            "from_now" => from_now(meta)?,
            "length" => length(meta).map(|(min, max)| RuleKind::Length(min, max))?,
            "byte_length" => length(meta).map(|(min, max)| RuleKind::ByteLength(min, max))?,
            "excludes" => RuleKind::Excludes(text()?),
            "bytes" => return meta.parse_nested_meta(|meta| self.push(bytes(&meta)?, &meta)),
            "paths" => return meta.parse_nested_meta(|meta| self.push(paths(&meta)?, &meta)),
            "pattern" => RuleKind::Pattern(pattern(text()?)?),
            "prefix" => RuleKind::Prefix(text()?),
            "suffix" => RuleKind::Suffix(text()?),
            "contains" => RuleKind::Contains(text()?),
            "format" => RuleKind::Format(format(&text()?)?),
            "allow" => RuleKind::Allow(literals(meta)?),
            "deny" => RuleKind::Deny(literals(meta)?),
            "unique" => RuleKind::Unique,
            "each" => RuleKind::Each(Self::nested(meta)?),
            "keys" => RuleKind::Keys(Self::nested(meta)?),
            "cel" => RuleKind::Cel(Box::new(Cel::parse(meta)?)),
            "custom" => RuleKind::Custom(function(meta)?),
            "skip_zero" => return set(&mut self.skip_zero, meta.path.span(), meta),
            _ => return Err(unknown(meta, &[NAMES, others])),
        };
        self.push(kind, meta)
    }

    pub(super) fn push(&mut self, kind: RuleKind, meta: &ParseNestedMeta<'_>) -> Result<()> {
        self.list.push(Rule {
            kind,
            span: meta.path.span(),
        });
        Ok(())
    }

    fn nested(meta: &ParseNestedMeta<'_>) -> Result<Self> {
        let mut rules = Self::default();
        meta.parse_nested_meta(|meta| rules.parse_one(&name_of(&meta), &meta, &[]))?;
        Ok(rules)
    }
}

fn ends(meta: &ParseNestedMeta<'_>, names: &[&str]) -> Result<(Option<End>, Option<End>)> {
    let mut min = None;
    let mut max = None;
    meta.parse_nested_meta(|meta| {
        let name = name_of(&meta);
        if !names.contains(&name.as_str()) {
            return Err(unknown(&meta, &[names]));
        }
        let end = End {
            open: matches!(name.as_str(), "gt" | "lt"),
            ..meta.value()?.parse()?
        };
        let slot = if matches!(name.as_str(), "min" | "gt") {
            &mut min
        } else {
            &mut max
        };
        if slot.replace(end).is_some() {
            return Err(Error::new_spanned(&meta.path, "this end is given twice"));
        }
        Ok(())
    })?;
    if let (Some(min), Some(max)) = (&min, &max) {
        if min
            .limit
            .kind()
            .zip(max.limit.kind())
            .is_some_and(|(min, max)| min != max)
        {
            return Err(Error::new(max.span, "the two ends are not of one kind"));
        }
        match min.limit.compare(&max.limit) {
            Some(Ordering::Greater) => {
                return Err(Error::new(min.span, "the minimum is above the maximum"));
            }
            Some(Ordering::Equal) if min.open || max.open => {
                return Err(Error::new(min.span, "this range is empty"));
            }
            _ => {}
        }
    }
    Ok((min, max))
}

fn from_now(meta: &ParseNestedMeta<'_>) -> Result<RuleKind> {
    let (min, max) = ends(meta, &["min", "max", "gt", "lt"])?;
    match min
        .iter()
        .chain(&max)
        .find(|end| !matches!(end.limit, Limit::Duration(_)))
    {
        Some(end) => Err(Error::new(end.span, "expected a duration, such as \"-1h\"")),
        None => Ok(RuleKind::FromNow(min, max)),
    }
}

fn bytes(meta: &ParseNestedMeta<'_>) -> Result<RuleKind> {
    let name = name_of(meta);
    let argument = match name.as_str() {
        "prefix" | "suffix" | "contains" => Some(Lit::ByteStr(meta.value()?.parse()?)),
        "pattern" => Some(Lit::Str(pattern(meta.value()?.parse()?)?)),
        "ip" => None,
        _ => {
            return Err(unknown(
                meta,
                &[&["prefix", "suffix", "contains", "pattern", "ip"]],
            ));
        }
    };
    Ok(RuleKind::Bytes(variant(&name, meta.path.span()), argument))
}

fn paths(meta: &ParseNestedMeta<'_>) -> Result<RuleKind> {
    const TESTS: &[&str] = &["exactly", "within", "outside"];
    let name = name_of(meta);
    if !TESTS.contains(&name.as_str()) {
        return Err(unknown(meta, &[TESTS]));
    }
    Ok(RuleKind::Paths(
        variant(&name, meta.path.span()),
        meta.value()?.parse()?,
    ))
}

fn length(meta: &ParseNestedMeta<'_>) -> Result<(Option<End>, Option<End>)> {
    let (min, max) = ends(meta, &["min", "max"])?;
    let is_length = |end: &&End| {
        matches!(
            end.limit,
            Limit::Literal(Literal::Int(0..)) | Limit::Expr(_)
        )
    };
    match min.iter().chain(&max).find(|end| !is_length(end)) {
        Some(end) => Err(Error::new(
            end.span,
            "a length is a whole number, 0 or more",
        )),
        None => Ok((min, max)),
    }
}

fn pattern(lit: LitStr) -> Result<LitStr> {
    match regex_syntax::parse(&lit.value()) {
        Ok(_) => Ok(lit),
        Err(error) => Err(Error::new_spanned(lit, error)),
    }
}

fn format(lit: &LitStr) -> Result<Ident> {
    let name = lit.value();
    if !FORMATS.contains(&name.as_str()) {
        return Err(Error::new_spanned(
            lit,
            format!("unknown format; {}", advice(&name, FORMATS)),
        ));
    }
    Ok(variant(&name, lit.span()))
}

fn variant(name: &str, span: Span) -> Ident {
    Ident::new(
        &name
            .split('_')
            .map(|word| word[..1].to_uppercase() + &word[1..])
            .collect::<String>(),
        span,
    )
}

/// `(a, b, …)`, with at least one item.
pub(super) fn list<T: Parse>(meta: &ParseNestedMeta<'_>) -> Result<Vec<T>> {
    let items;
    syn::parenthesized!(items in meta.input);
    match items.parse_terminated(T::parse, Token![,])? {
        items if items.is_empty() => Err(meta.error("the list is empty")),
        items => Ok(items.into_iter().collect()),
    }
}

fn literals(meta: &ParseNestedMeta<'_>) -> Result<Vec<(Literal, Span)>> {
    let literal = |expr: Expr| match Literal::from_expr(&expr)? {
        Some(literal) => Ok((literal, expr.span())),
        None => Err(Error::new_spanned(
            expr,
            "expected a literal; an enum value is its name in quotes",
        )),
    };
    list(meta)?.into_iter().map(literal).collect()
}
