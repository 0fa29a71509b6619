//! Structs that were written before Shark: no `Serialize`, and other crates' types with no attribute.

#![allow(dead_code)]

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, Mutex};

use indexmap::{IndexMap, IndexSet};
use secrecy::{ExposeSecret, SecretString};
use serde::{Deserialize, Deserializer};
use shark::{Loader, ProblemKind, Secret, SharkConfig};
use url::Url;

use crate::support::{load, problems, transcript};

type Jobs = Option<IndexMap<String, Vec<Job>>>;

#[derive(Debug, Default, Deserialize, SharkConfig)]
#[serde(default)]
struct App {
    site: Option<Url>,
    #[shark(length(max = 2), unique, append, each(custom = is_https))]
    mirrors: Vec<Url>,
    level: Option<log::Level>,
    jobs: Jobs,
    by_site: HashMap<Url, Job>,
    #[shark(each(length(max = 2)))]
    tags: IndexSet<String>,
    limits: Option<Limits>,
    locked: Option<Arc<Mutex<Job>>>,
    pair: Option<(Url, Job)>,
    token: Option<SecretString>,
    timeout: Option<std::time::Duration>,
    #[serde(default = "replica")]
    replica: Db,
}

#[derive(Debug, Deserialize, SharkConfig)]
struct Job {
    #[shark(range(max = 10))]
    tries: u8,
    #[shark(secret, length(min = 4))]
    key: Option<String>,
}

/// As another crate would have it.
#[derive(Debug, Deserialize)]
struct Limits {
    max_open: u16,
    #[serde(default)]
    password: String,
    level: Option<log::Level>,
}

#[derive(Debug, Default, Deserialize, SharkConfig)]
#[serde(default)]
struct Db {
    host: String,
    port: u16,
}

fn replica() -> Db {
    Db {
        host: "replica".into(),
        port: 6432,
    }
}

fn is_https(url: &Url) -> Result<(), &'static str> {
    if url.scheme() == "https" {
        Ok(())
    } else {
        Err("must be https")
    }
}

#[test]
fn only_the_leaf_is_left_to_serde() {
    let inputs = [
        "site = 'nowhere'\nlevel = 'loud'\nmirrors = ['https://a.example', 5]\ntimeout = '1m 30s'",
        "mirrors = ['https://a.example', 'http://b.example', 'https://a.example']\ntags = ['abc']",
        "jobs.a = [{ tries = 11 }, { tires = 1 }]\nby_site.'https://a.example' = { tries = 1, key = 'abc' }\nby_site.b.tries = 1",
        "[limits]\nmax_opne = 1",
        "[limits]\nmax_open = 'many'\nlevel = 'warn'\nextra = 1",
        "[limits]\nlevel = 'warn'",
        "locked = { tries = 11, extra = 1 }\npair = ['https://a.example', { tries = 12 }]",
        "locked.tries = 11",
        "token = 5",
    ];
    insta::assert_snapshot!(transcript(&inputs, problems::<App>));
}

#[test]
fn variables_and_flags_reach_inside() {
    let variables = [
        ("APP_MIRRORS", "https://a.example,https://b.example"),
        ("APP_JOBS_NIGHTLY_0_TRIES", "2"),
        ("APP_LIMITS_MAX_OPEN", "7"),
        ("APP_LEVEL", "warn"),
        ("APP_TOKEN", "1234"),
        ("APP_REPLICA_PORT", "1"),
    ];
    let loader = Loader::<App>::new()
        .text("app.toml", "jobs.nightly = [{ tries = 1 }]")
        .env_from("APP", variables);
    let app = loader
        .try_args_from([
            "app",
            "--limits.level",
            "info",
            "--tags",
            "a",
            "--tags",
            "b",
        ])
        .unwrap()
        .load()
        .unwrap();
    assert_eq!(
        (
            app.mirrors.len(),
            app.jobs.unwrap()["nightly"][0].tries,
            app.tags.len()
        ),
        (2, 2, 2)
    );
    let limits = app.limits.unwrap();
    assert_eq!(
        (limits.max_open, limits.level, limits.password.as_str()),
        (7, Some(log::Level::Info), "")
    );
    assert_eq!(
        (app.level, app.token.unwrap().expose_secret()),
        (Some(log::Level::Warn), "1234")
    );
    assert_eq!(
        (app.replica.host.as_str(), app.replica.port),
        ("replica", 1)
    );
}

