//! The JSON Schema of one type.

use serde_json::{Value as Json, json};

use super::{Named, Object, Writer, constrain, object, rules};
use crate::model::rules::Scalar;
use crate::model::schema::{EnumValue, Kind, Spelling, Type};

const BASE64: &str = "^(?:[A-Za-z0-9+/_-]{4})*\
    (?:[A-Za-z0-9+/_-][AQgw]={0,2}|[A-Za-z0-9+/_-]{2}[AEIMQUYcgkosw048]=?)?$";
/// Numbers with units, ISO 8601, or a clock time.
const DURATION: &str = "^[-+]?(?:(?:[0-9]+(?:\\.[0-9]+)? *[A-Za-zµ]+ *)+(?:[0-9:.]{5,})?(?: ago)?\
    |[Pp][0-9A-Za-z.]+|[0-9]+:[0-9]+:[0-9.]+)$";
const QUOTED_INTEGER: &str = "^[-+]?(?:0|[1-9][0-9]*)(?:\\.0*)?(?:[eE]\\+?[0-9]+)?$";
const QUOTED_FLOAT: &str =
    "^(?:[-+]?(?:(?:0|[1-9][0-9]*)(?:\\.[0-9]*)?(?:[eE][-+]?[0-9]+)?|Infinity|inf)|NaN|nan)$";
const SIZE: &str = "^ *[0-9]+(?:\\.[0-9]+)? *(?:[Bb]|[KkMmGgTtPpEe](?:[Bb]|[Ii][Bb]?))? *$";
const TIMESTAMP: &str = "^[0-9]{4}-[0-9]{2}-[0-9]{2}[Tt ]\
    [0-9]{2}:[0-9]{2}(?::[0-9]{2}(?:\\.[0-9]+)?)?(?:[Zz]|[-+][0-9]{2}:[0-9]{2})$";

