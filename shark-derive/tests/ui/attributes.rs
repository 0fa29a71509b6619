use serde::{Deserialize, Serialize};
use shark::SharkConfig;

#[derive(Serialize, Deserialize, SharkConfig)]
#[shark(range(min = 1))]
struct Config {
    #[shark(rnage(min = 1))]
    misspelt: u8,
    #[shark(range(minimum = 1))]
    unknown_end: u8,
    #[shark(range(min = 10, max = 1))]
    backwards: u8,
    #[shark(range(gt = 1, lt = 1))]
    empty: u8,
    #[shark(range(min = 1, gt = 2))]
    twice: u8,
    #[shark(range(min = "soon"))]
    no_bound: u8,
    #[shark(length(min = -1))]
    negative: String,
    #[shark(each(pattern = "[a-"))]
    regex: Vec<String>,
    #[shark(format = "hostnme")]
    format: String,
    #[shark(allow())]
    nothing: String,
    #[shark(default = 1)]
    serdes: u8,
    #[shark(range(min = 1, max = "1s"))]
    mixed: u8,
    #[shark(flag(short = "no"))]
    short: bool,
}

// A failed derive still implements the trait, so this adds no error.
fn main() {
    let _ = Config::parse_toml_str("");
}
