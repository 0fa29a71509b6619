//! What serde loads from TOML, Shark loads to the same value, unknown keys aside.

use std::collections::BTreeMap;
use std::fmt::Debug;

use proptest::prelude::*;
use serde::Deserialize;
use shark::{Loadable, Loader, SharkConfig, toml};
use shark_e2e::awkward::seeded;
use shark_e2e::my::app::Service;

macro_rules! types {
    ($($item:item)+) => {$(
        #[derive(Debug, PartialEq, Deserialize, SharkConfig)]
        $item
    )+};
}

types! {
    struct Plain { a: u8, b: String }
    struct Defaults { a: u8, #[serde(default, alias = "c")] b: String, #[serde(skip)] kind: u8 }
    #[serde(default)] #[derive(Default)] struct AllDefault { a: Option<u8>, b: Vec<u8> }
    #[serde(deny_unknown_fields, rename_all = "lowercase")] struct Strict { a: Option<Names> }
    struct Flat { a: u8, #[serde(flatten)] rest: BTreeMap<String, String> }
    struct FlatEnum { #[serde(flatten)] inner: Internal }
    #[serde(transparent)] struct Transparent { inner: Plain }
    struct Newtype(Plain);
    struct Tuple(u8, String);
    struct Unit;
    #[serde(from = "Plain")] struct Converted(u8);
    struct With { #[serde(deserialize_with = "Plain::deserialize")] a: Plain }
    #[serde(rename_all = "lowercase")] enum Names { A, #[serde(alias = "c")] B }
    #[serde(rename_all = "lowercase")] enum External { A(u8), B { a: u8 }, C, Kind(u8, String) }
    #[serde(tag = "kind", rename_all = "lowercase")] enum Internal { A { a: u8 }, B(Plain), C }
    #[serde(tag = "kind", rename_all = "lowercase")] enum Open { A, #[serde(other)] Other }
    #[serde(tag = "kind", content = "a", rename_all = "lowercase")] enum Adjacent { A(u8), B { a: u8 }, C }
    #[serde(untagged)] enum Untagged { Number(u8), Named { a: u8, c: u8 }, Whole(Plain), List(Vec<u8>), Name(Names) }
    #[serde(rename_all = "lowercase")] enum Partly { A(u8), #[serde(untagged)] Text(String) }
}

impl From<Plain> for Converted {
    fn from(plain: Plain) -> Self {
        Self(plain.a)
    }
}

/// Small values over the few keys and names that the types have, so that many of them load.
fn value() -> impl Strategy<Value = String> {
    r#"1|1|"a"|"b"|"c""#.prop_recursive(2, 8, 3, |inner| {
        let table =
            prop::collection::btree_map("a|a|b|c|kind", inner.clone(), 0..3).prop_map(|table| {
                format!(
                    "{{ {} }}",
                    table
                        .iter()
                        .map(|(key, value)| format!("{key} = {value}"))
                        .collect::<Vec<_>>()
                        .join(", ")
                )
            });
        prop_oneof![
            table,
            prop::collection::vec(inner, 0..3).prop_map(|items| format!("[{}]", items.join(", ")))
        ]
    })
}

/// Whether serde reads the same without the last item of one of the lists.
fn drops_an_item<T: Loadable + PartialEq>(text: &str, whole: &T) -> bool {
    text.match_indices(']').any(|(end, _)| {
        let mut starts = text[..end]
            .match_indices([',', '['])
            .map(|(start, _)| start + 1);
        starts.any(|start| {
            toml::from_str(&[&text[..start], &text[end..]].concat())
                .is_ok_and(|less: T| less == *whole)
        })
    })
}

/// Says whether the value loads.
fn agree<T: Loadable + Debug + PartialEq>(value: &str) -> bool {
    let text = format!("v = {value}");
    let ours = Loader::<BTreeMap<String, T>>::new()
        .text("app.toml", &text)
        .allow_unknown()
        .load();
    match (toml::from_str::<BTreeMap<String, T>>(&text), ours) {
        (Ok(theirs), Ok(ours)) => assert_eq!(ours, theirs, "{text}"),
        (Err(_), Err(_)) => return false,
        // An item that serde would drop is refused, as an unknown key is.
        (Ok(theirs), Err(_)) if drops_an_item(&text, &theirs) => return false,
        (Err(error), Ok(_)) if error.message().starts_with("unexpected keys") => {}
        // It is how a unit struct is written.
        (Err(_), Ok(_)) if std::any::type_name::<T>().ends_with("Unit") => {}
        (theirs, ours) => panic!(
            "{}: {text}\nserde: {theirs:?}\nshark: {ours:?}",
            std::any::type_name::<T>()
        ),
    }
    true
}

#[test]
fn over_serdes_attributes() {
    let checks = [
        agree::<Plain>,
        agree::<Defaults>,
        agree::<AllDefault>,
        agree::<Strict>,
        agree::<Flat>,
        agree::<FlatEnum>,
        agree::<Transparent>,
        agree::<Newtype>,
        agree::<Tuple>,
        agree::<Unit>,
        agree::<Converted>,
        agree::<With>,
        agree::<Names>,
        agree::<External>,
        agree::<Internal>,
        agree::<Open>,
        agree::<Adjacent>,
        agree::<Untagged>,
        agree::<Partly>,
    ];
    let loaded = std::cell::RefCell::new(checks.map(|_| 0));
    proptest!(seeded(2000), |(value in value())| {
        for (count, check) in loaded.borrow_mut().iter_mut().zip(checks) {
            *count += usize::from(check(&value));
        }
    });
    assert!(loaded.borrow().iter().all(|&count| count > 0), "{loaded:?}");
}

#[test]
fn a_struct_given_as_a_list_has_keys_for_the_other_layers() {
    let loader = Loader::<BTreeMap<String, Plain>>::new()
        .text("app.toml", "v = [1, 'x']")
        .set("v.b", "y");
    let explained = loader.load_explained().unwrap();
    assert_eq!(
        explained.value()["v"],
        Plain {
            a: 1,
            b: "y".into()
        }
    );
    assert_eq!(explained.origin("v.a").unwrap().to_string(), "app.toml:1:6");
}

#[test]
fn one_wrong_item_of_a_struct_given_as_a_list_is_the_problem() {
    #[derive(Debug, Deserialize, SharkConfig)]
    struct Server {
        host: String,
        port: u16,
        primary: bool,
    }
    let error = |text: &str| {
        Loader::<BTreeMap<String, Server>>::new()
            .text("app.toml", text)
            .load()
            .unwrap_err()
    };
    assert!(
        error("v = ['db', 99999, true]")
            .to_string()
            .starts_with("app.toml:1:12: Field 'v.port': value 99999")
    );
    assert!(
        error("v = [[], [], true]")
            .to_string()
            .contains("expected a table, found a list")
    );
}

#[test]
fn a_generated_type_is_never_a_list() {
    assert!(
        Service::parse_toml_str("name = 'api'\nprimary_db = { host = 'db', port = 3306 }").is_ok()
    );
    assert!(Service::parse_toml_str("name = 'api'\nprimary_db = ['db', 3306]").is_err());
}

#[test]
fn the_command_agrees_by_each_types_export() {
    use proptest::strategy::ValueTree;

    let mut runner = proptest::test_runner::TestRunner::new(seeded(1));
    let texts: Vec<_> = (0..300)
        .map(|_| format!("v = {}", value().new_tree(&mut runner).unwrap().current()))
        .collect();
    macro_rules! agree_on {
        ($($ty:ty)+) => {$(
            assert!(crate::export::assert_same_verdicts::<BTreeMap<String, $ty>>(&texts) > 0);
        )+};
    }
    agree_on!(Plain Defaults AllDefault Strict Flat FlatEnum Transparent Newtype Tuple Unit Names External Internal Open Untagged Partly);
    // serde also reads an enum with `content` from a list, and only it knows how long that must be.
    let tables: Vec<_> = texts
        .iter()
        .filter(|text| !text.starts_with("v = ["))
        .cloned()
        .collect();
    assert!(crate::export::assert_same_verdicts::<BTreeMap<String, Adjacent>>(&tables) > 0);
}
