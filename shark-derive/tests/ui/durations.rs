use serde::Deserialize;
use shark::SharkConfig;
use shark::types::Duration;

#[derive(Deserialize, SharkConfig)]
struct Config {
    #[shark(range(min = "1h", max = "1m"))]
    backwards: Duration,
    #[shark(range(min = "1 fortnight"))]
    unknown_unit: Duration,
}

fn main() {}
