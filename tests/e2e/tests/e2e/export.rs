//! The command, given a program's exported schema, says what the program's loader says.
#![expect(dead_code)]

use std::collections::{BTreeMap, HashMap, HashSet};
use std::net::SocketAddr;
use std::num::NonZeroU8;
use std::path::Path;

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use serde::{Deserialize, Serialize};
use shark::types::{ByteSize, ConfigPath, Duration};
use shark::{Loadable, Loader, Secret, SharkConfig};
use shark_e2e::awkward::{samples, seeded};
use shark_e2e::{kinds, my};
use shark_gen::cli::{Console, run};

use crate::mutation::{full_service, mutate, mutations};

/// Standard output and standard error.
fn shark(args: &[&str]) -> (String, String) {
    let (mut out, mut err) = (Vec::new(), Vec::new());
    let args: Vec<_> = ["shark"]
        .iter()
        .chain(args)
        .map(|arg| arg.to_string())
        .collect();
    run(
        &args,
        Console::new(&mut std::io::empty(), &mut out, &mut err),
    );
    (
        String::from_utf8(out).unwrap(),
        String::from_utf8(err).unwrap(),
    )
}

fn write(folder: &Path, name: &str, text: &str) -> String {
    std::fs::write(folder.join(name), text).unwrap();
    folder.join(name).display().to_string()
}

/// Gives how many of the `texts` are bad.
pub fn assert_same_verdicts<T: Loadable>(texts: &[String]) -> usize {
    let dir = tempfile::tempdir().unwrap();
    let schema = write(dir.path(), "app.shark.json", &shark::schema::<T>().export());
    let files: Vec<_> = texts
        .iter()
        .enumerate()
        .map(|(number, text)| write(dir.path(), &format!("{number}.toml"), text))
        .collect();
    let args: Vec<_> = ["check", "-s", &schema]
        .into_iter()
        .chain(files.iter().map(String::as_str))
        .collect();
    let (_, reported) = shark(&args);
    let is_custom =
        |line: &&str| line.ends_with("must be even") || line.ends_with("must not be below min");
    let mut bad = 0;
    for (file, text) in files.iter().zip(texts) {
        let own = Loader::<T>::new()
            .file(file)
            .on_warning(|_| {})
            .load()
            .err()
            .map(|error| error.to_string())
            .unwrap_or_default();
        let own: Vec<_> = own.lines().filter(|line| !is_custom(line)).collect();
        let theirs: Vec<_> = reported
            .lines()
            .filter(|line| line.starts_with(file))
            .collect();
        assert_eq!(theirs, own, "{}\n{text}", std::any::type_name::<T>());
        bad += usize::from(!own.is_empty());
    }
    bad
}

fn assert_agree_when_damaged<T: Loadable>(good: &[String], count: usize) {
    let mut runner = TestRunner::new(seeded(1));
    let damage = |number: usize| {
        mutate(
            &good[number % good.len()],
            &mutations().new_tree(&mut runner).unwrap().current(),
        )
    };
    let bad = assert_same_verdicts::<T>(&(0..count).map(damage).collect::<Vec<_>>());
    assert!(count / 3 < bad && bad < count, "{bad}");
}

/// A program's config.
#[derive(Serialize, Deserialize, SharkConfig)]
#[serde(rename_all = "kebab-case")]
#[shark(at_most_one("size", "data"), cel = "this.ratio < 0.9")]
struct App {
    /// Where it listens.
    listen: SocketAddr,
    #[shark(range(gt = 0.0, max = 1.0))]
    ratio: f32,
    #[serde(default = "minute", alias = "wait")]
    #[shark(range(min = "1s", max = "1h"))]
    time_out: Duration,
    size: Option<ByteSize>,
    data: Option<ConfigPath>,
    workers: Option<NonZeroU8>,
    #[serde(default = "labels")]
    #[shark(keys(pattern = "^[a-z]+$"), each(length(max = 3), deny("no")))]
    labels: HashMap<String, String>,
    #[serde(default = "ports")]
    #[shark(length(min = 1))]
    ports: HashSet<u16>,
    #[shark(format = "email", deprecated = "use contact")]
    mail: Option<String>,
    level: Level,
    stores: Vec<Store>,
    pair: Option<(u8, [bool; 2])>,
    retry: Option<Retry>,
    #[serde(flatten)]
    login: Option<Login>,
}

#[derive(Serialize, Deserialize)]
enum Level {
    Low,
    High,
}

#[derive(Serialize, Deserialize, SharkConfig)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum Store {
    Disk {
        path: String,
    },
    Memory {
        #[shark(range(min = 1))]
        megabytes: u64,
    },
}

