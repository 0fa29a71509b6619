//! Reads the rules in `(shark.idl.shark_field)`.

use std::ops::Bound::{self, Excluded, Included, Unbounded};

use shark::__dynamic::schema::{
    Expression, Kind, Pattern, Rule, Scalar, Spelling, StringFormat, Type,
};
use shark::__dynamic::text::{alternatives, nearest, quoted};
use shark::__dynamic::tree::Number;
use shark::types::{ByteSize, Duration, Timestamp};

use super::context::Context;
use crate::parse::Options;

type Outcome<T> = Result<T, String>;

impl Context<'_> {
    pub fn add_rules(&self, options: &Options, ty: &mut Type, problems: &mut Vec<String>) {
        if !options.is_set() {
            return;
        }
        ty.skip_zero = options.flag("skip_zero");
        for rule in self.read_rules(options, ty) {
            match rule.and_then(|rule| self.shapes.check_fit(&rule, ty).map(|()| rule)) {
                Ok(rule) => ty.rules.push(rule),
                Err(problem) if ty.element().is_some() && problem.contains(" applies to ") => {
                    problems.push(format!(
                        "{problem}; put it in `each: {{ … }}` to apply it to the items"
                    ));
                }
                Err(problem) => problems.push(problem),
            }
        }

        let each = options.message("each");
        let keys = options.message("keys");
        let name = self.shapes.type_name(ty);
        if let Kind::List(element) | Kind::Map(_, element) = &mut ty.kind {
            self.add_rules(&each, element, problems);
        } else if each.is_set() {
            problems.push(format!(
                "`each` applies to lists and maps, but this is {name}"
            ));
        }
        if let Kind::Map(key, _) = &mut ty.kind {
            self.add_rules(&keys, key, problems);
        } else if keys.is_set() {
            problems.push(format!("`keys` applies to maps, but this is {name}"));
        }
    }

    fn read_rules(&self, options: &Options, ty: &Type) -> Vec<Outcome<Rule>> {
        let text = |name, rule: fn(String) -> Rule| options.text(name).map(|text| Ok(rule(text)));
        let list = |name, rule: fn(Vec<Scalar<'static>>) -> Rule| {
            let texts = Some(options.texts(name)).filter(|texts| !texts.is_empty())?;
            Some(
                texts
                    .iter()
                    .map(|text| self.listed_value(text, ty))
                    .collect::<Outcome<_>>()
                    .map(rule),
            )
        };
        let rules = [
            options.text("range").map(|text| {
                interval(&text, |text| match size(text, ty) {
                    Some(size) => Ok(size),
                    None => bound(text),
                })
                .map(|(min, max)| Rule::Range(min, max))
            }),
            options.text("length").map(|text| length(&text)),
            text("pattern", |text| Rule::Pattern(Pattern::new(text.into()))),
            text("prefix", |text| Rule::Prefix(text.into())),
            text("suffix", |text| Rule::Suffix(text.into())),
            text("contains", |text| Rule::Contains(text.into())),
            options.text("format").map(|name| format(&name)),
            list("allow", Rule::Allow),
            list("deny", Rule::Deny),
            options.flag("unique").then_some(Ok(Rule::Unique)),
        ];
        let customs = options
            .texts("custom")
            .into_iter()
            .map(|path| check_function(&path).map(|()| Rule::Custom(path.into(), None)));
        rules
            .into_iter()
            .flatten()
            .chain(expressions(options).into_iter().map(Ok))
            .chain(customs)
            .collect()
    }

    fn listed_value(&self, text: &str, ty: &Type) -> Outcome<Scalar<'static>> {
        let value = match &ty.kind {
            _ if ty.spelling == Spelling::Size => size(text, ty),
            Kind::Bool => text.parse().ok().map(Scalar::Bool),
            Kind::Int(int) => Number::parse(text)
                .filter(|&number| int.contains(number))
                .map(Scalar::Number),
            Kind::F32 | Kind::F64 => Number::parse(text)
                .filter(|number| number.to_f64().is_finite())
                .map(Scalar::Number),
            Kind::Enum(id) => self
                .shapes
                .enumeration(*id)
                .find(text)
                .map(|value| Scalar::Text(value.name.clone())),
            Kind::String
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
            | Kind::Opaque => Some(Scalar::Text(text.to_owned().into())),
        };
        value.ok_or_else(|| {
            if let Kind::Int(int) = ty.kind {
                format!("{} is not an integer that fits {}", quoted(text), int.name)
            } else {
                format!("{} is not {}", quoted(text), self.shapes.type_name(ty))
            }
        })
    }
}

