//! The values that rules compare with.

use std::cmp::Ordering;

use proc_macro2::Span;
use syn::parse::{Parse, ParseStream};
use syn::spanned::Spanned;
use syn::{Error, Expr, ExprLit, ExprUnary, Lit, LitStr, Result, UnOp};

use super::timestamp;

/// One end of a range.
pub struct End {
    pub limit: Limit,
    pub open: bool,
    pub span: Span,
}

pub enum Limit {
    Literal(Literal),
    /// The compiler reads it, with the runtime's parser.
    Duration(LitStr),
    /// In nanoseconds since the Unix epoch.
    Timestamp(i128),
    /// A constant or another expression, whose value only the compiler knows.
    Expr(Box<Expr>),
}

pub enum Literal {
    Bool(bool),
    Int(i128),
    Huge(u128),
    Float(f64),
    Text(String),
    Bytes(Vec<u8>),
    Duration(LitStr),
}

impl Literal {
    pub fn from_expr(expr: &Expr) -> Result<Option<Self>> {
        let (sign, lit) = match expr {
            Expr::Group(group) => return Self::from_expr(&group.expr),
            Expr::Lit(ExprLit { lit, .. }) => ("", lit),
            Expr::Unary(ExprUnary {
                op: UnOp::Neg(_),
                expr,
                ..
            }) if let Expr::Lit(ExprLit { lit, .. }) = &**expr => ("-", lit),
            Expr::Call(call)
                if is_path(&call.func, "duration")
                    && let Some(Expr::Lit(ExprLit {
                        lit: Lit::Str(text),
                        ..
                    })) = call.args.first() =>
            {
                return Ok(if let Limit::Duration(text) = time(text)? {
                    Some(Self::Duration(text))
                } else {
                    None
                });
            }
            _ if is_path(expr, "f64::INFINITY") => return Ok(Some(Self::Float(f64::INFINITY))),
            _ if is_path(expr, "f64::NEG_INFINITY") => {
                return Ok(Some(Self::Float(f64::NEG_INFINITY)));
            }
            _ => return Ok(None),
        };
        let literal = match lit {
            Lit::Int(int) => {
                let digits = format!("{sign}{}", int.base10_digits());
                digits
                    .parse()
                    .map(Self::Int)
                    .or_else(|_| digits.parse().map(Self::Huge))
                    .ok()
            }
            Lit::Float(float) => {
                let value = format!("{sign}{}", float.base10_digits())
                    .parse::<f64>()
                    .ok();
                value.filter(|value| value.is_finite()).map(Self::Float)
            }
            Lit::Bool(value) if sign.is_empty() => Some(Self::Bool(value.value)),
            Lit::Str(text) if sign.is_empty() => Some(Self::Text(text.value())),
            Lit::ByteStr(bytes) if sign.is_empty() => Some(Self::Bytes(bytes.value())),
            _ => None,
        };
        literal
            .map(Some)
            .ok_or_else(|| Error::new_spanned(expr, "no field can have this value"))
    }
}

fn is_path(expr: &Expr, name: &str) -> bool {
    let Expr::Path(expr) = expr else {
        return false;
    };
    let segments = expr.path.segments.iter().map(|segment| &segment.ident);
    segments.eq(&name.split("::").collect::<Vec<_>>())
}

impl Parse for End {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let span = input.span();
        let limit = if input.peek(LitStr) {
            time(&input.parse()?)?
        } else {
            let expr = input.parse()?;
            match Literal::from_expr(&expr)? {
                Some(Literal::Bool(_)) => {
                    return Err(Error::new(expr.span(), "a bound cannot be a boolean"));
                }
                Some(Literal::Duration(text)) => Limit::Duration(text),
                Some(number) => Limit::Literal(number),
                None => Limit::Expr(Box::new(expr)),
            }
        };
        Ok(Self {
            limit,
            open: false,
            span,
        })
    }
}

fn time(lit: &LitStr) -> Result<Limit> {
    let text = lit.value();
    let could_be_duration = text
        .trim_start_matches(['+', '-', 'P', 'p', 'T', 't'])
        .starts_with(|c: char| c.is_ascii_digit())
        && !text
            .get(1..)
            .unwrap_or_default()
            .contains(['-', '+', 'Z', 'z']);
    match timestamp::nanos(&text) {
        Some(nanos) => Ok(Limit::Timestamp(nanos)),
        None if could_be_duration => Ok(Limit::Duration(lit.clone())),
        None => Err(Error::new_spanned(
            lit,
            "expected a number, a duration such as \"30s\", \
             or a timestamp such as \"2030-01-02T00:00:00Z\"",
        )),
    }
}

impl Limit {
    /// The name of the type that stands for this kind of bound, unless only the compiler could
    /// tell.
    pub fn kind(&self) -> Option<&'static str> {
        match self {
            Self::Literal(_) => Some("f64"),
            Self::Duration(_) => Some("Duration"),
            Self::Timestamp(_) => Some("Timestamp"),
            Self::Expr(_) => None,
        }
    }

    /// `None` where only the compiler could tell.
    pub fn compare(&self, other: &Self) -> Option<Ordering> {
        let float = |limit: &Self| match *limit {
            Self::Literal(Literal::Int(value)) => Some(value as f64),
            Self::Literal(Literal::Huge(value)) => Some(value as f64),
            Self::Literal(Literal::Float(value)) => Some(value),
            _ => None,
        };
        match (self, other) {
            (Self::Literal(Literal::Int(a)), Self::Literal(Literal::Int(b)))
            | (Self::Timestamp(a), Self::Timestamp(b)) => Some(a.cmp(b)),
            (Self::Literal(Literal::Huge(a)), Self::Literal(Literal::Huge(b))) => Some(a.cmp(b)),
            _ => float(self)?.partial_cmp(&float(other)?),
        }
    }
}
