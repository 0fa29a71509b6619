//! Accepts connections, with or without TLS.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use axum::extract::connect_info;
use axum::serve::IncomingStream;
use futures_util::stream::BoxStream;
use futures_util::{StreamExt, future};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpListener;
use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio_rustls::rustls::server::WebPkiClientVerifier;
use tokio_rustls::rustls::{RootCertStore, ServerConfig, crypto};
use tonic::transport::server::{Connected, TcpConnectInfo};

use super::cannot_start;
use crate::rpc::grpc::connections;
use crate::rpc::service::{Result, Stop};

const HANDSHAKE: Duration = Duration::from_secs(10);

/// In PEM.
#[derive(Default)]
pub struct Tls {
    pub identity: Option<(Vec<u8>, Vec<u8>)>,
    pub client_roots: Option<Vec<u8>>,
}

impl Tls {
    pub fn acceptor(&self) -> Result<Option<TlsAcceptor>> {
        let (chain, key) = match (&self.identity, &self.client_roots) {
            (Some(identity), _) => identity,
            (None, Some(_)) => return Err(cannot_start("client_ca needs tls")),
            (None, None) => return Ok(None),
        };
        #[allow(deprecated, reason = "it is the one that gRPC has")]
        let ring = || Arc::new(crypto::ring::default_provider());
        let provider = crypto::CryptoProvider::get_default().map_or_else(ring, Arc::clone);
        let verifier = match &self.client_roots {
            None => WebPkiClientVerifier::no_client_auth(),
            Some(pem) => {
                let mut roots = RootCertStore::empty();
                roots.add_parsable_certificates(certificates(pem)?);
                WebPkiClientVerifier::builder_with_provider(roots.into(), Arc::clone(&provider))
                    .build()
                    .map_err(cannot_start)?
            }
        };
        // The parser's own error may quote the key.
        let key = PrivateKeyDer::from_pem_slice(key).map_err(|_| cannot_start("the private key is not PEM"))?;
        let builder = ServerConfig::builder_with_provider(provider).with_safe_default_protocol_versions();
        let builder = builder.map_err(cannot_start)?.with_client_cert_verifier(verifier);
        let mut config = builder.with_single_cert(certificates(chain)?, key).map_err(cannot_start)?;
        config.alpn_protocols = vec![b"h2".to_vec(), b"http/1.1".to_vec()];
        Ok(Some(Arc::new(config).into()))
    }
}

fn certificates(pem: &[u8]) -> Result<Vec<CertificateDer<'static>>> {
    CertificateDer::pem_slice_iter(pem).collect::<Result<_, _>>().map_err(|_| cannot_start("a certificate is not PEM"))
}

pub trait Socket: AsyncRead + AsyncWrite + Send + Unpin {}

impl<T: AsyncRead + AsyncWrite + Send + Unpin> Socket for T {}

#[derive(Clone, Debug)]
pub struct Peer(pub TcpConnectInfo);

pub struct Listener(BoxStream<'static, (Box<dyn Socket>, Peer)>);

impl Listener {
    pub fn new(socket: TcpListener, tls: Option<TlsAcceptor>, cut: Stop) -> Self {
        let greet = move |connection: io::Result<connections::Connection>| {
            let tls = tls.clone();
            async move {
                let connection = connection.ok()?;
                let peer = Peer(connection.connect_info());
                let socket: Box<dyn Socket> = match tls {
                    Some(tls) => Box::new(tokio::time::timeout(HANDSHAKE, tls.accept(connection)).await.ok()?.ok()?),
                    None => Box::new(connection),
                };
                Some((socket, peer))
            }
        };
        // One slow handshake must hold up no other.
        Self(connections::accept(socket, cut).map(greet).buffer_unordered(usize::MAX).filter_map(future::ready).boxed())
    }
}

impl axum::serve::Listener for Listener {
    type Io = Box<dyn Socket>;
    type Addr = Peer;

    async fn accept(&mut self) -> (Self::Io, Peer) {
        match self.0.next().await {
            Some(accepted) => accepted,
            None => future::pending().await,
        }
    }

    fn local_addr(&self) -> io::Result<Peer> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

impl connect_info::Connected<IncomingStream<'_, Listener>> for Peer {
    fn connect_info(stream: IncomingStream<'_, Listener>) -> Self {
        stream.remote_addr().clone()
    }
}
