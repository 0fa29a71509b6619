//! `--verbosity`.

use clap::{Arg, ArgMatches};
use tracing::level_filters::LevelFilter;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::layer::SubscriberExt;
use tracing_subscriber::util::SubscriberInitExt;

const VERBOSITY: &str = "verbosity";

/// Below `info` these log the bytes that they carry, and so secrets.
const TRANSPORTS: [&str; 7] = ["async_nats", "h2", "hyper", "hyper_util", "rustls", "tonic", "tower"];

pub fn arg() -> Arg {
    let arg = Arg::new(VERBOSITY).long(VERBOSITY).value_name("LEVEL").global(true);
    arg.value_parser(["off", "error", "warn", "info", "debug", "trace"])
        .help("How much to log to standard error [default: info for serve, else warn]")
}

/// Does nothing if the program has set up tracing itself.
pub fn start(matches: &ArgMatches, is_server: bool) {
    let given = matches.get_one::<String>(VERBOSITY).and_then(|level| level.parse().ok());
    let level = given.unwrap_or(if is_server { LevelFilter::INFO } else { LevelFilter::WARN });
    let filter =
        Targets::new().with_default(level).with_targets(TRANSPORTS.map(|name| (name, level.min(LevelFilter::INFO))));
    let _ = tracing_subscriber::registry()
        .with(filter)
        .with(tracing_subscriber::fmt::layer().with_writer(std::io::stderr))
        .try_init();
}
