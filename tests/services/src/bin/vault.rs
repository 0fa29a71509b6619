//! The services of vault.proto and lab.proto as a web service.
//!
//! `ADJUST` is a list of words, each of which sets something up in code. The PEM files are in the working folder.

use std::env;
use std::fs::read;
use std::process::ExitCode;

use shark::app::App;
use shark::grpc::tonic::transport::{self, Certificate, Identity, ServerTlsConfig};
use shark::grpc::tower::util::MapResponseLayer;
use shark::rest::axum::Router;
use shark::rest::axum::response::Response;
use shark::rest::axum::routing::{get, options, post};
use shark::types::Empty;
use shark::{grpc, rest};
use shark_services::lab::LabServer;
use shark_services::vault::VaultServer;
use shark_services::{Keeper, Obedient};

fn words() -> Vec<String> {
    env::var("ADJUST")
        .unwrap_or_default()
        .split_whitespace()
        .map(str::to_owned)
        .collect()
}

fn adjust_grpc(mut server: grpc::Server) -> grpc::Server {
    let pem = |name| read(name).unwrap();
    let tls = || {
        ServerTlsConfig::new().identity(Identity::from_pem(pem("server.pem"), pem("server.pem")))
    };
    let mutual = || tls().client_ca_root(Certificate::from_pem(pem("ca.pem")));
    let builder = transport::Server::builder;
    for word in words() {
        server = match word.as_str() {
            "tuned" => server.transport(builder().max_frame_size(1 << 20).accept_http1(true)),
            "transport-tls" => server.transport(builder().tls_config(tls()).unwrap()),
            "transport-mutual" => server.transport(builder().tls_config(mutual()).unwrap()),
            "mutual" => server.tls(mutual()),
            "optional" => server.tls(mutual().client_auth_optional(true)),
            _ => server,
        };
    }
    server
}

fn own_routes() -> Router {
    Router::new()
        .route("/v1/me", options(async || "own preflight"))
        .route("/v1/states/ANY", get(async || "own state"))
        .route("/v1/projects/{*rest}", get(async || "own project"))
        .route("/upload", post(async |body: String| body))
        .route("/healthz", get(async || "own health"))
}

fn stamp(mut response: Response) -> Response {
    response.headers_mut().insert("x-stamp", 1.into());
    response
}

fn adjust_rest(mut server: rest::Server) -> rest::Server {
    let pem = |name| read(name).unwrap();
    for word in words() {
        server = match word.as_str() {
            "rest-tls" => server.tls(pem("server.pem"), pem("server.pem")),
            "rest-ca" => server.client_ca(pem("ca.pem")),
            "routes" => server
                .routes(own_routes())
                .layer(MapResponseLayer::new(stamp)),
            "fallback" => server.routes(Router::new().fallback(async || "own fallback")),
            "no-masks" => server.infer_masks(false),
            _ => server,
        };
    }
    server
}

fn main() -> ExitCode {
    App::new("vault")
        .service(|_: Empty| async { Ok(VaultServer(Keeper)) })
        .service(|_: Empty| async { Ok(LabServer(Obedient::default())) })
        .grpc(adjust_grpc)
        .rest(adjust_rest)
        .run()
}
