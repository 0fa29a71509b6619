use std::fmt;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use bytes::Bytes;
use futures_util::{StreamExt, TryStreamExt, future, stream};
use http::uri::PathAndQuery;
use tonic::body::Body as HttpBody;
use tonic::client::Grpc;
use tonic::codec::CompressionEncoding;
use tonic::transport::{ClientTlsConfig, Endpoint};
use tower::{BoxError, Layer};

use super::codec::WireCodec;
use super::convert::{metadata_from_tonic, metadata_to_tonic, status_from_tonic, with_causes};
use super::{DEFAULT_MAX_MESSAGE_SIZE, HttpService, erase};
use crate::rpc::service::{
    Body, Call, Channel, Code, Metadata, Response, Result, Status, Streaming,
};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
/// The `grpc-timeout` header has eight digits, and its largest unit is the hour.
const LONGEST_TIMEOUT: Duration = Duration::from_hours(99_999_999);

/// A connection to a gRPC server. Give it to a generated client.
#[derive(Clone)]
#[must_use]
pub struct Client {
    service: HttpService,
    max_message_size: usize,
}

impl Client {
    /// Connects to `host:port` or an `http://` URL. An `https://` URL gets TLS, with the system's roots.
    pub async fn connect(address: &str) -> Result<Self> {
        if address.starts_with("https://") {
            return Self::open(address, Some(ClientTlsConfig::new().with_enabled_roots())).await;
        }
        Self::open(address, None).await
    }

    /// Connects to `host:port` with these TLS settings.
    pub async fn connect_tls(address: &str, tls: ClientTlsConfig) -> Result<Self> {
        Self::open(address, Some(tls)).await
    }

    /// Calls a server's stack with no network between them.
    #[cfg(feature = "http")]
    pub(crate) fn in_process(stack: HttpService) -> Self {
        Self {
            service: stack,
            max_message_size: usize::MAX,
        }
    }

    async fn open(address: &str, tls: Option<ClientTlsConfig>) -> Result<Self> {
        // A URL may have a password in it.
        let shown = address.rsplit('@').next().unwrap_or_default();
        let failed = |error| {
            Status::new(
                Code::Unavailable,
                format_args!("cannot connect to {shown}: {}", with_causes(&error)),
            )
        };
        // tonic ignores its TLS settings for an http URL, so the scheme follows them.
        let scheme = if tls.is_some() { "https" } else { "http" };
        let host = address
            .strip_prefix("http://")
            .or(address.strip_prefix("https://"))
            .unwrap_or(address);
        let endpoint = Endpoint::from_shared(format!("{scheme}://{host}"))
            .map_err(failed)?
            .connect_timeout(CONNECT_TIMEOUT);
        let endpoint = match tls {
            Some(tls) => endpoint.tls_config(tls).map_err(failed)?,
            None => endpoint,
        };
        endpoint.connect().await.map(Self::from).map_err(failed)
    }

    /// Puts a tower layer around every call, outside any that were added before.
    pub fn layer<L, B>(self, layer: L) -> Self
    where
        L: Layer<HttpService, Service: Clone + Send + Sync + 'static>,
        L::Service: tower::Service<
                http::Request<HttpBody>,
                Response = http::Response<B>,
                Future: Send,
                Error: Into<BoxError>,
            >,
        B: http_body::Body<Data = Bytes, Error: Into<BoxError>> + Send + 'static,
    {
        Self {
            service: erase(layer.layer(self.service)),
            ..self
        }
    }

    /// Sets the size above which a response's message is refused. It is 4 MiB unless set.
    pub fn max_message_size(self, bytes: usize) -> Self {
        Self {
            max_message_size: bytes,
            ..self
        }
    }

    async fn call(self, call: Call) -> Result<Response<Body>> {
        let (method, (body, envelope)) = (call.method(), call.request.replace(()));
        let mut request = tonic::Request::from_parts(
            metadata_to_tonic(&envelope.metadata)?,
            envelope.extensions,
            (),
        );
        if let Some(deadline) = envelope.deadline {
            request.set_timeout(
                deadline
                    .saturating_duration_since(Instant::now())
                    .min(LONGEST_TIMEOUT),
            );
        }
        // A stream that fails must not look to the server like one that ended.
        let mut cancellation = method
            .is_client_streaming()
            .then(|| request.cancellation_handle());
        let request = request.map(|()| {
            body.into_stream().then(move |message| match message {
                Ok(bytes) => future::Either::Left(future::ready(bytes)),
                Err(_) => {
                    if let Some(handle) = cancellation.take() {
                        handle.cancel();
                    }
                    future::Either::Right(future::pending())
                }
            })
        });

        let path = PathAndQuery::try_from(method.path.as_str())
            .map_err(|error| Status::new(Code::Internal, error))?;
        let mut grpc = Grpc::new(Erased(self.service))
            .max_decoding_message_size(self.max_message_size)
            .accept_compressed(CompressionEncoding::Gzip);
        grpc.ready()
            .await
            .map_err(|error| Status::new(Code::Unavailable, with_causes(&*error)))?;
        let (metadata, body, _) = if method.is_server_streaming() {
            let response = grpc.streaming(request, path, WireCodec).await;
            response.map(|response| response.map(with_trailers))
        } else {
            grpc.client_streaming(request, path, WireCodec)
                .await
                .map(|response| response.map(Body::one))
        }
        .map_err(status_from_tonic)?
        .into_parts();
        Ok(Response::new(body).carrying(metadata_from_tonic(&metadata)))
    }
}

fn with_trailers(messages: tonic::Streaming<Bytes>) -> Body {
    let trailers = Arc::new(OnceLock::new());
    let next = |(mut messages, trailers): (tonic::Streaming<Bytes>, Arc<OnceLock<Metadata>>)| async move {
        let message = messages.message().await?;
        if message.is_none()
            && let Some(last) = messages.trailers().await?
        {
            trailers.get_or_init(|| metadata_from_tonic(&last));
        }
        Ok(message.map(|message| (message, (messages, trailers))))
    };
    let mut stream = Streaming::new(
        stream::try_unfold((messages, Arc::clone(&trailers)), next).map_err(status_from_tonic),
    );
    stream.trailers = Some(trailers);
    Body::streaming(stream)
}

/// rustc cannot tell that a future is `Send` if it names a boxed error in a bound, so this hides the name.
pub(super) struct Erased(pub HttpService);

impl tower::Service<http::Request<HttpBody>> for Erased {
    type Response = http::Response<HttpBody>;
    type Error = BoxError;
    type Future = <HttpService as tower::Service<http::Request<HttpBody>>>::Future;

    fn poll_ready(
        &mut self,
        context: &mut std::task::Context<'_>,
    ) -> std::task::Poll<Result<(), BoxError>> {
        self.0.poll_ready(context)
    }

    fn call(&mut self, request: http::Request<HttpBody>) -> Self::Future {
        self.0.call(request)
    }
}

/// For a channel that was set up with tonic itself: lazy, balanced, or over another socket.
impl From<tonic::transport::Channel> for Client {
    fn from(channel: tonic::transport::Channel) -> Self {
        Self {
            service: erase(channel),
            max_message_size: DEFAULT_MAX_MESSAGE_SIZE,
        }
    }
}

impl From<Client> for Channel {
    fn from(client: Client) -> Self {
        Self::new(move |call| client.clone().call(call))
    }
}

impl fmt::Debug for Client {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Client").finish_non_exhaustive()
    }
}
