//! The derive on the root alone, with types between that lack it.
//!
//! These also hold serde to the names that Shark knows its visitors by.
#![expect(dead_code)]

use std::collections::BTreeMap;

use proptest::prelude::*;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use shark::{Loadable, Loader, Secret, SharkConfig};
use shark_e2e::awkward::seeded;

use crate::support::problems;

#[derive(Debug, Deserialize, SharkConfig)]
struct Quota {
    #[shark(range(min = 1), env = "QUOTA_FILES")]
    files: u32,
    #[shark(secret)]
    pin: Option<u32>,
}

#[derive(Debug, Deserialize)]
struct Plain {
    quota: Quota,
    name: Option<String>,
}

#[derive(Debug, Deserialize)]
struct Newtype(Quota);

#[derive(Debug, Deserialize)]
#[serde(rename_all = "lowercase")]
enum External {
    Wrapped(Quota),
    Named { quota: Quota },
    Unit,
}

#[derive(Debug, Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum Storage {
    Disk {
        size: u32,
        label: String,
        key: Option<Secret<String>>,
    },
    Memory,
}

#[derive(Debug, Deserialize, SharkConfig)]
struct Generic<T> {
    #[shark(length(max = 1))]
    items: Vec<T>,
}

#[derive(Debug, Deserialize)]
struct Outer {
    generic: Generic<url::Url>,
}

#[derive(Debug, Deserialize, SharkConfig)]
struct Config {
    plain: Option<Plain>,
    newtype: Option<Newtype>,
    external: Option<External>,
    list: Option<Vec<BTreeMap<String, Plain>>>,
    outer: Option<Outer>,
    storage: Option<Storage>,
    #[shark(unchecked)]
    unchecked: Option<Storage>,
    free: Option<shark::toml::Table>,
}

fn warnings<T: Loadable>(loader: Loader<T>) -> Vec<String> {
    loader
        .load_explained()
        .unwrap()
        .warnings()
        .map(ToString::to_string)
        .collect()
}

fn from(toml: &str) -> Loader<Config> {
    Loader::new().text("app.toml", toml)
}

#[test]
fn a_rule_holds_below_whatever_serde_shows() {
    for (key, path) in [
        ("plain.quota.files", None),
        ("newtype.files", None),
        ("external.wrapped.files", None),
        ("external.named.quota.files", None),
        ("[[list]]\na.quota.files", Some("list[0].a.quota.files")),
    ] {
        assert_eq!(warnings(from(&format!("{key} = 1"))), [""; 0]);
        let told = problems::<Config>(&format!("{key} = 0"));
        assert!(
            told.contains(&format!("Field '{}'", path.unwrap_or(key)))
                && told.ends_with("must be >= 1"),
            "{told}"
        );
    }
    let told = problems::<Config>("outer.generic.items = ['http://a', 'http://b']");
    assert!(
        told.contains("'outer.generic.items'") && told.contains("must be <= 1"),
        "{told}"
    );
}

#[test]
fn a_plain_struct_has_all_its_faults_reported_in_one_run() {
    let error = from("[plain]\nnmae = 'x'\nname = 4\nquota.files = 0")
        .load()
        .unwrap_err();
    assert_eq!(
        error
            .problems()
            .map(|problem| problem.path())
            .collect::<Vec<_>>(),
        ["plain.nmae", "plain.name", "plain.quota.files"]
    );
    assert!(error.report().contains("name = 4"), "{}", error.report());
    assert!(problems::<Config>("external.unit.typo = 1").contains("external"));
}

#[test]
fn a_secret_is_hidden_below_a_plain_type() {
    for toml in [
        "plain.quota = { files = 0, pin = 4711 }",
        "external.wrapped = { files = 1, pin = -4711 }",
        "storage = { kind = 'disk', size = 'x', key = '4711' }",
        "storage = { kind = 'disk', size = 1, label = '', key = 4711 }",
    ] {
        let error = from(toml).load().unwrap_err();
        assert!(
            !format!("{error} {error:?} {}", error.report()).contains("4711"),
            "{}",
            error.report()
        );
    }
    let loaded =
        from("storage = { kind = 'disk', size = 1, label = '', key = '4711' }\nfree.port = 80")
            .load_explained()
            .unwrap();
    let shown = loaded.to_string();
    assert!(!shown.contains("4711") && shown.contains("80"), "{shown}");
}

