//! The JSON Schema of a table: its keys, and which of them need or exclude each other.

use serde_json::{Value as Json, json};

use super::rules::json_of;
use super::{Object, Writer, constrain, object};
use crate::model::schema::{Arm, Choice, Field, Selector, Table};
use crate::model::wording::lower_camel_case;
use crate::read::verify::must_be_set;

impl Writer<'_> {
    pub(super) fn table(&mut self, table: &Table) -> Object {
        let (mut described, is_json) = (self.arm(table, None), self.is_json);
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
            properties.extend(
                names(field, is_json).map(|name| (name.to_string(), property.clone().into())),
            );
        }
        let others = match table.rest.first().and_then(|(_, map)| map.element()) {
            Some(value) => self.value(value).into(),
            None => Json::from(table.allow_unknown && !table.deny_unknown),
        };
        described.extend(object(
            json!({ "type": "object", "properties": properties, "additionalProperties": others }),
        ));
        described
            .extend((!table.doc.is_empty()).then(|| ("description".to_owned(), json!(table.doc))));
        described
    }

    fn property(&mut self, table: &Table, field: &Field) -> Object {
        let mut property = self.value(&field.ty);
        if self.is_json && !must_be_set(self.schema, field) {
            property = object(json!({ "anyOf": [property, { "type": "null" }] }));
        }
        let demands = self.schema.demands(&field.ty);
        let rules = (!demands.is_empty()
            && field.ty.rules.len() + field.ty.element().map_or(0, |item| item.rules.len()) > 0)
            .then(|| format!("Rules: {}.", demands.join("; ")));
        let description: Vec<_> = Some(field.doc.to_string())
            .filter(|doc| !doc.is_empty())
            .into_iter()
            .chain(self.schema.value_docs(&field.ty))
            .chain(rules)
            .collect();
        let shown = |keyword: &str, node| (keyword.to_owned(), json_of(node));
        property.extend(
            (!description.is_empty())
                .then(|| ("description".to_owned(), description.join("\n\n").into())),
        );
        property.extend(
            field
                .example()
                .filter(|node| self.schema.shows_default(table, &field.ty, node))
                .map(|node| shown("default", node)),
        );
        property.extend(
            field
                .deprecated
                .as_ref()
                .map(|_| ("deprecated".to_owned(), true.into())),
        );
        property
    }

    /// What must hold when `arm` is selected, or always.
    fn arm(&mut self, table: &Table, arm: Option<Arm>) -> Object {
        let (mut described, mut required, mut shared) = (Object::new(), Vec::new(), Object::new());
        let (mut conditions, is_json) = (Vec::new(), self.is_json);
        for field in table.fields.iter().filter(|field| field.arm == arm) {
            let is_required = must_be_set(self.schema, field);
            match names(field, is_json).count() {
                1 => required.extend(is_required.then_some(&field.key)),
                _ => conditions.push(one_of(
                    names(field, is_json)
                        .map(|name| json!({ "required": [name] }))
                        .collect(),
                    is_required,
                )),
            }
            if arm.is_some() && table.positions(&field.key).count() > 1 {
                shared.insert(field.key.to_string(), self.property(table, field).into());
            }
        }
        for (id, choice) in table
            .choices
            .iter()
            .enumerate()
            .filter(|(_, choice)| choice.parent == arm)
        {
            conditions.extend(self.choice(table, id, choice));
        }
        described.extend((!required.is_empty()).then(|| ("required".to_owned(), json!(required))));
        described.extend((!shared.is_empty()).then(|| ("properties".to_owned(), shared.into())));
        described.extend((!conditions.is_empty()).then(|| ("allOf".to_owned(), conditions.into())));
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
                let case = |index: usize| {
                    let (name, _) = &choice.arms[index];
                    let names: Vec<_> = [&name.name].into_iter().chain(&name.aliases).collect();
                    json!({ "if": { "required": [tag], "properties": { &**tag: { "enum": names } } }, "then": whole_arm(index) })
                };
                arms.map(case).collect()
            }
            Selector::Fit => {
                let none = (!choice.required).then(|| json!({ "not": has_any(all(), is_json) }));
                vec![
                    json!({ "anyOf": arms.map(|index| whole_arm(index).into()).chain(none).collect::<Vec<Json>>() }),
                ]
            }
        }
    }
}

fn names(field: &Field, is_json: bool) -> impl Iterator<Item = String> {
    let mut names: Vec<_> = [&field.key]
        .into_iter()
        .chain(&field.aliases)
        .map(ToString::to_string)
        .collect();
    let camel = [field.json_key().into_owned()]
        .into_iter()
        .chain(field.aliases.iter().map(|alias| lower_camel_case(alias)));
    for name in camel.filter(|_| is_json) {
        names.extend((!names.contains(&name)).then_some(name));
    }
    names.into_iter()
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
