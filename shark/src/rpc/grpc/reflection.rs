//! Serves the schemas. tonic-reflection ends its stream at a miss, where the protocol answers and goes on.

use std::convert::Infallible;

use bytes::Bytes;
use futures_util::stream::BoxStream;
use futures_util::{StreamExt, TryStreamExt, future, stream};
use http::uri::PathAndQuery;
use tonic::server::{NamedService, StreamingService};
use tonic_reflection::server::{Builder, Error};
use tower::service_fn;

use super::client::Erased;
use super::codec::WireCodec;
use super::{HttpService, erase};
use crate::data::wire::__private::{Plain, Wire};
use crate::rpc::service::Service;

pub fn name_of<S: NamedService>(_: &S) -> &'static str {
    S::NAME
}

/// Both versions, by name. They list only the services that are served, whatever others their files have.
pub fn services(
    services: &[Service],
    health: &'static str,
) -> Result<[(&'static str, HttpService); 2], Error> {
    let schemas = || {
        let mut builder = Builder::configure();
        for service in services {
            builder = builder
                .with_service_name(service.descriptor().name())
                .register_encoded_file_descriptor_set(service.descriptor().files);
        }
        builder
            .with_service_name(health)
            .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
    };
    let (v1, v1alpha) = (schemas().build_v1()?, schemas().build_v1alpha()?);
    Ok([
        (name_of(&v1), one_by_one(erase(v1))),
        (name_of(&v1alpha), one_by_one(erase(v1alpha))),
    ])
}

/// Asks `inner` each question in a call of its own.
fn one_by_one(inner: HttpService) -> HttpService {
    erase(service_fn(
        move |request: http::Request<tonic::body::Body>| {
            let path = request
                .uri()
                .path_and_query()
                .cloned()
                .unwrap_or(PathAndQuery::from_static("/"));
            let asker = Asker {
                inner: inner.clone(),
                path,
            };
            async move {
                Ok::<_, Infallible>(
                    tonic::server::Grpc::new(WireCodec)
                        .streaming(asker, request)
                        .await,
                )
            }
        },
    ))
}

#[derive(Clone)]
struct Asker {
    inner: HttpService,
    path: PathAndQuery,
}

impl StreamingService<Bytes> for Asker {
    type Response = Bytes;
    type ResponseStream = BoxStream<'static, Result<Bytes, tonic::Status>>;
    type Future = future::Ready<Result<tonic::Response<Self::ResponseStream>, tonic::Status>>;

    fn call(&mut self, questions: tonic::Request<tonic::Streaming<Bytes>>) -> Self::Future {
        let asker = self.clone();
        future::ok(tonic::Response::new(
            questions
                .into_inner()
                .and_then(move |question| ask(asker.clone(), question))
                .boxed(),
        ))
    }
}

async fn ask(Asker { inner, path }: Asker, question: Bytes) -> Result<Bytes, tonic::Status> {
    let mut grpc = tonic::client::Grpc::new(Erased(inner)).max_decoding_message_size(usize::MAX);
    grpc.ready()
        .await
        .map_err(|_| tonic::Status::internal("reflection is not ready"))?;
    let request = tonic::Request::new(stream::iter([question.clone()]));
    match grpc.client_streaming(request, path, WireCodec).await {
        Ok(response) => Ok(response.into_inner()),
        Err(miss) => Ok(error_response(&question, &miss)),
    }
}

/// A `ServerReflectionResponse` with its `original_request` and its `error_response`.
fn error_response(question: &[u8], miss: &tonic::Status) -> Bytes {
    let (mut error, mut response) = (Vec::new(), Vec::new());
    Wire::<Plain>::put(&(miss.code() as i32), 1, false, &mut error);
    Wire::<Plain>::put(&miss.message().to_owned(), 2, false, &mut error);
    for (number, message) in [(2, question), (7, &error)] {
        Wire::<Plain>::put(
            &crate::model::types::Bytes::from(message),
            number,
            false,
            &mut response,
        );
    }
    response.into()
}
