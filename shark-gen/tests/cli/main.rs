//! Runs the `shark` program as an operator would.

mod any;
mod breaking;
mod commands;
mod convert;
mod fix;
mod imports;
mod mutations;
mod openapi;
mod project;
mod slips;
mod streams;
mod support;
mod textproto;
mod unix;
mod windows;
