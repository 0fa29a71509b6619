use serde::{Deserialize, Serialize};
use shark::SharkConfig;

#[derive(Serialize, Deserialize)]
struct Url(String);

#[derive(Serialize, Deserialize, SharkConfig)]
struct Config {
    url: Url,
}

fn main() {}
