//! Reasons about the values that an old type and its rules let through.
//!
//! It errs on the side of a break: what cannot be shown to hold is reported.

use std::collections::HashSet;
use std::ops::Bound::{self, Excluded, Included, Unbounded};

use shark::__dynamic::schema::{Kind, Rule, Scalar, Spelling, StringFormat, Type};
use shark::__dynamic::tree::{Node, Number};
use shark::Schema;

type End = Bound<Scalar<'static>>;

pub struct Domain<'s> {
    pub schema: &'s Schema,
    pub ty: &'s Type,
}

impl Domain<'_> {
    pub fn allows(&self, value: &Scalar<'_>) -> bool {
        (self.ty.skip_zero && is_zero(self.schema, self.ty, value))
            || self.ty.rules.iter().all(|rule| rule.apply(value).is_ok())
    }

    /// Every value, if there are few enough to try.
    fn listed(&self) -> Option<Vec<Scalar<'static>>> {
        let allow_list = self.ty.rules.iter().find_map(|rule| {
            if let Rule::Allow(values) = rule {
                Some(values.clone())
            } else {
                None
            }
        });
        let values = match self.ty.kind {
            Kind::Bool => vec![Scalar::Bool(false), Scalar::Bool(true)],
            Kind::Enum(id) => self
                .schema
                .enumeration(id)
                .values
                .iter()
                .map(|value| Scalar::Text(value.name.clone()))
                .collect(),
            _ if self.ty.skip_zero => return None,
            Kind::Int(_)
            | Kind::F32
            | Kind::F64
            | Kind::String
            | Kind::Parsed(_)
            | Kind::Bytes
            | Kind::Duration
            | Kind::Timestamp
            | Kind::List(_)
            | Kind::Tuple(_)
            | Kind::Map(..)
            | Kind::Table(_)
            | Kind::Either(_)
            | Kind::Free
            | Kind::Any
            | Kind::Opaque => allow_list?,
        };
        Some(
            values
                .into_iter()
                .filter(|value| self.allows(value))
                .collect(),
        )
    }

    /// Whether each value, as a file spells it, is a value of `new` with the same meaning.
    pub fn fits(&self, schema: &Schema, new: &Type) -> bool {
        let within = |min: i128, max: u128| {
            self.stays_in(
                &Included(Number::from(min).into()),
                &Included(Number::from(max).into()),
            )
        };
        match (&self.ty.kind, &new.kind) {
            // A size may stop being a number, and a path starts to mean another file.
            _ if self.ty.spelling != new.spelling
                && (self.ty.spelling, new.spelling) != (Spelling::Plain, Spelling::Size) =>
            {
                false
            }
            (Kind::Int(old), Kind::Int(int)) => {
                let may_be_zero = !old.nonzero && self.allows(&Number::Int(0).into());
                within(int.min, int.max) && !(int.nonzero && may_be_zero)
            }
            (Kind::Parsed(old), Kind::Parsed(new)) => old.name == new.name,
            (Kind::Tuple(_), Kind::Tuple(_)) | (Kind::Either(_), Kind::Either(_)) => false,
            (Kind::Int(_), Kind::F64) => within(-(1 << 53), 1 << 53),
            (Kind::Int(_), Kind::F32) => within(-(1 << 24), 1 << 24),
            (Kind::F32, Kind::F64) | (Kind::Enum(_), Kind::String) | (_, Kind::Free) => true,
            (Kind::String, Kind::Enum(_)) => self.listed().is_some_and(|values| {
                values
                    .into_iter()
                    .all(|value| schema.admits(new, &value.into_value().into()))
            }),
            (old, new) => std::mem::discriminant(old) == std::mem::discriminant(new),
        }
    }

    /// Whether every value keeps `rule`, which is one of `new`'s.
    pub fn keeps(&self, rule: &Rule, schema: &Schema, new: &Type) -> bool {
        let passes = |value: Scalar<'_>| {
            let node = Node::from(value.into_value());
            // A value that the type itself has lost is reported as that.
            schema.read(new, &node).is_none_or(|value| {
                (new.skip_zero && is_zero(schema, new, &value)) || rule.apply(&value).is_ok()
            })
        };
        if let Some(values) = self.listed()
            && !matches!(rule, Rule::Custom(..) | Rule::Cel(_))
        {
            return values
                .iter()
                .flat_map(|value| self.spellings(value))
                .all(passes);
        }
        // A number that was rounded onto a limit no longer is.
        if matches!((&self.ty.kind, &new.kind), (Kind::F32, Kind::F64)) {
            return false;
        }
        let zero_still_passes = !self.ty.skip_zero
            || new.skip_zero
            || if let Rule::Length(min, _) = rule {
                min.unwrap_or(0) == 0
            } else if matches!(self.ty.kind, Kind::String) {
                passes(Scalar::text(""))
            } else {
                passes(Number::Int(0).into())
            };
        zero_still_passes
            && match rule {
                Rule::Range(min, max) => self.stays_in(min, max),
                Rule::Length(min, max) => {
                    let lengths = || {
                        self.ty.rules.iter().filter_map(|rule| {
                            if let Rule::Length(min, max) = rule {
                                Some((*min, *max))
                            } else {
                                None
                            }
                        })
                    };
                    let lowest = lengths()
                        .filter_map(|(min, _)| min)
                        .max()
                        .unwrap_or(0)
                        .max(usize::from(new.skip_zero));
                    lowest >= min.unwrap_or(0)
                        && max.is_none_or(|max| {
                            lengths().any(|(_, old)| old.is_some_and(|old| old <= max))
                        })
                }
                Rule::Unique if let (Some(old), Some(new)) = (self.ty.element(), new.element()) => {
                    self.ty.rules.iter().any(|old| implies(old, rule))
                        && Domain { ty: old, ..*self }.stays_distinct(schema, new)
                }
                Rule::Deny(values) => values.iter().all(|value| !self.allows(value)),
                Rule::Outside(..)
                | Rule::FromNow(..)
                | Rule::ByteLength(..)
                | Rule::Pattern(_)
                | Rule::Prefix(_)
                | Rule::Suffix(_)
                | Rule::Contains(_)
                | Rule::Excludes(_)
                | Rule::Format(_)
                | Rule::Bytes(_)
                | Rule::Paths(_)
                | Rule::Allow(_)
                | Rule::Unique
                | Rule::OneOf { .. }
                | Rule::Cel(_)
                | Rule::Custom(..) => self.ty.rules.iter().any(|old| implies(old, rule)),
            }
    }

    /// `value`, and its aliases.
    fn spellings(&self, value: &Scalar<'static>) -> Vec<Scalar<'static>> {
        let mut spellings = Vec::new();
        if let (Kind::Enum(id), Scalar::Text(name)) = (&self.ty.kind, value)
            && let Some(declared) = self.schema.enumeration(*id).find(name)
        {
            for alias in declared.aliases.iter() {
                spellings.push(Scalar::Text(alias.clone()));
            }
        }
        spellings.push(value.clone());
        spellings
    }

    /// Whether two values that differ still do, as values of `new`.
    fn stays_distinct(&self, schema: &Schema, new: &Type) -> bool {
        let (Kind::Enum(_), Some(values)) = (&new.kind, self.listed()) else {
            return true;
        };
        let mut seen = HashSet::new();
        values
            .into_iter()
            .all(|value| seen.insert(schema.tidy(new, &value.into_value().into()).to_inline()))
    }

    fn stays_in(&self, min: &End, max: &End) -> bool {
        if let Some(values) = self.listed() {
            return values
                .iter()
                .all(|value| Rule::Range(min.clone(), max.clone()).apply(value).is_ok());
        }
        let own = if let Kind::Int(int) = self.ty.kind {
            Some((
                Included(Number::from(int.min).into()),
                Included(Number::from(int.max).into()),
            ))
        } else {
            None
        };
        let ruled = self.ty.rules.iter().filter_map(|rule| {
            if let Rule::Range(min, max) = rule {
                Some((min.clone(), max.clone()))
            } else {
                None
            }
        });
        let ranges: Vec<(End, End)> = own.into_iter().chain(ruled).collect();
        let is_integer = matches!(self.ty.kind, Kind::Int(_));
        let holds =
            |old: &End, new: &End, step: i128| is_inside(&closed(old, is_integer, step), new, step);
        (*min == Unbounded || ranges.iter().any(|(old, _)| holds(old, min, 1)))
            && (*max == Unbounded || ranges.iter().any(|(_, old)| holds(old, max, -1)))
    }
}

