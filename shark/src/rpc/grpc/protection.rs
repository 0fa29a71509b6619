//! Finds out whom a tonic server lets in. Its settings cannot be read, so it is given a connection in memory.

use std::convert::Infallible;
use std::io;
use std::sync::Arc;
use std::time::Duration;

use futures_util::{StreamExt, stream};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt, DuplexStream};
use tokio_rustls::TlsConnector;
use tokio_rustls::rustls::client::danger::{
    HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier,
};
use tokio_rustls::rustls::crypto::{self, CryptoProvider};
use tokio_rustls::rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use tokio_rustls::rustls::{ClientConfig, DigitallySignedStruct, Error, SignatureScheme};
use tonic::body::Body;
use tonic::transport::Server;
use tower::service_fn;

/// What an HTTP/2 client says first.
const PREFACE: &[u8] = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n";
/// The type of the frame that a server answers it with.
const SETTINGS: u8 = 4;
/// Either answer comes at once, so this only guards against a hang.
const LONGEST_WAIT: Duration = Duration::from_secs(10);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Protection {
    PlainText,
    Tls,
    ClientCertificate,
}

impl Protection {
    /// Whatever goes wrong counts as the strongest.
    pub async fn of(server: &Server) -> Self {
        if admits(server, async |socket| greet(socket).await).await {
            return Self::PlainText;
        }
        if admits(server, async |socket| greet(start_tls(socket).await?).await).await {
            return Self::Tls;
        }
        Self::ClientCertificate
    }
}

/// The one that tonic uses.
pub fn crypto_provider() -> Arc<CryptoProvider> {
    match CryptoProvider::get_default() {
        Some(provider) => Arc::clone(provider),
        #[allow(deprecated, reason = "tonic has this one")]
        None => Arc::new(crypto::ring::default_provider()),
    }
}

async fn admits(server: &Server, client: impl AsyncFnOnce(DuplexStream) -> io::Result<()>) -> bool {
    let (ours, theirs) = tokio::io::duplex(1 << 16);
    let incoming = stream::iter([Ok::<_, Infallible>(theirs)]).chain(stream::pending());
    let no_methods = service_fn(|_: http::Request<Body>| async {
        Ok::<_, Infallible>(http::Response::new(Body::empty()))
    });
    tokio::select! {
        outcome = client(ours) => outcome.is_ok(),
        _ = server.clone().serve_with_incoming(no_methods, incoming) => false,
        () = tokio::time::sleep(LONGEST_WAIT) => false,
    }
}

async fn greet(mut socket: impl AsyncRead + AsyncWrite + Unpin) -> io::Result<()> {
    socket.write_all(PREFACE).await?;
    socket.flush().await?;
    let mut frame_header = [0; 9];
    socket.read_exact(&mut frame_header).await?;
    match frame_header {
        [0, _, _, SETTINGS, ..] => Ok(()),
        _ => Err(io::ErrorKind::InvalidData.into()),
    }
}

/// Shows no certificate.
async fn start_tls(socket: DuplexStream) -> io::Result<impl AsyncRead + AsyncWrite + Unpin> {
    let mut config = ClientConfig::builder_with_provider(crypto_provider())
        .with_safe_default_protocol_versions()
        .map_err(io::Error::other)?
        .dangerous()
        .with_custom_certificate_verifier(Arc::new(OwnServer))
        .with_no_client_auth();
    config.alpn_protocols = vec![b"h2".to_vec()];
    let name = ServerName::from(std::net::Ipv4Addr::LOCALHOST);
    TlsConnector::from(Arc::new(config))
        .connect(name, socket)
        .await
}

/// Trusts any certificate, since the server is this very process.
#[derive(Debug)]
struct OwnServer;

impl ServerCertVerifier for OwnServer {
    fn verify_server_cert(
        &self,
        _: &CertificateDer<'_>,
        _: &[CertificateDer<'_>],
        _: &ServerName<'_>,
        _: &[u8],
        _: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        _: &[u8],
        _: &CertificateDer<'_>,
        _: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        Ok(HandshakeSignatureValid::assertion())
    }

    fn verify_tls13_signature(
        &self,
        _: &[u8],
        _: &CertificateDer<'_>,
        _: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        Ok(HandshakeSignatureValid::assertion())
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        crypto_provider()
            .signature_verification_algorithms
            .supported_schemes()
    }
}
