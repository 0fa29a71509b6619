use std::convert::Infallible;
use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use bytes::Bytes;
use futures_util::FutureExt;
use tokio::net::{TcpListener, ToSocketAddrs};
use tokio::sync::oneshot;
use tonic::body::Body;
use tonic::server::NamedService;
use tonic::service::Routes;
use tonic::transport::{Certificate, ServerTlsConfig};
use tonic_health::pb::health_server::HealthServer;
use tower::{BoxError, Layer, ServiceExt, service_fn};

use super::convert::with_causes;
use super::health::Health;
use super::protection::Protection;
use super::protocol::{Grpc, refusal};
use super::reflection::{self, name_of};
use super::router::Router;
use super::{DEFAULT_MAX_MESSAGE_SIZE, HttpService, erase};
use crate::rpc::listener::{self, Identity, Patience, Settings};
use crate::rpc::service::{Code, Result, Running, Service, Status, Stop};

/// Serves services over gRPC, with health checks and reflection.
///
/// A REST server that is made of it has its `tls_pem`, its `client_ca`, its layers and its limits too.
///
/// ```no_run
/// # async fn run(service: shark::service::Service) -> Result<(), Box<dyn std::error::Error>> {
/// use std::fs::read;
///
/// let server = shark::grpc::Server::new()
///     .service(service)
///     .tls_pem(read("server.pem")?, read("server.key")?)
///     .client_ca(read("ca.pem")?)
///     .start("0.0.0.0:50051")
///     .await?;
/// # Ok(())
/// # }
/// ```
#[must_use]
pub struct Server {
    pub(crate) services: Vec<Service>,
    tonic_services: Vec<(&'static str, HttpService)>,
    layers: Vec<Box<dyn FnOnce(HttpService) -> HttpService + Send>>,
    transport: Option<tonic::transport::Server>,
    pub(crate) tls: Option<ServerTlsConfig>,
    pub(crate) settings: Settings,
    pub(crate) max_message_size: usize,
    reflection: bool,
}

fn cannot_start(error: impl Into<BoxError>) -> Status {
    let causes = with_causes(&*error.into());
    Status::new(
        Code::FailedPrecondition,
        format_args!("cannot start the gRPC server: {causes}"),
    )
}

/// tonic panics over settings that have no certificate, and has no way to ask whether they have one.
fn with_tls(
    transport: tonic::transport::Server,
    tls: ServerTlsConfig,
) -> Result<tonic::transport::Server> {
    match catch_unwind(AssertUnwindSafe(|| transport.tls_config(tls))) {
        Ok(secured) => secured.map_err(cannot_start),
        Err(_) => Err(cannot_start(
            "tonic cannot use its TLS settings; they need the server's own certificate, from ServerTlsConfig::identity",
        )),
    }
}

impl Server {
    /// A server with no services.
    pub fn new() -> Self {
        Self {
            services: Vec::new(),
            tonic_services: Vec::new(),
            layers: Vec::new(),
            transport: None,
            tls: None,
            settings: Settings::default(),
            max_message_size: DEFAULT_MAX_MESSAGE_SIZE,
            reflection: true,
        }
    }

    /// Adds a service.
    pub fn service(mut self, service: impl Into<Service>) -> Self {
        self.services.push(service.into());
        self
    }

    /// Adds a service that tonic has generated. It passes this server's layers, and is not served over REST.
    ///
    /// A health or reflection service takes the place of the built-in one.
    pub fn tonic_service<S>(mut self, service: S) -> Self
    where
        S: tower::Service<
                http::Request<Body>,
                Response = http::Response<Body>,
                Error = Infallible,
                Future: Send,
            >,
        S: NamedService + Clone + Send + Sync + 'static,
    {
        self.tonic_services.push((S::NAME, erase(service)));
        self
    }

