//! A schema that was written for protoc-gen-go-flags.

use shark::types::{Duration, Timestamp};
use shark::{Loader, SharkConfig, SharkWire};
use shark_e2e::go_flags::{Grain, Mill, Pool, Quota, Renamed, Store};

fn loader(args: &[&str]) -> Result<Loader<Mill>, clap::Error> {
    Loader::new()
        .env_from("MILL", [("OTHER", "")])
        .try_args_from([&["mill"], args].concat())
}

fn load(args: &str) -> Mill {
    loader(&args.split_whitespace().collect::<Vec<_>>())
        .unwrap()
        .load()
        .unwrap()
}

#[test]
fn defaults_apply_and_an_option_stays_one() {
    let expected = Mill {
        host_name: "localhost".into(),
        port: 8080,
        tries: Some(3),
        wait: Some(Duration::new(90, 0)),
        since: Some("2024-02-03T09:00:00.5Z".parse().unwrap()),
        peers: vec!["a,b".into(), "c".into()],
        limits: [("cpu".into(), 2)].into(),
        salt: b"\xff\0".into(),
        grain: Grain::Rye,
        store: Some(Store {
            url: "mem:".into(),
            pool: Some(Pool { size: 4 }),
        }),
        spare: None,
        off: None,
        old: 0,
        unused: 0,
        rival: 0,
        store_url: String::new(),
    };
    assert_eq!(
        [load(""), Mill::default(), Mill::parse_toml_str("").unwrap()],
        [(); 3].map(|()| expected.clone())
    );
    assert_eq!(
        load("--db.url x").store,
        Some(Store {
            url: "x".into(),
            pool: Some(Pool { size: 4 })
        })
    );
}

#[test]
fn a_default_is_not_on_the_wire() {
    let blank = Mill::decode(&[]).unwrap();
    assert_eq!(
        (
            blank.port,
            blank.tries,
            blank.wait,
            blank.peers.len(),
            &blank.store
        ),
        (0, None, None, 0, &None)
    );
    assert!(blank.encode_to_vec().is_empty());
    assert_eq!(
        Mill::decode(&Mill::default().encode_to_vec()).unwrap(),
        Mill::default()
    );
}

#[test]
fn the_old_names_of_flags_still_work() {
    let adopted = load("-H h -p 1 --db.pool.conns 2 --caps a=1 --caps.b 2 --salt 0a --grain 1");
    assert_eq!(
        adopted,
        load(
            "--host-name h --port 1 --store.pool.size 2 --limits a=1 --limits.b 2 --salt 0a --grain oats"
        )
    );
    assert_eq!(
        (
            adopted.port,
            adopted.rival,
            adopted.grain,
            adopted.limits.len()
        ),
        (1, 0, Grain::Oats, 2)
    );
    let hidden = load("--spare.url s --off.level 1 --unused 2 --rival 3");
    assert_eq!(
        (
            hidden.spare.unwrap().url.as_str(),
            hidden.off.unwrap().level,
            hidden.unused,
            hidden.rival
        ),
        ("s", 1, 2, 3)
    );
}

#[test]
fn help_has_the_new_names_and_no_variable_twice() {
    insta::assert_snapshot!(loader(&["-h"]).map(drop).unwrap_err().to_string());
    let explained = loader(&["--old", "1"]).unwrap().load_explained().unwrap();
    assert!(
        explained
            .warnings()
            .any(|warning| warning.to_string().contains("use --port"))
    );
}

#[test]
fn a_time_may_have_any_form_that_go_lists() {
    let since = |text| {
        loader(&["--since", text])
            .unwrap()
            .load()
            .map(|mill| mill.since.unwrap())
    };
    for (text, expected) in [
        ("2024-01-01T15:04:05+08:00", "2024-01-01T07:04:05Z"),
        ("2024-01-01T15:04:05", "2024-01-01T15:04:05Z"),
        ("2024-01-01 15:04:05.25", "2024-01-01T15:04:05.25Z"),
        ("2024-01-01", "2024-01-01T00:00:00Z"),
        ("01 Jan 24 15:04 MST", "2024-01-01T22:04:00Z"),
        ("01 Jan 24 15:04 -0700", "2024-01-01T22:04:00Z"),
        ("Monday, 01-Jan-24 15:04:05 UTC", "2024-01-01T15:04:05Z"),
        ("Mon, 01 Jan 2024 15:04:05 GMT", "2024-01-01T15:04:05Z"),
        ("03/02/2024 10:00:00.000Z", "2024-02-03T10:00:00Z"),
        ("3:04PM", "0001-01-01T15:04:00Z"),
        ("Feb  3 15:04:05.123", "0001-02-03T15:04:05.123Z"),
    ] {
        assert_eq!(
            since(text).ok(),
            Some(expected.parse::<Timestamp>().unwrap()),
            "{text}"
        );
    }
    // The name of a zone that Shark does not know must not be taken for UTC.
    assert!(since("Mon, 01 Jan 2024 15:04:05 CEST").is_err() && since("15:04:05").is_err());
}

#[test]
fn a_field_has_the_flag_config_where_shark_does_not() {
    let quota = Loader::<Quota>::new()
        .try_args_from(["quota", r#"--config={"cpu": 2}"#])
        .unwrap()
        .load()
        .unwrap();
    assert_eq!(quota.config["cpu"], 2);

    let load = |loader: Loader<Renamed>| {
        loader
            .try_args_from(["renamed", "--config", "fast"])
            .unwrap()
            .load()
    };
    assert!(
        load(Loader::new())
            .unwrap_err()
            .to_string()
            .starts_with("fast: file not found")
    );
    assert_eq!(
        load(Loader::new().without_config_flag()).unwrap().profile,
        "fast"
    );
}
