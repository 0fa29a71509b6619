//! Generates [shark](https://docs.rs/shark) configs from `.proto` schemas. It needs no `protoc`.
//!
//! Call it from `build.rs`, and bring the result in with `shark::include_config!()`.
//!
//! ```no_run
//! fn main() -> Result<(), shark_gen::Error> {
//!     shark_gen::compile(["proto/app.proto"])
//! }
//! ```

#![warn(missing_docs)]

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod emit;
mod error;
mod generator;
mod model;
mod parse;
mod paths;

use std::path::Path;

pub use error::Error;
pub use generator::{Generated, Generator};
pub use shark::Problem;

/// Generates code for `files` and what they import, with each file's folder as an include root.
///
/// This is [`Generator`] with nothing else set.
pub fn compile(files: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<(), Error> {
    let mut generator = Generator::new();
    for file in files {
        generator = generator.file(file);
    }
    generator.run()
}
