//! Finds the method that a request's path stands for.

use std::collections::BTreeSet;
use std::sync::Arc;

use percent_encoding::percent_decode_str;

use super::raw::Raw;
use super::{cannot_start, field_named, invalid, shape_of};
use crate::data::wire::message::FieldInfo;
use crate::rpc::service::{Descriptor, HttpRule, Method, Result, Service};
use crate::rpc::templates::{Binding, PathTemplate, Segment, overlaps};

#[derive(Clone)]
pub struct Route {
    pub service: &'static Descriptor,
    pub index: usize,
    pub rule: HttpRule,
    template: Arc<PathTemplate>,
}

/// In the order of their ranks.
pub struct Routes(Vec<Route>);

pub struct Found<'r> {
    pub route: &'r Route,
    /// The text of each variable, still percent-encoded.
    captured: Vec<String>,
}

impl Routes {
    pub fn of(services: &[Service]) -> Result<Self> {
        let mut routes = Vec::new();
        for service in services.iter().map(Service::descriptor) {
            for (index, method) in service.methods().iter().enumerate() {
                let mut rules = method.http.clone();
                if rules.is_empty() {
                    rules.push(HttpRule::new("POST", &method.path).body("*"));
                }
                for rule in rules {
                    let template = PathTemplate::parse(rule.path).map_err(|why| {
                        cannot_start(format_args!("{} is no path, because {why}", rule.path))
                    })?;
                    routes.push(Route {
                        service,
                        index,
                        rule,
                        template: Arc::new(template),
                    });
                }
            }
        }
        routes.sort_by_cached_key(|route| route.binding().rank());
        let bindings: Vec<_> = routes.iter().map(Route::binding).collect();
        for warning in overlaps(&bindings).map_err(cannot_start)? {
            tracing::warn!(target: "shark", "{warning}");
        }
        Ok(Self(routes))
    }

    /// A rule for `GET` answers `HEAD` too, unless that has its own.
    pub fn find(&self, verb: &str, path: &str) -> Option<Found<'_>> {
        let mut for_get = None;
        for route in &self.0 {
            let takes_verb = route.binding().takes_verb(verb);
            if !takes_verb && (verb, route.rule.verb) != ("HEAD", "GET") {
                continue;
            }
            let Some(captured) = route.capture(path) else {
                continue;
            };
            if takes_verb {
                return Some(Found { route, captured });
            }
            for_get.get_or_insert(Found { route, captured });
        }
        for_get
    }

    /// Those of the rules that have this path.
    pub fn verbs(&self, path: &str) -> BTreeSet<&str> {
        self.0
            .iter()
            .filter(|route| route.capture(path).is_some())
            .map(|route| route.rule.verb)
            .collect()
    }
}

impl Route {
    pub fn method(&self) -> &'static Method {
        &self.service.methods()[self.index]
    }

    /// The field of the request that the body is, if it is one.
    pub fn body_field(&self) -> Option<&'static FieldInfo> {
        field_named(shape_of(self.method().input.form)?, self.rule.body?)
    }

    pub fn response_field(&self) -> Option<&'static FieldInfo> {
        field_named(
            shape_of(self.method().output.form)?,
            self.rule.response_body?,
        )
    }

    pub fn raw_request(&self) -> Option<Raw> {
        self.rule.body?;
        Raw::of(self.method().input.form, self.body_field())
    }

    pub fn raw_response(&self) -> Option<Raw> {
        Raw::of(self.method().output.form, self.response_field())
    }

    fn binding(&self) -> Binding<'_> {
        Binding {
            verb: self.rule.verb,
            path: self.rule.path,
            template: &self.template,
            method: &self.method().path,
        }
    }

    fn capture(&self, path: &str) -> Option<Vec<String>> {
        self.template.capture(path, |part, literal| {
            percent_decode_str(part).eq(literal.bytes())
        })
    }
}

impl Found<'_> {
    /// Each field that the path sets, with its text.
    pub fn fields(&self) -> Result<Vec<(&str, String)>> {
        let template = &self.route.template;
        let mut fields = Vec::new();
        for (variable, text) in template.variables.iter().zip(&self.captured) {
            let text = if template.segments[variable.segments.clone()] == [Segment::One] {
                decoded(text)?
            } else {
                // Across segments an escaped slash stays escaped, so that it cannot pass for a real one.
                decoded(&text.replace("%2F", "%252F").replace("%2f", "%252f"))?
            };
            fields.push((variable.field.as_str(), text));
        }
        Ok(fields)
    }
}

pub fn decoded(text: &str) -> Result<String> {
    Ok(percent_decode_str(text)
        .decode_utf8()
        .map_err(|_| invalid("the URL is not UTF-8"))?
        .into_owned())
}
