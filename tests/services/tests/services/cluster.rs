//! Three JetStream nodes on loopback, of which the leader is killed.

use std::collections::BTreeMap;
use std::net::TcpListener;
use std::time::Duration;

use shark::Loader;
use shark::nats::async_nats::jetstream;
use shark::nats::{self, Client, ConfigEntry, Server};
use shark::service::futures_util::{StreamExt, future, stream};
use shark::service::{Code, Request};
use shark_services::Librarian;
use shark_services::lab::{LabClient, LabConfig};
use shark_services::shelf::{BookShelfClient, BookShelfServer, Query};
use tokio::time::{sleep, timeout};

use crate::contract::{lab, slow};
use crate::nats::{Broker, until};

/// An election takes some seconds, at the start and after the kill.
async fn persist<T, E>(attempt: impl AsyncFn() -> Result<T, E>) -> T {
    let retry = async {
        loop {
            match attempt().await {
                Ok(value) => return value,
                Err(_) => sleep(Duration::from_millis(200)).await,
            }
        }
    };
    timeout(Duration::from_secs(120), retry).await.unwrap()
}

fn three_nodes() -> [Broker; 3] {
    let ports = [(); 3]
        .map(|()| TcpListener::bind("127.0.0.1:0").unwrap())
        .map(|listener| listener.local_addr().unwrap().port());
    let routes = ports
        .map(|port| format!("\"nats://127.0.0.1:{port}\""))
        .join(",");
    let node = |index: usize| {
        Broker::with(&format!(
            "server_name: \"{index}\"\ncluster {{ name: c, listen: \"127.0.0.1:{}\", routes: [{routes}] }}",
            ports[index]
        ))
    };
    [0, 1, 2].map(node)
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs nats-server"]
async fn a_store_that_is_lost_with_its_node_holds_up_no_reply() {
    let mut nodes = three_nodes();
    let context = jetstream::new(nodes[0].connect().await);
    // The key-value store is there with one replica, and the object store is the server's to make.
    let config = jetstream::kv::Config {
        bucket: "books".into(),
        ..Default::default()
    };
    let books = persist(async || context.create_key_value(config.clone()).await).await;
    let all_three = jetstream::kv::Config {
        bucket: "ready".into(),
        num_replicas: 3,
        ..Default::default()
    };
    persist(async || context.create_key_value(all_three.clone()).await).await;
    let holder: usize = books
        .stream
        .get_info()
        .await
        .unwrap()
        .cluster
        .unwrap()
        .leader
        .unwrap()
        .parse()
        .unwrap();

    let connection = nodes[(holder + 1) % 3].connect().await;
    let _running = Server::new(BookShelfServer(Librarian::default()))
        .start(connection.clone())
        .await
        .unwrap();
    let scans = persist(async || context.get_stream("OBJ_scans").await).await;
    assert_eq!(scans.cached_info().config.num_replicas, 3);

    nodes[holder].stop();
    let client = BookShelfClient::new(Client::new(connection));
    // A write to the lost store takes five seconds to fail.
    let call = |id| {
        client.get_book(
            Request::new(Query {
                id,
                ..Query::default()
            })
            .with_timeout(Duration::from_secs(4)),
        )
    };
    let outcomes: Vec<_> = stream::iter(0..100)
        .map(call)
        .buffer_unordered(10)
        .collect()
        .await;
    assert_eq!(
        outcomes.iter().filter(|outcome| outcome.is_ok()).count(),
        100
    );
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs nats-server"]
async fn calls_and_configs_outlast_the_leader() {
    let mut nodes = three_nodes();
    let addresses = nodes
        .each_ref()
        .map(|node| format!("127.0.0.1:{}", node.port));
    let context = jetstream::new(nats::connect(&addresses.join(",")).await.unwrap());
    let config = jetstream::kv::Config {
        bucket: "fleet".into(),
        num_replicas: 3,
        ..Default::default()
    };
    let store = persist(async || context.create_key_value(config.clone()).await).await;
    let put = async |number: u32| {
        persist(async || {
            nats::put_config(
                &store,
                "lab",
                &LabConfig {
                    prefix: number.to_string(),
                },
            )
            .await
        })
        .await
    };
    put(0).await;

    // One instance and one caller on each node, so that some lose theirs.
    let (mut fleet, mut callers) = (Vec::new(), Vec::new());
    for address in &addresses {
        let connection = nats::connect(address).await.unwrap();
        let own = persist(async || {
            jetstream::new(connection.clone())
                .get_key_value("fleet")
                .await
        })
        .await;
        let config = persist(async || {
            Loader::<LabConfig>::new()
                .entry(ConfigEntry::follow(own.clone(), "lab").await?)
                .watch(|_| {})
        })
        .await;
        fleet.push((Server::new(lab()).start(connection).await.unwrap(), config));
        callers.push(LabClient::new(Client::connect(address).await.unwrap()));
    }
    let leader: usize = store
        .stream
        .get_info()
        .await
        .unwrap()
        .cluster
        .unwrap()
        .leader
        .unwrap()
        .parse()
        .unwrap();

    let (halfway, is_halfway) = tokio::sync::watch::channel(false);
    let call = |number: usize| {
        if number == 3000 {
            nodes[leader].stop();
            halfway.send_replace(true);
        }
        callers[number % 3].once(Request::new(slow(5)).with_timeout(Duration::from_secs(3)))
    };
    let outcomes = stream::iter(0..10_000)
        .map(call)
        .buffer_unordered(50)
        .map(|outcome| outcome.err().map(|status| status.code()));
    let changes = async {
        for number in 1..=100 {
            is_halfway
                .clone()
                .wait_for(|&is_halfway| is_halfway || number < 50)
                .await
                .unwrap();
            put(number).await;
        }
    };
    let (outcomes, ()) = future::join(outcomes.collect::<Vec<_>>(), changes).await;

    let mut counts = BTreeMap::new();
    for outcome in outcomes {
        assert!(
            matches!(
                outcome,
                None | Some(Code::Unavailable | Code::DeadlineExceeded)
            ),
            "{outcome:?}"
        );
        *counts
            .entry(outcome.map_or("answered", Code::as_str))
            .or_insert(0) += 1;
    }
    println!("{counts:?}");
    assert!(counts["answered"] > 5000);
    until(|| {
        fleet
            .iter()
            .all(|(_, config)| config.current().prefix == "100")
    })
    .await;
}
