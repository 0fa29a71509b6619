use config::{Config, Environment, File, Source};

use crate::{App, Outcome, lacking};

pub fn run(job: &str, file: &str) -> Outcome {
    let config =
        Config::builder().add_source(File::with_name(file)).add_source(Environment::with_prefix("APP")).build()?;
    match job {
        "load" => Ok(format!("{:?}", config.try_deserialize::<App>()?)),
        "origin" => Ok(format!("{:?}", config.collect()?["port"].origin())),
        "key" => Ok(config.get::<u16>("port")?.to_string()),
        _ => lacking(),
    }
}