/// An enum's zero is its first value.
fn is_zero(schema: &Schema, ty: &Type, value: &Scalar<'_>) -> bool {
    if let (Kind::Enum(id), Scalar::Text(name)) = (&ty.kind, value) {
        schema.enumeration(*id).names().next() == Some(name)
    } else {
        value.is_zero()
    }
}

/// Among integers, `> 0` is `>= 1`.
fn closed(end: &End, is_integer: bool, step: i128) -> End {
    match end {
        Excluded(Scalar::Number(Number::Int(value))) if is_integer => {
            Included(Number::Int(value.saturating_add(step)).into())
        }
        end => end.clone(),
    }
}

/// Whether the end `old` lets nothing past that `new` stops. `step` points inward.
fn is_inside(old: &End, new: &End, step: i128) -> bool {
    let (Included(a) | Excluded(a), Included(b) | Excluded(b)) = (old, new) else {
        return false;
    };
    let is_further_in = if step > 0 { a > b } else { a < b };
    is_further_in || (a == b && (matches!(old, Excluded(_)) || matches!(new, Included(_))))
}

fn implies(old: &Rule, new: &Rule) -> bool {
    match (old, new) {
        (Rule::Pattern(old), Rule::Pattern(new)) => old.as_str() == new.as_str(),
        (Rule::Prefix(old), Rule::Prefix(new)) => old.starts_with(&**new),
        (Rule::Suffix(old), Rule::Suffix(new)) => old.ends_with(&**new),
        (Rule::Prefix(old) | Rule::Suffix(old) | Rule::Contains(old), Rule::Contains(new)) => {
            old.contains(&**new)
        }
        (Rule::Format(StringFormat::Ipv4 | StringFormat::Ipv6), Rule::Format(StringFormat::Ip))
        | (Rule::Unique, Rule::Unique) => true,
        (Rule::Format(old), Rule::Format(new)) => old == new,
        (Rule::Allow(old), Rule::Allow(new)) => old.iter().all(|value| new.contains(value)),
        (Rule::ByteLength(old_min, old_max), Rule::ByteLength(min, max)) => {
            old_min >= min && max.is_none_or(|max| old_max.is_some_and(|old| old <= max))
        }
        (
            Rule::Range(..)
            | Rule::Outside(..)
            | Rule::FromNow(..)
            | Rule::Length(..)
            | Rule::ByteLength(..)
            | Rule::Pattern(_)
            | Rule::Prefix(_)
            | Rule::Suffix(_)
            | Rule::Contains(_)
            | Rule::Excludes(_)
            | Rule::Format(_)
            | Rule::Bytes(_)
            | Rule::Paths(_)
            | Rule::Allow(_)
            | Rule::Deny(_)
            | Rule::Unique
            | Rule::OneOf { .. }
            | Rule::Cel(_)
            | Rule::Custom(..),
            _,
        ) => old.name() == new.name() && old.to_string() == new.to_string(),
    }
}
