//! protovalidate's rules in CEL, the predefined ones included.

use prost_reflect::{ReflectMessage, Value};
use shark::__dynamic::schema::{Expression, Name, Rule};
use shark::types::{Duration, Timestamp};

use super::BUF_PREDEFINED;
use crate::model::rules::bare_expression;
use crate::parse::Options;

/// Those that the member `name` of a `FieldRules` or `MessageRules` has, if it is one for CEL.
pub fn declared(rules: &Options, name: &str) -> Option<Vec<Rule>> {
    match name {
        "cel" => Some(
            rules
                .messages(name)
                .iter()
                .map(|rule| with_message(rule, Vec::new()))
                .collect(),
        ),
        "cel_expression" => Some(
            rules
                .texts(name)
                .into_iter()
                .map(bare_expression)
                .map(of_protobuf)
                .collect(),
        ),
        _ => None,
    }
}

/// Those that the definition of the member `name` of `group` has. It is an extension, or newer than
/// Shark.
pub fn predefined(group: &Options, name: &str) -> Option<Vec<Rule>> {
    let (definition, value) = group.member(name)?;
    let rules = definition.extension(BUF_PREDEFINED).messages("cel");
    let rule = |rule: &Options| {
        let source = rule.text("expression").unwrap_or_default();
        let is_used = |name| {
            source
                .split(|c: char| !c.is_alphanumeric() && c != '_')
                .any(|word| word == name)
        };
        let constants = [("rule", value.clone()), ("rules", group.to_value())]
            .into_iter()
            .filter(|(name, _)| is_used(*name));
        with_message(
            rule,
            constants
                .map(|(name, value)| (name.into(), literal(&value).into()))
                .collect(),
        )
    };
    if rules.is_empty() {
        return None;
    }
    Some(rules.iter().map(rule).collect())
}

fn with_message(rule: &Options, constants: Vec<(Name, Name)>) -> Rule {
    let text = |name| Name::from(rule.text(name).unwrap_or_default());
    of_protobuf(Rule::Cel(Expression::new(
        text("expression"),
        text("message"),
        constants.into(),
    )))
}

fn of_protobuf(mut rule: Rule) -> Rule {
    if let Rule::Cel(expression) = &mut rule {
        expression.is_protobuf = true;
    }
    rule
}

/// `value` in CEL's syntax.
fn literal(value: &Value) -> String {
    let escaped = |c: char| {
        if c == ' ' || c.is_ascii_alphanumeric() {
            c.to_string()
        } else {
            format!("\\U{:08x}", u32::from(c))
        }
    };
    match value {
        Value::Bool(value) => value.to_string(),
        Value::I32(number) | Value::EnumNumber(number) => number.to_string(),
        Value::I64(number) => number.to_string(),
        Value::U32(number) => format!("{number}u"),
        Value::U64(number) => format!("{number}u"),
        Value::F32(number) => literal(&Value::F64((*number).into())),
        Value::F64(number) if number.is_finite() => format!("{number:?}"),
        Value::F64(number) => format!("double('{number}')"),
        Value::String(text) => format!("'{}'", text.chars().map(escaped).collect::<String>()),
        Value::Bytes(bytes) => format!(
            "b'{}'",
            bytes
                .iter()
                .map(|byte| format!("\\x{byte:02x}"))
                .collect::<String>()
        ),
        Value::List(items) => format!(
            "[{}]",
            items.iter().map(literal).collect::<Vec<_>>().join(", ")
        ),
        Value::Map(map) => braces(
            map.iter()
                .map(|(key, value)| (literal(&key.clone().into()), literal(value))),
        ),
        Value::Message(message) => {
            let part = |number| match message.get_field_by_number(number) {
                Some(part) => part.into_owned(),
                None => Value::Bool(false),
            };
            let (seconds, nanos) = (part(1).as_i64().unwrap_or(0), part(2).as_i32().unwrap_or(0));
            match message.descriptor().full_name() {
                "google.protobuf.Duration" => {
                    format!("duration('{}')", Duration::new(seconds, nanos))
                }
                "google.protobuf.Timestamp" => {
                    format!("timestamp('{}')", Timestamp::new(seconds, nanos))
                }
                _ if message.descriptor().parent_file().name()
                    == "google/protobuf/wrappers.proto" =>
                {
                    literal(&part(1))
                }
                _ => braces(
                    message
                        .fields()
                        .map(|(field, value)| (format!("'{}'", field.name()), literal(value))),
                ),
            }
        }
    }
}

fn braces(entries: impl Iterator<Item = (String, String)>) -> String {
    let mut entries: Vec<_> = entries
        .map(|(key, value)| format!("{key}: {value}"))
        .collect();
    entries.sort();
    format!("{{{}}}", entries.join(", "))
}
