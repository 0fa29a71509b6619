use std::fmt;

use bytes::Bytes;
use futures_util::FutureExt;
use tokio::net::{TcpListener, ToSocketAddrs};
use tokio::sync::oneshot;
use tonic::body::Body;
use tonic::transport::ServerTlsConfig;
use tonic_health::pb::health_server::HealthServer;
use tower::{BoxError, Layer};

use super::convert::with_causes;
use super::health::Health;
use super::in_flight::InFlight;
use super::reflection::{self, name_of};
use super::router::Router;
use super::{DEFAULT_MAX_MESSAGE_SIZE, HttpService, connections, erase};
use crate::rpc::service::{Code, Result, Running, Service, Status, Stop};

/// Serves services over gRPC, with health checks and reflection.
#[must_use]
pub struct Server {
    pub(crate) services: Vec<Service>,
    layers: Vec<Box<dyn FnOnce(HttpService) -> HttpService + Send>>,
    transport: tonic::transport::Server,
    pub(crate) tls: Option<ServerTlsConfig>,
    pub(crate) max_message_size: usize,
    reflection: bool,
}

fn cannot_start(error: impl std::error::Error + 'static) -> Status {
    Status::new(Code::FailedPrecondition, format_args!("cannot start the gRPC server: {}", with_causes(&error)))
}

impl Server {
    /// A server with no services.
    pub fn new() -> Self {
        let (services, layers, transport) = (Vec::new(), Vec::new(), tonic::transport::Server::builder());
        Self { services, layers, transport, tls: None, max_message_size: DEFAULT_MAX_MESSAGE_SIZE, reflection: true }
    }

    /// Adds a service.
    pub fn service(mut self, service: impl Into<Service>) -> Self {
        self.services.push(service.into());
        self
    }

    /// Puts a tower layer around every call, inside any that were added before.
    pub fn layer<L, B>(mut self, layer: L) -> Self
    where
        L: Layer<HttpService, Service: Clone + Send + Sync + 'static> + Send + 'static,
        L::Service:
            tower::Service<http::Request<Body>, Response = http::Response<B>, Future: Send, Error: Into<BoxError>>,
        B: http_body::Body<Data = Bytes, Error: Into<BoxError>> + Send + 'static,
    {
        self.layers.push(Box::new(move |inner| erase(layer.layer(inner))));
        self
    }

    /// Serves TLS.
    pub fn tls(self, config: ServerTlsConfig) -> Self {
        Self { tls: Some(config), ..self }
    }

    /// Sets the size above which a request's message is refused. It is 4 MiB unless set.
    pub fn max_message_size(self, bytes: usize) -> Self {
        Self { max_message_size: bytes, ..self }
    }

    /// Whether to serve the schemas to anyone who asks. It is on unless set.
    pub fn reflection(self, enabled: bool) -> Self {
        Self { reflection: enabled, ..self }
    }

    /// Uses tonic's own builder for the rest, such as keep-alive and window sizes.
    pub fn transport(self, transport: tonic::transport::Server) -> Self {
        Self { transport, ..self }
    }

    /// Listens on `address`, and serves in the background. With port 0 the system picks one.
    pub async fn start(mut self, address: impl ToSocketAddrs) -> Result<Running> {
        let ((begin_drain, draining), (cut_connections, cut)) = (oneshot::channel::<()>(), oneshot::channel::<()>());
        let in_flight = InFlight::default();
        let routes = in_flight.count(self.stack(draining.shared())?);
        let transport = self
            .tls
            .into_iter()
            .try_fold(self.transport, |transport, tls| transport.tls_config(tls))
            .map_err(cannot_start)?;
        let listener = TcpListener::bind(address).await.map_err(cannot_start)?;
        let address = listener.local_addr().map_err(cannot_start)?;
        Ok(Running::spawn(Some(address), |stop| async move {
            // However this task ends, its connections end with it, and they drop their handlers.
            let _cut_connections = cut_connections;
            let served = transport.serve_with_incoming_shutdown(
                routes,
                connections::accept(listener, cut.shared()),
                stop.clone().map(drop),
            );
            let drained = async {
                let _ = stop.await;
                drop(begin_drain);
                in_flight.idle().await;
            };
            tokio::select! {
                served = served => served.map_err(|error| Status::new(Code::Internal, with_causes(&error))),
                () = drained => Ok(()),
            }
        }))
    }

    /// All that a request passes through once it has come off the network.
    pub(crate) fn stack(&mut self, draining: Stop) -> Result<HttpService> {
        let router = self.router(draining)?.into_service();
        Ok(self.layers.drain(..).rfold(router, |inner, layer| layer(inner)))
    }

    fn router(&self, draining: Stop) -> Result<Router> {
        let mut router = Router { max_message_size: self.max_message_size, ..Router::default() };
        for service in &self.services {
            for (index, method) in service.descriptor().methods().iter().enumerate() {
                if router.methods.insert(&method.path, (service.clone(), index)).is_some() {
                    return Err(cannot_start(std::io::Error::other(format!(
                        "{} was added twice",
                        service.descriptor().name()
                    ))));
                }
            }
        }
        let services = self.services.iter().map(|service| service.descriptor().name()).collect();
        let health = HealthServer::new(Health { services, stop: draining });
        if self.reflection {
            router.built_in.extend(reflection::services(&self.services, name_of(&health)).map_err(cannot_start)?);
        }
        router.built_in.insert(name_of(&health), erase(health));
        Ok(router)
    }
}

impl Default for Server {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Server {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Server").field("services", &self.services).finish_non_exhaustive()
    }
}
