//! The rules, each implemented once.
//!
//! A value and a rule's arguments come in, and a pass or a [`Violation`] goes out. Each rule is a
//! function in [`apply`], which the derive calls directly. A [`Rule`] describes the same call for
//! code that has only a schema, and sees the value as a [`Scalar`]. The larger tests have their own
//! files: `format` with `uri`, `pattern` with `re2`, `bytes` and `paths`. A CEL rule is only held
//! here, in `expression`. `violation` collects what fails, with the path to each value.

pub mod apply;
mod bytes;
mod expression;
mod format;
mod paths;
mod pattern;
mod re2;
mod scalar;
mod uri;
mod violation;

use std::borrow::Cow;
use std::fmt;
use std::ops::Bound;
use std::sync::Arc;

pub use bytes::BytesRule;
pub use expression::Expression;
pub use format::StringFormat;
#[cfg(feature = "cel")]
pub use format::is_host_before_port;
pub use paths::PathsRule;
pub use pattern::Pattern;
pub use scalar::Scalar;
pub use violation::{Violation, Violations};

use crate::model::tree::{DeError, Node};
use crate::model::types::Duration;
use crate::model::wording::{alternatives, quoted};

pub type Name = Cow<'static, str>;

/// Reads a node as a Rust type and runs on it what only Rust code can.
pub type Probe = for<'a> fn(&'a Node<'a>, &mut Violations) -> Result<(), DeError>;

type DynProbe = dyn for<'a> Fn(&'a Node<'a>, &mut Violations) -> Result<(), DeError> + Send + Sync;

#[derive(Clone)]
pub enum Rule {
    Range(Bound<Scalar<'static>>, Bound<Scalar<'static>>),
    /// The value is not in this range.
    Outside(Bound<Scalar<'static>>, Bound<Scalar<'static>>),
    /// A timestamp, less the time of the check, is in this range.
    FromNow(Bound<Duration>, Bound<Duration>),
    Length(Option<usize>, Option<usize>),
    /// Of a string, as UTF-8.
    ByteLength(Option<usize>, Option<usize>),
    Pattern(Pattern),
    Prefix(Name),
    Suffix(Name),
    Contains(Name),
    Excludes(Name),
    Format(StringFormat),
    Bytes(BytesRule),
    Paths(PathsRule),
    Allow(Vec<Scalar<'static>>),
    Deny(Vec<Scalar<'static>>),
    Unique,
    /// At most one of a table's keys is set.
    OneOf {
        keys: Vec<Name>,
        required: bool,
    },
    Cel(Expression),
    /// A Rust function. A schema built from descriptors knows only its name. One with an empty name
    /// stands for other rules, which it runs.
    Custom(Name, Option<Arc<DynProbe>>),
}

impl Rule {
    pub fn range<T: Into<Scalar<'static>>>(min: Bound<T>, max: Bound<T>) -> Self {
        Self::Range(min.map(T::into), max.map(T::into))
    }

    pub fn outside<T: Into<Scalar<'static>>>(min: Bound<T>, max: Bound<T>) -> Self {
        Self::Outside(min.map(T::into), max.map(T::into))
    }

    /// Refuses every value.
    pub fn failing(message: String) -> Self {
        let probe: Arc<DynProbe> = Arc::new(move |_, out| {
            out.record(Err(Violation::new(&message)));
            Ok(())
        });
        Self::Custom(Name::default(), Some(probe))
    }

    pub fn custom(name: &'static str, probe: Probe) -> Self {
        Self::Custom(name.into(), Some(Arc::new(probe)))
    }

