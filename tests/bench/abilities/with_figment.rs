use figment::Figment;
use figment::providers::{Env, Format, Json, Toml, Yaml};

use crate::{App, Outcome, lacking};

pub fn run(job: &str, file: &str) -> Outcome {
    let from_file = match file.rsplit('.').next() {
        Some("json") => Figment::from(Json::file(file)),
        Some("yaml") => Figment::from(Yaml::file(file)),
        _ => Figment::from(Toml::file(file)),
    };
    let figment = from_file.merge(Env::prefixed("APP_"));
    match job {
        "load" => Ok(format!("{:?}", figment.extract::<App>()?)),
        "origin" => Ok(format!("{:?}", figment.find_metadata("port"))),
        "key" => Ok(figment.extract_inner::<u16>("port")?.to_string()),
        "profile" => Ok(format!("{:?}", Figment::from(Toml::file(file).nested()).select("live").extract::<App>()?)),
        _ => lacking(),
    }
}
