//! One binary, so that the suite links once.

mod checkers;
mod derive;
mod diagnostics;
mod files;
mod generated;
mod limits;
mod mutation;
mod round_trip;
mod rules;
mod secrets;
mod support;
mod types;
mod writing;
