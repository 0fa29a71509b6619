use smart_config::value::SecretString;
use smart_config::{ConfigRepository, ConfigSchema, DescribeConfig, DeserializeConfig, Environment, Json, Yaml};
use smart_config_commands::Printer;

use crate::{Outcome, lacking};

#[derive(Debug, DescribeConfig, DeserializeConfig)]
struct App {
    /// The port to listen on.
    #[config(validate(1024..))]
    port: u16,
    workers: Option<u32>,
    password: Option<SecretString>,
    #[config(nest)]
    db: Db,
}

#[derive(Debug, DescribeConfig, DeserializeConfig)]
struct Db {
    max_conns: Option<u32>,
}

pub fn run(job: &str, file: &str) -> Outcome {
    let (schema, text) = (ConfigSchema::new(&App::DESCRIPTION, ""), std::fs::read_to_string(file)?);
    let empty = ConfigRepository::new(&schema);
    let from_file = match file.rsplit('.').next() {
        Some("json") => empty.with(Json::new(file, serde_json::from_str(&text)?)),
        _ => empty.with(Yaml::new(file, serde_yaml::from_str(&text)?)?),
    };
    let repository = from_file.with(Environment::prefixed("APP_"));
    match job {
        "load" => Ok(format!("{:?}", repository.single::<App>()?.parse()?)),
        "origin" | "key" => Ok(format!("{:?}", repository.merged().pointer("port"))),
        "template" => Ok(Printer::stdout().print_help(&schema, |_| true).map(|()| String::new())?),
        _ => lacking(),
    }
}
