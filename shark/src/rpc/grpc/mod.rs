//! Services over gRPC, on [tonic].
//!
//! It needs the feature `grpc`.
//!
//! ```no_run
//! # async fn run(service: shark::service::Service) -> shark::service::Result<()> {
//! let server = shark::grpc::Server::new().service(service).start("127.0.0.1:50051").await?;
//! let channel = shark::grpc::Client::connect("127.0.0.1:50051").await?;
//! # Ok(())
//! # }
//! ```

mod client;
mod codec;
pub(super) mod convert;
mod health;
pub(super) mod protection;
mod protocol;
mod reflection;
mod router;
mod server;
mod upload;

pub use super::listener::Peer;
pub use client::Client;
pub use server::Server;
pub use {tonic, tower};

/// What an interceptor's tower layer wraps, on either side.
pub type HttpService = tower::util::BoxCloneSyncService<
    http::Request<tonic::body::Body>,
    http::Response<tonic::body::Body>,
    tower::BoxError,
>;

/// gRPC's usual limit on one message that is received.
const DEFAULT_MAX_MESSAGE_SIZE: usize = 4 << 20;

/// Erases the types of a service, so that any layer fits around any other.
fn erase<S, B>(service: S) -> HttpService
where
    S: tower::Service<
            http::Request<tonic::body::Body>,
            Response = http::Response<B>,
            Future: Send,
            Error: Into<tower::BoxError>,
        >,
    S: Clone + Send + Sync + 'static,
    B: http_body::Body<Data = bytes::Bytes, Error: Into<tower::BoxError>> + Send + 'static,
{
    use tower::ServiceExt;
    HttpService::new(
        service
            .map_response(|response| response.map(tonic::body::Body::new))
            .map_err(Into::<tower::BoxError>::into),
    )
}
