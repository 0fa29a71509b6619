//! Rules as JSON Schema keywords.

use std::ops::Bound::{self, Excluded, Included, Unbounded};

use serde_json::{Value as Json, json};

use super::{Object, constrain, object};
use crate::model::rules::{Rule, Scalar, StringFormat};
use crate::model::schema::{Kind, Schema, Type};
use crate::model::tree::{Node, Number};
use crate::write::to_json;

const LABEL: &str = "[A-Za-z0-9](?:[A-Za-z0-9-]{0,61}[A-Za-z0-9])?";
const OCTET: &str = "(?:25[0-5]|2[0-4][0-9]|1[0-9]{2}|[1-9]?[0-9])";
const PORT: &str =
    "(?:0|[1-9][0-9]{0,3}|[1-5][0-9]{4}|6[0-4][0-9]{3}|65[0-4][0-9]{2}|655[0-2][0-9]|6553[0-5])";
/// Only the characters of an IPv6 address, not its grammar.
const IPV6: &str = "[0-9A-Fa-f]*:[0-9A-Fa-f]*:[0-9A-Fa-f:.]*";

pub fn json_of(node: &Node<'_>) -> Json {
    serde_json::from_str(&to_json(node, false)).unwrap_or_default()
}

/// `None` for a rule that JSON Schema has no keyword for.
pub fn keywords(schema: &Schema, rule: &Rule, ty: &Type) -> Option<Object> {
    // The rules of such a type are about the Rust value, not about what the file has.
    if ty.is_lenient() {
        return None;
    }
    let pattern = |pattern: String| object(json!({ "pattern": pattern }));
    let has_many_spellings = matches!(
        ty.kind,
        Kind::Bytes | Kind::Duration | Kind::Timestamp | Kind::Any
    );
    Some(match rule {
        Rule::Custom(..)
        | Rule::Cel(_)
        | Rule::FromNow(..)
        | Rule::Bytes(_)
        | Rule::Paths(_)
        | Rule::OneOf { .. } => return None,
        Rule::Allow(_) | Rule::Deny(_) if has_many_spellings => return None,
        Rule::Allow(values) => object(json!({ "enum": spellings(schema, values, ty) })),
        Rule::Deny(values) => object(json!({ "not": { "enum": spellings(schema, values, ty) } })),
        Rule::Range(min, max) => of_range(min, max),
        Rule::Outside(min, max) => {
            let inside = of_range(min, max);
            if inside.is_empty() {
                return None;
            }
            object(json!({ "not": { "type": "number", "allOf": [inside] } }))
        }
        Rule::Length(min, max) => of_length(*min, *max, &ty.kind),
        // A character has from one to four bytes.
        Rule::ByteLength(min, max) => of_length(min.map(|min| min.div_ceil(4)), *max, &ty.kind),
        Rule::Pattern(regex) => pattern(super::pattern::ecmascript(regex.as_str())?),
        Rule::Prefix(text) => pattern(format!("^{}", escaped(text))),
        Rule::Suffix(text) => pattern(format!("{}$", escaped(text))),
        Rule::Contains(text) => pattern(escaped(text)),
        Rule::Excludes(text) => object(json!({ "not": { "pattern": escaped(text) } })),
        Rule::Format(format) => of_format(*format),
        Rule::Unique => object(json!({ "uniqueItems": true })),
    })
}

fn of_range(min: &Bound<Scalar<'_>>, max: &Bound<Scalar<'_>>) -> Object {
    let ends = [
        end(min, "minimum", "exclusiveMinimum"),
        end(max, "maximum", "exclusiveMaximum"),
    ];
    ends.into_iter().flatten().collect()
}

fn of_length(min: Option<usize>, max: Option<usize>, kind: &Kind) -> Object {
    let unit = match kind {
        Kind::Bytes => return of_base64_length(min, max),
        Kind::List(_) => "Items",
        Kind::Map(..) => "Properties",
        Kind::Bool
        | Kind::Int(_)
        | Kind::F32
        | Kind::F64
        | Kind::String
        | Kind::Parsed(_)
        | Kind::Duration
        | Kind::Timestamp
        | Kind::Enum(_)
        | Kind::Tuple(_)
        | Kind::Table(_)
        | Kind::Either(_)
        | Kind::Free
        | Kind::Any
        | Kind::Opaque => "Length",
    };
    let mut keywords = Object::new();
    if let Some(min) = min {
        keywords.insert(format!("min{unit}"), min.into());
    }
    if let Some(max) = max {
        keywords.insert(format!("max{unit}"), max.into());
    }
    keywords
}

