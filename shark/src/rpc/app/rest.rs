//! `serve --http-port`.

use http::{HeaderValue, Uri};
use tower_http::cors::{AllowHeaders, AllowMethods, AllowOrigin, Any, CorsLayer};

use super::serve::grpc_server;
use super::settings::Settings;
use super::{App, BoxError};
use crate::model::wording::quoted;
use crate::rpc::rest;
use crate::rpc::service::{Running, Service};

pub async fn start(
    app: &App,
    services: &[Service],
    settings: &Settings,
) -> Result<Option<Running>, BoxError> {
    let origins = &settings.rest.cors_origins;
    let Some(port) = settings.rest.port else {
        if !origins.is_empty() {
            tracing::warn!(target: "shark", "CORS origins have no effect, since REST has no port");
        }
        return Ok(None);
    };
    let mut grpc = grpc_server(app, services, settings);
    // The program may have put a new server in place of the one that it was given.
    if grpc.settings.identity.is_none() {
        grpc.settings
            .identity
            .clone_from(&settings.listener.identity);
    }
    let mut server = rest::Server::new(grpc);
    if !origins.is_empty() {
        // A browser's question has no credentials, so it is answered outside the program's own layers.
        server = server.layer(cors(origins)?);
    }
    let host = settings.host.as_str();
    let mut server = (app.rest)(server);
    settings.impose_client_ca(&mut server.settings);
    let running = server.start((host, port)).await;
    let running = running.map_err(|status| format!("{host}:{port}: {}", status.message()))?;
    if let Some(address) = running.local_addr() {
        tracing::info!(target: "shark", "serving REST on {address}");
    }
    Ok(Some(running))
}

fn cors(origins: &[String]) -> Result<CorsLayer, BoxError> {
    let allowed = if origins.iter().any(|origin| origin == "*") {
        AllowOrigin::any()
    } else {
        AllowOrigin::list(
            origins
                .iter()
                .map(|origin| header_of(origin))
                .collect::<Result<Vec<_>, _>>()?,
        )
    };
    Ok(CorsLayer::new()
        .allow_origin(allowed)
        .allow_methods(AllowMethods::mirror_request())
        .allow_headers(AllowHeaders::mirror_request())
        .expose_headers(Any))
}

/// An origin is compared byte for byte, so one in another spelling than a browser's would never match.
fn header_of(origin: &str) -> Result<HeaderValue, String> {
    let refusal = || {
        format!(
            "{} is no origin; write one as https://example.com, or *",
            quoted(origin)
        )
    };
    let uri: Uri = origin.parse().map_err(|_| refusal())?;
    let (Some(scheme), Some(host), "/" | "") = (uri.scheme_str(), uri.host(), uri.path()) else {
        return Err(refusal());
    };
    if host.contains('*') {
        return Err(refusal());
    }
    let spelled = match (scheme, uri.port_u16()) {
        (_, None) | ("http", Some(80)) | ("https", Some(443)) => format!("{scheme}://{host}"),
        (_, Some(port)) => format!("{scheme}://{host}:{port}"),
    };
    HeaderValue::try_from(spelled.to_ascii_lowercase()).map_err(|_| refusal())
}
