//! The standard rules as Shark's own. protovalidate and protoc-gen-validate have the same names for
//! them.

use std::cmp::Ordering;
use std::ops::Bound::{self, Excluded, Included, Unbounded};

use prost_reflect::Kind as Proto;
use shark::__dynamic::schema::{
    BytesRule, Kind, PathsRule, Pattern, Rule, Scalar, StringFormat, Type, from_the_other_side,
};
use shark::__dynamic::tree::Number;
use shark::Schema;
use shark::types::Duration;

use crate::model::defaults;
use crate::parse::Options;

const HTTP_HEADER_NAME: i32 = 1;
const HTTP_HEADER_VALUE: i32 = 2;

/// The rules for one type, such as a `StringRules`.
pub struct Group<'a> {
    pub shapes: &'a Schema,
    pub kind: &'a Proto,
    pub ty: &'a Type,
    pub rules: &'a Options,
}

impl Group<'_> {
    /// What the member `name` comes to. `None` if it has no counterpart.
    pub fn rules_for(&self, name: &str) -> Option<Vec<Rule>> {
        let is_off = self.rules.get(name)?.as_bool() == Some(false) && name != "const";
        let rule = match (name, &self.ty.kind) {
            // Each of these constrains nothing, holds for every Rust value, or is not a rule of the
            // type.
            (
                "example" | "strict" | "no_sparse" | "defined_only" | "ignore_empty" | "required",
                _,
            ) => {
                return Some(Vec::new());
            }
            _ if is_off => return Some(Vec::new()),
            // Both ends are one rule, made at the lower.
            ("lt" | "lte", _) if self.rules.get("gt").or(self.rules.get("gte")).is_some() => {
                return Some(Vec::new());
            }
            ("gt" | "gte" | "lt" | "lte", _) => return self.range(),
            (
                "len" | "min_len" | "max_len" | "min_items" | "max_items" | "min_pairs"
                | "max_pairs",
                _,
            ) => self.counts(name).map(|(min, max)| Rule::Length(min, max))?,
            (_, Kind::Parsed(_)) => self.of_field_mask(name)?,
            ("const" | "in" | "not_in", _) => return self.listed(name),
            ("well_known_regex", _) => {
                return Some(
                    self.header()
                        .map(|source| Rule::Pattern(Pattern::new(source.into())))
                        .into_iter()
                        .collect(),
                );
            }
            ("finite", _) => Rule::range(
                Excluded(Number::F64(f64::NEG_INFINITY)),
                Excluded(Number::F64(f64::INFINITY)),
            ),
            ("unique", _) => Rule::Unique,
            (_, Kind::Timestamp) => self.of_timestamp(name)?,
            (_, Kind::Bytes) => self.of_bytes(name)?,
            (
                _,
                Kind::Bool
                | Kind::Int(_)
                | Kind::F32
                | Kind::F64
                | Kind::String
                | Kind::Duration
                | Kind::Enum(_)
                | Kind::List(_)
                | Kind::Tuple(_)
                | Kind::Map(..)
                | Kind::Table(_)
                | Kind::Either(_)
                | Kind::Free
                | Kind::Any
                | Kind::Opaque,
            ) => self.of_string(name)?,
        };
        Some(vec![rule])
    }

    fn counts(&self, name: &str) -> Option<(Option<usize>, Option<usize>)> {
        let count = usize::try_from(self.rules.get(name)?.as_u64()?.min(u32::MAX.into())).ok()?;
        Some((
            (!name.starts_with("max_")).then_some(count),
            (!name.starts_with("min_")).then_some(count),
        ))
    }

    fn scalar(&self, name: &str) -> Option<Scalar<'static>> {
        defaults::scalar(
            self.shapes,
            self.ty,
            self.rules.get(name)?.as_ref(),
            self.kind,
        )
    }

    fn end(&self, open: &str, closed: &str) -> Bound<Scalar<'static>> {
        self.scalar(open)
            .map(Excluded)
            .or_else(|| self.scalar(closed).map(Included))
            .unwrap_or(Unbounded)
    }

    fn range(&self) -> Option<Vec<Rule>> {
        let (min, max) = (self.end("gt", "gte"), self.end("lt", "lte"));
        let order = match (&min, &max) {
            (Included(min) | Excluded(min), Included(max) | Excluded(max)) => {
                min.partial_cmp(max)?
            }
            _ => Ordering::Less,
        };
        Some(match (order, min, max) {
            // Ends the wrong way round mean "outside this interval".
            (Ordering::Greater, min, max) => vec![Rule::Outside(
                from_the_other_side(max),
                from_the_other_side(min),
            )],
            (Ordering::Less, min, max) | (_, min @ Included(_), max @ Included(_)) => {
                vec![Rule::Range(min, max)]
            }
            // No value keeps both, and one range may not be empty.
            (Ordering::Equal, min, max) => {
                vec![Rule::Range(min, Unbounded), Rule::Range(Unbounded, max)]
            }
        })
    }

    fn listed(&self, name: &str) -> Option<Vec<Rule>> {
        let given = if name == "const" {
            vec![self.rules.get(name)?.into_owned()]
        } else {
            self.rules.list(name)
        };
        // No value is a number that the enum does not define, or equals NaN.
        let values = given
            .iter()
            .filter_map(|value| defaults::scalar(self.shapes, self.ty, value, self.kind));
        let values: Vec<_> = values
            .filter(|value| value.partial_cmp(value).is_some())
            .collect();
        Some(vec![match (name, values.as_slice(), &self.ty.kind) {
            ("not_in", [], _) => return Some(Vec::new()),
            ("not_in", ..) => Rule::Deny(values),
            (_, [], Kind::Enum(id)) => Rule::Deny(
                self.shapes
                    .enumeration(*id)
                    .values
                    .iter()
                    .map(|value| Scalar::Text(value.name.clone()))
                    .collect(),
            ),
            (_, [], _) => Rule::range(Excluded(Number::F64(f64::INFINITY)), Unbounded),
            (_, [only], Kind::Duration | Kind::Timestamp) => {
                Rule::Range(Included(only.clone()), Included(only.clone()))
            }
            _ => Rule::Allow(values),
        }])
    }

    fn of_field_mask(&self, name: &str) -> Option<Rule> {
        Some(Rule::Paths(match name {
            "const" => PathsRule::Exactly(self.rules.message(name).texts("paths").join(",").into()),
            "in" => PathsRule::Within(self.rules.texts(name).join(",").into()),
            "not_in" => PathsRule::Outside(self.rules.texts(name).join(",").into()),
            _ => return None,
        }))
    }

    fn of_timestamp(&self, name: &str) -> Option<Rule> {
        Some(match name {
            "lt_now" => Rule::FromNow(Unbounded, Included(Duration::ZERO)),
            "gt_now" => Rule::FromNow(Included(Duration::ZERO), Unbounded),
            "within" => {
                let span = self
                    .rules
                    .duration(name)
                    .filter(|span| *span >= Duration::ZERO)?;
                Rule::FromNow(
                    Included(Duration::new(-span.seconds(), -span.nanos())),
                    Included(span),
                )
            }
            _ => return None,
        })
    }

    fn of_bytes(&self, name: &str) -> Option<Rule> {
        let part = || Some(self.rules.get(name)?.as_bytes()?.to_vec().into());
        Some(Rule::Bytes(match name {
            "prefix" => BytesRule::Prefix(part()?),
            "suffix" => BytesRule::Suffix(part()?),
            "contains" => BytesRule::Contains(part()?),
            "pattern" => BytesRule::Pattern(Pattern::from_re2(&self.rules.text(name)?)),
            "ip" => BytesRule::Ip,
            "ipv4" => return Some(Rule::Length(Some(4), Some(4))),
            "ipv6" | "uuid" => return Some(Rule::Length(Some(16), Some(16))),
            _ => return None,
        }))
    }

    fn of_string(&self, name: &str) -> Option<Rule> {
        let text = || self.rules.text(name);
        let pattern = |source: &'static str| Rule::Pattern(Pattern::new(source.into()));
        Some(match name {
            "len_bytes" | "min_bytes" | "max_bytes" => self
                .counts(name)
                .map(|(min, max)| Rule::ByteLength(min, max))?,
            "pattern" => Rule::Pattern(Pattern::from_re2(&text()?)),
            "prefix" => Rule::Prefix(text()?.into()),
            "suffix" => Rule::Suffix(text()?.into()),
            "contains" => Rule::Contains(text()?.into()),
            "not_contains" => Rule::Excludes(text()?.into()),
            "tuuid" => pattern("^[0-9a-fA-F]{32}$"),
            "ulid" => pattern("^[0-7][0-9A-HJKMNP-TV-Za-hjkmnp-tv-z]{25}$"),
            "protobuf_fqn" => pattern(r"^[A-Za-z_][0-9A-Za-z_]*(\.[A-Za-z_][0-9A-Za-z_]*)*$"),
            "protobuf_dot_fqn" => pattern(r"^(\.[A-Za-z_][0-9A-Za-z_]*)+$"),
            _ => Rule::Format(format(name)?),
        })
    }

    fn header(&self) -> Option<&'static str> {
        let is_strict = self.rules.get("strict").is_none() || self.rules.flag("strict");
        // Without `strict`, protoc-gen-validate also takes an empty name.
        let takes_empty = self.rules.declares("ignore_empty");
        match (self.rules.number("well_known_regex")?, is_strict) {
            (HTTP_HEADER_NAME, true) => Some("^:?[-0-9A-Za-z!#$%&'*+,.^_`|~]+$"),
            (HTTP_HEADER_VALUE, true) => Some(r"^[^\x00-\x08\x0A-\x1F\x7F]*$"),
            (HTTP_HEADER_NAME, false) if !takes_empty => Some(r"^[^\x00\n\r]+$"),
            (HTTP_HEADER_NAME | HTTP_HEADER_VALUE, false) => Some(r"^[^\x00\n\r]*$"),
            _ => None,
        }
    }
}

fn format(name: &str) -> Option<StringFormat> {
    Some(match name {
        "address" => StringFormat::Host,
        "host_and_port" => StringFormat::HostPort,
        "ip_with_prefixlen" => StringFormat::Cidr,
        "ipv4_with_prefixlen" => StringFormat::Ipv4Cidr,
        "ipv6_with_prefixlen" => StringFormat::Ipv6Cidr,
        "ip_prefix" => StringFormat::Network,
        "ipv4_prefix" => StringFormat::Ipv4Network,
        "ipv6_prefix" => StringFormat::Ipv6Network,
        _ => {
            return StringFormat::ALL
                .into_iter()
                .find(|format| format.name() == name);
        }
    })
}
