//! Runs the `shark` program as an operator would.

mod breaking;
mod commands;
mod convert;
mod mutations;
mod support;
mod unix;