    /// Puts a tower layer around every call, inside any that were added before.
    pub fn layer<L, B>(mut self, layer: L) -> Self
    where
        L: Layer<HttpService, Service: Clone + Send + Sync + 'static> + Send + 'static,
        L::Service: tower::Service<
                http::Request<Body>,
                Response = http::Response<B>,
                Future: Send,
                Error: Into<BoxError>,
            >,
        B: http_body::Body<Data = Bytes, Error: Into<BoxError>> + Send + 'static,
    {
        self.layers
            .push(Box::new(move |inner| erase(layer.layer(inner))));
        self
    }

    /// Serves TLS, with a certificate chain and its private key in PEM.
    pub fn tls_pem(mut self, chain: impl Into<Vec<u8>>, key: impl Into<Vec<u8>>) -> Self {
        self.settings.identity = Some(Identity {
            chain: chain.into(),
            key: key.into(),
        });
        self
    }

    /// Has each client show a certificate that one of these has signed. They are in PEM.
    pub fn client_ca(mut self, roots: impl Into<Vec<u8>>) -> Self {
        self.settings.client_roots = Some(roots.into());
        self
    }

    /// Serves TLS with tonic's settings, in place of [`tls_pem`](Self::tls_pem). REST cannot share these.
    pub fn tls(self, config: ServerTlsConfig) -> Self {
        Self {
            tls: Some(config),
            ..self
        }
    }

    /// Sets how long a new connection has for its handshake and its first request's head. It is 30 seconds unless set.
    pub fn head_timeout(mut self, timeout: Duration) -> Self {
        self.settings.timeouts.head = timeout;
        self
    }

    /// Sets how long a request's body may stall. It is 30 seconds unless set.
    ///
    /// A stream may rest between two messages for any time.
    pub fn body_timeout(mut self, timeout: Duration) -> Self {
        self.settings.timeouts.body = timeout;
        self
    }

    /// Sets how long a connection is kept after its last call. It is 65 seconds unless set.
    pub fn idle_timeout(mut self, timeout: Duration) -> Self {
        self.settings.timeouts.idle = timeout;
        self
    }

    /// Sets the size above which a request's message is refused. It is 4 MiB unless set.
    pub fn max_message_size(self, bytes: usize) -> Self {
        Self {
            max_message_size: bytes,
            ..self
        }
    }

    /// Whether to serve the schemas to anyone who asks. It is on unless set.
    pub fn reflection(self, enabled: bool) -> Self {
        Self {
            reflection: enabled,
            ..self
        }
    }

    /// Uses tonic's own builder for the rest, such as keep-alive and window sizes. None of it applies to REST.
    pub fn transport(self, transport: tonic::transport::Server) -> Self {
        Self {
            transport: Some(transport),
            ..self
        }
    }

    /// Listens on `address`, and serves in the background. With port 0 the system picks one.
    pub async fn start(mut self, address: impl ToSocketAddrs) -> Result<Running> {
        let (begin_drain, draining) = oneshot::channel::<()>();
        let stack = self.stack(draining.shared())?;
        let transport = self.secured_transport().await?;
        let socket = TcpListener::bind(address).await.map_err(cannot_start)?;
        listener::spawn(
            socket,
            self.settings.timeouts,
            Grpc { transport, stack },
            begin_drain,
        )
        .map_err(cannot_start)
    }

