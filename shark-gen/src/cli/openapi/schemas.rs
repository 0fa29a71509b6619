//! Messages in protobuf's JSON, as JSON Schema.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use prost_reflect::{Kind as Proto, MessageDescriptor};
use serde_json::{Map, Value as Json, json};
use shark::__dynamic::json_keywords::{keywords, tighten};
use shark::__dynamic::schema::{Kind, Preset, Type, must_be_set};
use shark::Schema;

use super::behavior::Behavior;
use super::described;
use crate::model::{Field, Member, Message, Model};
use crate::parse::has_presence;

/// No message can have this name.
const ERROR: &str = "shark-Error";

pub struct Schemas<'m> {
    model: &'m Model,
    schema: &'m Schema,
    components: BTreeMap<String, Json>,
    /// The messages that have been referred to, and not yet described.
    pending: Vec<&'m Message>,
}

fn reference(name: &str) -> Json {
    json!({ "$ref": format!("#/components/schemas/{name}") })
}

impl<'m> Schemas<'m> {
    pub fn new(model: &'m Model, schema: &'m Schema) -> Self {
        let error = json!({
            "type": "object",
            "required": ["code", "status", "message"],
            "properties": {
                "code": { "type": "integer", "description": "The number of gRPC's code." },
                "status": { "type": "string", "description": "The code's name, or one of the service's own." },
                "message": { "type": "string" },
                "details": { "type": "array", "items": well_known("Any") },
                "data": { "type": "string", "contentEncoding": "base64" },
            },
        });
        Self {
            model,
            schema,
            components: BTreeMap::from([(ERROR.to_owned(), error)]),
            pending: Vec::new(),
        }
    }

    pub fn error() -> Json {
        reference(ERROR)
    }

    pub fn finish(mut self) -> Json {
        while let Some(message) = self.pending.pop() {
            let object = self.object(message, &[]);
            self.components
                .insert(message.descriptor.full_name().to_owned(), object);
        }
        self.components.into_iter().collect()
    }

