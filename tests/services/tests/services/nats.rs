//! The ignored tests need `nats-server` on PATH. tests/interop/run installs it and runs them.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::SeqCst};
use std::time::Duration;

use shark::Loader;
use shark::nats::async_nats::{self, HeaderMap, jetstream};
use shark::nats::{self, Client, ConfigEntry, Server};
use shark::service::futures_util::{StreamExt, future, stream};
use shark::service::{Code, NatsOptions, Request, Streaming};
use shark_services::Obedient;
use shark_services::lab::{LabClient, LabConfig, Order, v2};
use tokio::time::{sleep, timeout};

use crate::contract::{self, drain, lab, order, slow};

const LONG: Duration = Duration::from_secs(60);

struct Broker {
    process: Child,
    port: String,
    folder: tempfile::TempDir,
}

impl Broker {
    fn start() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let (process, port) = Self::spawn("-1", &folder);
        Self { process, port, folder }
    }

    fn spawn(port: &str, folder: &tempfile::TempDir) -> (Child, String) {
        let mut command = Command::new("nats-server");
        let mut process = command
            .args(["-a", "127.0.0.1", "-p", port, "-js", "-sd"])
            .arg(folder.path())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let mut log = BufReader::new(process.stderr.take().unwrap()).lines().map_while(Result::ok);
        let port =
            log.find_map(|line| Some(line.split_once("client connections on 127.0.0.1:")?.1.to_owned())).unwrap();
        std::thread::spawn(|| log.count());
        (process, port)
    }

    fn stop(&mut self) {
        let _ = (self.process.kill(), self.process.wait());
    }

    fn resume(&mut self) {
        self.process = Self::spawn(&self.port, &self.folder).0;
    }

    async fn connect(&self) -> async_nats::Client {
        nats::connect(&format!("127.0.0.1:{}", self.port)).await.unwrap()
    }

    async fn client(&self) -> LabClient {
        LabClient::new(Client::new(self.connect().await))
    }
}

impl Drop for Broker {
    fn drop(&mut self) {
        self.stop();
    }
}

fn next_version() -> v2::LabServer<Obedient> {
    v2::LabServer(Obedient("v2:".into()))
}

