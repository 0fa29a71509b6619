//! Gives a program the abilities of the `shark` command: as flags of its own, or as a subcommand.

mod actions;
#[cfg(feature = "edit")]
mod edits;
mod flags;
mod subcommand;

pub use subcommand::ConfigCommand;