    pub fn fields(&self, ty: &Type) -> Vec<&'m Field> {
        if let Kind::Table(id) = ty.kind {
            self.model.messages[id].fields().collect()
        } else {
            Vec::new()
        }
    }

    pub fn field_at(&self, ty: &Type, path: &str) -> Option<&'m Field> {
        let (name, rest) = path.split_once('.').unwrap_or((path, ""));
        let field = self
            .fields(ty)
            .into_iter()
            .find(|field| field.descriptor.name() == name)?;
        if rest.is_empty() {
            Some(field)
        } else {
            self.field_at(&field.spec.ty, rest)
        }
    }

    /// Whether the field is marked as required, or a message without it is refused.
    /// One with no presence is then zero, whatever its default in a file.
    pub fn is_required(&self, field: &Field) -> bool {
        let mut spec = field.spec.clone();
        if !has_presence(&field.descriptor) {
            (spec.required, spec.default) = (false, Preset::fixed(field.zero(self.schema)));
        }
        let is_in_oneof = field.descriptor.containing_oneof().is_some()
            && !field.descriptor.field_descriptor_proto().proto3_optional();
        !is_in_oneof
            && (Behavior::Required.is_of(&field.descriptor) || must_be_set(self.schema, &spec))
    }

    /// Without the fields at the paths in `bound`, which the URL sets.
    pub fn message(&mut self, descriptor: &MessageDescriptor, ty: &Type, bound: &[&str]) -> Json {
        let Kind::Table(id) = ty.kind else {
            return self.value(&Proto::Message(descriptor.clone()), ty);
        };
        let message = &self.model.messages[id];
        if !bound.is_empty() {
            return self.object(message, bound);
        }
        if let Entry::Vacant(entry) = self.components.entry(descriptor.full_name().to_owned()) {
            entry.insert(Json::Null);
            self.pending.push(message);
        }
        reference(descriptor.full_name())
    }

    fn object(&mut self, message: &'m Message, bound: &[&str]) -> Json {
        let (mut properties, mut required) = (Map::new(), Vec::new());
        for field in message
            .fields()
            .filter(|field| !bound.contains(&field.descriptor.name()))
        {
            let name = field.descriptor.json_name();
            properties.insert(name.to_owned(), self.field(field, bound));
            if self.is_required(field) && below(field, bound).is_empty() {
                required.push(name);
            }
        }
        let mut object =
            json!({ "type": "object", "properties": properties, "additionalProperties": false });
        if !required.is_empty() {
            object["required"] = required.into();
        }
        let oneofs: Vec<_> = message
            .members
            .iter()
            .filter_map(|member| oneof(member, bound))
            .collect();
        if !oneofs.is_empty() {
            object["allOf"] = oneofs.into();
        }
        described(
            object,
            &with_rules(
                &message.doc,
                message.rules.iter().map(ToString::to_string).collect(),
            ),
        )
    }

    /// The paths in `bound` start at the field's own message.
    pub fn field(&mut self, field: &Field, bound: &[&str]) -> Json {
        let (descriptor, ty) = (&field.descriptor, &field.spec.ty);
        let mut schema = match (descriptor.kind(), &ty.kind) {
            (Proto::Message(entry), Kind::Map(_, value)) if descriptor.is_map() => {
                let values = self.value(&entry.map_entry_value_field().kind(), value);
                self.ruled(
                    json!({ "type": "object", "additionalProperties": values }),
                    ty,
                )
            }
            (kind, Kind::List(item)) if descriptor.is_list() => {
                let items = self.value(&kind, item);
                self.ruled(json!({ "type": "array", "items": items }), ty)
            }
            (Proto::Message(message), Kind::Table(_)) => {
                self.message(&message, ty, &below(field, bound))
            }
            (kind, _) => self.value(&kind, ty),
        };
        if field.spec.deprecated.is_some() {
            schema["deprecated"] = true.into();
        }
        for (behavior, keyword) in [
            (Behavior::OutputOnly, "readOnly"),
            (Behavior::InputOnly, "writeOnly"),
        ] {
            if behavior.is_of(descriptor) {
                schema[keyword] = true.into();
            }
        }
        let mut rules = self.schema.demands(ty);
        rules.retain(|demand| !demand.contains("one of \""));
        if Behavior::Immutable.is_of(descriptor) {
            rules.push("cannot be changed once it is set".to_owned());
        }
        described(schema, &with_rules(&field.spec.doc, rules))
    }

    /// In a URL a 64-bit integer has one spelling.
    pub fn parameter(&mut self, field: &Field) -> Json {
        let mut schema = self.field(field, &[]);
        let item = if field.descriptor.is_list() {
            &mut schema["items"]
        } else {
            &mut schema
        };
        if let Some(integer) = item
            .as_object_mut()
            .filter(|item| item.get("type").is_some_and(Json::is_array))
        {
            integer.remove("pattern");
            integer.insert("type".to_owned(), "integer".into());
        }
        schema
    }

    fn value(&mut self, kind: &Proto, ty: &Type) -> Json {
        let wide = |format, pattern, min: Json, max: Json| json!({ "type": ["string", "integer"], "format": format, "pattern": pattern, "minimum": min, "maximum": max });
        let form = match kind {
            Proto::Message(message) if matches!(ty.kind, Kind::Table(_)) => {
                return self.message(message, ty, &[]);
            }
            Proto::Message(message) => match (well_known(message.name()), message.get_field(1)) {
                (None, Some(wrapped)) => return self.value(&wrapped.kind(), ty),
                (form, _) => form.unwrap_or_else(|| json!({})),
            },
            Proto::Enum(values) if values.full_name() == "google.protobuf.NullValue" => {
                json!({ "type": "null" })
            }
            Proto::Enum(values) => {
                json!({ "type": "string", "enum": values.values().map(|value| value.name().to_owned()).collect::<Json>() })
            }
            Proto::Bool => json!({ "type": "boolean" }),
            Proto::String => json!({ "type": "string" }),
            Proto::Bytes => {
                json!({ "type": "string", "contentEncoding": "base64", "pattern": "^[A-Za-z0-9+/_-]*={0,2}$" })
            }
            Proto::Float | Proto::Double => {
                let words = json!({ "enum": ["NaN", "Infinity", "-Infinity"] });
                return json!({ "anyOf": [self.ruled(json!({ "type": "number" }), ty), words] });
            }
            Proto::Int32 | Proto::Sint32 | Proto::Sfixed32 => {
                json!({ "type": "integer", "format": "int32", "minimum": i32::MIN, "maximum": i32::MAX })
            }
            Proto::Uint32 | Proto::Fixed32 => {
                json!({ "type": "integer", "minimum": 0, "maximum": u32::MAX })
            }
            Proto::Int64 | Proto::Sint64 | Proto::Sfixed64 => wide(
                "int64",
                "^-?(0|[1-9][0-9]{0,18})$",
                i64::MIN.into(),
                i64::MAX.into(),
            ),
            Proto::Uint64 | Proto::Fixed64 => wide(
                "uint64",
                "^(0|[1-9][0-9]{0,19})$",
                0.into(),
                u64::MAX.into(),
            ),
        };
        self.ruled(form, ty)
    }

    fn ruled(&self, form: Json, ty: &Type) -> Json {
        let Json::Object(mut form) = form else {
            return form;
        };
        let is_wide = form.get("type").is_some_and(Json::is_array);
        let mut rules = Map::new();
        for mut more in ty
            .rules
            .iter()
            .filter_map(|rule| keywords(self.schema, rule, ty))
        {
            if is_wide && let Some(Json::Array(values)) = more.get_mut("enum") {
                values.extend(
                    values
                        .clone()
                        .iter()
                        .map(|number| Json::from(number.to_string())),
                );
            }
            tighten(if ty.skip_zero { &mut rules } else { &mut form }, more);
        }
        if !rules.is_empty() {
            let first = form
                .get("enum")
                .map(|names| names[0].clone())
                .unwrap_or_default();
            form.insert(
                "anyOf".to_owned(),
                json!([{ "enum": [0, "0", "", false, [], {}, first] }, rules]),
            );
        }
        if ty.secret && form.get("type").is_some_and(|name| name == "string") {
            form.insert("format".to_owned(), "password".into());
        }
        form.into()
    }
}

