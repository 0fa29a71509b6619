use std::fmt;

use bytes::Bytes;
use tokio::net::{TcpListener, ToSocketAddrs};
use tonic::body::Body;
use tonic::server::NamedService;
use tonic::transport::ServerTlsConfig;
use tonic::transport::server::TcpIncoming;
use tonic_health::ServingStatus;
use tonic_health::server::HealthReporter;
use tower::{BoxError, Layer};

use super::convert::with_causes;
use super::router::Router;
use super::{DEFAULT_MAX_MESSAGE_SIZE, HttpService, erase};
use crate::rpc::service::{Code, Result, Running, Service, Status};

/// Serves services over gRPC, with health checks and reflection.
#[must_use]
pub struct Server {
    services: Vec<Service>,
    layers: Vec<Box<dyn FnOnce(HttpService) -> HttpService + Send>>,
    transport: tonic::transport::Server,
    tls: Option<ServerTlsConfig>,
    max_message_size: usize,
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
    pub async fn start(self, address: impl ToSocketAddrs) -> Result<Running> {
        let (mut health, router) = self.router().await?;
        let routes = self.layers.into_iter().rfold(router.into_service(), |inner, layer| layer(inner));
        let transport = self
            .tls
            .into_iter()
            .try_fold(self.transport, |transport, tls| transport.tls_config(tls))
            .map_err(cannot_start)?;
        let listener = TcpListener::bind(address).await.map_err(cannot_start)?;
        let address = listener.local_addr().map_err(cannot_start)?;
        let names: Vec<_> = self.services.iter().map(|service| service.descriptor().name()).chain([""]).collect();
        Ok(Running::spawn(Some(address), |stop| async move {
            let draining = async {
                let _ = stop.await;
                for name in names {
                    health.set_service_status(name, ServingStatus::NotServing).await;
                    // This ends the streams that watch it, which the drain would wait for.
                    health.clear_service_status(name).await;
                }
            };
            let incoming = TcpIncoming::from(listener).with_nodelay(Some(true));
            let served = transport.serve_with_incoming_shutdown(routes, incoming, draining).await;
            served.map_err(|error| Status::new(Code::Internal, with_causes(&error)))
        }))
    }

    fn router(&self) -> impl Future<Output = Result<(HealthReporter, Router)>> + use<> {
        fn name_of<S: NamedService>(_: &S) -> &'static str {
            S::NAME
        }
        let (services, reflection) = (self.services.clone(), self.reflection);
        let mut router = Router { max_message_size: self.max_message_size, ..Router::default() };
        async move {
            let (reporter, health) = tonic_health::server::health_reporter();
            let health_name = name_of(&health);
            router.built_in.insert(health_name, erase(health));
            for service in &services {
                reporter.set_service_status(service.descriptor().name(), ServingStatus::Serving).await;
                for (index, method) in service.descriptor().methods().iter().enumerate() {
                    if router.methods.insert(&method.path, (service.clone(), index)).is_some() {
                        return Err(cannot_start(std::io::Error::other(format!(
                            "{} was added twice",
                            service.descriptor().name()
                        ))));
                    }
                }
            }
            if reflection {
                let (v1, v1alpha) =
                    (schemas(&services, health_name).build_v1(), schemas(&services, health_name).build_v1alpha());
                let (v1, v1alpha) = (v1.map_err(cannot_start)?, v1alpha.map_err(cannot_start)?);
                router.built_in.extend([(name_of(&v1), erase(v1)), (name_of(&v1alpha), erase(v1alpha))]);
            }
            Ok((reporter, router))
        }
    }
}

/// It lists only the services that are served, whatever others their files have.
fn schemas(services: &[Service], health: &'static str) -> tonic_reflection::server::Builder<'static> {
    let all = services.iter().map(|service| (service.descriptor().name(), service.descriptor().files));
    all.chain([(health, tonic_health::pb::FILE_DESCRIPTOR_SET)])
        .fold(tonic_reflection::server::Builder::configure(), |builder, (name, files)| {
            builder.with_service_name(name).register_encoded_file_descriptor_set(files)
        })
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