#[derive(Serialize, Deserialize, SharkConfig)]
#[serde(untagged)]
enum Retry {
    Times(u8),
    Policy { times: u8, pause: Duration },
    Each(Vec<Retry>),
}

#[derive(Serialize, Deserialize, SharkConfig)]
struct Login {
    user: String,
    #[serde(default = "password")]
    #[shark(length(min = 4))]
    password: Secret<String>,
}

fn minute() -> Duration {
    Duration::from_secs(60)
}

fn labels() -> HashMap<String, String> {
    ('a'..='h')
        .map(|key| (key.to_string(), "x".to_owned()))
        .collect()
}

fn ports() -> HashSet<u16> {
    (1..9).collect()
}

fn password() -> Secret<String> {
    "hunter2".to_owned().into()
}

const APP: &str = "listen = '127.0.0.1:80'\nratio = 0.5\nwait = '5s'\nsize = '1 MB'\nworkers = 2\nports = [1, 2]\nmail = 'a@b.c'\n\
                   level = 'Low'\npair = [1, [true, false]]\nuser = 'me'\npassword = 'long enough'\n[labels]\na = 'b'\n\
                   [retry]\ntimes = 1\npause = '1s'\n[[stores]]\nkind = 'disk'\npath = '/'\n[[stores]]\nkind = 'memory'\nmegabytes = 1\n";

#[test]
fn a_damaged_config_gets_the_loaders_verdict() {
    assert_agree_when_damaged::<App>(&[APP.to_owned()], 1500);
    assert_agree_when_damaged::<my::app::Service>(&[full_service()], 300);
    let files: Vec<_> = samples::<kinds::Everything>(10)
        .iter()
        .map(|value| value.serialize_to_string().unwrap())
        .collect();
    assert_agree_when_damaged::<kinds::Everything>(&files, 100);
}

#[test]
fn the_file_is_the_same_in_each_run_and_has_no_secret() {
    let export = shark::schema::<App>().export();
    assert!(!export.contains("hunter2"));
    insta::assert_snapshot!(export);
}

#[test]
fn no_default_that_is_secret_or_computed_gets_out_inside_another() {
    fn hidden() -> String {
        "hunter2".to_owned()
    }

    #[derive(Serialize, Deserialize, SharkConfig)]
    struct Inner {
        #[serde(default = "hidden")]
        flattened: String,
    }

    #[derive(Serialize, Deserialize, SharkConfig)]
    struct Machine {
        #[serde(default = "hidden")]
        #[shark(computed_default)]
        home: String,
    }

    fn machines() -> BTreeMap<String, Machine> {
        [("own".to_owned(), Machine { home: hidden() })].into()
    }

    fn url() -> String {
        "postgres://me:hunter2@db/app".to_owned()
    }

    #[derive(Serialize, Deserialize, SharkConfig)]
    struct Config {
        #[serde(flatten)]
        #[shark(secret)]
        inner: Inner,
        #[serde(default = "machines")]
        machines: BTreeMap<String, Machine>,
    }

    #[derive(Deserialize, SharkConfig)]
    struct Db {
        #[serde(default = "url")]
        url: String,
    }

    let schema = shark::schema::<Config>();
    let json_schema = shark::json_schema::<Config>().as_value().to_string();
    for text in [
        schema.export(),
        schema.template(),
        schema.markdown("APP"),
        json_schema,
        shark::schema::<Db>().export(),
        shark::schema::<Db>().template(),
        shark::schema::<Db>().markdown(""),
    ] {
        assert!(!text.contains("hunter2"), "{text}");
    }
    assert_eq!(
        Loader::<Config>::new()
            .set("machines.other.home", "a")
            .load()
            .unwrap()
            .machines["own"]
            .home,
        "hunter2"
    );
}

#[test]
fn what_only_the_program_can_judge_is_named() {
    fn is_odd(number: &u8) -> Result<(), &'static str> {
        if number % 2 == 1 {
            Ok(())
        } else {
            Err("must be odd")
        }
    }

    #[derive(Deserialize)]
    struct Pool {
        size: u8,
    }

    #[derive(Deserialize, SharkConfig)]
    struct Config {
        #[shark(custom = is_odd)]
        count: Option<u8>,
        url: Option<url::Url>,
        pool: Option<Pool>,
        level: Option<Level>,
    }

    assert_eq!(
        assert_same_verdicts::<Config>(
            &[
                "url = 1",
                "pool.size = 'a'",
                "pool = { size = 1, sise = 1 }",
                "level = 'low'"
            ]
            .map(String::from)
        ),
        4
    );
    let dir = tempfile::tempdir().unwrap();
    let schema = write(
        dir.path(),
        "app.shark.json",
        &shark::schema::<Config>().export(),
    );
    let file = write(dir.path(), "app.toml", "url = 'no url'");
    let (passed, notes) = shark(&["check", "-s", &schema, &file]);
    let named: Vec<_> = notes
        .lines()
        .map(|note| note.split(' ').nth(4).unwrap())
        .collect();
    assert_eq!(
        (passed.ends_with("ok\n"), named),
        (true, vec!["Pool", "Url", "is_odd"])
    );
    assert_eq!(shark(&["check", "--strict", "-s", &schema, &file]).0, "");
}

