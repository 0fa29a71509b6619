//! Answers one HTTP request with a call.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Instant;

use axum::extract::{ConnectInfo, Request as HttpRequest};
use http::header::{ALLOW, CONTENT_TYPE, ORIGIN};
use http::request::Parts;
use http::{HeaderValue, StatusCode};

use super::listener::Peer;
use super::response::{self, HttpResponse, failure, failure_as};
use super::routes::{Route, Routes};
use super::{body, headers, invalid, parameters};
use crate::rpc::grpc::convert::timeout;
use crate::rpc::service::{Call, Channel, Code, Request, Result, Status, within};

pub struct Gateway {
    pub routes: Routes,
    pub channel: Channel,
    pub max_message_size: usize,
}

impl Gateway {
    pub async fn answer(self: Arc<Self>, request: HttpRequest) -> HttpResponse {
        let (head, body) = request.into_parts();
        let found = self
            .routes
            .matching(head.uri.path())
            .find(|(route, _)| ["*", head.method.as_str()].contains(&route.rule.verb));
        match found {
            None => self.no_route(&head),
            Some(_) if is_form_of_a_page(&head) => failure_as(
                StatusCode::UNSUPPORTED_MEDIA_TYPE,
                &invalid("a browser must send Content-Type: application/json"),
            ),
            Some((route, captured)) => {
                self.call(route, captured, &head, body).await.unwrap_or_else(|status| failure(&status))
            }
        }
    }

    async fn call(
        &self,
        route: &Route,
        captured: Vec<String>,
        head: &Parts,
        body: axum::body::Body,
    ) -> Result<HttpResponse> {
        let deadline = timeout(&head.headers).and_then(|timeout| Instant::now().checked_add(timeout));
        let mut request = Request::new(()).with_deadline(deadline).carrying(headers::to_metadata(&head.headers));
        if let Some(ConnectInfo(Peer(addresses))) = head.extensions.get() {
            request.extensions.insert(addresses.clone());
        }
        let parameters = parameters::read(route, captured, head.uri.query().unwrap_or_default())?;
        let response = within(deadline, async {
            let body = body::read(route, body, parameters, self.max_message_size).await?;
            self.channel
                .send(Call { descriptor: route.service, index: route.index, request: request.map(|()| body) })
                .await
        });
        response::success(route, response.await?).await
    }

    fn no_route(&self, head: &Parts) -> HttpResponse {
        let verbs: BTreeSet<_> = self.routes.matching(head.uri.path()).map(|(route, _)| route.rule.verb).collect();
        let verbs = Vec::from_iter(verbs).join(", ");
        if verbs.is_empty() {
            return failure(&Status::new(Code::NotFound, "no method has this path"));
        }
        let status = Status::new(Code::Unimplemented, format_args!("this path takes only {verbs}"));
        let mut response = failure_as(StatusCode::METHOD_NOT_ALLOWED, &status);
        response.headers_mut().extend(HeaderValue::try_from(verbs).map(|verbs| (ALLOW, verbs)));
        response
    }
}

/// Any web page can have a browser post a form to any address, this machine's too. For JSON the browser asks first.
fn is_form_of_a_page(head: &Parts) -> bool {
    let media_type = head.headers.get(CONTENT_TYPE).and_then(|value| value.to_str().ok()?.split(';').next());
    let is_json = media_type.is_some_and(|name| name.trim().to_ascii_lowercase().ends_with("json"));
    head.method == http::Method::POST && head.headers.contains_key(ORIGIN) && !is_json
}
