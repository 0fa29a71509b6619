//! Serves one gRPC connection with tonic, and logs the calls that fail.

use std::convert::Infallible;

use futures_util::{FutureExt, StreamExt, stream};
use http_body_util::BodyExt;
use tonic::body::Body;
use tower::{BoxError, ServiceExt, service_fn};

use super::convert::status_from_tonic;
use super::router::UnknownMethod;
use super::{HttpService, erase};
use crate::rpc::listener::{Activity, Connection, Drain, Protocol};
use crate::rpc::service::{Stop, log_failure, log_unknown_method};

pub struct Grpc {
    pub transport: tonic::transport::Server,
    pub stack: HttpService,
}

impl Protocol for Grpc {
    /// tonic says goodbye only to all of a server's connections at once, so each gets a server of its own.
    async fn speak(&self, connection: Connection, close: Stop) {
        let service = counted(self.stack.clone(), connection.activity());
        let incoming = stream::iter([Ok::<_, Infallible>(connection)]).chain(stream::pending());
        let _ = self
            .transport
            .clone()
            .serve_with_incoming_shutdown(service, incoming, close.map(drop))
            .await;
    }
}

fn counted(stack: HttpService, activity: Activity) -> HttpService {
    erase(service_fn(move |request: http::Request<Body>| {
        // A tool may keep a reflection stream open for as long as it runs.
        let is_reflection = request.uri().path().starts_with("/grpc.reflection.");
        let call = activity.begin_call(if is_reflection {
            Drain::Cuts
        } else {
            Drain::Waits
        });
        let answer = logged(stack.clone(), request);
        async move { Ok::<_, Infallible>(answer.await.map(|body| call.until_sent(body))) }
    }))
}

/// A call's status is in its trailers, or in its headers if it has no response.
async fn logged(stack: HttpService, request: http::Request<Body>) -> http::Response<Body> {
    let uri = request.uri().clone();
    let response = stack.oneshot(request).await.unwrap_or_else(refusal);
    if response.extensions().get::<UnknownMethod>().is_some() {
        log_unknown_method("gRPC");
        return response;
    }
    log_status(&uri, response.headers());
    response.map(|body| {
        Body::new(body.map_frame(move |frame| {
            if let Some(trailers) = frame.trailers_ref() {
                log_status(&uri, trailers);
            }
            frame
        }))
    })
}

/// The answer for a call that a tower layer has failed.
pub fn refusal(error: BoxError) -> http::Response<Body> {
    tonic::Status::from_error(error).into_http()
}

fn log_status(uri: &http::Uri, headers: &http::HeaderMap) {
    if headers.get("grpc-status").is_some_and(|code| code != "0")
        && let Some(status) = tonic::Status::from_header_map(headers)
    {
        log_failure("gRPC", uri.path(), &status_from_tonic(status));
    }
}
