//! Stands in for `cargo run` in the pages. `PAGE_PROGRAM` names the block to run.

// A page's config has keys that its short program does not use.
#![allow(dead_code)]

include!(concat!(env!("OUT_DIR"), "/programs.rs"));

fn main() -> std::process::ExitCode {
    run(&std::env::var("PAGE_PROGRAM").unwrap_or_default())
}