#[test]
fn each_command_takes_the_file_or_says_what_it_needs() {
    let dir = tempfile::tempdir().unwrap();
    let export = shark::schema::<App>().export();
    let schema = write(dir.path(), "app.shark.json", &export);
    let file = write(dir.path(), "app.toml", APP);
    assert!(
        shark(&["convert", "-s", &schema, &file, "--to", "yaml"])
            .0
            .contains("listen: ")
    );
    assert!(
        shark(&["convert", "-s", &schema, &file, "--to", "binpb"])
            .1
            .contains("a .proto file")
    );
    assert!(
        shark(&["openapi", "-s", &schema])
            .1
            .contains("needs .proto files")
    );
    assert!(
        shark(&["init", "-s", &schema])
            .0
            .contains("Where it listens.")
    );

    assert_eq!(
        shark(&["breaking", "-s", &schema, "--against", &schema])
            .0
            .lines()
            .next(),
        Some("Config files: every valid file still loads, and means the same")
    );
    let renamed = write(
        dir.path(),
        "new.shark.json",
        &export.replace("\"workers\"", "\"threads\""),
    );
    assert!(
        shark(&["breaking", "-s", &renamed, "--against", &schema])
            .0
            .contains("workers")
    );
    let newer = write(
        dir.path(),
        "newer.shark.json",
        r#"{"shark_schema": 2, "shape": "new"}"#,
    );
    assert!(
        shark(&["docs", "-s", &newer])
            .1
            .contains("format version 2")
    );
}

fn pointers(value: &serde_json::Value, at: String, all: &mut Vec<String>) {
    for (key, part) in value.as_object().into_iter().flatten() {
        pointers(part, format!("{at}/{key}"), all);
    }
    for (index, item) in value.as_array().into_iter().flatten().enumerate() {
        pointers(item, format!("{at}/{index}"), all);
    }
    all.push(at);
}

#[test]
fn a_damaged_schema_never_panics() {
    let dir = tempfile::tempdir().unwrap();
    let file = write(dir.path(), "app.toml", APP);
    let export: serde_json::Value = serde_json::from_str(&shark::schema::<App>().export()).unwrap();
    let good = write(dir.path(), "good.shark.json", &export.to_string());
    let mut all = Vec::new();
    pointers(&export, String::new(), &mut all);
    let last_key = |pointer: &str| {
        pointer
            .trim_end_matches(|c: char| c.is_ascii_digit())
            .rsplit_once('/')
            .map(|(_, key)| key.to_owned())
    };
    let usable = std::cell::Cell::new(0);
    proptest!(seeded(400), |(swaps in prop::collection::vec(any::<(Index, Index)>(), 1..4))| {
        let mut damaged = export.clone();
        for (to, from) in swaps {
            // A part from a like place mostly still parses, and so reaches further.
            let to = to.get(&all).as_str();
            let alike: Vec<_> = all.iter().filter(|pointer| last_key(pointer) == last_key(to)).collect();
            if let Some(part) = damaged.pointer_mut(to) {
                part.clone_from(export.pointer(from.get(&alike).as_str()).unwrap());
            }
        }
        let schema = write(dir.path(), "app.shark.json", &damaged.to_string());
        usable.set(usable.get() + usize::from(!shark(&["init", "-s", &schema]).0.is_empty()));
        for args in [&["check", &file, "--diff"][..], &["explain", &file], &["docs"], &["schema"], &["breaking", "--against", &good]] {
            shark(&[args, &["-s", &schema]].concat());
        }
    });
    assert!((100..400).contains(&usable.get()), "{usable:?}");

    let field = r#"{"field": {"key": "a", "type": {"is": {"table": "a"}}, "default": "{}"}}"#;
    let endless = format!(
        r#"{{"shark_schema": 1, "root": {{"is": {{"table": "a"}}}}, "tables": {{"a": {{"name": "a", "members": [{field}]}}}}}}"#
    );
    assert!(
        shark(&["schema", "-s", &write(dir.path(), "a.json", &endless)])
            .1
            .contains("holds itself")
    );
    let endless = r#"{"shark_schema": 1, "root": {"is": {"union": "a"}}, "unions": {"a": [{"is": {"union": "a"}}]}}"#;
    assert!(
        shark(&["docs", "-s", &write(dir.path(), "a.json", endless)])
            .1
            .contains("holds itself")
    );
}