pub fn expressions(options: &Options) -> Vec<Rule> {
    options
        .texts("cel")
        .into_iter()
        .map(bare_expression)
        .collect()
}

/// A rule in CEL with no message and no constants.
pub fn bare_expression(source: String) -> Rule {
    Rule::Cel(Expression::new(
        source.into(),
        Default::default(),
        Vec::new().into(),
    ))
}

pub fn check_function(path: &str) -> Outcome<()> {
    let problem = |_| {
        format!(
            "{} is not the path of a Rust function, such as \"crate::checks::even\"",
            quoted(path)
        )
    };
    syn::parse_str::<syn::ExprPath>(path)
        .map(drop)
        .map_err(problem)
}

fn format(name: &str) -> Outcome<Rule> {
    let names = StringFormat::ALL.map(StringFormat::name);
    StringFormat::ALL
        .into_iter()
        .find(|format| format.name() == name)
        .map(Rule::Format)
        .ok_or_else(|| match nearest(name, names) {
            Some(meant) => format!("unknown format {}; did you mean \"{meant}\"?", quoted(name)),
            None => format!(
                "unknown format {}; expected {}",
                quoted(name),
                alternatives(names)
            ),
        })
}

fn interval<T>(text: &str, end: impl Fn(&str) -> Outcome<T>) -> Outcome<(Bound<T>, Bound<T>)> {
    let malformed = || {
        format!(
            "{} is not an interval; write \"[1, 64]\", \"(0, 1]\" or \"[1, )\"",
            quoted(text)
        )
    };
    let text = text.trim();
    let inside = text
        .strip_prefix(['[', '('])
        .and_then(|rest| rest.strip_suffix([']', ')']));
    let (min, max) = inside
        .and_then(|inside| inside.split_once(','))
        .ok_or_else(malformed)?;
    let bound = |text: &str, closed: bool| match text.trim() {
        "" => Ok(Unbounded),
        text if text.contains(',') => Err(malformed()),
        text => end(text).map(if closed { Included } else { Excluded }),
    };
    match (
        bound(min, text.starts_with('['))?,
        bound(max, text.ends_with(']'))?,
    ) {
        (Unbounded, Unbounded) => Err(malformed()),
        ends => Ok(ends),
    }
}

fn size(text: &str, ty: &Type) -> Option<Scalar<'static>> {
    if ty.spelling != Spelling::Size {
        return None;
    }
    let size = text.parse::<ByteSize>().ok()?;
    Some(Number::from(size.as_u64()).into())
}

fn bound(text: &str) -> Outcome<Scalar<'static>> {
    let duration = || text.parse::<Duration>().ok().map(Scalar::from);
    let timestamp = || text.parse::<Timestamp>().ok().map(Scalar::from);
    let bound = Number::parse(text)
        .map(Scalar::from)
        .or_else(duration)
        .or_else(timestamp);
    bound.ok_or_else(|| {
        format!(
            "{} is not a number, a duration or a timestamp",
            quoted(text)
        )
    })
}

fn length(text: &str) -> Outcome<Rule> {
    let count = |text: &str| {
        text.parse::<u32>()
            .map_err(|_| format!("{} is not a length", quoted(text)))
    };
    let (min, max) = interval(text, |text| count(text).map(|count| count as usize))?;
    let min = match min {
        Included(min) => Some(min),
        Excluded(min) => Some(min.saturating_add(1)),
        Unbounded => None,
    };
    let max = match max {
        Included(max) => Some(max),
        Excluded(max) => Some(max.checked_sub(1).ok_or("no length is < 0")?),
        Unbounded => None,
    };
    Ok(Rule::Length(min, max))
}
