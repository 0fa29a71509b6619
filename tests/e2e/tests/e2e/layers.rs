//! Files, variables and `set`, merged.

use std::collections::BTreeMap;

use shark::{Deserialize, Loader, Secret, Serialize, SharkConfig};
use shark_e2e::kinds::Menu;

#[derive(Debug, Default, PartialEq, Serialize, Deserialize, SharkConfig)]
#[serde(default)]
pub struct App {
    #[serde(flatten)]
    pub base: Base,
    pub port: Option<u16>,
    #[serde(rename = "log-level")]
    pub log_level: Option<Level>,
    pub pin: Option<String>,
    pub title: Option<String>,
    pub tags: Vec<String>,
    #[shark(append)]
    pub plugins: Vec<String>,
    pub limits: BTreeMap<String, u32>,
    pub headers: BTreeMap<String, String>,
    pub peers: Vec<Peer>,
    pub named: BTreeMap<String, Peer>,
    pub db: Db,
    pub tls: Option<Tls>,
    pub store: Option<Store>,
    pub cache: Option<Cache>,
}

#[derive(Debug, Default, PartialEq, Serialize, Deserialize, SharkConfig)]
pub struct Base {
    pub retries: Option<u8>,
}

#[derive(Debug, PartialEq, Serialize, Deserialize, SharkConfig)]
#[serde(rename_all = "lowercase")]
pub enum Level {
    Info,
    Warn,
}

#[derive(Debug, PartialEq, Serialize, Deserialize, SharkConfig)]
pub struct Peer {
    pub host: String,
    pub port: Option<u16>,
}

#[derive(Debug, Default, PartialEq, Serialize, Deserialize, SharkConfig)]
pub struct Db {
    pub host: Option<String>,
    #[shark(range(min = 1))]
    pub port: Option<u16>,
    #[serde(alias = "pool")]
    pub max_conns: Option<u32>,
    pub password: Option<Secret<String>>,
    #[shark(env = "DATABASE_URL")]
    pub url: Option<String>,
}

#[derive(Debug, PartialEq, Serialize, Deserialize, SharkConfig)]
pub struct Tls {
    pub cert: String,
    pub cert_file: Option<String>,
}

#[derive(Debug, PartialEq, Serialize, Deserialize, SharkConfig)]
#[serde(rename_all = "lowercase")]
pub enum Store {
    Disk { path: String },
    S3 { bucket: String },
}

#[derive(Debug, PartialEq, Serialize, Deserialize, SharkConfig)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum Cache {
    Memory { amount: u32, shards: Option<u8> },
    Redis { amount: String },
}

fn texts(texts: &[&str]) -> Loader<App> {
    texts
        .iter()
        .zip(["a.toml", "b.toml"])
        .fold(Loader::new(), |loader, (text, name)| {
            loader.text(name, *text)
        })
}

fn with_env(text: &str, variables: &[(&str, &str)]) -> shark::Result<App> {
    texts(&[text])
        .env_from("APP", variables.iter().copied())
        .load()
}

/// The variables over `base` must give what `expected` alone does.
#[track_caller]
fn assert_sets(base: &str, variables: &[(&str, &str)], expected: &str) {
    assert_eq!(with_env(base, variables), App::parse_toml_str(expected));
}

#[test]
fn precedence_does_not_depend_on_the_order_of_the_calls() {
    let loader = Loader::<App>::new()
        .set("port", "4")
        .env_from("APP", [("APP_PORT", "3"), ("APP_PIN", "3")]);
    let app = loader
        .text("a", "port = 1\npin = '1'\ntitle = '1'\nretries = 1")
        .text("b", "title = '2'")
        .load()
        .unwrap();
    assert_eq!(
        app,
        App::parse_toml_str("port = 4\npin = '3'\ntitle = '2'\nretries = 1").unwrap()
    );
}

#[test]
fn files_merge() {
    for (first, second, merged) in [
        (
            "db = { host = 'h', port = 1 }",
            "db.port = 2",
            "db = { host = 'h', port = 2 }",
        ),
        ("db.pool = 1", "db.max_conns = 2", "db.max_conns = 2"),
        (
            "tags = ['a']\nplugins = ['a']",
            "tags = ['b']\nplugins = ['b']",
            "tags = ['b']\nplugins = ['a', 'b']",
        ),
        (
            "[store.disk]\npath = '/'",
            "[store.s3]\nbucket = 'b'",
            "store.s3.bucket = 'b'",
        ),
        (
            "cache = { kind = 'memory', amount = 1, shards = 2 }",
            "cache = { kind = 'redis', amount = 'all' }",
            "cache = { kind = 'redis', amount = 'all' }",
        ),
        (
            "cache = { kind = 'memory', amount = 1 }",
            "cache.shards = 2",
            "cache = { kind = 'memory', amount = 1, shards = 2 }",
        ),
        (
            "[headers]\nX-Id = 'a'",
            "headers.x-id = 'b'",
            "headers = { X-Id = 'a', x-id = 'b' }",
        ),
        ("[tls]", "tls.cert = 'c'", "tls.cert = 'c'"),
    ] {
        assert_eq!(
            texts(&[first, second]).load().unwrap(),
            App::parse_toml_str(merged).unwrap()
        );
    }
    assert_eq!(texts(&[""]).load().unwrap().tls, None);
    assert!(texts(&["[tls]"]).load().is_err());
}

