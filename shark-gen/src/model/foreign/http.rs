//! `google.api.http`.

use prost_reflect::{Kind, MethodDescriptor};
use shark::__dynamic::templates::PathTemplate;
use shark::__dynamic::text::quoted;

use super::{HTTP, field_at};
use crate::error::schema_problem;
use crate::model::context::Context;
use crate::model::service::HttpRule;
use crate::model::types::is_mapped;
use crate::parse::{Options, Place};

impl Context<'_> {
    pub fn http_rules(&mut self, method: &MethodDescriptor, place: &Place) -> Vec<HttpRule> {
        let first = Options::new(method.options()).extension(HTTP);
        let more = first.messages("additional_bindings");
        let mut rules = Vec::new();
        for theirs in [first].into_iter().filter(Options::is_set).chain(more) {
            match rule(method, &theirs) {
                Ok(rule) => rules.push(rule),
                Err(why) => self.warning(
                    place,
                    schema_problem(format!(
                        "method '{}': a rule of ({HTTP}) is left out: {why}",
                        method.name()
                    )),
                ),
            }
        }
        rules
    }
}

fn rule(method: &MethodDescriptor, theirs: &Options) -> Result<HttpRule, String> {
    let standard = ["get", "put", "post", "delete", "patch"]
        .into_iter()
        .find_map(|verb| Some((verb.to_owned(), theirs.text(verb)?)));
    let custom = theirs.message("custom");
    let (verb, path) = standard
        .or_else(|| custom.text("kind").zip(custom.text("path")))
        .ok_or("it has no path")?;
    let template = PathTemplate::parse(&path)
        .map_err(|why| format!("{} is no path, because {why}", quoted(&path)))?;
    let input = method.input();
    let output = method.output();
    for variable in &template.variables {
        let field = field_at(&input, &variable.field)
            .filter(|field| !field.is_list() && !is_mapped(&input));
        if !field.is_some_and(
            |field| !matches!(field.kind(), Kind::Message(message) if !is_mapped(&message)),
        ) {
            return Err(format!(
                "{} is no single value in the request",
                quoted(&variable.field)
            ));
        }
    }
    let body = theirs.text("body");
    let response_body = theirs.text("response_body").filter(|name| name != "*");
    for (name, message) in [
        (body.as_ref().filter(|name| *name != "*"), &input),
        (response_body.as_ref(), &output),
    ] {
        if let Some(name) =
            name.filter(|name| is_mapped(message) || message.get_field_by_name(name).is_none())
        {
            return Err(format!("{} has no field {}", message.name(), quoted(name)));
        }
    }
    Ok(HttpRule {
        verb: verb.to_ascii_uppercase(),
        path,
        template,
        body,
        response_body,
    })
}
