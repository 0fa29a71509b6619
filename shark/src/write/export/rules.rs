//! The rules as the file has them.

use std::collections::BTreeMap;
use std::ops::Bound;

use serde::{Deserialize, Serialize};

use crate::model::rules::{self, BytesRule, Expression, PathsRule, Pattern, Scalar, StringFormat};
use crate::model::tree::Number;
use crate::model::types::{Bytes, Duration, Timestamp};

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Rule {
    Range(Interval<Value>),
    Outside(Interval<Value>),
    FromNow(Interval<Duration>),
    Length(Counts),
    ByteLength(Counts),
    Pattern(String),
    Prefix(String),
    Suffix(String),
    Contains(String),
    Excludes(String),
    Format(String),
    BytesPrefix(Bytes),
    BytesSuffix(Bytes),
    BytesContains(Bytes),
    BytesPattern(String),
    BytesIp,
    PathsExactly(String),
    PathsWithin(String),
    PathsOutside(String),
    Allow(Vec<Value>),
    Deny(Vec<Value>),
    Unique,
    AtMostOne(Vec<String>),
    ExactlyOne(Vec<String>),
    Cel {
        source: String,
        message: String,
        constants: BTreeMap<String, String>,
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        protobuf: bool,
    },
    /// A function or a type that only the program can run.
    Custom(String),
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Interval<T> {
    #[serde(skip_serializing_if = "Option::is_none")]
    min: Option<T>,
    #[serde(skip_serializing_if = "Option::is_none")]
    gt: Option<T>,
    #[serde(skip_serializing_if = "Option::is_none")]
    max: Option<T>,
    #[serde(skip_serializing_if = "Option::is_none")]
    lt: Option<T>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Counts {
    #[serde(skip_serializing_if = "Option::is_none")]
    min: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    max: Option<usize>,
}

/// A number is text, since JSON has neither 128 bits nor infinity.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Value {
    Bool(bool),
    Integer(String),
    F32(String),
    F64(String),
    Text(String),
    Bytes(Bytes),
    Duration(Duration),
    Timestamp(String),
}

impl<T> Interval<T> {
    fn new<U>(low: &Bound<U>, high: &Bound<U>, convert: fn(&U) -> T) -> Self {
        let split = |bound: &Bound<U>| match bound {
            Bound::Included(end) => (Some(convert(end)), None),
            Bound::Excluded(end) => (None, Some(convert(end))),
            Bound::Unbounded => (None, None),
        };
        let (min, gt) = split(low);
        let (max, lt) = split(high);
        Self { min, gt, max, lt }
    }

    fn bounds<U>(
        self,
        convert: fn(T) -> Result<U, String>,
    ) -> Result<(Bound<U>, Bound<U>), String> {
        let join = |closed, open| match (closed, open) {
            (Some(end), None) => convert(end).map(Bound::Included),
            (None, Some(end)) => convert(end).map(Bound::Excluded),
            (None, None) => Ok(Bound::Unbounded),
            (Some(_), Some(_)) => Err("an interval has one end twice".to_owned()),
        };
        Ok((join(self.min, self.gt)?, join(self.max, self.lt)?))
    }
}

impl Value {
    fn new(scalar: &Scalar<'static>) -> Self {
        match scalar {
            Scalar::Bool(value) => Self::Bool(*value),
            Scalar::Number(Number::F32(value)) => Self::F32(format!("{value:?}")),
            Scalar::Number(Number::F64(value)) => Self::F64(format!("{value:?}")),
            Scalar::Number(number @ (Number::Int(_) | Number::Huge(_))) => {
                Self::Integer(number.to_string())
            }
            Scalar::Text(text) => Self::Text(text.to_string()),
            Scalar::Bytes(bytes) => Self::Bytes(bytes.to_vec().into()),
            Scalar::Duration(duration) => Self::Duration(*duration),
            Scalar::Timestamp(timestamp) => Self::Timestamp(timestamp.to_string()),
        }
    }

    fn scalar(self) -> Result<Scalar<'static>, String> {
        let scalar = match self {
            Self::Bool(value) => Some(Scalar::Bool(value)),
            Self::Integer(text) => Number::parse_integer(&text, 10).map(Scalar::Number),
            Self::F32(text) => text.parse().ok().map(Number::F32).map(Scalar::Number),
            Self::F64(text) => text.parse().ok().map(Number::F64).map(Scalar::Number),
            Self::Text(text) => Some(Scalar::Text(text.into())),
            Self::Bytes(bytes) => Some(Scalar::Bytes(bytes.to_vec().into())),
            Self::Duration(duration) => Some(Scalar::Duration(duration)),
            Self::Timestamp(text) => text.parse::<Timestamp>().ok().map(Scalar::Timestamp),
        };
        scalar.ok_or_else(|| "a rule has a value that is not of its kind".to_owned())
    }
}