#[test]
fn an_override_takes_the_type_of_the_value_that_is_there() {
    let variables = [
        ("APP_STORAGE_SIZE", "2"),
        ("APP_STORAGE_LABEL", "3"),
        ("APP_FREE_MAX_AGE", "4"),
        ("APP_FREE_TAG", "5"),
    ];
    let toml =
        "storage = { kind = 'disk', size = 1, label = 'a' }\nfree = { max-age = 1, tag = 'a' }";
    let config = from(toml)
        .env_from("APP", variables)
        .on_warning(|_| {})
        .load()
        .unwrap();
    assert!(
        matches!(&config.storage, Some(Storage::Disk { size: 2, label, .. }) if label == "3"),
        "{config:?}"
    );
    assert_eq!(
        config.free.unwrap().to_string(),
        "max-age = 4\ntag = \"5\"\n"
    );

    let fresh = from("")
        .set("unchecked.kind", "disk")
        .set("unchecked.size", "1")
        .set("unchecked.label", "2")
        .load()
        .unwrap();
    assert!(
        matches!(&fresh.unchecked, Some(Storage::Disk { size: 1, label, .. }) if label == "2"),
        "{fresh:?}"
    );
}

#[test]
fn a_variable_of_its_own_name_is_found_below_a_plain_struct() {
    #[derive(Deserialize, SharkConfig)]
    struct One {
        plain: Plain,
    }

    assert_eq!(
        Loader::<One>::new()
            .env_from("APP", [("QUOTA_FILES", "7")])
            .load()
            .unwrap()
            .plain
            .quota
            .files,
        7
    );
}

