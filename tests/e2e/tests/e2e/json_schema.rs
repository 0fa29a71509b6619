//! The library's side of JSON Schema. tests/interop holds it against validators.

use shark::{Deserialize, Serialize, SharkConfig, schemars};

#[derive(Serialize, Deserialize, SharkConfig)]
#[shark(json_schema)]
struct Proxy {
    /// Where answers are kept.
    cache: crate::layers::Cache,
    #[shark(each(range(min = 1)))]
    ports: [u8; 2],
    pair: Option<(bool, String)>,
}

#[test]
fn a_config_is_a_schemars_type() {
    insta::assert_snapshot!(format!(
        "{:#}",
        schemars::schema_for!(Vec<Proxy>).as_value()
    ));
    // Draft 7 has an older spelling for tuples.
    assert!(
        shark::json_schema::<Proxy>()
            .pointer("/properties/pair/items/1")
            .is_some()
    );
}