#[test]
fn run_time_beats_the_method_which_beats_the_service() {
    let listed = |server: Server| {
        let endpoints = server.endpoints();
        endpoints
            .iter()
            .map(|each| format!("{} {:?} {:?}", each.subject(), each.timeout().unwrap(), each.metadata()))
            .collect::<Vec<_>>()
    };
    assert_eq!(
        listed(Server::new(lab())),
        [r#"lab.v1.once 10s {"kind": "read"}"#, "lab.v1.repeat 20s {}", "lab.v1.join 20s {}", "lab.v1.each 20s {}"]
    );
    assert_eq!(listed(Server::new(next_version())), [r#"lab.v2.once 900ms {"new": "yes"}"#, "lab.v2.each 7s {}"]);
    let overridden =
        listed(Server::new(lab()).options(NatsOptions::new().subject_prefix("x").timeout(LONG).skip(false)));
    assert_eq!([&overridden[0], &overridden[4]], [r#"x.once 60s {"kind": "read"}"#, "x.get_http_status 60s {}"]);
}

#[tokio::test]
#[ignore = "needs nats-server"]
async fn keeps_the_contract_as_protobuf_and_as_json() {
    let broker = Broker::start();
    for options in [NatsOptions::new(), NatsOptions::new().json(true).subject_prefix("json")] {
        let _running = Server::new(lab()).options(options.clone()).start(broker.connect().await).await.unwrap();
        contract::holds(Client::new(broker.connect().await).options(options).into()).await;
    }
}

#[tokio::test]
#[ignore = "needs nats-server"]
async fn each_failure_has_a_clear_error() {
    let broker = Broker::start();
    let (connection, client) = (broker.connect().await, broker.client().await);
    assert_eq!(
        client.once(order("")).await.unwrap_err().to_string(),
        "UNAVAILABLE: no responder: nothing serves the subject lab.v1.once"
    );
    assert_eq!(client.repeat(order("")).await.unwrap_err().code(), Code::Unavailable);
    assert_eq!(client.get_http_status(shark::types::Empty {}).await.unwrap_err().code(), Code::Unimplemented);
    for options in [
        NatsOptions::new().subject_prefix("a b"),
        NatsOptions::new().subject_prefix("a.*"),
        NatsOptions::new().version("1"),
    ] {
        assert_eq!(
            Server::new(lab()).options(options).start(connection.clone()).await.unwrap_err().code(),
            Code::FailedPrecondition
        );
    }

    let _old = Server::new(lab()).start(connection.clone()).await.unwrap();
    let _new = Server::new(next_version()).start(connection.clone()).await.unwrap();
    let next = v2::LabClient::new(Client::new(connection.clone()));
    assert_eq!(
        [client.once(order("a")).await.unwrap().text.clone(), next.once(order("a")).await.unwrap().text.clone()],
        ["a", "v2:a"]
    );
    assert_eq!(next.once(slow(60_000)).await.unwrap_err().code(), Code::DeadlineExceeded);

    // The answer holds the text twice, so the first is too large coming back and the second going.
    for length in [600_000, 1_100_000] {
        let large = || Order { count: 1, ..order(&"a".repeat(length)) };
        let streamed = async { client.repeat(large()).await?.message().await };
        for status in [client.once(large()).await.unwrap_err(), streamed.await.unwrap_err()] {
            assert!(
                status.code() == Code::ResourceExhausted
                    && status.message().contains("larger than the NATS server's limit"),
                "{status}"
            );
        }
    }
    for (subject, code) in [
        ("lab.v1.once", "INVALID_ARGUMENT"),
        ("lab.v2.once", "INVALID_ARGUMENT"),
        ("lab.v1.each", "FAILED_PRECONDITION"),
    ] {
        let reply = connection.request(subject, vec![0xff].into()).await.unwrap();
        assert_eq!(reply.headers.unwrap().get("Nats-Service-Error-Code").unwrap().as_str(), code);
    }
}

#[tokio::test]
#[ignore = "needs nats-server"]
async fn calls_are_concurrent_up_to_the_limit() {
    let broker = Broker::start();
    let [running, most] = [(); 2].map(|()| Arc::new(AtomicU32::new(0)));
    let peak = Arc::clone(&most);
    let counted = lab().intercept(move |call, next| {
        let running = Arc::clone(&running);
        peak.fetch_max(running.fetch_add(1, SeqCst) + 1, SeqCst);
        async move { (next.run(call).await, running.fetch_sub(1, SeqCst)).0 }
    });
    let _running = Server::new(counted).concurrency(3).start(broker.connect().await).await.unwrap();
    let client = broker.client().await;
    future::try_join_all((0..12).map(|_| client.once(slow(100)))).await.unwrap();
    assert_eq!(most.load(SeqCst), 3);
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs nats-server"]
async fn instances_that_come_and_go_lose_no_call() {
    let broker = Broker::start();
    let _stays = Server::new(lab()).start(broker.connect().await).await.unwrap();
    let (client, connection) = (broker.client().await, broker.connect().await);
    let call = move |_| {
        let client = client.clone();
        async move { client.once(order("")).await.is_ok() }
    };
    let calls = tokio::spawn(stream::iter(0..10_000).map(call).buffer_unordered(200).all(future::ready));
    while !calls.is_finished() {
        let goes = Server::new(lab()).start(connection.clone()).await.unwrap();
        sleep(Duration::from_millis(10)).await;
        goes.shutdown(LONG).await.unwrap();
    }
    assert!(calls.await.unwrap());
}

#[tokio::test]
#[ignore = "needs nats-server"]
async fn a_reader_that_stops_holds_the_writer_back() {
    let broker = Broker::start();
    let _running = Server::new(lab()).start(broker.connect().await).await.unwrap();
    let sent = Arc::new(AtomicU32::new(0));
    let counter = Arc::clone(&sent);
    let orders = stream::iter(0..1000).map(move |_| Ok(Order { count: counter.fetch_add(1, SeqCst), ..order("") }));
    let notes = broker.client().await.each(Request::new(Streaming::new(orders))).await.unwrap();
    // Longer than a silent peer is given, so the heartbeats are tested too.
    sleep(Duration::from_secs(7)).await;
    assert!(sent.load(SeqCst) < 100);
    assert_eq!(drain(notes.into_inner()).await, ((0..1000).collect(), None));
}

#[tokio::test]
#[ignore = "needs nats-server"]
async fn a_gap_or_a_dead_peer_is_an_error() {
    let broker = Broker::start();
    let (peer, client) = (broker.connect().await, broker.client().await);
    let mut opens = peer.subscribe("lab.v1.repeat").await.unwrap();
    let cases = [
        (&[("head", 1), ("data", 2), ("end", 4)][..], true, Code::DataLoss),
        (&[("head", 1), ("data", 2)], true, Code::Unavailable),
        (&[("head", 1), ("data", 2)], false, Code::Unavailable),
    ];
    for (frames, keeps_inbox, code) in cases {
        let inbox = peer.new_inbox();
        let subscription = Some(peer.subscribe(inbox.clone()).await.unwrap());
        let _ = peer.request("nobody", "".into()).await;
        let serve = async {
            let caller = opens.next().await.unwrap().reply.unwrap();
            for (kind, sequence) in [("open", 0)].iter().chain(frames) {
                let pairs = [
                    ("Shark-Frame", kind.to_string()),
                    ("Shark-Sequence", sequence.to_string()),
                    ("Shark-Taken", "0".into()),
                ];
                let headers: HeaderMap =
                    pairs.into_iter().map(|(name, value)| (name.parse().unwrap(), value.parse().unwrap())).collect();
                peer.publish_with_reply_and_headers(caller.clone(), inbox.clone(), headers, "".into()).await.unwrap();
            }
        };
        let (notes, ()) = future::join(client.repeat(order("")), serve).await;
        let _inbox = subscription.filter(|_| keeps_inbox);
        assert_eq!(drain(notes.unwrap().into_inner()).await, (vec![0], Some(code)));
    }
}

#[tokio::test]
#[ignore = "needs nats-server"]
async fn stores_keep_typed_messages() {
    let broker = Broker::start();
    let context = jetstream::new(broker.connect().await);
    let entries =
        context.create_key_value(jetstream::kv::Config { bucket: "kv".into(), ..Default::default() }).await.unwrap();
    let objects = context
        .create_object_store(jetstream::object_store::Config { bucket: "big".into(), ..Default::default() })
        .await
        .unwrap();
    assert_eq!(
        (nats::get::<Order>(&entries, "a").await, nats::get_object::<Order>(&objects, "a").await),
        (Ok(None), Ok(None))
    );
    for message in [order(""), order("a")] {
        nats::put(&entries, "a", &message).await.unwrap();
        assert_eq!(nats::get(&entries, "a").await, Ok(Some(message)));
    }
    for message in [order(""), order(&"a".repeat(3 << 20))] {
        nats::put_object(&objects, "a", &message).await.unwrap();
        assert!(nats::get_object(&objects, "a").await == Ok(Some(message)));
    }
    entries.put("a", vec![0x0a].into()).await.unwrap();
    assert_eq!(
        nats::get::<Order>(&entries, "a").await.unwrap_err().to_string(),
        "a: Field 'text': the input ends in the middle of a value"
    );
}

#[tokio::test]
#[ignore = "needs nats-server"]
async fn a_fleet_follows_its_config_through_mistakes_and_a_restart() {
    let mut broker = Broker::start();
    let context = jetstream::new(broker.connect().await);
    let store =
        context.create_key_value(jetstream::kv::Config { bucket: "fleet".into(), ..Default::default() }).await.unwrap();
    let absent = Loader::<LabConfig>::new().entry(ConfigEntry::follow(store.clone(), "lab").await.unwrap()).load();
    assert_eq!(absent.unwrap_err().to_string(), "fleet/lab: the entry does not exist");
    nats::put_config(&store, "lab", &LabConfig { prefix: "first".into() }).await.unwrap();

    let (mut fleet, (reports, mut reported)) = (Vec::new(), tokio::sync::mpsc::unbounded_channel());
    for reports in [reports.clone(), reports] {
        let own = jetstream::new(broker.connect().await).get_key_value("fleet").await.unwrap();
        let loader = Loader::<LabConfig>::new().entry(ConfigEntry::follow(own, "lab").await.unwrap());
        let report = move |reload: shark::Result<shark::watch::Change<LabConfig>>| {
            let _ =
                reports.send(reload.map_or_else(|error| error.to_string(), |change| change.config().prefix.clone()));
        };
        fleet.push(loader.watch(report).unwrap());
    }
    let mut expect = async |report: &str, prefix: &str| {
        for _ in &fleet {
            assert_eq!(timeout(LONG, reported.recv()).await.unwrap().unwrap(), report);
        }
        assert!(fleet.iter().all(|config| config.current().prefix == prefix));
    };
    store.put("lab", "prefix = 'second'".into()).await.unwrap();
    expect("second", "second").await;
    store.put("lab", "prefx = 'third'".into()).await.unwrap();
    expect("fleet/lab:1:1: Field 'prefx': unknown key; did you mean 'prefix'?", "second").await;
    store.delete("lab").await.unwrap();
    expect("fleet/lab: the entry does not exist", "second").await;

    broker.stop();
    sleep(Duration::from_secs(3)).await;
    assert!(fleet.iter().all(|config| config.current().prefix == "second"));
    broker.resume();
    let store = jetstream::new(broker.connect().await).get_key_value("fleet").await.unwrap();
    store.put("lab", "prefix = 'fourth'".into()).await.unwrap();
    expect("fourth", "fourth").await;
}
