//! Runs the `shark` program as an operator would.

mod breaking;
mod commands;
mod convert;
mod support;
mod unix;
