//! Runs the `shark` program as an operator would.

mod any;
mod breaking;
mod commands;
mod convert;
mod fix;
mod mutations;
mod project;
mod slips;
mod support;
mod unix;
