//! One function per rule.

use std::cmp::Ordering;
use std::collections::HashMap;
use std::fmt::Display;
use std::ops::Bound::{self, Excluded, Included, Unbounded};

use garde::rules::{contains::Contains, prefix::Prefix, suffix::Suffix};

use super::{Pattern, Scalar, StringFormat, Violation, Violations};
use crate::model::wording::{alternatives, quoted};

type Verdict = Result<(), Violation>;

/// Unlike garde's range this has open ends, and refuses NaN, which is inside no bound.
#[inline(always)]
pub fn range<T: PartialOrd + Display>(value: T, min: Bound<T>, max: Bound<T>) -> Verdict {
    // Unlike `>=`, `partial_cmp` is inlined here, so that a constant bound folds away.
    let above = match &min {
        Included(min) => value.partial_cmp(min).is_some_and(Ordering::is_ge),
        Excluded(min) => value.partial_cmp(min).is_some_and(Ordering::is_gt),
        Unbounded => true,
    };
    let below = match &max {
        Included(max) => value.partial_cmp(max).is_some_and(Ordering::is_le),
        Excluded(max) => value.partial_cmp(max).is_some_and(Ordering::is_lt),
        Unbounded => true,
    };
    if above && below { Ok(()) } else { Err(out_of_range(value, if above { at_most(max) } else { at_least(min) })) }
}

#[cold]
fn out_of_range(value: impl Display, demand: Option<String>) -> Violation {
    Violation::about("value", &value, format_args!("must be {}", demand.unwrap_or_default()))
}

pub(super) fn at_least<T: Display>(min: Bound<T>) -> Option<String> {
    comparison('>', min)
}

pub(super) fn at_most<T: Display>(max: Bound<T>) -> Option<String> {
    comparison('<', max)
}

#[cold]
fn comparison<T: Display>(sign: char, bound: Bound<T>) -> Option<String> {
    match bound {
        Included(bound) => Some(format!("{sign}= {bound}")),
        Excluded(bound) => Some(format!("{sign} {bound}")),
        Unbounded => None,
    }
}

#[inline]
pub fn length(length: usize, min: Option<usize>, max: Option<usize>) -> Verdict {
    match (min, max) {
        (Some(min), _) if length < min => Err(wrong_length(length, ">=", min)),
        (_, Some(max)) if length > max => Err(wrong_length(length, "<=", max)),
        _ => Ok(()),
    }
}

#[cold]
fn wrong_length(length: usize, sign: &str, limit: usize) -> Violation {
    Violation::about("length", &length, format_args!("must be {sign} {limit}"))
}

#[inline]
fn text_rule(holds: bool, text: &str, demand: impl FnOnce() -> String) -> Verdict {
    #[cold]
    fn broken(text: &str, demand: impl FnOnce() -> String) -> Violation {
        Violation::about("value", &quoted(text), format_args!("must {}", demand()))
    }
    if holds { Ok(()) } else { Err(broken(text, demand)) }
}

#[inline]
pub fn pattern(text: &str, pattern: &Pattern) -> Verdict {
    text_rule(pattern.is_match(text).map_err(Violation::new)?, text, || format!("match /{}/", pattern.as_str()))
}

#[inline]
pub fn prefix(text: &str, prefix: &str) -> Verdict {
    text_rule(text.validate_prefix(prefix), text, || format!("start with {}", quoted(prefix)))
}

#[inline]
pub fn suffix(text: &str, suffix: &str) -> Verdict {
    text_rule(text.validate_suffix(suffix), text, || format!("end with {}", quoted(suffix)))
}

#[inline]
pub fn contains(text: &str, part: &str) -> Verdict {
    text_rule(text.validate_contains(part), text, || format!("contain {}", quoted(part)))
}

#[inline]
pub fn format(text: &str, format: StringFormat) -> Verdict {
    text_rule(format.accepts(text), text, || format!("be {}", format.description()))
}

#[inline]
pub fn allow(value: &Scalar<'_>, allowed: &[Scalar<'_>]) -> Verdict {
    if allowed.contains(value) {
        return Ok(());
    }
    Err(Violation::about("value", value, format_args!("must be {}", alternatives(allowed))))
}

#[inline]
pub fn deny(value: &Scalar<'_>, denied: &[Scalar<'_>]) -> Verdict {
    if denied.contains(value) { Err(Violation::about("value", value, format_args!("is not allowed"))) } else { Ok(()) }
}

/// Reports each item that equals an earlier one. `items` pairs each with its index.
pub fn unique<'a>(items: impl Iterator<Item = (usize, Scalar<'a>)>, out: &mut Violations) {
    let mut seen = HashMap::new();
    // NaN equals nothing, not even itself.
    for (index, item) in items.filter(|(_, item)| item.partial_cmp(item).is_some()) {
        let first = *seen.entry(item).or_insert(index);
        if first != index {
            let mark = out.mark();
            out.record(Err(Violation::about(
                "item",
                &index,
                format_args!("repeats item {first}, but items must be unique"),
            )));
            out.in_item(mark, index);
        }
    }
}
