//! Output reads back, or is an error. A default is offered only in a form that its field reads.

use std::collections::{BTreeMap, HashSet};

use serde::{Deserialize, Deserializer, Serialize};
use shark::SharkConfig;

use crate::support::load;

#[derive(Debug, Serialize, Deserialize, SharkConfig)]
struct Lopsided {
    #[serde(
        default,
        deserialize_with = "pairs",
        skip_serializing_if = "Vec::is_empty"
    )]
    labels: Vec<(String, String)>,
    #[serde(
        default = "one_second",
        deserialize_with = "from_seconds",
        skip_serializing_if = "is_one_second"
    )]
    millis: u64,
    #[serde(skip_serializing)]
    token: Option<secrecy::SecretString>,
    #[serde(default, rename(serialize = "written"))]
    read: u8,
    #[serde(default)]
    sites: HashSet<url::Url>,
}

fn pairs<'de, D: Deserializer<'de>>(from: D) -> Result<Vec<(String, String)>, D::Error> {
    Ok(BTreeMap::deserialize(from)?.into_iter().collect())
}

fn from_seconds<'de, D: Deserializer<'de>>(from: D) -> Result<u64, D::Error> {
    Ok(u64::deserialize(from)? * 1000)
}

fn one_second() -> u64 {
    1000
}

fn is_one_second(millis: &u64) -> bool {
    *millis == 1000
}

#[test]
fn what_would_not_read_back_is_refused_by_its_key() {
    for (text, key) in [
        ("labels = { a = 'b' }", "labels"),
        ("millis = 2", "millis"),
        ("token = 'x'", "token"),
        ("read = 1", "read"),
    ] {
        let value = load::<Lopsided>(text).unwrap();
        for error in [
            value.serialize_to_string().unwrap_err(),
            value.serialize_toml().unwrap_err(),
        ] {
            assert_eq!(
                error
                    .problems()
                    .map(|problem| problem.path())
                    .collect::<Vec<_>>(),
                [key],
                "{error}"
            );
        }
        assert_eq!(value.serialize_required_to_string().unwrap(), "");
    }
}

#[test]
fn the_order_of_a_set_does_not_count() {
    let sites: Vec<_> = (0..20)
        .map(|number| format!("'https://{number}.example'"))
        .collect();
    assert!(
        load::<Lopsided>(&format!("sites = [{}]", sites.join(",")))
            .unwrap()
            .serialize_to_string()
            .is_ok()
    );
}

#[test]
fn a_default_that_would_be_misread_is_not_offered() {
    let template = Lopsided::template();
    assert!(
        template.contains("# labels = {}\n") && !template.contains("1000"),
        "{template}"
    );
    assert_eq!(
        shark::json_schema::<Lopsided>().pointer("/properties/millis/default"),
        None
    );
}

#[test]
fn a_variant_that_an_earlier_one_would_take_is_not_written() {
    #[derive(Serialize, Deserialize, SharkConfig)]
    #[serde(untagged)]
    enum Point {
        Line { x: u32 },
        Plane { x: u32, y: u32 },
    }

    #[derive(Serialize, Deserialize, SharkConfig)]
    struct Config {
        point: Point,
    }

    let written = |point| Config { point }.serialize_to_string();
    assert_eq!(written(Point::Line { x: 1 }).unwrap(), "[point]\nx = 1\n");
    let error = written(Point::Plane { x: 1, y: 2 }).unwrap_err();
    assert!(
        error
            .to_string()
            .contains("would read back as another value"),
        "{error}"
    );
}
