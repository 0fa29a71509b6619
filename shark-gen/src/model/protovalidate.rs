//! Maps `buf.validate` rules onto Shark's. One that has no counterpart gives a warning.

use std::ops::Bound::{self, Excluded, Included, Unbounded};

use prost_reflect::{FieldDescriptor, MessageDescriptor};
use shark::__dynamic::schema::{Kind, Pattern, Rule, Scalar, StringFormat, Type};
use shark::__dynamic::tree::Number;
use shark::Schema;

use super::context::Context;
use super::defaults;
use crate::error::schema_problem;
use crate::parse::{Options, Place};

const IGNORE_IF_ZERO_VALUE: i32 = 1;
const IGNORE_ALWAYS: i32 = 3;

impl Context<'_> {
    /// Warns of the message's own rules, which are CEL or its kind of oneof. Returns the fields in
    /// such a oneof: protovalidate ignores their zero values.
    pub fn protovalidate_message(
        &mut self,
        message: &MessageDescriptor,
        options: &Options,
        place: &Place,
    ) -> Vec<String> {
        let rules = options.extension("buf.validate.message");
        for name in rules.names() {
            self.warn_unenforced(place, &format!("message '{}'", message.full_name()), &name);
        }
        let oneofs = rules.list("oneof").into_iter().filter_map(|oneof| oneof.as_message().cloned());
        oneofs.flat_map(|oneof| Options::new(oneof).texts("fields")).collect()
    }

    /// Adds the field's rules to `ty`, and says whether its key is required.
    pub fn protovalidate_field(
        &mut self,
        field: &FieldDescriptor,
        options: &Options,
        ty: &mut Type,
        in_oneof: bool,
        skip_zero: bool,
    ) -> bool {
        let rules = options.extension("buf.validate.field");
        if !rules.is_set() {
            return false;
        }
        let mut mapper = Mapper { shapes: &self.shapes, field, unenforced: Vec::new() };
        let required = rules.flag("required") && rules.number("ignore") != Some(IGNORE_ALWAYS);
        mapper.value(&rules, ty, "", field.supports_presence(), skip_zero);
        match (required, field.supports_presence()) {
            (true, true) if in_oneof => mapper.unenforced.push("required, on a member of a oneof,".to_owned()),
            (true, false) => {
                // protovalidate asks for a value before it would ignore an empty one.
                ty.skip_zero = false;
                ty.rules.insert(0, not_zero(&self.shapes, ty));
            }
            _ => {}
        }
        let place = Place::new(field.parent_file(), field.path()).part(&[8, 1159]);
        for name in mapper.unenforced {
            self.warn_unenforced(&place, &format!("field '{}'", field.full_name()), &name);
        }
        required && !in_oneof
    }

    fn warn_unenforced(&mut self, place: &Place, owner: &str, rule: &str) {
        let problem = schema_problem(format!("{owner}: the buf.validate rule {rule} is not enforced"));
        self.warning(place, problem.with_fix("a `custom` rule can do the same check"));
    }
}

fn not_zero(shapes: &Schema, ty: &Type) -> Rule {
    match &ty.kind {
        Kind::Bool => Rule::Allow(vec![Scalar::Bool(true)]),
        Kind::Enum(id) => Rule::Deny(
            shapes.enumeration(*id).values.iter().take(1).map(|zero| Scalar::Text(zero.name.clone())).collect(),
        ),
        Kind::Int(_) | Kind::F32 | Kind::F64 => Rule::Deny(vec![Number::Int(0).into()]),
        _ => Rule::Length(Some(1), None),
    }
}

struct Mapper<'a> {
    shapes: &'a Schema,
    field: &'a FieldDescriptor,
    unenforced: Vec<String>,
}

