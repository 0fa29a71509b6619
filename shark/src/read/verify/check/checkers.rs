//! The five checkers. Each is a list of the same rules that attributes declare.

use std::fmt;
use std::ops::Bound::{self, Excluded, Included, Unbounded};
use std::sync::Arc;

use super::{Literal, Violation};
use crate::model::describe::{Loadable, schema_of};
use crate::model::rules::{Pattern, Rule};
use crate::model::schema::Schema;

/// Any of the checkers in this module.
#[derive(Clone, Default)]
pub struct Checker(pub(super) Vec<Part>);

#[derive(Clone)]
pub(super) struct Part {
    /// How many lists or maps below the checker's path this applies.
    pub depth: usize,
    pub rule: Option<Rule>,
    pub needs: Needs,
}

/// What the type at a part's place must be, beyond fitting its rule.
#[derive(Clone, Copy)]
pub(super) enum Needs {
    Nothing,
    String,
    Collection,
    /// What a closure that takes this schema's type can read.
    Like(fn() -> &'static Schema),
}

impl Checker {
    fn and(mut self, rule: Rule) -> Self {
        self.0.push(Part {
            depth: 0,
            rule: Some(rule),
            needs: Needs::Nothing,
        });
        self
    }

    fn needing(needs: Needs, rule: Option<Rule>) -> Self {
        Self(vec![Part {
            depth: 0,
            rule,
            needs,
        }])
    }

    fn of(rule: Rule) -> Self {
        Self::default().and(rule)
    }
}

impl fmt::Debug for Checker {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rules = self.0.iter().filter_map(|part| part.rule.as_ref());
        f.debug_list().entries(rules.map(Rule::name)).finish()
    }
}

/// Limits a number, a duration or a timestamp. NaN is in no range.
///
/// ```
/// # #[derive(Debug, shark::Deserialize, shark::SharkConfig)]
/// # struct Server { load: f64 }
/// let checker = shark::check::Range::open_closed(0, 1);
/// let loader = shark::Loader::<Server>::new().text("app.toml", "load = 0.0");
/// let error = loader.add_checker("load", checker).load().unwrap_err();
/// assert_eq!(error.problems().next().unwrap().path(), "load");
/// ```
#[derive(Clone, Debug)]
pub struct Range(Checker);

impl Range {
    fn new(min: Bound<Literal>, max: Bound<Literal>) -> Self {
        Self(Checker::of(Rule::Range(
            min.map(|min| min.0),
            max.map(|max| max.0),
        )))
    }

    /// `min <= value <= max`
    pub fn closed(min: impl Into<Literal>, max: impl Into<Literal>) -> Self {
        Self::new(Included(min.into()), Included(max.into()))
    }

    /// `min < value < max`
    pub fn open(min: impl Into<Literal>, max: impl Into<Literal>) -> Self {
        Self::new(Excluded(min.into()), Excluded(max.into()))
    }

    /// `min <= value < max`
    pub fn closed_open(min: impl Into<Literal>, max: impl Into<Literal>) -> Self {
        Self::new(Included(min.into()), Excluded(max.into()))
    }

    /// `min < value <= max`
    pub fn open_closed(min: impl Into<Literal>, max: impl Into<Literal>) -> Self {
        Self::new(Excluded(min.into()), Included(max.into()))
    }

    /// `value >= min`
    pub fn at_least(min: impl Into<Literal>) -> Self {
        Self::new(Included(min.into()), Unbounded)
    }

    /// `value > min`
    pub fn greater_than(min: impl Into<Literal>) -> Self {
        Self::new(Excluded(min.into()), Unbounded)
    }

    /// `value <= max`
    pub fn at_most(max: impl Into<Literal>) -> Self {
        Self::new(Unbounded, Included(max.into()))
    }

    /// `value < max`
    pub fn less_than(max: impl Into<Literal>) -> Self {
        Self::new(Unbounded, Excluded(max.into()))
    }
}

/// Checks a string. Every condition that is added must hold.
///
/// ```
/// # #[derive(Debug, shark::Deserialize, shark::SharkConfig)]
/// # struct Server { host: String }
/// let checker = shark::check::Text::new().max_len(253).suffix(".example");
/// let loader = shark::Loader::<Server>::new().text("app.toml", "host = 'a.test'");
/// let error = loader.add_checker("host", checker).load().unwrap_err();
/// assert_eq!(error.problems().next().unwrap().path(), "host");
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Text(Checker);

impl Text {
    /// Takes any string.
    pub fn new() -> Self {
        Self(Checker::needing(Needs::String, None))
    }

    /// It has at least `min` characters.
    pub fn min_len(self, min: usize) -> Self {
        Self(self.0.and(Rule::Length(Some(min), None)))
    }

    /// It has at most `max` characters.
    pub fn max_len(self, max: usize) -> Self {
        Self(self.0.and(Rule::Length(None, Some(max))))
    }

