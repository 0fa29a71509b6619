//! `--verbosity` and `--log-format`.

use clap::builder::PossibleValue;
use clap::{Arg, ArgMatches, Command};
use tracing::level_filters::LevelFilter;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::layer::SubscriberExt;
use tracing_subscriber::util::SubscriberInitExt;

use super::App;

const VERBOSITY: &str = "verbosity";
const FORMAT: &str = "log-format";

/// Below `info` these log the bytes that they carry, and so secrets.
const TRANSPORTS: [&str; 8] = [
    "async_nats",
    "axum",
    "h2",
    "hyper",
    "hyper_util",
    "rustls",
    "tonic",
    "tower",
];

pub fn arg() -> Arg {
    let levels = ["off", "error", "warn", "info", "debug", "trace"]
        .into_iter()
        .zip(["0", "1", "2", "3", "4", "5"]);
    let levels = levels.map(|(name, number)| {
        PossibleValue::new(name)
            .alias(number)
            .aliases((name == "off").then_some("none"))
    });
    let arg = Arg::new(VERBOSITY)
        .long(VERBOSITY)
        .value_name("LEVEL")
        .global(true);
    arg.value_parser(levels.collect::<Vec<_>>())
        .help("How much to log to standard error [default: info for serve, else warn]")
}

pub fn format_arg(app: &App) -> Arg {
    let arg = Arg::new(FORMAT)
        .long(FORMAT)
        .value_name("FORMAT")
        .help("How to write each line of the log");
    arg.value_parser(["text", "json"])
        .default_value(if app.has_json_logs { "json" } else { "text" })
}

/// Gives `--verbosity` the letter `v`, unless any command has that for another flag.
pub fn with_short(root: Command) -> Command {
    fn is_taken(command: &Command) -> bool {
        let has_v = |arg: &Arg| {
            arg.get_short()
                .into_iter()
                .chain(arg.get_all_short_aliases().unwrap_or_default())
                .any(|short| short == 'v')
        };
        command.get_arguments().any(has_v) || command.get_subcommands().any(is_taken)
    }
    fn give(command: Command) -> Command {
        command
            .mut_args(|arg| {
                if arg.get_id() == VERBOSITY && arg.get_short().is_none() {
                    arg.short('v')
                } else {
                    arg
                }
            })
            .mut_subcommands(give)
    }
    if is_taken(&root) { root } else { give(root) }
}

/// Does nothing if the program has set up tracing itself.
pub fn start(matches: &ArgMatches, is_server: bool) {
    let given = matches
        .get_one::<String>(VERBOSITY)
        .map(|level| level.parse().unwrap_or(LevelFilter::OFF));
    let level = given.unwrap_or(if is_server {
        LevelFilter::INFO
    } else {
        LevelFilter::WARN
    });
    let filter = Targets::new()
        .with_default(level)
        .with_targets(TRANSPORTS.map(|name| (name, level.min(LevelFilter::INFO))));
    let (registry, lines) = (
        tracing_subscriber::registry().with(filter),
        tracing_subscriber::fmt::layer().with_writer(std::io::stderr),
    );
    let _ = match matches.try_get_one::<String>(FORMAT) {
        Ok(Some(format)) if is_server && format == "json" => {
            registry.with(lines.json().flatten_event(true)).try_init()
        }
        _ => registry.with(lines).try_init(),
    };
}