impl Writer<'_> {
    pub(super) fn value(&mut self, ty: &Type) -> Object {
        let mut described = self.form(ty);
        let rules = ty
            .rules
            .iter()
            .filter_map(|rule| rules::keywords(self.schema, rule, ty));
        if ty.skip_zero {
            let mut ruled = Object::new();
            for keywords in rules {
                constrain(&mut ruled, keywords);
            }
            let zero_or_ruled = json!({ "anyOf": [{ "const": self.zero(ty) }, ruled] });
            constrain(&mut described, object(zero_or_ruled));
        } else {
            for keywords in rules {
                rules::tighten(&mut described, keywords);
            }
        }
        if self.is_json
            && let Some(other) = self.json_form(ty)
        {
            described = object(json!({ "anyOf": [described, other] }));
        }
        if ty.secret {
            described.insert("writeOnly".to_owned(), true.into());
        }
        described
    }

    /// The other form that JSON and YAML take: a number in quotes, or an enum's value by its
    /// number.
    fn json_form(&self, ty: &Type) -> Option<Json> {
        if let Kind::Enum(id) = ty.kind {
            let numbers = self.allowed_numbers(ty, id);
            if numbers.is_empty() {
                return None;
            }
            return Some(json!({ "type": "integer", "enum": numbers }));
        }
        if ty.spelling != Spelling::Plain
            || !matches!(ty.kind, Kind::Int(_) | Kind::F32 | Kind::F64)
        {
            return None;
        }
        let quoted = if matches!(ty.kind, Kind::Int(_)) {
            QUOTED_INTEGER
        } else {
            QUOTED_FLOAT
        };
        Some(json!({ "type": "string", "pattern": quoted }))
    }

    /// The numbers of those values of the enum `id` that the rules of `ty` allow.
    fn allowed_numbers(&self, ty: &Type, id: usize) -> Vec<i32> {
        let is_allowed = |value: &EnumValue| {
            ty.rules
                .iter()
                .all(|rule| rule.apply(&Scalar::text(&value.name)).is_ok())
        };
        let values = self.schema.enumeration(id).values.iter().enumerate();
        values
            .filter(|(index, value)| (ty.skip_zero && *index == 0) || is_allowed(value))
            .filter_map(|(_, value)| value.number)
            .collect()
    }

    fn zero(&self, ty: &Type) -> Json {
        match ty.kind {
            Kind::Bool => json!(false),
            Kind::Int(_) | Kind::F32 | Kind::F64 => json!(0),
            Kind::Enum(id) => json!(self.schema.enumeration(id).names().next()),
            Kind::List(_) => json!([]),
            Kind::Map(..) => json!({}),
            Kind::String
            | Kind::Parsed(_)
            | Kind::Bytes
            | Kind::Duration
            | Kind::Timestamp
            | Kind::Tuple(_)
            | Kind::Table(_)
            | Kind::Either(_)
            | Kind::Free
            | Kind::Any
            | Kind::Opaque => json!(""),
        }
    }

    fn form(&mut self, ty: &Type) -> Object {
        object(match &ty.kind {
            Kind::Table(id) => return self.reference(Named::Table(*id)),
            Kind::Either(id) => return self.reference(Named::Either(*id)),
            Kind::Bool => json!({ "type": "boolean" }),
            _ if ty.spelling == Spelling::Size => {
                json!({ "type": ["integer", "string"], "minimum": 0, "pattern": SIZE })
            }
            Kind::Int(int) => {
                let mut integer = object(json!({ "type": "integer" }));
                if let Ok(min) = i64::try_from(int.min) {
                    integer.insert("minimum".to_owned(), min.into());
                }
                if let Ok(max) = u64::try_from(int.max) {
                    integer.insert("maximum".to_owned(), max.into());
                }
                if int.nonzero {
                    integer.insert("not".to_owned(), json!({ "const": 0 }));
                }
                return integer;
            }
            Kind::F32 | Kind::F64 => json!({ "type": "number" }),
            Kind::String => json!({ "type": "string" }),
            Kind::Parsed(syntax) => json!({ "type": "string", "examples": [syntax.example] }),
            Kind::Bytes => json!({ "type": "string", "pattern": BASE64 }),
            Kind::Duration => json!({ "type": "string", "pattern": DURATION }),
            Kind::Timestamp => json!({ "type": "string", "pattern": TIMESTAMP }),
            Kind::Enum(id) if self.schema.enumeration(*id).open => json!({ "type": "string" }),
            Kind::Enum(id) => {
                let values = self.schema.enumeration(*id).values.iter();
                let names: Vec<_> = values
                    .flat_map(|value| [&value.name].into_iter().chain(&value.aliases))
                    .collect();
                json!({ "type": "string", "enum": names })
            }
            Kind::List(item) => match ty.fixed_length {
                Some(length) => json!({
                    "type": "array",
                    "items": self.value(item),
                    "minItems": length,
                    "maxItems": length,
                }),
                None => json!({ "type": "array", "items": self.value(item) }),
            },
            Kind::Tuple(types) => {
                let items: Vec<_> = types.iter().map(|item| self.value(item)).collect();
                json!({
                    "type": "array",
                    "prefixItems": items,
                    "minItems": types.len(),
                    "maxItems": types.len(),
                })
            }
            Kind::Map(key, value) => {
                let mut map =
                    object(json!({ "type": "object", "additionalProperties": self.value(value) }));
                if let Some(key) = self.key(key) {
                    map.insert("propertyNames".to_owned(), key);
                }
                return map;
            }
            Kind::Any => json!({
                "type": "object",
                "properties": { "@type": { "type": "string" } },
                "anyOf": [{ "required": ["@type"] }, { "maxProperties": 0 }],
            }),
            Kind::Free | Kind::Opaque => json!({}),
        })
    }

    fn key(&mut self, key: &Type) -> Option<Json> {
        match &key.kind {
            Kind::String if key.rules.is_empty() => None,
            Kind::Bool => Some(json!({ "enum": ["true", "false"] })),
            Kind::Int(int) if int.min < 0 => Some(json!({ "pattern": "^(?:0|-?[1-9][0-9]*)$" })),
            Kind::Int(_) => Some(json!({ "pattern": "^(?:0|[1-9][0-9]*)$" })),
            Kind::F32
            | Kind::F64
            | Kind::String
            | Kind::Parsed(_)
            | Kind::Bytes
            | Kind::Duration
            | Kind::Timestamp
            | Kind::Enum(_)
            | Kind::List(_)
            | Kind::Tuple(_)
            | Kind::Map(..)
            | Kind::Table(_)
            | Kind::Either(_)
            | Kind::Free
            | Kind::Any
            | Kind::Opaque => Some(self.value(key).into()),
        }
    }
}
