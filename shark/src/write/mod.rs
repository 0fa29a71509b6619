//! How does a value or a schema become text? This wing may use `model` and `read`.
//!
//! A value is written as TOML with banners by `direct`, if it has a usual shape. Otherwise
//! `prepare` prunes its tree, `read_back` checks that it would load again, and `printer` prints it.
//! `json`, `yaml` and `toml_value` give a tree in other forms. A schema becomes a starter file
//! (`template`), a reference (`markdown`), JSON Schema (`json_schema`) or a file for the `shark`
//! command (`export`). `edit` changes a file in place, and `commands` offers all this on a
//! program's command line.

mod banner;
#[cfg(feature = "cli")]
mod commands;
pub mod direct;
#[cfg(feature = "edit")]
pub mod edit;
#[cfg(feature = "json")]
pub mod export;
mod json;
#[cfg(feature = "json-schema")]
pub mod json_schema;
mod markdown;
mod prepare;
mod printer;
mod read_back;
mod template;
mod toml_value;
mod yaml;

#[cfg(feature = "cli")]
pub use commands::ConfigCommand;
pub use json::to_json;
pub use markdown::prose as markdown_text;
pub use prepare::{Keep, prepare};
pub use printer::print;
#[cfg(all(feature = "cli", feature = "grpc"))]
pub use printer::print_section;
pub use read_back::read_back;
pub use toml_value::to_toml_table;
pub use yaml::to_yaml;

#[cfg(test)]
mod tests;