#[test]
fn a_type_that_hides_its_content_is_named_once() {
    let told = warnings(from("storage.kind = 'memory'"));
    assert!(
        matches!(&told[..], [only] if only.contains("add `#[derive(SharkConfig)]` to `Storage`")),
        "{told:?}"
    );
    assert_eq!(
        warnings(from("unchecked.kind = 'memory'\nfree.a.b = 1")),
        [""; 0]
    );
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
struct Pool {
    max_size: u16,
    #[serde(default = "weights")]
    weights: BTreeMap<String, u8>,
    #[serde(default = "some_label")]
    label: Option<String>,
}

fn weights() -> BTreeMap<String, u8> {
    [("a".to_owned(), 1)].into()
}

fn some_label() -> Option<String> {
    Some("none given".to_owned())
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(tag = "type", rename_all = "lowercase")]
enum Tagged {
    Disk { pool: Pool, ratio: f64 },
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(untagged)]
enum Untagged {
    Table { text: String, flag: bool },
    Name(String),
}

#[derive(Debug, Serialize, Deserialize, SharkConfig)]
struct Layered {
    pool: Pool,
    pools: BTreeMap<String, Pool>,
    tagged: Tagged,
    untagged: Untagged,
    #[serde(flatten)]
    rest: Pool,
}

fn base() -> Value {
    let pool = json!({"max-size": 1, "weights": {"a": 2, "b": 3}, "label": "x"});
    json!({
        "pool": pool, "pools": {"eu_west": pool}, "tagged": {"type": "disk", "pool": pool, "ratio": 0.5},
        "untagged": {"text": "x", "flag": true}, "max-size": 1, "weights": {"a": 2}, "label": "x",
    })
}

fn leaves(value: &Value, path: Vec<String>) -> Vec<Vec<String>> {
    let Some(table) = value.as_object() else {
        return vec![path];
    };
    let keys = table.iter().filter(|(key, _)| *key != "type");
    keys.flat_map(|(key, part)| leaves(part, [&path[..], std::slice::from_ref(key)].concat()))
        .collect()
}

#[test]
fn a_change_by_any_layer_gives_what_a_deep_merge_and_serde_give() {
    let texts = prop::sample::select(vec!["7", "true", "1.10", "x y", "007"]);
    let changes = (
        prop::sample::select(leaves(&base(), Vec::new())),
        texts,
        0_u8..200,
        0..4,
    );
    proptest!(seeded(400), |((path, text, number, layer) in changes)| {
        let mut merged = base();
        let old = merged.pointer_mut(&format!("/{}", path.join("/"))).unwrap();
        *old = match old {
            Value::String(_) if layer == 0 && number < 50 && path.last().unwrap() == "label" => Value::Null,
            Value::String(_) => json!(text),
            Value::Bool(_) => json!(false),
            _ => json!(number),
        };
        let written = old.as_str().map_or(old.to_string(), str::to_owned);
        let nested = |leaf: Value| path.iter().rfold(leaf, |inner, key| json!({key: inner})).to_string();
        let loader = Loader::<Layered>::new().text_as("a", base().to_string(), "json").on_warning(|_| {});
        let loader = match layer {
            0 => loader.text_as("b", nested(old.clone()), "json"),
            1 => loader.text_as("b", nested(json!("${VALUE}")), "json").interpolate().env_from("APP", [("VALUE", written)]),
            2 => loader.env_from("APP", [(format!("APP_{}", path.join("_").replace('-', "_").to_uppercase()), written)]),
            _ => loader.set(path.join("."), written),
        };
        let expected: Layered = serde_json::from_value(merged).unwrap();
        prop_assert_eq!(format!("{:?}", loader.load().unwrap()), format!("{expected:?}"));
    });
}

#[test]
fn a_default_that_an_override_replaces_is_told_of() {
    #[derive(Deserialize, SharkConfig)]
    struct One {
        pool: Pool,
    }

    let set = |path: &str| {
        warnings(
            Loader::<One>::new()
                .text("a.toml", "pool.max-size = 1")
                .set(path, "2"),
        )
    };
    assert_eq!(set("pool.weights.a"), [""; 0]);
    let told = set("pool.weights.b");
    assert!(
        matches!(&told[..], [only] if only.contains("'pool.weights'") && only.contains("whole default")),
        "{told:?}"
    );

    let refusal = shark::edit::Editor::<One>::new()
        .set("pool.weights.b", "2")
        .edit_str("pool.max-size = 1")
        .unwrap_err();
    assert!(refusal.to_string().contains("whole default"), "{refusal}");
}

#[test]
fn a_secret_that_has_strayed_from_a_tagged_enum_is_hidden() {
    for toml in [
        "key = '4711'\nstorage.kind = 'memory'",
        "[storage]\nkind = 'disk'\nkey = '4711'\nkey = '4711'",
    ] {
        #[derive(Debug, Deserialize, SharkConfig)]
        struct Config {
            storage: Storage,
        }

        let report = Loader::<Config>::new()
            .text("app.toml", toml)
            .on_warning(|_| {})
            .load()
            .unwrap_err()
            .report();
        assert!(!report.contains("4711"), "{report}");
    }
}

#[test]
fn a_type_that_converts_a_free_table_is_named_and_hidden() {
    #[derive(Debug, Deserialize)]
    #[serde(try_from = "shark::toml::Table")]
    struct Converted(Quota);

    impl TryFrom<shark::toml::Table> for Converted {
        type Error = shark::toml::de::Error;

        fn try_from(table: shark::toml::Table) -> Result<Self, Self::Error> {
            table.try_into().map(Self)
        }
    }

    #[derive(Debug, Deserialize, SharkConfig)]
    struct Config {
        value: Converted,
    }

    let load = |pin: &str| {
        Loader::<Config>::new()
            .text("a.toml", format!("value = {{ files = 1, pin = {pin} }}"))
            .load_explained()
    };
    let loaded = load("4711").unwrap();
    assert!(!loaded.to_string().contains("4711"), "{loaded}");
    assert!(
        loaded
            .warnings()
            .any(|warning| warning.message().contains("`Converted`"))
    );
    let report = load("-4711").unwrap_err().report();
    assert!(!report.contains("4711"), "{report}");
}

#[test]
fn an_enum_with_content_is_named_in_either_order_of_its_keys() {
    #[derive(Debug, Deserialize)]
    #[serde(tag = "t", content = "c")]
    enum Adjacent {
        A(Quota),
    }

    #[derive(Debug, Deserialize, SharkConfig)]
    struct Config {
        value: Adjacent,
    }

    for toml in [
        "value = { c.files = 1, t = 'A' }",
        "value = { t = 'A', c.files = 1 }",
    ] {
        assert!(
            warnings(Loader::<Config>::new().text("a.toml", toml))
                .concat()
                .contains("`Adjacent`"),
            "{toml}"
        );
    }
}

#[test]
fn a_text_reaches_each_variant_of_an_untagged_enum() {
    #[derive(Debug, PartialEq, Deserialize)]
    #[serde(untagged)]
    enum Workers {
        Count(u32),
        Name(String),
        Names(Vec<String>),
    }

    #[derive(Debug, Deserialize, SharkConfig)]
    struct Config {
        value: Workers,
    }

    let set = |text: &str| {
        Loader::<Config>::new()
            .set("value", text)
            .load()
            .unwrap()
            .value
    };
    assert_eq!(
        [set("4"), set("04"), set("['a']")],
        [
            Workers::Count(4),
            Workers::Name("04".into()),
            Workers::Names(vec!["a".into()])
        ]
    );
}

#[test]
fn a_default_that_cannot_be_written_is_not_dropped_in_silence() {
    #[derive(Default, Deserialize)]
    #[serde(default)]
    struct Sizes {
        min: u8,
        max: u8,
    }

    fn sizes() -> Sizes {
        Sizes { min: 5, max: 50 }
    }

    #[derive(Deserialize, SharkConfig)]
    struct Config {
        #[serde(default = "sizes")]
        sizes: Sizes,
    }

    assert!(
        warnings(Loader::<Config>::new().set("sizes.min", "7"))
            .concat()
            .contains("whole default")
    );
}
