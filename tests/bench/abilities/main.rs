//! Does one job with one library: `abilities LIBRARY JOB FILE`. `abilities.py` builds it, and judges what it prints.
//!
//! Each library is set up as strictly as its own attributes allow, with no code of ours between it and its sources.

#![allow(dead_code)]

mod with_config;
mod with_confique;
mod with_figment;
mod with_shark;
mod with_smart_config;

type Outcome = Result<String, Box<dyn std::error::Error>>;

/// For the libraries that take a plain serde struct.
#[derive(Debug, serde::Deserialize)]
#[serde(deny_unknown_fields)]
struct App {
    port: u16,
    workers: Option<u32>,
    password: Option<String>,
    #[serde(default)]
    db: Db,
}

#[derive(Debug, Default, serde::Deserialize)]
#[serde(deny_unknown_fields)]
struct Db {
    max_conns: Option<u32>,
}

/// The library has no call for the job.
fn lacking() -> Outcome {
    Ok(String::new())
}

fn main() {
    let [_, library, job, file] = std::env::args().collect::<Vec<_>>().try_into().unwrap();
    let run = match library.as_str() {
        "Shark" => with_shark::run,
        "figment" => with_figment::run,
        "config-rs" => with_config::run,
        "confique" => with_confique::run,
        _ => with_smart_config::run,
    };
    match run(&job, &file) {
        Ok(text) => println!("{text}"),
        Err(error) => {
            std::iter::successors(Some(&*error), |error| error.source()).for_each(|error| println!("refused: {error}"));
        }
    }
}