#[test]
fn a_value_is_checked_through_foreign_containers() {
    let jobs = Some(IndexMap::from([(
        "a".to_owned(),
        vec![Job {
            tries: 11,
            key: Some("abc".into()),
        }],
    )]));
    let by_site = HashMap::from([(
        "https://a.example".parse().unwrap(),
        Job {
            tries: 12,
            key: None,
        },
    )]);
    assert_eq!(
        shark::check_rules(&App {
            jobs,
            by_site,
            ..App::default()
        })
        .unwrap_err()
        .to_string(),
        "Field 'jobs.a[0].tries': value 11 must be <= 10\n\
         Field 'jobs.a[0].key': length must be >= 4\n\
         Field 'by_site.\"https://a.example/\".tries': value 12 must be <= 10"
    );
}

#[test]
fn descriptions_say_what_serde_tells() {
    let schema = shark::json_schema::<App>();
    assert_eq!(
        schema.pointer("/properties/mirrors/items/type"),
        Some(&"string".into())
    );
    assert_eq!(
        schema.pointer("/definitions/Limits/properties/max_open/maximum"),
        Some(&65535.into())
    );
    assert!(
        shark::schema::<App>()
            .template()
            .contains("# Type: string, optional.\n### end\n# site = ")
    );
    insta::assert_snapshot!(shark::schema::<App>().markdown("APP"));
}

#[test]
fn what_may_be_a_secret_is_shown_nowhere() {
    #[derive(Debug, Deserialize, SharkConfig)]
    #[shark(secret)]
    struct Token(#[shark(prefix = "t-")] String);
    #[derive(Debug, Deserialize, SharkConfig)]
    struct OnlyForeign {
        limits: Option<Limits>,
        any: Option<serde_json::Value>,
    }
    #[derive(Debug, Deserialize, SharkConfig)]
    struct Own {
        token: Option<Token>,
        #[serde(default, deserialize_with = "read_one")]
        tokens: Vec<Token>,
        #[shark(opaque)]
        jobs: Jobs,
        wrapped: Option<Secret<Url>>,
    }
    fn read_one<'de, D: Deserializer<'de>>(from: D) -> Result<Vec<Token>, D::Error> {
        Token::deserialize(from).map(|token| vec![token])
    }
    fn outputs<T: shark::Loadable>(text: &str) -> String {
        match Loader::<T>::new().text("app.toml", text).load_explained() {
            Ok(explained) => format!("{explained}{explained:?}"),
            Err(error) => format!("{error}{}", error.report()),
        }
    }
    let all = [
        [
            "token = 'hunter2'",
            "tokn = 'hunter2'",
            "token = 'hunter2",
            "locked = { tries = 1, key = 'hunter2' }",
        ]
        .map(outputs::<App>),
        [
            "limits = { max_open = 1, password = 'hunter2' }",
            "limits = { max_open = -1, password = 'hunter2' }",
            "limts = { password = 'hunter2' }",
            "any = { password = 'hunter2' }",
        ]
        .map(outputs::<OnlyForeign>),
        [
            "token = 'hunter2'",
            "tokens = 't-hunter2'",
            "jobs.a = [{ tries = 1, key = 'hunter2' }]",
            "wrapped = 'a:hunter2'",
        ]
        .map(outputs::<Own>),
    ];
    for output in all.as_flattened() {
        assert!(!output.contains("hunter2"), "{output}");
    }
    let own = load::<Own>("token = 't-1'\ntokens = 't-2'").unwrap();
    assert_eq!(
        (own.token.unwrap().0, &own.tokens[0].0),
        ("t-1".to_owned(), &"t-2".to_owned())
    );
}

#[test]
fn an_opaque_field_takes_what_serde_takes_with_a_warning() {
    #[derive(Debug, Deserialize, SharkConfig)]
    struct Marked {
        #[shark(opaque)]
        jobs: Jobs,
        #[shark(opaque)]
        limits: Limits,
    }
    let text = "jobs.a = [{ tries = 11, tires = 1 }]\nlimits = { max_open = 1, extra = 1 }";
    let explained = Loader::<Marked>::new()
        .text("app.toml", text)
        .load_explained()
        .unwrap();
    let warnings: Vec<_> = explained
        .warnings()
        .map(|warning| (warning.kind(), warning.path()))
        .collect();
    let expected = [
        (ProblemKind::Rule, "jobs.a[0].tries"),
        (ProblemKind::UnknownKey, "jobs.a[0].tires"),
        (ProblemKind::UnknownKey, "limits.extra"),
    ];
    assert_eq!(warnings, expected);
    assert_eq!(
        (
            explained.value().jobs.as_ref().unwrap()["a"][0].tries,
            explained.value().limits.max_open
        ),
        (11, 1)
    );
}

#[test]
fn the_derive_beside_a_hand_written_deserialize_follows_that() {
    #[derive(Debug, PartialEq, SharkConfig)]
    struct Endpoint {
        #[shark(range(min = 1024))]
        port: u16,
    }
    impl<'de> Deserialize<'de> for Endpoint {
        fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
            let port = String::deserialize(from)?.trim_start_matches(':').parse();
            port.map(|port| Self { port })
                .map_err(serde::de::Error::custom)
        }
    }
    type Endpoints = BTreeMap<String, Endpoint>;
    assert_eq!(
        load::<Endpoints>("a = ':8080'").unwrap()["a"],
        Endpoint { port: 8080 }
    );
    assert_eq!(
        problems::<Endpoints>("a = ':80'"),
        "app.toml:1:5: Field 'a.port': value 80 must be >= 1024"
    );
}

