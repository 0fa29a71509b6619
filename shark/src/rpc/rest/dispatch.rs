//! Decides who answers a request: a route of the program's own, a method, or the health check.

use std::sync::Arc;

use axum::Router;
use axum::body::{Body, HttpBody};
use axum::extract::{MatchedPath, Request};
use axum::middleware::{self, Next};
use axum::response::IntoResponse;
use futures_util::FutureExt;
use http::header::ALLOW;
use http::{Method, StatusCode, Uri};
use tower::ServiceExt;

use super::gateway::Gateway;
use super::response::{self, HttpResponse};
use crate::rpc::listener::{Pace, Paced};

const HEALTH_PATH: &str = "/healthz";

pub struct Dispatcher {
    gateway: Gateway,
    own_routes: Router,
    /// Has the same routes, but only says which of them matches.
    probe: Router,
}

/// What the program's own routes have for a request's verb and path.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Claim {
    /// At most a fallback.
    Nothing,
    /// A route that ends in `{*rest}`.
    CatchAll,
    Route,
}

impl Dispatcher {
    pub fn new(gateway: Gateway, own_routes: Router) -> Self {
        // axum cannot be asked what a router has, so a layer answers in place of each handler.
        let tell_claim = middleware::from_fn(async |request: Request, _: Next| {
            let claim = match request.extensions().get::<MatchedPath>() {
                Some(path) if path.as_str().contains("{*") => Claim::CatchAll,
                Some(_) => Claim::Route,
                None => Claim::Nothing,
            };
            axum::Extension(claim).into_response()
        });
        let probe = own_routes
            .clone()
            .layer(tell_claim)
            .method_not_allowed_fallback(async || ());
        Self {
            gateway,
            own_routes,
            probe,
        }
    }

    pub fn into_router(self) -> Router {
        let dispatcher = Arc::new(self);
        Router::new().fallback(async move |request: Request| dispatcher.answer(request).await)
    }

    async fn answer(&self, request: Request) -> HttpResponse {
        let (verb, uri) = (request.method().clone(), request.uri().clone());
        let claim = self.claim(&verb, &uri).await;
        if claim != Claim::Route
            && let Some(found) = self.gateway.routes.find(verb.as_str(), uri.path())
        {
            return self.gateway.answer(found, request).await;
        }
        if claim == Claim::Nothing
            && uri.path() == HEALTH_PATH
            && matches!(verb, Method::GET | Method::HEAD)
        {
            return response::health(
                self.gateway
                    .patience
                    .draining
                    .clone()
                    .now_or_never()
                    .is_some(),
            );
        }

        let Ok(response) = self
            .own_routes
            .clone()
            .oneshot(request.map(|body| self.paced(body)))
            .await;
        let is_axums_own_refusal = claim == Claim::Nothing
            && matches!(
                response.status(),
                StatusCode::NOT_FOUND | StatusCode::METHOD_NOT_ALLOWED
            )
            && response.body().size_hint().exact() == Some(0);
        if !is_axums_own_refusal {
            return response;
        }
        let own_verbs = response
            .headers()
            .get(ALLOW)
            .and_then(|verbs| verbs.to_str().ok());
        self.gateway
            .no_route(uri.path(), own_verbs.unwrap_or_default())
    }

    async fn claim(&self, verb: &Method, uri: &Uri) -> Claim {
        if !self.own_routes.has_routes() {
            return Claim::Nothing;
        }
        let mut question = Request::new(Body::empty());
        *question.method_mut() = verb.clone();
        *question.uri_mut() = uri.clone();
        let Ok(answer) = self.probe.clone().oneshot(question).await;
        answer.extensions().get().copied().unwrap_or(Claim::Nothing)
    }

    /// Only a body that has declared its length is known to be no stream, which may rest.
    fn paced(&self, body: Body) -> Body {
        match body.size_hint().exact() {
            Some(1..) => Body::new(Paced::new(
                body,
                Pace::Nowhere,
                self.gateway.patience.clone(),
            )),
            Some(0) | None => body,
        }
    }
}
