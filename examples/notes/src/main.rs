//! A small tool with a hand-written config, which gets `notes config …` and the `shark` command.
//!
//! Try `notes config init`, `notes config set width=100` and `notes config explain`.

use std::collections::BTreeMap;
use std::process::ExitCode;

use clap::{Parser, Subcommand};
use serde::{Deserialize, Serialize};
use shark::cli::ConfigCommand;
use shark::{Layer, Loader, Secret, SharkConfig};

/// The settings of notes.
#[derive(Serialize, Deserialize, SharkConfig)]
struct Config {
    /// Who signs a note.
    #[serde(default = "user")]
    #[shark(computed_default)]
    author: String,
    /// Where a line is cut.
    #[serde(default = "eighty")]
    #[shark(range(min = 20, max = 200))]
    width: usize,
    /// Words that stand for longer ones.
    #[serde(default = "abbreviations")]
    abbreviations: BTreeMap<String, String>,
    /// Where notes are copied to.
    backup: Option<Backup>,
}

#[derive(Serialize, Deserialize, SharkConfig)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum Backup {
    Folder { path: String },
    Server { host: String, token: Secret<String> },
}

fn user() -> String {
    std::env::var("USER").unwrap_or_default()
}

fn eighty() -> usize {
    80
}

fn abbreviations() -> BTreeMap<String, String> {
    [("w".to_owned(), "with".to_owned())].into()
}

#[derive(Parser)]
struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(Subcommand)]
enum Action {
    /// Prints a note
    Write { words: Vec<String> },
    /// Shows and changes the settings
    #[command(subcommand)]
    Config(ConfigCommand),
}

fn main() -> shark::Result<ExitCode> {
    let loader = Loader::<Config>::new()
        .layer(Layer::file("project.toml").at("tool.notes").optional())
        .optional_file("notes.toml")
        .env("NOTES");
    match Args::parse().action {
        Action::Config(command) => Ok(command.run(&loader)),
        Action::Write { words } => {
            let config = loader.load()?;
            let words: Vec<_> = words
                .iter()
                .map(|word| config.abbreviations.get(word).unwrap_or(word).as_str())
                .collect();
            println!(
                "{:.width$}\n-- {}",
                words.join(" "),
                config.author,
                width = config.width
            );
            Ok(ExitCode::SUCCESS)
        }
    }
}

#[test]
fn the_exported_schema_is_fresh() {
    let checked_in = include_str!("../notes.shark.json");
    assert_eq!(
        checked_in,
        shark::schema::<Config>().export(),
        "run: notes config export > notes.shark.json"
    );
}
