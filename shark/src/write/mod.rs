//! From a value or a schema to text: TOML with banners, JSON or YAML.

mod banner;
pub mod direct;
mod json;
mod prepare;
mod printer;
mod template;
mod toml_value;
mod yaml;

pub use banner::write_banner;
pub use json::to_json;
pub use prepare::{Keep, prepare};
pub use printer::{print, print_section};
pub use toml_value::to_toml_table;
pub use yaml::to_yaml;

#[cfg(test)]
mod tests;
