//! How does a value or a schema become text? This wing may use `model` and `read`.
//!
//! It prints TOML with banners, JSON, YAML, templates, references and JSON Schema, and edits a file in place.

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
