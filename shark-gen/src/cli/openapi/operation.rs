//! One rule of one method as an operation.

use prost_reflect::MessageDescriptor;
use serde_json::{Value as Json, json};
use shark::__dynamic::schema::{Kind, Type};

use super::behavior::Behavior;
use super::described;
use super::paths::wildcards;
use super::schemas::Schemas;
use crate::model::{Field, HttpRule, Method};

const JSON: &str = "application/json";
const LINES: &str = "application/x-ndjson";
/// The routes through a large message can be exponentially many.
const MOST_PARAMETERS: usize = 500;

pub struct Operation<'a, 'm> {
    pub method: &'m Method,
    pub rule: &'a HttpRule,
    pub schemas: &'a mut Schemas<'m>,
}

impl<'a, 'm> Operation<'a, 'm> {
    /// `names` are those of the path's parameters.
    pub fn describe(mut self, id: &str, names: &[String]) -> Json {
        let descriptor = &self.method.descriptor;
        let mut parameters = self.path_parameters(names);
        let body_is_all = self.body_field().is_none()
            && (self.rule.body.is_some() || descriptor.is_client_streaming());
        if !body_is_all {
            self.add_query(&self.method.input, &[], &mut parameters);
        }
        let (summary, more) = self
            .method
            .doc
            .split_once("\n\n")
            .unwrap_or((&self.method.doc, ""));
        let mut operation = json!({
            "operationId": id,
            "tags": [descriptor.parent_service().full_name()],
            "parameters": parameters,
            "responses": {
                "200": self.response(),
                "default": { "description": "The call failed.", "content": { JSON: { "schema": Schemas::error() } } },
            },
        });
        if !summary.is_empty() {
            operation["summary"] = summary.replace('\n', " ").into();
        }
        if let Some(body) = self.request_body() {
            operation["requestBody"] = body;
        }
        described(operation, more)
    }

    fn bound(&self) -> Vec<&'a str> {
        self.rule
            .template
            .variables
            .iter()
            .map(|variable| variable.field.as_str())
            .collect()
    }

    fn body_field(&self) -> Option<&'m Field> {
        self.schemas
            .field_at(&self.method.input, self.rule.body.as_ref()?)
    }

    fn path_parameters(&mut self, names: &[String]) -> Vec<Json> {
        let (template, mut parameters) = (&self.rule.template, Vec::new());
        for (at, name) in wildcards(template).zip(names) {
            let variable = template
                .variables
                .iter()
                .find(|variable| variable.segments.contains(&at));
            let whole = variable.filter(|variable| variable.segments.len() == 1);
            let schema = match (
                whole.and_then(|whole| self.schemas.field_at(&self.method.input, &whole.field)),
                variable,
            ) {
                (Some(field), _) => self.schemas.parameter(field),
                (None, Some(variable)) => {
                    json!({ "type": "string", "description": format!("A part of `{}`.", variable.field) })
                }
                (None, None) => json!({ "type": "string" }),
            };
            parameters.push(parameter(name, "path", true, schema));
        }
        parameters
    }

    /// `outer` are the fields on the way to `ty`.
    fn add_query(&mut self, ty: &Type, outer: &[&'m Field], parameters: &mut Vec<Json>) {
        for field in self.schemas.fields(ty) {
            let route = [outer, &[field]].concat();
            let path = route
                .iter()
                .map(|field| field.descriptor.name())
                .collect::<Vec<_>>()
                .join(".");
            if self.bound().contains(&path.as_str())
                || self.rule.body.as_ref() == Some(&path)
                || Behavior::OutputOnly.is_of(&field.descriptor)
                || parameters.len() >= MOST_PARAMETERS
            {
                continue;
            }
            let ty = &field.spec.ty;
            match ty.item(0).unwrap_or(ty).kind {
                Kind::Table(_) if !field.descriptor.is_list() && !field.is_boxed => {
                    self.add_query(ty, &route, parameters)
                }
                Kind::Table(_) | Kind::Map(..) | Kind::List(_) | Kind::Any | Kind::Free => {}
                Kind::Bool
                | Kind::Int(_)
                | Kind::F32
                | Kind::F64
                | Kind::String
                | Kind::Parsed(_)
                | Kind::Bytes
                | Kind::Duration
                | Kind::Timestamp
                | Kind::Enum(_)
                | Kind::Tuple(_)
                | Kind::Either(_)
                | Kind::Opaque => {
                    let name = route
                        .iter()
                        .map(|field| field.descriptor.json_name())
                        .collect::<Vec<_>>()
                        .join(".");
                    let is_required = route.iter().all(|field| self.schemas.is_required(field));
                    parameters.push(parameter(
                        &name,
                        "query",
                        is_required,
                        self.schemas.parameter(field),
                    ));
                }
            }
        }
    }

    fn request_body(&mut self) -> Option<Json> {
        let (
            Method {
                descriptor, input, ..
            },
            rule,
        ) = (self.method, self.rule);
        if rule.body.is_some() && is_raw(&descriptor.input(), self.body_field()) {
            return Some(json!({ "content": raw_content() }));
        }
        let bound = self.bound();
        let schema = match self.body_field() {
            Some(field) => self.schemas.field(field, &bound),
            None if rule.body.is_some() || descriptor.is_client_streaming() => {
                self.schemas.message(&descriptor.input(), input, &bound)
            }
            None => return None,
        };
        let mut body = json!({ "content": { JSON: { "schema": schema } } });
        if descriptor.is_client_streaming() {
            body["description"] = "One message on each line.".into();
            body["content"][LINES] = json!({ "schema": schema });
        }
        if self
            .body_field()
            .is_some_and(|field| Behavior::Required.is_of(&field.descriptor))
        {
            body["required"] = true.into();
        }
        Some(body)
    }

    fn response(&mut self) -> Json {
        let Method {
            descriptor, output, ..
        } = self.method;
        let field = self
            .rule
            .response_body
            .as_ref()
            .and_then(|name| self.schemas.field_at(output, name));
        if is_raw(&descriptor.output(), field) {
            return json!({ "description": "The response.", "content": raw_content() });
        }
        let schema = match field {
            Some(field) => self.schemas.field(field, &[]),
            None => self.schemas.message(&descriptor.output(), output, &[]),
        };
        if !descriptor.is_server_streaming() {
            return json!({ "description": "The response.", "content": { JSON: { "schema": schema } } });
        }
        let failure = json!({ "type": "object", "required": ["error"], "properties": { "error": Schemas::error() } });
        json!({
            "description": "One message on each line. If the call fails on the way, the last line is its error.",
            "content": { LINES: { "schema": { "anyOf": [schema, failure] } } },
        })
    }
}

/// Whether the body is a `google.api.HttpBody`. It is `field` if the rule names one, else the whole message.
fn is_raw(message: &MessageDescriptor, field: Option<&Field>) -> bool {
    let body = match field {
        Some(field) if field.descriptor.is_list() => None,
        Some(field) => field.descriptor.kind().as_message().cloned(),
        None => Some(message.clone()),
    };
    body.is_some_and(|body| body.full_name() == "google.api.HttpBody")
}

fn raw_content() -> Json {
    json!({ "*/*": { "schema": { "type": "string", "format": "binary" } } })
}

fn parameter(name: &str, place: &str, is_required: bool, mut schema: Json) -> Json {
    let description = schema
        .as_object_mut()
        .and_then(|schema| schema.remove("description"))
        .unwrap_or_default();
    let parameter = json!({ "name": name, "in": place, "required": is_required, "schema": schema });
    described(parameter, description.as_str().unwrap_or_default())
}