#[test]
fn a_foreign_type_may_hold_itself() {
    #[derive(Debug, Deserialize)]
    struct Tree {
        below: Vec<Tree>,
    }
    #[derive(Debug, Deserialize)]
    struct Nest(Vec<Nest>);
    #[derive(Debug, Deserialize, SharkConfig)]
    struct Forest {
        tree: Tree,
        nest: shark::toml::Spanned<Nest>,
    }
    let forest = load::<Forest>("nest = [[]]\ntree.below = [{ below = [] }]").unwrap();
    assert_eq!(
        (
            forest.nest.span(),
            forest.nest.get_ref().0.len(),
            forest.tree.below.len()
        ),
        (7..11, 1, 1)
    );
    let error = load::<Forest>("nest = []\ntree.below = [{ below = [], above = 1 }]").unwrap_err();
    assert_eq!(
        error
            .problems()
            .map(|problem| problem.path())
            .collect::<Vec<_>>(),
        ["tree.below[0].above"]
    );
}

#[test]
fn an_untagged_enum_is_blamed_as_its_closest_variant() {
    #[derive(Debug, Deserialize, SharkConfig)]
    #[serde(untagged)]
    enum Step {
        Name(String),
        Timed { cmd: String, timeout: u32 },
        Command { cmd: String },
        Fetch { url: String, retries: u8 },
    }
    #[derive(Debug, Deserialize, SharkConfig)]
    struct Plan {
        steps: Vec<Step>,
    }
    let inputs = [
        "steps = [{ url = 'u', retries = 'many' }]",
        "steps = [{ url = 'u', retires = 1 }]",
        "steps = [{ cmd = 'c', timeout = 'soon' }]",
        "steps = [{ url = 'u' }, 5]",
    ];
    insta::assert_snapshot!(
        transcript(&inputs, problems::<Plan>) + &shark::schema::<Plan>().template()
    );
}
