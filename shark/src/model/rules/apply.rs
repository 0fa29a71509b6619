//! One function per rule.

use std::cmp::Ordering;
use std::collections::HashMap;
use std::fmt::Display;
use std::ops::Bound::{self, Excluded, Included, Unbounded};
use std::ops::RangeBounds;
use std::time::SystemTime;

use garde::rules::{contains::Contains, prefix::Prefix, suffix::Suffix};

use super::{BytesRule, PathsRule, Pattern, Scalar, StringFormat, Violation, Violations};
use crate::model::types::{Duration, FieldMask, Timestamp};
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
    if above && below {
        return Ok(());
    }
    let demand = if above { at_most(max) } else { at_least(min) };
    Err(out_of_range(value, demand))
}

#[cold]
fn out_of_range(value: impl Display, demand: Option<String>) -> Violation {
    Violation::about(
        "value",
        &value,
        format_args!("must be {}", demand.unwrap_or_default()),
    )
}

/// NaN is not outside a range either.
pub fn outside<T: PartialOrd + Display>(value: T, min: Bound<T>, max: Bound<T>) -> Verdict {
    let is_nan = value.partial_cmp(&value).is_none();
    if !is_nan && !(min.as_ref(), max.as_ref()).contains(&value) {
        return Ok(());
    }
    Err(out_of_range(value, Some(beyond(min, max))))
}

pub fn from_now(at: Timestamp, min: Bound<Duration>, max: Bound<Duration>) -> Verdict {
    let now = Timestamp::try_from(SystemTime::now()).unwrap_or_default();
    let ahead = Duration::new(at.seconds() - now.seconds(), at.nanos() - now.nanos());
    if (min, max).contains(&ahead) {
        Ok(())
    } else {
        Err(out_of_range(at, Some(around_now(min, max))))
    }
}

pub(super) fn between<T: Display>(min: Bound<T>, max: Bound<T>) -> String {
    join_demands(at_least(min), " and ", at_most(max))
}

pub(super) fn beyond<T: Display>(min: Bound<T>, max: Bound<T>) -> String {
    let below = at_most(from_the_other_side(min));
    let above = at_least(from_the_other_side(max));
    join_demands(below, " or ", above)
}

fn join_demands(first: Option<String>, separator: &str, second: Option<String>) -> String {
    match (first, second) {
        (Some(first), Some(second)) => format!("{first}{separator}{second}"),
        (Some(only), None) | (None, Some(only)) => only,
        (None, None) => String::new(),
    }
}

pub fn from_the_other_side<T>(bound: Bound<T>) -> Bound<T> {
    match bound {
        Included(end) => Excluded(end),
        Excluded(end) => Included(end),
        Unbounded => Unbounded,
    }
}

pub(super) fn around_now(min: Bound<Duration>, max: Bound<Duration>) -> String {
    let spell = |offset: Duration| match offset.as_nanos() {
        0 => "now".to_owned(),
        1.. => format!("now + {offset}"),
        nanos => format!("now - {}", Duration::saturating(-nanos)),
    };
    between(min.map(spell), max.map(spell))
}

fn at_least<T: Display>(min: Bound<T>) -> Option<String> {
    comparison('>', min)
}

fn at_most<T: Display>(max: Bound<T>) -> Option<String> {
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
    count("length", length, min, max)
}

#[inline]
pub fn byte_length(text: &str, min: Option<usize>, max: Option<usize>) -> Verdict {
    count("length in bytes", text.len(), min, max)
}

#[inline]
fn count(subject: &'static str, length: usize, min: Option<usize>, max: Option<usize>) -> Verdict {
    match (min, max) {
        (Some(min), _) if length < min => Err(wrong_length(subject, length, ">=", min)),
        (_, Some(max)) if length > max => Err(wrong_length(subject, length, "<=", max)),
        _ => Ok(()),
    }
}

#[cold]
fn wrong_length(subject: &'static str, length: usize, sign: &str, limit: usize) -> Violation {
    Violation::about(subject, &length, format_args!("must be {sign} {limit}"))
}

#[inline]
fn text_rule(holds: bool, text: &str, demand: impl FnOnce() -> String) -> Verdict {
    #[cold]
    fn broken(text: &str, demand: impl FnOnce() -> String) -> Violation {
        Violation::about("value", &quoted(text), format_args!("must {}", demand()))
    }
    if holds {
        Ok(())
    } else {
        Err(broken(text, demand))
    }
}

#[inline]
pub fn pattern(text: &str, pattern: &Pattern) -> Verdict {
    let is_match = pattern.is_match(text).map_err(Violation::new)?;
    text_rule(is_match, text, || format!("match /{}/", pattern.as_str()))
}

#[inline]
pub fn prefix(text: &str, prefix: &str) -> Verdict {
    text_rule(text.validate_prefix(prefix), text, || {
        format!("start with {}", quoted(prefix))
    })
}

#[inline]
pub fn suffix(text: &str, suffix: &str) -> Verdict {
    text_rule(text.validate_suffix(suffix), text, || {
        format!("end with {}", quoted(suffix))
    })
}

#[inline]
pub fn contains(text: &str, part: &str) -> Verdict {
    text_rule(text.validate_contains(part), text, || {
        format!("contain {}", quoted(part))
    })
}

#[inline]
pub fn excludes(text: &str, part: &str) -> Verdict {
    text_rule(!text.contains(part), text, || {
        format!("not contain {}", quoted(part))
    })
}

pub fn bytes(bytes: &[u8], rule: &BytesRule) -> Verdict {
    if rule.holds(bytes) {
        return Ok(());
    }
    Err(Violation::about(
        "value",
        &Scalar::Bytes(bytes.into()),
        format_args!("must {rule}"),
    ))
}

pub fn paths(mask: &FieldMask, rule: &PathsRule) -> Verdict {
    if rule.holds(mask) {
        return Ok(());
    }
    Err(Violation::about(
        "value",
        &quoted(&mask.to_string()),
        format_args!("must {rule}"),
    ))
}

#[inline]
pub fn format(text: &str, format: StringFormat) -> Verdict {
    text_rule(format.accepts(text), text, || {
        format!("be {}", format.description())
    })
}

#[inline]
pub fn allow(value: &Scalar<'_>, allowed: &[Scalar<'_>]) -> Verdict {
    if allowed.contains(value) {
        return Ok(());
    }
    Err(Violation::about(
        "value",
        value,
        format_args!("must be {}", alternatives(allowed)),
    ))
}

#[inline]
pub fn deny(value: &Scalar<'_>, denied: &[Scalar<'_>]) -> Verdict {
    if denied.contains(value) {
        Err(Violation::about(
            "value",
            value,
            format_args!("is not allowed"),
        ))
    } else {
        Ok(())
    }
}

/// Reports each item that equals an earlier one. `items` pairs each with its index.
pub fn unique<'a>(items: impl Iterator<Item = (usize, Scalar<'a>)>, out: &mut Violations) {
    let mut seen = HashMap::new();
    for (index, item) in items {
        // NaN equals nothing, not even itself.
        if item.partial_cmp(&item).is_none() {
            continue;
        }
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