#[test]
fn names_come_from_the_schema() {
    assert_sets("", &[("APP_DB_MAX_CONNS", "5")], "db.max_conns = 5");
    assert_sets("", &[("APP_DB_POOL", "5")], "db.max_conns = 5");
    assert_sets("", &[("APP_LOG_LEVEL", "warn")], "log-level = 'warn'");
    assert_sets("", &[("APP_RETRIES", "3")], "retries = 3");
    assert_sets(
        "",
        &[
            ("DATABASE_URL", "u"),
            ("APP_DB_URL", "not its name"),
            ("OTHER_PORT", "1"),
        ],
        "db.url = 'u'",
    );
    assert_sets(
        "",
        &[("APP_NAMED_EU_WEST_HOST", "h")],
        "named.eu_west.host = 'h'",
    );
    assert_sets(
        "headers.X-Id = 'a'",
        &[("APP_HEADERS_X_ID", "b")],
        "headers.X-Id = 'b'",
    );
    let menu = Loader::<Menu>::new()
        .env_from("M_", [("M_ITEMS_0_ITEMS_0_LABEL", "deep")])
        .load()
        .unwrap();
    assert_eq!(menu.items[0].items[0].label, "deep");
}

#[test]
fn values_are_read_by_the_fields_type() {
    assert_sets(
        "",
        &[
            ("APP_PIN", "007"),
            ("APP_TITLE", "a,b"),
            ("APP_PORT", " 080 "),
        ],
        "pin = '007'\ntitle = 'a,b'\nport = 80",
    );
    assert_sets("", &[("APP_TAGS", "a, b")], "tags = ['a', 'b']");
    assert_sets("", &[("APP_TAGS", "[\"a,b\"]")], "tags = ['a,b']");
    assert_sets("tags = ['a']", &[("APP_TAGS", "")], "tags = []");
    assert_sets(
        "plugins = ['a']",
        &[("APP_PLUGINS", "b")],
        "plugins = ['a', 'b']",
    );
    assert_sets(
        "limits.z = 9",
        &[("APP_LIMITS", "{a=1}"), ("APP_HEADERS", "K=v=w,l=")],
        "limits = { a = 1, z = 9 }\nheaders = { K = 'v=w', l = '' }",
    );
    assert_sets(
        "port = 1",
        &[("APP_PORT", ""), ("APP_TITLE", "")],
        "port = 1\ntitle = ''",
    );
    assert_sets("", &[("APP_LOG_LEVEL", "WARN")], "log-level = 'warn'");
}

#[test]
fn variables_reach_into_lists_and_choices() {
    assert_sets(
        "peers = [{ host = 'a', port = 1 }]",
        &[("APP_PEERS_0_HOST", "x")],
        "peers = [{ host = 'x', port = 1 }]",
    );
    let names: Vec<_> = (0..12)
        .map(|index| (format!("APP_TAGS_{index}"), index.to_string()))
        .collect();
    assert_eq!(
        Loader::<App>::new()
            .env_from("APP", names)
            .load()
            .unwrap()
            .tags[9..],
        ["9", "10", "11"]
    );
    assert_sets(
        "store.disk.path = '/'",
        &[("APP_STORE_S3_BUCKET", "b")],
        "store.s3.bucket = 'b'",
    );
    let redis = [("APP_CACHE_AMOUNT", "5"), ("APP_CACHE_KIND", "redis")];
    assert_sets(
        "cache = { kind = 'memory', amount = 1, shards = 2 }",
        &redis,
        "cache = { kind = 'redis', amount = '5' }",
    );
}

#[test]
fn a_variable_changes_one_part_of_a_default() {
    #[derive(Serialize, Deserialize, SharkConfig)]
    struct Seeded {
        #[serde(default = "local")]
        peer: Peer,
    }
    fn local() -> Peer {
        Peer {
            host: "localhost".into(),
            port: None,
        }
    }
    let seeded = Loader::<Seeded>::new()
        .env_from("APP", [("APP_PEER_PORT", "1")])
        .load()
        .unwrap();
    assert_eq!(
        seeded.peer,
        Peer {
            port: Some(1),
            ..local()
        }
    );
}