/// Bytes are written in base64, so a pattern counts the digits before the padding.
fn of_base64_length(min: Option<usize>, max: Option<usize>) -> Object {
    let digits = |bytes: usize| bytes.saturating_mul(4).div_ceil(3);
    let min = digits(min.unwrap_or(0));
    let max = max.map(|max| digits(max).to_string()).unwrap_or_default();
    object(json!({ "pattern": format!("^[^=]{{{min},{max}}}=*$") }))
}

/// Adds `keywords`, and lets a bound replace the looser one that an integer's type has set.
pub fn tighten(target: &mut Object, keywords: Object) {
    let number = |json: &Json| Number::parse(&json.to_string());
    for (keyword, value) in &keywords {
        let Some(old) = target.get(keyword).and_then(number) else {
            continue;
        };
        let Some(new) = number(value) else { continue };
        if (keyword == "minimum" && new >= old) || (keyword == "maximum" && new <= old) {
            target.remove(keyword);
        }
    }
    constrain(target, keywords);
}

fn end(bound: &Bound<Scalar<'_>>, closed: &str, open: &str) -> Option<(String, Json)> {
    let (keyword, value) = match bound {
        Included(value) => (closed, value),
        Excluded(value) => (open, value),
        Unbounded => return None,
    };
    let value = json_of(&value.clone().into_value().into());
    if !value.is_number() {
        return None;
    }
    Some((keyword.to_owned(), value))
}

/// `values`, with the aliases of those that are an enum's.
fn spellings(schema: &Schema, values: &[Scalar<'_>], ty: &Type) -> Vec<Json> {
    let aliases = values.iter().filter_map(|value| match (value, &ty.kind) {
        (Scalar::Text(name), Kind::Enum(id)) => Some(&schema.enumeration(*id).find(name)?.aliases),
        _ => None,
    });
    let values = values
        .iter()
        .map(|value| json_of(&value.clone().into_value().into()));
    values
        .chain(aliases.flatten().map(|alias| json!(alias)))
        .collect()
}

/// Escapes only what every dialect of regular expression lets be escaped.
fn escaped(text: &str) -> String {
    let mut out = String::new();
    for c in text.chars() {
        if r"\^$.|?*+()[]{}".contains(c) {
            out.push('\\');
        }
        out.push(c);
    }
    out
}

/// A pattern as well as a name, since validators need not check `format`.
fn of_format(format: StringFormat) -> Object {
    let host = format!("(?:{LABEL}\\.)*{LABEL}");
    let ipv4 = format!("(?:{OCTET}\\.){{3}}{OCTET}");
    let cidr_v4 = format!("{ipv4}/(?:3[0-2]|[12]?[0-9])");
    let cidr_v6 = format!("{IPV6}/(?:12[0-8]|1[01][0-9]|[1-9]?[0-9])");
    let (name, pattern) = match format {
        StringFormat::Email => (
            Some("email"),
            format!("[A-Za-z0-9.!#$%&'*+/=?^_`{{|}}~-]+@{host}"),
        ),
        StringFormat::Hostname => (None, format!("{host}\\.?")),
        StringFormat::Ip => (None, format!("{ipv4}|{IPV6}(?:%.+)?")),
        StringFormat::Ipv4 => (Some("ipv4"), ipv4),
        StringFormat::Ipv6 => (None, format!("{IPV6}(?:%.+)?")),
        StringFormat::Cidr | StringFormat::Network => (None, format!("{cidr_v4}|{cidr_v6}")),
        StringFormat::Ipv4Cidr | StringFormat::Ipv4Network => (None, cidr_v4),
        StringFormat::Ipv6Cidr | StringFormat::Ipv6Network => (None, cidr_v6),
        StringFormat::Host => (None, format!("{host}\\.?|{IPV6}(?:%.+)?")),
        StringFormat::UriRef => (None, "[!#-;=?-\\[\\]_a-z~]*".to_owned()),
        StringFormat::HostPort => (None, format!("(?:{host}\\.?|\\[{IPV6}(?:%.+)?\\]):{PORT}")),
        // Validators' own `uri` refuses an IPv6 zone.
        StringFormat::Uri => (
            None,
            "[A-Za-z][A-Za-z0-9+.-]*:[!#-;=?-\\[\\]_a-z~]*".to_owned(),
        ),
        StringFormat::Uuid => (
            Some("uuid"),
            "[0-9A-Fa-f]{8}(?:-[0-9A-Fa-f]{4}){3}-[0-9A-Fa-f]{12}".to_owned(),
        ),
    };
    let mut keywords = object(json!({ "pattern": format!("^(?:{pattern})$") }));
    if let Some(name) = name {
        keywords.insert("format".to_owned(), name.into());
    }
    if format == StringFormat::Hostname {
        keywords.insert(
            "not".to_owned(),
            json!({ "pattern": "(?:^|\\.)[0-9]+\\.?$" }),
        );
    }
    keywords
}
