use serde::{Deserialize, Serialize};
use shark::SharkConfig;

#[derive(Serialize, Deserialize, SharkConfig)]
#[serde(rename_all = "lowercase")]
enum Level {
    Debug,
    Info,
}

#[derive(Serialize, Deserialize, SharkConfig)]
struct Config {
    #[shark(deny("Debug"))]
    level: Option<Level>,
}

fn main() {}