    /// Adds the services, inside this server's layers, to the routes of a tonic server of your own.
    ///
    /// TLS, connections, health checks and reflection are then that server's business.
    ///
    /// ```no_run
    /// use shark::grpc::tonic::{service::Routes, transport};
    ///
    /// # async fn run(theirs: Routes, ours: shark::service::Service) -> Result<(), Box<dyn std::error::Error>> {
    /// let routes = shark::grpc::Server::new().service(ours).add_to(theirs)?;
    /// transport::Server::builder().add_routes(routes).serve("127.0.0.1:50051".parse()?).await?;
    /// # Ok(())
    /// # }
    /// ```
    pub fn add_to(mut self, routes: Routes) -> Result<Routes> {
        let (begin_drain, draining) = oneshot::channel::<()>();
        let stack = self.stack(draining.shared())?;
        // Only the other server knows when it drains, so the signal is held for as long as the routes live.
        let never_sent = std::sync::Arc::new(begin_drain);
        let answer = service_fn(move |request: http::Request<_>| {
            let _held = &never_sent;
            let response = stack.clone().oneshot(request.map(Body::new));
            async move { Ok::<_, Infallible>(response.await.unwrap_or_else(refusal)) }
        });
        let mut router = routes.into_axum_router();
        for name in self.service_names() {
            // With a name for the last segment, the route cannot collide with one of tonic's, which would panic.
            router = router.route_service(&format!("/{name}/{{method}}"), answer.clone());
        }
        Ok(router.into())
    }

    /// tonic's builder with the TLS that this server has been given. It replaces any that the builder has.
    pub(crate) fn secured_transport(
        &self,
    ) -> impl Future<Output = Result<tonic::transport::Server>> + use<> {
        let (own, tls) = (self.transport.clone(), self.tls_config());
        async move {
            let Some(tls) = tls? else {
                return Ok(own.unwrap_or_default());
            };
            let secured = with_tls(own.clone().unwrap_or_default(), tls)?;
            if let Some(own) = &own
                && Protection::of(own).await > Protection::of(&secured).await
            {
                return Err(cannot_start(
                    "its transport asks for client certificates, and its other TLS settings would end that; call client_ca",
                ));
            }
            Ok(secured)
        }
    }

    fn tls_config(&self) -> Result<Option<ServerTlsConfig>> {
        let Settings {
            identity,
            client_roots,
            ..
        } = &self.settings;
        let config = match (&self.tls, identity) {
            (Some(config), _) => config.clone(),
            (None, Some(Identity { chain, key })) => {
                ServerTlsConfig::new().identity(tonic::transport::Identity::from_pem(chain, key))
            }
            (None, None) if client_roots.is_some() => {
                return Err(cannot_start(
                    "a client CA needs the server's own certificate, from tls_pem or --tls-cert",
                ));
            }
            (None, None) => return Ok(None),
        };
        match client_roots {
            Some(roots) => Ok(Some(
                config
                    .client_ca_root(Certificate::from_pem(roots))
                    .client_auth_optional(false),
            )),
            None => Ok(Some(config)),
        }
    }

    /// All that a request passes through once it has come off the network.
    pub(crate) fn stack(&mut self, draining: Stop) -> Result<HttpService> {
        let mut stack = self.router(draining)?.into_service();
        while let Some(layer) = self.layers.pop() {
            stack = layer(stack);
        }
        Ok(stack)
    }

    fn service_names(&self) -> Vec<&'static str> {
        let own = self
            .services
            .iter()
            .map(|service| service.descriptor().name());
        own.chain(self.tonic_services.iter().map(|(name, _)| *name))
            .collect()
    }

    fn router(&self, draining: Stop) -> Result<Router> {
        let names = self.service_names();
        for (position, name) in names.iter().enumerate() {
            if names[..position].contains(name) {
                return Err(cannot_start(format!("{name} was added twice")));
            }
        }
        let patience = Patience {
            limit: self.settings.timeouts.body,
            draining: draining.clone(),
        };
        let mut router = Router::new(&self.services, self.max_message_size, patience);
        let health = HealthServer::new(Health {
            services: names,
            stop: draining,
        });
        if self.reflection {
            router.others.extend(
                reflection::services(&self.services, name_of(&health)).map_err(cannot_start)?,
            );
        }
        router.others.insert(name_of(&health), erase(health));
        router.others.extend(self.tonic_services.iter().cloned());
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
        f.debug_struct("Server")
            .field("services", &self.services)
            .finish_non_exhaustive()
    }
}
