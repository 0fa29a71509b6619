//! Serves one REST connection with hyper.

use std::convert::Infallible;
use std::pin::pin;

use axum::Router;
use axum::extract::ConnectInfo;
use http::{Extensions, Method};
use hyper_util::rt::{TokioExecutor, TokioIo};
use hyper_util::server::conn::auto::Builder;
use hyper_util::service::TowerToHyperService;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio_rustls::TlsAcceptor;
use tonic::transport::server::Connected;
use tower::{ServiceExt, service_fn};

use crate::rpc::listener::{Activity, Connection, Drain, Protocol};
use crate::rpc::service::Stop;

pub struct Rest {
    pub tls: Option<TlsAcceptor>,
    pub router: Router,
}

impl Protocol for Rest {
    async fn speak(&self, connection: Connection, close: Stop) {
        let activity = connection.activity();
        // A handler finds its peer under the types that tonic has for it, and an axum route under axum's.
        let mut peer = Extensions::new();
        peer.insert(connection.connect_info());
        if let Some(address) = connection.connect_info().remote_addr {
            peer.insert(ConnectInfo(address));
        }
        let Some(tls) = &self.tls else {
            return self.serve(connection, peer, activity, close).await;
        };
        if let Ok(secured) = tls.accept(connection).await {
            peer.insert(secured.connect_info());
            self.serve(secured, peer, activity, close).await;
        }
    }
}

impl Rest {
    async fn serve(
        &self,
        socket: impl AsyncRead + AsyncWrite + Send + Unpin + 'static,
        peer: Extensions,
        activity: Activity,
        close: Stop,
    ) {
        let router = self.router.clone();
        let service = service_fn(move |mut request: http::Request<_>| {
            request.extensions_mut().extend(peer.clone());
            let is_connect = request.method() == Method::CONNECT;
            let (activity, answer) = (activity.clone(), router.clone().oneshot(request));
            async move {
                let call = activity.begin_call(Drain::Waits);
                let Ok(response) = answer.await;
                if is_connect && response.status().is_success() {
                    activity.begin_tunnel();
                }
                Ok::<_, Infallible>(response.map(|body| call.until_sent(body)))
            }
        });
        let mut builder = Builder::new(TokioExecutor::new());
        builder.http2().enable_connect_protocol();
        let mut served = pin!(builder.serve_connection_with_upgrades(
            TokioIo::new(socket),
            TowerToHyperService::new(service)
        ));
        tokio::select! {
            _ = &mut served => return,
            _ = close => served.as_mut().graceful_shutdown(),
        }
        let _ = served.await;
    }
}
