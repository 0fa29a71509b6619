use std::convert::Infallible;
use std::fmt;

use axum::Router;
use axum::body::Body;
use axum::extract::Request;
use bytes::Bytes;
use futures_util::FutureExt;
use tokio::net::{TcpListener, ToSocketAddrs};
use tokio::sync::oneshot;
use tower::{BoxError, Layer, ServiceExt, service_fn};

use super::cannot_start;
use super::dispatch::Dispatcher;
use super::gateway::Gateway;
use super::protocol::Rest;
use super::response::{self, HttpResponse};
use super::routes::Routes;
use super::system_parameters::SystemParameters;
use crate::rpc::grpc;
use crate::rpc::grpc::convert::status_from_tonic;
use crate::rpc::grpc::protection::Protection;
use crate::rpc::listener::{self, Identity, Patience, Settings, tls};
use crate::rpc::service::{Code, Result, Running, Status, log_failure};

/// Serves REST. Each request becomes a call to a gRPC server in this process, and so passes its layers and limits.
///
/// ```no_run
/// use shark::rest::axum::{Router, routing::get};
///
/// # async fn run(service: shark::service::Service) -> shark::service::Result<()> {
/// let server = shark::rest::Server::new(shark::grpc::Server::new().service(service))
///     .routes(Router::new().route("/version", get(async || "1.0")))
///     .start("127.0.0.1:8080")
///     .await?;
/// # Ok(())
/// # }
/// ```
#[must_use]
pub struct Server {
    grpc: grpc::Server,
    pub(crate) settings: Settings,
    routes: Router,
    layers: Vec<Box<dyn FnOnce(Router) -> Router + Send>>,
    infers_masks: bool,
}

impl Server {
    /// Serves the services of `grpc`, which opens no port of its own, with its `tls_pem`, `client_ca` and limits.
    pub fn new(grpc: grpc::Server) -> Self {
        Self {
            settings: grpc.settings.clone(),
            grpc,
            routes: Router::new(),
            layers: Vec::new(),
            infers_masks: true,
        }
    }

    /// Serves TLS with another certificate than gRPC does. The chain and its private key are in PEM.
    pub fn tls(mut self, chain: impl Into<Vec<u8>>, key: impl Into<Vec<u8>>) -> Self {
        self.settings.identity = Some(Identity {
            chain: chain.into(),
            key: key.into(),
        });
        self
    }

    /// Has each client show a certificate that one of these has signed, in place of gRPC's. They are in PEM.
    pub fn client_ca(mut self, roots: impl Into<Vec<u8>>) -> Self {
        self.settings.client_roots = Some(roots.into());
        self
    }

    /// Serves routes of your own too. They pass none of the services' interceptors.
    ///
    /// A route for a method's very verb and path comes first. A catch-all route and a fallback get only what no method takes.
    pub fn routes(self, routes: Router) -> Self {
        Self { routes, ..self }
    }

    /// Puts a tower layer around everything, your own routes included, inside any that were added before.
    ///
    /// What it adds to a request's extensions reaches the handler. An error of the layer fails the call.
    pub fn layer<L, B>(mut self, layer: L) -> Self
    where
        L: Layer<Router, Service: Clone + Send + Sync + 'static> + Send + 'static,
        L::Service: tower::Service<
                Request,
                Response = http::Response<B>,
                Future: Send,
                Error: Into<BoxError>,
            >,
        B: http_body::Body<Data = Bytes, Error: Into<BoxError>> + Send + 'static,
    {
        self.layers.push(Box::new(move |inner| {
            let service = layer.layer(inner);
            Router::new().fallback_service(service_fn(move |request: Request| {
                service
                    .clone()
                    .oneshot(request)
                    .map(|outcome| match outcome {
                        Ok(response) => Ok::<_, Infallible>(response.map(Body::new)),
                        Err(error) => Ok(refusal(error.into())),
                    })
            }))
        }));
        self
    }

    /// Whether a `PATCH` with no field mask gets one from the keys of its body. It is on unless set.
    pub fn infer_masks(self, enabled: bool) -> Self {
        Self {
            infers_masks: enabled,
            ..self
        }
    }

    /// Listens on `address`, and serves in the background. With port 0 the system picks one.
    ///
    /// It fails if the gRPC server has TLS, or asks for client certificates, and this one would not.
    pub async fn start(mut self, address: impl ToSocketAddrs) -> Result<Running> {
        let tls = tls::acceptor(&self.settings).map_err(cannot_start)?;
        let of_grpc = self.protection_of_grpc().await?;
        refuse_less_protection(&self.settings, of_grpc)?;

        let (begin_drain, draining) = oneshot::channel::<()>();
        let draining = draining.shared();
        let gateway = Gateway {
            routes: Routes::of(&self.grpc.services)?,
            max_message_size: self.grpc.max_message_size,
            patience: Patience {
                limit: self.settings.timeouts.body,
                draining: draining.clone(),
            },
            infers_masks: self.infers_masks,
            channel: grpc::Client::in_process(self.grpc.stack(draining)?).into(),
        };
        let mut router = Dispatcher::new(gateway, self.routes).into_router();
        while let Some(layer) = self.layers.pop() {
            router = layer(router);
        }
        let socket = TcpListener::bind(address).await.map_err(cannot_start)?;
        listener::spawn(
            socket,
            self.settings.timeouts,
            Rest { tls, router },
            begin_drain,
        )
        .map_err(cannot_start)
    }

    async fn protection_of_grpc(&mut self) -> Result<Protection> {
        if let Some(config) = self.grpc.tls.take() {
            let Some(Identity { chain, key }) = &self.settings.identity else {
                return Ok(Protection::Tls);
            };
            // tonic panics over settings that have no certificate, so the handshake uses REST's.
            let identity = tonic::transport::Identity::from_pem(chain, key);
            self.grpc.tls = Some(config.identity(identity));
        }
        Ok(Protection::of(&self.grpc.secured_transport().await?).await)
    }
}

fn refuse_less_protection(settings: &Settings, of_grpc: Protection) -> Result<()> {
    let (what, remedy) = match (of_grpc, &settings.identity, &settings.client_roots) {
        (Protection::Tls, None, _) => ("has TLS", "to give it TLS too, call tls"),
        (Protection::ClientCertificate, None, _) => (
            "has TLS and asks for client certificates",
            "call tls and client_ca",
        ),
        (Protection::ClientCertificate, Some(_), None) => {
            ("asks for client certificates", "call client_ca")
        }
        _ => return Ok(()),
    };
    Err(cannot_start(format_args!(
        "its gRPC server {what}, and REST cannot share tonic's settings; {remedy} on rest::Server, \
         or set both up with tls_pem and client_ca on grpc::Server"
    )))
}

fn refusal(error: BoxError) -> HttpResponse {
    let status = match error.downcast() {
        Ok(ours) => *ours,
        Err(other) => match other.downcast::<tonic::Status>() {
            Ok(status) => status_from_tonic(*status),
            Err(other) => Status::new(Code::Internal, other),
        },
    };
    log_failure("REST", "a layer", &status);
    response::failure(&status, SystemParameters::default())
}

impl fmt::Debug for Server {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Server")
            .field("grpc", &self.grpc)
            .finish_non_exhaustive()
    }
}
