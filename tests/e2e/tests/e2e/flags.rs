use std::collections::BTreeMap;

use clap::Parser;
use shark::cli::{Delimiter, FlagValues, Flags};
use shark::types::{Bytes, Duration, Timestamp};
use shark::{Deserialize, Loader, Secret, Serialize, SharkConfig};
use shark_e2e::kinds::Everything;
use shark_e2e::my::app::Service;

use crate::layers::App;
use crate::support::SERVICE;

/// Has one of each kind of flag.
#[derive(Debug, Default, PartialEq, Serialize, Deserialize, SharkConfig)]
#[serde(default)]
struct Kinds {
    /// Says more.
    ///
    /// Much more.
    #[shark(flag(short = 'v'))]
    verbose: bool,
    #[shark(range(min = -5), flag(name = "shift", usage = "Moves it."))]
    offset: i32,
    tags: Vec<String>,
    limits: BTreeMap<String, u8>,
    blob: Option<Bytes>,
    #[shark(flag(hex))]
    keys: Vec<Bytes>,
    wait: Duration,
    #[shark(flag(formats("%d.%m.%Y %H:%M")))]
    times: Vec<Timestamp>,
    token: Secret<u16>,
    #[shark(flag(hidden))]
    unlisted: u8,
    #[shark(flag(skip))]
    unreachable: u8,
    #[shark(flag(deprecated = "use --shift"))]
    old: u8,
}

fn with_args<T: SharkConfig>(base: &str, args: &[&str]) -> Loader<T> {
    Loader::new()
        .text("app.toml", base)
        .env_from("APP", [("", ""); 0])
        .try_args_from(["app"].iter().chain(args))
        .unwrap()
}

#[track_caller]
fn assert_sets<T: SharkConfig + PartialEq + std::fmt::Debug>(
    base: &str,
    args: &[&str],
    expected: &str,
) {
    assert_eq!(
        with_args::<T>(base, args).load().unwrap(),
        T::parse_toml_str(expected).unwrap()
    );
}

fn help<T: SharkConfig>() -> String {
    Loader::<T>::new()
        .env("APP")
        .try_args_from(["app", "--help"])
        .unwrap_err()
        .to_string()
}

#[test]
fn a_flag_sets_its_key_and_no_other() {
    assert_sets::<Kinds>("offset = 9000", &[], "offset = 9000");
    assert_sets::<App>(
        "db.host = 'h'",
        &["--db.port=1"],
        "db = { host = 'h', port = 1 }",
    );
    assert_sets::<App>(
        "store.disk.path = '/'",
        &["--store.s3.bucket", "b", "--retries=3"],
        "store.s3.bucket = 'b'\nretries = 3",
    );
    let loader = with_args::<App>("", &["--port", "2", "--pin", "2"])
        .env_from("APP", [("APP_PORT", "1")])
        .set("pin", "3");
    assert_eq!(loader.load(), App::parse_toml_str("port = 2\npin = '3'"));
}

