use std::fmt;
use std::sync::Arc;

use axum::extract::Request;
use futures_util::FutureExt;
use tokio::net::{TcpListener, ToSocketAddrs};
use tokio::sync::oneshot;

use super::cannot_start;
use super::gateway::Gateway;
use super::listener::{Listener, Peer, Tls};
use super::routes::Routes;
use crate::rpc::grpc;
use crate::rpc::service::{Code, Result, Running, Status};

/// Serves REST. Each request becomes a call to a gRPC server in this process, and so passes its layers and limits.
#[must_use]
pub struct Server {
    grpc: grpc::Server,
    tls: Tls,
    routes: axum::Router,
}

impl Server {
    /// Serves the services of `grpc`, which opens no port of its own.
    pub fn new(grpc: grpc::Server) -> Self {
        Self { grpc, tls: Tls::default(), routes: axum::Router::new() }
    }

    /// Serves TLS, with a certificate chain and its private key in PEM.
    pub fn tls(mut self, chain: impl Into<Vec<u8>>, key: impl Into<Vec<u8>>) -> Self {
        self.tls.identity = Some((chain.into(), key.into()));
        self
    }

    /// Has each client show a certificate that one of these has signed. They are in PEM.
    pub fn client_ca(mut self, roots: impl Into<Vec<u8>>) -> Self {
        self.tls.client_roots = Some(roots.into());
        self
    }

    /// Serves routes of your own too. They come first, and pass none of the services' interceptors.
    pub fn routes(self, routes: axum::Router) -> Self {
        Self { routes, ..self }
    }

    /// Listens on `address`, and serves in the background. With port 0 the system picks one.
    pub async fn start(mut self, address: impl ToSocketAddrs) -> Result<Running> {
        // tonic's settings cannot be read, and with them only HTTP/2 would connect.
        if self.grpc.tls.is_some() && self.tls.identity.is_none() {
            return Err(cannot_start("its gRPC server has TLS, so give it TLS too"));
        }
        let ((begin_drain, draining), (cut_connections, cut)) = (oneshot::channel::<()>(), oneshot::channel::<()>());
        let gateway = Arc::new(Gateway {
            routes: Routes::of(&self.grpc.services)?,
            max_message_size: self.grpc.max_message_size,
            channel: grpc::Client::in_process(self.grpc.stack(draining.shared())?).into(),
        });
        let router = self.routes.fallback(move |request: Request| Arc::clone(&gateway).answer(request));
        let (tls, socket) = (self.tls.acceptor()?, TcpListener::bind(address).await.map_err(cannot_start)?);
        let address = socket.local_addr().map_err(cannot_start)?;
        let listener = Listener::new(socket, tls, cut.shared());
        Ok(Running::spawn(Some(address), |stop| async move {
            // However this task ends, its connections end with it, and they drop their handlers.
            let _cut_connections = cut_connections;
            axum::serve(listener, router.into_make_service_with_connect_info::<Peer>())
                .with_graceful_shutdown(stop.map(|_| drop(begin_drain)))
                .await
                .map_err(|error| Status::new(Code::Internal, error))
        }))
    }
}

impl fmt::Debug for Server {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Server").field("grpc", &self.grpc).finish_non_exhaustive()
    }
}