/// `None` for a wrapper.
fn well_known(name: &str) -> Option<Json> {
    Some(match name {
        "Duration" => json!({ "type": "string", "pattern": "^-?[0-9]+(\\.[0-9]{1,9})?s$" }),
        "Timestamp" => json!({ "type": "string", "format": "date-time" }),
        "FieldMask" => json!({ "type": "string" }),
        "Any" => json!({ "type": "object", "properties": { "@type": { "type": "string" } } }),
        "Struct" => json!({ "type": "object" }),
        "ListValue" => json!({ "type": "array", "items": {} }),
        "Value" => json!({}),
        _ => return None,
    })
}

fn oneof(member: &Member, bound: &[&str]) -> Option<Json> {
    let Member::Oneof(oneof) = member else {
        return None;
    };
    let mut choices: Vec<_> = oneof
        .fields
        .iter()
        .map(|field| json!({ "required": [field.descriptor.json_name()] }))
        .collect();
    if !oneof.required
        || oneof
            .fields
            .iter()
            .any(|field| bound.contains(&field.descriptor.name()))
    {
        choices.push(json!({ "not": { "anyOf": choices } }));
    }
    Some(json!({ "oneOf": choices }))
}

fn below<'p>(field: &Field, paths: &[&'p str]) -> Vec<&'p str> {
    paths
        .iter()
        .filter_map(|path| {
            path.strip_prefix(field.descriptor.name())?
                .strip_prefix('.')
        })
        .collect()
}

/// JSON Schema has no keyword for some rules, so all are told in words too.
fn with_rules(doc: &str, rules: Vec<String>) -> String {
    if rules.is_empty() {
        doc.to_owned()
    } else {
        format!("{doc}\n\nRules: {}.", rules.join("; "))
            .trim_start()
            .to_owned()
    }
}
