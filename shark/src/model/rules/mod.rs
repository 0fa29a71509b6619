//! The rules, each implemented once.
//!
//! The derive calls the functions in [`apply`] directly. A [`Rule`] describes the same call, for
//! code that has only a schema.

pub mod apply;
mod format;
mod pattern;
mod scalar;
mod uri;
mod violation;

use std::borrow::Cow;
use std::fmt;
use std::ops::Bound;
use std::sync::Arc;

pub use format::StringFormat;
pub use pattern::Pattern;
pub use scalar::Scalar;
pub use violation::{Violation, Violations};

use crate::model::tree::{DeError, Node};
use crate::model::wording::{alternatives, quoted};

pub type Name = Cow<'static, str>;

/// Reads a node as a Rust type and runs on it what only Rust code can.
pub type Probe = for<'a> fn(&'a Node<'a>, &mut Violations) -> Result<(), DeError>;

type DynProbe = dyn for<'a> Fn(&'a Node<'a>, &mut Violations) -> Result<(), DeError> + Send + Sync;

#[derive(Clone)]
pub enum Rule {
    Range(Bound<Scalar<'static>>, Bound<Scalar<'static>>),
    Length(Option<usize>, Option<usize>),
    Pattern(Pattern),
    Prefix(Name),
    Suffix(Name),
    Contains(Name),
    Format(StringFormat),
    Allow(Vec<Scalar<'static>>),
    Deny(Vec<Scalar<'static>>),
    Unique,
    /// A Rust function. A schema built from descriptors knows only its name. One with no name runs others.
    Custom(Name, Option<Arc<DynProbe>>),
}

impl Rule {
    pub fn range<T: Into<Scalar<'static>>>(min: Bound<T>, max: Bound<T>) -> Self {
        Self::Range(min.map(T::into), max.map(T::into))
    }

    pub fn custom(name: &'static str, probe: Probe) -> Self {
        Self::Custom(name.into(), Some(Arc::new(probe)))
    }

    /// The rule's name in attributes and options.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Range(..) => "range",
            Self::Length(..) => "length",
            Self::Pattern(_) => "pattern",
            Self::Prefix(_) => "prefix",
            Self::Suffix(_) => "suffix",
            Self::Contains(_) => "contains",
            Self::Format(_) => "format",
            Self::Allow(_) => "allow",
            Self::Deny(_) => "deny",
            Self::Unique => "unique",
            Self::Custom(..) => "custom",
        }
    }

    /// Applies a rule about a single value. Any other rule passes.
    pub fn apply(&self, value: &Scalar<'_>) -> Result<(), Violation> {
        match (self, value) {
            (Self::Range(min, max), _) => apply::range(value, min.as_ref(), max.as_ref()),
            (Self::Length(min, max), Scalar::Text(text)) => apply::length(text.chars().count(), *min, *max),
            (Self::Length(min, max), Scalar::Bytes(bytes)) => apply::length(bytes.len(), *min, *max),
            (Self::Pattern(pattern), Scalar::Text(text)) => apply::pattern(text, pattern),
            (Self::Prefix(prefix), Scalar::Text(text)) => apply::prefix(text, prefix),
            (Self::Suffix(suffix), Scalar::Text(text)) => apply::suffix(text, suffix),
            (Self::Contains(part), Scalar::Text(text)) => apply::contains(text, part),
            (Self::Format(format), Scalar::Text(text)) => apply::format(text, *format),
            (Self::Allow(allowed), _) => apply::allow(value, allowed),
            (Self::Deny(denied), _) => apply::deny(value, denied),
            _ => Ok(()),
        }
    }
}

/// Says what the rule demands, for templates and docs.
impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Range(min, max) => {
                let ends = [apply::at_least(min.as_ref()), apply::at_most(max.as_ref())];
                f.write_str(&ends.into_iter().flatten().collect::<Vec<_>>().join(" and "))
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
            Self::Custom(name, _) => write!(f, "checked by {name}"),
        }
    }
}