#[test]
fn every_type_works() {
    assert_sets::<Kinds>("", &["-v"], "verbose = true");
    assert_sets::<Kinds>("verbose = true", &["--verbose=false"], "");
    assert_sets::<Kinds>("verbose = true", &["--verbose", "--no-verbose"], "");
    assert_sets::<Kinds>("", &["--no-verbose", "--verbose"], "verbose = true");
    assert_sets::<Kinds>(
        "",
        &["--shift", "1", "--shift", "-5", "--unlisted=1"],
        "offset = -5\nunlisted = 1",
    );
    assert_sets::<Kinds>(
        "tags = ['old']",
        &["--tags=a,b", "--tags", r#"["c,d"]"#],
        "tags = ['a', 'b', 'c,d']",
    );
    assert_sets::<Kinds>(
        "",
        &["--limits=a=1,b=2", "--limits", r#"{"c": 3}"#],
        "limits = { a = 1, b = 2, c = 3 }",
    );
    assert_sets::<Kinds>(
        "",
        &["--blob=aGk=", "--keys=6869,0xFF", "--wait=1m"],
        "blob = 'aGk='\nkeys = ['aGk=', '/w==']\nwait = '60s'",
    );
    assert_sets::<Kinds>(
        "",
        &[
            "--times=2030-01-02T03:04:05+01:00,2030-01-02",
            "--times=Wed, 2 Jan 2030 03:04:05 -0100",
            "--times=02.01.2030 03:04",
        ],
        "times = [2030-01-02T02:04:05Z, 2030-01-02T00:00:00Z, 2030-01-02T04:04:05Z, 2030-01-02T03:04:00Z]",
    );
    assert_sets::<Everything>(
        "",
        &["--chain.next", "{ end = 1 }", "--menu.items=[{label='a'}]"],
        "chain.next.end = 1\nmenu.items = [{ label = 'a' }]",
    );
}

#[test]
fn problems_and_warnings_name_the_flag() {
    let error = with_args::<Kinds>(
        "",
        &[
            "--shift=-6",
            "--keys=abc",
            "--times=soon",
            "--token=hunter2",
        ],
    )
    .load()
    .unwrap_err();
    let warnings = with_args::<Kinds>("", &["--old=1"])
        .load_explained()
        .unwrap();
    let missing = with_args::<Kinds>("", &["--config", "typo.toml"])
        .load()
        .unwrap_err();
    insta::assert_snapshot!(format!(
        "{error}\n{}\n{missing}",
        warnings.warnings().next().unwrap()
    ));
    assert!(
        Loader::<Kinds>::new()
            .try_args_from(["app", "--unreachable=1"])
            .is_err()
    );
}

#[test]
fn a_config_flag_comes_after_the_programs_own_files() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, "offset = 2").unwrap();
    let loader = with_args::<Kinds>("", &["--config", file.path().to_str().unwrap()]);
    assert_eq!(
        loader.text("built-in", "offset = 1").load().unwrap().offset,
        2
    );
}

#[test]
fn help_comes_from_the_schema() {
    insta::assert_snapshot!(format!("{}\n{}", help::<Kinds>(), help::<Service>()));
    assert!(help::<Everything>().contains("--chain.link.beside.f-int32"));
}

#[test]
fn names_can_be_shaped() {
    let has = |flags: Flags<Service>, name: &str| {
        let command = flags.add_to(clap::Command::new("app")).unwrap();
        let matches = command.try_get_matches_from(["app", name, "4000"]).unwrap();
        assert_eq!(
            Loader::new()
                .text("a", SERVICE)
                .flags(flags.values(&matches))
                .load()
                .unwrap()
                .primary_db
                .port,
            4000
        );
    };
    has(
        Flags::new().prefix("a").prefix("b"),
        "--a.b.primary-db.port",
    );
    has(Flags::new().delimiter(Delimiter::Dash), "--primary-db-port");
    has(
        Flags::new().delimiter(Delimiter::Underscore),
        "--primary_db_port",
    );
    has(
        Flags::new()
            .delimiter(Delimiter::Colon)
            .rename(str::to_uppercase),
        "--PRIMARY-DB:PORT",
    );
}

#[test]
fn flags_join_a_derived_parser() {
    #[derive(Parser)]
    struct Cli {
        #[arg(long)]
        dry_run: bool,
        #[command(flatten)]
        config: FlagValues<Kinds>,
    }
    let cli = Cli::parse_from(["app", "--dry-run", "--shift=2"]);
    assert_eq!(
        (
            cli.dry_run,
            Loader::new().flags(cli.config).load().unwrap().offset
        ),
        (true, 2)
    );

    #[derive(Parser)]
    struct Colliding {
        #[arg(short)]
        version: bool,
        #[command(flatten)]
        config: FlagValues<Kinds>,
    }
    let error = Loader::new()
        .flags(Colliding::parse_from(["app"]).config)
        .load()
        .unwrap_err();
    assert!(error.to_string().contains(
        "-v would stand for both the program's own argument 'version' and the field 'verbose'"
    ));
}

#[test]
fn a_collision_names_both_fields() {
    #[derive(Serialize, Deserialize, SharkConfig)]
    struct Colliding {
        db: crate::layers::Db,
        db_port: u16,
        cache: bool,
        no_cache: u8,
        help: String,
        #[shark(flag(name = "a b"))]
        spaced: u8,
    }
    let error = Flags::<Colliding>::new()
        .delimiter(Delimiter::Dash)
        .add_to(clap::Command::new("app"))
        .unwrap_err();
    insta::assert_snapshot!(error.to_string());
}
