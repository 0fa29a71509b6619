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
use crate::uploads;

const LONG: Duration = Duration::from_secs(60);

pub struct Broker {
    process: Child,
    pub port: String,
    folder: tempfile::TempDir,
}

impl Broker {
    pub fn start() -> Self {
        Self::with("")
    }

    pub fn with(config: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(
            folder.path().join("nats.conf"),
            format!("debug: false\n{config}"),
        )
        .unwrap();
        let (process, port) = Self::spawn("-1", &folder);
        Self {
            process,
            port,
            folder,
        }
    }

    fn spawn(port: &str, folder: &tempfile::TempDir) -> (Child, String) {
        let mut command = Command::new("nats-server");
        let mut process = command
            .args(["-a", "127.0.0.1", "-p", port, "-js", "-sd"])
            .arg(folder.path())
            .arg("-c")
            .arg(folder.path().join("nats.conf"))
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let mut log = BufReader::new(process.stderr.take().unwrap())
            .lines()
            .map_while(Result::ok);
        let port = log
            .find_map(|line| {
                Some(
                    line.split_once("client connections on 127.0.0.1:")?
                        .1
                        .to_owned(),
                )
            })
            .unwrap();
        std::thread::spawn(|| log.count());
        (process, port)
    }

    pub fn stop(&mut self) {
        let _ = (self.process.kill(), self.process.wait());
    }

    fn resume(&mut self) {
        self.process = Self::spawn(&self.port, &self.folder).0;
    }

