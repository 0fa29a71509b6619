use std::net::SocketAddr;

use http::Extensions;
use tonic::transport::server::{TcpConnectInfo, TlsConnectInfo};

/// The other end of the connection that a call came through, over gRPC or REST.
///
/// ```
/// use shark::grpc::Peer;
/// use shark::service::{Code, Service, Status};
///
/// fn only_for(service: Service, certificate: &'static [u8]) -> Service {
///     service.intercept(move |call, next| async move {
///         if Peer::of(call.extensions()).certificate() != Some(certificate) {
///             return Err(Status::new(Code::PermissionDenied, "this client may not call"));
///         }
///         next.run(call).await
///     })
/// }
/// ```
#[derive(Clone, Debug)]
pub struct Peer {
    address: Option<SocketAddr>,
    certificate: Option<Vec<u8>>,
}

impl Peer {
    /// From the extensions of a call, or of the request that a tower layer or an axum route has.
    pub fn of(extensions: &Extensions) -> Self {
        let address = extensions
            .get::<TcpConnectInfo>()
            .and_then(TcpConnectInfo::remote_addr);
        let chain = extensions
            .get::<TlsConnectInfo<TcpConnectInfo>>()
            .and_then(TlsConnectInfo::peer_certs);
        let certificate = chain.and_then(|chain| Some(chain.first()?.to_vec()));
        Self {
            address,
            certificate,
        }
    }

    /// `None` for a call through NATS, or within the process.
    pub fn address(&self) -> Option<SocketAddr> {
        self.address
    }

    /// The client's own certificate in DER, if the server has asked for one and verified it.
    pub fn certificate(&self) -> Option<&[u8]> {
        self.certificate.as_deref()
    }
}