impl Rule {
    pub fn new(rule: &rules::Rule) -> Self {
        use rules::Rule as Own;
        let names = |keys: &[rules::Name]| keys.iter().map(ToString::to_string).collect();
        match rule {
            Own::Range(low, high) => Self::Range(Interval::new(low, high, Value::new)),
            Own::Outside(low, high) => Self::Outside(Interval::new(low, high, Value::new)),
            Own::FromNow(low, high) => Self::FromNow(Interval::new(low, high, Duration::clone)),
            &Own::Length(min, max) => Self::Length(Counts { min, max }),
            &Own::ByteLength(min, max) => Self::ByteLength(Counts { min, max }),
            Own::Pattern(pattern) => Self::Pattern(pattern.as_str().to_owned()),
            Own::Prefix(text) => Self::Prefix(text.to_string()),
            Own::Suffix(text) => Self::Suffix(text.to_string()),
            Own::Contains(text) => Self::Contains(text.to_string()),
            Own::Excludes(text) => Self::Excludes(text.to_string()),
            Own::Format(format) => Self::Format(format.name().to_owned()),
            Own::Bytes(BytesRule::Prefix(part)) => Self::BytesPrefix(part.to_vec().into()),
            Own::Bytes(BytesRule::Suffix(part)) => Self::BytesSuffix(part.to_vec().into()),
            Own::Bytes(BytesRule::Contains(part)) => Self::BytesContains(part.to_vec().into()),
            Own::Bytes(BytesRule::Pattern(pattern)) => {
                Self::BytesPattern(pattern.as_str().to_owned())
            }
            Own::Bytes(BytesRule::Ip) => Self::BytesIp,
            Own::Paths(PathsRule::Exactly(paths)) => Self::PathsExactly(paths.to_string()),
            Own::Paths(PathsRule::Within(paths)) => Self::PathsWithin(paths.to_string()),
            Own::Paths(PathsRule::Outside(paths)) => Self::PathsOutside(paths.to_string()),
            Own::Allow(values) => Self::Allow(values.iter().map(Value::new).collect()),
            Own::Deny(values) => Self::Deny(values.iter().map(Value::new).collect()),
            Own::Unique => Self::Unique,
            Own::OneOf {
                keys,
                required: false,
            } => Self::AtMostOne(names(keys)),
            Own::OneOf {
                keys,
                required: true,
            } => Self::ExactlyOne(names(keys)),
            Own::Cel(Expression {
                source,
                message,
                constants,
                is_protobuf,
                ..
            }) => Self::Cel {
                protobuf: *is_protobuf,
                source: source.to_string(),
                message: message.to_string(),
                constants: constants
                    .iter()
                    .map(|(name, value)| (name.to_string(), value.to_string()))
                    .collect(),
            },
            Own::Custom(name, _) => Self::Custom(name.to_string()),
        }
    }

    pub fn rule(self) -> Result<rules::Rule, String> {
        use rules::Rule as Own;
        let names = |keys: Vec<String>| keys.into_iter().map(Into::into).collect();
        let scalars = |values: Vec<Value>| {
            values
                .into_iter()
                .map(Value::scalar)
                .collect::<Result<_, _>>()
        };
        Ok(match self {
            Self::Range(ends) => {
                let (low, high) = ends.bounds(Value::scalar)?;
                Own::Range(low, high)
            }
            Self::Outside(ends) => {
                let (low, high) = ends.bounds(Value::scalar)?;
                Own::Outside(low, high)
            }
            Self::FromNow(ends) => {
                let (low, high) = ends.bounds(Ok)?;
                Own::FromNow(low, high)
            }
            Self::Length(Counts { min, max }) => Own::Length(min, max),
            Self::ByteLength(Counts { min, max }) => Own::ByteLength(min, max),
            Self::Pattern(source) => Own::Pattern(pattern(source)?),
            Self::Prefix(text) => Own::Prefix(text.into()),
            Self::Suffix(text) => Own::Suffix(text.into()),
            Self::Contains(text) => Own::Contains(text.into()),
            Self::Excludes(text) => Own::Excludes(text.into()),
            Self::Format(name) => {
                let format = StringFormat::ALL
                    .into_iter()
                    .find(|format| format.name() == name);
                Own::Format(format.ok_or_else(|| format!("there is no format {name:?}"))?)
            }
            Self::BytesPrefix(part) => Own::Bytes(BytesRule::Prefix(part.to_vec().into())),
            Self::BytesSuffix(part) => Own::Bytes(BytesRule::Suffix(part.to_vec().into())),
            Self::BytesContains(part) => Own::Bytes(BytesRule::Contains(part.to_vec().into())),
            Self::BytesPattern(source) => Own::Bytes(BytesRule::Pattern(pattern(source)?)),
            Self::BytesIp => Own::Bytes(BytesRule::Ip),
            Self::PathsExactly(paths) => Own::Paths(PathsRule::Exactly(paths.into())),
            Self::PathsWithin(paths) => Own::Paths(PathsRule::Within(paths.into())),
            Self::PathsOutside(paths) => Own::Paths(PathsRule::Outside(paths.into())),
            Self::Allow(values) => Own::Allow(scalars(values)?),
            Self::Deny(values) => Own::Deny(scalars(values)?),
            Self::Unique => Own::Unique,
            Self::AtMostOne(keys) => Own::OneOf {
                keys: names(keys),
                required: false,
            },
            Self::ExactlyOne(keys) => Own::OneOf {
                keys: names(keys),
                required: true,
            },
            Self::Cel {
                source,
                message,
                constants,
                protobuf,
            } => {
                let constants = constants
                    .into_iter()
                    .map(|(name, value)| (name.into(), value.into()))
                    .collect();
                Own::Cel(
                    Expression::new(source.into(), message.into(), constants).of_protobuf(protobuf),
                )
            }
            Self::Custom(name) => Own::Custom(name.into(), None),
        })
    }
}

fn pattern(source: String) -> Result<Pattern, String> {
    let pattern = Pattern::new(source.into());
    pattern.is_match("").map_err(str::to_owned)?;
    Ok(pattern)
}