    pub async fn connect(&self) -> async_nats::Client {
        nats::connect(&format!("127.0.0.1:{}", self.port))
            .await
            .unwrap()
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
            .map(|each| {
                format!(
                    "{} {:?} {:?}",
                    each.subject(),
                    each.timeout().unwrap(),
                    each.metadata()
                )
            })
            .collect::<Vec<_>>()
    };
    assert_eq!(
        listed(Server::new(lab())),
        [
            r#"lab.v1.once 10s {"kind": "read"}"#,
            "lab.v1.repeat 20s {}",
            "lab.v1.join 20s {}",
            "lab.v1.each 20s {}"
        ]
    );
    assert_eq!(
        listed(Server::new(next_version())),
        [r#"lab.v2.once 900ms {"new": "yes"}"#, "lab.v2.each 7s {}"]
    );
    let overridden = listed(
        Server::new(lab()).options(
            NatsOptions::new()
                .subject_prefix("x")
                .timeout(LONG)
                .skip(false),
        ),
    );
    assert_eq!(
        [&overridden[0], &overridden[4]],
        [r#"x.once 60s {"kind": "read"}"#, "x.get_http_status 60s {}"]
    );
}

#[tokio::test]
#[ignore = "needs nats-server"]
async fn keeps_the_contract_as_protobuf_and_as_json() {
    let broker = Broker::start();
    for options in [
        NatsOptions::new(),
        NatsOptions::new().json(true).subject_prefix("json"),
    ] {
        let _running = Server::new(lab())
            .options(options.clone())
            .start(broker.connect().await)
            .await
            .unwrap();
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
    assert_eq!(
        client.repeat(order("")).await.unwrap_err().code(),
        Code::Unavailable
    );
    assert_eq!(
        client
            .get_http_status(shark::types::Empty {})
            .await
            .unwrap_err()
            .code(),
        Code::Unimplemented
    );
    for options in [
        NatsOptions::new().subject_prefix("a b"),
        NatsOptions::new().subject_prefix("a.*"),
        NatsOptions::new().version("1"),
    ] {
        assert_eq!(
            Server::new(lab())
                .options(options)
                .start(connection.clone())
                .await
                .unwrap_err()
                .code(),
            Code::FailedPrecondition
        );
    }

    let _old = Server::new(lab()).start(connection.clone()).await.unwrap();
    let _new = Server::new(next_version())
        .start(connection.clone())
        .await
        .unwrap();
    let next = v2::LabClient::new(Client::new(connection.clone()));
    assert_eq!(
        [
            client.once(order("a")).await.unwrap().text.clone(),
            next.once(order("a")).await.unwrap().text.clone()
        ],
        ["a", "v2:a"]
    );
    assert_eq!(
        next.once(slow(60_000)).await.unwrap_err().code(),
        Code::DeadlineExceeded
    );

    // The answer holds the text twice, so the first is too large coming back and the second going.
    for length in [600_000, 1_100_000] {
        let large = || Order {
            count: 1,
            ..order(&"a".repeat(length))
        };
        let streamed = async { client.repeat(large()).await?.message().await };
        for status in [
            client.once(large()).await.unwrap_err(),
            streamed.await.unwrap_err(),
        ] {
            assert!(
                status.code() == Code::ResourceExhausted
                    && status
                        .message()
                        .contains("larger than the NATS server's limit"),
                "{status}"
            );
        }
    }
    for (subject, code) in [
        ("lab.v1.once", "INVALID_ARGUMENT"),
        ("lab.v2.once", "INVALID_ARGUMENT"),
        ("lab.v1.each", "FAILED_PRECONDITION"),
    ] {
        let reply = connection
            .request(subject, vec![0xff].into())
            .await
            .unwrap();
        assert_eq!(
            reply
                .headers
                .unwrap()
                .get("Nats-Service-Error-Code")
                .unwrap()
                .as_str(),
            code
        );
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
    let _running = Server::new(counted)
        .concurrency(3)
        .start(broker.connect().await)
        .await
        .unwrap();
    let client = broker.client().await;
    future::try_join_all((0..12).map(|_| client.once(slow(100))))
        .await
        .unwrap();
    assert_eq!(most.load(SeqCst), 3);
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs nats-server"]
async fn instances_that_come_and_go_lose_no_call() {
    let broker = Broker::start();
    let _stays = Server::new(lab())
        .start(broker.connect().await)
        .await
        .unwrap();
    let (client, connection) = (broker.client().await, broker.connect().await);
    let call = move |_| {
        let client = client.clone();
        async move { client.once(order("")).await.is_ok() }
    };
    let calls = tokio::spawn(
        stream::iter(0..10_000)
            .map(call)
            .buffer_unordered(200)
            .all(future::ready),
    );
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
    let _running = Server::new(lab())
        .start(broker.connect().await)
        .await
        .unwrap();
    let sent = Arc::new(AtomicU32::new(0));
    let counter = Arc::clone(&sent);
    let orders = stream::iter(0..1000).map(move |_| {
        Ok(Order {
            count: counter.fetch_add(1, SeqCst),
            ..order("")
        })
    });
    let notes = broker
        .client()
        .await
        .each(Request::new(Streaming::new(orders)))
        .await
        .unwrap();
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
        (
            &[("head", 1), ("data", 2), ("end", 4)][..],
            true,
            Code::DataLoss,
        ),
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
                let headers: HeaderMap = pairs
                    .into_iter()
                    .map(|(name, value)| (name.parse().unwrap(), value.parse().unwrap()))
                    .collect();
                peer.publish_with_reply_and_headers(
                    caller.clone(),
                    inbox.clone(),
                    headers,
                    "".into(),
                )
                .await
                .unwrap();
            }
        };
        let (notes, ()) = future::join(client.repeat(order("")), serve).await;
        let _inbox = subscription.filter(|_| keeps_inbox);
        assert_eq!(
            drain(notes.unwrap().into_inner()).await,
            (vec![0], Some(code))
        );
    }
}

#[tokio::test]
#[ignore = "needs nats-server"]
async fn stores_keep_typed_messages() {
    let broker = Broker::start();
    let context = jetstream::new(broker.connect().await);
    let entries = context
        .create_key_value(jetstream::kv::Config {
            bucket: "kv".into(),
            ..Default::default()
        })
        .await
        .unwrap();
    let objects = context
        .create_object_store(jetstream::object_store::Config {
            bucket: "big".into(),
            ..Default::default()
        })
        .await
        .unwrap();
    assert_eq!(
        (
            nats::get::<Order>(&entries, "a").await,
            nats::get_object::<Order>(&objects, "a").await
        ),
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
        nats::get::<Order>(&entries, "a")
            .await
            .unwrap_err()
            .to_string(),
        "a: Field 'text': the input ends in the middle of a value"
    );
}

#[tokio::test]
#[ignore = "needs nats-server"]
async fn a_fleet_follows_its_config_through_mistakes_and_a_restart() {
    let mut broker = Broker::start();
    let context = jetstream::new(broker.connect().await);
    let store = context
        .create_key_value(jetstream::kv::Config {
            bucket: "fleet".into(),
            ..Default::default()
        })
        .await
        .unwrap();
    let absent = Loader::<LabConfig>::new()
        .entry(ConfigEntry::follow(store.clone(), "lab").await.unwrap())
        .load();
    assert_eq!(
        absent.unwrap_err().to_string(),
        "fleet/lab: the entry does not exist"
    );
    nats::put_config(
        &store,
        "lab",
        &LabConfig {
            prefix: "first".into(),
        },
    )
    .await
    .unwrap();

    let (mut fleet, (reports, mut reported)) = (Vec::new(), tokio::sync::mpsc::unbounded_channel());
    for reports in [reports.clone(), reports] {
        let own = jetstream::new(broker.connect().await)
            .get_key_value("fleet")
            .await
            .unwrap();
        let loader =
            Loader::<LabConfig>::new().entry(ConfigEntry::follow(own, "lab").await.unwrap());
        let report = move |reload: shark::Result<shark::watch::Change<LabConfig>>| {
            let _ = reports.send(reload.map_or_else(
                |error| error.to_string(),
                |change| change.config().prefix.clone(),
            ));
        };
        fleet.push(loader.watch(report).unwrap());
    }
    let mut expect = async |report: &str, prefix: &str| {
        for _ in &fleet {
            assert_eq!(
                timeout(LONG, reported.recv()).await.unwrap().unwrap(),
                report
            );
        }
        assert!(fleet.iter().all(|config| config.current().prefix == prefix));
    };
    store.put("lab", "prefix = 'second'".into()).await.unwrap();
    expect("second", "second").await;
    store.put("lab", "prefx = 'third'".into()).await.unwrap();
    expect(
        "fleet/lab:1:1: Field 'prefx': unknown key; did you mean 'prefix'?",
        "second",
    )
    .await;
    store.delete("lab").await.unwrap();
    expect("fleet/lab: the entry does not exist", "second").await;

    broker.stop();
    sleep(Duration::from_secs(3)).await;
    assert!(
        fleet
            .iter()
            .all(|config| config.current().prefix == "second")
    );
    broker.resume();
    let store = jetstream::new(broker.connect().await)
        .get_key_value("fleet")
        .await
        .unwrap();
    store.put("lab", "prefix = 'fourth'".into()).await.unwrap();
    expect("fourth", "fourth").await;
}

#[tokio::test]
#[ignore = "needs nats-server"]
async fn only_a_whole_upload_ends_cleanly() {
    let (broker, (service, mut seen)) = (Broker::start(), uploads::witness());
    let _running = Server::new(service)
        .start(broker.connect().await)
        .await
        .unwrap();
    let (address, relay) = uploads::relay(format!("127.0.0.1:{}", broker.port)).await;
    let channel = Client::connect(&address).await.unwrap().into();
    uploads::only_a_whole_one_ends_cleanly(&channel, &mut seen).await;
    let _upload = seen.start(&channel, LONG).await;
    relay.abort();
    seen.expect_one_of(&[Code::Cancelled, Code::Unavailable])
        .await;
}

#[tokio::test]
#[ignore = "needs nats-server"]
async fn a_full_server_refuses_expires_and_still_leaves_its_group() {
    let (broker, ran) = (Broker::start(), Arc::new(AtomicU32::new(0)));
    let counted = lab().intercept({
        let ran = Arc::clone(&ran);
        move |call, next| {
            ran.fetch_add(1, SeqCst);
            next.run(call)
        }
    });
    let full = Server::new(counted)
        .concurrency(1)
        .backlog(100_000)
        .start(broker.connect().await)
        .await
        .unwrap();
    let (connection, client) = (broker.connect().await, broker.client().await);
    let _busy = client
        .repeat(Order {
            count: 1,
            ..slow(60_000)
        })
        .await
        .unwrap();
    assert_eq!(
        client
            .once(order(&"a".repeat(200_000)))
            .await
            .unwrap_err()
            .code(),
        Code::ResourceExhausted
    );
    let headers =
        HeaderMap::from_iter([("Shark-Timeout-Ms".parse().unwrap(), "50".parse().unwrap())]);
    let late = connection
        .request_with_headers("lab.v1.once", headers, "".into())
        .await
        .unwrap();
    assert_eq!(
        late.headers
            .unwrap()
            .get("Nats-Service-Error-Code")
            .unwrap()
            .as_str(),
        "DEADLINE_EXCEEDED"
    );
    assert_eq!(ran.load(SeqCst), 1);

    let _waiting = tokio::spawn({
        let client = client.clone();
        async move { client.once(order("")).await }
    });
    sleep(Duration::from_millis(200)).await;
    let _draining = tokio::spawn(full.shutdown(LONG));
    let _spare = Server::new(lab())
        .start(broker.connect().await)
        .await
        .unwrap();
    sleep(Duration::from_millis(500)).await;
    future::try_join_all((0..100).map(|_| client.once(order(""))))
        .await
        .unwrap();
}

#[tokio::test]
#[ignore = "needs nats-server"]
async fn a_streams_credit_is_in_bytes_too() {
    let (broker, sent) = (Broker::start(), Arc::new(AtomicU32::new(0)));
    let _running = Server::new(lab())
        .start(broker.connect().await)
        .await
        .unwrap();
    let counter = Arc::clone(&sent);
    let wide = move |sleep_ms| {
        counter.fetch_add(1, SeqCst);
        Ok(Order {
            sleep_ms,
            format: "a".repeat(600_000),
            ..order("")
        })
    };
    let orders = stream::iter([2000].into_iter().chain([0; 19])).map(wide);
    let client = broker.client().await;
    let (joined, early) = future::join(client.join(Streaming::new(orders)), async {
        sleep(Duration::from_secs(1)).await;
        sent.load(SeqCst)
    })
    .await;
    assert!(joined.unwrap().number == 20 && early < 6, "{early}");
}

#[tokio::test]
#[ignore = "needs nats-server"]
async fn credentials_lists_and_permissions() {
    let broker = Broker::with(
        r#"authorization { users: [{ user: a, password: "p/=,w" }, { user: b, password: b, permissions: { subscribe: { deny: ["lab.*.join"] } } }] }"#,
    );
    let url = |who: &str| format!("nats://{who}@127.0.0.1:{}", broker.port);
    let both = format!("{},{}", url("a:p%2F=,w"), url("a:p%2F%3D%2Cw"));
    let _running = Server::new(lab())
        .start(nats::connect(&both).await.unwrap())
        .await
        .unwrap();
    assert!(
        !nats::connect(&url("a:hunter2"))
            .await
            .unwrap_err()
            .message()
            .contains("hunter2")
    );

    let own = async_nats::ConnectOptions::with_user_and_password("b".into(), "b".into());
    for connection in [
        nats::connect(&url("b:b")).await.unwrap(),
        own.connect(format!("127.0.0.1:{}", broker.port))
            .await
            .unwrap(),
    ] {
        let refusal = Server::new(lab()).start(connection).await.unwrap_err();
        assert_eq!(
            refusal.to_string(),
            "PERMISSION_DENIED: NATS does not let this user subscribe to lab.v1.join"
        );
    }
}

async fn bucket(broker: &Broker) -> jetstream::kv::Store {
    let config = jetstream::kv::Config {
        bucket: "fleet".into(),
        ..Default::default()
    };
    jetstream::new(broker.connect().await)
        .create_key_value(config)
        .await
        .unwrap()
}

pub async fn until(holds: impl Fn() -> bool) {
    let wait = async {
        while !holds() {
            sleep(Duration::from_millis(50)).await;
        }
    };
    timeout(LONG, wait).await.unwrap();
}

#[tokio::test]
#[ignore = "needs nats-server"]
async fn an_instance_starts_from_its_copy_and_follows_a_restored_store() {
    let (mut broker, folder) = (Broker::start(), tempfile::tempdir().unwrap());
    let (store, copy, port) = (
        bucket(&broker).await,
        folder.path().join("copy"),
        broker.port.clone(),
    );
    let put = async |store, prefix: &str| {
        nats::put_config(
            store,
            "lab.json",
            &LabConfig {
                prefix: prefix.into(),
            },
        )
        .await
        .unwrap()
    };
    let start = async || {
        let context = jetstream::new(
            nats::connect_lazily(&format!("127.0.0.1:{port}"))
                .await
                .unwrap(),
        );
        let entry = ConfigEntry::follow_with_copy(context, "fleet", "lab.json", &copy)
            .await
            .unwrap();
        Loader::<LabConfig>::new()
            .entry(entry)
            .watch(|_| {})
            .unwrap()
    };
    put(&store, "first").await;
    sleep(Duration::from_secs(1)).await;
    let (live, backup) = (
        broker.folder.path().join("jetstream"),
        folder.path().join("backup"),
    );
    assert!(
        Command::new("cp")
            .arg("-r")
            .args([&live, &backup])
            .status()
            .unwrap()
            .success()
    );
    put(&store, "second").await;
    let running = start().await;
    store
        .put("lab.json", "{\"prefx\": 1}".into())
        .await
        .unwrap();
    sleep(Duration::from_millis(500)).await;
    broker.stop();

    let started_alone = start().await;
    assert_eq!(started_alone.current().prefix, "second");
    #[cfg(unix)]
    assert_eq!(
        std::os::unix::fs::MetadataExt::mode(&copy.metadata().unwrap()) & 0o777,
        0o600
    );
    std::fs::remove_dir_all(&live)
        .and_then(|()| std::fs::rename(backup, live))
        .unwrap();
    broker.resume();
    until(|| running.current().prefix == "first" && started_alone.current().prefix == "first")
        .await;
}

#[tokio::test]
#[ignore = "needs nats-server"]
async fn an_object_that_is_replaced_or_purged_does_not_hang_its_reader() {
    let broker = Broker::start();
    let context = jetstream::new(broker.connect().await);
    let config = jetstream::object_store::Config {
        bucket: "things".into(),
        ..Default::default()
    };
    let store = context.create_object_store(config).await.unwrap();
    nats::put_object(&store, "a", &order("a")).await.unwrap();
    let write = async {
        for _ in 0..200 {
            nats::put_object(&store, "a", &order("a")).await.unwrap();
        }
    };
    let reads = future::try_join_all((0..10).map(|_| nats::get_object::<Order>(&store, "a")));
    assert_eq!(
        future::join(write, reads).await.1.unwrap(),
        vec![Some(order("a")); 10]
    );
    context
        .get_stream("OBJ_things")
        .await
        .unwrap()
        .purge()
        .filter("$O.things.C.>")
        .await
        .unwrap();
    assert!(
        timeout(LONG, nats::get_object::<Order>(&store, "a"))
            .await
            .unwrap()
            .is_err()
    );
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs nats-server"]
async fn a_restart_after_a_bad_or_deleted_entry_starts_from_the_copy() {
    let (broker, folder) = (Broker::start(), tempfile::tempdir().unwrap());
    let context = jetstream::new(broker.connect().await);
    let store = context.create_key_value(jetstream::kv::Config {
        bucket: "fleet".into(),
        ..Default::default()
    });
    let (store, copy) = (store.await.unwrap(), folder.path().join("copy.toml"));
    let restart = async || {
        let entry = ConfigEntry::follow_with_copy(context.clone(), "fleet", "lab", &copy)
            .await
            .unwrap();
        Loader::<LabConfig>::new().entry(entry).on_warning(|_| {})
    };
    assert!(restart().await.load().is_err());
    store.put("lab", "prefix = 'good'".into()).await.unwrap();
    let running = restart().await;
    assert_eq!(running.load_explained().unwrap().warnings().len(), 0);

    for bad in [Some("prefix = 'much too long'"), Some("prefix = "), None] {
        match bad {
            Some(text) => drop(store.put("lab", text.into()).await.unwrap()),
            None => store.delete("lab").await.unwrap(),
        }
        let explained = restart().await.load_explained().unwrap();
        assert_eq!(explained.value().prefix, "good");
        assert!(
            explained
                .warnings()
                .next()
                .unwrap()
                .to_string()
                .contains("starting from the copy")
        );
        assert_eq!(restart().await.load().unwrap().prefix, "good");
        assert!(restart().await.deny_warnings().load().is_err());
        assert!(restart().await.text("other", "unknown = 1").load().is_err());
        assert_eq!(std::fs::read_to_string(&copy).unwrap(), "prefix = 'good'");
    }
    // A program that is running already is told of the fault.
    until(|| running.load().is_err()).await;

    let watched = restart().await.watch(|_| {}).unwrap();
    assert_eq!(watched.current().prefix, "good");
    store.put("lab", "prefix = 'new'".into()).await.unwrap();
    until(|| watched.current().prefix == "new").await;
}
