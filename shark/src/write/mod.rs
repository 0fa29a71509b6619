//! From a value or a schema to TOML with banners.

mod banner;
mod prepare;
mod printer;
mod template;
mod toml_value;

pub use prepare::{Keep, prepare};
pub use printer::print;
pub use toml_value::to_toml_table;

#[cfg(test)]
mod tests;
