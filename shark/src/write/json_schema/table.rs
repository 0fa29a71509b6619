//! The JSON Schema of a table: its keys, and which of them need or exclude each other.

use serde_json::{Value as Json, json};

use super::rules::json_of;
use super::{Object, Writer, constrain, object};
use crate::model::schema::{Arm, Choice, Field, Selector, Table};
use crate::model::wording::lower_camel_case;
use crate::read::verify::must_be_set;

impl Writer<'_> {
    pub(super) fn table(&mut self, table: &Table) -> Object {
        let mut described = self.arm(table, None);
        // Every key is declared at the top, for `additionalProperties` and for completion. One that
        // several arms have is constrained in each.
        let mut properties = Object::new();
        for field in &table.fields {
            let is_shared = table.positions(&field.key).count() > 1;
            let property = if is_shared {
                Object::new()
            } else {
                self.property(table, field)
            };
            for name in names(field, self.is_json) {
                properties.insert(name, property.clone().into());
            }
        }
        let others = match table.rest.first().and_then(|(_, map)| map.element()) {
            Some(value) => self.value(value).into(),
            None => Json::from(table.allow_unknown && !table.deny_unknown),
        };
        described.insert("type".to_owned(), "object".into());
        described.insert("properties".to_owned(), properties.into());
        described.insert("additionalProperties".to_owned(), others);
        if !table.doc.is_empty() {
            described.insert("description".to_owned(), json!(table.doc));
        }
        described
    }

    fn property(&mut self, table: &Table, field: &Field) -> Object {
        let mut property = self.value(&field.ty);
        if self.is_json && !must_be_set(self.schema, field) {
            property = object(json!({ "anyOf": [property, { "type": "null" }] }));
        }
        let paragraphs = self.description(field);
        if !paragraphs.is_empty() {
            property.insert("description".to_owned(), paragraphs.join("\n\n").into());
        }
        if let Some(example) = field.example()
            && self.schema.shows_default(table, &field.ty, example)
        {
            property.insert("default".to_owned(), json_of(example));
        }
        if field.deprecated.is_some() {
            property.insert("deprecated".to_owned(), true.into());
        }
        property
    }

    /// A paragraph each for the field's doc, the docs of its enum's values, and its rules.
    fn description(&self, field: &Field) -> Vec<String> {
        let mut paragraphs = Vec::new();
        if !field.doc.is_empty() {
            paragraphs.push(field.doc.to_string());
        }
        paragraphs.extend(self.schema.value_docs(&field.ty));
        let demands = self.schema.demands(&field.ty);
        let has_rules = !field.ty.rules.is_empty()
            || field
                .ty
                .element()
                .is_some_and(|item| !item.rules.is_empty());
        if has_rules && !demands.is_empty() {
            paragraphs.push(format!("Rules: {}.", demands.join("; ")));
        }
        paragraphs
    }

    /// What must hold when `arm` is selected, or always.
    fn arm(&mut self, table: &Table, arm: Option<Arm>) -> Object {
        let mut required = Vec::new();
        let mut shared = Object::new();
        let mut conditions = Vec::new();
        for field in table.fields.iter().filter(|field| field.arm == arm) {
            let is_required = must_be_set(self.schema, field);
            let names = names(field, self.is_json);
            if names.len() > 1 {
                let each = names.iter().map(|name| json!({ "required": [name] }));
                conditions.push(one_of(each.collect(), is_required));
            } else if is_required {
                required.push(&field.key);
            }
            if arm.is_some() && table.positions(&field.key).count() > 1 {
                shared.insert(field.key.to_string(), self.property(table, field).into());
            }
        }
        for (id, choice) in table.choices.iter().enumerate() {
            if choice.parent == arm {
                conditions.extend(self.choice(table, id, choice));
            }
        }

        let mut described = Object::new();
        if !required.is_empty() {
            described.insert("required".to_owned(), json!(required));
        }
        if !shared.is_empty() {
            described.insert("properties".to_owned(), shared.into());
        }
        if !conditions.is_empty() {
            described.insert("allOf".to_owned(), conditions.into());
        }
        described
    }

    fn choice(&mut self, table: &Table, id: usize, choice: &Choice) -> Vec<Json> {
        let is_json = self.is_json;
        let fields_of = |index: usize| &table.fields[choice.arms[index].1.clone()];
        let all = || (0..choice.arms.len()).flat_map(fields_of);
        let mut whole_arm = |index: usize| {
            let mut arm = self.arm(table, Some(Arm { choice: id, index }));
            let foreign: Vec<_> = all()
                .filter(|field| fields_of(index).iter().all(|own| own.key != field.key))
                .collect();
            if !foreign.is_empty() {
                constrain(
                    &mut arm,
                    object(json!({ "not": has_any(foreign.into_iter(), is_json) })),
                );
            }
            arm
        };
        let arms = 0..choice.arms.len();
        match &choice.selector {
            Selector::OneOf => {
                vec![one_of(
                    arms.map(|index| has_any(fields_of(index).iter(), is_json))
                        .collect(),
                    choice.required,
                )]
            }
            Selector::Tag(tag) => {
                let mut cases = Vec::new();
                for (index, (name, _)) in choice.arms.iter().enumerate() {
                    let names: Vec<_> = [&name.name].into_iter().chain(&name.aliases).collect();
                    cases.push(json!({
                        "if": { "required": [tag], "properties": { &**tag: { "enum": names } } },
                        "then": whole_arm(index),
                    }));
                }
                cases
            }
            Selector::Fit => {
                let mut forms: Vec<Json> = arms.map(|index| whole_arm(index).into()).collect();
                if !choice.required {
                    forms.push(json!({ "not": has_any(all(), is_json) }));
                }
                vec![json!({ "anyOf": forms })]
            }
        }
    }
}

/// The field's key and aliases, and for JSON their lowerCamel forms too.
fn names(field: &Field, is_json: bool) -> Vec<String> {
    let mut names: Vec<_> = [&field.key]
        .into_iter()
        .chain(&field.aliases)
        .map(ToString::to_string)
        .collect();
    if !is_json {
        return names;
    }
    let camel = [field.json_key().into_owned()]
        .into_iter()
        .chain(field.aliases.iter().map(|alias| lower_camel_case(alias)));
    for name in camel {
        if !names.contains(&name) {
            names.push(name);
        }
    }
    names
}

fn has_any<'f>(fields: impl Iterator<Item = &'f Field>, is_json: bool) -> Json {
    let mut each: Vec<_> = fields
        .flat_map(|field| names(field, is_json))
        .map(|name| json!({ "required": [name] }))
        .collect();
    match each.len() {
        0 => json!(false),
        1 => each.remove(0),
        _ => json!({ "anyOf": each }),
    }
}

/// Exactly one of `conditions` holds, or at most one.
fn one_of(mut conditions: Vec<Json>, required: bool) -> Json {
    if !required {
        conditions.push(json!({ "not": { "anyOf": conditions } }));
    }
    json!({ "oneOf": conditions })
}
