//! TLS for REST. tonic's own would offer only HTTP/2.

use std::sync::Arc;

use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio_rustls::rustls::server::WebPkiClientVerifier;
use tokio_rustls::rustls::{RootCertStore, ServerConfig};
use tower::BoxError;

use super::Settings;
use crate::rpc::grpc::protection::crypto_provider;

/// `None` for plain text.
pub fn acceptor(settings: &Settings) -> Result<Option<TlsAcceptor>, BoxError> {
    let identity = match (&settings.identity, &settings.client_roots) {
        (Some(identity), _) => identity,
        (None, Some(_)) => return Err("client_ca needs tls".into()),
        (None, None) => return Ok(None),
    };
    let verifier = match &settings.client_roots {
        None => WebPkiClientVerifier::no_client_auth(),
        Some(pem) => {
            let mut roots = RootCertStore::empty();
            roots.add_parsable_certificates(certificates(pem)?);
            WebPkiClientVerifier::builder_with_provider(roots.into(), crypto_provider()).build()?
        }
    };
    // The parser's own error may quote the key.
    let key =
        PrivateKeyDer::from_pem_slice(&identity.key).map_err(|_| "the private key is not PEM")?;
    let mut config = ServerConfig::builder_with_provider(crypto_provider())
        .with_safe_default_protocol_versions()?
        .with_client_cert_verifier(verifier)
        .with_single_cert(certificates(&identity.chain)?, key)?;
    config.alpn_protocols = vec![b"h2".to_vec(), b"http/1.1".to_vec()];
    Ok(Some(Arc::new(config).into()))
}

fn certificates(pem: &[u8]) -> Result<Vec<CertificateDer<'static>>, &'static str> {
    CertificateDer::pem_slice_iter(pem)
        .collect::<Result<_, _>>()
        .map_err(|_| "a certificate is not PEM")
}
