//! The inputs and the contests. Each contest first checks that both sides give the same result.

#![cfg(feature = "peers")]

pub mod clock;
pub mod contests;
pub mod inputs;
mod mirror;

shark::include_config!();
