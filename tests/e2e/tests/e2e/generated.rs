//! What generated code is like to use.

use shark::types::{Duration, Timestamp};
use shark::{SharkConfig, toml};
use shark_e2e::defaults::{Exact, FromOptions, Tls};
use shark_e2e::kinds::{Chain, Choice, Color, Link, Maps, Outer, Scalars, chain, choice};
use shark_e2e::my::app::{Level, Service};
use shark_e2e::names::r#type::self_ as names;

use crate::support::{SERVICE, load, problems};

#[test]
fn defaults_are_exact_however_the_value_is_made() {
    let made = [
        Exact::default(),
        load("").unwrap(),
        toml::from_str("").unwrap(),
        serde_json::from_str("{}").unwrap(),
    ];
    for exact in made {
        assert!(exact.not_a_number.is_nan());
        assert_eq!(
            (exact.minus_infinity, exact.tenth, exact.large),
            (f32::NEG_INFINITY, 0.1, f32::MAX)
        );
        assert_eq!(
            (exact.tiny, exact.whole, exact.minus_zero.to_bits()),
            (1e-8, 3.0, (-0.0_f64).to_bits())
        );
        assert_eq!(
            (&*exact.accent, &*exact.empty, &*exact.awkward),
            ("é", "", "a\"b\\c\n*/ {}")
        );
        assert_eq!(
            (exact.lowest, exact.highest, exact.hex),
            (i64::MIN, u64::MAX, 16)
        );
        assert_eq!(exact.raw.as_slice(), b"\0\xff\"x");
        assert_eq!((exact.aliased, exact.first), (Tls::Tls1, Tls::None));
        assert_eq!(exact.token.expose(), "hush");
    }
}

#[test]
fn the_default_option_covers_what_protobuf_does_not() {
    let expected = FromOptions {
        wait: Duration::from_millis(90_500),
        since: Timestamp::new(-1, 250_000_000),
        count: 7,
        tags: vec!["a".into(), "b".into()],
        weights: [(1, 2.0), (-3, 0.5)].into(),
        versions: vec![Tls::Tls1],
        mask: "a.b,c".parse().unwrap(),
    };
    assert_eq!(load::<FromOptions>("").unwrap(), expected);
}

#[test]
fn a_default_does_not_excuse_a_required_key() {
    assert_eq!(Service::default().primary_db.port, 3306);
    let without_port = SERVICE.replace("port = 3306", "");
    assert_eq!(
        problems::<Service>(&without_port),
        "app.toml:3:1: Field 'primary_db.port': required key is missing; add port = 3306"
    );
    assert!(toml::from_str::<Service>(&without_port).is_err());
}

#[test]
fn absent_keys_follow_the_label() {
    let service = load::<Service>(SERVICE).unwrap();
    assert_eq!(
        (service.level, service.timeout),
        (Level::Info, Duration::from_secs(30))
    );
    assert_eq!(
        (service.debug, &service.replica_db, &service.store),
        (None, &None, &None)
    );
    assert!(service.tags.is_empty() && service.hosts.is_empty());

    let scalars = load::<Scalars>("").unwrap();
    assert_eq!(
        (scalars.f_int32, scalars.color, scalars.maybe),
        (0, Color::Unspecified, None)
    );
}

#[test]
fn enums_convert_to_and_from_their_names() {
    assert_eq!(
        (Level::Warn.as_str(), format!("{:>5}", Level::Warn)),
        ("WARN", " WARN".to_owned())
    );
    assert_eq!(
        ("TLS_OLD".parse(), "TLS_1".parse()),
        (Ok(Tls::Tls1), Ok(Tls::Tls1))
    );
    assert_eq!(
        "warn".parse::<Level>().unwrap_err().to_string(),
        "value \"warn\" is unknown; did you mean \"WARN\"?"
    );
    assert_eq!(
        (Level::Warn as u8, size_of::<Level>(), Color::Blue as i32),
        (2, 1, -7)
    );
    assert_eq!(load::<Exact>("first = 'TLS_OLD'").unwrap().first, Tls::Tls1);
}

#[test]
fn awkward_names_keep_their_keys() {
    let keys = [
        "type", "self", "gen", "match", "crate", "super", "Self", "_", "_1",
    ];
    let text: String = keys
        .iter()
        .map(|key| format!("{key} = \"{key}\"\n"))
        .collect();
    let value = load::<names::Keywords>(&text).unwrap();
    assert_eq!(
        (value.r#type.as_deref(), &*value.self_, &*value.self__),
        (Some("type"), "self", "Self")
    );
    assert_eq!(
        value.serialize_to_string().unwrap(),
        text + "kind = \"KIND_SELF\"\n"
    );
    assert_eq!(
        [names::Kind::Kind2d, names::Kind::KindA, names::Kind::A].map(|kind| kind.as_str()),
        ["KIND_2D", "KIND_A", "A"]
    );
}

#[test]
fn names_that_would_collide_stay_apart() {
    let twins = load::<names::Twins>("maxAge = 10\nlower.mine = 3\n[upper]").unwrap();
    assert_eq!(
        (twins.max_age_, twins.max_age, twins.upper),
        (10, 2, Some(names::Tls_ {}))
    );
    let clash = load::<names::Clash>("Size = 1").unwrap();
    assert_eq!(clash.kind, Some(names::clash::KindOneof_::Size(1)));
}

#[test]
fn only_a_cycle_is_boxed() {
    let link = Link {
        back: Some(Box::new(Chain::default())),
        beside: Some(Scalars::default()),
    };
    let chain = Chain {
        kind: Some(chain::Kind::Next(Box::default())),
        link: Some(Box::new(link)),
    };
    assert_eq!(
        load::<Chain>("[next]\n[link.back]\n[link.beside]").unwrap(),
        chain
    );
    assert!(
        load::<shark_e2e::Rootless>("[part.owner]")
            .unwrap()
            .part
            .unwrap()
            .owner
            .is_some()
    );
}

#[test]
fn a_oneof_is_never_silently_none() {
    assert_eq!(
        toml::from_str::<Choice>("number = 1").unwrap().pick,
        Some(choice::Pick::Number(1))
    );
    for (text, json) in [
        ("number = 1\ntext = 'a'", r#"{"number": 1, "text": "a"}"#),
        ("number = 'x'", r#"{"number": "x"}"#),
    ] {
        assert!(load::<Choice>(text).is_err());
        assert!(toml::from_str::<Choice>(text).is_err());
        assert!(serde_json::from_str::<Choice>(json).is_err());
    }
}

#[test]
fn two_spellings_of_an_integer_key_never_collide() {
    let text = "by_sint32 = { 2 = true, 02 = false }";
    assert!(toml::from_str::<Maps>(text).is_err());
    assert_eq!(
        problems::<Maps>(text),
        "app.toml:1:25: Field 'by_sint32.02': the key must be an integer; write it with no plus sign or leading zero"
    );
}

#[test]
fn groups_are_tables_and_extensions_are_refused() {
    assert_eq!(
        load::<Outer>("[result]\nurl = 'u'\n[[row]]\ncell = 1")
            .unwrap()
            .row[0]
            .cell,
        Some(1)
    );
    assert_eq!(
        problems::<Outer>("'[kinds.extra]' = 1"),
        "app.toml:1:1: Field '\"[kinds.extra]\"': unknown key; \
         a struct cannot hold an extension field, so declare it as a field of the message itself"
    );
}
