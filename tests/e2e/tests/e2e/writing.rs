use std::collections::BTreeMap;

use shark::{Deserialize, ProblemKind, Serialize, SharkConfig};
use shark_e2e::my::app::Service;
use shark_e2e::{docs, kinds, rules};

use crate::support::{SERVICE, load};

fn full_service() -> Service {
    let more = "[[backends]]\nname = 'a'\nzones = ['x']\n[[backends]]\nname = 'b'\nzones = []\n\
                [hosts.'a.example']\nname = 'c'\nzones = []\n[disk]\npath = 'C:\\data'";
    load(&format!("ratio = 0.1\n{SERVICE}{more}")).unwrap()
}

#[test]
fn every_key_with_banners() {
    insta::assert_snapshot!(full_service().serialize_to_string().unwrap());
}

#[test]
fn a_banner_has_the_agreed_form() {
    let banner = format!(
        "{}\n# Port for the database connection.\n### end\nport = 3306\n",
        "#".repeat(45)
    );
    assert!(
        full_service()
            .serialize_to_string()
            .unwrap()
            .contains(&banner)
    );
}

#[test]
fn required_output_keeps_required_keys_at_every_level() {
    let service = full_service();
    let expected: shark::toml::Table = SERVICE.parse().unwrap();
    assert_eq!(service.serialize_required_toml().unwrap(), expected);
    assert_eq!(
        service
            .serialize_required_to_string()
            .unwrap()
            .parse::<shark::toml::Table>()
            .unwrap(),
        expected
    );

    #[derive(Serialize, Deserialize, SharkConfig)]
    struct Fleet {
        backends: Vec<shark_e2e::my::app::Backend>,
    }
    let fleet = Fleet {
        backends: service.backends,
    }
    .serialize_required_toml()
    .unwrap();
    assert_eq!(
        fleet,
        "backends = [{ name = 'a', zones = ['x'] }, { name = 'b', zones = [] }]"
            .parse()
            .unwrap()
    );
}

#[test]
fn numbers_are_written_as_people_write_them() {
    let scalars = kinds::Scalars {
        f_uint64: u64::MAX,
        f_float: 0.1,
        f_double: 1.0,
        ..Default::default()
    };
    let text = scalars.serialize_to_string().unwrap();
    for line in [
        "f_uint64 = 18446744073709551615",
        "f_float = 0.1",
        "f_double = 1.0",
    ] {
        assert!(
            text.lines().any(|written| written == line),
            "{line} in {text}"
        );
    }
    assert_eq!(load::<kinds::Scalars>(&text).unwrap(), scalars);

    let error = scalars.serialize_toml().unwrap_err();
    assert_eq!(
        error
            .problems()
            .map(|problem| problem.path())
            .collect::<Vec<_>>(),
        ["f_uint64"]
    );
    let table = kinds::Scalars {
        f_uint64: 1,
        ..scalars
    }
    .serialize_toml()
    .unwrap();
    assert_eq!(table["f_float"].to_string(), "0.1");
}

#[test]
fn what_toml_cannot_give_back_is_refused() {
    #[derive(Clone, Debug, Serialize, Deserialize, SharkConfig)]
    struct Holes {
        items: Vec<Option<u8>>,
        entries: BTreeMap<String, Option<u8>>,
        #[serde(default = "five")]
        limit: Option<u8>,
        free: Option<shark::types::Value>,
    }
    fn five() -> Option<u8> {
        Some(5)
    }
    let whole = Holes {
        items: vec![],
        entries: BTreeMap::new(),
        limit: Some(1),
        free: None,
    };
    assert!(whole.serialize_to_string().is_ok());
    for (holes, path) in [
        (
            Holes {
                items: vec![Some(1), None],
                ..whole.clone()
            },
            "items[1]",
        ),
        (
            Holes {
                entries: [("a".into(), None)].into(),
                ..whole.clone()
            },
            "entries.a",
        ),
        (
            Holes {
                limit: None,
                ..whole.clone()
            },
            "limit",
        ),
        (
            Holes {
                free: Some(shark::types::Value::Null),
                ..whole.clone()
            },
            "free",
        ),
    ] {
        let error = holes.serialize_to_string().unwrap_err();
        let problem = error.problems().next().unwrap();
        assert_eq!(
            (problem.kind(), problem.path()),
            (ProblemKind::Serialize, path)
        );
    }
}

#[test]
fn comments_reach_banners_as_they_were_written() {
    insta::assert_snapshot!(docs::Awkward::default().serialize_to_string().unwrap());
}

#[test]
fn templates() {
    insta::assert_snapshot!("service_template", Service::template());
    insta::assert_snapshot!("rules_template", rules::Ruled::template());
    insta::assert_snapshot!("recursive_template", kinds::Menu::template());
}

#[test]
fn a_fresh_template_lacks_exactly_what_has_no_default() {
    let error = load::<Service>(&Service::template()).unwrap_err();
    let found: Vec<_> = error
        .problems()
        .map(|problem| (problem.kind(), problem.path()))
        .collect();
    assert_eq!(
        found,
        [
            (ProblemKind::MissingKey, "name"),
            (ProblemKind::MissingKey, "primary_db.host")
        ]
    );
    assert_eq!(
        load::<kinds::Everything>(&kinds::Everything::template()).unwrap(),
        Default::default()
    );
}
