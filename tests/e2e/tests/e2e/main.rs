//! One binary, so that the suite links once.

mod checkers;
mod column_rules;
mod columns;
mod derive;
mod diagnostics;
mod differential;
mod direct_writer;
mod edit;
mod files;
mod flags;
mod formats;
mod generated;
mod json_schema;
mod layers;
mod limits;
mod mutation;
mod reload;
mod round_trip;
mod rules;
mod secrets;
mod shortcut;
mod support;
mod types;
mod wire;
mod wire_judge;
mod writing;
