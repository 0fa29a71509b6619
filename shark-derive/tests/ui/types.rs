use serde::{Deserialize, Serialize};
use shark::SharkConfig;

#[derive(Serialize, Deserialize, SharkConfig)]
struct Config {
    #[shark(range(min = 1))]
    name: String,
    #[shark(length(min = 1))]
    port: Option<u16>,
    #[shark(prefix = "a")]
    names: Vec<String>,
    #[shark(unique)]
    single: String,
    #[shark(keys(length(min = 1)))]
    list: Vec<u8>,
    #[shark(range(min = 1))]
    timeout: shark::types::Duration,
    #[shark(allow(1))]
    text: String,
}

fn main() {}
