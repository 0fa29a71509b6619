//! Turns each rule's template into a path of OpenAPI's, whose parameters are whole segments.

use std::collections::{BTreeMap, HashMap, HashSet};

use serde_json::{Value as Json, json};
use shark::__dynamic::templates::{Binding, PathTemplate, Segment, overlaps};

use super::operation::Operation;
use super::schemas::Schemas;
use crate::cli::console::{Console, Failure};
use crate::error::schema_problem;
use crate::model::{HttpRule, Method};

const VERBS: [&str; 8] = [
    "get", "put", "post", "delete", "options", "head", "patch", "trace",
];

/// How many segments to show for a `**`, the most wanted first.
const OPEN_LENGTHS: [usize; 3] = [1, 0, 2];

pub fn describe<'m>(
    methods: &[&'m Method],
    schemas: &mut Schemas<'m>,
    console: &mut Console<'_>,
) -> Result<Json, Failure> {
    let mut rules = Vec::new();
    for &method in methods {
        if method.http.is_empty() {
            rules.push((method, default_rule(method)));
        }
        rules.extend(method.http.iter().map(|rule| (method, rule.clone())));
    }
    let mut ranked: Vec<_> = rules
        .iter()
        .map(|(method, rule)| binding(method, rule))
        .collect();
    ranked.sort_by_cached_key(Binding::rank);
    let mut warnings = overlaps(&ranked).map_err(schema_problem)?;

    let mut paths = Paths::default();
    for (method, rule) in &rules {
        let name = method.descriptor.full_name();
        if !VERBS.contains(&rule.verb.to_ascii_lowercase().as_str()) {
            warnings.push(format!(
                "{name}: OpenAPI has no way to describe the method {}",
                rule.verb
            ));
        } else if let Some(template) = reaching(&binding(method, rule), &ranked) {
            paths.add(
                method,
                &HttpRule {
                    template,
                    ..rule.clone()
                },
                schemas,
            );
        } else {
            warnings.push(format!(
                "{name}: {} {} is left out, since other rules take its paths",
                rule.verb, rule.path
            ));
        }
    }
    console.warn(&warnings.into_iter().map(schema_problem).collect::<Vec<_>>());
    Ok(paths.items.into_iter().collect())
}

fn binding<'a>(method: &'a Method, rule: &'a HttpRule) -> Binding<'a> {
    Binding {
        verb: &rule.verb,
        path: &rule.path,
        template: &rule.template,
        method: method.descriptor.full_name(),
    }
}

/// The template of `rule` with no `**`, in a length for which the server would choose that rule.
fn reaching(rule: &Binding<'_>, ranked: &[Binding<'_>]) -> Option<PathTemplate> {
    for length in OPEN_LENGTHS {
        let template = rule.template.expanded(length);
        // No literal has braces, so each parameter stands for a value that is none.
        let path = spell(&template, &[]);
        let matches = |other: &&Binding<'_>| {
            other.takes_verb(rule.verb) && other.template.capture(&path, str::eq).is_some()
        };
        if ranked
            .iter()
            .find(matches)
            .is_some_and(|chosen| chosen.rank() == rule.rank())
        {
            return Some(template);
        }
    }
    None
}

#[derive(Default)]
struct Paths {
    items: BTreeMap<String, Json>,
    /// The parameters' names by the path without them. OpenAPI allows no two paths that differ only in those.
    names: HashMap<String, Vec<String>>,
    operations: HashSet<String>,
}

impl Paths {
    fn add<'m>(&mut self, method: &'m Method, rule: &HttpRule, schemas: &mut Schemas<'m>) {
        let template = &rule.template;
        let names = self
            .names
            .entry(spell(template, &[]))
            .or_insert_with(|| parameter_names(template));
        let id = unique(method.descriptor.full_name(), ".", &mut self.operations);
        let item = self
            .items
            .entry(spell(template, names))
            .or_insert_with(|| json!({}));
        item[rule.verb.to_ascii_lowercase()] = Operation {
            method,
            rule,
            schemas,
        }
        .describe(&id, names);
    }
}

/// `name`, with a number after it if it is taken.
fn unique(name: &str, separator: &str, taken: &mut HashSet<String>) -> String {
    let mut candidate = name.to_owned();
    let mut count = 1;
    while !taken.insert(candidate.clone()) {
        count += 1;
        candidate = format!("{name}{separator}{count}");
    }
    candidate
}

fn default_rule(method: &Method) -> HttpRule {
    let (service, name) = (
        method.descriptor.parent_service().full_name().to_owned(),
        method.descriptor.name(),
    );
    let path = format!("/{service}/{name}");
    let segments = vec![Segment::Literal(service), Segment::Literal(name.to_owned())];
    let template = PathTemplate {
        segments,
        variables: Vec::new(),
        verb: None,
    };
    HttpRule {
        verb: "POST".to_owned(),
        path,
        template,
        body: Some("*".to_owned()),
        response_body: None,
    }
}

/// Where each segment that is a parameter is.
pub fn wildcards(template: &PathTemplate) -> impl Iterator<Item = usize> {
    (0..template.segments.len()).filter(|&at| !matches!(template.segments[at], Segment::Literal(_)))
}

/// A whole field keeps its name. A part of one is named after its collection, as Google's documents have it: `shelvesId`.
fn parameter_names(template: &PathTemplate) -> Vec<String> {
    let mut taken = HashSet::new();
    let mut names = Vec::new();
    for at in wildcards(template) {
        let variable = template
            .variables
            .iter()
            .find(|variable| variable.segments.contains(&at));
        let name = match (variable, template.segments[..at].last()) {
            (Some(variable), _) if variable.segments.len() == 1 => variable.field.clone(),
            (_, Some(Segment::Literal(collection))) => format!("{collection}Id"),
            (Some(variable), _) => variable.field.clone(),
            (None, _) => "segment".to_owned(),
        };
        names.push(unique(&name, "", &mut taken));
    }
    names
}

fn spell(template: &PathTemplate, names: &[String]) -> String {
    let mut names = names.iter();
    let mut path = String::new();
    for segment in &template.segments {
        path += &match segment {
            Segment::Literal(text) => format!("/{text}"),
            Segment::One | Segment::Many => {
                format!("/{{{}}}", names.next().map_or("", String::as_str))
            }
        };
    }
    match &template.verb {
        Some(verb) => format!("{path}:{verb}"),
        None => path,
    }
}
