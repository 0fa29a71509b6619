//! A variable, a flag, `set` and an edit are resolved against what the files hold, and agree.

use std::collections::BTreeMap;
use std::fmt::Debug;

use proptest::prelude::*;
use shark::edit::Editor;
use shark::{Deserialize, Format, Loadable, Loader, Serialize, SharkConfig};
use shark_e2e::awkward::seeded;

macro_rules! types {
    ($($item:item)+) => {$(
        #[derive(Clone, Debug, PartialEq, Serialize, Deserialize, SharkConfig)]
        $item
    )+};
}

types! {
    #[derive(Default)] #[serde(default)]
    struct Config {
        sink: Option<Sink>,
        queue: Option<Queue>,
        hosts: BTreeMap<String, String>,
        sites: BTreeMap<String, Site>,
        peers: Option<Peers>,
        #[serde(default = "replica")] replica: Db,
        #[serde(default = "hundred")] limit: Option<u32>,
        level: Option<Level>,
        port: u16,
    }
    #[serde(tag = "type", content = "with", rename_all = "lowercase")] enum Sink { Tcp { port: u16 }, File { path: String } }
    #[serde(tag = "type", rename_all = "lowercase")] enum Queue { Fast { size: u8 }, Slow { #[serde(default)] size: String } }
    #[derive(Default)] #[serde(default)] struct Site { listen: String, tls_port: u16, port: u16 }
    #[serde(untagged)] enum Peers { One(String), Many(Vec<String>), Count(u8), Found { service: String } }
    #[serde(default)] struct Db { host: String, port: u16, pool: Option<u8> }
    enum Level { #[serde(alias = "Loud")] Warn }
}

impl Default for Db {
    fn default() -> Self {
        Self {
            host: "primary".into(),
            port: 5432,
            pool: Some(4),
        }
    }
}

fn replica() -> Db {
    Db {
        host: "replica".into(),
        port: 6432,
        pool: Some(4),
    }
}

fn hundred() -> Option<u32> {
    Some(100)
}

fn file<T: Loadable>(toml: &str) -> Loader<T> {
    Loader::new().text("app.toml", toml)
}

fn with(toml: &str, variables: &[(&str, &str)]) -> (Config, String) {
    let explained = file::<Config>(toml)
        .env_from("APP", variables.iter().copied())
        .load_explained()
        .unwrap();
    let warnings = explained
        .warnings()
        .map(ToString::to_string)
        .collect::<Vec<_>>()
        .join("\n");
    (explained.into_value(), warnings)
}

/// The config after one change, made in each of the four ways.
fn four_ways<T: Loadable + Debug>(toml: &str, path: &str, text: &str) -> [Result<T, String>; 4] {
    let variable = format!(
        "APP_{}",
        path.to_uppercase()
            .replace(['.', '['], "_")
            .replace(']', "")
    );
    let flag = format!(
        "--{}={text}",
        path.replace('[', ".")
            .replace(']', "")
            .replace("tls_", "tls-")
    );
    let load = |loader: Loader<T>| loader.load().map_err(|error| error.to_string());
    [
        load(file(toml).env_from("APP", [(variable, text)])),
        file(toml)
            .try_args_from(["app", &flag])
            .map_err(|error| error.to_string())
            .and_then(load),
        load(file(toml).set(path, text)),
        Editor::<T>::new()
            .set(path, text)
            .edit_str(toml)
            .map_err(|error| error.to_string())
            .and_then(|toml| load(file(&toml))),
    ]
}

#[track_caller]
fn assert_means(toml: &str, path: &str, text: &str, meaning: &str) {
    let expected: Config = shark::toml::from_str(meaning).unwrap();
    assert_eq!(four_ways(toml, path, text).to_vec(), vec![Ok(expected); 4]);
}

#[test]
fn the_selected_variant_decides_what_a_key_means() {
    assert_means(
        "sink = { type = 'file', with.path = 'a' }",
        "sink.with.path",
        "b",
        "sink = { type = 'file', with.path = 'b' }",
    );
    assert_means(
        "queue = { type = 'slow' }",
        "queue.size",
        "7",
        "queue = { type = 'slow', size = '7' }",
    );
    assert_means(
        "queue = { type = 'fast', size = 1 }",
        "queue.size",
        "7",
        "queue = { type = 'fast', size = 7 }",
    );
    let (config, _) = with(
        "sink = { type = 'file', with.path = 'a' }",
        &[("APP_SINK_WITH_PORT", "1"), ("APP_SINK_TYPE", "TCP")],
    );
    assert_eq!(config.sink, Some(Sink::Tcp { port: 1 }));
    assert_means("", "level", "LOUD", "level = 'Warn'");
}

#[test]
fn an_entry_that_exists_wins() {
    assert_means("hosts.MySQL = 'a'", "hosts.mysql", "b", "hosts.MySQL = 'b'");
    assert_means(
        "sites.a.port = 1",
        "sites.a.tls_port",
        "2",
        "sites.a = { port = 1, tls_port = 2 }",
    );
    assert_eq!(
        with("sites.a-tls.port = 1", &[("APP_SITES_A_TLS_PORT", "2")])
            .0
            .sites["a-tls"]
            .port,
        2
    );
    assert_eq!(
        with("hosts.log_file = 'a'", &[("APP_HOSTS_LOG_FILE", "b")])
            .0
            .hosts["log_file"],
        "b"
    );
    assert!(
        file::<Config>("")
            .env_from("APP", [("APP_SITES_A_TLS_PORT", "2")])
            .load()
            .is_err()
    );
    assert_eq!(
        file::<Config>("")
            .try_args_from(["app", "--hosts.My-db", "a"])
            .unwrap()
            .load()
            .unwrap()
            .hosts["My-db"],
        "a"
    );
}

#[test]
fn a_near_miss_is_a_warning_and_no_entry() {
    let toml = "hosts = { primary = 'a', db1 = 'a', shard_a = 'a' }\nsites.a.port = 1";
    for (typed, meant) in [
        ("APP_HOSTS_PRIMRAY", "APP_HOSTS_PRIMARY"),
        ("APP_SITES_A_LISTN", "APP_SITES_A_LISTEN"),
        ("APP_SITES_B_LISTN", "APP_SITES_B_LISTEN"),
    ] {
        assert_eq!(
            with(toml, &[(typed, "b")]),
            (
                with(toml, &[]).0,
                format!("{typed}: this variable sets nothing; did you mean {meant}?")
            )
        );
    }
    assert_eq!(
        with(toml, &[("APP_HOSTS_DB2", "b"), ("APP_HOSTS_SHARD_B", "b")])
            .0
            .hosts
            .len(),
        5
    );
}

#[test]
fn an_untagged_enum_goes_by_the_form_of_the_text() {
    assert_means("", "peers", "a", "peers = 'a'");
    assert_means("", "peers", "3", "peers = 3");
    assert_means("peers = 'a'", "peers", "['a', 'b']", "peers = ['a', 'b']");
    assert_means(
        "peers.service = 'a'",
        "peers.service",
        "b",
        "peers.service = 'b'",
    );
    let flags = file::<Config>("")
        .try_args_from(["app", "--peers", "a", "--peers", "b"])
        .unwrap();
    assert_eq!(
        flags.load().unwrap().peers,
        Some(Peers::Many(vec!["a".into(), "b".into()]))
    );
}

#[test]
fn no_other_part_is_dropped_in_silence() {
    assert!(
        with("peers = 'a'", &[("APP_PEERS_SERVICE", "b")])
            .1
            .ends_with("has set for 'peers'")
    );
    assert!(
        with("peers.service = 'a'", &[("APP_PEERS", "b")])
            .1
            .ends_with("has set for 'peers.service'")
    );
    assert!(
        with(
            "queue = { type = 'fast', size = 1 }",
            &[("APP_QUEUE_TYPE", "slow")]
        )
        .1
        .ends_with("has set for 'queue.size'")
    );
}

#[test]
fn only_a_file_starts_a_table_from_its_types_defaults() {
    assert_means(
        "",
        "replica.port",
        "1",
        "replica = { host = 'replica', port = 1 }",
    );
    assert_eq!(
        Editor::<Config>::new()
            .set("replica.port", "1")
            .edit_str("")
            .unwrap(),
        "[replica]\nhost = \"replica\"\nport = 1\n"
    );
    let (config, warning) = with("replica.port = 1", &[]);
    assert_eq!(config.replica.host, "primary");
    assert!(
        warning.contains("'replica.host'") && warning.contains("\"primary\", and not \"replica\""),
        "{warning}"
    );
    let help = file::<Config>("")
        .try_args_from(["app", "--help"])
        .unwrap_err()
        .to_string();
    for text in [help, Config::template(), Config::schema().markdown("APP")] {
        assert!(
            text.contains("\"replica\"") && !text.contains("primary"),
            "{text}"
        );
    }
}

#[test]
fn a_null_unsets_and_a_blank_key_does_not() {
    let base = || file::<Config>("hosts = { a = 'a', b = 'b' }\nsites.a.port = 1\nport = 1");
    let unset = base()
        .text_as(
            "over",
            "hosts: { a: null }\nlimit: ~\nsites: null",
            Format::Yaml,
        )
        .load_explained()
        .unwrap();
    assert_eq!(
        (
            unset.value().hosts.len(),
            unset.value().limit,
            unset.value().sites.len()
        ),
        (1, None, 0)
    );
    let told: Vec<_> = unset
        .unset()
        .map(|origin| format!("{} {origin}", origin.path()))
        .collect();
    assert_eq!(
        told,
        [
            "hosts.a over:1:13",
            "limit over:2:8",
            "sites.a.port over:3:8"
        ]
    );
    let blank = base().text_as(
        "over",
        "hosts:\n  a:\nlimit:\nsites:\n  # none\nport:",
        "yml",
    );
    assert_eq!(blank.load().unwrap(), base().load().unwrap());
    assert_eq!(with("", &[("APP_LIMIT", "null")]).0.limit, None);
}

#[test]
fn the_variables_of_a_kubernetes_service_are_skipped() {
    let link = "tcp://10.0.0.1:80";
    let mut variables = vec![
        ("APP_PORT_80_TCP", link),
        ("APP_PORT_80_TCP_PROTO", "tcp"),
        ("APP_SERVICE_HOST", "10.0.0.1"),
        ("APP_SERVICE_PORT_HTTP", "80"),
        ("APP_PORT", link),
    ];
    let (config, warnings) = with("port = 1", &variables);
    assert!(
        config.port == 1 && warnings.contains("Kubernetes") && warnings.lines().count() == 1,
        "{warnings}"
    );
    variables[4].1 = "2";
    assert_eq!(with("port = 1", &variables).0.port, 2);
}

#[test]
fn yaml_tags_and_anchors_follow_version_1_2() {
    let load = |yaml: &str| {
        Loader::<Config>::new()
            .text_as("y", yaml, Format::Yaml)
            .load()
            .map_err(|error| error.to_string())
    };
    assert_eq!(load("$schema: s.json\nport: !!int '7'").unwrap().port, 7);
    assert_eq!(
        load("hosts: { &k a: ! 1, b: *k }\nsites: { *k : {} }")
            .unwrap()
            .hosts["b"],
        "a"
    );
    for wrong in [
        "port: !!int 1.5",
        "port: !!bool yes",
        "hosts: !!seq {}",
        "hosts: { a: !!binary aGk= }",
        "hosts: { a: !!null x }",
    ] {
        assert!(load(wrong).is_err(), "{wrong}");
    }
    let bytes = Loader::<BTreeMap<String, shark::types::Bytes>>::new().text_as(
        "y",
        "a: !!binary |\n  aG\n  k=",
        Format::Yaml,
    );
    assert_eq!(&*bytes.load().unwrap()["a"], b"hi");
    assert_eq!(
        Loader::<Config>::new()
            .text_as("j", "{ // note\n\"port\": 1, }", Format::Jsonc)
            .load()
            .unwrap()
            .port,
        1
    );
    assert!(
        Loader::<Config>::new()
            .text_as("j", "", "ini")
            .load()
            .unwrap_err()
            .to_string()
            .contains("no format \"ini\"")
    );
}

/// Lines of a file, in groups of which it has at most one.
const LINES: &[&[&str]] = &[
    &[
        "sink = { type = 'file', with.path = 'a' }",
        "sink = { type = 'tcp', with = { port = 1 } }",
    ],
    &["queue = { type = 'fast', size = 1 }", "queue.type = 'slow'"],
    &["hosts = { Main = 'a', b = 'b' }", "hosts = {}"],
    &["peers = 'a'", "peers = ['a', 'b']", "peers.service = 'a'"],
    &["replica.host = 'a'", "limit = 1"],
    &["[sites.a]\nport = 1", "[sites.A]\n[sites.c]"],
];
const PATHS: &[&str] = &[
    "sink.type",
    "sink.with.path",
    "sink.with.port",
    "queue.type",
    "queue.size",
    "hosts.main",
    "hosts.c",
    "peers[1]",
    "peers.service",
    "replica.port",
    "replica.pool",
    "limit",
    "level",
    "sites.a.listen",
    "sites.b.listen",
    "port",
];

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn one_change_gives_one_config(
        choices in prop::collection::vec(0..4_usize, LINES.len()),
        path in prop::sample::select(PATHS),
        text in "0|[1-9][0-9]{0,2}|[a-z]{1,3}|slow|TCP|loud",
    ) {
        let toml = LINES.iter().zip(choices).filter_map(|(group, choice)| group.get(choice).copied()).collect::<Vec<_>>().join("\n");
        let outcomes = four_ways::<Config>(&toml, path, &text);
        prop_assert!(outcomes.iter().all(|outcome| outcome.as_ref().ok() == outcomes[0].as_ref().ok()), "{toml}\n{outcomes:#?}");
    }
}
