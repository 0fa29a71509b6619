//! Finds the method that a request's path stands for.

use std::cmp::Reverse;

use percent_encoding::percent_decode_str;

use super::{cannot_start, invalid};
use crate::rpc::service::{Descriptor, HttpRule, Method, Result, Service};
use crate::rpc::templates::{PathTemplate, Segment};

#[derive(Clone)]
pub struct Route {
    pub service: &'static Descriptor,
    pub index: usize,
    pub rule: HttpRule,
    template: PathTemplate,
}

/// The more exact come first.
pub struct Routes(Vec<Route>);

impl Routes {
    pub fn of(services: &[Service]) -> Result<Self> {
        let mut routes = Vec::new();
        for service in services.iter().map(Service::descriptor) {
            for (index, method) in service.methods().iter().enumerate() {
                let default = method.http.is_empty().then(|| HttpRule::new("POST", &method.path).body("*"));
                for rule in method.http.iter().cloned().chain(default) {
                    let refuse = |why| cannot_start(format_args!("{} is no path, because {why}", rule.path));
                    routes.push(Route {
                        service,
                        index,
                        template: PathTemplate::parse(rule.path).map_err(refuse)?,
                        rule,
                    });
                }
            }
        }
        let rank = |route: &Route| {
            let PathTemplate { segments, verb, .. } = &route.template;
            (
                Reverse(verb.clone()),
                segments.contains(&Segment::Many).then_some(Reverse(segments.len())),
                segments.clone(),
            )
        };
        routes.sort_by_cached_key(|route| (rank(route), route.rule.verb == "*", route.rule.verb));
        for [a, b] in routes.array_windows() {
            if rank(a) == rank(b) && a.rule.verb == b.rule.verb {
                let (HttpRule { verb, path, .. }, [a, b]) = (&a.rule, [a, b].map(|route| &route.method().path));
                return Err(cannot_start(format_args!("{verb} {path} would stand for both {a} and {b}")));
            }
        }
        Ok(Self(routes))
    }

    /// The routes that have this path, each with the text of its variables.
    pub fn matching<'r>(&'r self, path: &'r str) -> impl Iterator<Item = (&'r Route, Vec<String>)> {
        self.0.iter().filter_map(move |route| Some((route, route.capture(path)?)))
    }
}

impl Route {
    pub fn method(&self) -> &'static Method {
        &self.service.methods()[self.index]
    }

    /// The variables' texts are still percent-encoded.
    fn capture(&self, path: &str) -> Option<Vec<String>> {
        let PathTemplate { segments, variables, verb } = &self.template;
        let mut path = path.strip_prefix('/')?;
        if let Some(verb) = verb {
            path = path.strip_suffix(verb)?.strip_suffix(':')?;
        }
        let parts: Vec<_> = path.split('/').collect();
        // Where the parts of each segment start.
        let mut starts = vec![0];
        for segment in segments {
            let start = starts[starts.len() - 1];
            let length = match segment {
                Segment::Many => (parts.len() + 1).checked_sub(segments.len())?,
                Segment::One if !parts.get(start)?.is_empty() => 1,
                Segment::Literal(text) if percent_decode_str(parts.get(start)?).eq(text.bytes()) => 1,
                _ => return None,
            };
            starts.push(start + length);
        }
        let texts =
            variables.iter().map(|each| parts[starts[each.segments.start]..starts[each.segments.end]].join("/"));
        (starts.last() == Some(&parts.len())).then(|| texts.collect())
    }

    /// Each field that the path sets, with its text.
    pub fn decode(&self, captured: Vec<String>) -> Result<Vec<(String, String)>> {
        let mut fields = Vec::new();
        for (variable, mut text) in self.template.variables.iter().zip(captured) {
            // Across segments an escaped slash stays escaped, so that it cannot pass for a real one.
            if self.template.segments[variable.segments.clone()] != [Segment::One] {
                text = text.replace("%2F", "%252F").replace("%2f", "%252f");
            }
            fields.push((variable.field.clone(), decoded(&text)?));
        }
        Ok(fields)
    }
}

pub fn decoded(text: &str) -> Result<String> {
    Ok(percent_decode_str(text).decode_utf8().map_err(|_| invalid("the URL is not UTF-8"))?.into_owned())
}