#[test]
fn a_value_can_come_from_a_file() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, "s3cret \n").unwrap();
    let path = file.path().to_str().unwrap();
    assert_sets(
        "",
        &[
            ("APP_DB_PASSWORD_FILE", path),
            ("APP_HEADERS_KEY_FILE", path),
        ],
        "db.password = 's3cret '\nheaders.key = 's3cret '",
    );
    assert_sets(
        "tls.cert = 'c'",
        &[("APP_TLS_CERT_FILE", "a key of its own")],
        "tls = { cert = 'c', cert_file = 'a key of its own' }",
    );
}

#[test]
fn each_problem_names_the_layer_that_supplied_the_value() {
    #[derive(Debug, Serialize, Deserialize, SharkConfig)]
    struct Clashing {
        db: Option<Db>,
        db_max: Option<BTreeMap<String, u32>>,
    }
    let variables = [
        ("APP_PORT", "eighty"),
        ("APP_DB_POOL", "1"),
        ("APP_DB_MAX_CONNS", "2"),
        ("APP_DB_PASSWORD_FILE", "hunter2"),
        ("APP_LIMITS", "a:1"),
        ("APP_TAGS", "[a, b]"),
        ("APP_PEERS_2_HOST", "x"),
        ("APP_STORE_DISK_PATH", "/"),
        ("APP_STORE_S3_BUCKET", "b"),
        ("APP_TLS_CERT_FILE", "f"),
    ];
    let loader = texts(&["db.port = 5\ntitle = 1", "\ndb.port = 0"]).env_from("APP", variables);
    let errors = [
        loader
            .set("retries", "256")
            .set("db.prot", "1")
            .load()
            .unwrap_err(),
        Loader::<Clashing>::new()
            .env_from("APP", [("APP_DB_MAX_CONNS", "5")])
            .load()
            .unwrap_err(),
        texts(&["port =", "pin: 1"])
            .file("typo.toml")
            .optional_file("src")
            .optional_file("absent.toml")
            .load()
            .unwrap_err(),
    ];
    insta::assert_snapshot!(errors.map(|error| error.to_string()).join("\n\n"));
}

#[cfg(unix)]
#[test]
fn a_variable_that_is_not_utf8_matters_only_if_it_is_ours() {
    use std::os::unix::ffi::OsStrExt;
    let load = |name| {
        Loader::<App>::new()
            .env_from("APP", [(name, std::ffi::OsStr::from_bytes(b"caf\xe9"))])
            .load()
    };
    assert!(load("OTHER").is_ok());
    assert_eq!(
        load("APP_TITLE").unwrap_err().to_string(),
        "APP_TITLE: Field 'title': the value is not UTF-8"
    );
}

#[test]
fn the_process_environment_is_read() {
    #[derive(Serialize, Deserialize, SharkConfig)]
    struct Package {
        name: String,
    }
    assert_eq!(
        Loader::<Package>::new()
            .env("CARGO_PKG")
            .load()
            .unwrap()
            .name,
        "shark-e2e"
    );
}

#[test]
fn explains_every_value() {
    let first = "port = 1\nplugins = ['a']\npeers = [{ host = 'a' }]\n[db]\npassword = 'hunter1'";
    let variables = [
        ("APP_PORT", "3"),
        ("APP_DB_PASSWORD", "hunter2"),
        ("APP_DB_PROT", "1"),
        ("APP_DB__HOST", "h"),
        ("APP_X", "1"),
    ];
    let loader = texts(&[first, "port = 2\nplugins = ['b']\ntags = ['x', 'y']"])
        .optional_file("absent.toml");
    let explained = loader
        .env_from("APP", variables)
        .set("peers[0].port", "9")
        .load_explained()
        .unwrap();
    insta::assert_snapshot!(explained.to_string());
    assert!(!format!("{explained:?}").contains("hunter"));

    let port = explained.origin("port").unwrap();
    assert_eq!(
        (port.value(), port.location().unwrap().source()),
        ("3", "APP_PORT")
    );
    assert_eq!(
        port.overridden()
            .map(|old| old.to_string())
            .collect::<Vec<_>>(),
        ["b.toml:1:8", "a.toml:1:8"]
    );
    assert_eq!(
        explained.files_absent().collect::<Vec<_>>(),
        ["absent.toml"]
    );
}

#[cfg(target_os = "linux")]
#[test]
fn usual_paths_go_from_the_machine_to_the_user() {
    let paths = shark::config_paths("demo");
    assert_eq!(paths[0].to_str(), Some("/etc/demo/config.toml"));
    assert!(
        paths.len() >= 2
            && paths
                .iter()
                .all(|path| path.is_absolute() && path.ends_with("demo/config.toml"))
    );
}
