//! Takes an HTTP request to its method.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use bytes::Bytes;
use futures_util::{Stream, TryFutureExt, TryStreamExt};
use tonic::body::Body as HttpBody;
use tonic::codec::CompressionEncoding;
use tonic::server::Grpc;
use tower::{BoxError, ServiceExt, service_fn};

use super::codec::WireCodec;
use super::convert::{answer_to_tonic, metadata_from_tonic, status_to_tonic, timeout};
use super::upload::{self, Upload};
use super::{HttpService, erase};
use crate::rpc::listener::{Pace, Paced, Patience};
use crate::rpc::service::{Body, Request, Result, Service, Streaming};

/// tonic has a timer for the same deadline, which would answer `CANCELLED`. Ours must be first.
const HEAD_START: Duration = Duration::from_millis(2);

/// Marks the response to a call that no method has taken.
#[derive(Clone)]
pub struct UnknownMethod;

pub struct Router {
    /// By path.
    methods: HashMap<&'static str, (Service, usize)>,
    /// Health, reflection and tonic's own services, by name.
    pub others: HashMap<&'static str, HttpService>,
    max_message_size: usize,
    patience: Patience,
}

impl Router {
    pub fn new(services: &[Service], max_message_size: usize, patience: Patience) -> Self {
        let mut methods = HashMap::new();
        for service in services {
            for (index, method) in service.descriptor().methods().iter().enumerate() {
                methods.insert(method.path.as_str(), (service.clone(), index));
            }
        }
        Self {
            methods,
            others: HashMap::new(),
            max_message_size,
            patience,
        }
    }

    pub fn into_service(self) -> HttpService {
        let router = Arc::new(self);
        erase(service_fn(move |request| {
            Arc::clone(&router).route(request)
        }))
    }

    async fn route(
        self: Arc<Self>,
        request: http::Request<HttpBody>,
    ) -> Result<http::Response<HttpBody>, BoxError> {
        if !is_grpc(request.headers()) {
            // Any other status would look like success to a plain HTTP client.
            return Ok(http::Response::builder()
                .status(http::StatusCode::UNSUPPORTED_MEDIA_TYPE)
                .body(HttpBody::empty())?);
        }
        let path = request.uri().path();
        if let Some((service, index)) = self.methods.get(path) {
            return Ok(self.serve(service.clone(), *index, request).await);
        }
        match path
            .split('/')
            .nth(1)
            .and_then(|name| self.others.get(name))
        {
            Some(service) => {
                let paced = |body| {
                    HttpBody::new(Paced::new(
                        body,
                        Pace::between_messages(),
                        self.patience.clone(),
                    ))
                };
                service.clone().oneshot(request.map(paced)).await
            }
            None => {
                let status =
                    tonic::Status::unimplemented(format!("the server has no method {path}"));
                let mut response = status.into_http();
                response.extensions_mut().insert(UnknownMethod);
                Ok(response)
            }
        }
    }

    /// To tonic every method streams both ways: the frames are the same.
    async fn serve(
        &self,
        service: Service,
        index: usize,
        request: http::Request<HttpBody>,
    ) -> http::Response<HttpBody> {
        let deadline = timeout(request.headers())
            .and_then(|timeout| Instant::now().checked_add(timeout.saturating_sub(HEAD_START)));
        let is_stream = service.descriptor().methods()[index].is_client_streaming();
        let pace = if is_stream {
            Pace::between_messages()
        } else {
            Pace::Nowhere
        };
        let request = request.map(|body| Paced::new(Upload(body), pace, self.patience.clone()));
        let handler = service_fn(move |request| {
            call(service.clone(), index, request, deadline).map_err(status_to_tonic)
        });
        let mut grpc = Grpc::new(WireCodec)
            .max_decoding_message_size(self.max_message_size)
            .accept_compressed(CompressionEncoding::Gzip);
        grpc.streaming(handler, request).await
    }
}

fn is_grpc(headers: &http::HeaderMap) -> bool {
    let given = headers
        .get(http::header::CONTENT_TYPE)
        .and_then(|value| value.to_str().ok()?.split(';').next());
    given.is_some_and(|given| {
        ["application/grpc", "application/grpc+proto"]
            .iter()
            .any(|ours| given.trim().eq_ignore_ascii_case(ours))
    })
}

async fn call(
    service: Service,
    index: usize,
    request: tonic::Request<tonic::Streaming<Bytes>>,
    deadline: Option<Instant>,
) -> Result<tonic::Response<impl Stream<Item = Result<Bytes, tonic::Status>>>> {
    let (metadata, extensions, messages) = request.into_parts();
    let messages = Streaming::new(messages.map_err(upload::status));
    let body = Body::gather(
        messages,
        service.descriptor().methods()[index].is_client_streaming(),
    )
    .await?;
    let mut request = Request::new(body).with_deadline(deadline);
    (request.metadata, request.extensions) = (metadata_from_tonic(&metadata), extensions);
    let (body, envelope) = service.call(index, request).await?.replace(());
    let messages = body.into_stream().map_err(status_to_tonic);
    Ok(tonic::Response::from_parts(
        answer_to_tonic(envelope.metadata())?,
        messages,
        http::Extensions::new(),
    ))
}
