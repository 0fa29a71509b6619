//! Unary calls on loopback, with each side's own client and server.

use std::convert::Infallible;

use prost::Message;
use shark::SharkWire;
use shark::grpc::tonic::transport::server::TcpIncoming;
use shark::grpc::tonic::transport::{Channel, Server};
use shark::grpc::tower::service_fn;
use shark::grpc::{self, tonic};
use shark::service::futures_util::future::join_all;
use shark::service::http::uri::PathAndQuery;
use shark::service::{Request, Response, Result};
use tokio::runtime::Builder;
use tonic_prost::ProstCodec;

use super::Judge;
use super::config::gateway;
use crate::bench::{Echo, EchoClient, EchoServer, Route};
use crate::mirror;

const IN_FLIGHT: usize = 64;

struct Parrot;

impl Echo for Parrot {
    async fn call(&self, request: Request<Route>) -> Result<Response<Route>> {
        Ok(Response::new(request.into_inner()))
    }
}

pub fn run(judge: &Judge<'_>) {
    judge.once("unary gRPC calls / tonic with prost", || {
        // On one thread, throughput is the work of a call and not the luck of the scheduler.
        let runtime = Builder::new_current_thread().enable_all().build().unwrap();
        let route = gateway(1000).routes.remove(0);
        let mirrored = mirror::Route::decode(route.encode_to_vec().as_slice()).unwrap();

        let server = runtime
            .block_on(
                grpc::Server::new()
                    .service(EchoServer(Parrot))
                    .start("127.0.0.1:0"),
            )
            .unwrap();
        let client = EchoClient::new(
            runtime
                .block_on(grpc::Client::connect(
                    &server.local_addr().unwrap().to_string(),
                ))
                .unwrap(),
        );
        let ours = async |_| assert!(*client.call(route.clone()).await.unwrap() == route);

        let channel = runtime.block_on(start_peer());
        let peer = async |_| {
            let mut client = tonic::client::Grpc::new(channel.clone());
            client.ready().await.unwrap();
            let (request, path) = (
                tonic::Request::new(mirrored.clone()),
                PathAndQuery::from_static("/bench.Echo/Call"),
            );
            assert!(
                mirrored
                    == client
                        .unary(request, path, ProstCodec::default())
                        .await
                        .unwrap()
                        .into_inner()
            );
        };
        judge.versus(
            || runtime.block_on(join_all((0..IN_FLIGHT).map(&ours))),
            || runtime.block_on(join_all((0..IN_FLIGHT).map(&peer))),
        )
    });
}

/// What tonic's generator writes for one method, without the router.
async fn start_peer() -> Channel {
    let echo = service_fn(async |request: tonic::Request<mirror::Route>| {
        Ok(tonic::Response::new(request.into_inner()))
    });
    let service = service_fn(move |request| async move {
        Ok::<_, Infallible>(
            tonic::server::Grpc::new(ProstCodec::default())
                .unary(echo, request)
                .await,
        )
    });
    let incoming = TcpIncoming::bind(([127, 0, 0, 1], 0).into())
        .unwrap()
        .with_nodelay(Some(true));
    let address = incoming.local_addr().unwrap();
    tokio::spawn(Server::builder().serve_with_incoming(service, incoming));
    Channel::from_shared(format!("http://{address}"))
        .unwrap()
        .connect()
        .await
        .unwrap()
}