    /// The rule's name in attributes and options.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Range(..) => "range",
            Self::Outside(..) => "outside",
            Self::FromNow(..) => "from_now",
            Self::Length(..) => "length",
            Self::ByteLength(..) => "byte_length",
            Self::Pattern(_) => "pattern",
            Self::Prefix(_) => "prefix",
            Self::Suffix(_) => "suffix",
            Self::Contains(_) => "contains",
            Self::Excludes(_) => "excludes",
            Self::Format(_) => "format",
            Self::Bytes(_) => "bytes",
            Self::Paths(_) => "paths",
            Self::Allow(_) => "allow",
            Self::Deny(_) => "deny",
            Self::Unique => "unique",
            Self::OneOf { required: true, .. } => "exactly_one",
            Self::OneOf { .. } => "at_most_one",
            Self::Cel(_) => "cel",
            Self::Custom(..) => "custom",
        }
    }

    /// Applies a rule about a single value. Any other rule passes.
    pub fn apply(&self, value: &Scalar<'_>) -> Result<(), Violation> {
        match (self, value) {
            (Self::Range(min, max), _) => apply::range(value, min.as_ref(), max.as_ref()),
            (Self::Length(min, max), Scalar::Text(text)) => {
                apply::length(text.chars().count(), *min, *max)
            }
            (Self::Length(min, max), Scalar::Bytes(bytes)) => {
                apply::length(bytes.len(), *min, *max)
            }
            (Self::Pattern(pattern), Scalar::Text(text)) => apply::pattern(text, pattern),
            (Self::Prefix(prefix), Scalar::Text(text)) => apply::prefix(text, prefix),
            (Self::Suffix(suffix), Scalar::Text(text)) => apply::suffix(text, suffix),
            (Self::Contains(part), Scalar::Text(text)) => apply::contains(text, part),
            (Self::Format(format), Scalar::Text(text)) => apply::format(text, *format),
            (Self::Outside(min, max), _) => apply::outside(value, min.as_ref(), max.as_ref()),
            (Self::FromNow(min, max), Scalar::Timestamp(at)) => apply::from_now(*at, *min, *max),
            (Self::ByteLength(min, max), Scalar::Text(text)) => {
                apply::byte_length(text, *min, *max)
            }
            (Self::Excludes(part), Scalar::Text(text)) => apply::excludes(text, part),
            (Self::Bytes(rule), Scalar::Bytes(bytes)) => apply::bytes(bytes, rule),
            (Self::Paths(rule), Scalar::Text(text)) => {
                apply::paths(&text.parse().unwrap_or_default(), rule)
            }
            (Self::Allow(allowed), _) => apply::allow(value, allowed),
            (Self::Deny(denied), _) => apply::deny(value, denied),
            // Each of these is about another kind of value than this one.
            (
                Self::FromNow(..)
                | Self::Length(..)
                | Self::ByteLength(..)
                | Self::Pattern(_)
                | Self::Prefix(_)
                | Self::Suffix(_)
                | Self::Contains(_)
                | Self::Excludes(_)
                | Self::Format(_)
                | Self::Bytes(_)
                | Self::Paths(_),
                _,
            ) => Ok(()),
            // These need more than a scalar: a list, a table, the schema or the Rust value.
            (Self::Unique | Self::OneOf { .. } | Self::Cel(_) | Self::Custom(..), _) => Ok(()),
        }
    }
}

/// Says what the rule demands, for templates and docs.
impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Range(min, max) => f.write_str(&apply::between(min.as_ref(), max.as_ref())),
            Self::Outside(min, max) => f.write_str(&apply::beyond(min.as_ref(), max.as_ref())),
            Self::FromNow(min, max) => f.write_str(&apply::around_now(*min, *max)),
            Self::ByteLength(min, max) => write!(f, "{} in bytes", Self::Length(*min, *max)),
            Self::Excludes(part) => write!(f, "does not contain {}", quoted(part)),
            Self::Bytes(rule) => write!(f, "must {rule}"),
            Self::Paths(rule) => write!(f, "must {rule}"),
            Self::OneOf { keys, required } => {
                let how_many = if *required { "exactly" } else { "at most" };
                write!(f, "{how_many} one of {}", keys.join(", "))
            }
            Self::Length(Some(min), Some(max)) if min == max => write!(f, "length {min}"),
            Self::Length(min, Some(max)) => write!(f, "length {} to {max}", min.unwrap_or(0)),
            Self::Length(min, None) => write!(f, "length >= {}", min.unwrap_or(0)),
            Self::Pattern(pattern) => write!(f, "matches /{}/", pattern.as_str()),
            Self::Prefix(prefix) => write!(f, "starts with {}", quoted(prefix)),
            Self::Suffix(suffix) => write!(f, "ends with {}", quoted(suffix)),
            Self::Contains(part) => write!(f, "contains {}", quoted(part)),
            Self::Format(format) => f.write_str(format.description()),
            Self::Allow(allowed) => write!(f, "one of {}", alternatives(allowed)),
            Self::Deny(denied) => write!(f, "not {}", alternatives(denied)),
            Self::Unique => f.write_str("no item repeats"),
            Self::Cel(expression) => write!(f, "satisfies {}", expression.to_line()),
            Self::Custom(name, _) => write!(f, "checked by {name}"),
        }
    }
}
