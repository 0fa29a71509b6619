//! Answers one HTTP request with a call.

use std::time::Instant;

use axum::extract::Request as HttpRequest;
use http::header::{ALLOW, CONTENT_ENCODING, CONTENT_TYPE, ORIGIN};
use http::request::Parts;
use http::{HeaderValue, StatusCode};

use super::chunks::Chunks;
use super::masks::Implied;
use super::response::{self, HttpResponse, failure, failure_as};
use super::routes::{Found, Route, Routes};
use super::system_parameters::SystemParameters;
use super::{body, headers, invalid, parameters};
use crate::rpc::grpc::convert::timeout;
use crate::rpc::listener::Patience;
use crate::rpc::service::{
    Call, Channel, Code, Request, Result, Status, log_failure, log_unknown_method, within,
};

/// A web page can post these to any address, this machine's too. For any other content type the browser asks first.
const TYPES_OF_FORMS: [&str; 4] = [
    "",
    "text/plain",
    "application/x-www-form-urlencoded",
    "multipart/form-data",
];

const COMPRESSIONS: [&str; 6] = ["br", "compress", "deflate", "gzip", "x-gzip", "zstd"];

pub struct Gateway {
    pub routes: Routes,
    pub channel: Channel,
    pub max_message_size: usize,
    pub patience: Patience,
    pub infers_masks: bool,
}

impl Gateway {
    pub async fn answer(&self, found: Found<'_>, request: HttpRequest) -> HttpResponse {
        let (head, body) = request.into_parts();
        let method = found.route.method();
        if let Err(status) = refuse_unreadable_body(found.route, &head) {
            log_failure("REST", &method.path, &status);
            return failure_as(StatusCode::UNSUPPORTED_MEDIA_TYPE, &status);
        }
        let mut system = SystemParameters::default();
        match self.call(found, head, body, &mut system).await {
            Ok(response) => response,
            Err(status) => {
                log_failure("REST", &method.path, &status);
                failure(&status, system)
            }
        }
    }

    async fn call(
        &self,
        found: Found<'_>,
        head: Parts,
        body: axum::body::Body,
        system: &mut SystemParameters,
    ) -> Result<HttpResponse> {
        let route = found.route;
        let parameters = parameters::read(&found, head.uri.query().unwrap_or_default(), system)?;
        let reader = body::Reader {
            route: route.clone(),
            implied_mask: if self.infers_masks {
                Implied::of(route, &parameters)
            } else {
                None
            },
            parameters,
            content_type: content_type(&head).to_owned(),
        };
        let chunks = Chunks::new(body, self.max_message_size, self.patience.clone());

        let deadline = deadline(&head)?;
        let mut request = Request::new(())
            .with_deadline(deadline)
            .carrying(headers::to_metadata(&head.headers));
        request.extensions = head.extensions;
        let response = within(deadline, async {
            let body = reader.read(chunks).await?;
            let call = Call {
                descriptor: route.service,
                index: route.index,
                request: request.map(|()| body),
            };
            self.channel.send(call).await
        });
        response::success(route, *system, response.await?).await
    }

    /// The answer to a request that no rule matches. `own_verbs` are those that the program's own routes have for the path.
    pub fn no_route(&self, path: &str, own_verbs: &str) -> HttpResponse {
        let mut verbs = self.routes.verbs(path);
        verbs.extend(
            own_verbs
                .split(',')
                .map(str::trim)
                .filter(|verb| !verb.is_empty()),
        );
        let listed = |verbs: &std::collections::BTreeSet<&str>| {
            verbs.iter().copied().collect::<Vec<_>>().join(", ")
        };
        let (code, status) = if verbs.is_empty() {
            (
                StatusCode::NOT_FOUND,
                Status::new(Code::NotFound, "no method has this path"),
            )
        } else {
            let message = format!("this path takes only {}", listed(&verbs));
            (
                StatusCode::METHOD_NOT_ALLOWED,
                Status::new(Code::Unimplemented, message),
            )
        };
        log_unknown_method("REST");
        let mut response = failure_as(code, &status);
        if verbs.contains("GET") {
            verbs.insert("HEAD");
        }
        if let Ok(allowed) = HeaderValue::try_from(listed(&verbs))
            && !allowed.is_empty()
        {
            response.headers_mut().insert(ALLOW, allowed);
        }
        response
    }
}

fn content_type(head: &Parts) -> &str {
    head.headers
        .get(CONTENT_TYPE)
        .and_then(|value| value.to_str().ok())
        .unwrap_or_default()
}

fn deadline(head: &Parts) -> Result<Option<Instant>> {
    match timeout(&head.headers) {
        Some(timeout) => Ok(Instant::now().checked_add(timeout)),
        None if head.headers.contains_key("grpc-timeout") => Err(invalid(
            "Grpc-Timeout takes a number and one of the units H, M, S, m, u and n, as in 5S",
        )),
        None => Ok(None),
    }
}

fn refuse_unreadable_body(route: &Route, head: &Parts) -> Result<()> {
    for value in head.headers.get_all(CONTENT_ENCODING) {
        let encodings = String::from_utf8_lossy(value.as_bytes()).to_ascii_lowercase();
        if encodings
            .split(',')
            .any(|encoding| COMPRESSIONS.contains(&encoding.trim()))
        {
            return Err(invalid("the body must not be compressed"));
        }
    }
    refuse_unasked_post(route, head)
}

fn refuse_unasked_post(route: &Route, head: &Parts) -> Result<()> {
    if head.method != http::Method::POST || !head.headers.contains_key(ORIGIN) {
        return Ok(());
    }
    let media_type = content_type(head)
        .split([';', ','])
        .next()
        .unwrap_or_default()
        .trim()
        .to_ascii_lowercase();
    match route.raw_request() {
        None if !media_type.ends_with("json") => Err(invalid(
            "a browser must send Content-Type: application/json",
        )),
        Some(_) if TYPES_OF_FORMS.contains(&media_type.as_str()) => Err(invalid(
            "a browser must send a Content-Type that no form has, such as application/octet-stream",
        )),
        _ => Ok(()),
    }
}
