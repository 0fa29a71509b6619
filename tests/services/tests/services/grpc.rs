use std::time::Duration;

use shark::grpc::tonic::transport::{Certificate, ClientTlsConfig, Identity, ServerTlsConfig};
use shark::grpc::tower::util::MapRequestLayer;
use shark::grpc::{Client, Server, tonic};
use shark::service::{Code, Running, http};
use shark_services::lab::{LabClient, Order, v2};
use tonic_health::ServingStatus;
use tonic_health::pb::HealthCheckRequest;
use tonic_health::pb::health_client::HealthClient;

use crate::contract::{self, drain, lab, order, slow};

async fn start(server: Server) -> (Running, Client) {
    let running = server.service(lab()).start("127.0.0.1:0").await.unwrap();
    let client = Client::connect(&running.local_addr().unwrap().to_string())
        .await
        .unwrap();
    (running, client)
}

#[tokio::test]
async fn keeps_the_contract() {
    let (_running, client) = start(Server::new()).await;
    contract::holds(client.clone().into()).await;
    let status = v2::LabClient::new(client)
        .once(order(""))
        .await
        .unwrap_err();
    assert_eq!(
        status.to_string(),
        "UNIMPLEMENTED: the server has no method /lab.v2.Lab/Once"
    );
}

#[tokio::test]
async fn tower_layers_run_on_both_sides() {
    let stamp = |name: &'static str| {
        MapRequestLayer::new(move |mut request: http::Request<tonic::body::Body>| {
            request.headers_mut().append("x-via", name.parse().unwrap());
            request
        })
    };
    let (_running, client) = start(Server::new().layer(stamp("outer")).layer(stamp("inner"))).await;
    let response = LabClient::new(client.layer(stamp("client")))
        .once(order(""))
        .await
        .unwrap();
    assert_eq!(
        response.metadata().get_all("x-via").collect::<Vec<_>>(),
        ["client", "outer", "inner"].map(str::as_bytes)
    );
}

#[tokio::test]
async fn messages_have_a_size_limit_each_way() {
    let (_running, client) = start(Server::new().max_message_size(1000)).await;
    let client = LabClient::new(client.max_message_size(1000));
    assert!(client.once(order(&"a".repeat(400))).await.is_ok());
    for length in [600, 2000] {
        assert_eq!(
            client
                .once(order(&"a".repeat(length)))
                .await
                .unwrap_err()
                .code(),
            Code::ResourceExhausted
        );
    }
}

#[tokio::test]
async fn tls_settings_with_no_certificate_are_an_error() {
    let server = Server::new().service(lab()).tls(ServerTlsConfig::new());
    let status = server.start("127.0.0.1:0").await.unwrap_err();
    assert!(
        status.code() == Code::FailedPrecondition && status.message().contains("certificate"),
        "{status}"
    );
}

#[tokio::test]
async fn tls_is_served_and_verified() {
    let issue = || rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()]).unwrap();
    let trusting = |pem: String| ClientTlsConfig::new().ca_certificate(Certificate::from_pem(pem));
    let own = issue();
    let identity = Identity::from_pem(own.cert.pem(), own.signing_key.serialize_pem());
    let running = Server::new()
        .service(lab())
        .tls(ServerTlsConfig::new().identity(identity))
        .start("127.0.0.1:0")
        .await
        .unwrap();
    let address = running.local_addr().unwrap().to_string();

    let client = Client::connect_tls(&address, trusting(own.cert.pem()))
        .await
        .unwrap();
    assert_eq!(
        LabClient::new(client).once(order("a")).await.unwrap().text,
        "a"
    );
    let status = Client::connect_tls(&address, trusting(issue().cert.pem()))
        .await
        .unwrap_err();
    assert!(
        status.code() == Code::Unavailable && status.message().contains("certificate"),
        "{status}"
    );
}

