//! What Google's conformance suite does not ask of canonical JSON.

use proptest::prelude::*;
use shark::types::{Any, Value};
use shark::wire::AnyType;
use shark::{Deserialize, Secret, Serialize, SharkConfig, SharkWire, proto_json};
use shark_e2e::awkward::samples;
use shark_e2e::kinds;

use crate::support::transcript;

const LISTED: &[AnyType] = &[AnyType::of::<Listed>()];

#[derive(Debug, Default, PartialEq, Serialize, Deserialize, SharkConfig, SharkWire)]
#[wire(any_types = LISTED)]
struct Envelope {
    #[wire(1)]
    extra: Option<Any>,
    #[wire(2)]
    free: Option<Value>,
    #[wire(3)]
    pin: Option<Secret<u32>>,
    #[wire(4, defined_only)]
    level: Option<Level>,
    #[wire(5)]
    #[serde(default)]
    levels: std::collections::BTreeMap<u8, Level>,
}

#[derive(Debug, PartialEq, Serialize, Deserialize, SharkConfig, SharkWire)]
enum Level {
    Low = 0,
    High = 5,
}

#[derive(Debug, PartialEq, Serialize, Deserialize, SharkConfig, SharkWire)]
#[shark(name = "demo.Listed")]
struct Listed {
    #[wire(1)]
    max_wait: shark::types::Duration,
    #[wire(2)]
    big_id: u64,
}

#[derive(Debug, PartialEq, Serialize, Deserialize, SharkConfig, SharkWire)]
struct Packed {
    #[wire(1)]
    id: u32,
}

fn again(json: &str) -> String {
    proto_json::from_str::<Envelope>(json)
        .and_then(|read| proto_json::to_string(&read))
        .unwrap_or_else(|error| error.to_string())
}

/// An `Any` holds bytes, and those are printed by other code than a Rust value is.
#[test]
fn a_value_and_its_bytes_are_printed_alike() {
    fn alike<T: SharkConfig + SharkWire>(value: &T) {
        let json = |text: String| serde_json::from_str::<serde_json::Value>(&text).unwrap();
        let packed = Envelope {
            extra: Some(Any::pack(value).unwrap()),
            ..Envelope::default()
        };
        let (Ok(direct), Ok(packed)) =
            (proto_json::to_string(value), proto_json::to_string(&packed))
        else {
            return assert!(
                proto_json::to_string(value).is_err() && proto_json::to_string(&packed).is_err()
            );
        };
        let mut from_bytes = json(packed)["extra"].take();
        from_bytes.as_object_mut().unwrap().remove("@type");
        assert_eq!(json(direct), from_bytes);
    }
    samples::<kinds::Flat>(200).iter().for_each(alike);
    samples::<kinds::Choice>(200).iter().for_each(alike);
    samples::<kinds::Everything>(200).iter().for_each(alike);
}

#[test]
fn the_largest_float_is_not_rounded_up() {
    #[derive(SharkWire)]
    struct Limit {
        #[wire(1)]
        most: f32,
    }
    assert_eq!(
        proto_json::to_string(&Limit { most: f32::MAX }).unwrap(),
        r#"{"most":3.4028234663852886e38}"#
    );
}

#[test]
fn reads_and_refusals() {
    let deep = format!("{{\"free\": {}", "[".repeat(100_000));
    assert!(again(&deep).contains("nested deeper"));
    insta::assert_snapshot!(transcript(
        &[
            r#"{"free": null, "pin": null}"#,
            r#"{"free": [9007199254740993, 1.5, -0.0]}"#,
            r#"{"extra": {"maxWait": "1s", "big_id": 2, "@type": "x/demo.Listed"}}"#,
            r#"{"extra": {"@type": "x/demo.Listed", "@bytes": "CgIIARAC"}}"#,
            r#"{"extra": {"@type": "x/demo.Other", "some_key": 1}}"#,
            r#"{"extra": {"@type": "x/demo.Other", "@bytes": "CAE="}}"#,
            r#"{"extra": {"@type": "x/demo.Listed", "bigID": 2}}"#,
            "{\n  \"pin\": \"hunter2\"\n}",
            r#"{"level": 7}"#,
            r#"{"levels": {"1": "High", "1": "Low"}}"#,
            r#"{"pin": 1} {}"#,
        ],
        again
    ));
}

#[test]
fn an_any_has_its_own_keys_however_it_was_made() {
    let packed = Envelope {
        extra: Some(Any::pack(&Packed { id: 5 }).unwrap()),
        ..Envelope::default()
    };
    assert_eq!(
        proto_json::to_string(&packed).unwrap(),
        r#"{"extra":{"@type":"type.googleapis.com/Packed","id":5}}"#
    );
    let loaded = Envelope::parse_toml_str(
        "extra = { '@type' = 'x/demo.Listed', max_wait = '1m', big_id = 2 }",
    )
    .unwrap();
    assert_eq!(
        proto_json::to_string(&loaded).unwrap(),
        r#"{"extra":{"@type":"x/demo.Listed","maxWait":"60s","bigId":"2"}}"#
    );
}

#[test]
fn an_unknown_enum_number_is_left_out_unless_a_rule_refuses_it() {
    let read = proto_json::from_str_lenient::<Envelope>(
        r#"{"levels": {"1": 7, "2": "New", "3": 5}, "new": [{}]}"#,
    )
    .unwrap();
    assert_eq!(read.levels, [(3, Level::High)].into());
    assert_eq!(
        Envelope::decode(&[0x20, 7]).unwrap_err().to_string(),
        "Field 'level': the enum has no value 7"
    );
}

#[test]
fn a_layer_takes_an_enum_by_number_and_an_integer_by_exponent() {
    let load = |json| {
        shark::Loader::<Envelope>::new()
            .text_as("a.json", json, "json")
            .load()
    };
    assert_eq!(load(r#"{"level": 5}"#).unwrap().level, Some(Level::High));
    assert!(load(r#"{"level": 1}"#).is_err());
    for id in ["1e18", "\"1e18\""] {
        let json = format!(r#"{{"maxWait": "1s", "bigId": {id}}}"#);
        assert_eq!(
            shark::Loader::<Listed>::new()
                .text_as("a.json", json, "json")
                .load()
                .unwrap()
                .big_id,
            10_u64.pow(18)
        );
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(20), failure_persistence: None, ..ProptestConfig::with_cases(2000) })]

    /// serde_json judges what is JSON, and what it says.
    #[test]
    fn the_scanner_agrees_with_serde_json(value in r#"(\[|\]|\{"k":|\}|,|"|\\u[dD][8c]3[0-9]|\\[nux"]|é|-|0|17|\.5|e|null|true| |\n){1,7}"#) {
        let json = format!(r#"{{"free":[{value}]}}"#);
        let parse = |json: &str| serde_json::from_str::<Envelope>(json).ok();
        prop_assert_eq!(proto_json::from_str::<Envelope>(&json).ok(), parse(&json));
        prop_assert!(parse(&json).is_none() || parse(&again(&json)) == parse(&json));
    }
}
