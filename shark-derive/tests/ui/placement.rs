use serde::{Deserialize, Serialize};
use shark::SharkConfig;

#[derive(Serialize, Deserialize, SharkConfig)]
struct Base {}

#[derive(Serialize, Deserialize, SharkConfig)]
#[serde(deny_unknown_fields)]
#[shark(as_str, allow_unknown)]
struct Config {
    #[shark(base)]
    not_flattened: Base,
    #[serde(flatten)]
    #[shark(env = "BASE")]
    no_key: Base,
    #[serde(skip)]
    #[shark(range(min = 1))]
    skipped: u8,
    #[serde(default)]
    #[shark(suggest = u8::default)]
    defaulted: u8,
}

#[derive(Serialize, Deserialize, SharkConfig)]
enum Choice {
    #[shark(range(min = 1))]
    Pair(u8, u8),
}

#[derive(Serialize, Deserialize, SharkConfig)]
struct Borrowed<'a> {
    name: &'a str,
}

fn main() {}