/// Whether `breaking` finds a break from a value of `Old` to one of `New`.
fn breaks<Old: Loadable, New: Loadable>() -> bool {
    let dir = tempfile::tempdir().unwrap();
    let old = write(
        dir.path(),
        "old.json",
        &shark::schema::<BTreeMap<String, Old>>().export(),
    );
    let new = write(
        dir.path(),
        "new.json",
        &shark::schema::<BTreeMap<String, New>>().export(),
    );
    let (told, errors) = shark(&["breaking", "-s", &new, "--against", &old]);
    assert_eq!(errors, "");
    !told.contains("every valid file still loads")
}

#[test]
fn breaking_knows_the_shapes_that_only_rust_has() {
    macro_rules! types {
        ($($item:item)+) => {$(
            #[derive(Deserialize, SharkConfig)]
            $item
        )+};
    }
    types! {
        #[serde(untagged)] enum Count { Number(u8), List(Vec<Count>) }
        #[serde(untagged)] enum Switch { Switch(bool), List(Vec<Switch>) }
        #[serde(untagged)] enum Wider { Number(u16), List(Vec<Wider>), Text(String) }
        #[serde(tag = "kind")] enum Tagged { A { size: u8 }, B { size: String }, C }
        #[serde(tag = "kind")] enum MoreVariants { D { size: bool }, B { size: String }, A { size: u16, new: Option<u8> }, C }
        #[serde(tag = "kind")] enum SecondChanged { A { size: u8 }, B { size: u8 }, C }
        #[serde(tag = "kind")] enum NewKey { A { size: u8 }, B { size: String }, C { size: u8 } }
        #[serde(tag = "kind")] enum LostKey { A { size: u8 }, B {}, C }
        #[serde(tag = "kind")] enum OnlyNames { A, B }
        struct Open { #[serde(flatten)] rest: BTreeMap<String, u8> }
        struct Closed {}
    }
    assert!(
        !breaks::<Count, Wider>()
            && !breaks::<Tagged, MoreVariants>()
            && !breaks::<OnlyNames, OnlyNames>()
    );
    assert!(!breaks::<NonZeroU8, u8>() && !breaks::<[u8; 2], Vec<u8>>() && !breaks::<App, App>());

    assert!(breaks::<Count, Switch>() && breaks::<Wider, Count>());
    assert!(
        breaks::<Tagged, SecondChanged>()
            && breaks::<Tagged, NewKey>()
            && breaks::<Tagged, LostKey>()
    );
    assert!(
        breaks::<Open, Closed>()
            && breaks::<std::net::IpAddr, SocketAddr>()
            && breaks::<u8, NonZeroU8>()
    );
    assert!(
        breaks::<Vec<u8>, [u8; 2]>()
            && breaks::<(u8, u8), (u8, u8, u8)>()
            && breaks::<(u8, u8), (u8, bool)>()
    );
}

#[test]
fn the_subcommand_refuses_an_edit_that_would_do_more_than_it_says() {
    use shark::clap::{Command, FromArgMatches, Subcommand};
    use shark::cli::ConfigCommand;

    fn login() -> Login {
        Login {
            user: "me".to_owned(),
            password: "another".to_owned().into(),
        }
    }

    #[derive(Deserialize, SharkConfig)]
    struct Config {
        #[shark(replace)]
        routes: BTreeMap<String, u8>,
        #[serde(default = "login")]
        login: Login,
    }

    let dir = tempfile::tempdir().unwrap();
    let file = write(dir.path(), "app.toml", "");
    let text_after = |assignment: &str| {
        let matches = ConfigCommand::augment_subcommands(Command::new("config"))
            .get_matches_from(["config", "set", assignment]);
        let loader = Loader::<Config>::new()
            .text("base", "routes = { a = 1, b = 2 }")
            .file(&file);
        ConfigCommand::from_arg_matches(&matches)
            .unwrap()
            .run(&loader);
        std::fs::read_to_string(&file).unwrap()
    };
    assert_eq!(text_after("routes.a=5"), "");
    assert_eq!(text_after("login.user=you"), "");
    assert!(text_after("routes=a=5").contains("a = 5"));
}
