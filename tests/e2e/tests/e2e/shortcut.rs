//! Under `fast-parse` a good file takes a shortcut, which must give what `load_explained` does without it.

use std::collections::BTreeMap;
use std::fmt::Debug;

use proptest::prelude::*;
use proptest::sample::Index;
use shark::types::Struct;
use shark::{Deserialize, Loader, Serialize, SharkConfig};
use shark_e2e::awkward::{Awkward, samples, seeded};
use shark_e2e::kinds;

use crate::mutation::{mutate, mutations};

fn both_ways_agree<T: SharkConfig + Debug>(text: &str) -> Result<(), TestCaseError> {
    let loader = Loader::<T>::new().text("app.toml", text);
    let explained = loader.load_explained();
    prop_assert_eq!(
        format!("{:?}", loader.load()),
        format!(
            "{:?}",
            explained.as_ref().map(|explained| explained.value())
        ),
        "{}",
        text
    );
    Ok(())
}

fn on_damaged<T: SharkConfig + Debug>(files: &[String]) {
    for file in files {
        both_ways_agree::<T>(file).unwrap();
    }
    proptest!(seeded(500), |(file in any::<Index>(), mutations in mutations())| both_ways_agree::<T>(&mutate(file.get::<String>(files), &mutations))?);
}

fn on_damaged_samples<T: SharkConfig + Awkward>() {
    on_damaged::<T>(
        &samples::<T>(30)
            .iter()
            .map(|value| value.serialize_to_string().unwrap())
            .collect::<Vec<_>>(),
    );
}

#[test]
fn plain_schemas() {
    assert!(kinds::Maps::schema().is_plain() && kinds::WellKnown::schema().is_plain());
    on_damaged_samples::<kinds::Lists>();
    on_damaged_samples::<kinds::Maps>();
    on_damaged_samples::<kinds::WellKnown>();
    on_damaged_samples::<kinds::FreeForm>();
}

#[test]
fn the_edges_of_toml() {
    #[derive(Debug, Serialize, Deserialize, SharkConfig)]
    #[serde(transparent)]
    struct Anything(Struct);
    #[derive(Debug, Serialize, Deserialize, SharkConfig)]
    struct Unit;
    #[derive(Debug, Serialize, Deserialize, SharkConfig)]
    struct Odd {
        unit: Option<Unit>,
        pair: Option<[u8; 2]>,
        #[serde(default, alias = "old")]
        numbered: BTreeMap<u8, f64>,
    }
    let deep = |depth| format!("a{} = 1", ".a".repeat(depth));
    let values = [
        "1e400",
        "-inf",
        "-0.0",
        "0x7fff_ffff_ffff_ffff_f",
        "07:32",
        "07:32:00.0",
        "1979-05-27t07:32z",
        "1979-05-27T23:59:60+00:00",
        "1979-05-27T07:32:00.500Z",
        "1979-05-27 07:32:00.1234567891-00:00",
        "'''a\r\nb'''",
    ];
    for text in values
        .map(|value| format!("a = {value}"))
        .into_iter()
        .chain((62..67).map(deep))
        .chain(["\u{feff}\u{feff}".into()])
    {
        both_ways_agree::<Anything>(&text).unwrap();
    }
    for text in [
        "unit = { a = 1 }",
        "unit = {}",
        "pair = [1, 2, 3]",
        "old = { 2 = 1, 02 = 1 }",
        "old = {}\nnumbered = {}",
    ] {
        both_ways_agree::<Odd>(text).unwrap();
    }
}
