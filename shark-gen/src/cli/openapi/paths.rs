//! Turns each rule's template into a path of OpenAPI's, whose parameters are whole segments.

use std::collections::{BTreeMap, HashMap, HashSet};

use serde_json::{Value as Json, json};
use shark::__dynamic::templates::{PathTemplate, Segment};

use super::operation::Operation;
use super::schemas::Schemas;
use crate::cli::console::{Console, Failure};
use crate::error::schema_problem;
use crate::model::{HttpRule, Method};

const VERBS: [&str; 8] = ["get", "put", "post", "delete", "options", "head", "patch", "trace"];

#[derive(Default)]
pub struct Paths {
    items: BTreeMap<String, Json>,
    /// The parameters' names by the path without them. OpenAPI allows no two paths that differ only in those.
    names: HashMap<String, Vec<String>>,
    operations: HashSet<String>,
}

impl Paths {
    pub fn add<'m>(
        &mut self,
        method: &'m Method,
        schemas: &mut Schemas<'m>,
        console: &mut Console<'_>,
    ) -> Result<(), Failure> {
        let default = method.http.is_empty().then(|| default_rule(method));
        for rule in method.http.iter().chain(&default) {
            let (verb, full_name) = (rule.verb.to_ascii_lowercase(), method.descriptor.full_name());
            if !VERBS.contains(&verb.as_str()) {
                console.warn(&[schema_problem(format!(
                    "{full_name}: OpenAPI has no way to describe the method {}",
                    rule.verb
                ))]);
                continue;
            }
            let template = &rule.template;
            let names = self.names.entry(spell(template, &[])).or_insert_with(|| parameter_names(template));
            let mut ids =
                (1..).map(|count| if count == 1 { full_name.to_owned() } else { format!("{full_name}.{count}") });
            let id = ids.find(|id| self.operations.insert(id.clone())).unwrap_or_default();
            let operation = Operation { method, rule, schemas }.describe(&id, names);
            let slot = &mut self.items.entry(spell(template, names)).or_insert_with(|| json!({}))[&verb];
            if let Some(other) = std::mem::replace(slot, operation)["operationId"].as_str() {
                return Err(schema_problem(format!(
                    "{} {} would stand for both {other} and {id}",
                    rule.verb, rule.path
                ))
                .into());
            }
        }
        Ok(())
    }

    pub fn finish(self) -> Json {
        self.items.into_iter().collect()
    }
}

fn default_rule(method: &Method) -> HttpRule {
    let (service, name) = (method.descriptor.parent_service().full_name().to_owned(), method.descriptor.name());
    let path = format!("/{service}/{name}");
    let segments = vec![Segment::Literal(service), Segment::Literal(name.to_owned())];
    let template = PathTemplate { segments, variables: Vec::new(), verb: None };
    HttpRule { verb: "POST".to_owned(), path, template, body: Some("*".to_owned()), response_body: None }
}

/// Where each segment that is a parameter is.
pub fn wildcards(template: &PathTemplate) -> impl Iterator<Item = usize> {
    (0..template.segments.len()).filter(|&at| !matches!(template.segments[at], Segment::Literal(_)))
}

fn parameter_names(template: &PathTemplate) -> Vec<String> {
    let name = |at: usize| match template.variables.iter().find(|variable| variable.segments.contains(&at)) {
        Some(variable) if variable.segments.len() == 1 => variable.field.clone(),
        Some(variable) => format!("{}-{}", variable.field, at - variable.segments.start),
        None => format!("segment-{at}"),
    };
    wildcards(template).map(name).collect()
}

fn spell(template: &PathTemplate, names: &[String]) -> String {
    let (mut path, mut names) = (String::new(), names.iter());
    for segment in &template.segments {
        path += &match segment {
            Segment::Literal(text) => format!("/{text}"),
            _ => format!("/{{{}}}", names.next().map_or("", String::as_str)),
        };
    }
    template.verb.iter().fold(path, |path, verb| format!("{path}:{verb}"))
}
