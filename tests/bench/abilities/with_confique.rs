use confique::Config;

use crate::{Outcome, lacking};

#[derive(Debug, Config)]
#[config(layer_attr(serde(deny_unknown_fields)))]
struct App {
    /// The port to listen on.
    #[config(validate(*port >= 1024, "must be at least 1024"))]
    port: u16,
    #[config(env = "APP_WORKERS")]
    workers: Option<u32>,
    password: Option<String>,
    #[config(nested)]
    db: Db,
}

#[derive(Debug, Config)]
struct Db {
    #[config(env = "APP_DB_MAX_CONNS")]
    max_conns: Option<u32>,
}

pub fn run(job: &str, file: &str) -> Outcome {
    match job {
        "load" => Ok(format!("{:?}", App::builder().env().file(file).load()?)),
        "template" => Ok(confique::toml::template::<App>(Default::default())),
        _ => lacking(),
    }
}