    /// It contains a match of `regex`. Use `^` and `$` to match the whole.
    pub fn pattern(self, regex: impl Into<String>) -> Self {
        Self(self.0.and(Rule::Pattern(Pattern::new(regex.into().into()))))
    }

    /// It starts with `prefix`.
    pub fn prefix(self, prefix: impl Into<String>) -> Self {
        Self(self.0.and(Rule::Prefix(prefix.into().into())))
    }

    /// It ends with `suffix`.
    pub fn suffix(self, suffix: impl Into<String>) -> Self {
        Self(self.0.and(Rule::Suffix(suffix.into().into())))
    }

    /// It contains `part`.
    pub fn contains(self, part: impl Into<String>) -> Self {
        Self(self.0.and(Rule::Contains(part.into().into())))
    }

    /// It is one of `values`.
    pub fn allow(self, values: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let values = values
            .into_iter()
            .map(|value| Literal::from(value.into()).0)
            .collect();
        Self(self.0.and(Rule::Allow(values)))
    }
}

impl Default for Text {
    fn default() -> Self {
        Self::new()
    }
}

/// Checks a string, an enum, a number or a boolean against a list.
///
/// ```
/// # #[derive(Debug, shark::Deserialize, shark::SharkConfig)]
/// # struct Server { port: u16 }
/// let checker = shark::check::InSet::deny([22, 23]);
/// let loader = shark::Loader::<Server>::new().text("app.toml", "port = 22");
/// let error = loader.add_checker("port", checker).load().unwrap_err();
/// assert_eq!(error.problems().next().unwrap().path(), "port");
/// ```
#[derive(Clone, Debug)]
pub struct InSet(Checker);

impl InSet {
    /// The value is one of `values`.
    pub fn allow(values: impl IntoIterator<Item = impl Into<Literal>>) -> Self {
        Self(Checker::of(Rule::Allow(
            values.into_iter().map(|value| value.into().0).collect(),
        )))
    }

    /// The value is none of `values`.
    pub fn deny(values: impl IntoIterator<Item = impl Into<Literal>>) -> Self {
        Self(Checker::of(Rule::Deny(
            values.into_iter().map(|value| value.into().0).collect(),
        )))
    }
}

/// Checks a value with a closure. The empty path gives it the whole config.
///
/// ```
/// use shark::check::Custom;
///
/// let even = Custom::new(|workers: &u32| {
///     if workers % 2 == 0 { Ok(()) } else { Err("must be even") }
/// });
/// ```
#[derive(Clone, Debug)]
pub struct Custom(Checker);

impl Custom {
    /// `T` is the field's type, without any `Option` or `Secret` around it.
    pub fn new<T: Loadable, E: Into<Violation>>(
        check: impl Fn(&T) -> Result<(), E> + Send + Sync + 'static,
    ) -> Self {
        let rule = Rule::Custom(
            "a closure".into(),
            Some(Arc::new(move |node, out| {
                T::deserialize(node).map(|value| out.record_custom(check(&value)))
            })),
        );
        Self(Checker::needing(Needs::Like(schema_of::<T>), Some(rule)))
    }
}

/// Checks a list or a map: each element, and the whole.
///
/// ```
/// # #[derive(Debug, shark::Deserialize, shark::SharkConfig)]
/// # struct Server { ports: Vec<u16> }
/// let checker = shark::check::Repeated::new().unique().each(shark::check::Range::at_least(1));
/// let loader = shark::Loader::<Server>::new().text("app.toml", "ports = [443, 0]");
/// let error = loader.add_checker("ports", checker).load().unwrap_err();
/// assert_eq!(error.problems().next().unwrap().path(), "ports[1]");
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Repeated(Checker);

impl Repeated {
    /// Takes any list or map.
    pub fn new() -> Self {
        Self(Checker::needing(Needs::Collection, None))
    }

    /// Each item of the list, or value of the map, passes `checker`.
    pub fn each(mut self, checker: impl Into<Checker>) -> Self {
        let Checker(parts) = &mut self.0;
        for mut part in checker.into().0 {
            part.depth += 1;
            parts.push(part);
        }
        self
    }

    /// The whole list or map passes `checker`.
    pub fn whole(mut self, checker: Custom) -> Self {
        self.0.0.extend(checker.0.0);
        self
    }

    /// It has at least `min` elements.
    pub fn min_len(self, min: usize) -> Self {
        Self(self.0.and(Rule::Length(Some(min), None)))
    }

    /// It has at most `max` elements.
    pub fn max_len(self, max: usize) -> Self {
        Self(self.0.and(Rule::Length(None, Some(max))))
    }

    /// No item of the list repeats.
    pub fn unique(self) -> Self {
        Self(self.0.and(Rule::Unique))
    }
}

impl Default for Repeated {
    fn default() -> Self {
        Self::new()
    }
}

macro_rules! into_checker {
    ($($checker:ty)+) => {$(
        impl From<$checker> for Checker {
            fn from(checker: $checker) -> Self {
                checker.0
            }
        }
    )+};
}

into_checker!(Range Text InSet Custom Repeated);