#[tokio::test]
async fn shutdown_waits_for_calls_in_flight_but_not_forever() {
    for (sleep_ms, patience, is_drained) in [(200, 60_000, true), (60_000, 50, false)] {
        let (running, client) = start(Server::new()).await;
        let notes = LabClient::new(client)
            .repeat(Order {
                count: 1,
                ..slow(sleep_ms)
            })
            .await
            .unwrap();
        assert_eq!(
            running
                .shutdown(Duration::from_millis(patience))
                .await
                .is_ok(),
            is_drained
        );
        assert_eq!(
            drain(notes.into_inner()).await.1,
            (!is_drained).then_some(Code::Unavailable)
        );
    }
}

#[tokio::test]
async fn what_cannot_start_says_why() {
    let (running, _) = start(Server::new()).await;
    let taken = Server::new()
        .start(running.local_addr().unwrap())
        .await
        .unwrap_err();
    assert!(taken.message().starts_with("cannot start the gRPC server"));
    let twice = Server::new()
        .service(lab())
        .service(lab())
        .start("127.0.0.1:0")
        .await
        .unwrap_err();
    assert_eq!(
        twice.message(),
        "cannot start the gRPC server: lab.Lab was added twice"
    );
}

#[tokio::test]
async fn an_idle_socket_does_not_hold_the_drain() {
    let (running, client) = start(Server::new()).await;
    let _idle = tokio::net::TcpStream::connect(running.local_addr().unwrap())
        .await
        .unwrap();
    let later = Client::connect(&running.local_addr().unwrap().to_string())
        .await
        .unwrap();
    for client in [client, later] {
        LabClient::new(client).once(order("")).await.unwrap();
    }
    running.shutdown(Duration::from_secs(60)).await.unwrap();
}

#[tokio::test]
async fn tonics_own_settings_apply() {
    let transport = tonic::transport::Server::builder().timeout(Duration::from_millis(50));
    let (_running, client) = start(Server::new().transport(transport)).await;
    assert_eq!(
        LabClient::new(client)
            .once(slow(60_000))
            .await
            .unwrap_err()
            .code(),
        Code::Cancelled
    );
}

#[tokio::test]
async fn https_trusts_only_the_systems_roots() {
    let own = rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()]).unwrap();
    let tls = ServerTlsConfig::new().identity(Identity::from_pem(
        own.cert.pem(),
        own.signing_key.serialize_pem(),
    ));
    let running = Server::new().tls(tls).start("127.0.0.1:0").await.unwrap();
    let status = Client::connect(&format!("https://{}", running.local_addr().unwrap()))
        .await
        .unwrap_err();
    assert!(status.message().contains("cert"), "{status}");
}

#[tokio::test]
async fn a_service_of_tonics_and_one_of_sharks_share_either_server() {
    let (reporter, health) = tonic_health::server::health_reporter();
    reporter
        .set_service_status("theirs", ServingStatus::NotServing)
        .await;

    let ours = Server::new()
        .service(lab())
        .tonic_service(health.clone())
        .start("127.0.0.1:0")
        .await
        .unwrap();
    let routes = Server::new()
        .service(lab())
        .add_to(tonic::service::Routes::new(health))
        .unwrap();
    let theirs =
        tonic::transport::server::TcpIncoming::bind("127.0.0.1:0".parse().unwrap()).unwrap();
    let addresses = [ours.local_addr().unwrap(), theirs.local_addr().unwrap()];
    tokio::spawn(
        tonic::transport::Server::builder()
            .add_routes(routes)
            .serve_with_incoming(theirs),
    );

    for address in addresses {
        let endpoint =
            tonic::transport::Endpoint::from_shared(format!("http://{address}")).unwrap();
        let channel = endpoint.connect().await.unwrap();
        contract::holds(Client::from(channel.clone()).into()).await;
        let answer = HealthClient::new(channel)
            .check(HealthCheckRequest {
                service: "theirs".into(),
            })
            .await
            .unwrap();
        assert_eq!(answer.get_ref().status(), ServingStatus::NotServing.into());
    }
}

#[tokio::test]
async fn a_client_goes_on_after_its_idle_connection_is_closed() {
    let limit = Duration::from_millis(300);
    let (_running, client) = start(Server::new().head_timeout(limit).idle_timeout(limit)).await;
    for _ in 0..2 {
        tokio::time::sleep(4 * limit).await;
        assert!(
            LabClient::new(client.clone())
                .once(slow(1000))
                .await
                .is_ok()
        );
    }
}