impl Mapper<'_> {
    /// Maps one `FieldRules`. `prefix` is where it is within the field's.
    fn value(&mut self, rules: &Options, ty: &mut Type, prefix: &str, has_presence: bool, skip_zero: bool) {
        match rules.number("ignore") {
            Some(IGNORE_ALWAYS) if matches!(ty.element().unwrap_or(ty).kind, Kind::Table(_)) => {
                return self.unenforced.push(format!("{prefix}ignore, which would turn off the message's own rules,"));
            }
            Some(IGNORE_IF_ZERO_VALUE) if !has_presence && matches!(ty.kind, Kind::Table(_)) => {
                self.unenforced.push(format!("{prefix}ignore, which would turn off an empty message's own rules,"));
            }
            Some(IGNORE_ALWAYS) => return,
            ignore => {
                ty.skip_zero |= !has_presence && ignore.map_or(skip_zero, |ignore| ignore == IGNORE_IF_ZERO_VALUE)
            }
        }
        // `required` is the caller's. On an item it always holds.
        for group in rules.names().iter().filter(|name| !matches!(name.as_str(), "ignore" | "required")) {
            let members = rules.message(group);
            if !members.is_set() {
                self.unenforced.push(format!("{prefix}{group}"));
            }
            for name in members.names() {
                let path = format!("{prefix}{group}.{name}");
                if self.member(&members, &name, &path, ty).is_none() {
                    self.unenforced.push(path);
                }
            }
        }
    }

    /// `None` if the rule cannot be expressed.
    fn member(&mut self, rules: &Options, name: &str, path: &str, ty: &mut Type) -> Option<()> {
        let is_off = rules.get(name)?.as_bool() == Some(false) && name != "const";
        match (name, &mut ty.kind) {
            // Neither of the first two constrains anything, and a Rust enum has only its defined values.
            ("example" | "strict" | "defined_only", _) => {}
            _ if is_off => {}
            ("items", Kind::List(inner)) | ("values", Kind::Map(_, inner)) | ("keys", Kind::Map(inner, _)) => {
                self.value(&rules.message(name), inner, &format!("{path}."), false, false);
            }
            // Both ends are one rule, made at the lower.
            ("lt" | "lte", _) if rules.get("gt").or(rules.get("gte")).is_some() => {
                self.range(rules, ty).filter(|rule| self.shapes.check_fit(rule, ty).is_ok())?;
            }
            _ => {
                let rule = self.rule(rules, name, ty).filter(|rule| self.shapes.check_fit(rule, ty).is_ok())?;
                ty.rules.extend(Some(rule).filter(|rule| !matches!(rule, Rule::Deny(values) if values.is_empty())));
            }
        }
        Some(())
    }

    fn rule(&self, rules: &Options, name: &str, ty: &Type) -> Option<Rule> {
        let count = || usize::try_from(rules.get(name)?.as_u64()?.min(u32::MAX.into())).ok();
        let text = || rules.text(name);
        Some(match name {
            "gt" | "gte" | "lt" | "lte" => self.range(rules, ty)?,
            "const" if matches!(ty.kind, Kind::Duration | Kind::Timestamp) => {
                let only = self.scalar(rules, name, ty)?;
                Rule::Range(Included(only.clone()), Included(only))
            }
            "const" => Rule::Allow(vec![self.scalar(rules, name, ty).filter(is_literal)?]),
            "in" => Rule::Allow(self.list(rules, name, ty).filter(|values| !values.is_empty())?),
            "not_in" => Rule::Deny(self.list(rules, name, ty)?),
            "finite" => Rule::range(Excluded(Number::F64(f64::NEG_INFINITY)), Excluded(Number::F64(f64::INFINITY))),
            "len" => Rule::Length(Some(count()?), Some(count()?)),
            "min_len" | "min_items" | "min_pairs" => Rule::Length(Some(count()?), None),
            "max_len" | "max_items" | "max_pairs" => Rule::Length(None, Some(count()?)),
            "pattern" => Rule::Pattern(Pattern::from_re2(&text()?)),
            "prefix" => Rule::Prefix(text()?.into()),
            "suffix" => Rule::Suffix(text()?.into()),
            "contains" => Rule::Contains(text()?.into()),
            "unique" => Rule::Unique,
            "tuuid" => Rule::Pattern(Pattern::new("^[0-9a-fA-F]{32}$".into())),
            "ulid" => Rule::Pattern(Pattern::new("^[0-7][0-9A-HJKMNP-TV-Za-hjkmnp-tv-z]{25}$".into())),
            "ip_with_prefixlen" => Rule::Format(StringFormat::Cidr),
            "host_and_port" => Rule::Format(StringFormat::HostPort),
            _ => Rule::Format(StringFormat::ALL.into_iter().find(|format| format.name() == name)?),
        })
    }

    /// Ends the wrong way round mean "outside this interval", which then fails to fit.
    fn range(&self, rules: &Options, ty: &Type) -> Option<Rule> {
        let end = |open, closed| -> Option<Bound<Scalar<'static>>> {
            match (rules.get(open), rules.get(closed)) {
                (Some(_), _) => self.scalar(rules, open, ty).map(Excluded),
                (_, Some(_)) => self.scalar(rules, closed, ty).map(Included),
                _ => Some(Unbounded),
            }
        };
        Some(Rule::Range(end("gt", "gte")?, end("lt", "lte")?))
    }

    fn scalar(&self, rules: &Options, name: &str, ty: &Type) -> Option<Scalar<'static>> {
        defaults::scalar(self.shapes, ty, rules.get(name)?.as_ref(), self.field)
    }

    /// A number that the enum does not define is left out: no value has it.
    fn list(&self, rules: &Options, name: &str, ty: &Type) -> Option<Vec<Scalar<'static>>> {
        let values: Vec<_> =
            rules.list(name).iter().filter_map(|value| defaults::scalar(self.shapes, ty, value, self.field)).collect();
        values.iter().all(is_literal).then_some(values)
    }
}

/// Whether an attribute can spell the value in a list.
fn is_literal(value: &Scalar<'_>) -> bool {
    !matches!(value, Scalar::Number(number) if !number.to_f64().is_finite())
}
